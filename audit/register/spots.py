"""What coordinates can say about whether two wells are one."""

import numpy as np
import pandas as pd

from audit.core.table import numbers
from audit.verdict.coordinates import are_given, distance_km

SAME_SPOT_M = 5
_APART_M = 800  # Chinese map apps shift a position by up to some 700 m from what a GPS receiver shows
_VILLAGE_M = 3000  # how far a well may be from the one coordinate given for its village
_EARTH_RADIUS_M, _DEGREE_M = 6_371_000, 111_195
# A second, a thousandth, a hundredth, a minute and a tenth of a degree.
_COARSE_STEPS_DEG = (1 / 3600, 0.001, 0.01, 1 / 60, 0.1)
_MOST_SPELLINGS = 4


class Spots:
    """The position of each well, and by how much it may be out. Only an exact one is evidence that two are one.

    `identities` is equal for rows that differ only in spelling, and `villages` is -1 where none is named.
    """

    def __init__(self, wells: pd.DataFrame, identities: np.ndarray, villages: np.ndarray) -> None:
        east, north = numbers(wells, "longitude"), numbers(wells, "latitude")
        is_swapped = (np.abs(north) > 90) & (np.abs(east) <= 90)
        east, north = np.where(is_swapped, north, east), np.where(is_swapped, east, north)
        is_given = are_given(east, north) & (np.abs(east) <= 180) & (np.abs(north) <= 90)
        self.east, self.north = np.where(is_given, east, np.nan), np.where(is_given, north, np.nan)
        rows = np.flatnonzero(is_given)
        is_copied = _are_copied(east[rows], north[rows], identities[rows], villages[rows])
        self.doubt_m = np.full(len(wells), np.nan)
        self.doubt_m[rows] = np.maximum(_rounding_m(east[rows], north[rows]), is_copied * _VILLAGE_M)

    def distance_m(self, rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        """NaN where either position is missing, or too rough to show as a distance."""
        is_known = np.maximum(self.doubt_m[rows], self.doubt_m[others]) < _APART_M / 4
        return np.where(is_known, self._between_m(rows, others), np.nan)

    def are_apart(self, rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        return self._between_m(rows, others) > _APART_M + self.doubt_m[rows] + self.doubt_m[others]

    def close_pairs(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Among `rows`, two on one spot with no third. A crowd was entered from one place, such as the office."""
        rows = rows[self.doubt_m[rows] == 0]
        if len(rows) < 2:
            return rows[:0], rows[:0]
        from scipy.spatial import KDTree  # slow to load, and only needed with coordinates

        east, north = np.radians(self.east[rows]), np.radians(self.north[rows])
        on_the_globe = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
        tree = KDTree(on_the_globe * _EARTH_RADIUS_M, balanced_tree=False)
        apart_m, nearest = tree.query(tree.data, k=3, distance_upper_bound=SAME_SPOT_M)
        has_just_one = np.isfinite(apart_m).sum(axis=1) == 2
        first, second = np.sort(nearest[has_just_one, :2], axis=1).T  # one of the two is the well itself
        is_pair = (first == np.flatnonzero(has_just_one)) & has_just_one[second]
        return rows[first[is_pair]], rows[second[is_pair]]

    def _between_m(self, rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        return 1000 * distance_km(self.east[rows], self.north[rows], self.east[others], self.north[others])


def _rounding_m(east: np.ndarray, north: np.ndarray) -> np.ndarray:
    """How far rounding may have moved each position; 0 from four decimals on."""
    rounding_m = np.zeros(len(east))
    for step_deg in _COARSE_STEPS_DEG:
        # Seconds turned into degrees are often cut to six decimals.
        fits = [np.abs(each - np.round(each / step_deg) * step_deg) < 6e-7 for each in (east, north)]
        rounding_m[fits[0] & fits[1]] = step_deg * _DEGREE_M / np.sqrt(2)
    return rounding_m


def _are_copied(east: np.ndarray, north: np.ndarray, identities: np.ndarray, villages: np.ndarray) -> np.ndarray:
    """The very same figures stand for three wells or more, or for all the wells of a village."""
    spots = pd.factorize(east + 1j * north)[0]
    wells_there = _distinct_in(spots, identities)
    is_whole_village = (villages >= 0) & (_distinct_in(villages + 1, spots) == 1)
    is_whole_village &= _distinct_in(villages + 1, identities) > 1
    return (wells_there > 2) | is_whole_village | (np.bincount(spots)[spots] > _MOST_SPELLINGS)


def _distinct_in(groups: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each row, how many different values its group has."""
    span = values.max(initial=0) + 1
    return np.bincount(pd.unique(groups * span + values) // span)[groups]
