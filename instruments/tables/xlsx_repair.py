"""What must be known of an xlsx sheet, and mended in it, before calamine reads it.

calamine lays a sheet out as a full rectangle, so one cell in the far corner would take hundreds of gigabytes. It also
gives blanks for error values and for formulas that were never calculated, and drops the zeros that a format adds.
"""

import re

import numpy as np
from openpyxl.utils import column_index_from_string

from instruments.tables.grid import NO_STORED_VALUE
from instruments.tables.limits import LIMITS, require_within

_CELL = re.compile(rb"<((?:\w+:)?)c\s([^>]*?)(?:/>|>(.*?)</\1c>)", re.DOTALL)
_REFERENCE = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
_ATTRIBUTE = re.compile(rb'(\w+)="([^"]*)"')
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)(?:\s[^>]*)?>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>]")
_FORMULA_WITHOUT_VALUE = re.compile(rb"f>(?:<v ?/>|<v></v>)?</c>|f>\s*<\w+:v ?/>|f></\w+:c>")
# A cell is stray if it lies beyond so many empty rows or columns, with hardly anything else out there.
_GAP_ROWS, _GAP_COLUMNS, _MOST_STRAYS = 5000, 100, 20


def padded_styles(styles: bytes) -> dict[bytes, int]:
    """The styles that show 12 as 0012, each with its number of digits."""
    formats = (dict(_ATTRIBUTE.findall(tag)) for tag in re.findall(rb"<(?:\w+:)?numFmt\s[^>]*", styles))
    widths = {
        each.get(b"numFmtId"): len(code)
        for each in formats
        if re.fullmatch(rb"0{2,20}", code := each.get(b"formatCode", b""))
    }
    tags = (
        re.findall(rb"<(?:\w+:)?xf\b[^>]*", styles.partition(b"cellXfs")[2].partition(b"cellXfs>")[0]) if widths else []
    )
    used = (dict(_ATTRIBUTE.findall(tag)).get(b"numFmtId") for tag in tags)
    return {b"%d" % number: widths[name] for number, name in enumerate(used) if name in widths}


def repair(xml: bytes, file: str, padded: dict[bytes, int]) -> tuple[bytes, list[str]]:
    """The sheet, which is `xml` itself if it needs nothing, and the stray cells that were taken out of it."""
    require_within("workbook_cells", xml.count(b"</v>") + xml.count(b"</is>"), file)
    end = max(xml.rfind(b"v>"), xml.rfind(b"is>"))  # rows after the last value hold formats only
    rows = re.findall(rb""" r=["'](\d+)""", xml[: end + 1]) or re.findall(rb""" r=["'][A-Z]+(\d+)""", xml)
    row_numbers = np.unique(np.array(rows or [1], dtype=int))
    letters = set(re.findall(rb""" r=["']([A-Z]{2,3})\d""", xml))
    column_numbers = np.array(sorted({26, *(column_index_from_string(each.decode()) for each in letters)}))
    last_row, last_column = _last_before_gap(row_numbers, _GAP_ROWS), _last_before_gap(column_numbers, _GAP_COLUMNS)
    last_column = min(last_column, LIMITS["columns"])
    # Programs that write formulas without calculating them store nothing, or a zero for every one.
    all_zero = b"</f><v>0</v>" in xml and xml.count(b"</f><v>0</v>") == xml.count(b"</f>") > 1
    has_strays = last_row < row_numbers[-1] or last_column < column_numbers[-1]
    require_within("workbook_cells", last_row * last_column / 2, file)
    if not (has_strays or all_zero or padded or b't="e"' in xml or _FORMULA_WITHOUT_VALUE.search(xml)):
        return xml, []
    strays: list[str] = []

    def mend(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, body = cell[1], cell[2], cell[3] or b""
        reference, value = _REFERENCE.search(attributes), _VALUE.search(body)
        if not reference:
            return cell[0]
        if int(reference[2]) > last_row or column_index_from_string(reference[1].decode()) > last_column:
            if value:
                strays.append((reference[1] + reference[2]).decode())
                if len(strays) > _MOST_STRAYS**2:  # not strays, then, but a table that is too wide
                    require_within("columns", column_numbers[-1], file)
            return b""
        if b't="e"' in attributes and value:
            text = value[1]
        elif _FORMULA.search(body) and (all_zero or not (value or b't="str"' in attributes)):
            text = NO_STORED_VALUE.encode()
        elif padded and value and value[1].isdigit() and (digits := _padding(attributes, padded)):
            text = value[1].zfill(digits)
        else:
            return cell[0]
        name = reference[1] + reference[2]
        return b'<%sc r="%s" t="str"><%sv>%s</%sv></%sc>' % (prefix, name, prefix, text, prefix, prefix)

    return _CELL.sub(mend, xml), strays


def _padding(attributes: bytes, padded: dict[bytes, int]) -> int:
    about = dict(_ATTRIBUTE.findall(attributes))
    return padded.get(about.get(b"s", b"0"), 0) if about.get(b"t", b"n") == b"n" else 0


def _last_before_gap(numbers: np.ndarray, gap: int) -> int:
    tail = numbers[-_MOST_STRAYS - 1 :]
    gaps = np.flatnonzero(np.diff(tail) > gap)
    return int(tail[gaps[0]] if len(gaps) else numbers[-1])
