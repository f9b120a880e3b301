"""Tables in HTML, MHTML, Excel 2003 XML and OpenDocument to grids."""

import datetime
import email
import re
from collections import defaultdict
from collections.abc import Iterator
from html.parser import HTMLParser
from typing import Any
from xml.etree import ElementTree

from instruments.errors import InstrumentError
from instruments.tables.decoding import decode
from instruments.tables.grid import NO_STORED_VALUE, Grid, Merge, sparse_grid
from instruments.tables.limits import LIMITS, require_within


class _Sheet:
    def __init__(self, name: str = "") -> None:
        self.name = name
        self.rows: dict[int, dict[int, Any]] = defaultdict(dict)
        self.merges: list[Merge] = []
        self.row = self.column = 0

    def put(self, value: Any, down: int = 1, along: int = 1) -> None:
        if value != "":
            self.rows[self.row][self.column] = value
        if down > 1 or along > 1:
            self.merges.append((self.row, self.column, self.row + down - 1, self.column + along - 1))

    def grid(self, file: str) -> Grid:
        return sparse_grid(file, self.name, self.rows, self.merges)


class _HtmlTables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[_Sheet] = []
        self.unclosed: list[tuple[_Sheet, dict[int, int]]] = []  # with the last row that each column is taken to
        self._cell: tuple[dict[str, str | None], list[str]] | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            self.sheets.append(_Sheet())
            self.unclosed.append((self.sheets[-1], {}))
        elif tag == "tr" and self.unclosed:
            sheet = self.unclosed[-1][0]
            sheet.row, sheet.column = sheet.row + 1, 0
        elif tag in ("td", "th") and self.unclosed:
            self._cell = (dict(attrs), [])
        elif tag in ("br", "p"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table" and self.unclosed:
            self.unclosed.pop()

    def handle_data(self, data: str) -> None:
        if self._cell:
            self._cell[1].append(data)

    def _end_cell(self) -> None:
        if not self._cell:
            return
        (attributes, parts), self._cell = self._cell, None
        sheet, taken = self.unclosed[-1]
        sheet.row, sheet.column = max(sheet.row, 1), sheet.column + 1
        while taken.get(sheet.column, 0) >= sheet.row:
            sheet.column += 1
        down, along = (int(re.sub(r"\D", "", attributes.get(name) or "")[:7] or 1) for name in ("rowspan", "colspan"))
        along = min(max(along, 1), LIMITS["columns"])
        sheet.put(re.sub(r"[ \t\r\n]+", " ", "".join(parts)).strip(), down, along)
        taken.update(dict.fromkeys(range(sheet.column, sheet.column + along), sheet.row + down - 1))
        sheet.column += along - 1


def read_html(text: str, file: str) -> list[Grid]:
    parser = _HtmlTables()
    parser.feed(text)
    if parser.unclosed:
        raise InstrumentError("damaged", file=file)
    sheets = [sheet for sheet in parser.sheets if sheet.rows]
    if not sheets and "<frameset" in text.lower():
        raise InstrumentError("frameset", file=file)
    for number, sheet in enumerate(sheets, 1):
        sheet.name = f"#{number}" if len(sheets) > 1 else ""
    return [sheet.grid(file) for sheet in sheets]


def read_mhtml(content: bytes, file: str) -> list[Grid]:
    pages = []
    for part in email.message_from_bytes(content.removeprefix(b"\xef\xbb\xbf").lstrip()).walk():
        page = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(page, bytes):
            pages.append(decode(page, file)[0])
    return read_html("".join(page for page in pages if "<frameset" not in page.lower()), file)


def _tree(text: str, file: str) -> ElementTree.Element:
    if "<!ENTITY" in text:  # no spreadsheet has any, and they can expand without bound
        raise InstrumentError("not_a_table", file=file)
    try:
        return ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text, count=1))
    except ElementTree.ParseError:
        raise InstrumentError("damaged", file=file) from None


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _typed(kind: str, stored: str, shown: str) -> Any:
    try:
        if kind in ("Number", "float", "percentage", "currency"):
            return float(stored)
        if kind in ("DateTime", "date"):
            return datetime.datetime.fromisoformat(stored)
    except ValueError:
        pass
    return shown


def read_xml_2003(text: str, file: str) -> Iterator[Grid]:
    for worksheet in _tree(text, file).iterfind("{*}Worksheet"):
        sheet = _Sheet(_attributes(worksheet).get("Name", ""))
        for row in worksheet.iterfind("{*}Table/{*}Row"):
            sheet.row, sheet.column = int(_attributes(row).get("Index", sheet.row + 1)), 0
            for cell in row.iterfind("{*}Cell"):
                about, data = _attributes(cell), cell.find("{*}Data")
                sheet.column = int(about.get("Index", sheet.column + 1))
                value = NO_STORED_VALUE if "Formula" in about else ""
                if data is not None:
                    shown = "".join(data.itertext())
                    value = _typed(_attributes(data).get("Type", ""), shown, shown)
                along = int(about.get("MergeAcross", 0))
                sheet.put(value, int(about.get("MergeDown", 0)) + 1, along + 1)
                sheet.column += along
            sheet.row += int(_attributes(row).get("Span", 0))
        yield sheet.grid(file)


def read_ods(text: str, file: str) -> Iterator[Grid]:
    cell_count = 0
    for table in _tree(text, file).iterfind(".//{*}table"):
        sheet = _Sheet(_attributes(table).get("name", ""))
        for row in table.iterfind(".//{*}table-row"):
            sheet.row, sheet.column = sheet.row + 1, 0
            for cell in row:
                about = _attributes(cell)
                shown = " ".join("".join(line.itertext()) for line in cell.iterfind("{*}p"))
                value = _typed(about.get("value-type", ""), about.get("value") or about.get("date-value", ""), shown)
                if "formula" in about and "value-type" not in about and not shown:
                    value = NO_STORED_VALUE
                repeats = int(about.get("number-columns-repeated", 1))
                if value == "":
                    sheet.column += repeats
                    continue
                require_within("columns", repeats, file)
                for _ in range(repeats):
                    sheet.column += 1
                    sheet.put(value, *(int(about.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns")))
            repeats, cells = int(_attributes(row).get("number-rows-repeated", 1)), sheet.rows.get(sheet.row, {})
            cell_count += repeats * len(cells)
            require_within("workbook_cells", cell_count, file)
            if cells:
                sheet.rows.update(dict.fromkeys(range(sheet.row, sheet.row + repeats), cells))
            sheet.row += repeats - 1
        yield sheet.grid(file)
