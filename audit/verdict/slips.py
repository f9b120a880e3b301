"""In a row whose efficiency cannot be, the cell most likely to have slipped."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from audit.core.arrays import either
from audit.core.equipment import Equipment
from audit.core.measured import Measured
from audit.core.table import numbers

# Times what is expected, or that share of it. Neighbours differ more than a pump does from its nameplate.
_LEAST_SLIP_FROM_RATED, _LEAST_SLIP_FROM_NEIGHBOURS = 2.5, 5
_LEAST_NEIGHBOURS = 3


class Slip(NamedTuple):
    column: str
    rows: np.ndarray  # a mask
    value: np.ndarray
    usual: np.ndarray


def find_slips(
    tests: pd.DataFrame, measured: Measured, equipment: Equipment, is_high: np.ndarray, is_low: np.ndarray
) -> Iterator[Slip]:
    """Each figure is held against its nameplate, or else against the median of its sheet's sound rows."""
    if not (is_high | is_low).any():
        return
    sheets = either(numbers(tests, "sheet_index"), 0)

    def of_neighbours(values: np.ndarray) -> np.ndarray:
        sound = pd.Series(np.where(is_high | is_low, np.nan, values)).groupby(sheets)
        return np.where(sound.transform("count") >= _LEAST_NEIGHBOURS, sound.transform("median"), np.nan)

    # With each figure, its nameplate, and whether more of it makes the efficiency higher or lower.
    figures = {
        "flow_m3h": (measured.flow_m3h, equipment.rated_flow_m3h, 1),
        "net_lift_m": (measured.lift_m, equipment.rated_head_m, 1),
        "input_power_kw": (measured.power_kw, equipment.motor_kw, -1),
        "fuel_kg_h": (measured.fuel_kg_h, np.full(len(tests), np.nan), -1),
    }
    usual = {column: either(rated, of_neighbours(value)) for column, (value, rated, _) in figures.items()}
    direction = is_high.astype(int) - is_low
    blame = np.array(
        [either(direction * sign * np.log(value / usual[column]), 0) for column, (value, _, sign) in figures.items()]
    )
    for place, (column, (value, rated, _)) in enumerate(figures.items()):
        least = np.where(np.isnan(rated), _LEAST_SLIP_FROM_NEIGHBOURS, _LEAST_SLIP_FROM_RATED)
        yield Slip(column, (blame.argmax(axis=0) == place) & (blame[place] > np.log(least)), value, usual[column])
