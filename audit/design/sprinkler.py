"""A small sprinkler set (Wang et al.): step back from the last nozzle to the pump."""

from typing import Any, Literal

import numpy as np
from pydantic import Field
from scipy.optimize import brentq

from audit.core.tomlfile import Fault, InvalidKeys, Strict, validate
from audit.core.wording import InputError, Message
from audit.design import fits, parts
from audit.design.parts import NotNegative, Percent, Positive, Result, Signed
from audit.physics import energy
from audit.physics.energy import Numeric
from audit.physics.pipes import STANDARD_BORES_MM

_M3_PER_MM_HA, _LEAST_HEAD_M = 10, 1e-6
OWN_LAW = {"material", "friction", "hazen_williams_c"}
_COMPARED = (
    "sprinklers",
    "flow_m3h",
    "head_m",
    "pump_efficiency_pct",
    "head_spread_pct",
    "unit_energy_kwh_m3_m",
    "unit_energy_kwh_mm_ha",
)


class Nozzle(Strict):
    rated_flow_m3h: Positive
    rated_head_m: Positive


class Riser(parts.Pipe):
    height_m: NotNegative


class Search(Strict):
    most_sprinklers: int | None = Field(None, ge=1, le=100)
    diameters_mm: list[Positive] = Field(default_factory=list, max_length=12)
    min_head_m: Positive | None = None
    max_head_m: Positive | None = None
    spread_pct: Positive = 20


class Case(Strict):
    name: str = ""
    sprinklers: int = Field(ge=1, le=300)
    spacing_m: Positive
    move_spacing_m: Positive | None = None
    ground_slope: float = Field(0, ge=-1, le=1)
    suction_lift_m: Signed = 0
    energy_source: Literal["electric", "diesel"] = "electric"
    drive_efficiency_pct: Percent
    engine_g_per_kwh: float = Field(272, ge=150, le=600)
    application_efficiency_pct: Percent
    area_ha: Positive | None = None
    season_depth_mm: Positive | None = None
    pump: parts.PumpPoints
    nozzle: Nozzle
    lateral: parts.Pipe
    riser: Riser
    search: Search = Field(default_factory=lambda: Search())
    alternative: dict[str, Any] | None = None  # the keys that differ in a second configuration


def _step_back(case: Case, last_head_m: Numeric) -> tuple[Numeric, Numeric, np.ndarray]:
    """The pump's flow and head, and the nozzles' heads from the pump outwards."""
    riser, per_root_m = case.riser, case.nozzle.rated_flow_m3h / case.nozzle.rated_head_m**0.5

    def at_foot(head_m: Numeric) -> Numeric:
        return head_m + riser.loss_m(per_root_m * head_m**0.5, riser.height_m)

    node_m, flow, heads = at_foot(last_head_m) + riser.height_m, 0.0, []
    for _ in range(case.sprinklers):
        available_m = np.maximum(node_m - riser.height_m, 1e-12)
        head_m = available_m
        for _ in range(8):  # the riser's loss is almost proportional to the head, so this settles at once
            head_m = head_m * available_m / at_foot(head_m)
        heads.append(head_m)
        flow = flow + per_root_m * head_m**0.5
        node_m = node_m + case.lateral.loss_m(flow, case.spacing_m) + case.spacing_m * case.ground_slope
    return flow, node_m + case.suction_lift_m, np.array(heads[::-1])


def _operate(case: Case) -> dict[str, Any]:
    pump = case.pump.fitted()

    def surplus_m(last_head_m: Numeric) -> Numeric:
        flow, head, _ = _step_back(case, last_head_m)
        return pump.head(flow) - head

    fall_m = max(-case.ground_slope * case.spacing_m * case.sprinklers, 0) + max(-case.suction_lift_m, 0)
    trials = np.geomspace(_LEAST_HEAD_M, 2 * max(case.pump.head_m) + fall_m + 1, 120)
    with np.errstate(over="ignore", invalid="ignore"):
        surpluses = surplus_m(trials)
    falls = np.flatnonzero((surpluses[:-1] > 0) & (surpluses[1:] <= 0))
    if not len(falls):
        raise InputError("calc.nozzle_dry", number=case.sprinklers)
    flow, head, heads = _step_back(case, brentq(surplus_m, trials[falls[-1]], trials[falls[-1] + 1]))
    if heads.min() < 0.01:
        raise InputError("calc.nozzle_dry", number=int(heads.argmin()) + 1)
    if head <= 0:
        raise InputError("calc.no_lift")
    efficiency, applied = parts.efficiency_at(pump, flow), case.application_efficiency_pct / 100
    per_m3_m = energy.water_power_kw(1, 1) / efficiency / (case.drive_efficiency_pct / 100)
    figures = {
        **{"sprinklers": case.sprinklers, "flow_m3h": flow, "head_m": head, "pump_efficiency_pct": 100 * efficiency},
        **{"shaft_power_kw": energy.water_power_kw(flow, head) / efficiency, "input_power_kw": per_m3_m * flow * head},
        **{"unit_energy_kwh_m3_m": per_m3_m, "unit_energy_kwh_mm_ha": per_m3_m * head * _M3_PER_MM_HA / applied},
        **{
            "head_spread_pct": 100 * np.ptp(heads) / case.nozzle.rated_head_m,
            "extrapolated": parts.is_beyond(pump, flow),
        },
        **{
            "nozzle_heads_m": heads.tolist(),
            "nozzle_flows_m3h": (case.nozzle.rated_flow_m3h * (heads / case.nozzle.rated_head_m) ** 0.5).tolist(),
        },
    }
    if case.move_spacing_m:
        figures["application_mm_h"] = 1000 * flow * applied / (case.sprinklers * case.spacing_m * case.move_spacing_m)
    if case.area_ha and case.season_depth_mm:
        figures["season_energy_kwh"] = figures["unit_energy_kwh_mm_ha"] * case.area_ha * case.season_depth_mm
    if case.energy_source == "diesel":
        burnt = {
            "fuel_kg_h": "input_power_kw",
            "fuel_kg_mm_ha": "unit_energy_kwh_mm_ha",
            "season_fuel_kg": "season_energy_kwh",
        }
        figures |= {
            name: figures[work] * case.engine_g_per_kwh / 1000 for name, work in burnt.items() if work in figures
        }
    return figures


