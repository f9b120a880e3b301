"""A sheet of any container as columns of text, with what the container knew about its cells."""

import datetime
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from instruments.errors import Note
from instruments.tables.limits import require_within

NO_STORED_VALUE = "\ufdd0"  # stands for a formula that was never calculated; no text holds this code point
TOO_LARGE_TO_SHOW = "#####"  # as Excel shows a time beyond its range
MOST_DAYS = datetime.timedelta.max.days
EARLIEST_DAY = -1e11  # calamine gives up on a date before it, and gives other impossible dates as numbers
TEXT, NUMBER, DATE = range(3)
# Spaces, control characters, and marks of direction and joining: first and last code points.
_UNSEEN_RANGES = (
    *((0x00, 0x20), (0x7F, 0xA0), (0xAD, 0xAD), (0x61C, 0x61C), (0x200B, 0x200F)),
    *((0x2028, 0x202F), (0x2060, 0x206F), (0x3000, 0x3000), (0xFEFF, 0xFEFF)),
)
_UNSEEN = "".join(chr(code) for first, last in _UNSEEN_RANGES for code in range(first, last + 1))
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NUMBERS = {float, int, np.float64, np.int64}

Merge = tuple[int, int, int, int]  # top, left, bottom, right; as the sheet numbers them, from 1


@dataclass(frozen=True)
class Cells:
    """A column. Blanks are "", numbers that were stored as such have a point, and dates are in ISO form."""

    text: pa.Array
    kinds: np.ndarray

    def take(self, positions: np.ndarray) -> "Cells":
        return Cells(self.text.take(positions), self.kinds[positions])

    def matches(self, pattern: str) -> np.ndarray:
        return pc.match_substring_regex(self.text, pattern).to_numpy(zero_copy_only=False)

    def begins_with_digit(self) -> np.ndarray:
        """Much quicker than `matches`."""
        first = pc.binary_slice(self.text.cast(pa.binary()), 0, 1)
        return pc.and_(pc.greater_equal(first, b"0"), pc.less_equal(first, b"9")).to_numpy(zero_copy_only=False)

    def words_match(self, pattern: str) -> np.ndarray:
        """`matches` for the cells that begin with no digit, which in a column of figures are few."""
        found = self.filled() & ~self.begins_with_digit()
        found[found] = pc.match_substring_regex(self.text.filter(found), pattern).to_numpy(zero_copy_only=False)
        return found

    def filled(self) -> np.ndarray:
        return pc.binary_length(self.text).to_numpy() > 0


def trim(text: str) -> str:
    return text.strip(_UNSEEN)


def unescape(text: str) -> str:
    """Excel spells an unprintable character as _x001F_, and exports from it keep the spelling."""

    def character(escape: re.Match[str]) -> str:
        meant = chr(int(escape[1], 16))
        if meant not in _UNSEEN:
            return escape[0]
        return " " if meant in "\t\r\n" else meant  # these would split a line of a text file

    # A single character is found far faster than a pattern, and mostly only the headings have underscores.
    end = text.rfind("_") + 1
    return _ESCAPE.sub(character, text[:end]) + text[end:] if text.find("_x", 0, end) >= 0 else text


def text_cells(text: pa.Array) -> Cells:
    return Cells(pc.utf8_trim(text, _UNSEEN), np.broadcast_to(np.int8(TEXT), len(text)))


