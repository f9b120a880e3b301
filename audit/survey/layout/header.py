"""Where on a sheet the headings are."""

import hashlib
import re
from dataclasses import dataclass

import numpy as np

from audit.survey.meaning.headings import Headings
from instruments.notation.figures import is_blank
from instruments.notation.units import fold, is_unit, key
from instruments.tables.grid import Grid, column_letters

SEARCHED_ROWS = 60
_MOST_HEADING_ROWS = 3  # above or below the main one
_MOST_ROWS_ACROSS = 300
REMARK = re.compile(
    r"填表|填报|制表|审核|复核|审查|负责人|签字|签名|盖章|第.{1,4}页|续表|^(注|备注|说明|附注)\s*\d*[:：.、]?|[:：]"
    r"|^(#|notes?\b|source\b|signed|signature|prepared|checked|page \d|generated|exported|end of)|\brows?\b"
)
_PLAIN_FIGURE = re.compile(r"[\d.,:/ -]+")
FIGURE = r"^\s*[-+约~≈]?\s*[\d０-９.,]"


@dataclass(frozen=True)
class Header:
    rows: range
    parts: list[tuple[str, ...]]  # for each column, its headings from the top down
    preamble: list[str]  # the texts above
    guessed: frozenset[int] = (
        frozenset()
    )  # columns that took the upper heading on their left, with no merged cell to say so

    @property
    def layout(self) -> str:
        names = "|".join(key(self.name(column)) for column in range(len(self.parts))).strip("|")
        return hashlib.sha256(names.encode()).hexdigest()[:12]

    def name(self, column: int) -> str:
        return "/".join(" ".join(part.split()) for part in self.parts[column])


def recognised(texts: list[str], headings: Headings) -> int:
    return len({text for text in texts if text and not _PLAIN_FIGURE.fullmatch(text) and headings.meaning([text])})


def upright(grid: Grid, headings: Headings) -> Grid:
    """The grid with one well to a row."""
    count = len(grid.row_numbers)
    if count > _MOST_ROWS_ACROSS:
        return grid
    along = max(recognised(grid.row(row), headings) for row in range(min(count, SEARCHED_ROWS)))
    down = max(recognised(column.text.to_pylist(), headings) for column in grid.columns[:6])
    return grid.transposed() if down > max(along, 2) else grid


def find_header(grid: Grid, headings: Headings) -> Header | None:
    filled = np.flatnonzero(np.any([column.filled() for column in grid.part(0, 2000).columns], axis=0))
    positions = filled[: SEARCHED_ROWS + _MOST_HEADING_ROWS].tolist()
    rows = [grid.row(position) for position in positions]
    scores = [recognised(row, headings) for row in rows[:SEARCHED_ROWS]]
    if max(scores, default=0) < 2:
        return _unknown_header(grid, rows, positions, headings)
    # The first row that is nearly the best: a later one may be the heading of a second table.
    top = bottom = next(index for index, score in enumerate(scores) if score >= max(2, max(scores) / 2))
    main = top
    while top > max(0, main - _MOST_HEADING_ROWS) and _is_upper_heading(rows[top - 1], rows[main], headings):
        top -= 1
    while bottom + 1 < min(len(rows), main + _MOST_HEADING_ROWS + 1):
        if not (_is_numbering(rows[bottom + 1]) or _is_lower_heading(rows[bottom + 1], rows[bottom], headings)):
            break
        bottom += 1
    block = {positions[index]: rows[index] for index in range(top, bottom + 1) if not _is_numbering(rows[index])}
    guessed = _spread_merged(grid, block)
    parts = [
        tuple(dict.fromkeys(text for text in texts if not is_blank(text)))
        for texts in zip(*block.values(), strict=True)
    ]
    preamble = [text for row in rows[:top] for text in row if text]
    return Header(range(positions[top], positions[bottom] + 1), parts, preamble, guessed)


def _unknown_header(grid: Grid, rows: list[list[str]], positions: list[int], headings: Headings) -> Header | None:
    """Where no heading is known: the last row of words above the figures, for the user to map."""
    first = next(
        (index for index, row in enumerate(rows) if sum(bool(re.match(FIGURE, each)) for each in row) > 1), None
    )
    if first and sum(map(bool, rows[first - 1])) > 1:
        return Header(
            range(positions[first - 1], positions[first - 1] + 1),
            [(text,) if text else () for text in rows[first - 1]],
            [],
        )
    is_lettered = any(f"@{column_letters(number)}" in headings.mapped for number in grid.column_numbers)
    return Header(range(0), [() for _ in grid.columns], []) if is_lettered else None


def _is_upper_heading(row: list[str], main: list[str], headings: Headings) -> bool:
    texts = [text for text in row if text]
    if any(REMARK.search(fold(text)) or re.match(FIGURE, text) for text in texts) and not recognised(row, headings):
        return False
    first = next(index for index, text in enumerate(main) if text)
    return len(set(texts)) > 1 or (not any(row[: first + 1]) and len(texts[0]) < 12 and "表" not in texts[0][-1:])


def _is_lower_heading(row: list[str], above: list[str], headings: Headings) -> bool:
    pairs = [(upper, text) for upper, text in zip(above, row, strict=True) if not is_blank(text)]
    if any(re.match(FIGURE, text) for _, text in pairs):
        return False
    fitting = sum(
        is_unit(text) or bool(headings.meaning([text])) or not upper or text == upper for upper, text in pairs
    )
    return fitting >= max(1, len(pairs) / 2)


def _is_numbering(row: list[str]) -> bool:
    """甲, 乙, 1, 2, 3 or (1), (2), (3), perhaps with a formula such as 7=5+6."""
    marks = [key(text.partition("=")[0]) for text in row if text]
    numbers = [int(mark) for mark in marks if re.fullmatch(r"\d{1,3}", mark, re.ASCII)]
    others = [mark for mark in marks if not mark.isdigit()]
    is_run = len(numbers) >= 3 and numbers == list(range(numbers[0], numbers[0] + len(numbers))) and numbers[0] <= 2
    is_plain = not any("." in text for text in row) and len(numbers) + len(others) == len(marks)
    return (
        is_run and is_plain and all(mark in ("甲", "乙", "丙", "丁", "戊", "栏次", "列号", "序号") for mark in others)
    )


def _spread_merged(grid: Grid, block: dict[int, list[str]]) -> frozenset[int]:
    """Give an upper heading to each column under it."""
    spans = [(rows, columns) for rows, columns in grid.spans() if rows[0] in block]
    for rows, columns in spans:
        for column in columns:
            block[rows[0]][column] = block[rows[0]][columns[0]]
    if spans:
        return frozenset()
    lines, guessed = list(block.values()), set()
    for depth, line in enumerate(lines[:-1]):
        below = lines[depth + 1]
        for column in range(1, len(line)):
            same_group = depth == 0 or lines[depth - 1][column] == lines[depth - 1][column - 1]
            has_own = below[column] and below[column - 1] and not is_unit(below[column])
            if not line[column] and has_own and same_group:
                line[column] = line[column - 1]
                guessed |= {column} if line[column] else set()
    return frozenset(guessed)
