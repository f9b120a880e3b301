"""Which field of a test's set-up is at fault, where it is not named after the rig's own keys."""

import re
from collections.abc import Mapping
from typing import Any

from audit.core.tomlfile import Fault
from audit.core.wording import InputError
from audit.web.refusals import dotted, faults_of

_OF_AN_INSTRUMENT = {
    "instruments.bad_address": ("address",),
    "instruments.needs_range": ("quantity", "range"),
    "instruments.needs_unit": ("unit",),
    "instruments.unknown_device": ("device",),
}


def to_blame(tables: Mapping[str, Any], fault: Fault) -> list[str]:
    match fault.keys:
        case ("pumps", name, key, *_):
            return [f"pumps.{list(tables['pumps']).index(name)}.{key}"]
        case ("instruments", int(at), "profile", *keys):
            return [f"instruments.{at}.own.{_of_own_meter(tables['instruments'][at]['profile'], keys, fault)}"]
    return [f"{dotted(fault)}.{key}" for key in _OF_AN_INSTRUMENT.get(fault.cause.key, ())]


def of_readings(refusal: InputError, first: int, typed: list[str]) -> tuple[str, ...]:
    """Beside the log. The fields `typed` became the measurements by hand from the `first` on, and share one time."""
    rows = (fault.keys[1:] for fault in faults_of(refusal) if fault.keys[:1] == ("hand",))
    return tuple("time" if "time" in keys else typed[int(at) - first] for at, *keys in rows if int(at) >= first)


def _of_own_meter(profile: Any, keys: list[Any], fault: Fault) -> str:
    """The form has a row for each quantity, whose formula begins with the name of its register."""
    quantities = profile.get("quantities", {}) if isinstance(profile, dict) else {}
    values = fault.cause.values
    for at, (quantity, formula) in enumerate(quantities.items()):
        if keys[:2] == ["registers", re.split(r"\W", formula)[0]]:
            return f"rows.{at}.{keys[-1]}"
        if formula == values.get("formula"):
            return f"rows.{at}.scale"
        if fault.cause.key == "instruments.unknown_quantity" and quantity == values["name"]:
            return f"rows.{at}.quantity"
    return keys[0] if keys[:1] in (["function"], ["word_order"]) else "rows.0.quantity"
