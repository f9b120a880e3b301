"""How a stored entry finds its test again, after files were added, sorted or sent anew."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from audit.core.table import texts
from audit.verdict.doubts import WELL_KEY

WellKey = tuple[str, ...]  # the texts of `WELL_KEY`


class Mark(NamedTuple):
    """A test as its file has it, before any join or correction."""

    source: str  # the file that was given, which may be an archive
    sheet: str
    row: int
    well: WellKey
    date: str
    order: int  # of before and after, on one row

    @classmethod
    def parse(cls, text: str) -> "Mark":
        source, sheet, row, well, date, order = json.loads(text)
        return cls(source, sheet, row, tuple(well), date, order)

    def text(self) -> str:
        return json.dumps(self, ensure_ascii=False)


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
        """`as_read` has each row's identity and `sheet_index`. `sources` and `sheets` have an entry for each sheet."""
        self._successors = {old: new for old, new in successors.items() if old not in sources}
        self._as_read, self.sources, self._sheets = as_read, sources, sheets

    def of(self, rows: Sequence[int] | np.ndarray) -> list[Mark]:
        tests = self._as_read.iloc[rows]
        dates = [str(plain(each) or "") for each in tests["test_date"]]
        orders = tests["test_order"].fillna(0).astype(int).tolist()
        cells = zip(tests["sheet_index"], tests["source_row"], well_keys(tests), dates, orders, strict=True)
        return [
            Mark(self.sources[sheet], self._sheets[sheet], row, well, date, order)
            for sheet, row, well, date, order in cells
        ]

    def find(self, marks: Iterable[Mark]) -> list[int | None]:
        """The row of each; None where it is gone, or where several rows could be meant."""
        marks = [mark._replace(source=self._successors.get(mark.source, mark.source)) for mark in marks]
        if not marks:
            return []
        rows = np.flatnonzero(self._as_read["well_id"].isin({mark.well[-1] for mark in marks}))
        by_well: dict[WellKey, dict[int, Mark]] = defaultdict(dict)
        by_number: dict[str, dict[int, Mark]] = defaultdict(dict)
        for row, own in zip(rows.tolist(), self.of(rows), strict=True):
            by_well[own.well][row] = by_number[own.well[-1]][row] = own
        return [
            _the_one(mark, self._fitting(mark, by_well[mark.well]) or self._fitting(mark, by_number[mark.well[-1]]))
            for mark in marks
        ]

    def _fitting(self, mark: Mark, candidates: dict[int, Mark]) -> dict[int, Mark]:
        """A file that was sent again may have filled in a place or a date."""
        return {
            row: own
            for row, own in candidates.items()
            if own.source == mark.source
            and own.order == mark.order
            and may_be_one((*own.well, own.date), (*mark.well, mark.date))
        }


def _the_one(mark: Mark, candidates: dict[int, Mark]) -> int | None:
    for name in ("date", "sheet", "row"):
        alike = {row: own for row, own in candidates.items() if getattr(own, name) == getattr(mark, name)}
        candidates = alike or candidates
    return next(iter(candidates)) if len(candidates) == 1 else None
