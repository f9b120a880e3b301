"""What a sheet shows besides its values: rows and columns out of sight, and text that is struck through."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from instruments.tables.grid import TEXT, Cells, Grid, text_cells, trim, unescape

# Nothing can be read in a row or a column smaller than this.
LEAST_POINTS = 3.0
LEAST_CHARACTERS = 0.5

Place = tuple[int, int]  # row and column, from 1
Run = tuple[str, bool]  # a stretch of a cell's text, and whether it is struck through


def standing_text(runs: Iterable[Run]) -> tuple[str, bool]:
    """What a cell says, and whether all of it is struck through. A struck part was corrected by the rest.

    >>> standing_text([("48", True), ("52", False)]), standing_text([("48", True), (" ", False)])
    (('52', False), ('48 ', True))
    """
    runs = list(runs)
    standing = "".join(text for text, is_struck in runs if not is_struck)
    if trim(standing):
        return standing, False
    whole = "".join(text for text, _ in runs)
    return whole, bool(trim(whole))


def is_below(size: str | bytes | None, least: float) -> bool:
    try:
        return size is not None and float(size) < least
    except ValueError:
        return False


@dataclass
class Marks:
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    struck: set[Place] = field(default_factory=set)
    corrected: dict[Place, str] = field(default_factory=dict)  # what is left of cells that are struck in part

    def add_runs(self, place: Place, runs: list[Run]) -> None:
        text, is_struck = standing_text(runs)
        if is_struck:
            self.struck.add(place)
        elif any(is_struck for _, is_struck in runs):
            self.corrected[place] = text

    def on(self, grid: Grid) -> Grid:
        """The grid with the marks that touch something: an empty hidden row is nobody's concern."""
        if self == Marks() or not grid.columns:
            return grid
        grid = _corrected(grid, self.corrected)
        filled = np.array([column.filled() for column in grid.columns])
        rows, columns = _positions(grid.row_numbers), _positions(grid.column_numbers)
        inside = ((row, column) for row, column in self.struck if row in rows and column in columns)
        return replace(
            grid,
            hidden_rows=_among(grid.row_numbers[filled.any(axis=0)], self.hidden_rows),
            hidden_columns=_among(grid.column_numbers[filled.any(axis=1)], self.hidden_columns),
            struck=frozenset((row, column) for row, column in inside if filled[columns[column], rows[row]]),
        )


def _positions(numbers: np.ndarray) -> dict[int, int]:
    return {number: position for position, number in enumerate(numbers.tolist())}


def _among(numbers: np.ndarray, spans: list[range]) -> frozenset[int]:
    is_inside = np.zeros(len(numbers), bool)
    for span in spans:
        is_inside[numbers.searchsorted(span.start) : numbers.searchsorted(span.stop)] = True
    return frozenset(numbers[is_inside].tolist())


def _corrected(grid: Grid, corrected: dict[Place, str]) -> Grid:
    by_column: dict[int, dict[int, str]] = defaultdict(dict)
    for (row, column), text in corrected.items():
        by_column[column][row] = unescape(text)
    columns = list(grid.columns)
    for position, number in enumerate(grid.column_numbers.tolist()):
        if changes := by_column.get(number):
            before = zip(grid.row_numbers.tolist(), columns[position].text.to_pylist(), strict=True)
            after = text_cells(pa.array([changes.get(row, text) for row, text in before], pa.string()))
            kinds = np.where(np.isin(grid.row_numbers, list(changes)), np.int8(TEXT), columns[position].kinds)
            columns[position] = Cells(after.text, kinds)
    return replace(grid, columns=columns)
