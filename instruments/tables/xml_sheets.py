"""Excel 2003 XML and OpenDocument spreadsheets to grids."""

import datetime
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from instruments.tables.grid import NO_STORED_VALUE, Grid
from instruments.tables.limits import LIMITS, require_within
from instruments.tables.marks import LEAST_POINTS, Run, is_below, standing_text
from instruments.tables.sheet import Sheet
from instruments.tables.xml_tree import attributes, inherited, name_of, parse

_POINTS = {"pt": 1, "px": 0.75, "mm": 72 / 25.4, "cm": 72 / 2.54, "in": 72}


def _typed(kind: str, stored: str, shown: str) -> Any:
    try:
        if kind in ("Number", "float", "percentage", "currency"):
            return float(stored)
        if kind in ("DateTime", "date"):
            return datetime.datetime.fromisoformat(stored)
    except ValueError:
        pass
    return shown


def _runs(element: Element, is_struck: bool, styles: dict[str, bool]) -> Iterator[Run]:
    is_struck = name_of(element) == "S" or styles.get(attributes(element).get("style-name", ""), is_struck)
    yield element.text or "", is_struck
    for child in element:
        yield from _runs(child, is_struck, styles)
        yield child.tail or "", is_struck


def _column_styles(columns: range, style: str) -> dict[int, str]:
    return dict.fromkeys(range(columns.start, min(columns.stop, LIMITS["columns"] + 1)), style)


def read_xml_2003(text: str, file: str) -> Iterator[Grid]:
    workbook = parse(text, file)
    struck_styles = _struck_styles_2003(workbook)
    for worksheet in workbook.iterfind("{*}Worksheet"):
        sheet = Sheet(attributes(worksheet).get("Name", ""))
        column_styles = _read_columns_2003(worksheet, sheet)
        for row in worksheet.iterfind("{*}Table/{*}Row"):
            about_row = attributes(row)
            sheet.row, sheet.column = int(about_row.get("Index", sheet.row + 1)), 0
            if about_row.get("Hidden") == "1" or is_below(about_row.get("Height"), LEAST_POINTS):
                sheet.hide_rows()
            for cell in row.iterfind("{*}Cell"):
                about = attributes(cell)
                sheet.column = int(about.get("Index", sheet.column + 1))
                style = about.get("StyleID") or about_row.get("StyleID") or column_styles.get(sheet.column, "")
                value, is_struck = _value_2003(cell, struck_styles.get(style, False))
                if value is None:
                    value = NO_STORED_VALUE if "Formula" in about else ""
                along = int(about.get("MergeAcross", 0))
                sheet.put(value, int(about.get("MergeDown", 0)) + 1, along + 1, is_struck)
                sheet.column += along
            sheet.row += int(about_row.get("Span", 0))
        yield sheet.grid(file)


def _value_2003(cell: Element, is_struck: bool) -> tuple[Any, bool]:
    data = cell.find("{*}Data")
    if data is None:
        return None, is_struck
    shown = "".join(data.itertext())
    if len(data) and data.find(".//{*}S") is not None:  # rich text names each struck part, whatever the cell's font
        shown, is_struck = standing_text(_runs(data, False, {}))
    return _typed(attributes(data).get("Type", ""), shown, shown), is_struck


def _struck_styles_2003(workbook: Element) -> dict[str, bool]:
    own, parents = {}, {}
    for style in workbook.iterfind("{*}Styles/{*}Style"):
        about, font = attributes(style), style.find("{*}Font")
        parents[about.get("ID", "")] = about.get("Parent", "")
        if font is not None:
            own[about.get("ID", "")] = attributes(font).get("StrikeThrough") == "1"
    return inherited(own, parents)


def _read_columns_2003(worksheet: Element, sheet: Sheet) -> dict[int, str]:
    """Marks the hidden columns, and gives each column's style."""
    styles, columns = {}, range(1, 1)
    for about in map(attributes, worksheet.iterfind("{*}Table/{*}Column")):
        first = int(about.get("Index", columns.stop))
        columns = range(first, first + int(about.get("Span", 0)) + 1)
        styles.update(_column_styles(columns, about.get("StyleID", "")))
        if about.get("Hidden") == "1" or is_below(about.get("Width"), LEAST_POINTS):
            sheet.marks.hidden_columns.append(columns)
    return styles


