"""A probe's readings as depth to water, and what a level alone tells of the pump."""

import numpy as np
import pandas as pd

from audit.fieldtest.signals import Series, robust_deviation
from audit.physics.energy import pressure_head_m

# All of these are our own. A dry probe reads its own zero, or the air.
_MOST_ZERO_M, _MOST_ZERO_AFTER_A_KINK_M, _MOST_AIR_M = 0.3, 0.8, pressure_head_m(104)
_DRY_BAND_M, _AIR_BAND_M, _KINK_M, _KINK_READINGS = 0.04, 0.1, 0.03, 5
_LOWERED_M, _SURELY_MOVED_M = 0.3, 1.0
_SMOOTHED_S, _LEAST_DRAWDOWN_M = 90, 0.3
DEEP_INTO_DRAWDOWN, AT_REST = 0.6, 0.1  # shares of the whole drawdown


def is_dry(column_m: np.ndarray, is_absolute: bool) -> np.ndarray:
    """A probe that hangs in air says only that the water is somewhere below it."""
    floor_m = float(pd.Series(column_m).rolling(3, center=True, min_periods=1).median().min())
    floor_m = min(floor_m, float(column_m[0]))
    band_m = max(_AIR_BAND_M if is_absolute else _DRY_BAND_M, 4 * robust_deviation(np.diff(column_m)))
    is_on_floor = column_m < floor_m + min(band_m, _MOST_ZERO_M)
    if is_absolute:
        return is_on_floor & (floor_m < _MOST_AIR_M)
    is_zero = floor_m < _MOST_ZERO_M or (floor_m < _MOST_ZERO_AFTER_A_KINK_M and _stops_dead(column_m, is_on_floor))
    return (is_on_floor & is_zero) | (column_m < _DRY_BAND_M)


def _stops_dead(column_m: np.ndarray, is_on_floor: np.ndarray) -> bool:
    """A level slows as it settles. One that leaves the probe is falling fast until the moment that it stops."""
    first = int(is_on_floor.argmax())
    if first < _KINK_READINGS:
        return False
    falls_m = -np.diff(column_m[first - _KINK_READINGS : first])
    return bool(falls_m[-1] > max(_KINK_M, falls_m[0] / 2) and is_on_floor[first : first + _KINK_READINGS].all())


def first_hanging_still(column_m: np.ndarray, is_wet: np.ndarray, seconds: np.ndarray) -> int:
    """The first reading of a logger that was started at the surface and then lowered; 0 for any other."""
    has_fallen = np.maximum.accumulate(column_m) - column_m > _LOWERED_M
    before_pumping = column_m[: int(has_fallen.argmax()) if has_fallen.any() else None]
    first_minutes = before_pumping[: max(np.searchsorted(seconds, seconds[0] + 2 * _SMOOTHED_S), 2)]
    if is_wet[0] and first_minutes.max() - column_m[0] < _SURELY_MOVED_M:
        return 0
    at_depth = np.flatnonzero(before_pumping > before_pumping.max() - _AIR_BAND_M)
    return int(at_depth[min(len(at_depth) - 1, 2)])


def drawdown_share(level: Series) -> np.ndarray | None:
    """For each reading, 0 at the well's rest and 1 at its deepest. None where the level hardly moves."""
    count = max(3, int(_SMOOTHED_S / max(level.interval_s, 1e-3))) | 1
    lasting = pd.Series(level.values).rolling(count, center=True, min_periods=count // 2 + 1).median()
    rest_m, deepest_m = lasting.min(), lasting.max()
    if not deepest_m - rest_m > max(_LEAST_DRAWDOWN_M, 6 * robust_deviation(np.diff(level.values))):
        return None
    return (level.values - rest_m) / (deepest_m - rest_m)


def starts_of_drawdown(level: Series) -> np.ndarray:
    """When the level left its rest, each time that it then went deep. [s]"""
    share = drawdown_share(level)
    if share is None:
        return np.array([])
    state = pd.Series(np.select([share < AT_REST, share > DEEP_INTO_DRAWDOWN], [0, 1], np.nan))
    last_at_rest = np.maximum.accumulate(np.where(state == 0, np.arange(len(share)), 0))
    return level.seconds[last_at_rest[np.flatnonzero(state.ffill().diff() == 1)]]
