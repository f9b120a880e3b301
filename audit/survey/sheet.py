"""One sheet to a survey for each of its tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from audit.core.failures import worded
from audit.core.table import COLUMNS, LABEL_COLUMNS, Flag, HeadingReading, SheetReading, Survey, numbers
from audit.core.wording import Message, first_few, topic
from audit.settings import Settings
from audit.survey.bills.labels import add_labels
from audit.survey.checks import rows as row_checks
from audit.survey.checks.caveats import flag_caveats
from audit.survey.checks.questions import Examination
from audit.survey.columns import families
from audit.survey.columns.choose import choose_uses
from audit.survey.columns.uses import Use, Uses
from audit.survey.layout.header import FIGURE
from audit.survey.layout.tables import Table, find_tables
from audit.survey.layout.unit_columns import with_units_in_cells
from audit.survey.meaning.cells import read_numbers
from audit.survey.meaning.headings import Headings
from audit.survey.meaning.meaning import STANDARD_UNIT
from audit.survey.meaning.steps import WORD_COLUMNS
from audit.survey.parsing import ADDITIVE
from audit.survey.tabulate import Tabulated, Tabulator
from instruments.notation.units import factor, printed
from instruments.tables.grid import NO_STORED_VALUE, Grid

_LEAST_FIGURES_OF_DATA = 3  # a sheet with fewer is a cover or a page of notes
_LEAST_ROWS_OF_A_LOG = 20
_MOST_LISTED = 30


def read_sheet(grid: Grid, headings: Headings, settings: Settings, remarks: Sequence[str] = ()) -> Iterator[Survey]:
    """One with no table gives a survey with no rows, which says so. `remarks` are the file's other notes."""
    tables = list(find_tables(grid, headings, remarks)) if grid.columns and len(grid.row_numbers) else []
    if not tables:
        yield _unread(grid)
    for table in tables:
        struck = row_checks.struck_rows(table)
        table.body.wells = (
            np.setdiff1d(table.body.wells, struck, assume_unique=True) if len(struck) else table.body.wells
        )
        uses = choose_uses(with_units_in_cells(table), headings)
        if _is_a_log(uses):
            yield _unread(table.grid, uses, Message("reading.a_loggers_table"))
        elif not any(map(_is_about_a_set, uses.all)):
            yield _unread(table.grid, uses)
        else:
            yield _read_table(uses, struck, settings)


def _is_about_a_set(use: Use) -> bool:
    is_a_stray_letter = use.heading.lower() in ("a", "v", "w", "l") and not use.meaning.is_mapped
    return use.column == "pump_model" or (use.column not in (None, *WORD_COLUMNS) and not is_a_stray_letter)


def holds_data(grid: Grid) -> bool:
    return (
        sum(int(column.matches(FIGURE + r"[^、\s]*$").sum()) for column in grid.part(0, 200).columns)
        >= _LEAST_FIGURES_OF_DATA
    )


def _unread(grid: Grid, uses: Uses | None = None, why: Message | None = None) -> Survey:
    first_rows = (" | ".join(filter(None, grid.row(row))) for row in range(min(5, len(grid.row_numbers))))
    is_lost = holds_data(grid) and len(grid.columns) > 1
    opening = max(first_rows, key=lambda row: row.count("|"), default="")[:200]
    why = why or (Message("reading.no_table", text=opening) if is_lost else Message("reading.only_words"))
    notes = (*map(worded, grid.notes), *([why] if grid.columns else []))
    headings = tuple(replace(each, column=None) for each in _heading_readings(uses)) if uses else ()
    reading = SheetReading(grid.file, grid.sheet, headings, notes, uses.table.layout if uses else "", is_lost=is_lost)
    return Survey(pd.DataFrame(), [], [reading])


def _is_a_log(uses: Uses) -> bool:
    """Many rows, each with its moment and no well, and not all that a test needs."""
    moments = uses.all[0].sample if uses.all else []
    is_timed = len(set(moments)) >= _LEAST_ROWS_OF_A_LOG and all(
        text.count(":") and text[:1].isdigit() for text in moments
    )
    is_a_test = (
        uses.has(*families.FLOWS) and uses.has(*families.INPUTS) and uses.has(*families.PUMPING_LEVELS, *families.LIFTS)
    )
    return is_timed and not uses.has("well_id") and not is_a_test


