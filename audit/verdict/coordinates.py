"""Coordinates that are swapped, impossible, or far from the wells that they belong with.

Distance alone proves little, since a survey may span a province. So a well is compared with those of its own place,
and is blamed only if undoing a common slip puts it among them, or if it stands alone a very long way off.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from audit.core.arrays import group_numbers
from audit.core.notes import Notes
from audit.core.table import numbers, texts

SWAPPED = "coordinates.coordinates_swapped"
IMPOSSIBLE = "coordinates.coordinates_impossible"
MISTYPED = "coordinates.coordinates_mistyped"
FAR_OFF = "coordinates.coordinates_far_off"

_EARTH_RADIUS_KM = 6371
_FARMED_LATITUDES = (-60, 72)  # China begins at 73.5° E, so a swap there always falls outside
_COUNTY_SPREAD_KM = 60
_LEAST_REACH_KM = 10
_SPREADS_TO_REACH, _SPREADS_IF_CURED, _SPREADS_IF_ALONE = 2, 5, 8
_MOST_STRAYS, _MOST_STRAY_SHARE = 3, 0.02  # more than these, and the place is simply wide
_CELL_DEG = 0.25


@dataclass(frozen=True)
class _Scale:
    """How far from the middle of its place a well must be, to be blamed."""

    cured_km: float
    alone_km: float
    tries_degrees: bool = False  # in a wide place, some whole number of degrees would fit by chance
    least_wells: int = 5


_TOWNSHIP = _Scale(70, 200, tries_degrees=True)
_COUNTY = _Scale(300, 400, tries_degrees=True)
_UNNAMED = _Scale(1000, 300, least_wells=10)  # with no names to go by, a handful may be from anywhere
_SURVEY = _Scale(1000, 5500)  # the breadth of China


def distance_km(east: np.ndarray, north: np.ndarray, to_east: np.ndarray, to_north: np.ndarray) -> np.ndarray:
    """Along the great circle, by the haversine formula. A degree of a meridian is 111 km.

    >>> distance_km(np.array([115.0]), np.array([37.0]), np.array([115.0]), np.array([38.0])).round().tolist()
    [111.0]
    """
    across = np.cos(np.radians(north)) * np.cos(np.radians(to_north)) * np.sin(np.radians(east - to_east) / 2) ** 2
    return (
        2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(np.sin(np.radians(north - to_north) / 2) ** 2 + across, 0, 1)))
    )


def are_given(east: np.ndarray, north: np.ndarray) -> np.ndarray:
    """People type 0, 0 for "not known"."""
    return np.isfinite(east) & np.isfinite(north) & ((east != 0) | (north != 0))


def check_coordinates(tests: pd.DataFrame, notes: Notes) -> None:
    """Only notes: where a well stands has no bearing on its verdict."""
    east, north = numbers(tests, "longitude"), numbers(tests, "latitude")
    if not (is_given := are_given(east, north)).any():
        return
    is_possible = is_given & _can_be_farmed(east, north)
    found = _Strays(east, north, is_possible)
    has_county, has_township = ((texts(tests, name) != "").to_numpy() for name in ("county", "township"))
    everywhere = np.zeros(len(tests), np.int64)
    # Every county has its 城关镇, so a township's name alone is trusted only in a survey of a county's size.
    is_placed = has_township & (has_county | (not has_county.all() and found.spread_km() < _COUNTY_SPREAD_KM))
    found.look(group_numbers(tests, ("county", "township")), is_placed, _TOWNSHIP, ~has_county)
    found.look(group_numbers(tests, ("county",)), has_county, _COUNTY)
    found.look(everywhere, is_possible, _SURVEY)
    found.look(everywhere, ~has_county & ~has_township, _UNNAMED)

    is_swapped = is_given & ~is_possible & _can_be_farmed(north, east)
    is_swapped |= (found.likely_east == north) & (found.likely_north == east)
    is_far, has_cure = np.isfinite(found.off_km) & ~is_swapped, np.isfinite(found.likely_east)
    typed = {"east": east, "north": north}
    notes.flag(SWAPPED, "note", is_swapped, "longitude", **typed)
    for column, is_wrong in (("longitude", np.abs(east) > 180), ("latitude", np.abs(east) <= 180)):
        notes.flag(IMPOSSIBLE, "note", is_given & ~is_possible & ~is_swapped & is_wrong, column, **typed)
    for column, value, likely in (("longitude", east, found.likely_east), ("latitude", north, found.likely_north)):
        is_wrong = is_far & has_cure & (likely != value)
        notes.flag(MISTYPED, "note", is_wrong, column, km=found.off_km, value=value, likely=likely)
    notes.flag(FAR_OFF, "note", is_far & ~has_cure, "longitude", km=found.off_km, **typed)


def _can_be_farmed(east: np.ndarray, north: np.ndarray) -> np.ndarray:
    return (np.abs(east) <= 180) & (north >= _FARMED_LATITUDES[0]) & (north <= _FARMED_LATITUDES[1])


class _Strays:
    """The wells found far off so far: by how much, and where they probably are. NaN for the others."""

    def __init__(self, east: np.ndarray, north: np.ndarray, is_possible: np.ndarray) -> None:
        self.east, self.north, self.is_possible = east, north, is_possible
        self.off_km, self.likely_east, self.likely_north = (np.full(len(east), np.nan) for _ in range(3))

    def spread_km(self) -> float:
        """Three quarters of the survey's wells are within it of their middle."""
        east, north = self.east[self.is_possible], self.north[self.is_possible]
        if not len(east):
            return 0
        return float(np.quantile(distance_km(east, north, np.median(east), np.median(north)), 0.75))

    def look(self, places: np.ndarray, wanted: np.ndarray, scale: _Scale, may_vouch: np.ndarray | None = None) -> None:
        """A stray is not alone beside another stray, or beside a well of `may_vouch`."""
        rows = np.flatnonzero(wanted & self.is_possible & np.isnan(self.off_km))
        if len(rows) < scale.least_wells:
            return
        east, north, places = self.east[rows], self.north[rows], places[rows]
        middle = pd.DataFrame({"east": east, "north": north}).groupby(places).transform("median").to_numpy()
        off_km = distance_km(east, north, middle[:, 0], middle[:, 1])
        sizes = np.bincount(places)[places]
        far = np.flatnonzero((off_km > min(scale.cured_km, scale.alone_km)) & (sizes >= scale.least_wells))
        if not len(far):
            return
        involved = np.isin(places, places[far])
        spreads = pd.Series(off_km[involved]).groupby(places[involved]).quantile(0.75, interpolation="lower")
        spread_km = spreads.loc[places[far]].to_numpy()

        is_open = off_km[far] > np.maximum(scale.cured_km, _SPREADS_IF_CURED * spread_km)
        reach_km = np.maximum(_LEAST_REACH_KM, _SPREADS_TO_REACH * spread_km)
        for new_east, new_north in _slips_undone(east[far], north[far], middle[far], scale.tries_degrees):
            fits = is_open & (distance_km(new_east, new_north, middle[far, 0], middle[far, 1]) <= reach_km)
            fits &= _can_be_farmed(new_east, new_north)
            cured = rows[far[fits]]
            self.off_km[cured] = off_km[far[fits]]
            self.likely_east[cured], self.likely_north[cured] = new_east[fits], new_north[fits]
            is_open &= ~fits

        is_outlying = np.isnan(self.off_km[rows]) & (off_km > scale.alone_km / 2)
        outlying = np.bincount(places, is_outlying)[places[far]]
        is_rare = outlying <= np.maximum(_MOST_STRAYS, _MOST_STRAY_SHARE * sizes[far])
        is_remote = off_km[far] > np.maximum(scale.alone_km, _SPREADS_IF_ALONE * spread_km)
        if len(strays := far[is_outlying[far] & is_rare & is_remote]):
            company = is_outlying if may_vouch is None else is_outlying | may_vouch[rows]
            strays = strays[_are_alone(east[strays], north[strays], east[company], north[company])]
            self.off_km[rows[strays]] = off_km[strays]


def _slips_undone(
    east: np.ndarray, north: np.ndarray, middle: np.ndarray, tries_degrees: bool
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """A swap, a lost sign, a slipped decimal point, a lost first digit, and a wrong figure in the degrees."""
    yield north, east
    for factor in (-1, 10, 0.1):
        yield east * factor, north
        yield east, north * factor
    yield east + np.copysign(100, east), north
    if tries_degrees:
        yield east + np.round(middle[:, 0] - east), north
        yield east, north + np.round(middle[:, 1] - north)


def _are_alone(east: np.ndarray, north: np.ndarray, all_east: np.ndarray, all_north: np.ndarray) -> np.ndarray:
    """No other position is in the same cell of a grid, or in one that touches it. Retests are one position."""

    def cells(positions: np.ndarray) -> np.ndarray:
        return np.floor(positions.real / _CELL_DEG) + 1j * np.floor(positions.imag / _CELL_DEG)

    held, own = np.sort(cells(np.unique(all_east + 1j * all_north))), cells(east + 1j * north)
    around = (own + complex(right, up) for right in (-1, 0, 1) for up in (-1, 0, 1))
    return np.sum([held.searchsorted(each, "right") - held.searchsorted(each) for each in around], axis=0) == 1
