"""What there is to say of a file's cells, and on which of them it goes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from instruments.tables.grid import Grid, column_letters
from instruments.tables.marks import Place
from instruments.tables.xlsx_cells import place_of

# The gravest first. Notes are only listed: a register may have one for every row.
COLOURS = {"invalid": "FF9C9C", "doubtful": "FFE066", "corrected": "9FD3F5"}
_ROW_COLOURS = {"invalid": "FFDDDD", "doubtful": "FFF5CC"}
LEVELS = (*COLOURS, "note")


@dataclass(frozen=True)
class Mark:
    level: str  # one of LEVELS
    message: str
    sheet: str = ""
    cell: str = ""
    line: int = 0  # the well's row, or its column where wells run across
    across: bool = False
    well_id: str = ""
    heading: str = ""
    code: str = ""

    @property
    def row(self) -> int:
        """The well's, even where the cell is one in a title that serves every well."""
        return self.line or (place_of(self.cell)[0] if self.cell else 0)

    @property
    def area(self) -> str:
        """As a spreadsheet names it; empty for a whole sheet or file.

        >>> Mark("note", "", line=3).area, Mark("note", "", line=3, across=True).area
        ('3:3', 'C:C')
        """
        line = column_letters(self.line) if self.across else str(self.line)
        return self.cell or (f"{line}:{line}" if self.line else "")


@dataclass
class Placed:
    """One sheet's marks."""

    colours: dict[Place, str]
    comments: dict[Place, list[Mark]]


def place_marks(marks: Iterable[Mark], grid: Grid) -> Placed:
    """`marks` come gravest first, and a cell takes the colour of its first."""
    corners, colours, of_lines = _corners(grid), dict[Place, str](), dict[Place, str]()
    comments: dict[Place, list[Mark]] = defaultdict(list)
    for mark in (mark for mark in marks if mark.level in COLOURS and mark.area):
        places = [place_of(mark.cell)] if mark.cell else list(_line(mark, grid))
        # Of a merged cell only the corner shows. One that begins in another row is not this well's alone.
        first = next((place for place in places if place not in corners), places[0])
        anchor = corners.get(first, first)
        comments[anchor].append(mark)
        if mark.cell:
            colours.setdefault(anchor, COLOURS[mark.level])
        else:
            for place in places:
                of_lines.setdefault(place, _ROW_COLOURS[mark.level])
    return Placed(of_lines | colours, comments)


def _line(mark: Mark, grid: Grid) -> Iterator[Place]:
    if mark.across:
        return ((row, mark.line) for row in grid.row_numbers.tolist())
    return ((mark.line, column) for column in grid.column_numbers.tolist())


def _corners(grid: Grid) -> dict[Place, Place]:
    """For each cell that a merged one covers, the corner that holds the value."""
    corners: dict[Place, Place] = {}
    for rows, columns in grid.spans():
        places = [(int(grid.row_numbers[row]), int(grid.column_numbers[column])) for row in rows for column in columns]
        corners |= dict.fromkeys(places[1:], places[0])
    return corners


def cell_name(place: Place) -> str:
    return f"{column_letters(place[1])}{place[0]}"
