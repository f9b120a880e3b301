"""Where on a sheet the headings are."""

import hashlib
import itertools
import re
from dataclasses import dataclass

import numpy as np

from audit.survey.meaning.headings import Headings
from audit.survey.meaning.phrases import phrases
from audit.survey.meaning.values import is_quantity
from instruments.notation.figures import is_blank
from instruments.notation.units import fold, is_unit, key
from instruments.tables.grid import Grid, column_letters

SEARCHED_ROWS = 60
_TELLING_UNITS = ("gpm", "kw", "kwh", "psi", "hp")  # American sheets use these as headings
_MOST_HEADING_ROWS = 3  # above or below the main one
REMARK = re.compile(
    r"填表|填报|制表|审核|复核|审查|负责人|签字|签名|盖章|第.{1,4}页|续表|^(注|备注|说明|附注)\s*\d*[:：.、]?|[:：]"
    r"|^(#|notes?\b|source\b|signed|signature|prepared|checked|page \d|generated|exported|end of)|\brows?\b(?!-)"
)
_A_NAME_OR_DATE = re.compile(r"[A-Za-z]+[-_]\d\d+|\d+年\d+月\d+[日号]")  # though Hs and 日 are words of headings
FIGURE = r"^\s*[-+约~≈]?\s*[\d０-９.,]"


@dataclass(frozen=True)
class Header:
    rows: range
    parts: list[tuple[str, ...]]  # for each column, its headings from the top down
    preamble: list[str]  # the texts above
    guessed: frozenset[int] = frozenset()  # columns that took an upper heading with no merged cell to say so

    @property
    def layout(self) -> str:
        """Users' corrections are stored under this, so it must stay as it is."""
        names = "|".join(key(self.name(column)) for column in range(len(self.parts))).strip("|")
        return hashlib.sha256(names.encode()).hexdigest()[:12]

    def name(self, column: int) -> str:
        return "/".join(" ".join(part.split()) for part in self.parts[column])


def is_label(text: str, headings: Headings) -> bool:
    return not is_quantity(text) and not _A_NAME_OR_DATE.fullmatch(text) and headings.meaning([text]).is_clear


def recognised(texts: list[str], headings: Headings) -> int:
    """How many different columns the texts name."""
    labels = (
        text for text in texts if text and not is_quantity(text) and (not is_unit(text) or key(text) in _TELLING_UNITS)
    )
    meanings = (headings.meaning([text]) for text in labels)
    return len(
        {(each.column, each.phase, each.trial) for each in meanings if each.column and len("".join(each.unknown)) < 3}
    )


def holds_pairs(row: list[str], headings: Headings) -> bool:
    """Labels, each with its value beside it."""
    texts = [text for text in row if text]
    labels, values = texts[::2], texts[1::2]
    if any(text.endswith((":", "：")) for text in labels) and values:
        return True
    is_value = [
        is_quantity(text) or not headings.meaning([text]).column or bool(headings.meaning([text]).unknown)
        for text in values
    ]
    has_figure = any(re.search(r"\d", text) and not re.search(r"[(（]", text) for text in values)
    return (
        len(labels) == len(values) > 0
        and all(is_value)
        and has_figure
        and all(is_label(text, headings) for text in labels)
    )


def _score(row: list[str], headings: Headings) -> int:
    count = recognised(row, headings)
    is_data = sum(map(is_quantity, filter(None, row))) >= max(count / 2, 1)
    return 0 if is_data or holds_pairs(row, headings) else count


def find_header(grid: Grid, headings: Headings) -> Header | None:
    filled = np.flatnonzero(np.any([column.filled() for column in grid.part(0, 2000).columns], axis=0))
    positions = filled[: SEARCHED_ROWS + _MOST_HEADING_ROWS].tolist()
    rows = [grid.row(position) for position in positions]
    scores = [_score(row, headings) for row in rows[:SEARCHED_ROWS]]
    if max(scores, default=0) < 2:
        return _unknown_header(grid, rows, positions, headings)
    # The first row that is nearly the best: a later one may be the heading of a second table.
    top = bottom = next(index for index, score in enumerate(scores) if score >= max(2, max(scores) / 2))
    main = top
    while top > max(0, main - _MOST_HEADING_ROWS) and _is_upper_heading(rows[top - 1], rows[main], headings):
        top -= 1
    while bottom + 1 < min(len(rows), main + _MOST_HEADING_ROWS + 1):
        if not (
            _is_numbering(rows[bottom + 1], rows[main]) or _is_lower_heading(rows[bottom + 1], rows[bottom], headings)
        ):
            break
        bottom += 1
    block = {
        positions[index]: rows[index] for index in range(top, bottom + 1) if not _is_numbering(rows[index], rows[main])
    }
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


