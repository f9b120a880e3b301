"""The register's table: its files as they were read, with the wells joined and the cells corrected."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePath

import numpy as np
import pandas as pd

from audit.core.arrays import group_numbers
from audit.core.table import WELL_KEY, Bills, Survey, texts
from audit.core.wording import InputError
from audit.register import corrections
from audit.register.corrections import Correction
from audit.register.joins import Renaming, renamed, renamed_bills
from audit.register.marks import MARKED_COLUMNS, Mark, Marks, WellKey, well_keys
from audit.register.plan import GONE
from audit.survey.reader import combine

_POSITION = "position_as_read"


@dataclass
class AsRead:
    """All the files as one survey, with the wells joined."""

    survey: Survey
    marks: Marks
    names: Renaming

    @classmethod
    def of(cls, files: Mapping[str, Sequence[Survey]], names: Renaming, successors: Mapping[str, str]) -> "AsRead":
        """`files` has the parts of each, the oldest first. Raises `InputError` where they hold no well."""
        sources = [source for source, parts in files.items() for _ in parts]
        as_sent = [part for parts in files.values() for part in parts]
        parts = _all_named(as_sent)
        if not parts:
            raise InputError("web.no_files")
        identities, joined, start = [], [], 0
        for index, part in enumerate(parts):
            tests = part.tests
            if len(tests):
                is_unnamed = texts(as_sent[index].tests, "well_id") == ""
                own = tests[[name for name in MARKED_COLUMNS if name in tests]]
                identities.append(own.assign(sheet_index=index, is_unnamed=is_unnamed))
                tests = renamed(tests, names).assign(**{_POSITION: np.arange(start, start := start + len(tests))})
            bills = part.bills and Bills(renamed_bills(part.bills.entries, names))
            joined.append(replace(part, tests=tests, bills=bills))
        survey = combine(joined)
        as_read = pd.concat(identities, ignore_index=True).iloc[survey.tests.pop(_POSITION)]
        as_read = as_read.reindex(columns=[*MARKED_COLUMNS, "sheet_index"]).reset_index(drop=True)
        return cls(survey, Marks(as_read, sources, [part.sheets[0].sheet for part in parts], successors), names)

    def work_days(self, work_done: Sequence[tuple[Mark, str]]) -> dict[int, str]:
        """By row. Only where a well has bills and a further test does the day of its work change the table."""
        if not (self.survey.billing and work_done):
            return {}
        owners = self.survey.billing.owner_of_row
        has_others = np.bincount(owners)[owners] > 1
        found = zip(self.marks.find(mark for mark, _ in work_done), work_done, strict=True)
        return {row: day for row, (_, day) in found if row is not None and has_others[row]}


def _all_named(parts: Sequence[Survey]) -> list[Survey]:
    """As the reader names wells that have no number, but so that a later file renames none of an earlier one."""
    named, is_first = [], True
    for part in parts:
        if len(part.tests) and ((numbers := texts(part.tests, "well_id")) == "").any():
            sheet = part.sheets[0]
            origin = "" if is_first else "-".join(filter(None, (PurePath(sheet.file).stem, sheet.sheet))) + "-"
            made = f"{origin}row-" + part.tests["source_row"].astype("str")
            part, is_first = replace(part, tests=part.tests.assign(well_id=numbers.mask(numbers == "", made))), False
        named.append(part)
    return named


def claim_to_stand(results: pd.DataFrame) -> np.ndarray:
    """Highest for a well's counted test; or else for its last invalid one; or else for its last row."""
    kind = 2 * results["counted"].to_numpy() + (results["verdict"] == "invalid").to_numpy()
    return kind.astype(np.int64) * len(results) + np.arange(len(results))


class Table:
    """Its rows are those of `as_read`, whatever the corrections."""

    def __init__(self, as_read: AsRead, stored: Sequence[Correction], work_days: Mapping[int, str]) -> None:
        """`work_days` is as `AsRead.work_days` gives it."""
        self.as_read, self.marks, self._work_days = as_read, as_read.marks, work_days
        self.corrections = corrections.placed(stored, as_read.survey, self.marks)
        survey = corrections.corrected(as_read.survey, self.corrections, work_days)
        # Again, since a test may have taken its place from a list of wells, or from a correction.
        self.survey = replace(survey, tests=renamed(survey.tests, as_read.names))

    @property
    def last_correction_id(self) -> int:
        return max((each.id for each in self.corrections), default=0)

    def with_corrections(self, stored: Sequence[Correction]) -> "Table":
        return Table(self.as_read, stored, self._work_days)

    @cached_property
    def well_of_row(self) -> np.ndarray:
        return group_numbers(self.survey.tests, WELL_KEY)

    def rows_of_well(self, row: int) -> np.ndarray:
        """All the tests of this row's well."""
        tests = self.survey.tests
        rows = np.flatnonzero(tests["well_id"] == tests["well_id"].iloc[row])
        keys = well_keys(tests.iloc[rows])
        own = keys[int(np.searchsorted(rows, row))]
        return rows[[key == own for key in keys]]

    def rows_of_wells(self, keys: Sequence[WellKey]) -> np.ndarray:
        """For each name that a well once had, one of its rows, or `GONE`."""
        keys, tests = [self.as_read.names.get(key, key) for key in keys], self.survey.tests
        rows = np.flatnonzero(tests["well_id"].isin({key[-1] for key in keys}))
        row_of = dict(zip(well_keys(tests.iloc[rows]), rows.tolist(), strict=True))
        return np.array([row_of.get(key, GONE) for key in keys], int)

    def main_rows(self, results: pd.DataFrame) -> np.ndarray:
        """For each row, the one that stands for its well."""
        count = len(results)
        best = np.zeros(self.well_of_row.max() + 1, np.int64)
        np.maximum.at(best, self.well_of_row, claim_to_stand(results))
        return (best % count)[self.well_of_row]

    def part(self, rows: np.ndarray) -> Survey:
        """A survey of just these rows, which are in order."""
        survey = self.survey
        own = (flag.among(np.isin(flag.rows, rows)) for flag in survey.flags)
        flags = [replace(flag, rows=np.searchsorted(rows, flag.rows)) for flag in own if len(flag.rows)]
        return Survey(survey.tests.iloc[rows].reset_index(drop=True), flags, survey.sheets)
