"""How each protocol fetches a device's raw values over a line."""

import time
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any

from instruments.connection import Setup
from instruments.errors import NoValue
from instruments.line import Line
from instruments.protocols import modbus, text, utility

# By name: the value, or the status that says why there is none.
Raw = dict[str, float | str]
SILENT = ("no_reply", "bad_reply", "port_error")
_SETTINGS_EVERY_S, _FIRST_GUESS_S = 60, 0.7
_LONG_REST_S, _MOST_FAILURES_OF_A_DETAIL = 0.1, 2
_SCALES = {
    "sics": (b"SI\r\n", text.sics_parse),
    "and": (b"Q\r\n", text.and_parse),
    "xk3190": (b"", text.xk3190_parse),
    "xk3190_reversed": (b"", text.xk3190_reversed_parse),
    "xk3190_a12e": (b"", text.xk3190_a12e_parse),
}


class Driver:
    def __init__(self, setup: Setup, line: Line) -> None:
        self.setup, self.line = setup, line
        self.address = None if setup.address is None else str(setup.address)
        self.sequence = 0
        self.answers = 0
        self.rest_s = setup.kind.rest_s if setup.rest_s is None else setup.rest_s

    def ask(
        self, request: bytes, parse: Callable[[bytes], Any], timeout_s: float | None = None, looks: Hashable = None
    ) -> Any:
        setup = self.setup
        try:
            answer = self.line.ask(request, parse, setup.form, timeout_s or setup.timeout_s, self.rest_s, looks)
        except NoValue as failure:
            # Many a meter that never answers only needs the line to rest first.
            if failure.status == "no_reply" and request and setup.rest_s is None and not timeout_s:
                self.rest_s = max(self.rest_s, _LONG_REST_S)
            raise
        self.answers += 1
        return answer

    def fetch(self) -> Raw | None:
        """None while a slow sensor is still measuring. Raises `NoValue` if nothing at all can be had."""
        if self.setup.kind.protocol == "adam":
            request = text.adam_request(int(self.address or 1), self.setup.channel - 1)
            return {"value": self.ask(request, text.adam_parse, looks="adam")}
        return {"value": self.ask(*_SCALES[self.setup.kind.protocol])}


class Modbus(Driver):
    def __init__(self, setup: Setup, line: Line) -> None:
        super().__init__(setup, line)
        self.registers = setup.kind.registers
        self.framings = setup.framings
        self.blocks = self._plan(self.registers, setup.kind.widest_gap)
        self._settings: Raw = {}
        self._settings_due, self._settings_failures = 0.0, 0
        self._optional = setup.kind.optional
        self._has_guessed = False

    def _start(self, name: str) -> int:
        register = self.registers[name]
        return register.address + register.per_channel * (self.setup.channel - 1) * modbus.width(register.type)

    def _plan(self, names: Iterable[str], gap: int) -> list[tuple[modbus.Read, list[str]]]:
        kind, blocks = self.setup.kind, []  # type: ignore[var-annotated]
        groups = {
            name: (self.registers[name].is_setting, self.registers[name].function or kind.function) for name in names
        }
        for name in sorted(groups, key=lambda name: (groups[name], self._start(name))):
            start, size = self._start(name), modbus.width(self.registers[name].type)
            last, members = blocks[-1] if blocks else (None, [])
            is_near = last and groups[members[0]] == groups[name] and start - last.start - last.registers <= gap
            if last and is_near and start + size - last.start <= kind.most_registers:
                blocks[-1] = last._replace(registers=max(last.registers, start + size - last.start)), [*members, name]
            else:
                blocks.append((modbus.Read(int(self.address or 1), groups[name][1], start, size), [name]))
        return blocks

    def _exchange(self, read: modbus.Read, framing: str, timeout_s: float | None = None) -> bytes:
        self.sequence = self.sequence % 65535 + 1
        parse = partial(modbus.parse, read=read, framing=framing, transaction=self.sequence)
        # A serial reply does not say which registers it holds, only how many.
        looks = None if framing == "tcp" else (framing, read.unit, read.function, read.registers)
        return self.ask(modbus.request(read, framing, self.sequence), parse, timeout_s, looks)

    def _find_framing(self) -> None:
        """A meter ignores frames of the kind that it is not set to."""
        hurried, self._has_guessed = not self._has_guessed, True
        for framing in self.framings:
            try:
                self._exchange(
                    self.blocks[0][0], framing, _FIRST_GUESS_S if hurried and framing != self.framings[-1] else None
                )
            except NoValue as failure:
                if failure.status in SILENT and framing == self.framings[-1]:
                    raise
                if failure.status in SILENT:
                    continue
            self.framings = [framing]
            return

    def _smaller(self, names: list[str]) -> list[tuple[modbus.Read, list[str]]]:
        """For a meter that refuses a block: its runs of registers, and at last one run without its details."""
        needed = [name for name in names if name not in self._optional]
        parts = self._plan(names, 0)
        return parts if len(parts) > 1 else self._plan(needed, 0)

    def fetch(self) -> Raw:
        if len(self.framings) > 1:
            self._find_framing()
        is_due, answers_before = time.monotonic() >= self._settings_due, self.answers
        raw: Raw = {**dict.fromkeys(self._optional, "refused"), **self._settings}
        waiting = [block for block in self.blocks if is_due or not self.registers[block[1][0]].is_setting]
        while waiting:
            read, names = block = waiting.pop(0)
            try:
                raw |= self._decode(self._exchange(read, self.framings[0]), read, names)
            except NoValue as failure:
                # Some meters refuse a block that spans a register which they lack.
                if failure.status == "exception_2" and (parts := self._smaller(names)) != [block]:
                    self.blocks = [each for each in self.blocks if each != block] + parts
                    waiting += parts
                    continue
                raw |= dict.fromkeys(names, failure.status)
                if failure.status in SILENT:
                    raw |= {name: failure.status for _, names in waiting for name in names}
                    break
        self._settings = {name: value for name, value in raw.items() if self.registers[name].is_setting}
        if is_due:
            # Settings that did not arrive are asked for again at once, and then less and less often.
            has_failed = any(value in (*SILENT, "bad_checksum") for value in self._settings.values())
            self._settings_failures = (self._settings_failures + (self.answers > answers_before)) * has_failed
            wait_s = (
                min(max(self._settings_failures - 1, 0) ** 2, _SETTINGS_EVERY_S) if has_failed else _SETTINGS_EVERY_S
            )
            self._settings_due = time.monotonic() + wait_s
        return raw

    def _decode(self, data: bytes, read: modbus.Read, names: list[str]) -> Raw:
        raw: Raw = {}
        for name in names:
            kind, at = self.registers[name].type, 2 * (self._start(name) - read.start)
            raw[name] = modbus.decode(
                data[at : at + 2 * modbus.width(kind)], kind, self.setup.kind.word_order == "low_first"
            )
        return raw


