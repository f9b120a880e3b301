"""Which rows under the headings are wells."""

import re
from dataclasses import dataclass, field

import numpy as np

from audit.survey.layout.header import FIGURE, REMARK, Header, holds_pairs, recognised
from audit.survey.meaning.headings import Headings
from audit.survey.meaning.phrases import phrases
from audit.survey.meaning.remarks import named_values
from audit.survey.meaning.steps import WORD_COLUMNS
from audit.survey.meaning.values import is_quantity
from instruments.notation.figures import is_blank
from instruments.notation.units import fold, is_unit
from instruments.tables.grid import Grid

TOTAL = (
    r"(?i)(^|[\s县区镇乡村道站页组])(小\s*计|合\s*计|总\s*计|共\s*计|累\s*计|汇\s*总|平\s*均值?|均\s*值|最大值|最小值)"
    r"\s*([:：(（].*)?$|^(合计|小计|总计|共计)[\s\d共]|^加权平均|\b(sub)?total:?$"
    r"|^(sub-? ?|grand |weighted )?(totals?|sum|average|avg|mean)(\s*[:(.-].*| (for|of|all) .*)?$"
)


_EXAMPLE = r"(?i)^(示例|例|样例|填写示例|example)([:：].*)?$"


_NUMBERING = r"[(（]?[一二三四五六七八九十\d]+[、.)）]\s*"
_SECTION = re.compile(rf"(?:{_NUMBERING})?(?:\w{{1,4}}:\s*)?([\w ]{{1,24}}?)\s*(?:\(.*\)|共?\d+[眼口].*)?:?")
_PLACE_ENDING = re.compile(r"(?i)(?:镇|乡|街道|村|村委会|屯|组|庄|片区?|站|village)$|^village ")


@dataclass
class Body:
    wells: np.ndarray  # positions in the grid
    totals: np.ndarray = field(default_factory=lambda: np.array([], int))
    remarks: list[int] = field(default_factory=list)  # rows of signatures and notes
    sections: dict[int, str] = field(default_factory=dict)  # rows that only name the place of the wells below
    next_table: int | None = None  # where other headings begin


def find_body(grid: Grid, header: Header, used: dict[int, str], headings: Headings) -> Body:
    """`used` gives the column of the table that each column of the grid becomes."""
    figures = np.zeros(len(grid.row_numbers), np.int16)
    for index in (index for index in used if used[index] not in WORD_COLUMNS):
        figures += grid.columns[index].begins_with_digit() | grid.columns[index].words_match(FIGURE)
    is_below = np.arange(len(figures)) >= header.rows.stop
    is_well = np.any([grid.columns[index].filled() for index in used], axis=0) & is_below
    labels = {0, 1, *(index for index in used if used[index] in (*WORD_COLUMNS, "trial_number"))} & set(
        range(len(grid.columns))
    )
    is_total = np.any([grid.columns[index].matches(f"{TOTAL}|{_EXAMPLE}") for index in labels], axis=0) & is_well
    is_well &= ~is_total
    body = Body(np.array([]), np.flatnonzero(is_total))

    own_rows = {tuple(grid.row(position)) for position in header.rows}
    wide = {rows[0] for rows, columns in grid.spans() if len(columns) > 2}
    identifiers = [index for index in used if used[index] == "well_id"]
    # Only these rows are looked at one by one: those with hardly a figure, and those that may number the columns.
    is_odd = (
        (figures <= 1)
        | grid.columns[min(used)].matches(r"(?i)^\D*(号|名称?)$|^well( no.?| id)?$") & (figures < figures.max())
        | grid.columns[min(used)].matches(r"^\(?[1-3]\)?$|[:：]$")
    )
    odd = np.flatnonzero(is_odd & is_below & np.any([column.filled() for column in grid.columns], axis=0) & ~is_total)
    odd_rows = zip(*(column.text.take(odd).to_pylist() for column in grid.columns), strict=True)
    for position, row in zip(odd.tolist(), odd_rows, strict=True):
        texts, has_figure = [text for text in row if text], bool(figures[position])
        is_repeated = row in own_rows or set(texts) <= set(header.preamble)
        is_a_new_sheet = (
            row == tuple(grid.row(header.rows.start))
            and position - 1 in body.remarks
            and _names_its_subject(grid.row(position - 1), headings)
        )
        if is_a_new_sheet or (not is_repeated and _begins_a_table(row, identifiers, headings)):
            body.next_table = position
            is_well[position:] = False
            break
        if is_repeated:
            is_well[position] = False
        elif name := _section_name(row, identifiers, position in wide):
            body.sections[position] = name
            is_well[position] = False
        elif _is_remark(row, used, identifiers, has_figure, position in wide) or (
            _is_a_pair(row, headings) and not (identifiers and is_unit(row[identifiers[0]]))
        ):
            body.remarks.append(position)
            is_well[position] = False
    body.wells = np.flatnonzero(is_well)
    body.totals = body.totals[body.totals < (body.next_table or len(figures))]
    return body


