"""A workbook made from what was read of a file of another kind, with every cell at its own address."""

import contextlib
import datetime
import io
import re
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font

from audit.core.wording import InputError
from audit.report.sheets.marking.marks import cell_name
from audit.report.sheets.marking.package import Package, insert, storable, unused
from audit.report.sheets.marking.widths import width
from instruments.tables.grid import DATE, NUMBER, Grid, column_letters

_MOST_ROWS, _LONGEST_TAB = 1_048_576, 31  # Excel's
_NARROWEST, _WIDEST, _ROWS_MEASURED = 8, 32, 200
_CLOCK = re.compile(r"(\d+):(\d\d):(\d\d)")
_CENTRED = Alignment(horizontal="center", vertical="center", wrap_text=True)


def tab_names(grids: Sequence[Grid]) -> list[str]:
    """Names that Excel takes, no two alike."""
    names: list[str] = []
    for grid in grids:
        name = re.sub(r"[\\/?*:\[\]\x00-\x1f]", " ", grid.sheet)[:_LONGEST_TAB].strip("' ")
        is_free = name and name.casefold() not in map(str.casefold, names)
        names.append(name if is_free else unused("Sheet{}", [*names, *(each.sheet for each in grids)]))
    return names


def rebuild(grids: Sequence[Grid]) -> Package:
    if too_long := [grid for grid in grids if grid.row_numbers[-1] > _MOST_ROWS]:
        raise InputError("marked.too_long", file=too_long[0].file, most=_MOST_ROWS)
    book, content = Workbook(write_only=True), io.BytesIO()
    for grid, name in zip(grids, tab_names(grids), strict=True):
        _write(book.create_sheet(name), grid)
    book.save(content)
    package = Package(content)
    for grid, part in zip(grids, package.sheets().values(), strict=True):
        # Figures of a text file stay text, as they were read. Excel would put a warning on every one.
        corner = cell_name((grid.row_numbers[-1], grid.column_numbers[-1]))
        ignored = f'<ignoredError sqref="A1:{corner}" numberStoredAsText="1"/>'
        insert(package.root(part), f"<ignoredErrors>{ignored}</ignoredErrors>")
    return package


def _write(sheet: Any, grid: Grid) -> None:
    _lay_out(sheet, grid)
    corners = {merge[:2] for merge in grid.merges or ()}
    positions = {number: position for position, number in enumerate(grid.row_numbers.tolist())}
    texts, numbers = [column.text.to_pylist() for column in grid.columns], grid.column_numbers.tolist()
    for row in range(1, max(positions) + 1):
        at, cells = positions.get(row), [None] * numbers[-1]
        if row in grid.hidden_rows:
            sheet.row_dimensions[row].hidden = True
        for column, own, read in zip(numbers, texts, grid.columns, strict=True):
            if at is not None and own[at]:
                cell = cells[column - 1] = _cell(sheet, own[at], read.kinds[at])
                if (row, column) in corners:
                    cell.alignment = _CENTRED
                if (row, column) in grid.struck:
                    cell.font = Font(strike=True)
        sheet.append(cells)


def _lay_out(sheet: Any, grid: Grid) -> None:
    for top, left, bottom, right in grid.merges or ():
        sheet.merged_cells.add(f"{cell_name((top, left))}:{cell_name((bottom, right))}")
    start = grid.part(0, _ROWS_MEASURED)
    # A title or a note, alone in its row, runs on over its neighbours.
    is_in_a_table = sum(column.filled().astype(int) for column in start.columns) > 1
    for number, column in zip(grid.column_numbers.tolist(), start.columns, strict=True):
        widest = max(map(width, column.text.filter(is_in_a_table).to_pylist()), default=0)
        shown = sheet.column_dimensions[column_letters(number)]
        shown.width, shown.hidden = min(max(widest + 2, _NARROWEST), _WIDEST), number in grid.hidden_columns


def _cell(sheet: Any, text: str, kind: int) -> Any:
    if kind == NUMBER:
        return WriteOnlyCell(sheet, float(text))
    if kind == DATE and (moment := _moment(text)) is not None:
        return WriteOnlyCell(sheet, moment)
    cell = WriteOnlyCell(sheet, storable(text))
    cell.data_type, cell.number_format = "s", "@"  # even if it begins with "=", and also once it is retyped
    return cell


def _moment(text: str) -> datetime.date | datetime.time | datetime.timedelta | None:
    """What a grid spells so. Only a duration has one digit for its hours, or more than a day of them."""
    for kind in (datetime.date, datetime.datetime, datetime.time):
        with contextlib.suppress(ValueError):
            return kind.fromisoformat(text)
    clock = _CLOCK.fullmatch(text)
    return datetime.timedelta(hours=int(clock[1]), minutes=int(clock[2]), seconds=int(clock[3])) if clock else None
