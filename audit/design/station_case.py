"""The case of a pump station, and one unit's operating point (Liu et al. 2006)."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from audit.core.tomlfile import NamedPath, Strict
from audit.core.wording import InputError, Message
from audit.design import parts
from audit.design.parts import NotNegative, Percent, Positive
from audit.physics import energy, motors, pipes
from audit.physics.pump_curves import Pump, Quadratic, crossing_flow, fit_quadratic


class Blade(parts.Curve):
    angle_deg: float = Field(ge=-45, le=45)
    flow_m3s: list[NotNegative]
    head_m: list[NotNegative]
    shaft_power_kw: list[Positive] | None = None
    efficiency_pct: list[NotNegative] | None = None

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        parts.require_one_of(self, "shaft_power_kw", "efficiency_pct")
        self.fitted()
        return self

    def fitted(self) -> Pump:
        return parts.fit_pump(
            [3600 * each for each in self.flow_m3s], self.head_m, self.efficiency_pct, self.shaft_power_kw
        )


class StationPipe(Strict):
    manning_n: float = Field(ge=0.005, le=0.05)
    length_m: NotNegative
    diameter_m: float = Field(ge=0.02, le=20)
    local_losses: NotNegative = 0


class Season(Strict):
    name: str = ""
    device_head_m: Positive
    station_head_m: Positive | None = None
    required_flow_m3s: NotNegative = 0
    annual_volume_m3: Positive | None = None
    hours: Positive | None = None

    @model_validator(mode="after")
    def _pools_only_lose(self) -> Self:
        if (self.station_head_m or 0) > self.device_head_m:
            raise InputError("calc.station_head_above")
        return self


class HeadSeries(Strict):
    """Logged device heads: listed, or a column of a spreadsheet."""

    device_head_m: list[Positive] | None = None
    file: NamedPath | None = None
    column: str = "device_head_m"
    step_h: Positive = 1
    pool_loss_m: NotNegative = 0
    required_flow_m3s: NotNegative = 0

    @model_validator(mode="after")
    def _has_heads(self) -> Self:
        parts.require_one_of(self, "device_head_m", "file")
        return self


class UnitKeys(Strict):
    motor_rated_kw: Positive | None = None
    motor_efficiency_pct: Percent | None = None
    transmission_efficiency_pct: Percent = 100
    pipe_resistance_s2_m5: NotNegative | None = None
    pipe: StationPipe | None = None
    angle_step_deg: float | None = Field(None, ge=0.05)
    blades: list[Blade] = Field(default_factory=list)
    name: str = ""


class UnitGroup(UnitKeys):
    """What it does not state is as the case's own unit has it."""

    count: int = Field(1, ge=1, le=20)
    speeds_pct: list[Percent] = Field([100], min_length=1, max_length=30)


class OperatingChart(Strict):
    device_head_m: list[Positive] = Field(default_factory=list, max_length=30)
    demand_m3s: list[Positive] = Field(default_factory=list, max_length=30)


class Case(UnitKeys):
    current_angle_deg: float | None = None
    price_per_kwh: Positive | None = None
    seasons: list[Season] = Field(default_factory=list, max_length=60)
    head_series: HeadSeries | None = None
    units: list[UnitGroup] = Field(default_factory=list, max_length=12)
    chart: OperatingChart = Field(default_factory=OperatingChart)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        parts.require_one_of(self, "seasons", "head_series")
        every: list[UnitKeys] = [self, *map(self.filled, self.units)]
        for keys in every:
            parts.require_one_of(keys, "pipe_resistance_s2_m5", "pipe")
            if missing := [name for name in ("motor_rated_kw", "blades") if not getattr(keys, name)]:
                raise InputError("calc.needs", name=missing[0])
            parts.require_points(1, [blade.angle_deg for blade in keys.blades])
        return self

    def filled(self, group: UnitGroup) -> UnitGroup:
        stated = group.model_fields_set | {"name"}
        if stated & {"pipe", "pipe_resistance_s2_m5"}:
            stated |= {"pipe", "pipe_resistance_s2_m5"}
        return group.model_copy(
            update={name: getattr(self, name) for name in UnitKeys.model_fields if name not in stated}
        )


