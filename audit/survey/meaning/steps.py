"""What a heading can become: a column of the table, or a step on the way to one."""

from functools import cache

from audit.core.table import (
    CHOICE_COLUMNS,
    COLUMNS,
    DATE_COLUMNS,
    LABEL_COLUMNS,
    MEASURED_COLUMNS,
    TEXT_COLUMNS,
    USE_COLUMNS,
)
from audit.survey.meaning.vocabulary import ASIDE, vocabulary

# Their cells hold words, which are read as small numbers: by sense, the number.
CODED_STEPS = {
    "supply_phases": {"single_phase": 1, "three_phase": 3},
    "weir_shape": {"full_width": 4, "contracted": 5, "v_notch": 1, "trapezoid": 2, "rectangle": 3},
    "test_order": {"before": 1, "start": 1, "present": 1, "after": 2, "end": 2},
}
WORD_COLUMNS = (*TEXT_COLUMNS, *LABEL_COLUMNS, *DATE_COLUMNS, *CHOICE_COLUMNS, *CODED_STEPS, "bare_material")
CLOCK_STEPS = ("start_time", "end_time", "clock_time")
# Amounts counted over a day, a month or a season.
PERIOD_STEPS = {
    "volume_m3": "period_volume_m3",
    "energy_kwh": "period_energy_kwh",
    "duration_h": "period_hours",
    "fuel_kg": "period_fuel_kg",
    "fuel_l": "period_fuel_l",
}
_NOT_BY_RULE = (
    "annual_fuel_l",
    "clock_time",
    "wattmeter_power_kw",
    "energy_meter_advance_kwh",
    "water_meter_pair_m3",
    "energy_meter_pair_kwh",
    *PERIOD_STEPS.values(),
)
_NO_VERDICT_RESTS_ON = ("well_age_years", "stated_pump_efficiency_pct", "trial_number", "clock_time", "elapsed_h")


@cache
def targets() -> tuple[str, ...]:
    """What a heading can be mapped to."""
    by_rule = [name for name in vocabulary()["rules"] if name not in (*COLUMNS, ASIDE) and not name.startswith("bare_")]
    return (*COLUMNS, *LABEL_COLUMNS, *by_rule, *_NOT_BY_RULE)


@cache
def decides_verdict(column: str) -> bool:
    if column in COLUMNS:
        return column in (*MEASURED_COLUMNS, "static_level_m")
    return column not in (*_NO_VERDICT_RESTS_ON, *WORD_COLUMNS, "annual_fuel_l", "bare_coordinates", ASIDE)


def is_decisive(column: str) -> bool:
    """Whether a verdict or a saving rests on it."""
    return (decides_verdict(column) and column != "static_level_m") or column in (*USE_COLUMNS, "annual_fuel_l")
