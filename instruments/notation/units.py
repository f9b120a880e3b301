"""Units as people write them."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

# The kind of unit that each column takes, told by the end of its name where it is not listed.
_KIND_BY_ENDING = (
    *(("_m3h", "flow"), ("_m3_mu", "quota"), ("_m3", "volume"), ("_kg_h", "fuel_mass_rate")),
    *(("_l_h", "fuel_volume_rate"), ("_h", "time"), ("_hours", "time"), ("_time", "time"), ("_mm2", "section")),
    *(("_mm", "bore"), ("_m", "length"), ("_kpa", "pressure"), ("_kw", "power"), ("_kwh", "energy")),
    *(("_v", "voltage"), ("_a", "current"), ("_kg", "fuel_mass"), ("_l", "fuel_volume"), ("_mu", "area")),
    *(("_rpm", "speed"), ("_pct", "percent"), ("itude", "angle"), ("_factor", "fraction"), ("_energy", "unit_energy")),
    *(("water_meter_start", "volume"), ("water_meter_end", "volume"), ("_constant", "pulse_rate")),
    *(("energy_meter_start", "energy"), ("energy_meter_end", "energy"), ("_power", "power"), ("_head", "length")),
)
BRACKETS = re.compile(r"[(\[【]((?:[^()\[\]【】]|\([^()]*\))*)[)\]】]")
PER_YEAR = re.compile(r"(?:/|·)(?:a|y|yr|year|年)$")


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("units.toml").read_text(encoding="utf-8"))


def fold(text: str) -> str:
    """Without the differences of case and of full-width forms."""
    return unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("⁄", "/")


def kind_of(column: str) -> str:
    return next((kind for ending, kind in _KIND_BY_ENDING if column.endswith(ending)), "count")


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
    name = canonical(unit)
    if column.startswith(("annual_", "irrigation_quota")):
        name = PER_YEAR.sub("", name)
    return _tables()["units"][kind_of(column)].get(name)


def is_unit(text: str) -> bool:
    name = PER_YEAR.sub("", canonical(text))
    return name != "1" and any(name in units for units in _tables()["units"].values())


def key(text: str) -> str:
    """Letters and digits alone."""
    return re.sub(r"[\W_]", "", fold(text))


def bracketed_unit(heading: str) -> str:
    return next(filter(is_unit, BRACKETS.findall(fold(heading))), "")
