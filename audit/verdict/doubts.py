"""Rows that could be true, and probably are not; and which of a well's tests counts."""

import numpy as np
import pandas as pd

from audit.core.arrays import either, group_numbers, known
from audit.core.equipment import Equipment
from audit.core.measured import Measured
from audit.core.notes import Notes
from audit.core.table import PLACE_COLUMNS, WELL_KEY, numbers, texts
from audit.physics import energy

STATED_AGREES_POINTS = 2.0
_UNDATED = np.iinfo(np.int64).min  # NaT, as a number
_BEST_PUMP, _GAUGES_AGREE = 0.93, 0.97
_LEAST_NEIGHBOURS, _OUTLIER_DEVIATIONS, _OUTLIER_RATIO = 8, 3.5, 2.8


def latest_tests(tests: pd.DataFrame, measured: Measured, is_valid: np.ndarray, notes: Notes) -> np.ndarray:
    """Which rows count: each well's latest valid test. Undated tests are the oldest, and of equals the last counts.

    An estimate from totals counts only where there is no test.
    """
    rows = np.flatnonzero(is_valid)
    wells = group_numbers(tests, WELL_KEY)[rows]
    counted = is_valid.copy()
    is_repeated = np.bincount(wells)[wells] > 1
    rows, wells = rows[is_repeated], wells[is_repeated]
    if not len(rows):
        return counted
    dates = np.zeros(len(rows), np.int64)
    if "test_date" in tests:
        dates = tests["test_date"].to_numpy("datetime64[s]")[rows].view(np.int64).copy()
    # Of before and after, the second is the later even where only the first has a date.
    stages = either(numbers(tests, "test_order")[rows], 0)
    by_stage = np.argsort(stages, kind="stable")
    latest_so_far = (
        pd.Series(np.where(stages > 0, dates, dates.min())[by_stage]).groupby(wells[by_stage]).cummax().to_numpy()
    )
    dates[by_stage] = np.where((stages > 0)[by_stage] & (dates[by_stage] == _UNDATED), latest_so_far, dates[by_stage])
    is_tested = ~measured.is_estimate[rows]
    figures = np.column_stack([measured.flow_m3h[rows], measured.lift_m[rows], measured.energy_per_h[rows]])
    order = np.lexsort((rows, stages, dates, is_tested, wells))
    latest = pd.Series(order).groupby(wells[order]).transform("last").to_numpy()
    is_older = order != latest
    is_same_day = np.all([each[order] == each[latest] for each in (dates, stages, is_tested)], axis=0)
    is_copy = is_older & is_same_day & (figures[order] == figures[latest]).all(axis=1)
    counted[rows[order[is_older]]] = False
    counts = np.zeros(len(tests), np.int64)
    counts[rows[order]] = numbers(tests, "source_row")[rows[latest]]

    def among(positions: np.ndarray) -> np.ndarray:
        return np.isin(np.arange(len(tests)), rows[positions])

    notes.flag("problems.duplicate", "doubtful", among(order[is_copy]), "well_id", row=counts)
    notes.flag("problems.earlier_test", "note", among(order[is_older & ~is_copy]), "well_id", row=counts)
    notes.flag("problems.which_is_latest", "doubtful", among(latest[is_older & is_same_day & ~is_copy]), "well_id")
    return counted


