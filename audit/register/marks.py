"""How a stored entry finds its test again, after files were added, sorted or sent anew."""

import hashlib
import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from audit.core.table import MEASURED_COLUMNS, WELL_KEY, texts

WellKey = tuple[str, ...]  # the texts of `WELL_KEY`
MARKED_COLUMNS = (*WELL_KEY, "test_date", "test_order", "source_row", "is_unnamed", *MEASURED_COLUMNS)


class Mark(NamedTuple):
    """A test as its file has it, before any join or correction."""

    source: str  # the file that was given, which may be an archive
    sheet: str
    row: int
    well: WellKey
    date: str
    order: int  # of before and after, on one row
    readings: str  # a digest of what it measured
    is_unnamed: bool  # it has no number, so that its name follows its row
    has_twin: bool  # its file has another test of this well and day

    @classmethod
    def parse(cls, text: str) -> "Mark":
        source, sheet, row, well, *rest = json.loads(text)
        return cls(source, sheet, row, tuple(well), *rest)

    def text(self) -> str:
        return json.dumps(self, ensure_ascii=False)


Candidates = dict[int, Mark]  # by row


def plain(value: Any) -> Any:
    """A cell as JSON can hold it.

    >>> plain(np.float64(2)), plain(np.nan), plain(pd.Timestamp("2026-04-08")), plain("")
    (2.0, None, '2026-04-08', None)
    """
    if pd.isna(value) or (isinstance(value, str) and not value) or (isinstance(value, float) and np.isinf(value)):
        return None
    if isinstance(value, pd.Timestamp):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return value.item() if isinstance(value, np.generic) else value


def well_keys(tests: pd.DataFrame) -> list[WellKey]:
    return list(zip(*(texts(tests, name).tolist() for name in WELL_KEY), strict=True))


def may_be_one(key: WellKey, other: WellKey) -> bool:
    """They differ only in what one of them leaves blank."""
    return all(one == two or not (one and two) for one, two in zip(key, other, strict=True))


class Marks:
    """The mark of each row of the table."""

    def __init__(
        self, as_read: pd.DataFrame, sources: Sequence[str], sheets: Sequence[str], successors: Mapping[str, str]
    ) -> None:
        """`as_read` has `MARKED_COLUMNS` and `sheet_index`. `sources` and `sheets` have an entry for each sheet."""
        self._successors = {old: new for old, new in successors.items() if old not in sources}
        self._as_read, self.sources, self._sheets = as_read, sources, sheets
        self._villages = texts(as_read, "village")
        source = pd.factorize(np.array(sources, object))[0][as_read["sheet_index"]]
        identities = as_read[[*WELL_KEY, "test_date", "test_order"]].assign(source=source)
        self._has_twin = identities.duplicated(keep=False).to_numpy()

    def of(self, rows: Sequence[int] | np.ndarray) -> list[Mark]:
        tests = self._as_read.iloc[rows]
        sheets = tests["sheet_index"].tolist()
        fields = (
            [self.sources[index] for index in sheets],
            [self._sheets[index] for index in sheets],
            tests["source_row"].tolist(),
            well_keys(tests),
            [str(plain(each) or "") for each in tests["test_date"]],
            tests["test_order"].fillna(0).astype(int).tolist(),
            [_digest(figures) for figures in tests[list(MEASURED_COLUMNS)].to_numpy(float).tolist()],
            tests["is_unnamed"].tolist(),
            self._has_twin[np.asarray(rows, int)].tolist(),
        )
        return [Mark(*each) for each in zip(*fields, strict=True)]

    def find(self, marks: Iterable[Mark]) -> list[int | None]:
        """The row of each; None where it is gone, or where several rows could be meant."""
        marks = [mark._replace(source=self._successors.get(mark.source, mark.source)) for mark in marks]
        if not marks:
            return []
        is_near = self._as_read["well_id"].isin({mark.well[-1] for mark in marks}).to_numpy()
        if any(mark.is_unnamed for mark in marks):
            is_near = is_near | self._as_read["is_unnamed"].to_numpy()
        if all(villages := {mark.well[WELL_KEY.index("village")] for mark in marks}):  # each has its own well 1
            is_near = is_near & self._villages.isin({*villages, ""}).to_numpy()
        by_well: dict[WellKey, Candidates] = defaultdict(dict)
        by_number: dict[str, Candidates] = defaultdict(dict)
        by_readings: dict[str, Candidates] = defaultdict(dict)
        for row, own in zip((rows := np.flatnonzero(is_near)).tolist(), self.of(rows), strict=True):
            by_well[own.well][row] = by_number[own.well[-1]][row] = by_readings[own.readings][row] = own
        found = []
        for mark in marks:
            groups = [by_readings[mark.readings]] if mark.is_unnamed else [by_well[mark.well], by_number[mark.well[-1]]]
            fitting = ({row: own for row, own in group.items() if _fits(mark, own)} for group in groups)
            found.append(_the_one(mark, next(filter(None, fitting), {})))
        return found


def _digest(figures: Sequence[float]) -> str:
    """`figures` are those of `MEASURED_COLUMNS`."""
    named = (f"{name}={each:.6g}" for name, each in zip(MEASURED_COLUMNS, figures, strict=True) if not math.isnan(each))
    return hashlib.sha256(";".join(sorted(named)).encode()).hexdigest()[:12]


def _fits(mark: Mark, own: Mark) -> bool:
    """A file that was sent again may have filled in a place, or mended the readings or the date; but not both.

    Where the name does not tell one test from another, only its readings do.
    """
    is_same_well = own.is_unnamed if mark.is_unnamed else own.well[-1] == mark.well[-1]
    if not (own.source == mark.source and own.order == mark.order and is_same_well):
        return False
    is_same_day = may_be_one((own.date,), (mark.date,))
    is_same_test = own.readings == mark.readings or (is_same_day and not (mark.is_unnamed or mark.has_twin))
    return is_same_test and may_be_one(own.well[:-1], mark.well[:-1])


def _the_one(mark: Mark, candidates: Candidates) -> int | None:
    for name in ("date", "readings", "sheet", "row"):
        alike = {row: own for row, own in candidates.items() if getattr(own, name) == getattr(mark, name)}
        candidates = alike or candidates
    return next(iter(candidates)) if len(candidates) == 1 else None
