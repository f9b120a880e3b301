"""From the headings of a table to the use of each column, one matter after another."""

import re

import numpy as np

from audit.core.table import CHOICE_COLUMNS, NUMBER_COLUMNS
from audit.core.wording import Message
from audit.survey.columns import electric, levels, rivals, settle, timing, units, unknown
from audit.survey.columns.uses import Use, Uses
from audit.survey.layout.tables import Table
from audit.survey.meaning.headings import Headings
from audit.survey.meaning.steps import CODED_STEPS, WORD_COLUMNS, is_decisive
from audit.survey.meaning.values import choice_in, parse_code
from instruments.notation.figures import is_blank
from instruments.notation.units import is_unit, printed
from instruments.tables.grid import NO_STORED_VALUE

_SAMPLED_CELLS = 500


def choose_uses(table: Table, headings: Headings) -> Uses:
    uses = Uses(table, [_first_use(table, index, headings) for index in range(len(table.header.parts))])
    for use in uses.all:
        _check_choices(use)
    settle.identities(uses)
    settle.figures_in_headings(uses)
    settle.figures_in_notes(uses)
    timing.settle_times(uses)
    settle.amounts(uses)
    settle.nameplates(uses)
    settle.weirs_and_pipes(uses)
    levels.settle_levels(uses)
    electric.settle_electric(uses)
    timing.settle_durations(uses)
    units.settle_units(uses)
    rivals.settle_rivals(uses)
    unknown.question_the_rest(uses)
    return uses


def _first_use(table: Table, index: int, headings: Headings) -> Use:
    """As its heading has it, with the unit that its cells or a note give where the heading has none."""
    cells = table.grid.columns[index]
    positions = table.body.wells[cells.filled()[table.body.wells]][:_SAMPLED_CELLS]
    sample = [text for text in cells.text.take(positions).to_pylist() if not is_blank(text) and text != NO_STORED_VALUE]
    use = Use(index, table.header.name(index), table.meaning(index, headings), sample)
    if not use.meaning.unit and not use.meaning.is_aside and use.meaning.column not in WORD_COLUMNS:
        typed = [each.unit for each in use.quantities if each.unit and is_unit(each.unit)]
        typed = [] if any(re.search(r"\d:\d", text) for text in sample) else typed
        shown = units.distinct(typed) or table.remarks.units_for(use.meaning)
        with_unit = table.meaning(index, headings, shown[0]) if shown else use.meaning
        if (
            with_unit.unit
            and (with_unit.column or not use.meaning.column)
            and len(with_unit.odd) <= len(use.meaning.odd)
        ):
            use.meaning = with_unit
            if len(typed) < np.count_nonzero(use.figures):
                use.note = Message("reading.unit_from_elsewhere", unit=printed(shown[0]))
                ways = (use.way(with_unit.column, unit) for unit in shown[1:])
                if len(shown) > 1:
                    use.ask("which_unit", *ways)
    use.column, use.unit, use.scale = use.meaning.column, use.meaning.unit, use.meaning.scale
    use.note = use.meaning.note or use.note
    if use.meaning.is_mapped and not use.column:
        use.note = Message("reading.ignored_by_user")
    elif use.column and use.column not in WORD_COLUMNS and index in table.header.guessed:
        use.note = use.note or Message("reading.upper_heading_guessed")
    elif use.column and use.column not in WORD_COLUMNS and index in table.cells and not table.is_form:
        use.note = Message("reading.for_every_well", value=sample[0] if sample else "")
    return use


def _check_choices(use: Use) -> None:
    """A column of choices has at least one that is known."""
    if use.meaning.is_mapped or not use.sample:
        return
    if use.column in ("pump_type", "supply_phases", "fuel_kg_h") and any(
        choice_in(text, "energy_source") for text in use.sample
    ):
        use.column = "energy_source"  # under 类型, 电源 or Fuel
    elif use.column in CHOICE_COLUMNS and not any(choice_in(text, use.column) for text in use.sample):
        is_a_size = use.column == "energy_source" and use.holds_figures
        use.take_as(*(("motor_rated_kw",) if is_a_size else (None, "no_known_choice")))
    elif use.column in CODED_STEPS and not any(_is_coded(text, use.column) for text in use.sample):
        use.take_as(None, "no_known_choice")
    elif (
        use.column in NUMBER_COLUMNS
        and not is_decisive(use.column)
        and all(text[:1].isalpha() and text.isascii() for text in use.sample)
        and not use.quantities
    ):
        use.column = None  # "Bore" over the wells' names


def _is_coded(text: str, step: str) -> bool:
    try:
        return parse_code(text, step).value in CODED_STEPS[step].values()
    except ValueError:
        return False
