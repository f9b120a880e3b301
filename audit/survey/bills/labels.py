"""A well's meter, account and aquifer, from columns of which a test has no need."""

import numpy as np
import pandas as pd

from audit.core.table import LABEL_COLUMNS
from audit.survey.bills.words import role_of, says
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


def add_labels(uses: Uses, tests: pd.DataFrame) -> None:
    """After the sheet is settled, so that these columns change nothing of how the others are read."""
    grid = uses.table.grid
    for use in uses.all:
        name = use.column or ("" if use.meaning.is_mapped else role_of(use.heading))
        if name not in LABEL_COLUMNS or name in tests:
            continue
        rows = np.searchsorted(grid.row_numbers, tests["source_row"])
        if (names := read_names(grid, use.index, rows, name)).notna().any():
            tests[name], use.column, use.note = names.array, name, None
