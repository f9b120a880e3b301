"""A sheet to its tables. A form for one well is a table of one row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from audit.survey.layout.body import TOTAL, Body, find_body
from audit.survey.layout.forms import Cell, Field, Harvest, Harvester
from audit.survey.layout.header import SEARCHED_ROWS, Header, find_header, is_label, recognised
from audit.survey.meaning.headings import Headings
from audit.survey.meaning.meaning import Meaning
from audit.survey.meaning.remarks import Remarks, named_values
from audit.survey.meaning.steps import WORD_COLUMNS
from audit.survey.meaning.values import is_quantity
from instruments.notation.units import BRACKETS, fold
from instruments.tables.grid import TEXT, Cells, Grid, column_letters

_MOST_ROWS_ACROSS, _MOST_ROWS_OF_FORMS, _MOST_ROWS_AROUND = 300, 20_000, 60
_LEAST_FIGURES_IN_A_FORM = 3
_FIRST_PARTICULAR = 20_001  # their positions lie beyond the columns of any sheet


@dataclass
class Table:
    grid: Grid
    header: Header
    body: Body
    remarks: Remarks
    layout: str
    cells: dict[int, str] = field(default_factory=dict)  # by column, the one cell that gives its value to every row
    is_form: bool = False

    def meaning(self, index: int, headings: Headings, unit: str = "") -> Meaning:
        position, parts = self.grid.column_numbers[index], self.header.parts[index]
        letters = "" if self.grid.across or index in self.cells else column_letters(position)
        corrected = headings.layouts.get(self.layout, {}).get(str(position))
        meaning = headings.meaning(_with_phase(self.header.parts, index), letters, corrected, unit)
        if parts and not meaning.is_mapped and (legend := self.remarks.legend_for(BRACKETS.sub("", fold(parts[0])))):
            explained = headings.meaning((legend, *parts[1:]), unit=unit or meaning.unit)
            return explained if explained.is_clear and explained.column else meaning
        return meaning


def _with_phase(parts: Sequence[tuple[str, ...]], index: int) -> tuple[str, ...]:
    """A, B and C side by side are phases, though A and Pa alone are units."""
    last = "".join(
        own[-1][-1].upper() if len(own) > 1 and re.fullmatch("(?i)[pui]?.", own[-1]) else "." for own in parts
    )
    starts = (
        start
        for start in range(max(index - 2, 0), index + 1)
        if last[start : start + 3] in ("ABC", "UVW", "RYB", "RST")
    )
    return next(((*parts[index][:-1], "ABC"[index - start] + "相") for start in starts), parts[index])


def find_tables(grid: Grid, headings: Headings, remarks: Sequence[str] = ()) -> Iterator[Table]:
    """`remarks` are what other sheets of the file say."""
    opening = Harvester(grid, headings).harvest(range(min(len(grid.row_numbers), SEARCHED_ROWS)))
    if _is_form(opening, grid, headings) and len(grid.row_numbers) <= _MOST_ROWS_OF_FORMS:
        yield from _forms(grid, headings, remarks)
        return
    grid = _upright(grid, headings)
    first, *others = _side_by_side(grid, headings)
    for table in _one_under_another(first, headings, remarks):
        remarks = table.remarks.texts if others else remarks
        yield table
    for block in others:
        yield from _one_under_another(replace(block, notes=[]), headings, remarks)


def _side_by_side(grid: Grid, headings: Headings) -> list[Grid]:
    """To save paper, the same headings may stand twice along a row, over other wells."""
    header = find_header(grid, headings)
    names = [parts[-1:] for parts in header.parts] if header else []
    first = next((at for at, name in enumerate(names) if headings.meaning(name).column == "well_id"), None)
    if not header or first is None:
        return [grid]
    starts = [at for at in range(first, len(names)) if names[at : at + 3] == names[first : first + 3]]
    wells = {str(grid.columns[at].text[header.rows.stop : header.rows.stop + 1].to_pylist()) for at in starts}
    if len(wells) < max(len(starts), 2):
        return [grid]
    cuts = [0, *(at - sum(map(bool, names[:first])) for at in starts[1:]), len(names)]
    return [
        replace(grid, columns=grid.columns[left:right], column_numbers=grid.column_numbers[left:right], separator="")
        for left, right in pairwise(cuts)
    ]


def _one_under_another(grid: Grid, headings: Headings, remarks: Sequence[str]) -> Iterator[Table]:
    while header := find_header(grid, headings):
        table = Table(grid, header, Body(np.array([], int)), Remarks(remarks), header.layout)
        meanings = [table.meaning(index, headings) for index in range(len(header.parts))]
        if not (used := {index: each.column for index, each in enumerate(meanings) if each.column}):
            table.body.wells = np.arange(header.rows.stop, len(grid.row_numbers))
            yield table
            return
        table.body = find_body(grid, header, used, headings)
        end = _end_of(table)
        yield _with_what_stands_around(table, end, set(used.values()), headings)
        if table.body.next_table is None:
            return
        grid = replace(grid.part(end), notes=[])


def _figure_columns(fields: Sequence[Field], headings: Headings) -> set[str | None]:
    columns = {headings.meaning(each.parts).column for each in fields if is_quantity(each.cell.text)}
    return columns - {None, *WORD_COLUMNS}


def _has_wells_across(found: Harvest, grid: Grid, headings: Headings) -> bool:
    """Several values to a label are wells, unless only one well is named."""
    if not found.rows_across:
        return False
    names = [each for each in found.fields if headings.meaning(each.parts[-1:]).column == "well_id"]
    row = grid.row(names[0].cell.row) if names else []
    if any(re.search(TOTAL, text) for text in row):
        return True
    if len(found.rows_across) < 2:
        return False
    return not names or all(row[column] and not is_label(row[column], headings) for column in found.rows_across[-1])


def _is_form(found: Harvest, grid: Grid, headings: Headings) -> bool:
    if found.has_table or _has_wells_across(found, grid, headings):
        return False
    wide = [block for block in found.blocks if len(_figure_columns(block, headings)) > 1]
    if wide:
        named = [block for block in wide if any(headings.meaning(each.parts).column == "well_id" for each in block)]
        return len(found.blocks) > 1 and len(named) < len(wide)
    return len(_figure_columns(found.fields, headings)) >= _LEAST_FIGURES_IN_A_FORM


def _forms(grid: Grid, headings: Headings, remarks: Sequence[str]) -> Iterator[Table]:
    """Several may stand one under another: each begins where its first label comes again."""
    found = Harvester(grid, headings).harvest(range(len(grid.row_numbers)))
    fields = [
        each
        for each in found.fields
        if not each.is_inline or headings.meaning(each.parts).is_clear or is_quantity(each.cell.text)
    ]
    names = [each.parts[-1] for each in fields]
    opener = next((name for name in names if names.count(name) == names.count(_naming_label(fields, headings))), None)
    records: list[list[Field]] = [[]]
    for each in fields:
        if each.parts[-1] == opener and any(
            other.parts[-1] == opener and other.cell.row != each.cell.row for other in records[-1]
        ):
            records.append([])
        records[-1].append(each)
    for number, record in enumerate(records):
        first_row = record[0].cell.row
        base = replace(
            grid,
            columns=[],
            row_numbers=grid.row_numbers[first_row : first_row + 1],
            column_numbers=np.array([], int),
            merges=None,
            separator="",
            notes=[] if number else grid.notes,
        )
        table = Table(
            base, Header(range(0), [], []), Body(np.array([0])), Remarks([*found.texts, *remarks]), "", is_form=True
        )
        table = _with_fields(table, grid, record, first_position=1)
        yield replace(table, layout=table.header.layout)


def _naming_label(fields: Sequence[Field], headings: Headings) -> str:
    return next((each.parts[-1] for each in fields if headings.meaning(each.parts).column == "well_id"), "")


def _upright(grid: Grid, headings: Headings) -> Grid:
    """The grid with one well to a row."""
    count = len(grid.row_numbers)
    if count > _MOST_ROWS_ACROSS:
        return grid
    along = max(recognised(grid.row(row), headings) for row in range(min(count, SEARCHED_ROWS)))
    down = max(recognised(column.text.to_pylist(), headings) for column in grid.columns[:6])
    return grid.transposed() if down > max(along, 2) else grid


def _end_of(table: Table) -> int:
    """Rows between two tables are footnotes of the first, or else titles and upper headings of the second."""
    body, grid = table.body, table.grid
    if body.next_table is None:
        return len(grid.row_numbers)
    end = max(table.header.rows.stop - 1, *body.wells[-1:], *body.totals[-1:]) + 1
    while end < body.next_table and "".join(grid.row(end)).lower().startswith(
        ("注", "备注", "说明", "note", "填表", "制表")
    ):
        end += 1
    body.remarks = [position for position in body.remarks if position < end]
    return int(end)


def _with_what_stands_around(table: Table, end: int, present: set[str], headings: Headings) -> Table:
    """Titles and notes become remarks, and what they state for every well becomes further columns."""
    grid, header = table.grid, table.header
    around = [*range(header.rows.start), *(row for row in table.body.remarks if row < end)]
    found = Harvester(grid, headings).harvest(around[:_MOST_ROWS_AROUND])
    texts = [text for position in around[:_MOST_ROWS_AROUND] for text in grid.row(position) if text]
    fields = found.fields
    if grid.across:  # there they look like headings with nothing under them
        lone = [index for index, column in enumerate(grid.columns) if not column.filled()[table.body.wells].any()]
        texts += [text for index in lone for text in header.parts[index]]
        fields = [
            Field((label,), Cell(header.rows.start, index, value), is_inline=True)
            for index in lone
            for text in header.parts[index]
            for label, value in named_values(text)
        ]
    table = replace(table, remarks=Remarks([*texts, *table.remarks.texts]))
    particulars = [each for each in fields if _holds_for_every_well(headings.meaning(each.parts), each, present)]
    return _with_fields(table, grid, particulars, _FIRST_PARTICULAR)


def _holds_for_every_well(meaning: Meaning, stated: Field, present: set[str]) -> bool:
    column = meaning.column or ""
    if not meaning.is_clear and column not in present and _may_decide(meaning, stated):
        return True  # to be asked about
    if not meaning.is_clear or not column or column in present or meaning.index or column.startswith("stated_"):
        return False
    if column == "well_id":
        return bool(meaning.senses & {"well", "unit", "pump"})  # and not the number of the form
    return (
        column in WORD_COLUMNS
        or is_quantity(stated.cell.text)
        or column in ("longitude", "latitude", "bare_coordinates")
    )


def _may_decide(meaning: Meaning, stated: Field) -> bool:
    """A sentence that is only half understood, and gives a pressure, an outlet's height or a multiplier."""
    is_telling = meaning.senses & {"pressure", "ratio"} or {"outlet", "height"} <= meaning.senses
    return bool(is_telling) and is_quantity(stated.cell.text) and not meaning.is_aside


def _with_fields(table: Table, source: Grid, fields: Sequence[Field], first_position: int) -> Table:
    grid, count = table.grid, len(table.grid.row_numbers)
    columns = [
        Cells(
            pa.repeat(each.cell.text, count),
            np.broadcast_to(
                np.int8(TEXT) if each.is_inline else source.columns[each.cell.column].kinds[each.cell.row], count
            ),
        )
        for each in fields
    ]
    cells = {
        len(grid.columns) + at: source.cell_name(each.cell.row, each.cell.column) for at, each in enumerate(fields)
    }
    positions = np.concatenate([grid.column_numbers, np.arange(len(fields)) + first_position])
    return replace(
        table,
        grid=replace(grid, columns=[*grid.columns, *columns], column_numbers=positions),
        header=replace(table.header, parts=[*table.header.parts, *(each.parts for each in fields)]),
        cells=cells,
    )
