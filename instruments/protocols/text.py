"""Protocols in text: scales, SDI-12 and ADAM input modules. Masses are in kg."""

import operator
import re
from functools import reduce

from instruments.errors import NoValue
from instruments.protocols.modbus import crc16

KG_PER_UNIT = {"kg": 1.0, "g": 0.001, "mg": 1e-6, "t": 1000.0, "lb": 0.45359237}
_NUMBER = rb"[-+]? *\d+(?:\.\d*)?"


def _mass(figure: bytes, unit: bytes) -> float:
    if unit.decode().lower() not in KG_PER_UNIT:
        raise NoValue("unknown_unit")
    return float(figure.replace(b" ", b"")) * KG_PER_UNIT[unit.decode().lower()]


def _checked(body: bytes, check: bytes) -> None:
    if b"%02X" % reduce(operator.xor, body) != check.upper():
        raise NoValue("bad_checksum")


def sics_parse(received: bytes) -> float | None:
    """MT-SICS. A moving weight is kept, since a draining tank never settles."""
    if found := re.search(rb"(?:^|[\0\n])SI? [SD] +(" + _NUMBER + rb") +([A-Za-z]+) *\r\n", received):
        return _mass(*found.groups())
    if found := re.search(rb"(?:^|[\0\n])(?:SI? ([-+I])|E[STL]) *\r\n", received):
        raise NoValue({b"+": "overload", b"-": "underload", b"I": "busy"}.get(found[1], "refused"))
    return None


def and_parse(received: bytes) -> float | None:
    """The standard format of A&D."""
    if found := re.search(rb"OL,([-+]).*\r\n", received):
        raise NoValue("overload" if found[1] == b"+" else "underload")
    found = re.search(rb"(?:ST|US),(?=[-+][\d.]{8}[ A-Za-z]{3}\r\n)(" + _NUMBER + rb") *([A-Za-z]+) *\r\n", received)
    return _mass(*found.groups()) if found else None


def xk3190_parse(received: bytes) -> float | None:
    """The 12-byte stream, which names no unit."""
    if not (found := re.search(rb"\x02(([-+]\d{6})([0-4]))(..)\x03", received)):
        return None
    _checked(found[1], found[4])
    return int(found[2]) / 10 ** int(found[3])


def xk3190_reversed_parse(received: bytes) -> float | None:
    """The stream with the lowest digit first, which has no unit and no checksum."""
    # Seven characters may be the start of eight, so they count only between two marks.
    if not (found := re.search(rb"=([\d. ]{7}[-0 ]|[\d. ]{6}[-\d ](?==))", received)):
        return None
    try:
        return float(found[1][::-1].replace(b" ", b""))
    except ValueError:
        raise NoValue("bad_value") from None


def xk3190_a12e_parse(received: bytes) -> float | None:
    """Gross or net, with a checksum or without. A tare is no weight of fuel."""
    if found := re.search(rb" (OL|LO)[^\n]*\r\n", received):
        raise NoValue("overload" if found[1] == b"OL" else "underload")
    weight = rb"((?:W[GN]|w[wn])(?=.{7,8}[a-z]{2}(?:..)?\r\n) *(" + _NUMBER + rb") *(kg|lb))"
    if not (found := re.search(weight + rb"([0-9A-Fa-f]{2})?\r\n", received)):
        return None
    if found[4]:
        _checked(found[1], found[4])
    return _mass(found[2], found[3])


def adam_request(address: int, channel: int) -> bytes:
    return b"#%02X%d\r" % (address, channel)


def adam_parse(received: bytes) -> float | None:
    if re.search(rb"\?[0-9A-F]{2}\r", received):
        raise NoValue("refused")
    found = re.search(rb">([-+]\d+\.\d+)\r", received)
    return float(found[1]) if found else None


def sdi12_parse_wait(received: bytes, address: str) -> tuple[int, int] | None:
    """The seconds until a measurement is ready, and how many values it has."""
    found = re.search(rb"(?:^|[\0\n!])" + address.encode() + rb"(\d{3})(\d\d?)\r\n", received)
    return (int(found[1]), int(found[2])) if found else None


def sdi12_parse_data(received: bytes, address: str, with_crc: bool = True) -> list[float] | None:
    check = rb"([\x40-\x7f]{3})" if with_crc else b"()"
    found = re.search(
        rb"(?:^|[\0\n!])(" + address.encode() + rb"(?:[-+](?:\d+\.?\d*|\.\d+))+)" + check + rb"\r\n", received
    )
    if not found:
        return None
    crc = crc16(found[1], start=0)
    if with_crc and found[2] != bytes(0x40 | crc >> shift & 0x3F for shift in (12, 6, 0)):
        raise NoValue("bad_checksum")
    return [float(each) for each in re.findall(rb"[-+][\d.]+", found[1])]
