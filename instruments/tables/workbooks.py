"""Excel workbooks, old and new, to grids."""

import contextlib
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import python_calamine as calamine

from instruments.errors import InstrumentError, Note
from instruments.tables import xls_formats
from instruments.tables.grid import Grid, typed_cells
from instruments.tables.limits import require_within
from instruments.tables.marks import Marks
from instruments.tables.xlsx_marks import MarkFinder
from instruments.tables.xlsx_repair import padded_styles, repair, without_huge_times
from instruments.tables.xlsx_zeros import false_zeros
from instruments.tables.xml_tree import attributes, parse

_WORKSHEET = re.compile(r"xl/worksheets/[^/]+\.xml$", re.IGNORECASE)
_STYLES, _WORKBOOK = "xl/styles.xml", "xl/workbook.xml"
_PLAIN_STYLES = b'<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"/>'
_ASKS_FOR_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")

_Rows = list[list[Any]]


class _HugeTime(Exception):
    """A number that is shown as a date or a duration, and is too large to be one."""


def read_xlsx(archive: zipfile.ZipFile, path: Path, file: str) -> list[Grid]:
    mended, notes, marks = {}, [], {}
    styles, sheet_names = _part(archive, _STYLES), _sheet_names(archive, file)
    padded, finder = padded_styles(styles), MarkFinder(styles, _part(archive, "xl/sharedstrings.xml"), file)
    asks_for_calculation = bool(_ASKS_FOR_CALCULATION.search(_part(archive, _WORKBOOK)))
    worksheets = list(filter(_WORKSHEET.match, archive.namelist()))
    for name in worksheets:
        xml = archive.read(name)
        require_within("workbook_cells", xml.count(b"</v>") + xml.count(b"</is>"), file)
        repaired, strays = repair(xml, file, padded, false_zeros(xml, asks_for_calculation))
        if repaired is not xml:
            mended[name] = repaired
        if strays:
            notes.append(Note("stray_cells", cells=", ".join(strays[:20])))
        marks[sheet_names.get(_base_name(name), "")] = finder.marks(xml)
        del xml, repaired
    try:
        return list(_read(_with(archive, mended) if mended else path, file, notes, marks, _rows))
    except _HugeTime:
        for name in worksheets:
            mended[name] = without_huge_times(mended.get(name) or archive.read(name), styles)
    except calamine.CalamineError:
        # Styles only tell dates from numbers, and dates are understood as serial numbers too.
        mended[_STYLES] = _PLAIN_STYLES
    try:
        return list(_read(_with(archive, mended), file, notes, marks, _rows))
    except _HugeTime:
        raise InstrumentError("damaged", file=file) from None


def read_xls(path: Path, file: str) -> list[Grid]:
    content = path.read_bytes()
    if xls_formats.is_word_document(content):
        raise InstrumentError("old_word", file=file)

    def rows(sheet: calamine.CalamineSheet) -> _Rows:
        with contextlib.suppress(_HugeTime):
            return _rows(sheet)
        top, left = sheet.start or (0, 0)
        area = range(top, top + sheet.height), range(left, left + sheet.width)
        try:
            return xls_formats.row_values(content, sheet.name, *area)
        except Exception:  # xlrd fails in many ways on what it does not expect
            raise InstrumentError("damaged", file=file) from None

    try:
        return list(_read(path, file, [], xls_formats.marks_by_sheet(content), rows))
    except calamine.CalamineError as error:
        is_locked = isinstance(error, calamine.PasswordError)
        if is_locked or "EncryptedPackage".encode("utf-16-le") in content:
            raise InstrumentError("encrypted", file=file) from None
        if file.lower().endswith((".doc", ".wps")):
            raise InstrumentError("old_word", file=file) from None
        raise


def _part(archive: zipfile.ZipFile, wanted: str) -> bytes:
    """Empty if there is none. Some programs write the names in another case, or with backslashes."""
    names = (name for name in archive.namelist() if name.lower().replace("\\", "/") == wanted)
    return next(map(archive.read, names), b"")


def _base_name(part: str) -> str:
    return PurePosixPath(part.replace("\\", "/")).name.lower()


def _sheet_names(archive: zipfile.ZipFile, file: str) -> dict[str, str]:
    """By the name of the part that holds each: the numbers in those need not follow the order of the tabs."""
    try:
        links = parse(_part(archive, "xl/_rels/workbook.xml.rels").decode(errors="replace"), file)
        workbook = parse(_part(archive, _WORKBOOK).decode(errors="replace"), file)
    except InstrumentError:  # calamine is more lenient, and has the last word
        return {}
    parts = {link.get("Id"): link.get("Target", "") for link in links if "chartsheet" not in link.get("Type", "")}
    sheets = map(attributes, workbook.iterfind("{*}sheets/{*}sheet"))
    return {_base_name(parts.get(sheet.get("id"), "")): sheet.get("name", "") for sheet in sheets}


def _with(archive: zipfile.ZipFile, replacements: dict[str, bytes]) -> io.BytesIO:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in archive.namelist():
            copy.writestr(name, replacements.get(name) or archive.read(name))
    buffer.seek(0)
    return buffer


def _rows(sheet: calamine.CalamineSheet) -> _Rows:
    try:
        return sheet.to_python(skip_empty_area=True)
    except BaseException as error:
        if isinstance(error, OverflowError | ValueError) or type(error).__name__ == "PanicException":
            raise _HugeTime from None
        raise


def _read(
    source: Path | io.BytesIO,
    file: str,
    notes: list[Note],
    marks: dict[str, Marks],
    rows_of: Callable[[calamine.CalamineSheet], _Rows],
) -> Iterator[Grid]:
    # From a stream, so that the kind of workbook is told by content and not by its name.
    with source.open("rb") if isinstance(source, Path) else source as stream:
        workbook = calamine.CalamineWorkbook.from_filelike(stream)
    for index, about in enumerate(workbook.sheets_metadata):
        if about.typ != calamine.SheetTypeEnum.WorkSheet:
            continue
        if about.visible != calamine.SheetVisibleEnum.Visible:
            yield Grid(file, about.name, [], np.array([]), np.array([]), notes=[Note("hidden_sheet")])
            continue
        sheet = workbook.get_sheet_by_index(index)
        if sheet.start is None:
            continue
        require_within("workbook_cells", sheet.height * sheet.width, file)
        top, left = sheet.start
        rows = rows_of(sheet)
        kept = [position for position, row in enumerate(rows) if row.count("") < len(row)]
        columns = [typed_cells(values) for values in zip(*(rows[position] for position in kept), strict=True)]
        merges = [(a + 1, b + 1, c + 1, d + 1) for (a, b), (c, d) in sheet.merged_cell_ranges or ()]
        numbers = np.array(kept, int) + top + 1, np.arange(len(columns)) + left + 1
        yield marks.get(about.name, Marks()).on(Grid(file, about.name, columns, *numbers, merges, notes))
        notes = []
