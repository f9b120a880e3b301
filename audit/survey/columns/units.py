"""The unit of a column whose heading, cells and notes give none."""

import re

from audit.core.wording import Message
from audit.survey.columns import families
from audit.survey.columns.uses import Use, Uses, Way
from audit.survey.meaning.steps import CLOCK_STEPS, WORD_COLUMNS, decides_verdict
from instruments.notation.units import canonical, factor, kind_of

_NO_UNIT_NEEDED = ("count", "fraction", "angle", "pulse_rate", "energy_per_turn", "unit_energy", "percent")
# For a figure up to each bound, the units that a pressure is likely to be in, the likeliest first.
_PRESSURE_UNITS = ((0.8, ("MPa", "kgf/cm2")), (12, ("kgf/cm2", "MPa", "m")), (float("inf"), ("kPa", "m", "psi")))
# Steps whose usual unit is not the table's.
_OTHER_UNITS = {
    "tank_volume_m3": ("L", "m3"),
    "weir_head_m": ("m", "cm", "mm"),
    "weir_width_m": ("m", "cm"),
    "jet_throw_m": ("m", "cm"),
    "jet_drop_m": ("m", "cm"),
    "tank_rise_m": ("m", "cm"),
}


def distinct(units: list[str]) -> list[str]:
    return list({canonical(unit): unit for unit in units}.values())


def settle_units(uses: Uses) -> None:
    for use in uses.all:
        column = use.column or ""
        if not column or use.unit or column in (*WORD_COLUMNS, *CLOCK_STEPS) or kind_of(column) in _NO_UNIT_NEEDED:
            continue
        if not any(each.value and not each.unit for each in use.quantities):
            continue
        likely = [] if use.meaning.is_mapped else _likely_ways(use, uses)
        if likely:
            use.column, use.unit = likely[0].column, likely[0].unit
            use.ask("which_unit", *likely[1:], is_exhaustive=True)
        if not use.meaning.is_mapped:
            use.note = use.note or Message("reading.unit_assumed")


def _likely_ways(use: Use, uses: Uses) -> list[Way]:
    """None where one unit is the usual one."""
    column = use.column or ""
    units: tuple[str, ...] = _OTHER_UNITS.get(column, ())
    if kind_of(column) == "pressure":
        units = next(own for bound, own in _PRESSURE_UNITS if abs(use.median) <= bound)
    elif column in families.DURATIONS and not re.search("hours|hrs|时数|小时", use.heading.lower()):
        units = ("s",) if re.search("秒|second", use.heading.lower()) else ("h", "min", "s")
    elif column.startswith("fuel_") and decides_verdict(column) and factor("kg/L", column) is None:
        is_timed = uses.has(*families.TIMES) and not use.says("per_hour")
        if "start" in column or "end" in column:
            return [use.way(re.sub("(kg|l)$", ending, column), ending) for ending in ("kg", "l")]
        amounts = [use.way("fuel_kg", "kg"), use.way("fuel_l", "L")] if is_timed else []
        return [*amounts, use.way("fuel_kg_h", "kg/h"), use.way("fuel_l_h", "L/h")]
    return [use.way(column, unit) for unit in units]
