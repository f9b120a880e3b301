"""Figures as a technician types them: 39米, 1:30, 100/5, or a pressure with its unit chosen beside it."""

import contextlib
import re
from collections.abc import Mapping

from audit.survey.meaning.times import parse_duration
from audit.survey.meaning.values import parse_angle, parse_free_discharge, parse_ratio
from instruments.notation.dates import parse_date
from instruments.notation.figures import Quantity, parse_quantity
from instruments.notation.units import factor, fold, kind_of

PRESSURE_UNITS = ("kPa", "MPa", "bar", "kgf/cm²", "m")
UNIT_OF = ":unit"  # ends the name of the choice beside a field
_DATES, _MOMENTS = ("test_date", "calibrated_on"), ("time", "tape_time")


def plain(form: Mapping[str, str]) -> dict[str, str]:
    """With each figure in its field's own unit. What cannot be read stays as typed, for the model to name."""
    typed = {name: text for name, text in form.items() if not name.endswith(UNIT_OF)}
    for name, text in typed.items():
        with contextlib.suppress(ValueError, ArithmeticError):
            if text.strip() and ".columns." not in name:
                typed[name] = _read(name.rpartition(".")[2], fold(text).strip(), form.get(name + UNIT_OF, "")) or text
    return typed


def _read(key: str, text: str, chosen_unit: str) -> str | None:
    """
    >>> [_read(*each) for each in (("depth_m", "39米", ""), ("time_s", "1:30", ""), ("ct_ratio", "100/5", ""))]
    ['39', '90', '20']
    >>> _read("pressure_kpa", "0.25", "MPa"), _read("tape_time", "9:05", ""), _read("well_id", "3m", "")
    ('250', '09:05', None)
    """
    if key in _DATES:
        return parse_date(text, "ymd").date().isoformat()
    if key in _MOMENTS:
        return "0" + text if re.match(r"\d:\d\d", text) else text
    if key.endswith("_ratio"):
        figure = parse_ratio(text).value
    elif key in ("longitude", "latitude"):
        figure = parse_angle(text).value
    elif key.endswith("_s"):
        figure = _seconds(text, "h" if key == "clock_offset_s" else "s")
    elif kind_of(key) != "count":
        no_pressure = parse_free_discharge(text) if key.endswith("_kpa") else None
        figure = _in_own_unit(no_pressure or parse_quantity(text), chosen_unit, key)
    else:
        return None
    return f"{figure:.12g}"


def _seconds(text: str, unit: str) -> float:
    """1:30 is a stopwatch's minutes and seconds, but a clock's hours and minutes."""
    with contextlib.suppress(ValueError):
        return float(text)
    hours = parse_duration(text.lstrip("+-"), unit) or parse_quantity(text.lstrip("+-"))
    return (-3600 if text.startswith("-") else 3600) * _in_own_unit(hours, "s", "duration_h")


def _in_own_unit(figure: Quantity, chosen_unit: str, key: str) -> float:
    unit = figure.unit or chosen_unit
    if figure.hedge or not (scale := factor(unit, key) if unit else 1):
        raise ValueError(unit)
    return figure.value * scale
