"""Tell formulas that come to 0 from those of a program that calculates nothing and stores 0 for every one."""

import contextlib
import html
import re
from itertools import product

from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import Translator, TranslatorError

from instruments.tables.arithmetic import NotSimple, work_out
from instruments.tables.grid import column_letters
from instruments.tables.marks import Place
from instruments.tables.xlsx_cells import VALUE, about, cells, cells_mention, place_of

_FORMULA = re.compile(rb"<(?:\w+:)?f\b([^>]*?)(?:/>|>([^<]*))")
_STORED_ZERO = re.compile(rb"f>\s*<(?:\w+:)?v>0(?:\.0)?<")
_STORED_OTHER = re.compile(rb"f>\s*<(?:\w+:)?v>(?!0(?:\.0)?<)[^<]")
_ROUNDING = 1e-9  # a spreadsheet makes 0.3 - 0.1 - 0.2 exactly 0
_MOST_LOOKUPS = 5_000_000  # running totals cost the square of the rows


def false_zeros(xml: bytes, asks_for_calculation: bool) -> set[Place]:
    """The formulas whose stored 0 is not their value. `asks_for_calculation` is the workbook's fullCalcOnLoad."""
    if not cells_mention(xml, b"f>", b"f") or _STORED_OTHER.search(xml) or not _STORED_ZERO.search(xml):
        return set()
    sheet = _Sheet(xml)
    if sheet.was_calculated:
        return set()
    values = {place: sheet.result(place) for place in sheet.formulas}
    unknown = {place for place, value in values.items() if value is None}
    not_zero = {place for place, value in values.items() if value is not None and not abs(value) < _ROUNDING}
    is_uncalculated = asks_for_calculation or not_zero & sheet.zeros
    return not_zero | unknown if is_uncalculated else set()


class _Sheet:
    def __init__(self, xml: bytes) -> None:
        self.formulas: dict[Place, str] = {}
        self.zeros: set[Place] = set()
        self.was_calculated = False
        self._constants: dict[Place, float | str] = {}
        self._results: dict[Place, float | None] = {}
        self._shared: dict[bytes, Translator] = {}
        self._lookups = self._last_row = 0
        for place, attributes, body in cells(xml):
            self._last_row = max(self._last_row, place[0])
            value, kind = VALUE.search(body), attributes.get(b"t", b"n")
            if formula := _FORMULA.search(body):
                self.formulas[place] = self._text(formula, place)
                if value and value[1] in (b"0", b"0.0") and kind == b"n":
                    self.zeros.add(place)
                elif value:
                    self.was_calculated = True
            elif value:
                self._constants[place] = _constant(value[1], kind)

    def _text(self, formula: re.Match[bytes], place: Place) -> str:
        """A formula that was filled down is written out only in its first cell."""
        text, group = html.unescape((formula[2] or b"").decode()), about(formula[1]).get(b"si")
        if group is not None:
            name = f"{column_letters(place[1])}{place[0]}"
            with contextlib.suppress(KeyError, IndexError, ValueError, TokenizerError, TranslatorError):
                if not text:
                    return self._shared[group].translate_formula(name)
                self._shared[group] = Translator(f"={text}", name)
        return text

    def result(self, place: Place) -> float | None:
        """None if it cannot be worked out."""
        if place not in self._results:
            self._results[place] = None  # which also ends a circular reference
            with contextlib.suppress(NotSimple):
                self._results[place] = work_out(self.formulas[place], self._lookup)
        return self._results[place]

    def _lookup(self, area: str) -> list[float | str]:
        rows, columns = zip(*map(place_of, area.split(":")), strict=True)
        down, along = range(min(rows), min(max(rows), self._last_row) + 1), range(min(columns), max(columns) + 1)
        if self._lookups + len(down) * len(along) > _MOST_LOOKUPS:
            raise NotSimple
        self._lookups += len(down) * len(along)
        held = []
        for place in product(down, along):
            if place in self._constants:
                held.append(self._constants[place])
            elif place in self.formulas:
                if (value := self.result(place)) is None:
                    raise NotSimple
                held.append(value)
        return held


def _constant(stored: bytes, kind: bytes) -> float | str:
    try:
        return float(stored) if kind == b"n" else "text"
    except ValueError:
        return "text"
