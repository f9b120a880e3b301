"""Hidden rows and columns and struck text in an xlsx workbook. A sheet is walked only if a quick search finds any."""

import re

from instruments.errors import InstrumentError
from instruments.tables.marks import LEAST_CHARACTERS, LEAST_POINTS, Marks, is_below
from instruments.tables.xlsx_cells import VALUE, about, cells, cells_mention
from instruments.tables.xml_tree import is_on, parse

_TRUE = (b"1", b"true")
_STRIKE = re.compile(rb"""strike(?:\s*/?>|\s+val=["'](?:1|true))""")
_HIDDEN_OR_LOW = re.compile(rb"""h(?:idden=["'][1t]|t=["'][0-2][."'])""")
_ROW = re.compile(rb"<(?:\w+:)?row\b([^>]*)")
_COLUMN = re.compile(rb"<(?:\w+:)?col\s([^>]*)")
_SHARED_STRING = re.compile(rb"<((?:\w+:)?)si\b(?:\s*/>|[^>]*>(.*?)</\1si>)", re.DOTALL)
_RUN = re.compile(rb"<(?:\w+:)?r>")
_PREFIX = re.compile(rb"(</?|\s)\w+:(?=\w+(?:[\s/>]|=[\"']))(?=[^<]*>)")

_RichText = list[tuple[str, bool | None]]  # None where a run has the cell's own font


class MarkFinder:
    def __init__(self, styles: bytes, shared_strings: bytes, file: str) -> None:
        self._file = file
        self._struck_styles = _struck_styles(styles, file)
        self._may_be_struck = bool(self._struck_styles) or _has_strike(shared_strings)
        strings = _SHARED_STRING.findall(shared_strings) if self._may_be_struck else []
        self._rich_strings = {b"%d" % number: xml for number, (_, xml) in enumerate(strings) if _RUN.search(xml)}

    def marks(self, xml: bytes) -> Marks:
        marks = Marks(_hidden_rows(xml), _hidden_columns(xml))
        if not (self._may_be_struck or (cells_mention(xml, b"strike", b"k") and _has_strike(xml))):
            return marks
        for place, attributes, body in cells(xml):
            font_is_struck = attributes.get(b"s", b"0") in self._struck_styles
            if attributes.get(b"t") == b"s" and (index := VALUE.search(body)):
                body = self._rich_strings.get(index[1], b"")
            if _RUN.search(body):
                runs = _rich_text(body, self._file)
                marks.add_runs(place, [(text, font_is_struck if own is None else own) for text, own in runs])
            elif font_is_struck:
                marks.struck.add(place)
        return marks


def _has_strike(xml: bytes) -> bool:
    return b"strike" in xml and bool(_STRIKE.search(xml))


def _struck_styles(styles: bytes, file: str) -> set[bytes]:
    if not _has_strike(styles):
        return set()
    try:
        tree = parse(styles.decode(errors="replace"), file)
    except InstrumentError:  # the values can be read without styles
        return set()
    fonts = enumerate(tree.iterfind("{*}fonts/*"))
    struck_fonts = {str(number) for number, font in fonts if is_on(font.find(".//{*}strike"))}
    formats = enumerate(tree.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % number for number, each in formats if each.get("fontId", "0") in struck_fonts}


def _rich_text(xml: bytes, file: str) -> _RichText:
    # Prefixes are declared at the top of the part, which this piece is cut from.
    plain_xml = _PREFIX.sub(rb"\1", xml).decode()
    tree = parse(f"<text>{plain_xml}</text>", file)
    runs: _RichText = [(plain.text or "", None) for plain in (*tree.findall("t"), *tree.findall("is/t"))]
    for run in tree.iter("r"):
        font = run.find("rPr")
        runs.append((run.findtext("t", ""), None if font is None else is_on(font.find("strike"))))
    return runs


def _hidden_rows(xml: bytes) -> list[range]:
    if not any(cells_mention(xml, word, b"h") for word in (b"ht=", b"hidden=")):
        return []
    # openpyxl leaves a height of 0 out, and says only that the height was set.
    lacks_heights = b"customHeight" in xml and xml.count(b"customHeight") > xml.count(b" ht=")
    if not (lacks_heights or _HIDDEN_OR_LOW.search(xml)):
        return []
    hidden, number = [], 0
    for row in map(about, _ROW.findall(xml)):
        number = int(row.get(b"r", number + 1))
        height = row.get(b"ht", b"0" if row.get(b"customHeight") in _TRUE else None)
        if row.get(b"hidden") in _TRUE or is_below(height, LEAST_POINTS):
            hidden.append(range(number, number + 1))
    return hidden


def _hidden_columns(xml: bytes) -> list[range]:
    hidden = []
    for column in map(about, _COLUMN.findall(xml, 0, xml.find(b"sheetData"))):
        width = column.get(b"width", b"0" if column.get(b"customWidth") in _TRUE else None)
        if column.get(b"hidden") in _TRUE or is_below(width, LEAST_CHARACTERS):
            first = int(column.get(b"min", 0))
            hidden.append(range(first, int(column.get(b"max", first)) + 1))
    return hidden
