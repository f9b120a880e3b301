"""The operating point of a well (Li and Zhu 1986): where the pump's head meets level, drawdown and pipe."""

from collections.abc import Sequence
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from audit.core.tomlfile import NamedPath, Strict
from audit.core.wording import InputError, Message
from audit.design import fits, parts
from audit.design.parts import NotNegative, Percent, Positive, Result, Signed
from audit.physics import energy, motors, pipes
from audit.physics.drawdown import fit_drawdown
from audit.physics.energy import Numeric
from audit.physics.pump_curves import Pump, operating_flow, trim_efficiency_share
from audit.settings.catalogue import CataloguePump

_ATMOSPHERE_M, _DEEPEST_TRIM_PCT = 10.0, 80


class StepTest(parts.Curve):
    flow_m3h: list[Positive]
    drawdown_m: list[NotNegative]

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        parts.require_points(1, self.flow_m3h, self.drawdown_m)
        return self


class WellPump(parts.PumpPoints):
    stages: int | None = Field(None, ge=1, le=200)


class WellPipe(parts.Pipe):
    length_m: NotNegative


class Change(Strict):
    water_table_drop_m: Signed | None = None
    stages: int | None = Field(None, ge=1, le=200)
    trim_pct: float | None = Field(None, ge=50, le=100)
    speed_pct: float | None = Field(None, ge=20, le=130)
    diameter_mm: float | None = Field(None, ge=3, le=20_000)


class Case(Strict):
    name: str = ""
    installation: Literal["submersible", "line_shaft", "surface", "lowered"] = "submersible"
    static_level_m: Signed
    outlet_height_m: Signed = 0
    outlet_pressure_kpa: NotNegative = 0
    motor_efficiency_pct: Percent | None = None
    transmission_efficiency_pct: Percent = 100
    pump_depth_m: Signed | None = None
    least_submergence_m: NotNegative = 1
    allowed_suction_m: Positive = 6
    suction_length_m: NotNegative | None = None
    efficient_zone_pct: Percent = 90
    catalogue: NamedPath | None = None
    drawdown: StepTest
    pump: WellPump
    pipe: WellPipe
    what_if: list[Change] = Field(default_factory=list, max_length=40)

    def drawdown_at(self, flow_m3h: Numeric) -> Numeric:
        return np.maximum(fit_drawdown(self.drawdown.flow_m3h, self.drawdown.drawdown_m)(flow_m3h), 0)

    def lift_at(self, flow_m3h: Numeric) -> Numeric:
        return energy.net_lift_m(
            self.static_level_m + self.drawdown_at(flow_m3h), self.outlet_height_m, self.outlet_pressure_kpa
        )

    def system_at(self, flow_m3h: Numeric) -> Numeric:
        return self.lift_at(flow_m3h) + self.pipe.loss_m(flow_m3h, self.pipe.length_m)


def solve(case: Case, catalogue: Sequence[CataloguePump] = ()) -> Result:
    pump = case.pump.fitted()
    figures, notes = _operate(case, pump)
    if case.motor_efficiency_pct is None:
        notes.append(Message("calc.motor_assumed"))
    if case.installation in ("submersible", "line_shaft") and case.pump_depth_m is None:
        notes.append(Message("calc.submergence_unchecked"))
    figures["what_if"] = [_changed(case, pump, change) for change in case.what_if or _usual_changes(case)]
    if catalogue:
        rows = [{"model": entry.model} | _brief(case, entry.pump) for entry in catalogue]
        figures["catalogue"] = sorted(rows, key=lambda row: (bool(row["remarks"]), row["unit_energy"] or np.inf))
        notes += [Message("calc.typical_curves")] * any(entry.is_typical_curve for entry in catalogue)
    flows = np.linspace(0.02, 1.15, 60) * max(pump.high_m3h, figures["flow_m3h"])
    curves = {"pump": pump, "flows": flows, "system": case.system_at(flows), "lift": case.lift_at(flows)}
    used, steps = [figures["flow_m3h"]], (case.drawdown.flow_m3h, case.drawdown.drawdown_m)
    drawdown = fits.Fit("drawdown", "flow_m3h", "drawdown_m", *steps, fit_drawdown(*steps), used)
    return Result(figures, notes, curves, [*fits.of_pump("pump", case.pump, "flow_m3h", used), drawdown])