class _OdsStyles:
    def __init__(self, documents: list[Element]) -> None:
        self.tiny: set[str] = set()
        own, parents = {}, {}
        for style in (style for document in documents for style in document.iterfind("*/{*}style")):
            about = attributes(style)
            name = about.get("name", "")
            parents[name] = about.get("parent-style-name", "")
            properties = {key: value for child in style for key, value in attributes(child).items()}
            if line := properties.get("text-line-through-style"):
                own[name] = line != "none"
            size = re.fullmatch(r"([\d.]+)(\w\w)", properties.get("row-height") or properties.get("column-width", ""))
            is_fixed = properties.get("use-optimal-row-height") != "true"
            if size and is_fixed and is_below(size[1], LEAST_POINTS / _POINTS.get(size[2], 72)):
                self.tiny.add(name)
        self.struck = inherited(own, parents)
        self.strike_anything = any(self.struck.values())

    def hide(self, about: dict[str, str]) -> bool:
        """Whether the row or the column with these attributes is out of sight."""
        return about.get("visibility") in ("collapse", "filter") or about.get("style-name") in self.tiny


def read_ods(text: str, file: str, named_styles: str = "") -> Iterator[Grid]:
    content = parse(text, file)
    styles = _OdsStyles([parse(named_styles, file), content] if "line-through" in named_styles else [content])
    cell_count = 0
    for table in content.iterfind(".//{*}table"):
        sheet = Sheet(attributes(table).get("name", ""))
        column_styles = _read_ods_columns(table, sheet, styles)
        for row in table.iterfind(".//{*}table-row"):
            sheet.row, sheet.column = sheet.row + 1, 0
            _read_ods_cells(row, sheet, styles, column_styles, file)
            about = attributes(row)
            repeats, cells = int(about.get("number-rows-repeated", 1)), sheet.rows.get(sheet.row, {})
            cell_count += repeats * len(cells)
            require_within("workbook_cells", cell_count, file)
            if styles.hide(about):
                sheet.hide_rows(repeats)
            if cells and repeats > 1:
                copies = range(sheet.row, sheet.row + repeats)
                sheet.rows.update(dict.fromkeys(copies, cells))
                struck_columns = [column for column in cells if (sheet.row, column) in sheet.marks.struck]
                sheet.marks.struck.update((copy, column) for column in struck_columns for copy in copies)
            sheet.row += repeats - 1
        yield sheet.grid(file)


def _read_ods_columns(table: Element, sheet: Sheet, styles: _OdsStyles) -> dict[int, str]:
    """Marks the hidden columns, and gives the style of each column's cells."""
    cell_styles, columns = {}, range(1, 1)
    for about in map(attributes, table.iterfind(".//{*}table-column")):
        columns = range(columns.stop, columns.stop + int(about.get("number-columns-repeated", 1)))
        cell_styles.update(_column_styles(columns, about.get("default-cell-style-name", "")))
        if styles.hide(about):
            sheet.marks.hidden_columns.append(columns)
    return cell_styles


def _read_ods_cells(row: Element, sheet: Sheet, styles: _OdsStyles, column_styles: dict[int, str], file: str) -> None:
    row_style = attributes(row).get("default-cell-style-name")
    for cell in row:
        about, lines = attributes(cell), cell.findall("{*}p")
        repeats = int(about.get("number-columns-repeated", 1))
        if repeats > 1 and _ods_value(about, lines, False, styles)[0] == "":
            sheet.column += repeats
            continue
        require_within("columns", repeats, file)
        down, along = (int(about.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
        for _ in range(repeats):
            sheet.column += 1
            style = about.get("style-name") or row_style or column_styles.get(sheet.column, "")
            value, is_struck = _ods_value(about, lines, styles.struck.get(style, False), styles)
            if value != "":
                sheet.put(value, down, along, is_struck)


def _ods_value(about: dict[str, str], lines: list[Element], is_struck: bool, styles: _OdsStyles) -> tuple[Any, bool]:
    shown = " ".join("".join(line.itertext()) for line in lines)
    if shown and styles.strike_anything:
        runs = (run for line in lines for run in (*_runs(line, is_struck, styles.struck), (" ", False)))
        shown, is_struck = standing_text(runs)
    if "formula" in about and "value-type" not in about and not shown:
        return NO_STORED_VALUE, is_struck
    return _typed(about.get("value-type", ""), about.get("value") or about.get("date-value", ""), shown), is_struck