def _begins_a_table(row: tuple[str, ...], identifiers: list[int], headings: Headings) -> bool:
    texts = [text for text in row if text]
    if (
        len(texts) < 2
        or any(map(is_quantity, texts))
        or any(re.search(r"[:：]", text) for text in texts)
        or any(row[at][:1].isdigit() for at in identifiers)
    ):
        return False
    with_units = sum(bool(phrases(text)[0].unit) and not is_unit(text) for text in texts)
    return max(recognised(texts, headings), with_units) >= max(2, len(texts) / 2) and not holds_pairs(
        list(row), headings
    )


def _names_its_subject(row: list[str], headings: Headings) -> bool:
    """Such as "井号：SY-2", over the same headings once more."""
    labels = [*(label for text in row for label, _ in named_values(text)), *(row if holds_pairs(row, headings) else ())]
    return any(
        headings.meaning([label]).column in ("well_id", "station_id", "static_level_m") for label in labels if label
    )


def _is_a_pair(row: tuple[str, ...], headings: Headings) -> bool:
    first = next(text for text in row if text)
    return (
        not re.search(r"\d", first)
        and holds_pairs(list(row), headings)
        and headings.meaning([first]).column not in (None, *WORD_COLUMNS)
    )


def _section_name(row: tuple[str, ...], identifiers: list[int], is_wide: bool) -> str:
    texts = [fold(text) for text in row if text]
    if len(texts) == 2 and re.fullmatch(r"\(?[一二三四五六七八九十]+[、)]?", texts[0]):
        texts = [f"{texts[0].strip('、()')}、{texts[1]}"]
    if (
        len(texts) > 1
        or not (found := _SECTION.fullmatch(texts[0]))
        or re.search("填|制表|审核|签|盖章|^(注|备注|说明)", texts[0])
    ):
        return ""
    is_numbered = bool(re.match(r"[(]?[一二三四五六七八九十]+[、.)]", texts[0]))
    is_a_well = (
        any(row[at] for at in identifiers) and bool(re.search(r"\d", found[1])) and not is_wide and not is_numbered
    )
    is_short_banner = is_wide and len(found[1]) <= 8 and not REMARK.search(texts[0])
    if is_a_well or not (is_numbered or is_short_banner or _PLACE_ENDING.search(found[1])):
        return ""
    typed = next(text for text in reversed(row) if text)
    return typed[at : at + len(found[1])] if (at := typed.lower().find(found[1])) >= 0 else found[1]


def _is_remark(
    row: tuple[str, ...], used: dict[int, str], identifiers: list[int], has_figure: bool, wide: bool
) -> bool:
    name = fold(row[identifiers[0]]) if identifiers else ""
    first = fold(next(text for text in row if text))
    if name and not REMARK.search(name) and not REMARK.search(first):
        is_a_sentence = len(name) > 24 or bool(re.search(r"[。表]|^\(.*\)$|\D[,;]\D", name))
        return sum(map(bool, row)) == 1 and (wide or is_a_sentence or set(name) <= set("-=_*`"))
    if REMARK.search(first) or all(is_blank(row[index]) for index in used):
        return True
    return not has_figure and sum(bool(row[index]) for index in used) < 2