def _operate(case: Case, pump: Pump, efficiency_share: float = 1) -> tuple[dict[str, Any], list[Message]]:
    flow = operating_flow(pump.head, case.system_at, 3 * pump.high_m3h)
    if np.isnan(flow):
        highest_m = pump.head(np.linspace(0, pump.high_m3h)).max()
        if pump.head(pump.high_m3h) > case.system_at(pump.high_m3h):
            raise InputError("calc.far_beyond_curve", low=pump.low_m3h, high=pump.high_m3h)
        raise InputError("calc.cannot_lift", head=highest_m, lift=case.lift_at(0))
    head, lift, drawdown = pump.head(flow), case.lift_at(flow), case.drawdown_at(flow)
    if lift <= 0:
        raise InputError("calc.no_lift")
    efficiency = parts.efficiency_at(pump, flow) * efficiency_share
    shaft_kw = energy.water_power_kw(flow, head) / efficiency
    size_kw = motors.next_motor_size_kw(1.15 * shaft_kw)
    usual = (
        motors.submersible_motor_efficiency if case.installation == "submersible" else motors.surface_motor_efficiency
    )
    motor = case.motor_efficiency_pct / 100 if case.motor_efficiency_pct else usual(np.fmin(size_kw, 1.3 * shaft_kw))
    input_kw = shaft_kw / motor / (case.transmission_efficiency_pct / 100)
    flows = np.linspace(max(pump.low_m3h, 1e-6), pump.high_m3h, 2001)
    efficiencies = pump.efficiency(flows)
    floor = case.efficient_zone_pct / 100 * efficiencies.max()
    zone = flows[efficiencies >= floor]
    figures = {
        **{"flow_m3h": flow, "head_m": head, "drawdown_m": drawdown, "dynamic_level_m": case.static_level_m + drawdown},
        **{"net_lift_m": lift, "pipe_loss_m": head - lift, "pump_efficiency_pct": 100 * efficiency},
        **{"motor_efficiency_pct": 100 * motor, "shaft_power_kw": shaft_kw, "input_power_kw": input_kw},
        "device_efficiency_pct": 100 * energy.water_power_kw(flow, lift) / input_kw,
        "unit_energy": energy.unit_energy(input_kw, flow, lift),
        **{"in_efficient_zone": bool(pump.efficiency(flow) >= floor), "efficient_zone_m3h": [zone[0], zone[-1]]},
        "extrapolated": parts.is_beyond(pump, flow),
    }
    notes = [Message("calc.beyond_curve")] * figures["extrapolated"]
    notes += [Message("calc.outside_zone")] * (not figures["in_efficient_zone"])
    notes += [Message("calc.beyond_step_test")] * bool(flow > 1.005 * max(case.drawdown.flow_m3h))
    return figures | _intake(case, flow, figures["dynamic_level_m"], notes), notes


def _intake(case: Case, flow_m3h: float, level_m: float, notes: list[Message]) -> dict[str, float]:
    if case.installation in ("surface", "lowered"):
        if case.installation == "lowered" and case.pump_depth_m is None:
            raise InputError("calc.needs", name="pump_depth_m")
        height_m = level_m - (case.pump_depth_m or 0)
        length_m = max(height_m, 0) + 2 if case.suction_length_m is None else case.suction_length_m
        suction_m = height_m + pipes.head_loss_m(flow_m3h, case.pipe.diameter_mm, length_m, case.pipe.law)
        suction_m += pipes.velocity_m_s(flow_m3h, case.pipe.diameter_mm) ** 2 / (2 * energy.GRAVITY_M_S2)
        if suction_m >= _ATMOSPHERE_M:
            raise InputError("calc.cannot_suck", suction=suction_m)
        notes += [Message("calc.suction_too_high", allowed=case.allowed_suction_m)] * bool(
            suction_m > case.allowed_suction_m
        )
        return {"suction_m": suction_m, "allowed_suction_m": case.allowed_suction_m}
    if case.pump_depth_m is None:
        return {}
    if case.pump_depth_m <= level_m:
        raise InputError("calc.pump_dry", depth=case.pump_depth_m)
    notes += [Message("calc.too_shallow", least=case.least_submergence_m)] * bool(
        case.pump_depth_m - level_m < case.least_submergence_m
    )
    return {"submergence_m": case.pump_depth_m - level_m}


def _usual_changes(case: Case) -> list[Change]:
    wider = next((bore for bore in pipes.STANDARD_BORES_MM if bore > 1.05 * case.pipe.diameter_mm), None)
    changes: list[dict[str, Any]] = [
        {"water_table_drop_m": 5},
        {"trim_pct": 95},
        {"speed_pct": 90},
        {"diameter_mm": wider},
    ]
    if (case.pump.stages or 1) > 1:
        changes.insert(1, {"stages": (case.pump.stages or 1) - 1})
    return [Change(**each) for each in changes if all(each.values())]


def _changed(case: Case, pump: Pump, change: Change) -> dict[str, Any]:
    if change.stages and not case.pump.stages:
        raise InputError("calc.needs", name="pump.stages")
    trim, stages = (change.trim_pct or 100) / 100, change.stages / (case.pump.stages or 1) if change.stages else 1
    pipe = case.pipe.model_copy(update={"diameter_mm": change.diameter_mm or case.pipe.diameter_mm})
    case = case.model_copy(
        update={"static_level_m": case.static_level_m + (change.water_table_drop_m or 0), "pipe": pipe}
    )
    row = _brief(case, pump.scaled(trim * (change.speed_pct or 100) / 100, stages), trim_efficiency_share(trim))
    row["remarks"] += [Message("calc.deep_trim")] * (100 * trim < _DEEPEST_TRIM_PCT)
    return {
        "change": [Message(f"calc.change_{name}", value=value) for name, value in change if value is not None]
    } | row


def _brief(case: Case, pump: Pump, efficiency_share: float = 1) -> dict[str, Any]:
    names = ("flow_m3h", "head_m", "pump_efficiency_pct", "input_power_kw", "unit_energy")
    try:
        figures, notes = _operate(case, pump, efficiency_share)
    except InputError as reason:
        return dict.fromkeys(names) | {"remarks": [reason.message]}
    return {name: figures[name] for name in names} | {"remarks": notes}
