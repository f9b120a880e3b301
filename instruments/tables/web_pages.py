"""Tables in HTML and MHTML to grids."""

import email
import re
from collections import defaultdict
from dataclasses import dataclass, field
from html.parser import HTMLParser

from instruments.errors import InstrumentError
from instruments.tables.decoding import decode
from instruments.tables.grid import Grid
from instruments.tables.limits import LIMITS
from instruments.tables.marks import Run, standing_text
from instruments.tables.sheet import Sheet

_STRUCK = re.compile(r"text-decoration[\w-]*\s*:[^;]*line-through|text-line-through\s*:\s*(?:single|double)")
_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse)")
_PLAIN_SELECTOR = re.compile(r"(\w*)\.([\w-]+)")
_WITHOUT_END_TAG = ("br", "img", "input", "hr", "wbr", "col", "meta", "link")

_Attributes = dict[str, str | None]


@dataclass
class _Table:
    sheet: Sheet = field(default_factory=Sheet)
    taken: dict[int, int] = field(default_factory=dict)  # the last row that each column is taken to
    described_columns: int = 0
    is_row_struck: bool = False
    is_row_hidden: bool = False
    is_group_hidden: bool = False
    columns_in_sight: dict[int, bool] = field(default_factory=dict)


@dataclass
class _Cell:
    attributes: _Attributes
    is_hidden: bool
    open_tags: list[tuple[str, bool]]  # from the cell inwards, each with whether its text is struck
    runs: list[Run] = field(default_factory=list)


def _count(attributes: _Attributes, name: str) -> int:
    return max(int(re.sub(r"\D", "", attributes.get(name) or "")[:7] or 1), 1)


class _HtmlTables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[Sheet] = []
        self.unclosed: list[_Table] = []
        self._cell: _Cell | None = None
        self._rules: dict[tuple[str, str], str] = defaultdict(str)  # by tag, which may be "", and class
        self._is_in_style = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_in_style = tag == "style"
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            self.unclosed.append(_Table())
            self.sheets.append(self.unclosed[-1].sheet)
        elif self.unclosed:
            self._start_in_table(self.unclosed[-1], tag, dict(attrs))

    def _start_in_table(self, table: _Table, tag: str, attributes: _Attributes) -> None:
        style = self._style(tag, attributes)
        is_struck = tag in ("s", "strike", "del") or bool(style and _STRUCK.search(style))
        is_hidden = "hidden" in attributes or bool(style and _HIDDEN.search(style))
        if tag == "tr":
            table.sheet.row, table.sheet.column = table.sheet.row + 1, 0
            # A height of 0 alone hides nothing: a browser makes the row as high as its text.
            table.is_row_struck, table.is_row_hidden = is_struck, is_hidden or table.is_group_hidden
            if table.is_row_hidden:
                table.sheet.hide_rows()
        elif tag in ("td", "th"):
            self._cell = _Cell(attributes, is_hidden, [(tag, is_struck or table.is_row_struck)])
        elif tag in ("thead", "tbody", "tfoot"):
            table.is_group_hidden = is_hidden
        elif tag == "col":
            first = table.described_columns + 1
            table.described_columns += _count(attributes, "span")
            if is_hidden or attributes.get("width") == "0":
                table.sheet.marks.hidden_columns.append(range(first, table.described_columns + 1))
        elif self._cell:
            if tag in ("br", "p"):
                self._cell.runs.append((" ", False))
            if tag not in _WITHOUT_END_TAG:
                self._cell.open_tags.append((tag, is_struck or self._cell.open_tags[-1][1]))

    def _style(self, tag: str, attributes: _Attributes) -> str:
        if not attributes:
            return ""
        classes = (attributes.get("class") or "").lower().split()
        rules = (self._rules.get((each, name), "") for name in classes for each in ("", tag))
        return ";".join((*rules, (attributes.get("style") or "").lower()))

    def handle_endtag(self, tag: str) -> None:
        self._is_in_style = False
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        elif self._cell and tag in (names := [name for name, _ in self._cell.open_tags]):
            del self._cell.open_tags[len(names) - 1 - names[::-1].index(tag) :]
        if tag == "table" and self.unclosed:
            table = self.unclosed.pop()
            hidden = (column for column, is_in_sight in table.columns_in_sight.items() if not is_in_sight)
            table.sheet.marks.hidden_columns += [range(column, column + 1) for column in hidden]

    def handle_data(self, data: str) -> None:
        if self._is_in_style:
            self._add_rules(data.lower())
        elif self._cell:
            self._cell.runs.append((data, self._cell.open_tags[-1][1]))

    def _add_rules(self, css: str) -> None:
        """Only those for a plain class, outside @media blocks: what is hidden in print is still on the screen."""
        css = re.sub(r"@media[^{}]*\{(?:[^{}]*\{[^{}]*\})*", "", css)
        for rule in re.sub(r"<!--|-->|/\*.*?\*/", "", css, flags=re.DOTALL).split("}"):
            selectors, _, declarations = rule.partition("{")
            for selector in selectors.split(","):
                if found := _PLAIN_SELECTOR.fullmatch(selector.strip()):
                    self._rules[found[1], found[2]] += f"{declarations};"

    def _end_cell(self) -> None:
        if not self._cell:
            return
        cell, self._cell = self._cell, None
        table = self.unclosed[-1]
        sheet = table.sheet
        sheet.row, sheet.column = max(sheet.row, 1), sheet.column + 1
        while table.taken.get(sheet.column, 0) >= sheet.row:
            sheet.column += 1
        down, along = _count(cell.attributes, "rowspan"), min(_count(cell.attributes, "colspan"), LIMITS["columns"])
        text, is_struck = standing_text(cell.runs)
        sheet.put(re.sub(r"[ \t\r\n]+", " ", text).strip(), down, along, is_struck)
        if along == 1 and not table.is_row_hidden and not table.columns_in_sight.get(sheet.column):
            table.columns_in_sight[sheet.column] = not cell.is_hidden
        table.taken.update(dict.fromkeys(range(sheet.column, sheet.column + along), sheet.row + down - 1))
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
