"""What calamine does not tell of an old Excel workbook, from xlrd."""

import datetime
import io
from typing import Any

import xlrd
from openpyxl.styles.numbers import is_timedelta_format
from xlrd.compdoc import CompDoc

from instruments.tables.grid import EARLIEST_DAY, MOST_DAYS, TOO_LARGE_TO_SHOW
from instruments.tables.marks import LEAST_CHARACTERS, LEAST_POINTS, Marks, Run

_TWIPS_IN_A_POINT, _WIDTH_UNITS_IN_A_CHARACTER = 20, 256


def is_word_document(content: bytes) -> bool:
    """By the streams at the top, since a document may hold a workbook and a workbook a document."""
    if "WordDocument".encode("utf-16-le") not in content:
        return False
    try:
        entries = CompDoc(content, logfile=io.StringIO()).dirlist
        return any(entries[child].name == "WordDocument" for child in entries[0].children)
    except Exception:  # xlrd fails in many ways on what it does not expect
        return "Workbook".encode("utf-16-le") not in content


def _open(content: bytes) -> xlrd.Book:
    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True, "ignore_workbook_corruption": True}
    return xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options)


def marks_by_sheet(content: bytes) -> dict[str, Marks]:
    """As many as can be had: the values are read without xlrd, and must not be lost with it."""
    found = {}
    try:
        book = _open(content)
        for name in book.sheet_names():
            found[name] = _marks(book, book.sheet_by_name(name))
            book.unload_sheet(name)
    except Exception:
        return found
    return found


def _marks(book: xlrd.Book, sheet: Any) -> Marks:
    marks = Marks()
    for index, row in sheet.rowinfo_map.items():
        if row.hidden or (row.height < LEAST_POINTS * _TWIPS_IN_A_POINT and not row.has_default_height):
            marks.hidden_rows.append(range(index + 1, index + 2))
    for index, column in sheet.colinfo_map.items():
        if column.hidden or column.width < LEAST_CHARACTERS * _WIDTH_UNITS_IN_A_CHARACTER:
            marks.hidden_columns.append(range(index + 1, index + 2))
    struck_fonts = {index for index, font in enumerate(book.font_list) if font.struck_out}
    for row in range(sheet.nrows if struck_fonts else 0):
        for column in range(sheet.row_len(row)):
            font = book.xf_list[sheet.cell_xf_index(row, column)].font_index
            if changes := sheet.rich_text_runlist_map.get((row, column)):
                runs = _runs(sheet.cell_value(row, column), [(0, font), *changes], struck_fonts)
                marks.add_runs((row + 1, column + 1), runs)
            elif font in struck_fonts:
                marks.struck.add((row + 1, column + 1))
    return marks


def _runs(text: str, fonts_from: list[tuple[int, int]], struck_fonts: set[int]) -> list[Run]:
    ends = [*(start for start, _ in fonts_from[1:]), len(text)]
    return [(text[start:end], font in struck_fonts) for (start, font), end in zip(fonts_from, ends, strict=True)]


def row_values(content: bytes, sheet_name: str, rows: range, columns: range) -> list[list[Any]]:
    """For a sheet that calamine gives up on. The ranges count from 0."""
    book = _open(content)
    sheet = book.sheet_by_name(sheet_name)

    def value(row: int, column: int) -> Any:
        is_stored = row < sheet.nrows and column < sheet.row_len(row)
        return _value(book, sheet.cell(row, column)) if is_stored else ""

    return [[value(row, column) for column in columns] for row in rows]


def _value(book: xlrd.Book, cell: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return cell.value
    shown_as = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    is_duration = shown_as is not None and is_timedelta_format(shown_as.format_str)
    if cell.ctype == xlrd.XL_CELL_NUMBER and not is_duration:
        return cell.value
    if is_duration:
        return datetime.timedelta(days=cell.value) if abs(cell.value) < MOST_DAYS else TOO_LARGE_TO_SHOW
    try:
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
    except OverflowError:  # as calamine has it: 20240512 typed into a date's cell still means something
        return TOO_LARGE_TO_SHOW if cell.value < EARLIEST_DAY else cell.value
    return moment.time() if cell.value < 1 else moment.date() if cell.value % 1 == 0 else moment
