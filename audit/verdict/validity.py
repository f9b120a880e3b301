"""Rows that cannot be true, each with its likely cause."""

import numpy as np
import pandas as pd

from audit.core.arrays import either, known, positive
from audit.core.equipment import Equipment
from audit.core.measured import Measured
from audit.core.notes import Notes
from audit.core.table import ELECTRIC_COLUMNS, FUEL_COLUMNS, USE_COLUMNS, numbers, texts
from audit.physics.energy import pressure_head_m
from audit.verdict import slips

HOURS_IN_A_YEAR = 8784
# The best that any set reaches, as device efficiency. Large engines beat the 200 g/(hp·h) of the diesel convention.
BEST_ELECTRIC, BEST_SMALL_DIESEL, BEST_LARGE_DIESEL = 0.90, 1.00, 1.23
LARGE_ENGINE_KG_H, LARGE_MOTOR_KW = 20, 100
RARE_IN_SMALL_SETS = 0.80
LEAST_POSSIBLE, LEAST_LIKELY = 0.01, 0.13
DEEPEST_M = 1500
LEAST_SPRINKLER_M = 11  # assumption: of pressure, for sprinklers or drip lines to work at all


def check_measurements(tests: pd.DataFrame, measured: Measured, notes: Notes) -> np.ndarray:
    """Flag what is missing or out of range. Returns which rows are tests at all."""

    def given(column: str) -> np.ndarray:
        return numbers(tests, column)

    def any_of(*columns: str) -> np.ndarray:
        return np.any([known(given(column)) for column in columns], axis=0)

    is_unread = notes.rows_with("invalid", len(tests))
    has_input = any_of("input_power_kw", "energy_kwh", "current_a", *FUEL_COLUMNS)
    has_flow = any_of("flow_m3h", "volume_m3") | measured.is_estimate
    # A register may list a well's yield; only a sheet that asks for power or fuel is a sheet of tests.
    is_test = has_input | measured.is_estimate | (has_flow & _sheet_asks_for_input(tests, has_input))
    notes.flag("problems.no_input_measured", "note", has_flow & ~is_test & ~is_unread, "input_power_kw")

    figures = {"flow_m3h": measured.flow_m3h, "input_power_kw": measured.power_kw, "fuel_kg_h": measured.fuel_kg_h}
    for column, values in figures.items():
        notes.flag("problems.not_positive", "invalid", is_test & (values <= 0), column, value=values)
    duration = given("duration_h")
    no_time = is_test & (duration <= 0) & (np.isnan(measured.flow_m3h) | np.isnan(measured.energy_per_h))
    notes.flag("problems.not_positive", "invalid", no_time, "duration_h", value=duration)
    lift, level, static = measured.lift_m, measured.dynamic_level_m, given("static_level_m")
    notes.flag("problems.lift_not_positive", "invalid", is_test & (lift <= 0), "net_lift_m", value=lift)
    notes.flag("problems.lift_too_high", "invalid", is_test & (lift > DEEPEST_M), "net_lift_m", value=lift)
    is_above = is_test & (level < static) & (lift > 0)
    notes.flag("problems.level_above_static", "invalid", is_above, "dynamic_level_m", level=level, static=static)
    is_below = is_test & (level > given("well_depth_m")) & (given("well_depth_m") > 0)
    notes.flag("problems.level_below_bottom", "doubtful", is_below, "dynamic_level_m", depth=given("well_depth_m"))
    is_negative = is_test & (level < 0) & (lift > 0) & ~is_above
    notes.flag("problems.negative_level", "doubtful", is_negative, "dynamic_level_m", value=level)
    factor = given("power_factor")
    is_unreal = (factor > 1) | (factor < 0)
    notes.flag("problems.power_factor", "invalid", is_test & is_unreal, "power_factor", value=factor)
    for column in USE_COLUMNS:
        notes.flag("problems.negative", "invalid", is_test & (given(column) < 0), column, value=given(column))
    hours = given("annual_hours")
    notes.flag("problems.too_many_hours", "invalid", is_test & (hours > HOURS_IN_A_YEAR), "annual_hours", value=hours)

    is_open = is_test & ~is_unread & ~no_time
    lacks_input = is_open & np.isnan(measured.energy_per_h)
    lacks_time = np.isnan(duration) & any_of("volume_m3", "energy_kwh", "fuel_kg", "fuel_l")
    lacks_time &= lacks_input | (is_open & np.isnan(measured.flow_m3h))
    lacks_factor = lacks_input & ~measured.is_diesel & known(given("current_a")) & np.isnan(factor) & ~lacks_time
    notes.flag("problems.no_duration", "invalid", lacks_time, "duration_h")
    notes.flag("problems.no_flow", "invalid", is_open & ~has_flow, "flow_m3h")
    notes.flag("problems.no_lift", "invalid", is_open & np.isnan(lift), "dynamic_level_m")
    notes.flag("problems.no_power_factor", "invalid", lacks_factor, "power_factor")
    lacks_input &= ~lacks_time & ~lacks_factor
    notes.flag("problems.no_power", "invalid", lacks_input & ~measured.is_diesel, "input_power_kw")
    notes.flag("problems.no_fuel", "invalid", lacks_input & measured.is_diesel, "fuel_kg_h")
    return is_test


