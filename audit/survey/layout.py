"""Where on a sheet the headings are, and which rows under them are wells."""

import hashlib
import re
from dataclasses import dataclass

import numpy as np

from audit.survey.grid import Grid
from audit.survey.headings import WORD_COLUMNS, Headings, key
from audit.survey.units import fold, is_unit
from audit.survey.values import is_blank
from audit.table import column_letters

SEARCHED_ROWS = 60
_MOST_HEADING_ROWS = 3  # above or below the main one
_MOST_ROWS_ACROSS = 300
_TOTAL = (
    r"(?i)(^|[\s县区镇乡村道站页组])(小\s*计|合\s*计|总\s*计|共\s*计|累\s*计|汇\s*总|平\s*均值?|均\s*值|最大值|最小值)"
    r"\s*([:：(（].*)?$|^(合计|小计|总计|共计)[\s\d共]|^加权平均|\b(sub)?total:?$"
    r"|^(sub-? ?|grand |weighted )?(totals?|sum|average|avg|mean)(\s*[:(.-].*| (for|of|all) .*)?$"
)
_EXAMPLE = r"(?i)^(示例|例|样例|填写示例|example)[:：]?$"
_REMARK = re.compile(
    r"填表|填报|制表|审核|复核|审查|负责人|签字|签名|盖章|第.{1,4}页|续表|^(注|备注|说明|附注)\s*\d*[:：.、]?|[:：]"
    r"|^(#|notes?\b|source\b|signed|signature|prepared|checked|page \d|generated|exported|end of)|\brows?\b"
)
_SECTION = re.compile(r"(?:[一二三四五六七八九十\d]+[、.]|乡镇:)?\s*(\w{1,12}(?:镇|乡|街道))")
_PLAIN_FIGURE = re.compile(r"[\d.,:/ -]+")
_FIGURE = r"^\s*[-+约~≈]?\s*[\d０-９.,]"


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
        (index for index, row in enumerate(rows) if sum(bool(re.match(_FIGURE, each)) for each in row) > 1), None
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
    if any(_REMARK.search(fold(text)) or re.match(_FIGURE, text) for text in texts) and not recognised(row, headings):
        return False
    first = next(index for index, text in enumerate(main) if text)
    return len(set(texts)) > 1 or (not any(row[: first + 1]) and len(texts[0]) < 12 and "表" not in texts[0][-1:])


def _is_lower_heading(row: list[str], above: list[str], headings: Headings) -> bool:
    pairs = [(upper, text) for upper, text in zip(above, row, strict=True) if not is_blank(text)]
    if any(re.match(_FIGURE, text) for _, text in pairs):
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


@dataclass
class Body:
    wells: np.ndarray  # positions in the grid
    totals: np.ndarray
    remarks: list[int]
    sections: dict[int, str]  # rows that only name the township of the wells below
    next_table: int | None  # where other headings begin


def find_body(grid: Grid, header: Header, used: dict[int, str], headings: Headings) -> Body:
    """`used` gives the column of the table that each column of the grid becomes."""
    figures = np.sum(
        [grid.columns[index].matches(_FIGURE) for index in used if used[index] not in WORD_COLUMNS], axis=0
    )
    is_well = np.any([grid.columns[index].filled() for index in used], axis=0)
    is_well[: header.rows.stop] = False
    labels = {0, 1, *(index for index in used if used[index] in WORD_COLUMNS)} & set(range(len(grid.columns)))
    is_total = np.any([grid.columns[index].matches(f"{_TOTAL}|{_EXAMPLE}") for index in labels], axis=0) & is_well
    is_well &= ~is_total
    body = Body(np.array([]), np.flatnonzero(is_total), [], {}, None)
    own_rows = {tuple(grid.row(position)) for position in header.rows}
    wide = {rows[0] for rows, columns in grid.spans() if len(columns) > 2}
    identifiers = [index for index in used if used[index] == "well_id"]
    is_odd = (figures <= 1) | np.any(
        [grid.columns[index].matches(r"^\(?[1-3]\)?$") for index in list(used)[:1]], axis=0
    )
    is_odd[: header.rows.stop] = False
    is_odd &= np.any([column.filled() for column in grid.columns], axis=0) & ~is_total
    odd = np.flatnonzero(is_odd)
    odd_rows = zip(*(column.text.take(odd).to_pylist() for column in grid.columns), strict=True)
    for position, row in zip(odd.tolist(), odd_rows, strict=True):
        texts = [text for text in row if text]
        has_figure = np.ndim(figures) and figures[position] > 0
        if row in own_rows or set(texts) <= set(header.preamble):
            is_well[position] = False
        elif not has_figure and len(texts) > 1 and recognised(texts, headings) >= max(2, len(texts) / 2):
            body.next_table = position
            is_well[position:] = False
            break
        elif len(texts) == 1 and (section := _SECTION.fullmatch(fold(texts[0]))):
            body.sections[position] = section[1]
            is_well[position] = False
        elif is_well[position] and _is_remark(row, used, identifiers, bool(has_figure), position in wide):
            body.remarks.append(position)
            is_well[position] = False
    body.wells = np.flatnonzero(is_well)
    return body


def _is_remark(
    row: tuple[str, ...], used: dict[int, str], identifiers: list[int], has_figure: bool, wide: bool
) -> bool:
    name = fold(row[identifiers[0]]) if identifiers else ""
    first = fold(next(text for text in row if text))
    if name and not _REMARK.search(name) and not _REMARK.search(first):
        return sum(map(bool, row)) == 1 and (wide or len(name) > 24 or "表" in name or set(name) <= set("-=_*`"))
    if _REMARK.search(first) or all(is_blank(row[index]) for index in used):
        return True
    return not has_figure and sum(bool(row[index]) for index in used) < 2