def solve(case: Case) -> Result:
    figures = _operate(case)
    notes = [Message("calc.beyond_curve")] * figures["extrapolated"]
    notes += [Message("calc.spread_too_wide", spread=case.search.spread_pct)] * bool(
        figures["head_spread_pct"] > case.search.spread_pct
    )
    notes += [Message("calc.engine_basis", burn=case.engine_g_per_kwh)] * (case.energy_source == "diesel")
    notes += [Message("calc.no_season")] * ("season_energy_kwh" not in figures)
    if case.alternative is not None:
        figures["comparison"] = _compare(case, figures)
    figures["search"] = _search(case, notes)
    flows, heads, _ = _step_back(case, np.linspace(0.1, 1.4, 40) * figures["nozzle_heads_m"][-1])
    curves = {"pump": case.pump.fitted(), "flows": flows, "system": heads}
    return Result(figures, notes, curves, fits.of_pump("pump", case.pump, "flow_m3h", [figures["flow_m3h"]]))


def _compare(case: Case, figures: dict[str, Any]) -> list[dict[str, Any]]:
    tables = case.model_dump(exclude_unset=True, exclude={"alternative"})
    for name, value in (case.alternative or {}).items():
        # A table that names no curve or friction law of its own changes only the keys that it has.
        is_partial = isinstance(value, dict) and not {"flow_m3h", *OWN_LAW} & set(value)
        tables[name] = tables.get(name, {}) | value if is_partial else value
    try:
        other = _operate(validate(Case, tables, "[alternative]"))
    except InvalidKeys as refusal:
        refusal.faults = tuple(Fault(("alternative", *keys), cause) for keys, cause in refusal.faults)
        raise
    except InputError as refusal:
        raise InputError("calc.in_alternative", cause=refusal.message) from None
    return [
        {"name": Message(f"calc.{name}")}
        | {key: each[key] for key in (*_COMPARED, "extrapolated")}
        | {"saving_pct": 100 * (1 - each["unit_energy_kwh_mm_ha"] / figures["unit_energy_kwh_mm_ha"])}
        for name, each in (("as_given", figures), ("alternative", other))
    ]


def _search(case: Case, notes: list[Message]) -> list[dict[str, Any]]:
    """The best few, among those on the pump's given curve."""
    search, rated_m, bore_mm = case.search, case.nozzle.rated_head_m, case.lateral.diameter_mm
    low_m, high_m = search.min_head_m or 0.9 * rated_m, search.max_head_m or 1.2 * rated_m
    bores = search.diameters_mm or sorted(
        {bore_mm, *(each for each in STANDARD_BORES_MM if 0.75 <= each / bore_mm <= 1.3)}
    )
    most_by_flow = int(max(case.pump.flow_m3h) / (case.nozzle.rated_flow_m3h * (low_m / rated_m) ** 0.5)) + 1
    rows = []
    for bore in bores:
        for count in range(1, min(search.most_sprinklers or 100, most_by_flow) + 1):
            try:
                tried = _operate(
                    case.model_copy(
                        update={"sprinklers": count, "lateral": case.lateral.model_copy(update={"diameter_mm": bore})}
                    )
                )
            except InputError:
                continue
            heads = tried["nozzle_heads_m"]
            if heads[0] < low_m:  # more sprinklers only lower it further
                break
            if (
                low_m <= min(heads)
                and max(heads) <= high_m
                and tried["head_spread_pct"] <= search.spread_pct
                and not tried["extrapolated"]
            ):
                rows.append({"diameter_mm": bore} | {name: tried[name] for name in _COMPARED})
    notes.append(
        Message("calc.searched" if rows else "calc.search_empty", low=low_m, high=high_m, spread=search.spread_pct)
    )
    return sorted(rows, key=lambda row: row["unit_energy_kwh_mm_ha"])[:5]