def _sheet_asks_for_input(tests: pd.DataFrame, has_input: np.ndarray) -> np.ndarray:
    if "sheet_index" not in tests:
        return np.full(len(tests), any(column in tests for column in (*ELECTRIC_COLUMNS, *FUEL_COLUMNS)))
    sheets = tests["sheet_index"].to_numpy()
    return np.bincount(sheets, has_input)[sheets] > 0


def _other_head_m(tests: pd.DataFrame, notes: Notes) -> np.ndarray:
    """What the row itself says that the pump works against, beyond its lift: a valve, or sprinklers with no gauge."""
    over_valve_kpa = numbers(tests, "pressure_before_valve_kpa") - either(numbers(tests, "outlet_pressure_kpa"), 0)
    lacks_pressure = notes.assumed["open_outlet"] & texts(tests, "irrigation_method").isin(["sprinkler", "drip"])
    return either(positive(pressure_head_m(over_valve_kpa)), np.where(lacks_pressure, LEAST_SPRINKLER_M, 0))


def check_efficiency(
    tests: pd.DataFrame, measured: Measured, equipment: Equipment, efficiency: np.ndarray, notes: Notes
) -> None:
    is_diesel, percent = measured.is_diesel, 100 * efficiency
    best_diesel = np.where(measured.fuel_kg_h < LARGE_ENGINE_KG_H, BEST_SMALL_DIESEL, BEST_LARGE_DIESEL)
    is_too_good = efficiency > np.where(is_diesel, best_diesel, BEST_ELECTRIC)
    is_rare = ~is_too_good & (efficiency > RARE_IN_SMALL_SETS) & (measured.power_kw < LARGE_MOTOR_KW)
    is_too_poor = efficiency < LEAST_POSSIBLE
    is_poor = ~is_too_poor & (efficiency * (1 + _other_head_m(tests, notes) / measured.lift_m) < LEAST_LIKELY)

    # Where one figure is far from what its nameplate or its neighbours lead one to expect, that cell is named.
    is_placed = np.zeros(len(tests), bool)
    for slip in slips.find_slips(tests, measured, equipment, is_too_good | is_rare, is_too_poor | is_poor):
        is_own = slip.rows & ~((slip.column == "input_power_kw") & is_too_good)  # that has a likelier cause below
        if slip.column == "net_lift_m":  # an outlet pressure that was left out is likelier
            is_own &= ~(is_poor & notes.assumed["open_outlet"])
        figures = {"efficiency": percent, "value": slip.value, "usual": slip.usual}
        notes.flag("problems.slipped_cell", "invalid", is_own & (is_too_good | is_too_poor), slip.column, **figures)
        notes.flag("problems.slipped_cell", "doubtful", is_own & (is_rare | is_poor), slip.column, **figures)
        is_placed |= is_own
    is_too_good, is_rare, is_too_poor, is_poor = (
        each & ~is_placed for each in (is_too_good, is_rare, is_too_poor, is_poor)
    )

    # The smallest usual transformer is 25/5; mixing up L/s and m³/h, or feet and metres, is a factor of about 3.5.
    is_small = measured.power_kw < 0.25 * equipment.motor_kw
    missed_ratio = is_too_good & ~is_diesel & ((efficiency > 3) | is_small)
    notes.flag("problems.missed_ct_ratio", "invalid", missed_ratio, "input_power_kw", efficiency=percent)
    notes.flag("problems.too_efficient", "invalid", is_too_good & ~missed_ratio, "flow_m3h", efficiency=percent)
    notes.flag("problems.rarely_so_efficient", "doubtful", is_rare, "flow_m3h", efficiency=percent)
    notes.flag("problems.too_inefficient", "invalid", is_too_poor, "flow_m3h", efficiency=percent)
    notes.flag("problems.rarely_so_poor", "doubtful", is_poor, "flow_m3h", efficiency=percent, times=3.6 * percent)
