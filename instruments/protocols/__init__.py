"""Protocols as pure functions of bytes. Only reading is implemented, so nothing here can change a meter.

A parser is given all that has arrived since the request. It returns None until a whole, checked reply to that very
request is among those bytes, and raises `NoValue` for a refusal or a corrupt reply.
"""
