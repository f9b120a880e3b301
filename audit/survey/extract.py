"""One township's part of a sheet that holds several."""

import re
from dataclasses import replace

import numpy as np

from audit.core.table import Survey, texts
from audit.survey.layout.body import TOTAL
from audit.survey.sheet import holds_data
from instruments.tables.grid import Grid

_LEAST_FIGURES_OF_A_TRIAL = 2


def township_part(grid: Grid, survey: Survey, township: str) -> Grid | None:
    """None where it has nothing of the township's. Rows keep their numbers.

    It goes by the look of the rows, so the caller must check that the part reads as it did in the whole.
    """
    own = [at for at, sheet in enumerate(survey.sheets) if (sheet.file, sheet.sheet) == (grid.file, grid.sheet)]
    tests = survey.tests[survey.tests["sheet_index"].isin(own)].drop_duplicates("source_row").sort_values("source_row")
    townships = texts(tests, "township")
    is_wanted = (townships == township).to_numpy()
    if not len(tests):  # a page of notes may speak for the other sheets
        has_wells = (texts(survey.tests, "township") == township) & survey.tests["sheet_index"].isin(
            [at for at, sheet in enumerate(survey.sheets) if sheet.file == grid.file]
        )
        return grid if has_wells.any() and len(grid.columns) <= 2 and not holds_data(grid) else None
    if is_wanted.all() or not is_wanted.any():
        return grid if is_wanted.all() else None
    if any(survey.sheets[at].across for at in own):
        return None
    others = set(townships[~is_wanted]) - {""}
    return _with_rows(grid, _rows_kept(grid, tests["source_row"].to_numpy(), is_wanted, others))


def _rows_kept(grid: Grid, test_rows: np.ndarray, is_wanted: np.ndarray, others: set[str]) -> np.ndarray:
    above = np.searchsorted(test_rows, grid.row_numbers, "right") - 1
    is_kept = is_wanted[above]
    for position in np.flatnonzero(test_rows[above] != grid.row_numbers).tolist():
        row, before = list(filter(None, grid.row(position))), above[position]
        if before < 0:  # titles and headings, but not the banner over another's wells
            is_kept[position] = not (len(row) == 1 and any(row[0].endswith(name) for name in others))
        elif any(re.search(TOTAL, text) for text in row):
            is_kept[position] = False
        elif sum(text[0].isdigit() for text in row) < _LEAST_FIGURES_OF_A_TRIAL:
            # Words head the wells below them, or else are footnotes for all.
            is_kept[position] = before + 1 == len(test_rows) or is_wanted[before + 1]
    return is_kept


def _with_rows(grid: Grid, is_kept: np.ndarray) -> Grid:
    rows = grid.row_numbers[is_kept]
    kept = set(rows.tolist())
    return replace(
        grid,
        columns=[column.take(np.flatnonzero(is_kept)) for column in grid.columns],
        row_numbers=rows,
        merges=[merge for merge in grid.merges or () if merge[0] in kept],
    )