def _read_table(uses: Uses, struck: np.ndarray, settings: Settings) -> Survey:
    table = uses.table
    _drop_unlabelled_total(uses)
    tabulated = Examination(uses, Tabulator(uses, settings)).run()
    row_checks.note_free_discharge(uses, tabulated)
    of_fuels = row_checks.name_other_fuels(uses, tabulated)
    tests, flags = (
        tabulated.tests,
        [*tabulated.flags, *of_fuels, *flag_caveats(uses, tabulated), *row_checks.flag_rows(uses, tabulated)],
    )
    if "well_id" not in tests and "station_id" in tests and tests["station_id"].dropna().is_unique:
        tests["well_id"] = tests["station_id"]  # each station is given as one unit
    add_labels(uses, tests)
    reading = SheetReading(
        table.grid.file,
        table.grid.sheet,
        tuple(_heading_readings(uses)),
        (*map(worded, table.grid.notes), *_notes(uses, tabulated, struck)),
        table.layout,
        table.grid.across,
        workings=(
            *(note for note in tabulated.place_notes if note.key == "reading.filled_down"),
            *_workings(uses, tabulated),
        ),
        warnings=tuple(_warnings(table, struck)),
        sources=tabulated.sources,
    )
    flags += _contradictions(tests)
    kept = [name for name in tests if name in (*COLUMNS, *LABEL_COLUMNS, "source_row")]
    return Survey(tests[kept], [flag for flag in flags if len(flag.rows)], [reading])


def _contradictions(tests: pd.DataFrame) -> list[Flag]:
    pump, whole = numbers(tests, "stated_pump_efficiency_pct"), numbers(tests, "stated_efficiency_pct")
    rows = np.flatnonzero(whole > pump)
    return [
        Flag(
            "problems.pump_below_set",
            "doubtful",
            rows,
            "stated_efficiency_pct",
            {"pump": pump[rows], "whole": whole[rows]},
        )
    ]


def _drop_unlabelled_total(uses: Uses) -> None:
    """A last row with no name, whose figures are the sums of those above."""
    grid, body, names = uses.table.grid, uses.table.body, uses.first("well_id")
    if len(body.wells) < 3 or not names or grid.columns[names.index].filled()[body.wells[-1]]:
        return
    for use in (use for use in uses.all if ADDITIVE.match(use.column or "")):
        figures = read_numbers(grid.columns[use.index].take(body.wells), use.column or "", "", ".").values
        if (
            figures[-1] > 0
            and np.count_nonzero(figures[:-1] > 0) > 1
            and np.isclose(np.nansum(figures[:-1]), figures[-1], rtol=1e-3)
        ):
            body.totals, body.wells = np.append(body.totals, body.wells[-1]), body.wells[:-1]
            return


def _listing(wording: str, table: Table, positions: Sequence[int] | np.ndarray) -> Iterator[Message]:
    if len(rows := table.grid.row_numbers[np.asarray(positions, int)]):
        yield Message(f"reading.{wording}", rows=first_few(rows, _MOST_LISTED))


def _warnings(table: Table, struck: np.ndarray) -> Iterator[Message]:
    """Notes that the user must not miss."""
    yield from _listing("struck_rows", table, struck)
    if table.grid.hidden_rows and not table.is_form:
        wells = table.body.wells
        yield from _listing(
            "hidden_rows", table, wells[np.isin(table.grid.row_numbers[wells], list(table.grid.hidden_rows))]
        )


def _notes(uses: Uses, tabulated: Tabulated, struck: np.ndarray) -> Iterator[Message]:
    table = uses.table
    yield from tabulated.place_notes
    yield from _listing("total_rows", table, table.body.totals)
    yield from _listing("remark_rows", table, table.body.remarks)
    yield from _warnings(table, struck)
    yield from _workings(uses, tabulated)


def _workings(uses: Uses, tabulated: Tabulated) -> Iterator[Message]:
    """How figures were worked out, where the sheet does not give them outright."""
    names = dict.fromkeys(route.name for route in tabulated.taken if route.name)
    if not uses.has("outlet_pressure_kpa"):
        names.pop("geometric_lift", None)
    yield from (Message(f"routes.{name}") for name in names)
    is_multiplied = any("ct_ratio" in route.inputs for route in tabulated.taken)
    if is_multiplied != uses.has("ct_ratio"):
        yield Message("reading.no_ratio" if is_multiplied else "reading.ratio_unused")
    said = {
        "trials_in_rows": tabulated.has_trials_in_rows,
        "series": tabulated.has_series,
        "two_tests": len(tabulated.rows) > 1,
    }
    yield from (Message(f"reading.{name}") for name, holds in said.items() if holds)


def _heading_readings(uses: Uses) -> Iterator[HeadingReading]:
    table = uses.table
    for use in uses.all:
        samples = tuple(text[:40] for text in use.sample if text != NO_STORED_VALUE)[:3]
        if not (use.heading or samples):
            continue
        unit = "" if use.column is None or use.column in WORD_COLUMNS else printed(use.unit)
        if unit in ("", STANDARD_UNIT) or factor(unit, use.column or "") == 1:
            unit = topic("units").get(use.column or "", {}).get("en", unit.strip(STANDARD_UNIT))
        position = int(table.grid.column_numbers[use.index])
        note = use.note or (
            Message("reading.hidden_column")
            if use.column and position in table.grid.hidden_columns and not table.is_form
            else None
        )
        is_unknown = (
            not use.column
            and use.holds_figures
            and use.note in (Message("reading.unknown_heading"), use.question and use.question.why)
        )
        yield HeadingReading(
            use.heading,
            position,
            use.column,
            unit,
            note,
            samples,
            table.cells.get(use.index, ""),
            use.order,
            is_unknown,
        )
