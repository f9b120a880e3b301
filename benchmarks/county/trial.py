"""Ask the adviser about a made-up county, and set what it says beside what comes of it."""

from dataclasses import dataclass
from functools import cache, cached_property
from random import Random
from typing import Any

import pandas as pd

from audit import audit_survey, load_settings

from . import oracle, stock
from .faults import true_findings
from .money import Appraiser, Terms, load_terms
from .surveys import make_surveys
from .wells import Well, make_wells
from .works import Order, draw_workmanship

WELLS, SEED = 1200, 1
BUDGET_PER_WELL = 1500.0
FLOW_KEPT = 0.85
ADVICE = [
    "well_id",
    "verdict",
    "findings",
    "measures",
    "selected",
    "cost",
    "npv",
    "package_saving_money",
    "package_saving_low",
    "package_saving_high",
    "reaches_limit",
    "unit_energy_after",
    "flow_after_m3h",
    "order_model",
    "order_head_m",
    "order_motor_kw",
    "order_pipe_mm",
]
AFTER = [
    "true_measures",
    "true_model",
    "true_flow_m3h",
    "true_unit_energy",
    "true_cost",
    "true_saving",
    "true_npv",
    "true_short",
    "true_reaches_limit",
]


@dataclass(frozen=True)
class County:
    seed: int
    wells: list[Well]
    surveys: dict[str, pd.DataFrame]
    terms: Terms
    budget: float

    @cached_property
    def best_npv(self) -> float:
        return oracle.best_npv(self.wells, self.terms, self.budget)

    @cached_property
    def best_npv_keeping_flow(self) -> float:
        return oracle.best_npv(self.wells, self.terms, self.budget, FLOW_KEPT)


@cache
def make_county(wells: int = WELLS, seed: int = SEED, fault_scale: float = 1.0) -> County:
    made = make_wells(wells, seed, fault_scale)
    return County(seed, made, make_surveys(made, seed), load_terms(), BUDGET_PER_WELL * wells)


def advice_beside_truth(county: County, survey: str, **settings: Any) -> pd.DataFrame:
    """A row for each well, given the "full", "usual" or "bare" survey.

    The advice keeps its column names. `was_*` is the true plant, and `true_*` what came of the package, funded or not.
    """
    results = audit_survey(
        county.surveys[survey].copy(), budget=county.budget, settings=load_settings(**settings)
    ).results
    advice = results.reindex(columns=ADVICE).set_index("well_id").astype(object)
    rows = advice.where(advice.notna(), None).to_dict("index")
    table = pd.DataFrame(
        [_row(county, well, rows[well.well_id]) for well in county.wells],
        index=pd.Index([well.well_id for well in county.wells], name="well_id"),
    )
    return table.reindex(columns=[*table.columns.difference(AFTER, sort=False), *AFTER])


def _codes(joined: str | None) -> list[str]:
    return [code for code in (joined or "").split(";") if code]


def _row(county: County, well: Well, advice: dict[str, Any]) -> dict[str, Any]:
    plant = well.plant
    flow_m3h = plant.flow_m3h(plant.site.test_moment)
    truths = true_findings(plant)
    graded = [code for code in _codes(advice["findings"]) if code in truths]
    measures = frozenset(_codes(advice["measures"]))
    row = advice | {
        "advised": bool(measures),
        "selected": bool(measures and advice["selected"]),
        "reaches_limit": bool(measures and advice["reaches_limit"]),
        "graded_findings": graded,
        "false_findings": [code for code in graded if not truths[code]],
        "was_method": plant.site.method,
        "was_diesel": plant.diesel,
        "was_model": plant.pump.model.name,
        "was_wear": plant.pump.wear,
        "was_flow_m3h": flow_m3h,
        "was_outlet_m": plant.site.outlet_resistance * flow_m3h**2,
        "was_valve_m": plant.valve_resistance * flow_m3h**2,
        "was_pipe_loss_m": plant.pipe.resistance() * flow_m3h**2,
        "was_clogging": plant.clogging,
        "was_hours": well.annual_hours,
        "was_unit_energy": plant.unit_energy(),
        "was_faults": ";".join(code for code, holds in truths.items() if holds),
    }
    if not measures:
        return row
    order = Order(
        measures,
        flow_m3h=advice["flow_after_m3h"] or flow_m3h,
        model=stock.parse_model(advice["order_model"] or ""),
        head_m=advice["order_head_m"],
        motor_kw=advice["order_motor_kw"],
        pipe_mm=advice["order_pipe_mm"],
    )
    work = draw_workmanship(Random(f"work {county.seed} {well.well_id}"))
    outcome = Appraiser(well, county.terms).outcome(order, work)
    return row | {
        "true_measures": ";".join(sorted(outcome.done)),
        "true_model": outcome.plant.pump.model.name,
        "true_flow_m3h": outcome.plant.flow_m3h(plant.site.test_moment),
        "true_unit_energy": outcome.plant.unit_energy(),
        "true_cost": outcome.cost,
        "true_saving": outcome.saving,
        "true_npv": outcome.npv,
        "true_short": outcome.short,
        "true_reaches_limit": outcome.plant.meets_limit(),
    }