def _is_numbering(row: list[str], main: list[str]) -> bool:
    """甲, 乙, 1, 2, 3 or (1), (2), (3), perhaps with a formula such as 7=5+6."""
    marks = [key(text.partition("=")[0]) for text in row if text]
    numbers = [int(mark) for mark in marks if re.fullmatch(r"\d{1,3}", mark, re.ASCII)]
    others = [mark for mark in marks if not mark.isdigit()]
    is_run = len(numbers) >= 3 and numbers == list(range(numbers[0], numbers[0] + len(numbers))) and numbers[0] <= 2
    is_run = is_run and len(marks) > sum(map(bool, main)) / 2 and not _numbers_trials(row, main)
    is_plain = not any("." in text for text in row) and len(numbers) + len(others) == len(marks)
    return (
        is_run and is_plain and all(mark in ("甲", "乙", "丙", "丁", "戊", "栏次", "列号", "序号") for mark in others)
    )


def _numbers_trials(row: list[str], above: list[str]) -> bool:
    """1, 2, 3 under one heading, and nothing under the others."""
    marks = [(upper, key(text)) for upper, text in zip(above, row, strict=True) if is_quantity(text)]
    are_small = all(mark in ("1", "2", "3", "4", "5") for _, mark in marks)
    return len(marks) > 1 and are_small and all(bool(upper) == (mark == "1") for upper, mark in marks)


def _is_figure(text: str) -> bool:
    """2024年 and 1次 may be headings."""
    return is_quantity(text) and not re.fullmatch(r"\d{4}年度?|\d\d?[次月]", text)


def _is_upper_heading(row: list[str], main: list[str], headings: Headings) -> bool:
    texts = [text for text in row if text]
    is_remark = any(REMARK.search(fold(text)) and not is_label(text, headings) for text in texts)
    if sum(bool(re.search(r"[^\d\s]\s*[:：]\s*\S", text)) for text in texts) > len(texts) / 2:
        return False  # the particulars above a table, each with its value
    is_remark = is_remark or any(re.search("[:：]", text) for text in texts)
    if holds_pairs(row, headings) or ((is_remark or any(map(_is_figure, texts))) and not _score(row, headings)):
        return False
    first = next(index for index, text in enumerate(main) if text)
    return len(set(texts)) > 1 or (not any(row[: first + 1]) and len(texts[0]) < 16 and not _is_title(texts[0]))


def _is_title(text: str) -> bool:
    return bool(re.search(r"(?<![水电])表$|记录$|台账$|单位[:：]", text))


def _is_lower_heading(row: list[str], above: list[str], headings: Headings) -> bool:
    pairs = [(upper, text) for upper, text in zip(above, row, strict=True) if not is_blank(text)]
    if any(_is_figure(text) for _, text in pairs) and not _numbers_trials(row, above):
        return False
    if len(pairs) == 1 and row[0] == pairs[0][1]:
        return False  # a village's name, or a section's

    def fits(upper: str, text: str) -> bool:
        return is_unit(text) or not upper or text == upper or not phrases(text)[0].unknown

    names_a_well = any(
        headings.meaning([upper]).column == "well_id"
        and not is_unit(text)
        and not is_label(text, headings)
        and text != upper
        for upper, text in pairs
        if upper and re.search(r"\d", text)
    )
    return not names_a_well and sum(fits(*pair) for pair in pairs) >= max(1, len(pairs) * 0.6)


def _spread_merged(grid: Grid, block: dict[int, list[str]]) -> frozenset[int]:
    """Give an upper heading to each column under it. Returns those for which no merged cell says so."""
    spans = [(rows, columns) for rows, columns in grid.spans() if rows[0] in block]
    for rows, columns in spans:
        for column in columns:
            block[rows[0]][column] = block[rows[0]][columns[0]]
    if spans:
        return frozenset()
    lines, guessed = list(block.values()), set()
    for depth, line in enumerate(lines[:-1]):
        has_own = [bool(text) and not is_unit(text) for text in lines[depth + 1]]
        groups = lines[depth - 1] if depth else [""] * len(line)
        for _, run in itertools.groupby(range(len(line)), key=list(zip(has_own, groups, strict=True)).__getitem__):
            own = list(run)
            if has_own[own[0]]:
                guessed |= _spread_over(line, own, lines[depth + 1])
    return frozenset(guessed)


def _spread_over(line: list[str], columns: list[int], below: list[str]) -> set[int]:
    """A heading stands over its first column, unless the run shows that it stands over the last or the middle."""
    named = [column for column in columns if line[column]]
    has_none_first = bool(named) and named[0] != columns[0] and not _may_stand_alone(below[named[0] - 1])
    guessed = set()
    for column in (column for column in columns if named and not line[column]):
        before, after = [each for each in named if each < column], [each for each in named if each > column]
        if has_none_first and named[-1] == columns[-1]:
            source = after[:1]
        elif has_none_first and named[0] - columns[0] == columns[-1] - named[-1]:
            source = [min(named, key=lambda each: abs(each - column))]
        else:
            source = before[-1:]
        if source:
            line[column] = line[source[0]]
            guessed.add(column)
    return guessed


def _may_stand_alone(text: str) -> bool:
    """A name, a place or a date needs no group."""
    return bool(
        phrases(text)[0].senses & {"identifier", "name", "village", "township", "county", "date", "aside", "model"}
    )
