"""A made-up well whose meters answer in their real protocols, for the demonstration and for training."""

import math
import random
import re
import struct
import threading

from instruments.line import Format
from instruments.poller import Clock
from instruments.profile import built_in
from instruments.protocols import modbus, utility

PORT = "simulator"
PROBE_DEPTH_M, CT_RATIO, METER_NUMBER = 55.0, 10, "000000000161"
STATIC_LEVEL_M, DRAWDOWN_M, FLOW_M3H, POWER_KW = 34.0, 7.5, 41.0, 12.4
_START_S, _SETTLING_S = 6.0, 12.0


class FastClock(Clock):
    """Skips every wait, so that a test of minutes takes seconds."""

    def __init__(self, not_before: float = 0.0) -> None:
        super().__init__(not_before)
        self._now = super().now()

    def now(self) -> float:
        return self._now

    def wait(self, seconds: float, stop: threading.Event) -> None:
        self._now += max(seconds, 0)

    def jump_s(self) -> float:
        return 0.0


class SimulatedPort:
    """A TUF-2000M at address 1 in ASCII mode, an SDM630 at 2, a level probe at 3 and a DL/T 645 meter, on one line."""

    is_instant = True

    def __init__(self, clock: Clock) -> None:
        self._clock, self._began = clock, clock.now()
        self._random = random.Random(1)
        self._waiting = b""

    def open(self, _name: str, _form: Format) -> "SimulatedPort":
        return self

    def close(self) -> None:
        self._waiting = b""

    reset_input_buffer = close

    def apply_settings(self, _settings: dict) -> None:
        """Every speed is the right one."""

    @property
    def in_waiting(self) -> int:
        return len(self._waiting)

    def read(self, size: int) -> bytes:
        data, self._waiting = self._waiting[:size], self._waiting[size:]
        if not data:
            threading.Event().wait(0.02)
        return data

    def write(self, request: bytes) -> None:
        if request.startswith(utility.WAKE):
            self._waiting = self._dlt645(request)
        elif re.fullmatch(rb":[0-9A-F]{14}\r\n", request):
            self._waiting = self._modbus(bytes.fromhex(request[1:13].decode()), "ascii")
        elif len(request) == 8 and modbus.crc16(request) == 0:
            self._waiting = self._modbus(request[:6], "rtu")

    def _state(self) -> dict[str, float]:
        running_s = max(self._clock.now() - self._began - _START_S, 0)
        fading, is_on = math.exp(-running_s / _SETTLING_S), running_s > 0
        hours = running_s / 3600
        return {
            "flow": is_on * FLOW_M3H * (1 + 0.15 * fading) * self._random.gauss(1, 0.008),
            "volume": 8120 + FLOW_M3H * (hours + 0.15 * _SETTLING_S * (1 - fading) / 3600),
            "power": is_on * POWER_KW * self._random.gauss(1, 0.004),
            "energy": 951.2 + POWER_KW * hours,
            "submergence": PROBE_DEPTH_M - STATIC_LEVEL_M - DRAWDOWN_M * (1 - fading) + self._random.gauss(0, 0.01),
            "volts": self._random.gauss(382, 0.6),
            "bubbles": 200 <= running_s < 206,
        }

    def _modbus(self, body: bytes, framing: str) -> bytes:
        unit, function, start, count = struct.unpack(">BBHH", body)
        state = self._state()
        amps = state["power"] * 1000 / (math.sqrt(3) * state["volts"] * 0.81)
        meters = {
            (1, "ascii"): (
                "tuf2000m",
                {
                    "flow": state["flow"],
                    "total": state["volume"] // 1,
                    "total_fraction": state["volume"] % 1,
                    "errors": 4 * state["bubbles"],
                    "quality": 82,
                    "multiplier": 3,
                },
            ),
            (2, "rtu"): (
                "sdm630",
                {"watts": 1000 * state["power"], "imported": state["energy"], "factor": 0.81}
                | dict.fromkeys(("i1", "i2", "i3"), amps)
                | dict.fromkeys(("u12", "u23", "u31"), state["volts"]),
            ),
            (3, "rtu"): ("level_transmitter", {"decimals": 2, "value": 100 * state["submergence"], "full_scale": 3000}),
        }
        if (unit, framing) not in meters:
            return b""
        device, values = meters[unit, framing]
        profile, memory = built_in()[device], bytearray(2 * 65536)
        for name, value in values.items():
            register = profile.registers[name]
            data = modbus.encode(value, register.type, profile.word_order == "low_first")
            memory[2 * register.address : 2 * register.address + len(data)] = data
        return modbus.frame(bytes([unit, function, 2 * count]) + memory[2 * start : 2 * (start + count)], framing)

    def _dlt645(self, request: bytes) -> bytes:
        state = self._state()
        amps = state["power"] * 1000 / (math.sqrt(3) * state["volts"] * 0.81) / CT_RATIO
        values = {"kw": state["power"] / CT_RATIO, "imported": state["energy"] / CT_RATIO, "factor": 0.81}
        values |= dict.fromkeys(("ia", "ib", "ic"), amps) | dict.fromkeys(
            ("ua", "ub", "uc"), state["volts"] / math.sqrt(3)
        )
        for name, (identifier, size, decimals, _) in built_in()["dlt645"].items.items():
            if request in (utility.dlt645_request(address, identifier) for address in (METER_NUMBER, None)):
                digits = f"{int(values[name] * 10**decimals):0{2 * size}}"
                return utility.dlt645_frame(METER_NUMBER, 0x91, bytes.fromhex(digits + identifier)[::-1])
        return b""
