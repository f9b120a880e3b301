"""Rows that are one test: a well's trials, and its readings while the level settles."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from audit.core.arrays import either, known
from audit.core.measured import Measured
from audit.core.notes import Notes
from audit.core.table import PLACE_COLUMNS

TRIALS_AGREE = 1.15  # the largest over the smallest
_LEAST_READINGS = 3
_LONGEST_GAP_H = 12
_LEAST_PAUSE_H, _PAUSE_IN_STEPS = 3, 4  # after such a pause, another test begins
_USUAL_STEP = 0.05  # of a level, from one reading of a well to the next
# The settled end: near the deepest level, and within these shares of the last reading.
_NEAR_DEEPEST, _LEVEL_HOLDS, _FLOW_HOLDS, _STILL_FALLING = 0.97, 0.01, 0.03, 0.02
_READINGS = {
    "water_meter_reading": "water_meter",
    "energy_meter_reading": "energy_meter",
    "hour_meter_reading": "hour_meter",
}
_RATES = ("flow_m3h", "input_power_kw", "current_a", "fuel_kg_h")
_LEVELS = ("dynamic_level_m", "dynamic_elevation_m", "net_lift_m", "total_head_m", "drawdown_m")


@dataclass
class Runs:
    """Neighbouring rows of one well. Each array has an entry for every row."""

    number: np.ndarray
    is_declared: np.ndarray  # the sheet says that they belong together
    is_series: np.ndarray
    is_alike: np.ndarray  # in the columns that are not read
    may_be_outlets: np.ndarray


def find_runs(
    columns: dict[str, Any], count: int, is_name_merged: np.ndarray, is_like_above: Callable[[], np.ndarray]
) -> Runs | None:
    """None where every row is a test of its own, as in most sheets.

    `is_like_above` tells the rows whose unread columns, such as a year or an outlet, are those of the row above.
    """
    names = pd.Series(columns["well_id"]) if "well_id" in columns else pd.Series(pd.NA, range(count), "str")
    is_blank = names.isna().to_numpy()
    filled = names.ffill()
    is_same_well = (filled == filled.shift()).to_numpy(bool, na_value=False) | (is_blank & filled.isna().to_numpy())
    is_same_well[:1] = False
    if not is_same_well.any():
        return None
    for name in (name for name in (*PLACE_COLUMNS, "station_id", "test_order") if name in columns):
        own = pd.Series(columns[name]).ffill()
        is_same_well &= ((own == own.shift()) | own.isna()).to_numpy(bool, na_value=False)

    clock_h = _clock_h(columns, count)
    step_h = np.diff(clock_h, prepend=np.nan)
    is_later = (step_h > 0) & (step_h < _LONGEST_GAP_H) if "elapsed_h" not in columns else step_h > 0
    is_later |= (step_h < -_LONGEST_GAP_H) & (step_h > -24) & ("elapsed_h" not in columns)  # past midnight
    is_next_trial = np.diff(columns.get("trial_number", np.zeros(count)), prepend=np.nan) > 0
    is_alike, is_a_pause = is_like_above(), np.zeros(count, bool)
    is_same_day = _is_same_day(columns, count)
    continues_series = is_same_well & is_later & (is_same_day | ("elapsed_h" in columns) | (clock_h > 48))
    if "elapsed_h" not in columns:
        continues_series &= ~is_next_trial & (~is_blank | filled.notna().to_numpy() | _is_smooth(columns))
        usual_step_h = np.median(step_h[continues_series]) if continues_series.any() else 0
        is_a_pause = step_h > max(_LEAST_PAUSE_H, _PAUSE_IN_STEPS * usual_step_h)
        continues_series &= ~is_a_pause
    continues_trials = is_same_well & is_same_day & (is_next_trial | is_name_merged)
    continues = continues_series | continues_trials | (is_same_well & is_same_day & ~is_blank & ~is_a_pause)
    if not continues.any():
        return None
    number = np.cumsum(~continues) - 1
    size = np.bincount(number)[number]
    has_readings = any(name in columns for name in _READINGS)
    is_series = (np.bincount(number, continues_series)[number] == size - 1) & (
        size >= (2 if has_readings else _LEAST_READINGS)
    )
    is_trials = (np.bincount(number, continues_trials | (continues_series & is_blank))[number] == size - 1) & (size > 1)
    may_be_outlets = continues_trials & ~is_next_trial & ~is_alike & ~is_series
    return Runs(
        number,
        is_series | is_trials,
        is_series,
        np.bincount(number, continues & ~is_alike)[number] == 0,
        may_be_outlets,
    )


def _clock_h(columns: dict[str, Any], count: int) -> np.ndarray:
    for name in ("elapsed_h", "clock_time"):
        if name in columns:
            return columns[name]
    if "test_date" in columns:
        seconds = np.where(
            np.isnat(columns["test_date"]), np.nan, columns["test_date"].astype("datetime64[s]").astype(float)
        )
        if np.nansum(seconds % 86400):
            return seconds / 3600
    is_counted = any(
        name in columns
        for name in (
            "volume_m3",
            "energy_kwh",
            "water_meter_end",
            "tank_volume_m3",
            "meter_turns",
            "fuel_kg",
            "fuel_l",
            "energy_meter_end",
        )
    )
    return columns["duration_h"] if "duration_h" in columns and not is_counted else np.full(count, np.nan)


def _is_same_day(columns: dict[str, Any], count: int) -> np.ndarray:
    if "test_date" not in columns:
        return np.ones(count, bool)
    days = pd.Series(columns["test_date"].astype("datetime64[D]")).ffill()
    return ((days == days.shift()) | days.isna()).to_numpy()


def _is_smooth(columns: dict[str, Any]) -> bool:
    """With no names to go by: one well's level changes little from row to row, and different wells' do not."""

    def usual_step(values: np.ndarray) -> float:
        steps = np.abs(np.diff(values) / values[1:])
        return float(np.nanmedian(steps)) if known(steps).any() else np.nan

    others = (usual_step(columns[name]) for name in _RATES if name in columns)
    return usual_step(_levels(columns)) < _USUAL_STEP and not any(step > _USUAL_STEP for step in others)


def _levels(columns: dict[str, Any]) -> np.ndarray:
    return next((columns[name] for name in _LEVELS if name in columns), np.array([]))


def fill_runs(columns: dict[str, Any], runs: Runs, notes: Notes) -> None:
    """What is written once for a well holds for its other rows; and a running meter gives each row its advance."""
    groups = np.where(runs.is_declared, runs.number, -1 - np.arange(len(runs.number)))
    for reading, meter in _READINGS.items():
        if reading in columns:
            clock_h = pd.Series(_clock_h(columns, len(groups)))
            columns[f"{meter}_start"] = pd.Series(columns[reading]).groupby(groups).shift().to_numpy()
            columns[f"{meter}_end"] = columns[reading]
            if "hour_meter_reading" not in columns and clock_h.notna().any():
                step_h = clock_h.groupby(groups).diff().to_numpy()
                columns["duration_h"] = np.where(
                    runs.is_series, np.where(step_h < 0, step_h + 24, step_h), columns.get("duration_h", np.nan)
                )
    notes.flag("problems.rows_of_one_well", "doubtful", runs.may_be_outlets, "flow_m3h")
    for name in (name for name in _RATES if name in columns and len(_levels(columns))):
        level_then = pd.Series(np.where(known(columns[name]), _levels(columns), np.nan)).groupby(groups).ffill()
        has_moved = np.abs(_levels(columns) / level_then.to_numpy() - 1) > _USUAL_STEP
        notes.flag("problems.carried_figure", "doubtful", runs.is_series & has_moved, name)
    for name, values in columns.items():
        if not name.endswith(("_start", "_end", "_reading")):
            filled = pd.Series(values).groupby(groups).ffill()
            columns[name] = filled.to_numpy() if isinstance(values, np.ndarray) else filled.array


def join_close_runs(runs: Runs, measured: Measured) -> np.ndarray:
    """The test of each row. Rows of one well and day are trials even if the sheet does not say so, where they agree."""
    figures = pd.DataFrame({"flow": measured.flow_m3h, "lift": measured.lift_m, "input": measured.energy_per_h})
    groups = figures.groupby(runs.number)
    spread = groups.transform("max") / groups.transform("min")
    is_whole = figures.notna().all(axis=1).groupby(runs.number).transform("all")
    are_trials = (is_whole & spread.le(TRIALS_AGREE).all(axis=1) & spread.gt(1).any(axis=1)).to_numpy()
    begins = (np.diff(runs.number, prepend=-1) != 0) | ~(runs.is_declared | (are_trials & runs.is_alike))
    return np.cumsum(begins) - 1


def settled_end(runs: Runs, measured: Measured) -> tuple[np.ndarray, np.ndarray]:
    """Which rows count: of a series only its settled end. And the last rows of those series that never settled."""
    counts, is_unsettled = ~runs.is_series, np.zeros(len(runs.number), bool)
    starts = np.flatnonzero(runs.is_series & (np.diff(runs.number, prepend=-1) != 0))
    for start, size in zip(starts, np.bincount(runs.number)[runs.number[starts]], strict=True):
        flow, lift = measured.flow_m3h[start : start + size], either(measured.lift_m[start : start + size], 0)
        is_pumping = (flow > 0) & ~(measured.energy_per_h[start : start + size] <= 0)
        candidates = np.flatnonzero(is_pumping & (lift >= _NEAR_DEEPEST * np.max(lift, where=is_pumping, initial=0)))
        last = candidates[-1] if len(candidates) else size - 1
        holds = (
            is_pumping
            & (np.abs(lift - lift[last]) <= _LEVEL_HOLDS * lift[last])
            & (np.abs(flow / flow[last] - 1) <= _FLOW_HOLDS)
        )
        first = max(np.flatnonzero(~holds[:last]), default=-1) + 1
        counts[start + first : start + last + 1] = True
        is_unsettled[start + last] = (
            first == last and is_pumping[last - 1] and lift[last - 1] < (1 - _STILL_FALLING) * lift[last]
        )
    return counts, is_unsettled
