"""A device as a declaration. Those that ship are the TOML files in `profiles`; a user's has the same form."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from instruments.errors import InstrumentError
from instruments.formulas import names_in
from instruments.protocols.modbus import TYPES

Framing = Literal["rtu", "ascii", "tcp"]
Parity = Literal["N", "E", "O"]
# What a meter knows of its own wiring and set-up. One that does not tell them is no worse for it.
PHASE_VOLTS, PHASE_AMPS, PHASE_KW = (tuple(f"phase_{phase}_{unit}" for phase in "abc") for unit in ("v", "a", "kw"))
DETAILS = {
    **dict.fromkeys(PHASE_VOLTS, 5e4) | dict.fromkeys(PHASE_AMPS, 2e4) | dict.fromkeys(PHASE_KW, 1e5),
    **{"meter_ct_ratio": 1e5, "transit_time_pct": 1000},
}
# What can be logged, each with the largest size that is believable.
QUANTITIES = {
    **{"flow_m3h": 1e6, "volume_m3": 1e12, "input_power_kw": 1e5, "energy_kwh": 1e12},
    **{"voltage_v": 5e4, "current_a": 2e4, "power_factor": 1.001, "frequency_hz": 500},
    **{"fuel_mass_kg": 1e5, "fuel_kg_h": 1e4, "fuel_l_h": 1e4},
    **{"submergence_m": 1000, "dynamic_level_m": 1500, "net_lift_m": 1500, "station_head_m": 1500},
    **{"absolute_pressure_kpa": 2e4, "outlet_pressure_kpa": 2e4, "pressure_before_valve_kpa": 2e4},
    **DETAILS,
}
# A sensor gives one of these, and the rig says what it stands for.
SIGNALS = ("pressure_kpa", "loop_ma", "mass_kg", "reading")
SETTINGS = ("ct_ratio", "pt_ratio", "ratio_stated", "channel")


class Declaration(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Register(Declaration):
    address: int = Field(ge=0, le=65535)  # on the wire, from 0
    type: Literal[tuple(TYPES)] = "uint16"  # type: ignore[valid-type]
    function: Literal[3, 4] | None = None
    is_setting: bool = False  # read now and then, and not in every cycle
    per_channel: bool = False


class Alarm(Declaration):
    when: str
    status: str = Field(pattern=r"^[a-z][a-z0-9_]*$")
    quantities: list[str] = Field(default_factory=list)  # all, if none is named
    optional: bool = False  # a meter that lacks its registers is still believed


class Profile(Declaration):
    title: dict[str, str] = Field(default_factory=dict)
    hints: dict[str, str] = Field(default_factory=dict)
    verified: Literal["frames", "documents", "user"] = "user"
    protocol: Literal[
        "modbus", "dlt645", "cjt188", "sdi12", "adam", "sics", "and", "xk3190", "xk3190_reversed", "xk3190_a12e"
    ] = "modbus"
    baudrate: int = Field(9600, gt=0)
    parity: Parity = "N"
    bytesize: Literal[7, 8] = 8
    rest_s: float = Field(0, ge=0, le=5)  # of silence on the line, without which it ignores a request
    accuracy_pct: float = Field(2, ge=0)  # of the reading
    accuracy_m: float = Field(0.1, ge=0)  # of a level or a pressure, as head
    framings: list[Framing] = Field(["rtu"], min_length=1)
    function: Literal[3, 4] = 3
    word_order: Literal["high_first", "low_first"] = "high_first"
    most_registers: int = Field(100, ge=1, le=125)
    widest_gap: int = Field(10, ge=0)  # reading over so many unused registers is quicker than asking again
    registers: dict[str, Register] = Field(default_factory=dict)
    items: dict[str, tuple[str, int, int, bool]] = Field(
        default_factory=dict
    )  # DL/T 645: identifier, bytes, decimals, signed
    quantities: dict[str, str] = Field(min_length=1)
    alarms: list[Alarm] = Field(default_factory=list)

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        for name in (*self.quantities, *(name for alarm in self.alarms for name in alarm.quantities)):
            if name not in (*QUANTITIES, *SIGNALS):
                raise InstrumentError("unknown_quantity", name=name, known=", ".join(QUANTITIES))
        given = {"modbus": list(self.registers), "dlt645": list(self.items)}.get(self.protocol, ["value"])
        for formula in (*self.quantities.values(), *(alarm.when for alarm in self.alarms)):
            if unknown := names_in(formula) - {*given, *SETTINGS}:
                raise InstrumentError("unknown_register", name=min(unknown), formula=formula)
        if any(alarm.status == "ok" for alarm in self.alarms):
            raise InstrumentError("bad_formula", formula='status = "ok"')
        return self

    @property
    def optional(self) -> set[str]:
        """The registers or items that only details need."""
        needed = [formula for name, formula in self.quantities.items() if name not in DETAILS]
        needed += [alarm.when for alarm in self.alarms]
        of_details = (formula for name, formula in self.quantities.items() if name in DETAILS)
        return set().union(*map(names_in, of_details)) - set().union(*map(names_in, needed))


@cache
def built_in() -> dict[str, Profile]:
    files = {
        path.stem: tomllib.loads(path.read_text(encoding="utf-8"))
        for path in sorted(Path(__file__).with_name("profiles").glob("*.toml"))
    }
    profiles = {}
    for name, tables in files.items():
        base = files.get(tables.pop("based_on", ""), {})
        registers = base.get("registers", {}) | tables.get("registers", {})
        profiles[name] = Profile(**base | tables | {"registers": registers})
    return profiles
