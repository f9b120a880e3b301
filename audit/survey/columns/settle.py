"""Headings that say too little by themselves: of names, amounts, nameplates, weirs and pipes."""

import re
from dataclasses import replace

import numpy as np

from audit.core.wording import Message
from audit.physics.motors import STANDARD_SIZES_KW
from audit.survey.columns import families
from audit.survey.columns.uses import Use, Uses
from audit.survey.meaning.phrases import phrases
from audit.survey.meaning.qualifiers import AS_RATE, AS_YEARLY
from audit.survey.meaning.steps import CODED_STEPS, PERIOD_STEPS
from instruments.notation.units import canonical, factor, fold, key

_ENGINE_SIZES_KW = (4.4, 5.9, 8.8, 10.6, 12.1, 14.7, 16.2)
_SIZES_HP = (3, 5, 7.5, 10, 12, 12.5, 15, 20, 25, 30, 40, 50, 60, 75, 100, 125, 150, 200)
_RATED_VOLTS = (220, 230, 380, 400, 415, 460, 480, 660)
_SHARE_OF_STANDARD_SIZES = 0.8
_TOO_LOW_FOR_A_HEAD = 0.8  # of the pumping level
_PAIR = r"\d\s*[-~～/→至]+\s*\d"
# By the column of its heading, the steps that a figure within the heading may be.
_FIGURES_IN_HEADINGS = {
    "flow_time_h": ("tank_volume_m3",),
    "duration_h": ("tank_volume_m3", "meter_turns"),
    "meter_turns_time": ("meter_turns",),
    "fuel_time_h": ("fuel_l", "fuel_kg"),
    "meter_turns": ("meter_turns_time",),
    "weir_head_m": ("weir_angle_deg", "weir_width_m"),
    "jet_throw_m": ("jet_drop_m",),
}
# For each step, the column that needs it, and the sense of the sentence that may state it.
_FIGURES_IN_NOTES = {
    "jet_drop_m": ("jet_throw_m", "fall"),
    "weir_width_m": ("weir_head_m", "width"),
    "weir_angle_deg": ("weir_head_m", "v_notch"),
    "tank_volume_m3": ("flow_time_h", "tank"),
    "meter_constant": ("meter_turns", "constant"),
}
_METERS = {
    "water_meter": ("water_meter_pair_m3", "volume_m3"),
    "energy_meter": ("energy_meter_pair_kwh", "energy_kwh"),
    "hour_meter": (None, "duration_h"),
}


def identities(uses: Uses) -> None:
    """Columns that are known by their cells: of trials, of before and after, and of the wells' names."""
    for use in (
        use
        for use in uses.all
        if use.sample and not use.meaning.is_mapped and use.column in (None, "test_order", "trial_number")
    ):
        read = [phrases(text)[0] for text in use.sample[:20]]
        if all(each.trial and not each.unknown for each in read):
            use.take_as("trial_number")
        elif all(each.senses & {"before", "after"} and not each.unknown for each in read) and len(set(use.sample)) > 1:
            use.take_as("test_order")
    for use in uses.open("trial_number"):
        if use.says("irrigation", "yearly") or not _begins_at_one(use):
            use.take_as(None)  # how often, and not which time
    if any(uses.of("well_id")):
        return
    unknown = [
        use
        for use in uses.all
        if not use.column
        and (not use.meaning.is_aside or use.says("item") or (use.index == 0 and _are_numbered_names(use)))
        and not use.meaning.is_mapped
    ]
    named = [use for use in unknown if use.says("well", "unit", "pump") and use.says("identifier", "name")]
    first = [
        use for use in unknown if use.index < 3 and _are_names(use, uses) and (use.heading or uses.table.grid.across)
    ]
    if candidates := [use for use in named if use.sample and not use.unit] + first:
        candidates[0].take_as("well_id", "taken_as_well")


def _begins_at_one(use: Use) -> bool:
    read = phrases(use.sample[0])[-1] if use.sample else None
    return read is not None and (
        fold(use.sample[0]) in ("一", "i", "a", "甲") or (1 in (read.trial, read.index) and not read.unknown)
    )


def _are_numbered_names(use: Use) -> bool:
    return all(re.search(r"\d", text) and re.search(r"[^\W\d]", text) for text in use.sample)


def _are_names(use: Use, uses: Uses) -> bool:
    are_words = not any(re.fullmatch(r"[\d.,:/ -]+", text) for text in use.sample)
    may_repeat = use.says("well") or uses.has("trial_number", "test_order")
    is_whole = len(set(use.sample)) == len(uses.table.body.wells) or (may_repeat and bool(use.sample))
    return (
        are_words
        and is_whole
        and not use.unit
        and (use.index == 0 or use.says("well", "identifier", "name", "item") or _are_numbered_names(use))
    )


