"""Bytes on a wire, or a logger's file, to a frame of readings."""
