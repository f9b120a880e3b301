"""Units as people write them."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

# The kind of unit that each column takes, told by the end of its name where it is not listed.
_KIND_BY_ENDING = {
    "flow": ("_m3h",),
    "quota": ("_m3_mu",),
    "volume": ("_m3", "water_meter_start", "water_meter_end", "water_meter_reading"),
    "fuel_mass_rate": ("_kg_h",),
    "fuel_volume_rate": ("_l_h",),
    "density": ("_kg_l",),
    "time": ("_h", "_hours", "_time", "hour_meter_start", "hour_meter_end", "hour_meter_reading"),
    "section": ("_mm2",),
    "floor_area": ("_m2",),
    "bore": ("_mm",),
    "length": ("_m", "_head", "_level", "_elevation"),
    "velocity": ("_m_s",),
    "pressure": ("_kpa",),
    "power": ("_kw", "_power"),
    "apparent_power": ("_kva",),
    "reactive_power": ("_kvar",),
    "energy": ("_kwh", "energy_meter_start", "energy_meter_end", "energy_meter_reading"),
    "voltage": ("_v",),
    "current": ("_a",),
    "fuel_mass": ("_kg",),
    "fuel_volume": ("_l",),
    "area": ("_mu",),
    "speed": ("_rpm",),
    "percent": ("_pct",),
    "angle": ("itude", "_deg", "_coordinates"),
    "fraction": ("_factor",),
    "unit_energy": ("_energy",),
    "pulse_rate": ("_constant",),
    "energy_per_turn": ("_per_turn",),
}
BRACKETS = re.compile(r"[(\[【]((?:[^()\[\]【】]|\([^()]*\))*)[)\]】]")
_POWERS = {"103": "1000", "104": "10000"}  # what is left of 10³ and 10⁴
_CAPITALS = {
    name.lower(): name for name in ("kW", "kWh", "W", "Wh", "MW", "V", "kV", "kVA", "A", "L", "Pa", "kPa", "MPa")
} | {"m3": "m³"}
PER_YEAR = re.compile(r"(?:/|·)(?:a|y|yr|year|年)$")


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("units.toml").read_text(encoding="utf-8"))


def fold(text: str) -> str:
    """Without the differences of case and of full-width forms."""
    return unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("⁄", "/")


@cache
def kind_of(column: str) -> str:
    return next((kind for kind, endings in _KIND_BY_ENDING.items() if column.endswith(endings)), "count")


@lru_cache(maxsize=4096)
def canonical(unit: str) -> str:
    """One spelling for a unit.

    >>> canonical("立方米每小时"), canonical("m³·h⁻¹"), canonical("方/时"), canonical("kWh/(kt·m)")
    ('m3/h', 'm3/h', 'm3/h', 'kwh/ktm')
    """
    text = re.sub(r"^单位[:：]?|^in(?= \w)", "", fold(unit)).replace(" per ", "/").strip().strip("/,")
    text = re.sub(r"[·.* ](h|s|d|min)\^?-1", r"/\1", text)
    text = re.sub(r"[\s·•⋅.*^()\[\]]", "", text.replace("_", "/"))
    for spelling, short in _tables()["spellings"].items():
        text = text.replace(spelling, short)
    return "min" if text == "分" else re.sub("(?<!平)方", "m3", text)


def factor(unit: str, column: str) -> float | None:
    """What takes a figure in `unit` to the column's own unit; None if it is not a unit of that kind.

    >>> factor("L/s", "flow_m3h"), factor("公斤", "outlet_pressure_kpa"), factor("kW", "flow_m3h")
    (3.6, 98.0665, None)
    """
    if by_hand := re.fullmatch(r"(.*?)[×*](-?\d+\.?\d*(?:e-?\d+)?)", unit):  # as in --map "P=input_power_kw:kW×20"
        own = factor(by_hand[1], column) if by_hand[1] else 1
        return own and own * float(by_hand[2])
    times, name = split_multiplier(canonical(unit))
    if column.startswith(("annual_", "irrigation_quota")):
        name = PER_YEAR.sub("", name)
    own = _tables()["units"][kind_of(column)].get(name)
    return own and own * times


def split_multiplier(name: str) -> tuple[float, str]:
    """Of a unit in its one spelling.

    >>> split_multiplier("galx1000"), split_multiplier("×10m3"), split_multiplier("m3")
    ((1000.0, 'gal'), (10.0, 'm3'), (1.0, 'm3'))
    """
    if found := re.fullmatch(r"[x×](?P<times>\d+)(?P<unit>[^\d,/].*)", name) or re.fullmatch(
        r"(?P<unit>\D.*?)[x×](?P<times>\d+)", name
    ):
        return float(_POWERS.get(found["times"], found["times"])), found["unit"]
    return 1.0, name


@lru_cache(maxsize=4096)
def kinds_of_unit(text: str) -> list[str]:
    """
    >>> kinds_of_unit("MPa"), kinds_of_unit("m")
    (['pressure'], ['length', 'bore', 'pressure'])
    """
    name = PER_YEAR.sub("", split_multiplier(canonical(text))[1])
    return [kind for kind, units in _tables()["units"].items() if name in units and name != "1"]


def is_unit(text: str) -> bool:
    return bool(kinds_of_unit(text))


def key(text: str) -> str:
    """Letters and digits alone."""
    return re.sub(r"[\W_]", "", fold(text))


def bracketed_unit(heading: str) -> str:
    return next(filter(is_unit, BRACKETS.findall(fold(heading))), "")


def printed(unit: str) -> str:
    """With the capitals that folding took.

    >>> printed("kwh"), printed("l/s"), printed("m3/h"), printed("mpa")
    ('kWh', 'L/s', 'm³/h', 'MPa')
    """
    return re.sub(r"[A-Za-z]+3?", lambda part: _CAPITALS.get(part[0], part[0]), unit)
