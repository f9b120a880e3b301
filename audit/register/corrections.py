"""Cells that a clerk has put right. The files stay as they were sent; corrections are laid over what is read."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from audit.core.table import Billing, Flag, Survey
from audit.core.wording import InputError
from audit.register.cells import Cell, are_alike, cell_of, with_cells, worded
from audit.register.database import Database, as_json, insert, now
from audit.register.marks import Mark, Marks
from audit.survey.bills.periods import month_numbers, years_by_test


@dataclass(frozen=True)
class Correction:
    """`was` is what the file said then, and `in_file` what it says now.

    `state` is one of: "applied"; "in_file", where the file now says the same; "conflict", where it says a third thing,
    which counts until a clerk decides; "lost", where the test is gone; "superseded"; and "undone".
    """

    id: int
    mark: Mark
    column: str
    was: Cell
    value: Cell
    why: str
    who: str
    at: str
    undone_by: str | None
    undone_at: str | None
    state: str = ""
    row: int | None = None
    in_file: Cell = None


def load_corrections(database: Database) -> tuple[Correction, ...]:
    """The oldest first."""
    with database.reading() as connection:
        rows = connection.execute("SELECT * FROM corrections ORDER BY id").fetchall()
    return tuple(
        Correction(
            row["id"],
            Mark.parse(row["mark"]),
            row["name"],
            json.loads(row["was"]),
            json.loads(row["value"]),
            *(row[name] for name in ("why", "who", "at", "undone_by", "undone_at")),
        )
        for row in rows
    )


def record(
    database: Database, mark: Mark, column: str, was: Cell, value: Cell, why: str, who: str, last_seen: int
) -> int:
    """`last_seen` is the latest correction that the caller knew of. One since then to the same cell stops this one."""
    if not why.strip():
        raise InputError("register.needs_why")
    with database.writing() as connection:
        query = "SELECT 1 FROM corrections WHERE id > ? AND mark = ? AND name = ?"
        if connection.execute(query, (last_seen, mark.text(), column)).fetchone():
            raise InputError("register.cell_moved")
        cells = {"was": as_json(was), "value": as_json(value)}
        return insert(
            connection, "corrections", mark=mark.text(), name=column, **cells, why=why.strip(), who=who, at=now()
        )


def placed(corrections: Sequence[Correction], survey: Survey, marks: Marks) -> list[Correction]:
    """With what has become of each in this survey, which is as its files have it."""
    rows = marks.find(each.mark for each in corrections)
    last = {(row, each.column): each.id for row, each in zip(rows, corrections, strict=True) if not each.undone_at}
    found = []
    for row, each in zip(rows, corrections, strict=True):
        in_file = None if row is None else cell_of(survey.tests, row, each.column)
        states = {
            "undone": each.undone_at,
            "lost": row is None,
            "superseded": last.get((row, each.column)) != each.id,
            "applied": are_alike(in_file, each.was),
            "in_file": are_alike(in_file, each.value),
        }
        state = next((name for name, holds in states.items() if holds), "conflict")
        found.append(replace(each, state=state, row=row, in_file=in_file))
    return found


def corrected(survey: Survey, corrections: Sequence[Correction], work_days: Mapping[int, str]) -> Survey:
    """`corrections` are `placed`. What the reader doubted of a corrected cell is settled by it.

    `work_days` has, by row, when the work on a test's set was done. The well's bills are parted there.
    """
    applied, in_conflict = (_by_column(corrections, state) for state in ("applied", "conflict"))
    if not (applied or in_conflict or work_days):
        return survey
    cells = {column: {row: each.value for row, each in own.items()} for column, own in applied.items()}
    energies = cells.pop("annual_energy_kwh", {})
    tests = survey.tests.assign(**{column: with_cells(survey.tests, column, own) for column, own in cells.items()})
    if survey.billing and "billed_kwh" in tests:
        tests = _with_bills_shared_again(tests, survey.billing, list(cells.get("test_date", ())), work_days)
    if energies:
        tests = _with_energies(tests, energies)
    flags = [_still_open(flag, applied, survey) for flag in survey.flags]
    for column, own in applied.items():
        flags.append(Flag("register.corrected", "note", np.array(list(own)), column, _wording(own)))
    for column, own in in_conflict.items():
        flags.append(Flag("register.correction_in_conflict", "doubtful", np.array(list(own)), column, _wording(own)))
    return replace(survey, tests=tests, flags=[flag for flag in flags if len(flag.rows)])


def _with_bills_shared_again(
    tests: pd.DataFrame, billing: Billing, redated: list[int], work_days: Mapping[int, str]
) -> pd.DataFrame:
    owners = billing.owner_of_row
    rows = np.flatnonzero(np.isin(owners, owners[[*redated, *work_days]]) & tests["billed_kwh"].notna())
    if not len(rows):
        return tests
    days = pd.to_datetime(pd.Series(work_days, dtype="str")).reindex(rows)
    years = billing.years[billing.years["owner"].isin(owners[rows])]
    billed = years_by_test(tests.iloc[rows], owners[rows], years, month_numbers(days)).set_axis(rows)
    billed["annual_energy_kwh"] = billed["billed_kwh"]
    tests = tests.assign(bill_is_of_another_test=tests.get("bill_is_of_another_test", False))
    tests.loc[rows, billed.columns] = billed
    return tests


def _with_energies(tests: pd.DataFrame, energies: dict[int, Cell]) -> pd.DataFrame:
    """A corrected bill is still a bill, and is that test's own."""
    columns = {"annual_energy_kwh": with_cells(tests, "annual_energy_kwh", energies)}
    if "billed_kwh" in tests:
        columns["billed_kwh"] = columns["annual_energy_kwh"].where(tests["billed_kwh"].notna())
    if "bill_is_of_another_test" in tests:
        columns["bill_is_of_another_test"] = tests["bill_is_of_another_test"] & ~tests.index.isin(list(energies))
    return tests.assign(**columns)


def _by_column(corrections: Sequence[Correction], state: str) -> dict[str, dict[int, Correction]]:
    columns: dict[str, dict[int, Correction]] = defaultdict(dict)
    for each in corrections:
        if each.state == state and each.row is not None:
            columns[each.column][each.row] = each
    return columns


def _still_open(flag: Flag, applied: dict[str, dict[int, Correction]], survey: Survey) -> Flag:
    sheet_of_row = survey.tests["sheet_index"].to_numpy()
    settled = [
        row
        for column, own in applied.items()
        for row in own
        if flag.column == column or flag.column in survey.sheets[sheet_of_row[row]].sources.get(column, ())
    ]
    return flag.among(~np.isin(flag.rows, settled)) if settled else flag


def _wording(by_row: dict[int, Correction]) -> dict[str, np.ndarray]:
    values = {
        "in_file": [worded(each.column, each.in_file) for each in by_row.values()],
        "value": [worded(each.column, each.value) for each in by_row.values()],
        "who": [each.who for each in by_row.values()],
        "day": [each.at[:10] for each in by_row.values()],
        "why": [each.why for each in by_row.values()],
    }
    return {name: np.array(each, object) for name, each in values.items()}
