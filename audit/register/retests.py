"""Finding each promise's well in today's table, and the test that shows what its work did."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from audit.register.marks import Mark, WellKey, may_be_one, plain, well_keys
from audit.register.plan import GONE, Plan
from audit.register.table import Table


def placed(plans: Sequence[Plan], table: Table, results: pd.DataFrame) -> list[Plan]:
    """`plans` are in order. What a well saves after it is funded again belongs to the later plan."""
    main_rows, done = table.main_rows(results), []
    next_baselines: dict[int, int] = {}  # by the well's row
    for plan in reversed(plans):
        wells = _with_retests(_with_rows(plan.wells, table, main_rows), next_baselines, table, results, main_rows)
        funded = wells[(wells["status"] != "dropped") & (wells["row"] != GONE)]
        next_baselines |= dict(zip(funded["row"], funded["baseline_row"], strict=True))
        done.append(replace(plan, wells=wells))
    return done[::-1]


def _with_rows(wells: pd.DataFrame, table: Table, main_rows: np.ndarray) -> pd.DataFrame:
    marks = [Mark.parse(text) for text in wells["mark"]]
    baseline = np.array([GONE if row is None else row for row in table.marks.find(marks)], int)
    by_name = np.where([mark.is_unnamed for mark in marks], GONE, table.rows_of_wells(well_keys(wells)))
    any_row = np.where(baseline == GONE, by_name, baseline)
    wells = wells.assign(row=np.where(any_row == GONE, GONE, main_rows[any_row]), baseline_row=baseline)
    now = table.marks.of(np.maximum(baseline, 0))
    is_resent = [own.readings != mark.readings for own, mark in zip(now, marks, strict=True)]
    wells["is_first_test_resent"] = np.array(is_resent, bool) & (baseline != GONE)
    # Two funded wells may since have been joined. The one whose work is recorded gets the credit.
    funded = wells[(wells["status"] != "dropped") & (wells["row"] != GONE)]
    is_twice = funded.sort_values("done_on", ascending=False, kind="stable").duplicated("row")
    return wells.assign(is_funded_twice=is_twice.reindex(wells.index, fill_value=False))


def _with_retests(
    wells: pd.DataFrame, next_baselines: dict[int, int], table: Table, results: pd.DataFrame, main_rows: np.ndarray
) -> pd.DataFrame:
    retest_rows, needs_date = np.full(len(wells), GONE), np.zeros(len(wells), bool)
    is_open = (wells["status"] != "dropped") & (wells["row"] != GONE) & ~wells["is_funded_twice"]
    has_others = np.bincount(main_rows)[wells["row"]] > (wells["baseline_row"] != GONE)
    baselines = set(wells["baseline_row"])
    for at in np.flatnonzero(is_open & has_others):
        well = wells.iloc[at]
        latest = next_baselines.get(well["row"], well["row"])
        if latest != GONE and latest not in baselines and _is_retest(well, latest, table, results):
            retest_rows[at] = latest
        elif well["baseline_row"] != GONE and well["test_date"]:
            later = (row for row in np.flatnonzero(main_rows == well["row"]).tolist() if row > well["baseline_row"])
            needs_date[at] = any(not _day(results, row) and _is_new_test(well, row, table, results) for row in later)
    status = wells["status"].mask(retest_rows != GONE, "retested")
    wells = wells.assign(status=status, retest_row=retest_rows, retest_needs_date=needs_date)
    return wells.assign(has_unused_test=_has_unused_test(wells, results) & ~needs_date)


def _has_unused_test(wells: pd.DataFrame, results: pd.DataFrame) -> np.ndarray:
    """Of a well that waits for its retest: a row has come since that is invalid, too early, or lacks its place."""
    found = np.zeros(len(wells), bool)
    waiting = np.flatnonzero((wells["status"] == "done") & (wells["baseline_row"] != GONE))
    numbers = results["well_id"].iloc[wells["baseline_row"].iloc[waiting]]
    rows = np.flatnonzero(results["well_id"].isin(numbers) & (results["verdict"] != "untested"))
    namesakes: dict[str, dict[int, WellKey]] = defaultdict(dict)
    for row, key in zip(rows.tolist(), well_keys(results.iloc[rows]), strict=True):
        namesakes[key[-1]][row] = key
    for at, first, number in zip(waiting, wells["baseline_row"].iloc[waiting], numbers, strict=True):
        if own := namesakes[number].get(first):
            later = (row for row, key in namesakes[number].items() if row > first and may_be_one(key, own))
            found[at] = any(_day(results, row) > _day(results, first) for row in later)
    return found


def _is_new_test(well: pd.Series, row: int, table: Table, results: pd.DataFrame) -> bool:
    """A valid one, and not the first one sent again."""
    unit_energy = results["unit_energy"].iloc[row]
    if pd.isna(unit_energy) or results["estimated"].iloc[row] or np.isclose(unit_energy, well["unit_energy"], 1e-9):
        return False
    return table.marks.of([row])[0].readings != Mark.parse(well["mark"]).readings


def _is_retest(well: pd.Series, row: int, table: Table, results: pd.DataFrame) -> bool:
    first, tested_on = well["baseline_row"], _day(results, row)
    if not _is_new_test(well, row, table, results) or (tested_on and tested_on < well["done_on"]):
        return False
    first_on = well["test_date"][:10] if first == GONE else _day(results, first)
    if first_on and tested_on:
        if tested_on != first_on:
            return tested_on > first_on
        # Of the same day it is a mended copy, unless it is the "after" of the same row.
        return first != GONE and table.marks.of([row])[0].order > Mark.parse(well["mark"]).order
    # Without dates, all that is known is which came later. Where the first is gone, only recorded work tells.
    return bool(well["done_on"]) if first == GONE else bool(tested_on) or row > first


def _day(results: pd.DataFrame, row: int) -> str:
    return str(plain(results["test_date"].iloc[row]) or "")[:10] if "test_date" in results else ""
