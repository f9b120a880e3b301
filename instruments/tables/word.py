"""The body of a Word document to one grid: a row for each paragraph, and for each row of its tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from instruments.tables.grid import Grid, trim
from instruments.tables.limits import require_within
from instruments.tables.marks import LEAST_POINTS, is_below, standing_text
from instruments.tables.sheet import Sheet
from instruments.tables.xml_tree import attributes, inherited, is_on, name_of, parse

# Tracked deletions, the second copy of a text box that is kept for old programs, and pronunciation guides.
_LEFT_OUT = {"del", "moveFrom", "Fallback", "rt"}
_CHARACTERS = {"tab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_SWITCHES = ("strike", "dstrike", "vanish")
_TWIPS_IN_A_POINT = 20


@dataclass(frozen=True)
class _Run:
    text: str
    is_struck: bool = False
    is_hidden: bool = False


def read_word(document: str, styles: str, file: str) -> list[Grid]:
    body = _Body(_style_switches(styles, file), file)
    body.add_blocks(parse(document, file))
    return [body.sheet.grid(file)] if body.sheet.rows else []


def _style_switches(styles: str, file: str) -> dict[str, dict[str, bool]]:
    """For each switch, the styles that set it."""
    if not any(switch in styles for switch in _SWITCHES):
        return {switch: {} for switch in _SWITCHES}
    named = {attributes(style).get("styleId", ""): style for style in parse(styles, file).iterfind("{*}style")}
    parents = {name: _setting(style, "basedOn") or "" for name, style in named.items()}
    switches = {}
    for switch in _SWITCHES:
        found = {name: _child(style, "rPr", switch) for name, style in named.items()}
        switches[switch] = inherited({name: is_on(each) for name, each in found.items() if each is not None}, parents)
    return switches


def _child(element: Element, *path: str) -> Element | None:
    return element.find("/".join(f"{{*}}{name}" for name in path))


def _setting(element: Element, *path: str) -> str | None:
    return attributes(_child(element, *path)).get("val")


def _outermost(parent: Element, *names: str) -> Iterator[Element]:
    """Through whatever wraps them: content controls, tracked insertions, links."""
    for child in parent:
        if name_of(child) in names:
            yield child
        elif name_of(child) not in _LEFT_OUT:
            yield from _outermost(child, *names)


def _continues(cell: Element, merge: str) -> bool:
    return _child(cell, "tcPr", merge) is not None and _setting(cell, "tcPr", merge) != "restart"


def _text(run: Element) -> str:
    parts = []
    for piece in _outermost(run, "t", "sym", "txbxContent", *_CHARACTERS):
        if name_of(piece) == "t":
            parts.append(piece.text or "")
        elif name_of(piece) == "sym":
            parts.append(chr(int(attributes(piece).get("char", "FFFD"), 16)))
        else:
            parts.append(_CHARACTERS.get(name_of(piece), ""))
    return "".join(parts)


def _is_all_hidden(runs: list[_Run]) -> bool:
    return all(run.is_hidden for run in runs if trim(run.text))


def _is_hidden_row(row: Element) -> bool:
    height = attributes(_child(row, "trPr", "trHeight"))
    is_flat = height.get("hRule") == "exact" and is_below(height.get("val"), LEAST_POINTS * _TWIPS_IN_A_POINT)
    return is_flat or is_on(_child(row, "trPr", "hidden"))


class _Body:
    def __init__(self, switches: dict[str, dict[str, bool]], file: str) -> None:
        self.sheet, self._switches, self._file = Sheet(), switches, file

    def add_blocks(self, parent: Element) -> None:
        for block in _outermost(parent, "p", "tbl"):
            if name_of(block) == "tbl":
                self._add_table(block)
                continue
            self.sheet.row += 1
            self._fill_row({1: self._runs(block)})
            self._add_nested(block)

    def _add_nested(self, parent: Element) -> None:
        for nested in _outermost(parent, "tbl", "txbxContent"):
            if name_of(nested) == "tbl":
                self._add_table(nested)
            else:
                self.add_blocks(nested)

    def _add_table(self, table: Element) -> None:
        rows = [row for row in _outermost(table, "tr") if _child(row, "trPr", "del") is None]
        boxes: list[list[int]] = []  # top, left, bottom and right of each cell
        above: dict[int, list[int]] = {}
        for row in rows:
            self.sheet.row += 1
            above = self._add_row(row, above, boxes)
        self.sheet.merges += [(a, b, c, d) for a, b, c, d in boxes if (a, b) != (c, d)]
        # What is nested comes after, so that the outer table's rows stay together.
        for row in rows:
            self._add_nested(row)

    def _add_row(self, row: Element, above: dict[int, list[int]], boxes: list[list[int]]) -> dict[int, list[int]]:
        """Gives this row's boxes by their first column, as `above` has those of the row before."""
        here: dict[int, list[int]] = {}
        contents: dict[int, list[_Run]] = {}
        right = max(int(_setting(row, "trPr", "gridBefore") or 0), 0)
        for cell in _outermost(row, "tc"):
            left, right = right + 1, right + max(int(_setting(cell, "tcPr", "gridSpan") or 1), 1)
            require_within("columns", right, self._file)
            if _continues(cell, "vMerge") and left in above:
                here[left] = above[left]
                here[left][2] = self.sheet.row
            elif _continues(cell, "hMerge") and here:
                here[max(here)][3] = right
            else:
                here[left] = [self.sheet.row, left, self.sheet.row, right]
                boxes.append(here[left])
                paragraphs = (block for block in _outermost(cell, "p", "tbl") if name_of(block) == "p")
                contents[left] = [run for each in paragraphs for run in (*self._runs(each), _Run("\n"))]
        self._fill_row(contents)
        if _is_hidden_row(row):
            self.sheet.hide_rows()
        return here

    def _fill_row(self, contents: dict[int, list[_Run]]) -> None:
        """A row of hidden text is kept and marked. Among visible text, hidden text is left out as on paper."""
        is_hidden = all(map(_is_all_hidden, contents.values()))
        if is_hidden:
            self.sheet.hide_rows()
        for column, runs in contents.items():
            text, is_struck = standing_text((run.text, run.is_struck) for run in runs if is_hidden or not run.is_hidden)
            self.sheet.column = column
            self.sheet.put(trim(text), is_struck=is_struck)

    def _runs(self, paragraph: Element) -> list[_Run]:
        paragraph_style = _setting(paragraph, "pPr", "pStyle") or ""
        runs = []
        for run in _outermost(paragraph, "r"):
            strike, double_strike, vanish = (self._is_set(switch, run, paragraph_style) for switch in _SWITCHES)
            runs.append(_Run(_text(run), strike or double_strike, vanish))
        return runs

    def _is_set(self, switch: str, run: Element, paragraph_style: str) -> bool:
        if (own := _child(run, "rPr", switch)) is not None:
            return is_on(own)
        styles = self._switches[switch]
        return bool(styles) and styles.get(_setting(run, "rPr", "rStyle") or "", styles.get(paragraph_style, False))
