"""A port that several meters share: one exchange at a time, framed by content and a deadline, never by silence."""

import contextlib
import time
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlsplit

import serial
from serial.tools import list_ports

from instruments.errors import NoValue

try:
    from termios import error as _TermiosError
except ImportError:
    _TermiosError = OSError  # type: ignore[assignment,misc,unused-ignore]

# What pyserial raises when an adapter is pulled out, or refuses a setting.
PORT_ERRORS = (OSError, _TermiosError, ValueError)
_POLL_S, _GRACE_S, _REOPEN_S, _MOST_BYTES = 0.02, 0.08, 0.5, 4096
_LATE_TIMEOUTS = 4  # so long after its request, a reply may still come
_MODBUS_TCP_PORT = 502
Answer = TypeVar("Answer")


class Format(NamedTuple):
    baudrate: int = 9600
    parity: str = "N"
    bytesize: int = 8
    stopbits: int = 1

    @property
    def character_s(self) -> float:
        return (1 + self.bytesize + (self.parity != "N") + self.stopbits) / self.baudrate


def open_port(name: str, form: Format) -> Any:
    url = name
    if name.startswith("tcp://"):
        address = urlsplit(name)
        url = f"socket://{address.netloc}" + ("" if address.port else f":{_MODBUS_TCP_PORT}")
    return serial.serial_for_url(url, timeout=_POLL_S, write_timeout=1, exclusive=True, **form._asdict())


def available_ports() -> dict[str, str]:
    """The serial ports of this machine, with their descriptions."""
    return {port.device: port.description for port in sorted(list_ports.comports())}


class _Overdue(NamedTuple):
    """A request whose reply may yet come."""

    request: bytes
    parse: Callable[[bytes], Any]
    until: float
    owed: int  # it may have been sent several times


class Line:
    def __init__(self, name: str, opener: Callable[[str, Format], Any] = open_port) -> None:
        self.name, self._opener = name, opener
        self.error = ""  # why the port could last not be used
        self.exchanges: list[tuple[bytes, bytes]] = []  # since the owner last emptied it
        self._port: Any = None
        self._form = Format()
        self._usb: tuple[str, str | None] | None = None  # the adapter's serial number, and its socket
        self._other_ports: set[str] = set()
        self._overdue: dict[Hashable, _Overdue] = {}
        self._heard_at = self._reopen_at = 0.0

    def close(self) -> None:
        if self._port is not None:
            with contextlib.suppress(*PORT_ERRORS):
                self._port.close()
        self._port = None

    def ask(
        self,
        request: bytes,
        parse: Callable[[bytes], Answer | None],
        form: Format,
        timeout_s: float,
        rest_s: float = 0,
        looks: Hashable = None,
    ) -> Answer:
        """Send `request`, which is empty for a meter that streams, and return what `parse` makes of the reply.

        The line is first left silent for `rest_s`. Requests whose replies cannot be told apart have the same `looks`.
        """
        received = bytearray()
        try:
            self._prepare(form)
            owed = self._outwait_late_reply(looks, request)
            if not getattr(self._port, "is_instant", False):
                time.sleep(max(0, self._heard_at + max(rest_s, 3.5 * form.character_s) - time.monotonic()))
            self._port.reset_input_buffer()
            self._port.write(request)
            until = time.monotonic() + _LATE_TIMEOUTS * timeout_s
            try:
                return self._await(request, parse, received, timeout_s + len(request) * form.character_s)
            except NoValue as failure:
                owed += failure.status in ("no_reply", "bad_reply")
                raise
            finally:
                if looks and owed:
                    self._overdue[looks] = _Overdue(request, parse, until, owed)
        except PORT_ERRORS as error:
            # A handle left open makes the adapter come back under another name.
            self.close()
            self.error, self._reopen_at = str(error), time.monotonic() + _REOPEN_S
            raise NoValue("port_error") from None
        finally:
            self.exchanges.append((request, bytes(received)))
            self._heard_at = time.monotonic()

    def _outwait_late_reply(self, looks: Hashable, request: bytes) -> int:
        """It would pass for the answer to another request. Returns how many are still owed to this very request."""
        overdue = self._overdue.pop(looks, None)
        if not overdue or overdue.until < time.monotonic():
            return 0
        if overdue.request == request:
            return overdue.owed
        with contextlib.suppress(NoValue):
            for _ in range(overdue.owed):
                self._await(overdue.request, overdue.parse, bytearray(), overdue.until - time.monotonic())
        self._heard_at = time.monotonic()
        return 0

    def _prepare(self, form: Format) -> None:
        if self._port is None:
            if time.monotonic() < self._reopen_at and form == self._form:
                raise NoValue("port_error")
            self._form = form
            self._port = self._opener(self._present_name(), form)
        elif form != self._form:
            self._form = form
            self._port.apply_settings(form._asdict())

    def _present_name(self) -> str:
        """An adapter that was put back may have another name.

        Cheap ones share a serial number, so it must also be in the same socket, and never have been here beside ours.
        """
        if "://" in self.name:
            return self.name
        ports = {port.device: (port.serial_number, getattr(port, "location", None)) for port in list_ports.comports()}
        if self.name in ports:
            number, socket = ports[self.name]
            self._usb = self._usb or ((number, socket) if number else None)
            self._other_ports |= set(ports) - {self.name}
            return self.name
        same = [name for name, usb in ports.items() if usb == self._usb and name not in self._other_ports]
        return same[0] if len(same) == 1 else self.name

    def _await(
        self, request: bytes, parse: Callable[[bytes], Answer | None], received: bytearray, timeout_s: float
    ) -> Answer:
        deadline, failure = time.monotonic() + timeout_s, ""
        while time.monotonic() < deadline and len(received) < _MOST_BYTES:
            chunk = self._port.read(max(1, self._port.in_waiting))
            received += chunk
            deadline += len(chunk) * self._form.character_s  # a long reply at a low speed is not a late one
            try:
                answer = parse(bytes(received).replace(request, b"", 1)) if chunk else None
            except NoValue as refusal:
                if refusal.status != "bad_checksum":
                    raise
                # Noise can look like the start of a reply, so the real one gets a moment to follow.
                deadline, failure = min(deadline, time.monotonic() + _GRACE_S), refusal.status
            else:
                if answer is not None:
                    return answer
        raise NoValue(failure or ("bad_reply" if received.replace(request, b"", 1).strip(b"\0") else "no_reply"))
