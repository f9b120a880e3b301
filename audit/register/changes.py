"""How a file that is sent again differs from the one before it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from audit.core.table import COLUMNS, LABEL_COLUMNS, NUMBER_COLUMNS, WELL_KEY, Survey, texts
from audit.register.marks import plain

_MOSTLY = 0.6
_BILLED = "period_energy_kwh"
_KEY = [*WELL_KEY, "which", "occurrence"]
_CELL_COLUMNS = [*WELL_KEY, "which", "column", "was", "value"]


@dataclass
class Changes:
    """`added` and `removed` are rows. `cells` has a row for each cell that differs, with `column`, `was` and `value`.

    `which` is the month, where a row is an amount on a bill.
    """

    added: pd.DataFrame
    removed: pd.DataFrame
    cells: pd.DataFrame
    unchanged: int

    @property
    def counts(self) -> dict[str, int]:
        return {"added": len(self.added), "removed": len(self.removed), "cells": len(self.cells)}

    @property
    def looks_like_new_tests(self) -> bool:
        """Most rows have a later date: replacing would lose the tests from before the work."""
        dates = self.cells[self.cells["column"] == "test_date"].dropna(subset=["was", "value"])
        return bool((dates["value"] > dates["was"]).sum() > self.unchanged)


def changes(earlier: Sequence[Survey], later: Sequence[Survey]) -> Changes:
    old, new = _rows(earlier), _rows(later)
    pairs = old[_KEY].reset_index().merge(new[_KEY].reset_index(), "inner", on=_KEY, suffixes=("_old", "_new"))
    names = [name for name in (*COLUMNS, *LABEL_COLUMNS, _BILLED) if name not in _KEY and (name in old or name in new)]
    before, after = (
        side.reindex(index=pairs[at], columns=names).reset_index(drop=True)
        for side, at in ((old, "index_old"), (new, "index_new"))
    )
    cells = [pd.DataFrame(columns=_CELL_COLUMNS)]
    for name in names:
        if name in (*NUMBER_COLUMNS, _BILLED):
            differs = ~np.isclose(before[name].astype(float), after[name].astype(float), rtol=1e-9, equal_nan=True)
        else:
            differs = (texts(before, name) != texts(after, name)).to_numpy()
        values = {
            side: pd.Series([plain(each) for each in table[name][differs]], pairs.index[differs], object)
            for side, table in (("was", before), ("value", after))
        }
        cells.append(pairs[differs].assign(column=name, **values)[_CELL_COLUMNS])
    differing = pd.concat(cells).sort_index(kind="stable")
    return Changes(
        added=new.drop(pairs["index_new"]),
        removed=old.drop(pairs["index_old"]),
        cells=differing.reset_index(drop=True),
        unchanged=len(pairs) - differing.index.nunique(),
    )


def _rows(parts: Sequence[Survey]) -> pd.DataFrame:
    tables = [part.tests.assign(which="") for part in parts if len(part.tests)]
    for entries in (part.bills.entries for part in parts if part.bills and "kwh" in part.bills.entries):
        months = [f"{month // 12}-{month % 12 + 1:02}" for month in entries["month"].fillna(0).astype(int)]
        owner = texts(entries, "well_id").mask(texts(entries, "well_id") == "", texts(entries, "meter_id"))
        tables.append(entries.assign(well_id=owner, which=months, **{_BILLED: entries["kwh"]}))
    rows = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
    rows = rows.assign(**{name: texts(rows, name) for name in _KEY[:-1]})
    return rows.assign(occurrence=rows.groupby(_KEY[:-1]).cumcount())


def sent_again_as(later: Sequence[Survey], files: Mapping[str, Sequence[Survey]]) -> str | None:
    """The file that holds mostly the same tests in mostly the same columns, as 东关镇.xlsx does for 东关镇(改).xlsx."""
    tests, columns = _tests(later), _columns(later)
    for name, parts in files.items():
        if _are_mostly_alike(columns, _columns(parts)) and _are_mostly_alike(tests, _tests(parts)):
            return name
    return None


def are_of_other_places(one: Sequence[Survey], other: Sequence[Survey]) -> bool:
    """Both name their townships, and have none in common."""
    own, further = (
        {name for part in parts for name in texts(part.tests, "township").unique()} for parts in (one, other)
    )
    return bool(own and further) and "" not in own | further and not own & further


def share_a_number(one: Sequence[Survey], other: Sequence[Survey]) -> bool:
    own, further = ({name for part in parts for name in texts(part.tests, "well_id")} for parts in (one, other))
    return bool(own & further)


def _tests(parts: Sequence[Survey]) -> set[tuple[str, ...]]:
    names = (*WELL_KEY, "test_date")
    return {key for part in parts for key in zip(*(texts(part.tests, name).tolist() for name in names), strict=True)}


def _columns(parts: Sequence[Survey]) -> set[str]:
    return {name for part in parts for name in part.tests if name in NUMBER_COLUMNS}


def _are_mostly_alike(one: set, other: set) -> bool:
    return len(one & other) >= _MOSTLY * max(len(one), len(other), 1)
