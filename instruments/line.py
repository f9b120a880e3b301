"""A port that several meters share: one exchange at a time, framed by content and a deadline, never by silence."""

import contextlib
import time
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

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
    url = "socket://" + name.removeprefix("tcp://") if name.startswith("tcp://") else name
    return serial.serial_for_url(url, timeout=_POLL_S, write_timeout=1, exclusive=True, **form._asdict())


def available_ports() -> dict[str, str]:
    """The serial ports of this machine, with their descriptions."""
    return {port.device: port.description for port in sorted(list_ports.comports())}


class Line:
    def __init__(self, name: str, opener: Callable[[str, Format], Any] = open_port) -> None:
        self.name, self._opener = name, opener
        self.error = ""  # why the port could last not be used
        self.exchanges: list[tuple[bytes, bytes]] = []  # since the owner last emptied it
        self._port: Any = None
        self._form = Format()
        self._usb_serial: str | None = None
        self._quiet_at = self._reopen_at = 0.0

    def close(self) -> None:
        if self._port is not None:
            with contextlib.suppress(*PORT_ERRORS):
                self._port.close()
        self._port = None

    def ask(self, request: bytes, parse: Callable[[bytes], Answer | None], form: Format, timeout_s: float) -> Answer:
        """Send `request`, which is empty for a meter that streams, and return what `parse` makes of the reply."""
        received = bytearray()
        try:
            self._prepare(form)
            self._port.write(request)
            return self._await(request, parse, received, timeout_s + len(request) * form.character_s)
        except PORT_ERRORS as error:
            # A handle left open makes the adapter come back under another name.
            self.close()
            self.error, self._reopen_at = str(error), time.monotonic() + _REOPEN_S
            raise NoValue("port_error") from None
        finally:
            self.exchanges.append((request, bytes(received)))
            self._quiet_at = time.monotonic() + 3.5 * form.character_s

    def _prepare(self, form: Format) -> None:
        if self._port is None:
            if time.monotonic() < self._reopen_at and form == self._form:
                raise NoValue("port_error")
            self._form = form
            self._port = self._opener(self._present_name(), form)
        elif form != self._form:
            self._form = form
            self._port.apply_settings(form._asdict())
        if not getattr(self._port, "is_instant", False):
            time.sleep(max(0, self._quiet_at - time.monotonic()))
        self._port.reset_input_buffer()

    def _present_name(self) -> str:
        """An adapter that was put back may have another name; its serial number finds it."""
        if "://" in self.name:
            return self.name
        serials = {port.device: port.serial_number for port in list_ports.comports()}
        self._usb_serial = self._usb_serial or serials.get(self.name)
        same = [name for name, number in serials.items() if number and number == self._usb_serial]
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