def typed_cells(values: Sequence[Any]) -> Cells:
    """From text, numbers and dates, mixed."""
    kinds = np.array([TEXT if type(each) is str else NUMBER if type(each) in _NUMBERS else DATE for each in values])
    held = np.array(values, dtype=object)
    is_number = kinds == NUMBER
    numbers = np.where(is_number, held, 0).astype(float)
    # Whole numbers are spelt out, since a long one may be a well's number.
    is_whole = (numbers == np.floor(numbers)) & (np.abs(numbers) < 2**63)
    whole = pa.array(np.where(is_whole, numbers, 0).astype(np.int64)).cast(pa.string())
    figures = pc.if_else(is_whole, whole, pa.array(numbers).cast(pa.string()))
    held[is_number] = ""
    for position in np.flatnonzero(kinds == DATE):
        held[position] = _spell(held[position])
    text = pc.if_else(is_number, figures, pa.array(held, pa.string()))
    if b"_x" in bytes(text.buffers()[2] or b""):
        text = pa.array(map(unescape, text.to_pylist()), pa.string())
    return Cells(pc.utf8_trim(text, _UNSEEN), kinds.astype(np.int8))


def _spell(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)


@dataclass(frozen=True)
class Grid:
    file: str
    sheet: str
    columns: list[Cells]
    row_numbers: np.ndarray  # ascending; blank rows may be left out
    column_numbers: np.ndarray
    merges: list[Merge] | None = None  # None where the container cannot tell
    notes: list[Note] = field(default_factory=list)
    separator: str = ""
    cut_row: int = 0  # the last row of a text file, if it ends in mid-line
    across: bool = False
    # As the sheet numbers them, and only those that hold something.
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    struck: frozenset[tuple[int, int]] = frozenset()  # row and column

    @property
    def place(self) -> str:
        return f"{self.file} [{self.sheet}]" if self.sheet else self.file

    def row(self, position: int) -> list[str]:
        return [column.text[position].as_py() for column in self.columns]

    def cell_name(self, row: int, column: int) -> str:
        down, along = self.row_numbers[row], self.column_numbers[column]
        return f"{column_letters(down)}{along}" if self.across else f"{column_letters(along)}{down}"

    def spans(self) -> Iterable[tuple[range, range]]:
        """The positions of the rows and the columns of each merged cell."""
        for top, left, bottom, right in self.merges or ():
            rows = range(*np.searchsorted(self.row_numbers, [top, bottom + 1]))
            columns = range(*np.searchsorted(self.column_numbers, [left, right + 1]))
            if rows and columns and (self.row_numbers[rows[0]], self.column_numbers[columns[0]]) == (top, left):
                yield rows, columns

    def part(self, start: int, stop: int | None = None) -> Self:
        columns = [Cells(column.text[start:stop], column.kinds[start:stop]) for column in self.columns]
        return replace(self, columns=columns, row_numbers=self.row_numbers[start:stop])

    def transposed(self) -> Self:
        kinds = np.array([column.kinds for column in self.columns]).T
        columns = [Cells(pa.array(self.row(row), pa.string()), kinds[row]) for row in range(len(self.row_numbers))]
        merges = self.merges and [(left, top, right, bottom) for top, left, bottom, right in self.merges]
        return replace(
            self,
            columns=columns,
            row_numbers=self.column_numbers,
            column_numbers=self.row_numbers,
            merges=merges,
            across=True,
            hidden_rows=self.hidden_columns,
            hidden_columns=self.hidden_rows,
            struck=frozenset((column, row) for row, column in self.struck),
        )


def sparse_grid(file: str, sheet: str, rows: Mapping[int, Mapping[int, Any]], merges: list[Merge]) -> Grid:
    """From the cells that hold something, so that a stray one far away costs nothing."""
    row_numbers = sorted(number for number, cells in rows.items() if cells)
    column_numbers = sorted(set().union(*rows.values()))
    require_within("workbook_cells", len(row_numbers) * len(column_numbers), file)
    columns = [typed_cells([rows[row].get(column, "") for row in row_numbers]) for column in column_numbers]
    return Grid(file, sheet, columns, np.array(row_numbers, int), np.array(column_numbers, int), merges)


def column_letters(number: int) -> str:
    """A column as a spreadsheet names it.

    >>> column_letters(1), column_letters(28), column_letters(16384)
    ('A', 'AB', 'XFD')
    """
    return column_letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number > 0 else ""