@dataclass
class Unit:
    keys: UnitKeys

    @property
    def resistance_s2_m5(self) -> float:
        if pipe := self.keys.pipe:
            return pipes.manning_resistance_s2_m5(pipe.manning_n, pipe.length_m, pipe.diameter_m, pipe.local_losses)
        return self.keys.pipe_resistance_s2_m5 or 0

    @property
    def angles(self) -> list[float]:
        given, step = sorted(blade.angle_deg for blade in self.keys.blades), self.keys.angle_step_deg
        return sorted({*given, *(np.round(np.arange(given[0], given[-1], step), 6).tolist() if step else ())})

    def pump_at(self, angle_deg: float) -> Pump:
        """Between two given angles, each point of the curve lies on the line between theirs."""
        blades = sorted(self.keys.blades, key=lambda blade: blade.angle_deg)
        if exact := [blade for blade in blades if blade.angle_deg == angle_deg]:
            return exact[0].fitted()
        above = int(np.searchsorted([blade.angle_deg for blade in blades], angle_deg))
        if above in (0, len(blades)):
            raise InputError("calc.angle_outside", angle=angle_deg)
        share = (angle_deg - blades[above - 1].angle_deg) / (blades[above].angle_deg - blades[above - 1].angle_deg)
        points = np.zeros((3, 5))
        for weight, pump in ((1 - share, blades[above - 1].fitted()), (share, blades[above].fitted())):
            flows = np.linspace(max(pump.low_m3h, pump.high_m3h / 10), pump.high_m3h, 5)
            points += weight * np.array([flows, pump.head(flows), pump.shaft_kw(flows)])
        return Pump(
            fit_quadratic(points[0], points[1]), None, fit_quadratic(points[0], points[2]), points[0, 0], points[0, -1]
        )

    def operate(self, angle_deg: float, season: Season, speed: float = 1, has_drive: bool = False) -> dict[str, Any]:
        """Figures are None where there is no operating point, and `remarks` says why."""
        pump, rated_kw = self.pump_at(angle_deg).scaled(speed), self.keys.motor_rated_kw or 0
        flow = float(crossing_flow(pump.head, Quadratic(self.resistance_s2_m5 / 3600**2, 0, season.device_head_m)))
        point: dict[str, Any] = {"angle_deg": angle_deg} | dict.fromkeys(_FIGURES)
        if np.isnan(flow) or not 0 < pump.efficiency(flow) < 1:
            return point | {
                "feasible": False,
                "within_motor": False,
                "extrapolated": True,
                "remarks": [Message("calc.no_crossing")],
            }
        head, shaft_kw, station_head = (
            pump.head(flow),
            pump.shaft_kw(flow),
            season.station_head_m or season.device_head_m,
        )
        motor_kw = shaft_kw / (self.keys.transmission_efficiency_pct / 100)
        stated = self.keys.motor_efficiency_pct
        motor = stated / 100 if stated else motors.station_motor_efficiency(min(motor_kw / rated_kw, 1))
        input_kw = (
            motor_kw / motor / (motors.frequency_drive_efficiency(rated_kw, motor_kw / rated_kw) if has_drive else 1)
        )
        chain = (pump.efficiency(flow), motor, season.device_head_m / head, station_head / season.device_head_m)
        station = energy.water_power_kw(flow, station_head) / input_kw
        figures = (
            flow / 3600,
            head,
            shaft_kw,
            input_kw,
            *(100 * each for each in (*chain, station)),
            energy.KWH_PER_KT_M / station,
        )
        faults = {
            "overloaded": motor_kw > rated_kw,
            "too_little_flow": flow / 3600 < season.required_flow_m3s,
            "beyond_curve": parts.is_beyond(pump, flow),
        }
        return (
            point
            | dict(zip(_FIGURES, figures, strict=True))
            | {
                "feasible": not (faults["overloaded"] or faults["too_little_flow"]),
                "within_motor": not faults["overloaded"],
            }
            | {
                "extrapolated": faults["beyond_curve"],
                "remarks": [Message(f"calc.{name}") for name, holds in faults.items() if holds],
            }
        )


_FIGURES = (
    *("flow_m3s", "head_m", "shaft_power_kw", "input_power_kw", "pump_efficiency_pct", "motor_efficiency_pct"),
    *("pipe_efficiency_pct", "pool_efficiency_pct", "station_efficiency_pct", "unit_energy"),
)