def find_doubts(results: pd.DataFrame, measured: Measured, equipment: Equipment, notes: Notes) -> None:
    counted, is_valid = results["counted"].to_numpy(), known(numbers(results, "unit_energy"))
    pairs = (
        ("flow_m3h", measured.flow_m3h, equipment.rated_flow_m3h),
        ("net_lift_m", measured.lift_m, equipment.rated_head_m),
        ("input_power_kw", measured.power_kw, equipment.motor_kw),
    )
    for column, value, rated in pairs:
        notes.flag("problems.equals_nameplate", "doubtful", is_valid & (value == rated), column, value=value)
    no_drawdown = is_valid & (measured.dynamic_level_m == numbers(results, "static_level_m"))
    notes.flag("problems.equals_static", "doubtful", no_drawdown, "dynamic_level_m")
    townships = group_numbers(results, PLACE_COLUMNS[:2])
    _flag_copies(results, measured, townships, counted, notes)
    is_comparable = (
        counted & (texts(results, "station_id") == "").to_numpy() & (texts(results, "township") != "").to_numpy()
    )
    _flag_outliers("net_lift_m", measured.lift_m, townships, is_comparable, notes)
    efficiency = numbers(results, "device_efficiency_pct")
    _flag_outliers("device_efficiency_pct", efficiency, townships, is_comparable, notes)

    _flag_contradictions(results, measured, notes)
    stated, unit_energy = numbers(results, "stated_efficiency_pct"), numbers(results, "unit_energy")
    on_fuel_heat = measured.is_diesel & (np.abs(stated - 100 * energy.fuel_heat_efficiency(unit_energy)) < 1)
    differs = (np.abs(stated - efficiency) > STATED_AGREES_POINTS) & ~on_fuel_heat
    notes.flag("problems.stated_differs", "doubtful", differs, "stated_efficiency_pct", stated=stated, ours=efficiency)
    stated = numbers(results, "stated_unit_energy")
    differs = (np.abs(stated - unit_energy) > 0.04 * unit_energy) & ~differs
    notes.flag("problems.stated_differs", "doubtful", differs, "stated_unit_energy", stated=stated, ours=unit_energy)


def _flag_contradictions(results: pd.DataFrame, measured: Measured, notes: Notes) -> None:
    """Stated figures that cannot all be true."""
    whole, motor = numbers(results, "device_efficiency_pct"), numbers(results, "motor_rated_efficiency_pct")
    beats_its_motor = ~measured.is_diesel & (motor > 0) & (whole > _BEST_PUMP * motor)
    notes.flag(
        "problems.motor_below_set", "doubtful", beats_its_motor, "motor_rated_efficiency_pct", motor=motor, whole=whole
    )
    is_valid, total = known(whole), numbers(results, "total_head_m")
    is_short = is_valid & (total > 0) & (total < _GAUGES_AGREE * measured.lift_m)
    notes.flag(
        "problems.total_head_below_lift", "doubtful", is_short, "total_head_m", total=total, lift=measured.lift_m
    )
    before, after = numbers(results, "pressure_before_valve_kpa"), numbers(results, "outlet_pressure_kpa")
    rises = is_valid & (before > 0) & (before < _GAUGES_AGREE * after)
    notes.flag(
        "problems.pressure_rises_over_valve", "doubtful", rises, "pressure_before_valve_kpa", before=before, after=after
    )


def _flag_copies(
    results: pd.DataFrame, measured: Measured, townships: np.ndarray, counted: np.ndarray, notes: Notes
) -> None:
    rows = np.flatnonzero(counted)
    columns = (townships, measured.flow_m3h, measured.lift_m, measured.energy_per_h)
    prints = pd.util.hash_pandas_object(pd.DataFrame(dict(enumerate(each[rows] for each in columns))), index=False)
    is_shared = prints.duplicated(keep=False).to_numpy()
    if not is_shared.any():
        return
    rows, own = rows[is_shared], numbers(results, "source_row")[rows[is_shared]]
    groups = pd.Series(own).groupby(prints.to_numpy()[is_shared])
    first, last = groups.transform("first").to_numpy(), groups.transform("last").to_numpy()
    other = np.zeros(len(results), np.int64)
    other[rows] = np.where(own == first, last, first)
    notes.flag("problems.copied_row", "doubtful", other > 0, "flow_m3h", row=other)


def _flag_outliers(column: str, values: np.ndarray, townships: np.ndarray, wanted: np.ndarray, notes: Notes) -> None:
    """Far from the township's median, both by its own spread and as a plain ratio: bad wells are no outliers."""
    logs = pd.Series(np.log(np.where(wanted, values, np.nan)))
    groups = logs.groupby(townships)
    middle = groups.transform("median")
    distance = (logs - middle).abs()
    spread = 1.4826 * distance.groupby(townships).transform("median")
    is_far = (distance > _OUTLIER_DEVIATIONS * spread) & (distance > np.log(_OUTLIER_RATIO))
    is_far &= groups.transform("count") >= _LEAST_NEIGHBOURS
    notes.flag("problems.outlier", "doubtful", is_far.to_numpy(), column, value=values, usual=np.exp(middle.to_numpy()))