def figures_in_headings(uses: Uses) -> None:
    """The 200 L of "200L桶接满时间" holds for every row. A figure that is of no such use is a word left over."""
    for use in (use for use in uses.all if use.column):
        for figure in use.meaning.figures:
            steps = (step for step in _FIGURES_IN_HEADINGS.get(use.column or "", ()) if factor(figure.unit, step))
            if step := next(steps, None):
                uses.constants[step] = figure.value * (factor(figure.unit, step) or 1)
            elif use.column in (*families.FLOWS, *families.INPUTS) and not factor(figure.unit, "voltage_v"):
                use.ask("words_left_over", use.way(None), words=f"{figure.value:g} {figure.unit}")


def figures_in_notes(uses: Uses) -> None:
    """What a method lacks may stand anywhere in a sentence: 射程均在水流下落30厘米处量取."""
    clauses = [phrases(clause)[-1] for clause in uses.table.remarks.clauses]
    for step, (method, sense) in _FIGURES_IN_NOTES.items():
        figures = [
            each for clause in clauses if sense in clause.senses for each in clause.figures if factor(each.unit, step)
        ]
        if len(figures) == 1 and (use := uses.first(method)) and not uses.has(step):
            uses.constants[step] = figures[0].value * (factor(figures[0].unit, step) or 1)
            use.take_as(
                method,
                "with_figure_from_note",
                column=Message(f"columns.{step}"),
                value=f"{figures[0].value:g} {figures[0].unit}",
            )


def amounts(uses: Uses) -> None:
    _settle_unnamed_meter(uses)
    _water_meter_ratio_in_notes(uses)
    _settle_readings(uses)
    _settle_periods(uses)
    _settle_years(uses)
    for use in uses.open("tank_volume_m3"):
        if not use.says("fuel") and uses.has(*families.FUELS) and canonical(use.unit) == "ml":
            use.take_as("fuel_l")
        elif uses.has("flow_m3h") and not uses.has("flow_time_h"):
            use.take_as(None)  # a cistern
    is_timed = uses.has(*families.TIMES)
    for use in uses.open("flow_m3h"):
        may_be_counted = uses.has(*families.ENERGY_COUNTS, *families.FUEL_COUNTS) or not uses.has(
            "elapsed_h", "clock_time"
        )
        if not use.unit and is_timed and may_be_counted and "volume_m3" in use.meaning.also and use.says("volume"):
            use.ask("rate_or_amount", use.way("volume_m3"), is_exhaustive=True)
    if is_timed:
        return
    if "yearly" in uses.table.remarks.senses and not uses.has(*families.POWERS, "flow_m3h"):
        for use in uses.open("volume_m3", "energy_kwh", "fuel_kg", "fuel_l"):
            use.take_as(AS_YEARLY[use.column or ""], "taken_as_of_the_year")
    for use in uses.open("volume_m3"):
        # 出水量(方) beside a power, and no time: in speech, 方 is also 方 an hour.
        if (
            uses.has(*families.POWERS, *families.CURRENTS)
            and not uses.has("flow_m3h")
            and factor(use.unit, "volume_m3") == 1
        ):
            use.ask("rate_or_amount", use.way("volume_m3"))
            use.column, use.unit = AS_RATE["volume_m3"], "m3/h"


def _settle_unnamed_meter(uses: Uses) -> None:
    """起码 and 止码 are of whichever meter the sheet lacks."""
    has_water, has_input = uses.has(*families.FLOWS), uses.has(*families.INPUTS)
    for use in uses.open("bare_meter_start", "bare_meter_end"):
        meter = "energy" if has_water else "water"
        use.take_as(
            *((str(use.column).replace("bare", meter), "the_meter_that_lacks") if has_water != has_input else (None,))
        )


def _water_meter_ratio_in_notes(uses: Uses) -> None:
    """水表一个字是10方."""
    use = uses.first("water_meter_start", "water_meter_reading")
    if not use or uses.has("water_meter_ratio", "bare_ratio") or factor(use.unit or "m3", "volume_m3") != 1:
        return
    for clause in uses.table.remarks.clauses:
        found = re.search(
            r"(?:[×*xX乘]以?\s*|(?:字|格|单位)\D{0,3})(10+|0\.0*1)(?![\d.])\s*(?:方|m|立方|吨|倍|$)", clause
        )
        if found and "water_meter" in phrases(clause)[-1].senses:
            uses.constants["water_meter_ratio"] = float(found[1])
            use.take_as(
                use.column, "with_figure_from_note", column=Message("columns.water_meter_ratio"), value=found[1]
            )


