"""Which wells go on a map, where, and with which figures."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from audit.core.arrays import group_numbers
from audit.core.progress import Progress
from audit.core.table import WELL_KEY, numbers
from audit.core.wording import Message
from audit.programme.outcome import Audit
from audit.verdict import coordinates

# With the decimals of each figure.
FIGURES = {
    "device_efficiency_pct": 1,
    "unit_energy": 3,
    "flow_m3h": 1,
    "net_lift_m": 1,
    "annual_saving_money": 0,
    "rank": 0,
}
NAMES = ("well_id", "county", "township", "village", "station_id")
_OTHERS = ("verdict", "test_date", "energy_source", "measures", "selected", "doubtful")
_POSITIONS = ("", "swapped", "far_off")  # the most trusted first
_CHUNK_ROWS = 10_000


@dataclass
class Points:
    """For each well, the row of its test and the row of its coordinates. Best candidate first."""

    audit: Audit
    rows: np.ndarray
    position_rows: np.ndarray
    doubts: np.ndarray  # positions in `_POSITIONS`
    standing_rows: np.ndarray  # for every row of the results, with coordinates or not, the row that stands for its well

    def __len__(self) -> int:
        return len(self.rows)

    def without_far_off(self) -> "Points":
        return self._part(self.doubts != _POSITIONS.index("far_off"))

    def sample(self, most: int) -> "Points":
        """Evenly through the ranking."""
        return self._part(np.linspace(0, len(self) - 1, min(most, len(self))).round().astype(int))

    def _part(self, which: np.ndarray) -> "Points":
        return Points(self.audit, self.rows[which], self.position_rows[which], self.doubts[which], self.standing_rows)

    def positions(self) -> pd.DataFrame:
        """Longitude and latitude, turned round where they were swapped, and what is doubted about them."""
        east, north = (numbers(self.audit.results, name)[self.position_rows] for name in ("longitude", "latitude"))
        position = pd.Categorical.from_codes(self.doubts, pd.Index(_POSITIONS))
        is_swapped = position == "swapped"
        east, north = np.where(is_swapped, north, east), np.where(is_swapped, east, north)
        return pd.DataFrame({"longitude": east, "latitude": north, "position": position})

    def tables(self, progress: Progress) -> Iterator[pd.DataFrame]:
        """A few thousand at a time, so that a large survey is never held as text."""
        results, positions = self.audit.results, self.positions()
        columns = {name: results[name].array for name in (*NAMES, *_OTHERS, *FIGURES) if name in results}
        for start in range(0, len(self), _CHUNK_ROWS):
            progress(Message("survey.stage_tables"), start, len(self))
            part = slice(start, start + _CHUNK_ROWS)
            table = pd.DataFrame({name: values.take(self.rows[part]) for name, values in columns.items()})
            yield table.join(positions.iloc[part].reset_index(drop=True))


def has_points(audit: Audit) -> bool:
    return bool(_are_usable(audit).any())


def are_impossible(audit: Audit) -> np.ndarray:
    return _flagged(audit, coordinates.IMPOSSIBLE)


def well_points(audit: Audit) -> Points:
    """Each well once: its counted test, or else its last invalid one, or else its last row.

    A retest often leaves out the coordinates, so they may come from another of the well's rows.
    """
    results = audit.results
    wells, counted = group_numbers(results, WELL_KEY), results["counted"].to_numpy()
    standing = 2 * counted + (results["verdict"] == "invalid").to_numpy()
    doubts = np.zeros(len(results), np.int8)
    doubts[_flagged(audit, coordinates.SWAPPED)] = _POSITIONS.index("swapped")
    doubts[_flagged(audit, coordinates.MISTYPED, coordinates.FAR_OFF)] = _POSITIONS.index("far_off")
    is_usable = _are_usable(audit)
    tests = _best_of_each(wells, standing)
    placed = _best_of_each(wells, np.where(is_usable, 3 * (len(_POSITIONS) - doubts) + standing, 0))
    is_shown = np.zeros(len(results), bool)
    is_shown[tests[is_usable[placed]]] = True
    rows = audit.order[is_shown[audit.order]]
    position_rows = placed[wells[rows]]
    return Points(audit, rows, position_rows, doubts[position_rows], tests[wells])


def _are_usable(audit: Audit) -> np.ndarray:
    is_given = coordinates.are_given(numbers(audit.results, "longitude"), numbers(audit.results, "latitude"))
    return is_given & ~are_impossible(audit)


def _flagged(audit: Audit, *keys: str) -> np.ndarray:
    mask = np.zeros(len(audit.results), bool)
    for flag in (flag for flag in audit.flags if flag.key in keys):
        mask[flag.rows] = True
    return mask


def _best_of_each(wells: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """By well number, the row with the highest score; of equals, the last."""
    best = np.zeros(wells.max() + 1, np.int64)
    np.maximum.at(best, wells, scores.astype(np.int64) * len(wells) + np.arange(len(wells)))
    return best % len(wells)
