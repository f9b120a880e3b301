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
_START_S, _SETTLING_S, _POWER_FACTOR, _DAMPING_S = 6.0, 12.0, 0.81, 8
FAULTS = (
    *("reversed_clamp", "open_clamp", "lost_voltage", "swapped_clamps", "unbalance", "wrong_pipe_size"),
    *("dry_probe", "frozen_flow", "air_in_pipe", "gulping_air"),
)
# For phases A, B and C: the current and the voltage that the meter sees, as shares; and degrees of further lag.
_SOUND_WIRING = ((1, 1, 1), (1, 1, 1), (0, 0, 0))
_WIRING = {
    "reversed_clamp": ((1, 1, 1), (1, 1, 1), (0, 180, 0)),
    "open_clamp": ((1, 1, 0), (1, 1, 1), (0, 0, 0)),
    "lost_voltage": ((1, 1, 1), (1, 1, 0), (0, 0, 0)),
    "swapped_clamps": ((1, 1, 1), (1, 1, 1), (120, -120, 0)),
    "unbalance": ((1.17, 0.93, 0.9), (1, 1, 1), (0, 0, 0)),
}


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

    def __init__(self, clock: Clock, fault: str | None = None, seed: int = 1) -> None:
        self._clock, self._began, self._fault = clock, clock.now(), fault
        self._random = random.Random(seed)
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
        """What the meters show."""
        running_s, fault = max(self._clock.now() - self._began - _START_S, 0), self._fault
        fading, is_on = math.exp(-running_s / _SETTLING_S), running_s > 0
        hours, gulps = running_s / 3600, fault == "gulping_air" and running_s % 20 > 16
        flow = is_on * FLOW_M3H * (1 + 0.15 * fading) * self._random.gauss(1, 0.008) * (0.4 if gulps else 1)
        if fault == "frozen_flow" and running_s > _SETTLING_S:
            flow = 1.0553 * FLOW_M3H
        if fault == "air_in_pipe":  # it loses the signal for a moment, and its damping recovers slowly
            flow *= 1 - 0.15 * math.exp(-(running_s % 11) / _DAMPING_S * 2)
        submergence = PROBE_DEPTH_M - STATIC_LEVEL_M - DRAWDOWN_M * (1 - fading)
        if fault == "dry_probe":
            submergence = max(submergence - 16, 0.05)
        size_error = 1.25 if fault == "wrong_pipe_size" else 1
        return {
            "flow": flow * size_error,
            "volume": 8120 + size_error * FLOW_M3H * (hours + 0.15 * _SETTLING_S * (1 - fading) / 3600),
            "transit_time": 100 / math.sqrt(size_error),
            "power": is_on * POWER_KW * self._random.gauss(1, 0.004) * (0.85 if gulps else 1),
            "hours": hours,
            "submergence": submergence + self._random.gauss(0, 0.01),
            "volts": self._random.gauss(382, 0.6),
            "bubbles": 200 <= running_s < 206,
        }

    def _electric(self, state: dict[str, float]) -> tuple[list[float], list[float], list[float], float]:
        """Volts, amps and kW of each phase, and the kWh counted, through the wiring as it is."""
        currents, voltages, lags = _WIRING.get(self._fault or "", _SOUND_WIRING)
        phase_v = state["volts"] / math.sqrt(3)
        factors = [math.cos(math.acos(_POWER_FACTOR) + math.radians(lag)) for lag in lags]
        shares = [
            i * u * factor / (3 * _POWER_FACTOR) for i, u, factor in zip(currents, voltages, factors, strict=True)
        ]
        return (
            [phase_v * share for share in voltages],
            [state["power"] * 1000 / (3 * phase_v * _POWER_FACTOR) * share for share in currents],
            [state["power"] * share for share in shares],
            951.2 + POWER_KW * state["hours"] * max(sum(shares), 0),
        )

    def _modbus(self, body: bytes, framing: str) -> bytes:
        unit, function, start, count = struct.unpack(">BBHH", body)
        state = self._state()
        volts, amps, kw, kwh = self._electric(state)
        phases = {"u": volts, "i": amps, "p": [1000 * each for each in kw]}
        meters = {
            (1, "ascii"): (
                "tuf2000m",
                {
                    "flow": state["flow"],
                    "total": state["volume"] // 1,
                    "total_fraction": state["volume"] % 1,
                    "errors": 4 * state["bubbles"],
                    "quality": 82,
                    "transit_time": state["transit_time"],
                    "multiplier": 3,
                },
            ),
            (2, "rtu"): (
                "sdm630",
                {"watts": 1000 * sum(kw), "imported": kwh, "factor": _power_factor(volts, amps, kw)}
                | {f"{name}{n}": value for name, own in phases.items() for n, value in enumerate(own, 1)}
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
        volts, amps, kw, kwh = self._electric(self._state())
        values = {"kw": sum(kw) / CT_RATIO, "imported": kwh / CT_RATIO, "factor": _power_factor(volts, amps, kw)}
        for phase, u, i, p in zip("abc", volts, amps, kw, strict=True):
            values |= {f"u{phase}": u, f"i{phase}": math.copysign(i, p) / CT_RATIO, f"p{phase}": p / CT_RATIO}
        for name, (identifier, size, decimals, _) in built_in()["dlt645"].items.items():
            if request in (utility.dlt645_request(address, identifier) for address in (METER_NUMBER, None)):
                data = bytearray.fromhex(f"{int(abs(values[name]) * 10**decimals):0{2 * size}}{identifier}")
                data[0] |= 0x80 * (values[name] < 0)
                return utility.dlt645_frame(METER_NUMBER, 0x91, bytes(data[::-1]))
        return b""


def _power_factor(volts: list[float], amps: list[float], kw: list[float]) -> float:
    apparent_va = sum(u * i for u, i in zip(volts, amps, strict=True))
    return 1000 * sum(kw) / apparent_va if apparent_va else _POWER_FACTOR
