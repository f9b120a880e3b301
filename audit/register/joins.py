"""Wells that a clerk has said are one, or are not."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from audit.core.table import WELL_KEY, texts
from audit.core.wording import InputError
from audit.register.database import Database, as_json, insert, now
from audit.register.marks import WellKey, may_be_one, well_keys

Renaming = dict[WellKey, WellKey]


@dataclass(frozen=True)
class Join:
    """Where `is_same`, `other` goes by the name of `well` from now on."""

    id: int
    well: WellKey
    other: WellKey
    is_same: bool
    who: str
    at: str


def load_joins(database: Database) -> tuple[Join, ...]:
    """Those that stand, the oldest first."""
    with database.reading() as connection:
        rows = connection.execute("SELECT * FROM joins WHERE undone_at IS NULL ORDER BY id").fetchall()
    return tuple(
        Join(
            row["id"],
            tuple(json.loads(row["well"])),
            tuple(json.loads(row["other"])),
            bool(row["is_same"]),
            row["who"],
            row["at"],
        )
        for row in rows
    )


def decide(database: Database, pairs: Sequence[tuple[WellKey, WellKey]], is_same: bool, who: str) -> None:
    with database.writing() as connection:
        for well, other in pairs:
            if well == other or len(well) != len(WELL_KEY) or len(other) != len(WELL_KEY):
                raise InputError("register.same_well")
            keys = {"well": as_json(well), "other": as_json(other)}
            insert(connection, "joins", **keys, is_same=is_same, who=who, at=now())


def renaming(joins: Sequence[Join]) -> Renaming:
    """Each joined well's name today. A joined well keeps any place that only one of the two had."""
    names: Renaming = {}
    for join in (join for join in joins if join.is_same):
        well, other = names.get(join.well, join.well), names.get(join.other, join.other)
        whole = tuple(own or further for own, further in zip(well, other, strict=True))
        names = {old: whole if new in (well, other) else new for old, new in names.items()}
        names |= {well: whole, other: whole}
    return {old: new for old, new in names.items() if old != new}


def renamed(table: pd.DataFrame, names: Renaming) -> pd.DataFrame:
    rows, keys = _bearing_a_number(table, names)
    changes = {row: names[key] for row, key in zip(rows, keys, strict=True) if key in names}
    return _with_keys(table, changes)


def renamed_bills(entries: pd.DataFrame, names: Renaming) -> pd.DataFrame:
    """Bills seldom give every place, so theirs need only fit."""
    changes = {}
    for row, key in zip(*_bearing_a_number(entries, names), strict=True):
        if len(fitting := {new for old, new in names.items() if may_be_one(key, old)}) == 1:
            changes[row] = tuple(own and new for own, new in zip(key, fitting.pop(), strict=True))
    return _with_keys(entries, changes)


def _bearing_a_number(table: pd.DataFrame, names: Renaming) -> tuple[list[int], list[WellKey]]:
    if not names:
        return [], []
    rows = np.flatnonzero(texts(table, "well_id").isin({key[-1] for key in names}))
    return rows.tolist(), well_keys(table.iloc[rows])


def _with_keys(table: pd.DataFrame, keys: dict[int, WellKey]) -> pd.DataFrame:
    columns = {}
    for position, name in enumerate(WELL_KEY):
        if given := {row: key[position] for row, key in keys.items() if key[position]}:
            column = table[name].astype("str") if name in table else pd.Series(index=table.index, dtype="str")
            column.iloc[list(given)] = list(given.values())
            columns[name] = column
    return table.assign(**columns) if columns else table
