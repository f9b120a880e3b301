"""The protocols of Chinese utility meters: DL/T 645 for electricity and CJ/T 188 for water."""

from collections.abc import Iterator

from instruments.errors import NoValue

WAKE = b"\xfe" * 4
_START, _END, _ANY, _OFFSET = 0x68, 0x16, 0xAA, 0x33
_REPLY, _ERROR = 0x80, 0x40
_CUBIC_METRES = 0x2C


def _close(body: bytes) -> bytes:
    return WAKE + body + bytes([sum(body) % 256, _END])


def _wire_address(address: str | None, size: int) -> bytes:
    """None reaches whichever meter is alone on the line."""
    return bytes([_ANY] * size) if address is None else bytes.fromhex(address.zfill(2 * size))[::-1]


def _frames(
    received: bytes, control_at: int, control: int, address_at: slice, address: str | None
) -> Iterator[tuple[str, bytes]]:
    """The address and data of each sound reply to that control code. The end is found by the length byte."""
    is_corrupt = False
    for start in (at for at, byte in enumerate(received) if byte == _START):
        rest = received[start:]
        if len(rest) < control_at + 2 or rest[control_at] & ~_ERROR != control | _REPLY:
            continue
        end, sender = control_at + 2 + rest[control_at + 1], rest[address_at][::-1].hex()
        if len(rest) < end + 2 or (address is not None and sender != address.zfill(len(sender))):
            continue
        if rest[end : end + 2] != bytes([sum(rest[:end]) % 256, _END]):
            is_corrupt = True
        elif rest[control_at] & _ERROR:
            raise NoValue("refused")
        else:
            yield sender, rest[control_at + 2 : end]
    if is_corrupt:
        raise NoValue("bad_checksum")


def bcd(data: bytes, decimals: int, signed: bool = False) -> float:
    """Lowest pair first.

    >>> bcd(bytes.fromhex("563492"), 4, signed=True)
    -12.3456
    """
    is_negative = signed and data[-1] & 0x80
    digits = (data[:-1] + bytes([data[-1] & 0x7F]) if signed else data)[::-1].hex()
    if not digits.isdigit():
        raise NoValue("bad_value")
    return (-1 if is_negative else 1) * int(digits) / 10**decimals


def dlt645_frame(address: str | None, control: int, data: bytes) -> bytes:
    shifted = bytes((byte + _OFFSET) % 256 for byte in data)
    return _close(bytes([_START, *_wire_address(address, 6), _START, control, len(data)]) + shifted)


def dlt645_request(address: str | None, identifier: str) -> bytes:
    """An identifier of eight digits is of the 2007 edition, and one of four of 1997."""
    return dlt645_frame(address, 0x11 if len(identifier) == 8 else 0x01, bytes.fromhex(identifier)[::-1])


def dlt645_parse(received: bytes, address: str | None, identifier: str) -> bytes | None:
    wanted = bytes.fromhex(identifier)[::-1]
    for _, shifted in _frames(received, 8, 0x11 if len(identifier) == 8 else 0x01, slice(1, 7), address):
        data = bytes((byte - _OFFSET) % 256 for byte in shifted)
        if data.startswith(wanted):
            return data[len(wanted) :]
    return None


DLT645_ADDRESS_REQUEST = dlt645_frame(None, 0x13, b"")


def dlt645_parse_address(received: bytes, control: int = 0x13) -> str | None:
    return next((sender for sender, _ in _frames(received, 8, control, slice(1, 7), None)), None)


def cjt188_request(address: str | None, identifier: bytes, sequence: int) -> bytes:
    return _close(bytes([_START, 0x10, *_wire_address(address, 7), 0x01, 3, *identifier, sequence]))


def cjt188_parse(received: bytes, address: str | None, sequence: int) -> float | None:
    """The total. [m³]"""
    for _, data in _frames(received, 9, 0x01, slice(2, 9), address):
        if data[:3] in (bytes([0x90, 0x1F, sequence]), bytes([0x1F, 0x90, sequence])):
            if len(data) < 8 or data[7] != _CUBIC_METRES:
                raise NoValue("unknown_unit")
            if data[3:7] == b"\x99" * 4:  # the fill of an unused field
                raise NoValue("bad_value")
            return bcd(data[3:7], 2)
    return None


CJT188_ADDRESS_REQUEST = _close(bytes([_START, *[_ANY] * 8, 0x03, 3, 0x81, 0x0A, 0]))


def cjt188_parse_address(received: bytes) -> str | None:
    return next((sender for sender, _ in _frames(received, 9, 0x03, slice(2, 9), None)), None)
