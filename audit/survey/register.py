"""Join to each test what other sheets say of its well."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from audit.core.arrays import group_numbers
from audit.core.table import (
    COLUMNS,
    ELECTRIC_COLUMNS,
    FURTHER_READINGS,
    LABEL_COLUMNS,
    MEASURED_COLUMNS,
    PLACE_COLUMNS,
    Flag,
    SheetReading,
    Survey,
    texts,
)
from audit.core.wording import Message
from audit.survey.columns import families

_SIGNS_OF_A_TEST = {*ELECTRIC_COLUMNS, *families.FLOWS, *families.INPUTS}
# A register's levels are of another day, and a test is judged on its own.
_NOT_BORROWED = {
    *MEASURED_COLUMNS,
    "static_level_m",
    "test_date",
    "test_order",
    "tester",
    "stated_efficiency_pct",
    "stated_unit_energy",
}
_FROM_A_REGISTER = [name for name in (*COLUMNS, *LABEL_COLUMNS) if name not in _NOT_BORROWED]
_ON_A_SHEET_OF_READINGS = {
    *FURTHER_READINGS,
    *LABEL_COLUMNS,
    "well_id",
    *PLACE_COLUMNS,
    "station_id",
    "test_date",
    "tester",
}


def join_register(survey: Survey) -> Survey:
    """Tests take what they lack from further readings on their well, and then from its entry in a register."""
    used = [{each.column for each in sheet.headings if each.column} for sheet in survey.sheets]
    is_test = [bool(sheet.field_test or own & _SIGNS_OF_A_TEST) for sheet, own in zip(survey.sheets, used, strict=True)]
    is_readings = [bool(own & set(FURTHER_READINGS)) and own <= _ON_A_SHEET_OF_READINGS for own in used]
    of_tests, of_readings = np.array(is_test), np.array(is_readings)
    survey = _with_unread_cells_told(survey, of_readings)
    survey = _join(_one_row_a_well(survey, of_readings), of_tests, of_readings, FURTHER_READINGS, covers_all=False)
    return _join(survey, of_tests, ~of_tests & ~of_readings, _FROM_A_REGISTER, covers_all=True)


def _with_unread_cells_told(survey: Survey, of_readings: np.ndarray) -> Survey:
    """A row of readings goes once it is joined, so what is wrong with its cells is said of its sheet."""
    sheets, tests = list(survey.sheets), survey.tests
    for flag in survey.flags if of_readings.any() else ():
        for row in flag.rows[of_readings[tests["sheet_index"].to_numpy()[flag.rows]]]:
            if flag.column in FURTHER_READINGS and pd.isna(tests[flag.column].iloc[row]):
                at, name = tests["sheet_index"].iloc[row], Message(f"columns.{flag.column}")
                told = Message("reading.reading_unread", row=tests["source_row"].iloc[row], name=name)
                sheets[at] = _telling(sheets[at], told)
    return replace(survey, sheets=sheets)


def _one_row_a_well(survey: Survey, of_readings: np.ndarray) -> Survey:
    """Readings come back in several rounds, and many rows blank. The last row of a well gathers the latest of each."""
    tests = survey.tests
    rows = np.flatnonzero(of_readings[tests["sheet_index"]])
    if len(rows) in (0, len(tests)):
        return survey
    taken = [name for name in FURTHER_READINGS if name in tests]
    wells = tests.iloc[rows][taken].groupby(group_numbers(tests, ("well_id", *PLACE_COLUMNS, "station_id"))[rows])
    tests, is_last = tests.copy(), (wells.cumcount(ascending=False) == 0).to_numpy()
    tests.loc[rows, taken] = wells.transform("last")
    differ = rows[is_last & (wells.transform("nunique") > 1).any(axis=1).to_numpy()]
    is_kept = np.ones(len(tests), bool)
    is_kept[rows] = is_last & tests.loc[rows, taken].notna().any(axis=1)
    sheets = list(survey.sheets)
    for at, well in tests.loc[differ, ["sheet_index", "well_id"]].itertuples(index=False):
        sheets[at] = _telling(sheets[at], Message("reading.readings_differ", well=well))
    return _keeping(replace(survey, sheets=sheets), tests, is_kept, [])


def _join(
    survey: Survey, of_tests: np.ndarray, of_entries: np.ndarray, taken: Sequence[str], covers_all: bool
) -> Survey:
    """The masks are of sheets. An entry that is joined goes, and what did not match is flagged."""
    is_test, in_register = (each[survey.tests["sheet_index"]] for each in (of_tests, of_entries))
    if not (is_test.any() and in_register.any()):
        return survey
    tests = survey.tests.copy()
    keys = pd.DataFrame({name: texts(tests, name) for name in ("well_id", *PLACE_COLUMNS)}).reset_index()
    pairs = keys[is_test].merge(keys[in_register], on="well_id", suffixes=("", "_entry"))
    for name in PLACE_COLUMNS:
        own, entry = pairs[name], pairs[f"{name}_entry"]
        pairs = pairs[(own == entry) | (own == "") | (entry == "")]
    is_unclear = pairs["index"].duplicated(keep=False)
    unclear, pairs = pairs.loc[is_unclear, "index"].unique(), pairs[~is_unclear]
    rows, entries = pairs["index"].to_numpy(), pairs["index_entry"].to_numpy()
    for name in (name for name in taken if name in tests):
        lacking = tests[name].isna().to_numpy()[rows]
        tests.loc[rows[lacking], name] = tests[name].iloc[entries[lacking]].array
    is_kept = np.ones(len(tests), bool)
    is_kept[entries] = False
    left_over = np.flatnonzero(in_register & is_kept)
    unmatched = np.setdiff1d(np.flatnonzero(is_test & covers_all), np.concatenate([rows, unclear]))
    flags = [
        Flag("problems.not_in_register", "note", unmatched, "well_id"),
        Flag("problems.twice_in_register", "note", unclear, "well_id"),
        Flag("problems.no_test", "note", left_over, "well_id")
        if covers_all
        else Flag("problems.reading_has_no_well", "invalid", left_over, "well_id"),
    ]
    return _keeping(survey, tests, is_kept, flags)


def _keeping(survey: Survey, tests: pd.DataFrame, is_kept: np.ndarray, more_flags: list[Flag]) -> Survey:
    new_position = is_kept.cumsum() - 1
    kept_flags = (flag.among(is_kept[flag.rows]) for flag in (*survey.flags, *more_flags))
    moved = [replace(flag, rows=new_position[flag.rows]) for flag in kept_flags if len(flag.rows)]
    return Survey(tests[is_kept].reset_index(drop=True), moved, survey.sheets)


def _telling(sheet: SheetReading, warning: Message) -> SheetReading:
    return replace(sheet, notes=(*sheet.notes, warning), warnings=(*sheet.warnings, warning))