class Dlt645(Driver):
    def __init__(self, setup: Setup, line: Line) -> None:
        super().__init__(setup, line)
        self._failures = dict.fromkeys(setup.kind.optional, 0)  # a detail that has never come is soon given up

    def fetch(self) -> Raw:
        items = self.setup.kind.items
        raw: Raw = dict.fromkeys(items, "refused")
        wanted = [name for name in items if self._failures.get(name, 0) < _MOST_FAILURES_OF_A_DETAIL]
        for place, name in enumerate(wanted):
            identifier, size, decimals, signed = items[name]
            try:
                parse = partial(utility.dlt645_parse, address=self.address, identifier=identifier)
                data = self.ask(utility.dlt645_request(self.address, identifier), parse)
                raw[name] = utility.bcd(data, decimals, signed) if len(data) == size else "bad_value"
                self._failures.pop(name, None)
            except NoValue as failure:
                raw[name] = failure.status
                if name in self._failures:
                    self._failures[name] += 1
                if failure.status in SILENT:
                    return raw | dict.fromkeys(wanted[place:], failure.status)
        return raw


class Cjt188(Driver):
    identifier = b"\x90\x1f"

    def fetch(self) -> Raw:
        try:
            return self._read()
        except NoValue as failure:
            if failure.status not in ("no_reply", "refused"):
                raise
        self.identifier = self.identifier[::-1]  # makers differ on its byte order
        return self._read()

    def _read(self) -> Raw:
        self.sequence = (self.sequence + 1) % 256
        parse = partial(utility.cjt188_parse, address=self.address, sequence=self.sequence)
        return {"value": self.ask(utility.cjt188_request(self.address, self.identifier, self.sequence), parse)}


class Sdi12(Driver):
    """A measurement is started in one cycle and collected in a later one, so that the line is not held."""

    _ready_at: float | None = None

    def fetch(self) -> Raw | None:
        address, setup = self.address or "0", self.setup
        if self._ready_at is None:
            start = f"{address}{'CC' if setup.crc else 'C'}!".encode()
            wait_s, count = self.ask(start, partial(text.sdi12_parse_wait, address=address))
            if count < setup.channel:
                raise NoValue("bad_value")
            self._ready_at = time.monotonic() + wait_s
        if time.monotonic() < self._ready_at:
            return None
        self._ready_at, values = None, []
        for page in range(10):
            values += self.ask(
                f"{address}D{page}!".encode(), partial(text.sdi12_parse_data, address=address, with_crc=setup.crc)
            )
            if len(values) >= setup.channel:
                return {"value": values[setup.channel - 1]}
        raise NoValue("bad_value")


def driver_for(setup: Setup, line: Line) -> Driver:
    return {"modbus": Modbus, "dlt645": Dlt645, "cjt188": Cjt188, "sdi12": Sdi12}.get(setup.kind.protocol, Driver)(
        setup, line
    )
