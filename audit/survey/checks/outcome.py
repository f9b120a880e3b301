"""What one reading of a table comes to, so that it can be set beside another."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from audit.core.arrays import Arrays, either, known
from audit.core.equipment import read_equipment
from audit.core.table import numbers
from audit.physics import energy
from audit.survey.tabulate import Tabulator

# What sets in the field come to. These bounds are our own, and wide.
POSSIBLE_EFFICIENCY = (0.10, 0.90)
_POSSIBLE_FLOW_M3H, _LARGEST_WELL_M3H, _WELLS_LIFT_FROM_M = 1.5, 1500, 15
_POSSIBLE_SHARE_OF_RATED = (0.2, 3)
_SAME, _STATED_AGREES = 0.01, 0.025
_MOST_ROWS = 0.8  # the share that must agree, since some rows of any sheet are wrong


@dataclass
class Outcome(Arrays):
    flow_m3h: np.ndarray
    lift_m: np.ndarray
    input_per_h: np.ndarray  # kW, or kg of diesel
    is_diesel: np.ndarray
    unit_energy: np.ndarray
    efficiency: np.ndarray
    passes: np.ndarray
    rated_flow_m3h: np.ndarray
    rated_head_m: np.ndarray
    rated_kw: np.ndarray
    stated_misfit: np.ndarray  # against the sheet's own efficiency, unit energy or second lift; NaN if it has none

    def differs_from(self, other: "Outcome") -> np.ndarray:
        pairs = ((self.flow_m3h, other.flow_m3h), (self.lift_m, other.lift_m), (self.input_per_h, other.input_per_h))
        has_moved = np.any([np.abs(ours / theirs - 1) > _SAME for ours, theirs in pairs], axis=0)
        has_verdicts = known(self.unit_energy), known(other.unit_energy)
        return (has_verdicts[0] != has_verdicts[1]) | (has_verdicts[0] & (has_moved | (self.passes != other.passes)))

    @property
    def is_possible_set(self) -> np.ndarray:
        """An efficiency, a flow and a size that a pump set can have."""
        low, high = POSSIBLE_EFFICIENCY
        is_well = self.lift_m > _WELLS_LIFT_FROM_M
        has_its_size = (self.flow_m3h > _POSSIBLE_FLOW_M3H) & ~(
            is_well & (self.flow_m3h > _LARGEST_WELL_M3H) & np.isnan(self.rated_flow_m3h)
        )
        share = either(
            self.flow_m3h / self.rated_flow_m3h, np.where(self.is_diesel, np.nan, self.input_per_h / self.rated_kw), 1
        )
        has_its_size &= (share > _POSSIBLE_SHARE_OF_RATED[0]) & (share < _POSSIBLE_SHARE_OF_RATED[1])
        return (self.efficiency > low) & (self.efficiency < high + 0.1 * self.is_diesel) & has_its_size

    @property
    def agrees_with_the_sheet(self) -> bool:
        misfit = self.stated_misfit[known(self.stated_misfit)]
        return bool(len(misfit) and np.mean(misfit < _STATED_AGREES) >= _MOST_ROWS)


def outcome_of(tests: pd.DataFrame, tabulator: Tabulator, like: pd.DataFrame | None = None) -> Outcome:
    """`like` is another reading's tests, whose rows the outcome then has."""
    if like is not None and not _keys(like).equals(_keys(tests)):
        tests = (
            tests.set_index(_keys(tests))
            .loc[lambda own: ~own.index.duplicated()]
            .reindex(_keys(like))
            .reset_index(drop=True)
        )
    measured, equipment, limits = tabulator.measure(tests), read_equipment(tests), tabulator.settings.limits
    unit_energy = energy.unit_energy(measured.energy_per_h, measured.flow_m3h, measured.lift_m)
    unit_energy = np.where((unit_energy > 0) & np.isfinite(unit_energy) & (measured.lift_m > 0), unit_energy, np.nan)
    efficiency = energy.device_efficiency(unit_energy, measured.is_diesel)
    from_levels_m = energy.net_lift_m(
        measured.dynamic_level_m,
        either(numbers(tests, "outlet_height_m"), 0),
        either(numbers(tests, "outlet_pressure_kpa"), 0),
    )
    misfit = either(
        numbers(tests, "stated_unit_energy") / unit_energy,
        numbers(tests, "stated_efficiency_pct") / (100 * efficiency),
    )
    return Outcome(
        flow_m3h=measured.flow_m3h,
        lift_m=measured.lift_m,
        input_per_h=measured.energy_per_h,
        is_diesel=measured.is_diesel,
        unit_energy=unit_energy,
        efficiency=efficiency,
        passes=unit_energy <= np.where(measured.is_diesel, limits.diesel_kg_per_kt_m, limits.electric_kwh_per_kt_m),
        rated_flow_m3h=equipment.rated_flow_m3h,
        rated_head_m=equipment.rated_head_m,
        rated_kw=equipment.motor_kw,
        stated_misfit=np.abs(either(misfit, numbers(tests, "net_lift_m") / from_levels_m) - 1),
    )


def _keys(tests: pd.DataFrame) -> pd.Index:
    return pd.Index(100 * tests["source_row"].to_numpy() + either(numbers(tests, "test_order"), 0))
