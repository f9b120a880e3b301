"""Excel workbooks, old and new, to grids."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import python_calamine as calamine

from instruments.errors import InstrumentError, Note
from instruments.tables.grid import Grid, typed_cells
from instruments.tables.limits import require_within
from instruments.tables.xlsx_repair import padded_styles, repair

_WORKSHEET = re.compile(r"xl/worksheets/[^/]+\.xml$", re.IGNORECASE)
_STYLES = "xl/styles.xml"
_PLAIN_STYLES = b'<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"/>'


def read_xlsx(archive: zipfile.ZipFile, path: Path, file: str) -> list[Grid]:
    mended, notes = {}, []
    padded = padded_styles(archive.read(_STYLES)) if _STYLES in archive.namelist() else {}
    for name in filter(_WORKSHEET.match, archive.namelist()):
        xml = archive.read(name)
        repaired, strays = repair(xml, file, padded)
        if repaired is not xml:
            mended[name] = repaired
        if strays:
            notes.append(Note("stray_cells", cells=", ".join(strays[:20])))
        del xml, repaired
    try:
        return list(_read(_with(archive, mended) if mended else path, file, notes))
    except calamine.CalamineError:
        # Styles only tell dates from numbers, and dates are understood as serial numbers too.
        mended[_STYLES] = _PLAIN_STYLES
        return list(_read(_with(archive, mended), file, notes))


def read_xls(path: Path, file: str) -> list[Grid]:
    try:
        return list(_read(path, file, []))
    except calamine.CalamineError as error:
        is_locked = isinstance(error, calamine.PasswordError)
        if is_locked or "EncryptedPackage".encode("utf-16-le") in path.read_bytes():
            raise InstrumentError("encrypted", file=file) from None
        raise


def _with(archive: zipfile.ZipFile, replacements: dict[str, bytes]) -> io.BytesIO:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in archive.namelist():
            copy.writestr(name, replacements.get(name) or archive.read(name))
    buffer.seek(0)
    return buffer


def _read(source: Path | io.BytesIO, file: str, notes: list[Note]) -> Iterator[Grid]:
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
        rows = sheet.to_python(skip_empty_area=True)
        kept = [position for position, row in enumerate(rows) if row.count("") < len(row)]
        columns = [typed_cells(values) for values in zip(*(rows[position] for position in kept), strict=True)]
        merges = [(a + 1, b + 1, c + 1, d + 1) for (a, b), (c, d) in sheet.merged_cell_ranges or ()]
        numbers = np.array(kept, int) + top + 1, np.arange(len(columns)) + left + 1
        yield Grid(file, about.name, columns, *numbers, merges, notes)
        notes = []
