"""One instrument of a rig: which device it is, where it is connected, and what it stands for."""

import re
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from instruments.errors import InstrumentError
from instruments.line import Format
from instruments.profile import QUANTITIES, SIGNALS, Declaration, Framing, Parity, Profile, built_in
from instruments.protocols.text import KG_PER_UNIT

KPA_PER_M = 9.80665
KPA_PER_UNIT = {
    **{"m": KPA_PER_M, "cm": KPA_PER_M / 100, "mm": KPA_PER_M / 1000, "ft": 0.3048 * KPA_PER_M},
    **{"kpa": 1.0, "pa": 0.001, "hpa": 0.1, "mpa": 1000.0, "bar": 100.0, "mbar": 0.1, "psi": 6.894757293},
}
_PRESSURES = ("submergence_m", "absolute_pressure_kpa", "outlet_pressure_kpa", "pressure_before_valve_kpa")
_ADDRESSES = {"dlt645": r"\d{1,12}", "cjt188": r"\d{1,14}", "sdi12": r"[0-9A-Za-z]"}


class Setup(Declaration):
    device: str
    port: str = Field(min_length=1)
    address: int | str | None = None
    name: str = ""
    profile: Profile | None = None  # of a device that is not built in
    baudrate: int | None = Field(None, ge=50, le=4_000_000)
    parity: Parity | None = None
    bytesize: Literal[7, 8] | None = None
    stopbits: Literal[1, 2] = 1
    framing: Framing | None = None
    timeout_s: float = Field(1, gt=0, le=30)
    rest_s: float | None = Field(None, ge=0, le=5)
    ct_ratio: float | None = Field(None, gt=0)
    pt_ratio: float | None = Field(None, gt=0)
    quantity: Literal[tuple(QUANTITIES)] | None = None  # type: ignore[valid-type]
    unit: str | None = None
    channel: int = Field(1, ge=1, le=16)
    range: tuple[float, float] | None = None  # at 4 and at 20 mA
    crc: bool = True  # SDI-12 before version 1.3 has none

    @field_validator("ct_ratio", "pt_ratio", mode="before")
    @classmethod
    def _as_on_the_transformer(cls, ratio: object) -> object:
        found = re.fullmatch(r"(\d+) ?[/:] ?([1-9]\d*)", ratio) if isinstance(ratio, str) else None
        return int(found[1]) / int(found[2]) if found else ratio

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not self.profile and self.device not in built_in():
            raise InstrumentError("unknown_device", name=self.device, known=", ".join(built_in()))
        protocol, formulas = self.kind.protocol, self.kind.quantities
        form = _ADDRESSES.get(protocol, r"\d{1,2}|1\d\d|2[0-4]\d|25[0-5]")
        is_broadcast = protocol == "modbus" and str(self.address) == "0" and "tcp" not in self.framings
        if self.address is not None and (is_broadcast or not re.fullmatch(form, str(self.address))):
            raise InstrumentError("bad_address", address=self.address, device=self.device)
        if "loop_ma" in formulas and not (self.range and self.quantity):
            raise InstrumentError("needs_range", device=self.device)
        units = KG_PER_UNIT if protocol.startswith("xk") else KPA_PER_UNIT
        if "reading" in formulas and (self.unit or "").lower() not in units:
            raise InstrumentError("needs_unit", device=self.device, known=", ".join(units))
        is_pressure = "pressure_kpa" in formulas or ("reading" in formulas and units is KPA_PER_UNIT)
        uses = {
            "quantity": "loop_ma" in formulas or (is_pressure and self.quantity in _PRESSURES),
            **{"unit": "reading" in formulas, "range": "loop_ma" in formulas},
            **{name: any(name in each for each in formulas.values()) for name in ("ct_ratio", "pt_ratio")},
        }
        if unused := [name for name, is_used in uses.items() if not is_used and getattr(self, name) not in (None, 1)]:
            raise InstrumentError("setting_unused", name=unused[0], device=self.device)
        return self

    @property
    def kind(self) -> Profile:
        return self.profile or built_in()[self.device]

    @property
    def form(self) -> Format:
        kind = self.kind
        return Format(
            self.baudrate or kind.baudrate, self.parity or kind.parity, self.bytesize or kind.bytesize, self.stopbits
        )

    @property
    def framings(self) -> list[Framing]:
        return (
            [self.framing] if self.framing else ["tcp"] if self.port.startswith("tcp://") else list(self.kind.framings)
        )

    def stands_for(self, name: str) -> tuple[str, float, float]:
        """The quantity that a profile's quantity or signal is logged as, with the scale and offset to it."""
        if name not in SIGNALS:
            return name, 1, 0
        if name == "loop_ma" and self.range:
            scale = (self.range[1] - self.range[0]) / 16
            return str(self.quantity), scale, self.range[0] - 4 * scale
        unit = (self.unit or ("kg" if name == "mass_kg" else "kpa")).lower()
        if unit in KG_PER_UNIT:
            return "fuel_mass_kg", KG_PER_UNIT[unit], 0
        quantity = self.quantity or "submergence_m"
        return quantity, KPA_PER_UNIT[unit] / (KPA_PER_M if quantity == "submergence_m" else 1), 0
