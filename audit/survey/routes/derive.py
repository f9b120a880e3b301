"""Work through the routes, and keep account of what each figure came from."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from audit.core.arrays import either, known
from audit.core.notes import Notes
from audit.core.wording import Message
from audit.survey.columns import families
from audit.survey.routes.route import Route
from audit.survey.routes.table import ROUTES

_READINGS_AGREE, _ROUTES_AGREE = 0.02, 0.05
_COUNTERS = {
    "water_meter_end": "water_meter_start",
    "energy_meter_end": "energy_meter_start",
    "hour_meter_end": "hour_meter_start",
}
_NOON_H = 12


@dataclass
class Derived:
    notes: Notes = field(default_factory=Notes)
    taken: list[Route] = field(default_factory=list)
    sources: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by column, what it was worked out from
    # Routes that a row began and could not finish: with the input that is lacking, and those rows.
    unfinished: list[tuple[Route, str, np.ndarray]] = field(default_factory=list)


def derive(columns: dict[str, Any], count: int, diesel_kg_l: float) -> Derived:
    """Adds to `columns`, and leaves their arrays as they are."""
    derived = Derived()
    _check_inputs(columns, derived.notes)
    own_inputs = [
        known(columns[name])
        for name in (*families.POWERS, *families.ENERGY_COUNTS, *families.FUELS, "power_factor")
        if name in columns
    ]
    always = {"diesel_kg_l": diesel_kg_l, "has_input": np.any(own_inputs, axis=0) if own_inputs else False}
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for route in ROUTES:
            if next(iter(route.inputs)) in columns:
                _follow(route, columns, always, count, derived)
    return derived


def _follow(route: Route, columns: dict[str, Any], always: dict[str, Any], count: int, derived: Derived) -> None:
    blank = np.full(count, np.nan)
    given = {name: columns.get(name, always.get(name, blank)) for name in route.inputs}
    inputs = {
        name: given[name] if default is None else either(given[name], default) for name, default in route.inputs.items()
    }
    worked_out = np.asarray(route.formula(**inputs), float)
    first, *needed = (name for name, default in route.inputs.items() if default is None and name not in always)
    for name in needed:
        derived.unfinished.append((route, name, known(given[first]) & np.isnan(given[name])))
    if not known(worked_out).any():
        return

    stated = columns.get(route.gives, blank)
    is_used = known(worked_out) & (np.isnan(stated) | (route.beside_stated == "route wins"))
    _compare(route, stated, worked_out, derived.notes)
    columns[route.gives] = np.where(is_used, worked_out, stated)
    for name in (name for name in route.uses_up if name in columns):
        columns[name] = np.where(known(worked_out), np.nan, columns[name])
    for ratio in (name for name in route.inputs if name.endswith("_ratio") and name in columns):
        is_lacking = is_used & np.isnan(columns[ratio]) & (columns[ratio] > 1).any()
        derived.notes.flag("problems.blank_ratio", "doubtful", is_lacking, ratio)
    if is_used.any():
        origins = [origin for name in route.inputs for origin in (name, *derived.sources.get(name, ()))]
        derived.sources[route.gives] = (*derived.sources.get(route.gives, ()), *origins)
        derived.taken.append(route)
    if route.is_rough:
        derived.notes.flag("problems.rough_route", "doubtful", is_used, first, route=Message(f"routes.{route.name}"))


def _compare(route: Route, stated: np.ndarray, worked_out: np.ndarray, notes: Notes) -> None:
    difference = np.abs(stated - worked_out) / np.abs(worked_out)
    if route.beside_stated == "route wins":
        notes.flag(
            "problems.readings_disagree",
            "doubtful",
            difference > _READINGS_AGREE,
            route.gives,
            stated=stated,
            worked_out=worked_out,
        )
    elif route.beside_stated == "stated wins" and route.name:
        by = Message(f"routes.{route.name}")
        notes.flag(
            "problems.route_differs",
            "doubtful",
            difference > _ROUTES_AGREE,
            route.gives,
            used=stated,
            other=worked_out,
            route=by,
        )


def _check_inputs(columns: dict[str, Any], notes: Notes) -> None:
    for end, start in _COUNTERS.items():
        if end in columns and start in columns:
            notes.flag("problems.meter_backwards", "invalid", columns[end] < columns[start], end)
    if "start_time" in columns and "end_time" in columns:
        start, end = columns["start_time"], columns["end_time"]
        notes.flag(
            "problems.twelve_hour_clock", "doubtful", (end < start) & (start < _NOON_H + 1) & (end >= 1), "end_time"
        )
