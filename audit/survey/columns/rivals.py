"""Several headings for one column: two tests, several trials, three phases, or rivals."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable

from audit.core.wording import Message
from audit.survey.columns import families
from audit.survey.columns.settle import are_ratings
from audit.survey.columns.uses import Use, Uses
from audit.survey.meaning.steps import WORD_COLUMNS, decides_verdict, is_decisive

_PHASE_COUNT = 3
_SUMMED = ("input_power_kw", "secondary_power_kw", "apparent_power_kva", "reactive_power_kvar")
_ANGLE_PARTS = {r"秒|\bsec|″": 1 / 3600, r"分|\bmin|′": 1 / 60}  # in degrees
_BEFORE, _AFTER = (0, 1), (0, 2)


def settle_rivals(uses: Uses) -> None:
    _keep_the_chosen(uses)
    active = [use for use in uses.all if use.column]
    _settle_occasions(active)
    for group in _grouped(active, lambda use: (use.column, use.order, use.meaning.phase)):
        _settle_trials(group, active)
    for group in _grouped(active, lambda use: (use.column, use.order, use.trial)):
        if group[0].column == "wattmeter_power_kw":
            _join(group, "sum")
        elif group[0].column in ("longitude", "latitude") and (parts := _angle_parts(group)):
            for use, degrees in zip(group, parts, strict=True):
                use.scale, use.joined_by, use.note = degrees, "sum", Message("reading.angle_parts")
        elif all(use.joined_by == "parts" for use in group):
            continue
        elif all(use.meaning.phase for use in group if use.sample) and any(use.meaning.phase for use in group):
            _settle_phases([use for use in group if use.meaning.phase])
        elif len(group) > 1:
            _choose_among(group)


def _angle_parts(group: list[Use]) -> list[float]:
    """The degrees in one unit of each, where they are columns of degrees, minutes and perhaps seconds."""
    parts = [
        next((degrees for word, degrees in _ANGLE_PARTS.items() if re.search(word, use.heading, re.IGNORECASE)), 1.0)
        for use in group
    ]
    return parts if parts in ([1, 1 / 60], [1, 1 / 60, 1 / 3600]) else []


def _keep_the_chosen(uses: Uses) -> None:
    """To map one of several trials or tests that need no mapping is to choose it."""
    for chosen in (use for use in uses.all if use.meaning.is_chosen and not use.meaning.phase):
        if chosen.meaning.trial or chosen.meaning.occasion:
            for use in uses.open(chosen.column or ""):
                use.take_as(None, "other_heading_used", heading=chosen.heading)


def _grouped(uses: Iterable[Use], by: Callable[[Use], Hashable]) -> list[list[Use]]:
    groups = defaultdict(list)
    for use in uses:
        groups[by(use)].append(use)
    return list(groups.values())


def _settle_occasions(active: list[Use]) -> None:
    """Before and after, or spring and autumn, on one row are two tests."""
    measured = [use for use in active if decides_verdict(use.column or "")]
    occasions = {use.index: use.meaning.occasion for use in active if use.meaning.occasion}
    said = {occasions[use.index] for use in measured if use.index in occasions}
    if len(said) == 1:
        # A heading with no such word, beside its twin that has one, is of the other test.
        twinned = {use.column for use in active if occasions.get(use.index) in said}
        twins = [use for use in active if use.column in twinned and use.index not in occasions]
        if any(use in measured for use in twins):
            other = _AFTER if said == {_BEFORE} else (0, 0)
            occasions |= {use.index: other for use in twins}
            if said == {_AFTER} and any(use.says("present") for use in twins):
                later = next(use for use in measured if use.meaning.occasion)
                later.ask("measured_or_expected", later.way(None))
            said.add(other)
        elif said <= {_BEFORE, _AFTER}:
            _question_lone_occasion(measured)
    if len(said) > 1:
        orders = {occasion: place for place, occasion in enumerate(sorted(said), 1)}
        for use in active:
            use.order = orders.get(occasions.get(use.index))  # type: ignore[arg-type]


def _question_lone_occasion(measured: list[Use]) -> None:
    """改造后出口压力, beside a flow and a power that may be of before."""
    if any(not use.meaning.occasion for use in measured if use.column in (*families.FLOWS, *families.INPUTS)):
        for use in (use for use in measured if use.meaning.occasion and not use.meaning.is_mapped):
            use.ask("of_this_test", use.way(None))


def _settle_trials(group: list[Use], active: list[Use]) -> None:
    numbered = [use for use in group if use.meaning.index and not use.says("identifier")]
    are_trials = len({use.meaning.index for use in numbered}) == len(numbered) > 1
    for use in group:
        if use.column not in (*WORD_COLUMNS, "wattmeter_power_kw"):
            use.trial = use.meaning.trial or (use.meaning.index if are_trials and use in numbered else 0)
        if use.trial and len(group) > 1:
            use.note = Message("reading.trials_averaged")
    is_alone = not any(use.meaning.index for use in active if use.column != group[0].column)
    if are_trials and group[0].column == "input_power_kw" and is_alone:
        first = numbered[0]
        first.ask("trials_or_sum", first.way(None), is_exhaustive=True)
        if first.question:
            first.question.alternatives = [tuple(use.way("wattmeter_power_kw") for use in numbered)]


def _join(group: list[Use], how: str) -> None:
    for use in group:
        use.joined_by = "sum" if how == "sum" else "mean"
        use.note = use.note if how == "mean" and use.note else Message(f"reading.phases_{how}")


def _settle_phases(group: list[Use]) -> None:
    if group[0].column not in _SUMMED:
        if len(group) > 1:
            _join(group, "mean")
        return
    _join(group, "sum")
    if len(group) != _PHASE_COUNT and not any(use.meaning.is_mapped for use in group):
        as_they_are = tuple(use.way(use.column) for use in group)
        for use in group:
            use.scale *= _PHASE_COUNT / len(group)
        group[0].ask("phases_missing", group[0].way(None), count=len(group))
        if group[0].question:
            group[0].question.alternatives = [as_they_are]


def _standing(use: Use) -> tuple[object, ...]:
    meaning = use.meaning
    is_a_full_name = use.column == "well_id" and use.says("well", "pump", "unit", "set")
    return (
        meaning.is_mapped,
        bool(use.sample),
        not meaning.left_over,
        not meaning.phase,
        meaning.is_standard or use.says("measured", "steady"),
        meaning.column == use.column,  # and not only taken for it
        use.column == "outlet_pressure_kpa" and use.says("outlet", "wellhead"),
        is_a_full_name and use.says("identifier"),
        is_a_full_name,
        not use.says("name"),
        not use.says("start"),  # the end of a test is the settled part
        meaning.occasion or (0, 0),
    )


def _choose_among(group: list[Use]) -> None:
    """The plainest statement wins. One that is as plain fills its blanks, and is asked about where it differs."""
    winner = max(group, key=_standing)
    for use in (use for use in group if use is not winner):
        is_as_good = _standing(use) == _standing(winner) or (bool(use.meaning.unknown) and not winner.meaning.is_mapped)
        if (
            use.column == "outlet_pressure_kpa"
            and winner.says("outlet", "wellhead")
            and not use.says("outlet", "wellhead")
        ):
            is_as_good = False  # further down the line
        if use.column == "input_power_kw" and are_ratings(use) and not are_ratings(winner):
            is_as_good = False  # the size of a starter or a drive
        if is_as_good and use.holds_figures and is_decisive(use.column or ""):
            winner.ask("two_headings", use.way(use.column), other=use.heading)
        if is_as_good and decides_verdict(use.column or "") and not use.meaning.unknown:
            use.note = Message("reading.fills_blanks", heading=winner.heading)
        else:
            use.take_as(None, "other_heading_used", heading=winner.heading)
