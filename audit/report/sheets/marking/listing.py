"""The last sheet of a marked workbook: what to do, the legend, and every problem with a link to its cell."""

import math
from collections.abc import Iterator, Sequence
from xml.sax.saxutils import quoteattr

from audit.core.wording import say, topic
from audit.report.sheets.marking.comments import MOST_COMMENTS
from audit.report.sheets.marking.marks import COLOURS, LEVELS, Mark
from audit.report.sheets.marking.package import (
    LINKS,
    MAIN,
    WORKBOOK,
    Package,
    append,
    children,
    text_element,
    unused,
)
from audit.report.sheets.marking.styles import Styles
from audit.report.sheets.marking.widths import width
from audit.survey.containers.returned import Origin
from instruments.tables.grid import column_letters

_WIDTHS = {"level": 12, "sheet": 14, "where": 11, "well": 16, "heading": 20, "kind": 24, "message": 76}
_LAST = column_letters(len(_WIDTHS))
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_HEADING_COLOUR = "DCE6F1"
_LINE_PT, _TALLEST_PT = 15, 409
_MOST_LISTED, _MOST_LINKS = 1_000_000, 65_000  # as Excel allows

Cell = tuple[str, int]  # its text and its style


def put_list(
    package: Package, styles: Styles, marks: Sequence[Mark], origin: Origin, earlier_tab: str, lang: str
) -> None:
    """`earlier_tab` is the list of an earlier marking, whose place it takes: names refer to sheets by position."""
    xml, tabs = _Listing(styles, origin, lang).xml(marks), package.sheets()
    if earlier_tab:
        package.overwrite(tabs[earlier_tab], xml)
        if order_of_formulas := package.linked(WORKBOOK, "calcChain"):  # it may name a cell of the old list
            package.remove(WORKBOOK, order_of_formulas)
        return
    name = say("marked.tab", lang)
    name = unused(f"{name} {{}}", tabs) if name.casefold() in map(str.casefold, tabs) else name
    _, link_id = package.add(WORKBOOK, "worksheet", "xl/worksheets/sheet{}.xml", _SHEET_TYPE, xml)
    (listed,) = children(package.root(WORKBOOK), "sheets")
    number = max(int(tab.getAttribute("sheetId")) for tab in children(listed)) + 1
    append(listed, f'<sheet xmlns:r="{LINKS}" name={quoteattr(name)} sheetId="{number}" r:id="{link_id}"/>')


class _Listing:
    def __init__(self, styles: Styles, origin: Origin, lang: str) -> None:
        self.origin, self.lang = origin, lang
        self.plain, self.bold, self.link = styles.text(), styles.text(is_bold=True), styles.text(is_link=True)
        self.heading = styles.text(_HEADING_COLOUR, is_bold=True)
        self.of_level = {level: styles.text(COLOURS.get(level, "")) for level in LEVELS}
        self.rows: list[str] = []
        self.merges: list[str] = []
        self.links: list[str] = []

    def xml(self, marks: Sequence[Mark]) -> str:
        self._opening(marks)
        if marks:
            self._add([(self._say(f"column_{name}"), self.heading) for name in _WIDTHS])
        for mark in marks[:_MOST_LISTED]:
            self._entry(mark)
        return "".join(self._whole())

    def _say(self, name: str, **values: object) -> str:
        return say(f"marked.{name}", self.lang, **values)

    def _opening(self, marks: Sequence[Mark]) -> None:
        self._add([(self._say("title"), self.bold)], hidden=self.origin.tag())
        self._add([(self._say("what_to_do" if marks else "nothing_found"), self.plain)])
        for level in LEVELS:
            if count := sum(mark.level == level for mark in marks):
                meaning = self._say(f"{level}_means", count=count)
                self._add([(self._say(level), self.of_level[level]), (meaning, self.plain)])
        coloured = [mark for mark in marks if mark.level in COLOURS and mark.area]
        if any(not mark.cell for mark in coloured):
            self._add([(self._say("whole_rows"), self.plain)])
        if len(coloured) > MOST_COMMENTS:
            self._add([(self._say("many", most=MOST_COMMENTS), self.plain)])
        self._add([("", self.plain)])

    def _entry(self, mark: Mark) -> None:
        tab, line = self.origin.tab_of(mark.sheet), mark.area.partition(":")[0]
        where = mark.cell or (line and self._say("a_column" if mark.across else "a_row", line=line))
        is_linked = bool(where) and len(self.links) < _MOST_LINKS
        kind = say(f"kinds.{mark.code}", self.lang) if mark.code in topic("kinds") else ""
        cells = [(self._say(mark.level), self.of_level[mark.level]), (tab if where else mark.sheet, self.plain)]
        cells.append((where, self.link if is_linked else self.plain))
        self._add([*cells, *((text, self.plain) for text in (mark.well_id, mark.heading, kind, mark.message))])
        if is_linked:
            target = "'{}'!{}".format(tab.replace("'", "''"), mark.area)
            self.links.append(f'<hyperlink ref="C{len(self.rows)}" location={quoteattr(target)}/>')

    def _add(self, cells: list[Cell], hidden: str = "") -> None:
        """A row, whose last cell runs on to the right edge."""
        number, rooms = len(self.rows) + 1, list(_WIDTHS.values())
        if len(cells) < len(rooms):
            rooms[len(cells) - 1 :] = [sum(rooms[len(cells) - 1 :])]
            self.merges.append(f'<mergeCell ref="{column_letters(len(cells))}{number}:{_LAST}{number}"/>')
        # Merged cells do not grow by themselves.
        lines = max(math.ceil(width(text) / (0.9 * room)) for (text, _), room in zip(cells, rooms, strict=True))
        placed = dict(enumerate(cells, 1)) | ({len(_WIDTHS) + 1: (hidden, 0)} if hidden else {})
        row = "".join(
            f'<c r="{column_letters(at)}{number}" s="{style}" t="inlineStr"><is>{text_element(text)}</is></c>'
            for at, (text, style) in placed.items()
        )
        height_pt = min(max(lines, 1) * _LINE_PT + 5, _TALLEST_PT)
        self.rows.append(f'<row r="{number}" ht="{height_pt}" customHeight="1">{row}</row>')

    def _whole(self) -> Iterator[str]:
        yield f'<?xml version="1.0" encoding="UTF-8"?>\n<worksheet xmlns="{MAIN}">'
        yield f'<sheetPr><tabColor rgb="FF{COLOURS["invalid"]}"/><pageSetUpPr fitToPage="1"/></sheetPr><cols>'
        for at, room in enumerate(_WIDTHS.values(), 1):
            yield f'<col min="{at}" max="{at}" width="{room}" customWidth="1"/>'
        yield f'<col min="{len(_WIDTHS) + 1}" max="{len(_WIDTHS) + 1}" width="9" hidden="1"/></cols>'
        yield from ("<sheetData>", *self.rows, "</sheetData><mergeCells>", *self.merges, "</mergeCells>")
        if self.links:
            yield from ("<hyperlinks>", *self.links, "</hyperlinks>")
        yield '<pageSetup paperSize="9" orientation="landscape" fitToHeight="0"/>'
        yield f'<ignoredErrors><ignoredError sqref="A1:{_LAST}{len(self.rows)}" numberStoredAsText="1"/>'
        yield "</ignoredErrors></worksheet>"
