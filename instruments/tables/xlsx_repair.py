"""What must be known of an xlsx sheet, and mended in it, before calamine reads it.

calamine lays a sheet out as a full rectangle, so one cell in the far corner would take hundreds of gigabytes. It also
gives blanks for error values and for formulas that were never calculated, and drops the zeros that a format adds.
"""

import html
import re

import numpy as np
from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string

from instruments.tables.grid import EARLIEST_DAY, MOST_DAYS, NO_STORED_VALUE, TOO_LARGE_TO_SHOW
from instruments.tables.limits import LIMITS, require_within
from instruments.tables.marks import Place, is_below
from instruments.tables.xlsx_cells import CELL, VALUE, cells_mention

_REFERENCE = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_ATTRIBUTE = re.compile(rb'(\w+)="([^"]*)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>]")
_FORMULA_WITHOUT_VALUE = re.compile(rb"f>(?:<v ?/>|<v></v>)?</c>|f>\s*<\w+:v ?/>|f></\w+:c>")
_BUILT_IN_TIMES = {b"%d" % number: b"[h]:mm:ss" if number == 46 else b"yyyy" for number in (*range(14, 23), 45, 46, 47)}
# A cell is stray if it lies beyond so many empty rows or columns, with hardly anything else out there.
_GAP_ROWS, _GAP_COLUMNS, _MOST_STRAYS = 5000, 100, 20


def _number_formats(styles: bytes) -> dict[bytes, bytes]:
    """The workbook's own formats, by their numbers."""
    formats = (dict(_ATTRIBUTE.findall(tag)) for tag in re.findall(rb"<(?:\w+:)?numFmt\s[^>]*", styles))
    return {each.get(b"numFmtId", b""): each.get(b"formatCode", b"") for each in formats}


def _formats_used(styles: bytes) -> dict[bytes, bytes]:
    """The number of each style's format."""
    tags = re.findall(rb"<(?:\w+:)?xf\b[^>]*", styles.partition(b"cellXfs")[2].partition(b"cellXfs>")[0])
    return {b"%d" % style: dict(_ATTRIBUTE.findall(tag)).get(b"numFmtId", b"0") for style, tag in enumerate(tags)}


def padded_styles(styles: bytes) -> dict[bytes, int]:
    """The styles that show 12 as 0012, each with its number of digits."""
    widths = {name: len(code) for name, code in _number_formats(styles).items() if re.fullmatch(rb"0{2,20}", code)}
    return {style: widths[name] for style, name in _formats_used(styles).items() if name in widths} if widths else {}


def without_huge_times(xml: bytes, styles: bytes) -> bytes:
    """The sheet with text in place of each duration or date that is too large for calamine."""
    formats = _BUILT_IN_TIMES | _number_formats(styles)
    codes = {style: html.unescape(formats.get(name, b"").decode()) for style, name in _formats_used(styles).items()}
    durations = {style for style, code in codes.items() if is_timedelta_format(code)}
    dates = {style for style, code in codes.items() if is_date_format(code)}

    def mend(cell: re.Match[bytes]) -> bytes:
        about, value = dict(_ATTRIBUTE.findall(cell[2])), VALUE.search(cell[3] or b"")
        if not value or about.get(b"t", b"n") != b"n":
            return cell[0]
        style = about.get(b"s", b"0")
        is_too_long = style in durations and not is_below(value[1].lstrip(b"-"), MOST_DAYS)
        if not (is_too_long or (style in dates and is_below(value[1], EARLIEST_DAY))):
            return cell[0]
        return _text_cell(cell[1], about.get(b"r", b""), TOO_LARGE_TO_SHOW.encode())

    return CELL.sub(mend, xml)


def _text_cell(prefix: bytes, name: bytes, text: bytes) -> bytes:
    reference = b' r="%s"' % name if name else b""
    return b'<%sc%s t="str"><%sv>%s</%sv></%sc>' % (prefix, reference, prefix, text, prefix, prefix)


def repair(xml: bytes, file: str, padded: dict[bytes, int], false_zeros: set[Place]) -> tuple[bytes, list[str]]:
    """The sheet, which is `xml` itself if it needs nothing, and the stray cells that were taken out of it."""
    end = max(xml.rfind(b"v>"), xml.rfind(b"is>"))  # rows after the last value hold formats only
    rows = re.findall(rb""" r=["'](\d+)""", xml[: end + 1]) or re.findall(rb""" r=["'][A-Z]+(\d+)""", xml)
    row_numbers = np.unique(np.array(rows or [1], dtype=int))
    letters = set(re.findall(rb""" r=["']([A-Z]{2,3})\d""", xml))
    column_numbers = np.array(sorted({26, *(column_index_from_string(each.decode()) for each in letters)}))
    last_row, last_column = _last_before_gap(row_numbers, _GAP_ROWS), _last_before_gap(column_numbers, _GAP_COLUMNS)
    last_column = min(last_column, LIMITS["columns"])
    has_strays = last_row < row_numbers[-1] or last_column < column_numbers[-1]
    require_within("workbook_cells", last_row * last_column / 2, file)
    lacks_values = cells_mention(xml, b"f>", b"f") and _FORMULA_WITHOUT_VALUE.search(xml)
    if not (has_strays or false_zeros or padded or b't="e"' in xml or lacks_values):
        return xml, []
    strays: list[str] = []

    def mend(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, body = cell[1], cell[2], cell[3] or b""
        reference, value = _REFERENCE.search(attributes), VALUE.search(body)
        if not reference:
            return cell[0]
        row, column = int(reference[2]), column_index_from_string(reference[1].decode())
        if row > last_row or column > last_column:
            if value:
                strays.append((reference[1] + reference[2]).decode())
                if len(strays) > _MOST_STRAYS**2:  # not strays, then, but a table that is too wide
                    require_within("columns", column_numbers[-1], file)
            return b""
        if b't="e"' in attributes and value:
            text = value[1]
        elif _FORMULA.search(body) and ((row, column) in false_zeros or not (value or b't="str"' in attributes)):
            text = NO_STORED_VALUE.encode()
        elif padded and value and value[1].isdigit() and (digits := _padding(attributes, padded)):
            text = value[1].zfill(digits)
        else:
            return cell[0]
        return _text_cell(prefix, reference[1] + reference[2], text)

    return CELL.sub(mend, xml), strays


def _padding(attributes: bytes, padded: dict[bytes, int]) -> int:
    about = dict(_ATTRIBUTE.findall(attributes))
    return padded.get(about.get(b"s", b"0"), 0) if about.get(b"t", b"n") == b"n" else 0


def _last_before_gap(numbers: np.ndarray, gap: int) -> int:
    tail = numbers[-_MOST_STRAYS - 1 :]
    gaps = np.flatnonzero(np.diff(tail) > gap)
    return int(tail[gaps[0]] if len(gaps) else numbers[-1])
