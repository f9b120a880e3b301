"""时间 may be a date, a time of day, a duration or a year's running: its cells and the rest of the sheet tell."""

import re

from audit.survey.columns import families
from audit.survey.columns.settle import is_one_well_in_rows
from audit.survey.columns.uses import Use, Uses
from audit.survey.meaning.times import MINUTES_AND_SECONDS
from instruments.notation.units import canonical, factor, fold

_DATE = re.compile(r"\d{2,4}[-/.年]\d\d?[-/.月]\d|\d{4}[-/年]\d|\d\d?月\d|\d\d?/\d\d?[/ ]|(?:19|20)\d\d[01]\d[0-3]\d$")
_TIME_OF_DAY = re.compile(r"\d\s*[:点]|\d时|\d\s*[ap]m")
_RANGE = re.compile(r"[:点时]\S*\s*[-~—–至到]\s*\D*\d+[:点时]")
_LONGEST_TEST_H = 48
_TIMED = {
    "flow_time_h": (*families.WATER_COUNTS, *families.TANKS),
    "meter_turns_time": families.ENERGY_COUNTS,
    "fuel_time_h": families.FUEL_COUNTS,
}


def _share(use: Use, pattern: re.Pattern[str], search: bool = True) -> float:
    found = [(pattern.search if search else pattern.match)(fold(text)) for text in use.sample]
    return sum(map(bool, found)) / max(len(found), 1)


def settle_times(uses: Uses) -> None:
    has_end = uses.has("end_time")
    for use in uses.open("start_time", "end_time"):
        is_a_moment = _share(use, _TIME_OF_DAY) > 0.5 or _share(use, _DATE, search=False) > 0.5
        if not use.says("time", "date", "duration") and not is_a_moment:
            use.take_as(None)
        elif use.column == "start_time" and not has_end:
            is_a_span = _share(use, _RANGE) > 0.5 or not is_a_moment or use.unit
            use.take_as(
                "duration_h" if is_a_span else "test_date" if _share(use, _DATE, search=False) else "clock_time"
            )
        elif not is_a_moment and use.holds_figures and canonical(use.unit) == "h" and use.median > 24:
            use.take_as(f"hour_meter_{str(use.column).removesuffix('_time')}")
        else:
            if use.column == "end_time" and use.holds_figures and not is_a_moment and any(use.figures % 1):
                use.ask("decimal_hours", use.way(None))
            use.joined_by = "parts"  # the day in one column, and the hour in the next
    for use in uses.open("duration_h"):
        if _share(use, _DATE, search=False) > 0.5 and _share(use, _RANGE) < 0.5:
            use.take_as("test_date" if not uses.has("test_date") else "clock_time")
        elif _is_a_time_of_day(use, uses):
            use.take_as("clock_time", "taken_as_time_of_day")
        elif not uses.has("annual_hours") and _is_yearly(use, uses):
            use.take_as("annual_hours", "taken_as_yearly")
    for use in uses.open("elapsed_h"):
        if not is_one_well_in_rows(uses):
            use.take_as("duration_h" if uses.has(*families.COUNTS) else None)


def _is_a_time_of_day(use: Use, uses: Uses) -> bool:
    if _share(use, _TIME_OF_DAY) <= 0.5 or _share(use, _RANGE) > 0.5 or use.says("duration"):
        return False
    is_said = "时刻" in use.heading or (use.says("measured") and uses.has("elapsed_h"))
    has_readings_in_rows = uses.has("water_meter_reading", "energy_meter_reading") and is_one_well_in_rows(uses)
    has_other_time = any(other is not use and other.says("duration", "start") for other in uses.of(*families.TIMES))
    return is_said or has_readings_in_rows or has_other_time or not uses.has(*families.COUNTS)


def _is_yearly(use: Use, uses: Uses) -> bool:
    """Hundreds of hours, with nothing on the sheet that was counted over them."""
    hours = use.median * (factor(use.unit or "h", "duration_h") or 0)
    return not uses.has(*families.COUNTS) and not use.says("measured", "engine") and hours > _LONGEST_TEST_H


def settle_durations(uses: Uses) -> None:
    """Which amount each goes with, and how 12:30 is to be read."""
    plain = [use for use in uses.open("duration_h") if use.sample]
    have_own_units = len({canonical(use.unit) for use in plain if use.unit}) == len(plain) > 1
    if have_own_units and plain[-1].index - plain[0].index == len(plain) - 1 and _are_parts(plain):
        for use in plain:
            use.joined_by = "parts"  # minutes in one column, and seconds in the next
        return
    neighbours = {use.index: uses.before(use, *families.COUNTS) for use in plain}
    own = {
        at: next(name for name, counts in _TIMED.items() if each.column in counts)
        for at, each in neighbours.items()
        if each
    }
    if len(own) == len(plain) and len(set(own.values())) > 1:
        for use in plain:
            use.take_as(own[use.index], "timed_with_its_neighbour")
    for name, counts in _TIMED.items():
        if not uses.has(*counts) and not uses.has("duration_h"):
            for use in uses.open(name):
                use.take_as("duration_h")
    for use in uses.open(*families.DURATIONS):
        if uses.has(*families.COUNTS):
            _question_colons(use)


def _are_parts(durations: list[Use]) -> bool:
    """Whole minutes and the seconds over, and not one time given twice."""
    larger, *smaller = sorted(durations, key=lambda use: -(factor(use.unit, "duration_h") or 0))
    return not any(larger.figures % 1) and all(all(use.figures < 60) for use in smaller)


def _question_colons(use: Use) -> None:
    unit = canonical(use.unit)
    has_two_parts = any(re.fullmatch(r"\d+:\d\d", fold(text)) for text in use.sample)
    # Excel stores a typed 12:30 as 12:30:00, whatever was meant.
    may_be_minutes = [re.fullmatch(r"0?[1-9]\d*:\d\d:00", text) for text in use.sample if ":" in text]
    if unit == MINUTES_AND_SECONDS and not any(":" in text for text in use.sample) and any(use.figures % 1):
        use.ask("decimal_minutes", use.way(None))
    elif (not unit and has_two_parts) or (may_be_minutes and all(may_be_minutes) and unit in ("", "min", "s")):
        use.ask("hours_or_minutes", use.way(use.column, MINUTES_AND_SECONDS), is_exhaustive=True)
