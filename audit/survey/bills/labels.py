"""A well's meter, account and aquifer, from columns of which a test has no need."""

import re

import numpy as np
import pandas as pd

from audit.core.table import LABEL_COLUMNS
from audit.survey.bills.words import plain, role_of, says
from audit.survey.columns.uses import Uses
from audit.survey.meaning.cells import read_texts
from instruments.tables.grid import Cells, Grid

_DEEP, _SHALLOW = r"深|承压|deep|(?<!un)confined", r"浅|潜水(?![泵电])|shallow|unconfined|phreatic"


def aquifer_in(text: str) -> str | None:
    """
    >>> [aquifer_in(each) for each in ("深层承压水", "浅井", "深浅混合", "管井")]
    ['deep', 'shallow', 'mixed', None]
    """
    is_deep, is_shallow = says(text, _DEEP), says(text, _SHALLOW)
    if says(text, "混合|混采|mixed") or (is_deep and is_shallow):
        return "mixed"
    return "deep" if is_deep else "shallow" if is_shallow else None


def read_names(grid: Grid, index: int, rows: np.ndarray, column: str) -> pd.Series:
    """A merged cell speaks for all its rows."""
    source = np.arange(len(grid.row_numbers))
    for spanned, columns in grid.spans():
        if columns[0] == index:
            source[spanned.start : spanned.stop] = spanned[0]
    cells: Cells = grid.columns[index].take(source[rows])
    names = pd.Series(read_texts(cells, column).values)
    if column == "aquifer":
        return names.map({text: aquifer_in(text) for text in names.dropna().unique()}).astype("str")
    return names


def is_further_meter(heading: str, first: str) -> bool:
    """And not another kind of number for the same one.

    >>> is_further_meter("电表号2", "电表号1"), is_further_meter("资产编号", "电表号")
    (True, False)
    """
    own, other = (re.sub(r"[\d()#一二三主副第块 ]", "", plain(each)) for each in (heading, first))
    return own == other and role_of(own) == "meter_id"


def both_meters(first: pd.Series, second: pd.Series) -> pd.Series:
    first, second = first.astype("str"), second.astype("str")
    return (first + "、" + second).fillna(first).fillna(second)


def add_labels(uses: Uses, tests: pd.DataFrame) -> None:
    """After the sheet is settled, so that these columns change nothing of how the others are read."""
    grid, meter_heading = uses.table.grid, ""
    for use in uses.all:
        name = use.column or ("" if use.meaning.is_mapped else role_of(use.heading))
        is_further = name == "meter_id" and is_further_meter(use.heading, meter_heading)
        if name not in LABEL_COLUMNS or (name in tests and not is_further):
            continue
        rows = np.searchsorted(grid.row_numbers, tests["source_row"])
        if (names := read_names(grid, use.index, rows, name)).notna().any():
            names = both_meters(pd.Series(tests[name].array), names) if is_further else names
            tests[name], use.column, use.note = names.array, name, None
            meter_heading = use.heading if name == "meter_id" else meter_heading
