"""Water levels: at rest or pumping, depth or elevation, and which way is down."""

import re
from dataclasses import replace

import numpy as np

from audit.core.wording import Message
from audit.survey.columns import families
from audit.survey.columns.settle import is_one_well_in_rows
from audit.survey.columns.uses import Question, Use, Uses

_AS_ELEVATION = {"static_level_m": "static_elevation_m", "dynamic_level_m": "dynamic_elevation_m"}
_TWO_LEVELS = re.compile(r"\d\s*(?:米|m)?\s*(?:/|、|[;；，]?\s*动)\D*\d")
_DEEPEST_USUAL_M = 300
_DOWNWARDS = ("static_level_m", "dynamic_level_m", "both_levels_m", "drawdown_m")


def settle_levels(uses: Uses) -> None:
    for use in uses.open("bare_level", "bare_elevation"):
        _settle_bare_level(use, uses)
    for use in uses.open("bare_level", "bare_elevation"):
        use.take_as(None)
    _settle_lone_pool(uses)
    _settle_depth_or_elevation(uses)
    _settle_signs(uses)
    height, wellhead = uses.first("outlet_height_m"), uses.first("wellhead_elevation_m")
    if (
        height
        and wellhead
        and height.says("ground")
        and uses.has("ground_elevation_m")
        and not wellhead.meaning.is_mapped
    ):
        wellhead.take_as(None, "ground_is_datum")
    for use in uses.of(*_AS_ELEVATION):
        if use.meaning.is_mapped and use.says("elevation") and not use.says("depth"):
            use.ask("mapped_elevation", use.way(_AS_ELEVATION[use.column or ""]))
    _settle_lift_below_level(uses)
    _question_stated_lift(uses)


def _settle_bare_level(use: Use, uses: Uses) -> None:
    static, dynamic = _AS_ELEVATION.values() if use.column == "bare_elevation" else _AS_ELEVATION
    is_a_test = uses.has(*families.FLOWS) and uses.has(*families.INPUTS)
    if use.sample and all(_TWO_LEVELS.search(text) for text in use.sample):
        use.take_as("both_levels_m")
    elif use.meaning.left_over and uses.has(*families.PUMPING_LEVELS, *families.LIFTS):
        use.take_as(None)
    elif uses.has(*families.PUMPING_LEVELS, *families.LIFTS):
        use.take_as(None if uses.has(*_AS_ELEVATION.values(), static) or is_a_test else static, "which_level")
    elif not is_a_test:
        use.take_as(static, "taken_as_static")
    elif uses.has("static_level_m", "static_elevation_m") or (
        uses.has(*families.TIMES, "test_date") and is_one_well_in_rows(uses)
    ):
        use.take_as(dynamic, "taken_as_pumping")
    elif any(re.search("瞬时|实时|instant", flow.heading.lower()) for flow in uses.of("flow_m3h")):
        use.take_as(dynamic, "taken_as_pumping")  # a monitor reads both at one moment
    elif uses.has("drawdown_m"):
        use.take_as(static, "taken_as_static")
        use.ask("static_or_pumping", use.way(dynamic))
    else:
        use.take_as(dynamic, "taken_as_pumping")
        use.ask("static_or_pumping", use.way(static))


def _settle_lone_pool(uses: Uses) -> None:
    """A well draws from no pool, so a pool's inlet is where its own pipe ends."""
    if uses.has("dynamic_level_m", "dynamic_elevation_m") and not uses.has("outlet_pool_level_m", "outlet_elevation_m"):
        for use in uses.open("inlet_pool_level_m"):
            use.take_as("outlet_elevation_m")
            if not use.says("pipe") and "口" not in use.heading:
                use.ask("not_understood", use.way(None))
            use.meaning = replace(use.meaning, odd=())


def _settle_depth_or_elevation(uses: Uses) -> None:
    """Beside the ground's elevation, a level that is not said to be a depth may be an elevation too."""
    for use in uses.open("both_levels_m"):
        pairs = [
            found.groups() for text in use.sample if (found := re.match(r"(\d+\.?\d*)[^\d.]+(\d+\.?\d*)\D*$", text))
        ]
        is_rest_first = bool(re.search("(?i)静.*动|static.*(dyn|pump)", use.heading))
        if is_rest_first and pairs and all(float(rest) > float(pumping) for rest, pumping in pairs):
            use.ask("depth_or_elevation", use.way(None))  # pumping would have raised the water
    datum = uses.first(*families.DATUMS, "outlet_elevation_m", "outlet_pool_level_m")
    levels = [use for use in uses.open(*_AS_ELEVATION) if use.sample and not use.says("depth", "distance")]
    said = uses.table.remarks.senses & {"elevation", "depth"}
    if not levels or not (datum or said == {"elevation"}):
        return
    medians = {use.column: use.median for use in levels}
    if len(medians) == 2 and min(medians.values()) > 0:
        are_elevations = medians["dynamic_level_m"] < medians["static_level_m"]  # pumping lowers the water
    elif datum and not 0 < datum.median - levels[0].median < _DEEPEST_USUAL_M:
        are_elevations = False
    elif levels[0].median > _DEEPEST_USUAL_M or uses.has(*_AS_ELEVATION.values()):
        are_elevations = True
    else:
        ways = tuple(use.way(_AS_ELEVATION[use.column or ""]) for use in levels)
        levels[-1].question = levels[-1].question or Question(
            Message("questions.depth_or_elevation"), [ways], is_exhaustive=bool(datum)
        )
        return
    for use in levels if are_elevations else ():
        use.take_as(_AS_ELEVATION[use.column or ""], "taken_as_elevation")


def _settle_signs(uses: Uses) -> None:
    for use in uses.open(*_DOWNWARDS, "inlet_vacuum_kpa", "suction_lift_m"):
        is_negative = np.array([text.startswith(("-", "−", "－")) for text in use.sample if re.search("[1-9]", text)])
        if not is_negative.any():
            continue
        if use.column == "suction_lift_m":
            use.ask("negative_suction", use.way(use.column, scale=-1))
        elif is_negative.all():
            use.scale = -use.scale
            use.note = Message("reading.negative_downwards")


def _settle_lift_below_level(uses: Uses) -> None:
    """地形高差 of 8 m, beside a pumping level of 38 m."""
    level = uses.first("dynamic_level_m")
    for use in uses.open("geometric_lift_m"):
        if level and use.unit == level.unit and use.median < level.median / 2 and not uses.has("outlet_height_m"):
            use.take_as("outlet_height_m")
            use.ask("below_level", use.way(None))


def _question_stated_lift(uses: Uses) -> None:
    """净扬程 includes the outlet's pressure for us, but for many who write it, it does not."""
    lift, pressure = uses.first("net_lift_m"), uses.first("outlet_pressure_kpa")
    if lift and pressure and lift in uses.open("net_lift_m") and not uses.has("inlet_pressure_kpa", "inlet_vacuum_kpa"):
        lift.ask("lift_with_pressure", lift.way("geometric_lift_m"), is_exhaustive=True)
