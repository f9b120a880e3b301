"""Join the wells of a register to their tests."""

from dataclasses import replace

import numpy as np
import pandas as pd

from audit.core.table import (
    COLUMNS,
    ELECTRIC_COLUMNS,
    MEASURED_COLUMNS,
    PLACE_COLUMNS,
    Flag,
    Survey,
    texts,
)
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


def join_register(survey: Survey) -> Survey:
    """Tests take what they lack from their well's entry, which then goes. What did not match is flagged."""
    is_register_sheet = [
        not sheet.field_test and not any(each.column in _SIGNS_OF_A_TEST for each in sheet.headings)
        for sheet in survey.sheets
    ]
    in_register = np.array(is_register_sheet)[survey.tests["sheet_index"]]
    if in_register.all() or not in_register.any():
        return survey
    tests = survey.tests.copy()
    keys = pd.DataFrame({name: texts(tests, name) for name in ("well_id", *PLACE_COLUMNS)}).reset_index()
    pairs = keys[~in_register].merge(keys[in_register], on="well_id", suffixes=("", "_entry"))
    for name in PLACE_COLUMNS:
        own, entry = pairs[name], pairs[f"{name}_entry"]
        pairs = pairs[(own == entry) | (own == "") | (entry == "")]
    is_unclear = pairs["index"].duplicated(keep=False)
    unclear, pairs = pairs.loc[is_unclear, "index"].unique(), pairs[~is_unclear]
    rows, entries = pairs["index"].to_numpy(), pairs["index_entry"].to_numpy()
    for name in (name for name in COLUMNS if name in tests and name not in _NOT_BORROWED):
        lacking = tests[name].isna().to_numpy()[rows]
        tests.loc[rows[lacking], name] = tests[name].iloc[entries[lacking]].array
    is_kept = np.ones(len(tests), bool)
    is_kept[entries] = False
    unmatched = np.setdiff1d(np.flatnonzero(~in_register), np.concatenate([rows, unclear]))
    flags = [
        *survey.flags,
        Flag("problems.not_in_register", "note", unmatched, "well_id"),
        Flag("problems.twice_in_register", "note", unclear, "well_id"),
        Flag("problems.no_test", "note", np.flatnonzero(in_register & is_kept), "well_id"),
    ]
    new_position = is_kept.cumsum() - 1
    kept_flags = (flag.among(is_kept[flag.rows]) for flag in flags)
    moved = [replace(flag, rows=new_position[flag.rows]) for flag in kept_flags if len(flag.rows)]
    return Survey(tests[is_kept].reset_index(drop=True), moved, survey.sheets)