def _settle_readings(uses: Uses) -> None:
    """Meter readings that are not said to be the first or the last."""
    for meter, (pair, amount) in _METERS.items():
        readings = [use for use in uses.open(f"{meter}_reading") if use.sample]
        ends = [use for use in uses.of(f"{meter}_start", f"{meter}_end") if use.sample]
        own = [*readings, *ends]
        if len(own) == 1 and pair and all(re.search(_PAIR, text) for text in own[0].sample):
            own[0].take_as(pair)
            own[0].meaning = replace(
                own[0].meaning, odd=tuple(each for each in own[0].meaning.odd if each not in "起止")
            )
        elif len(readings) == 2 and not ends:
            for use, which in zip(sorted(readings, key=lambda use: use.median), ("start", "end"), strict=True):
                use.take_as(f"{meter}_{which}", "smaller_is_start")
        elif len(readings) == 1 and len(ends) == 1:
            readings[0].take_as(f"{meter}_end" if ends[0].column == f"{meter}_start" else f"{meter}_start")
        elif readings and not is_one_well_in_rows(uses):
            for use in readings:
                _take_lone_reading(use, uses, amount, is_needless=bool(ends))


def _take_lone_reading(use: Use, uses: Uses, amount: str, is_needless: bool) -> None:
    others = {
        "volume_m3": ("flow_m3h", "volume_m3"),
        "energy_kwh": (*families.POWERS, "energy_kwh"),
        "duration_h": families.DURATIONS,
    }
    if is_needless or uses.has(*others[amount]):
        use.take_as(None, "lone_reading")
        return
    use.take_as(amount)
    if not use.says("cumulative"):
        use.ask("reading_or_amount", use.way(None))


def is_one_well_in_rows(uses: Uses) -> bool:
    """Whether wells have several rows each."""
    names, count = uses.first("well_id"), min(len(uses.table.body.wells), 500)
    return count > 1 and (not names or len(set(names.sample)) <= count / 2)


def _settle_periods(uses: Uses) -> None:
    """Amounts of a day, a month or a season go together only if they are of the same ones."""
    by_step = {step: {use.meaning.period for use in uses.of(step) if use.sample} for step in PERIOD_STEPS.values()}
    of_water = by_step["period_volume_m3"] or by_step["period_energy_kwh"]
    for use in uses.open(*PERIOD_STEPS.values()):
        if by_step[use.column or ""] != of_water and of_water:
            use.take_as(None, "other_period")
        use.joined_by = "parts"
    has_no_test = not uses.has(*families.FLOWS, *families.INPUTS)
    if of_water == {"daily"} and has_no_test and not by_step["period_hours"]:
        for use in (use for use in uses.open("duration_h") if use.median <= 24):
            use.take_as("period_hours")
    elif by_step["period_hours"] and not of_water and uses.has(*families.COUNTS) and not uses.has(*families.TIMES):
        for use in uses.open("period_hours"):
            use.take_as("duration_h")
            use.ask("same_period", use.way(None))


def _settle_years(uses: Uses) -> None:
    """Of several years' figures the latest serve, and water and energy must be of the same one."""

    def year(use: Use) -> float:
        return use.meaning.occasion[0] if use.meaning.occasion else -1 if use.says("last_year") else np.inf

    yearly = [use for use in uses.open(*AS_YEARLY.values()) if use.sample]
    if any(use.says("before", "after") for use in yearly):
        return
    of_water = {year(use) for use in yearly if use.column == "annual_volume_m3"}
    of_energy = {year(use) for use in yearly if use.column not in ("annual_volume_m3", "annual_hours")}
    for use in yearly:
        own = {year(other) for other in yearly if other.column == use.column}
        if year(use) != max(own & of_water & of_energy or own):
            use.take_as(None, "other_period")
        elif of_water and of_energy and not of_water & of_energy and use.column == "annual_volume_m3":
            use.ask("same_year", use.way(None))


