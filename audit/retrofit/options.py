"""What each package would save and cost, for each well."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from audit.diagnosis.plant import Plant
from audit.physics import energy
from audit.retrofit import measures
from audit.retrofit.measures import PACKAGES
from audit.settings import Settings
from audit.settings.catalogue import CataloguePump
from audit.verdict import savings

PACKAGE_NAMES = pd.Index([";".join(package) for package in PACKAGES], dtype="str")
# The error of the energy after a package, 95 %: with the pipe known, and without.
_ESTIMATE_ERRORS = (0.06, 0.10)
_LEAST_SAVING_SHARE = 0.02
RANKING_COLUMNS = ("row", "package", "cost", "npv", "package_saving_money", "package_saving_coal_kg")


@dataclass
class Candidates:
    """The sets for which measures are sought."""

    rows: np.ndarray  # in the results
    plant: Plant
    applicable: dict[str, np.ndarray]
    volume_m3: np.ndarray
    test_error: np.ndarray  # relative, 95 %


def annuity(years: float, rate_pct: float) -> float:
    """The present value of 1 at the end of each year.

    >>> round(annuity(10, 6), 4)
    7.3601
    """
    return years if rate_pct == 0 else (1 - (1 + rate_pct / 100) ** -years) / (rate_pct / 100)


def weigh(
    candidates: Candidates, settings: Settings, catalogue: Sequence[CataloguePump], only: np.ndarray | None = None
) -> Iterator[pd.DataFrame]:
    """The packages that save something, one frame for each. `only` limits each set to one package."""
    # Sets are grouped by the measures that apply, so that a package is matched against groups and not against rows.
    names = list(candidates.applicable)
    bits = sum(mask.astype(np.int16) << place for place, mask in enumerate(candidates.applicable.values()))
    present = np.unique(bits)
    for number, package in enumerate(PACKAGES):
        needs = sum(1 << names.index(name) for name in package)
        if not (present & needs == needs).any():
            continue
        among = np.flatnonzero(bits & needs == needs if only is None else only == number)
        if len(among):
            with np.errstate(invalid="ignore", divide="ignore"):
                columns = _weigh_one(package, candidates, among, settings, catalogue)
            saves = columns.pop("saves")
            yield pd.DataFrame({name: each[saves] for name, each in columns.items()}).assign(package=np.int16(number))


def _weigh_one(
    package: measures.Package,
    candidates: Candidates,
    among: np.ndarray,
    settings: Settings,
    catalogue: Sequence[CataloguePump],
) -> dict[str, np.ndarray]:
    plant, volume, retrofit = candidates.plant[among], candidates.volume_m3[among], settings.retrofit
    after = measures.evaluate(package, plant, settings, catalogue)
    rate_before = plant.input_kw / np.where(plant.is_diesel, energy.DIESEL_KWH_PER_KG, 1)
    rate_after = after.input_kw / np.where(after.is_diesel, energy.DIESEL_KWH_PER_KG, 1)
    used_before, used_after = volume * rate_before / plant.flow_m3h, volume * rate_after / after.flow_m3h

    def valued(factors: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
        return used_before * savings.by_source(factors, plant.is_diesel), used_after * savings.by_source(
            factors, after.is_diesel
        )

    bill_before, bill_after = valued(savings.prices(settings))
    money = bill_before - bill_after
    horizon = annuity(retrofit.horizon_years, retrofit.discount_rate_pct)
    # To the nearest ten: finer figures would claim too much, and sums of these are exact.
    costs = {name: np.round(cost, -1) for name, cost in after.costs.items()}
    # What wears out within the horizon is bought again.
    lives = {name: annuity(getattr(retrofit.costs, name).life_years, retrofit.discount_rate_pct) for name in costs}
    outlay = sum(cost * max(1, horizon / lives[name]) for name, cost in costs.items())
    cost = np.sum(list(costs.values()), axis=0)
    error = np.hypot(
        candidates.test_error[among] * bill_before, np.where(plant.has_pipe, *_ESTIMATE_ERRORS) * bill_after
    )
    # For a small change most of both errors cancels.
    error = np.minimum(error, 0.5 * money)
    unit_energy = energy.unit_energy(rate_after, after.flow_m3h, after.lift_m)
    is_ordered = "replace_pump" in package
    has_new_motor = bool({"replace_pump", "right_size_motor", "electrify"} & set(package)) & ~after.is_diesel
    return {
        "saves": (money > _LEAST_SAVING_SHARE * bill_before) & np.isfinite(cost),
        "row": candidates.rows[among],
        "cost": cost,
        "npv": money * horizon - outlay,
        "payback_years": cost / money,
        "package_saving_money": money,
        "package_saving_low": money - error,
        "package_saving_high": money + error,
        "package_saving_coal_kg": np.subtract(*valued(savings.coal_factors(settings))),
        "unit_energy_after": unit_energy,
        "reaches_limit": savings.passes(unit_energy, savings.by_source(savings.limits(settings), after.is_diesel)),
        "flow_after_m3h": after.flow_m3h,
        "order_head_m": np.where(is_ordered, after.head_m, np.nan),
        "order_motor_kw": np.where(has_new_motor | ("fit_frequency_drive" in package), after.motor_kw, np.nan),
        "order_pipe_mm": np.where("widen_pipe" in package, after.bore_mm, np.nan),
        "order_pipe_m": np.where("widen_pipe" in package, plant.pipe_length_m, np.nan),
        "order_model": after.model,
    }
