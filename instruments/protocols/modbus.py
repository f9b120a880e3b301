"""Modbus functions 03 and 04, framed as RTU, ASCII or TCP."""

import re
import struct
from typing import NamedTuple

from instruments.errors import NoValue

TYPES = {
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "float32": "f",
    "int64": "q",
    "uint64": "Q",
    "float64": "d",
}


class Read(NamedTuple):
    unit: int
    function: int
    start: int
    registers: int


def crc16(data: bytes, start: int = 0xFFFF) -> int:
    for byte in data:
        start ^= byte
        for _ in range(8):
            start = start >> 1 ^ 0xA001 * (start & 1)
    return start


def frame(body: bytes, framing: str, transaction: int = 0) -> bytes:
    if framing == "tcp":
        return struct.pack(">HHH", transaction, 0, len(body)) + body
    if framing == "ascii":
        return b":" + (body + bytes([-sum(body) % 256])).hex().upper().encode() + b"\r\n"
    return body + crc16(body).to_bytes(2, "little")


def request(read: Read, framing: str, transaction: int = 0) -> bytes:
    """
    >>> request(Read(1, 3, 0, 10), "rtu").hex(" ")
    '01 03 00 00 00 0a c5 cd'
    """
    if read.function not in (3, 4):
        raise ValueError("only reading is allowed")
    return frame(struct.pack(">BBHH", *read), framing, transaction)


def parse(received: bytes, read: Read, framing: str, transaction: int = 0) -> bytes | None:
    """The registers' bytes."""
    answer, refusal = bytes([read.unit, read.function, 2 * read.registers]), bytes([read.unit, read.function | 0x80])
    is_corrupt = False
    for opening, length in ((answer, 3 + 2 * read.registers), (refusal, 3)):
        for body, is_sound in _bodies(received, opening, length, framing, transaction):
            if is_sound and opening is answer:
                return body[3:]
            if is_sound:
                raise NoValue(f"exception_{body[2]}")
            is_corrupt |= opening is answer
        # The data of a reply that is still arriving may happen to look like a refusal.
        if framing == "rtu" and answer in received and not is_corrupt:
            return None
    if is_corrupt:
        raise NoValue("bad_checksum")
    return None


def _bodies(received: bytes, opening: bytes, length: int, framing: str, transaction: int) -> list[tuple[bytes, bool]]:
    """Each complete frame that begins so, without its framing, and whether its checksum holds."""
    if framing == "ascii":
        lines = (bytes.fromhex(each.decode()) for each in re.findall(rb":((?:[0-9A-Fa-f]{2})+)\r\n", received))
        return [
            (line[:-1], sum(line) % 256 == 0) for line in lines if line.startswith(opening) and len(line) == length + 1
        ]
    header = struct.pack(">HHH", transaction, 0, length) if framing == "tcp" else b""
    size = length if framing == "tcp" else length + 2
    starts = (
        found.start() + len(header) for found in re.finditer(b"(?=" + re.escape(header + opening) + b")", received)
    )
    frames = [received[start : start + size] for start in starts if start + size <= len(received)]
    return [(each[:length], framing == "tcp" or crc16(each) == 0) for each in frames]


def width(kind: str) -> int:
    return struct.calcsize(">" + TYPES[kind]) // 2


def decode(data: bytes, kind: str, low_word_first: bool = False) -> float:
    """
    >>> decode(bytes.fromhex("0000 4248"), "float32", low_word_first=True)
    50.0
    """
    return struct.unpack(">" + TYPES[kind], _swapped(data) if low_word_first else data)[0]


def encode(value: float, kind: str, low_word_first: bool = False) -> bytes:
    data = struct.pack(">" + TYPES[kind], value if kind.startswith("float") else round(value))
    return _swapped(data) if low_word_first else data


def _swapped(data: bytes) -> bytes:
    return b"".join(data[start : start + 2] for start in range(len(data) - 2, -1, -2))
