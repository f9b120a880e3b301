"""Tables of bills that stand one below another on a sheet: years, months, townships, or money below the kWh."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from audit.survey.bills import words
from audit.survey.bills.layout import KEYS, Layout, find_layout
from audit.survey.bills.words import says
from audit.survey.meaning.headings import Headings
from audit.survey.places import places_in_title
from instruments.tables.grid import Grid

_MOST_CAPTION_ROWS, _MOST_CAPTION_CELLS = 4, 3
_SUBJECT = f"{words.ENERGY}|{words.MONEY}|{words.OTHER_AMOUNT}|{words.REGISTER}"
_REMARK = r"^(?:备?注|说明|note)|[合总小共]计|total"
_YEARS = r"20\d\d(?:年度?)?"
_MONTHS = r"(?:\d\d?月?份?[-~—–至到])?\d\d?月份?"


def blocks_of(layout: Layout, headings: Headings) -> list[Layout]:
    """Each under its own title. Headings that are only repeated on every page begin no new one."""
    if layout.describes_wells:
        return [layout]
    grid, head, title = layout.grid, np.arange(layout.heading_row, layout.first_row), layout.title
    begun, first_row, blocks = False, layout.first_row, []

    def close(stop: int) -> None:
        rows = np.concatenate([head, np.arange(first_row, stop)])
        if stop > first_row and (block := find_layout(_taken(grid, rows), headings, title)):
            blocks.append(block)

    for start, stop, captions, has_headings in _breaks(layout):
        own_head, own_title = head, _title_under(title, captions)
        repeats = len(head) == 1 and grid.row(stop - 1) == grid.row(head[0])  # which spares working them out again
        if has_headings and not repeats:
            if not (found := find_layout(grid.part(start), headings)):
                continue
            own_head, stop = start + np.arange(found.heading_row, found.first_row), start + found.first_row
        is_alike = list(map(grid.row, own_head.tolist())) == list(map(grid.row, head.tolist()))
        if start >= first_row and not (is_alike and _sense(own_title) == _sense(title)):
            close(start)
            begun, head, title, first_row = True, own_head, own_title, stop
    if not begun:
        return [layout]
    close(len(grid.row_numbers))
    return blocks


def _breaks(layout: Layout) -> Iterator[tuple[int, int, str, bool]]:
    """The first row of each, the row after it, its captions, and whether headings follow them."""
    grid = layout.grid
    filled = np.sum([each.filled() for each in grid.columns], axis=0)
    is_heading = np.zeros(len(filled), bool)
    for name in {column.heading.split("/")[0] for column in layout.of(*KEYS)}:
        for cells in grid.columns[: layout.of(*KEYS)[-1].index + 3]:
            is_heading |= cells.words_match(f"^{re.escape(name)}$".replace("\\ ", " "))
    is_heading &= filled > 1
    captioned: set[int] = set()
    breaks = []
    for row in np.flatnonzero(is_heading & ~np.roll(is_heading, 1)).tolist():
        if row < layout.first_row:
            continue
        start = row
        while start > max(layout.first_row, row - _MOST_CAPTION_ROWS) and _is_caption(grid.row(start - 1)):
            start -= 1
        captioned.update(range(start, row))
        captions = "\n".join(text for at in range(start, row) for text in grid.row(at) if text)
        breaks.append((start, row + 1, captions, True))
    has_months = layout.months or layout.of("month", "date")
    for row in np.flatnonzero(filled == 1).tolist():
        if row < layout.first_row or row in captioned or says(text := "".join(grid.row(row)), _REMARK):
            continue
        is_a_month = bool(words.month_in(words.undated(text)))
        is_a_year = bool(words.year_in(text)) and says(text, r"年|year|^20\d\d$")
        # With no rows below it, it is the date under a signature.
        is_a_subject = says(text, f"^(?:{_SUBJECT})")
        if (not has_months if is_a_month else is_a_year or is_a_subject) and (filled[row:] > 1).any():
            breaks.append((row, row + 1, text, False))
    yield from sorted(breaks)


def _is_caption(row: list[str]) -> bool:
    texts = [text for text in row if text]
    has_figures = any(re.fullmatch(r"[-\d.,]+", text) for text in texts)
    return len(texts) <= _MOST_CAPTION_CELLS and not has_figures and not says("".join(texts), _REMARK)


def _title_under(earlier: str, own: str) -> str:
    """What a block's captions leave unsaid is as it was above.

    >>> _title_under("2023年用电量（万度）", "2024年").splitlines()
    ['2024年', '用电量(万度)']
    >>> _title_under("2023年用电量（万度）", "电费").splitlines()
    ['电费', '2023年']
    """
    year = words.year_in(earlier)
    lines = [line for line in own.splitlines() if not says(line, r"^(?:制表|填表|审核|抄表[员人]|负责人)(?!日期|时间)")]
    own, kept = "\n".join(lines), [words.undated(line) for line in earlier.splitlines()]
    if says(own, _SUBJECT):
        is_energy = says(own, words.ENERGY)
        kept = [line for line in kept if is_energy and says(line, "^单位") and says(line, "度|瓦|wh")]
        kept += [f"{year}年"] if year else []
    elif words.month_in(words.undated(own)) or words.year_in(own):
        kept = [re.sub(_MONTHS, "", line) for line in kept]
    if words.year_in(own):
        kept = [re.sub(_YEARS, "", line) for line in kept]
    if places_in_title(own):
        places = [name for line in kept for name in places_in_title(line).values()]
        kept = [re.sub("|".join(map(re.escape, places)), "", line) for line in kept]
    return "\n".join(dict.fromkeys(filter(None, (*lines, *kept))))


def _sense(title: str) -> tuple[object, ...]:
    said = (says(title, each) for each in (words.ENERGY, words.MONEY, words.OTHER_AMOUNT, words.REGISTER))
    period = words.year_in(title), words.month_in(words.undated(title)), words.last_month_in(title)
    return (*period, places_in_title(title), words.kwh_per_unit(title), *said)


def _taken(grid: Grid, rows: np.ndarray) -> Grid:
    return replace(grid, columns=[each.take(rows) for each in grid.columns], row_numbers=grid.row_numbers[rows])
