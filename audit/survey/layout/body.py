"""Which rows under the headings are wells."""

import re
from dataclasses import dataclass

import numpy as np

from audit.survey.layout.header import FIGURE, REMARK, Header, recognised
from audit.survey.meaning.headings import WORD_COLUMNS, Headings
from instruments.notation.figures import is_blank
from instruments.notation.units import fold
from instruments.tables.grid import Grid

_TOTAL = (
    r"(?i)(^|[\s县区镇乡村道站页组])(小\s*计|合\s*计|总\s*计|共\s*计|累\s*计|汇\s*总|平\s*均值?|均\s*值|最大值|最小值)"
    r"\s*([:：(（].*)?$|^(合计|小计|总计|共计)[\s\d共]|^加权平均|\b(sub)?total:?$"
    r"|^(sub-? ?|grand |weighted )?(totals?|sum|average|avg|mean)(\s*[:(.-].*| (for|of|all) .*)?$"
)


_EXAMPLE = r"(?i)^(示例|例|样例|填写示例|example)[:：]?$"


_SECTION = re.compile(r"(?:[一二三四五六七八九十\d]+[、.]|乡镇:)?\s*(\w{1,12}(?:镇|乡|街道))")


@dataclass
class Body:
    wells: np.ndarray  # positions in the grid
    totals: np.ndarray
    remarks: list[int]
    sections: dict[int, str]  # rows that only name the township of the wells below
    next_table: int | None  # where other headings begin


def find_body(grid: Grid, header: Header, used: dict[int, str], headings: Headings) -> Body:
    """`used` gives the column of the table that each column of the grid becomes."""
    figures = np.sum([grid.columns[index].matches(FIGURE) for index in used if used[index] not in WORD_COLUMNS], axis=0)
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
    if name and not REMARK.search(name) and not REMARK.search(first):
        return sum(map(bool, row)) == 1 and (wide or len(name) > 24 or "表" in name or set(name) <= set("-=_*`"))
    if REMARK.search(first) or all(is_blank(row[index]) for index in used):
        return True
    return not has_figure and sum(bool(row[index]) for index in used) < 2