def nameplates(uses: Uses) -> None:
    """功率 and 扬程 may be measured, or copied from the nameplate."""
    has_level = uses.has(*families.PUMPING_LEVELS, *families.LIFTS, "drawdown_m", "bare_level")
    is_said_measured = any(use.says("measured") for use in uses.of("flow_m3h", *families.CURRENTS))
    counted = (*families.POWERS, *families.ENERGY_COUNTS, *families.FUELS)
    is_register = False
    for use in uses.open("bare_power"):
        _settle_bare_power(use, uses)
        is_register |= use.column == "motor_rated_kw" and not (uses.has(*counted, "net_lift_m") or is_said_measured)
    rating = uses.first("motor_rated_kw")
    if rating and not is_said_measured and _are_rated_volts_and_amps(uses, rating):
        for use in uses.open("voltage_v", "current_a", "power_factor"):
            if is_register and not has_level:
                use.take_as(None, "nameplate_unused")
            elif use.column == "current_a":
                use.ask("nameplate_current", use.way(None))
    is_register &= not uses.has(*families.CURRENTS)
    has_lift = uses.has(*families.PUMPING_LEVELS, *families.LIFTS, "drawdown_m")
    for use in uses.open("bare_head"):
        if is_register or not uses.has(*families.FLOWS, *families.INPUTS, "period_hours"):
            use.take_as("rated_head_m", "taken_as_nameplate_head")
        elif has_lift or (uses.has("total_head_m") and not use.says("before", "after")):
            use.take_as(None, "which_head")
            level = uses.first("dynamic_level_m")
            if (
                level
                and 0 < use.median < level.median * _TOO_LOW_FOR_A_HEAD
                and not uses.has("outlet_pressure_kpa", "outlet_height_m")
            ):
                use.ask("head_below_level", use.way("delivery_head_m"))
        else:
            use.take_as("total_head_m", "taken_as_total_head")
    for use in uses.open("flow_m3h"):
        is_capacity = key(use.heading).startswith("capacity") and not uses.has(*families.INPUTS)
        if (is_register or is_capacity) and not use.says("measured") and not uses.has("rated_flow_m3h"):
            use.take_as("rated_flow_m3h", "taken_as_nameplate_flow")


def _settle_bare_power(use: Use, uses: Uses) -> None:
    is_of_a_machine = use.says("motor", "pump", "engine")
    if use.meaning.phase or use.meaning.index or use.meaning.trial:
        is_rating = False
    elif uses.has("motor_rated_kw"):
        is_rating = is_of_a_machine and (uses.has(*families.INPUTS) or are_ratings(use))
    else:
        is_a_size = is_of_a_machine or canonical(use.unit) in ("hp", "马力") or uses.has(*families.FUELS)
        has_other_input = uses.has("input_power_kw") or (is_a_size and uses.has(*families.INPUTS))
        is_rating = has_other_input or not uses.has(*families.FLOWS) or are_ratings(use)
    if is_rating:
        use.take_as("motor_rated_kw", "" if is_of_a_machine else "taken_as_nameplate")
        return
    use.take_as("input_power_kw", "" if use.meaning.phase else "taken_as_measured")
    if is_of_a_machine and factor(use.unit, "input_power_kw") not in (None, 1, 0.001):
        use.ask("measured_or_nameplate", use.way("motor_rated_kw"))  # horsepower is seldom measured


def are_ratings(use: Use) -> bool:
    """Motors come in standard sizes, and measurements seldom do."""
    sizes = _SIZES_HP if canonical(use.unit) in ("hp", "马力") else (*STANDARD_SIZES_KW, *_ENGINE_SIZES_KW)
    return bool(use.quantities) and np.isin(use.figures, sizes).mean() >= _SHARE_OF_STANDARD_SIZES


def _are_rated_volts_and_amps(uses: Uses, rating: Use) -> bool:
    """No supply holds exactly its nominal voltage, at every well, under the heading that the rating has too."""
    volts, amps, parts = uses.first("voltage_v"), uses.first("current_a"), uses.table.header.parts
    if not (volts and amps and np.isin(volts.figures, _RATED_VOLTS).all()):
        return False
    shares_a_group = len(parts[amps.index]) > 1 and parts[amps.index][0] == parts[rating.index][0]
    return (shares_a_group and not rating.says("nameplate")) or not uses.has(
        *families.PUMPING_LEVELS, *families.LIFTS, "drawdown_m"
    )


def weirs_and_pipes(uses: Uses) -> None:
    shapes = [code for sense, code in CODED_STEPS["weir_shape"].items() if uses.mentions(sense)]
    if uses.has("weir_head_m") and shapes and not uses.has("weir_shape"):
        uses.constants["weir_shape"] = shapes[0]
    for use in uses.open("bare_material"):
        use.take_as(
            *(("pipe_material",) if uses.has("pipe_diameter_mm", "pipe_length_m") else (None, "which_material"))
        )
    for use in uses.open("jet_drop_m"):
        if not uses.has("jet_throw_m"):
            use.take_as(None)
