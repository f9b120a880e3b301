"""What a clerk decides: corrections, joins, and the steps of a plan. Each is stored before it is answered."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from audit.api.register.standing import Standing, verdicts
from audit.api.register.store import Register
from audit.core.table import MEASURED_COLUMNS, USE_COLUMNS, WELL_KEY
from audit.core.wording import InputError, Message, first_few
from audit.programme.names import full_name, wells_named
from audit.register import corrections, joins
from audit.register.cells import are_alike, cell_of, parse_cell
from audit.register.marks import WellKey, well_keys
from audit.register.plan import GONE
from audit.register.table import Table, claim_to_stand
from audit.report.words.formats import beside_limit
from audit.settings import Settings

_MOST_NAMED = 5
_ALWAYS_USED = ("flow_m3h", "net_lift_m", "input_power_kw")  # a test that states these needs no other route to them


def short_names(table: Table, rows: Sequence[int]) -> list[str]:
    """Just the number, where no other well has it."""
    tests = table.survey.tests
    namesakes = np.flatnonzero(tests["well_id"].isin(tests["well_id"].iloc[list(rows)]))
    by_number: dict[str, set[WellKey]] = defaultdict(set)
    for key in well_keys(tests.iloc[namesakes]):
        by_number[key[-1]].add(key)
    return [_name_among(key, by_number[key[-1]]) for key in well_keys(tests.iloc[list(rows)])]


def _name_among(key: WellKey, namesakes: set[WellKey]) -> str:
    if len(namesakes) == 1:
        return key[-1]
    fits_another = any(set(filter(None, key)) <= set(other) for other in namesakes - {key})
    return "/" * fits_another + full_name(key)


def rows_named(table: Table, name: str) -> np.ndarray:
    """The tests of the one well that has this name, or had it before it was joined to another."""
    rows = np.flatnonzero(wells_named(table.survey.tests, [name]))
    if not len(rows):
        rows = table.rows_of_wells(_named_among(list(table.as_read.names), name))
        rows = rows[rows != GONE]
    if not len(rows):
        raise InputError("register.unknown_well", name=name)
    if len(keys := set(well_keys(table.survey.tests.iloc[rows]))) > 1:
        wells = [_name_among(key, keys) for key in sorted(keys)[: _MOST_NAMED + 1]]
        raise InputError("register.several_wells", name=name, wells=first_few(wells, _MOST_NAMED))
    return table.rows_of_well(int(rows[0]))


def _named_among(keys: Sequence[WellKey], name: str) -> list[WellKey]:
    is_named = wells_named(pd.DataFrame(keys, columns=list(WELL_KEY)), [name])
    return [key for key, holds in zip(keys, is_named, strict=True) if holds]


def rows_in_file(table: Table, rows: np.ndarray, file: str) -> np.ndarray:
    own = rows[[mark.source.casefold() == file.casefold() for mark in table.marks.of(rows)]]
    if not len(own):
        raise InputError("register.not_in_file", file=file)
    return own


def counted_row(table: Table, rows: np.ndarray, settings: Settings) -> int:
    """Of one well's tests, the one that stands for it."""
    return int(rows[claim_to_stand(verdicts(table.part(rows), settings).results).argmax()])


def correct(
    register: Register, table: Table, row: int, column: str, typed: str, why: str, who: str, seen: int | None = None
) -> list[Message]:
    """Returns what to tell the user. `seen` is the latest correction that the user knew of."""
    value, in_file = parse_cell(column, typed), cell_of(table.as_read.survey.tests, row, column)
    is_in_conflict = any((each.row, each.column, each.state) == (row, column, "conflict") for each in table.corrections)
    if are_alike(value, cell_of(table.survey.tests, row, column)) and not is_in_conflict:
        return [Message("register.says_so_already")]
    seen = table.last_correction_id if seen is None else seen
    (mark,) = table.marks.of([row])
    number = corrections.record(register.database, mark, column, in_file, value, why, who, seen)
    mended = table.with_corrections(corrections.load_corrections(register.database))
    rows = mended.rows_of_well(row)
    new = verdicts(mended.part(rows), register.settings).results.iloc[int(np.searchsorted(rows, row))]
    told = [Message("register.correction_kept", number=number), _verdict(new)]
    if column in (*MEASURED_COLUMNS, *USE_COLUMNS) and column not in _ALWAYS_USED:
        old = verdicts(table.part(rows), register.settings).results.iloc[int(np.searchsorted(rows, row))]
        told += _why_without_effect(old, new, column)
    if column in WELL_KEY and not set(rows) <= set(table.rows_of_well(row)):
        told.append(
            Message("register.now_of_another_well", name=full_name(well_keys(mended.survey.tests.iloc[[row]])[0]))
        )
    return told


def join(register: Register, table: Table, pairs: Sequence[tuple[int, int]], is_same: bool, who: str) -> None:
    """Pairs of rows. The first of each keeps its name."""
    keys = [well_keys(table.survey.tests.iloc[list(pair)]) for pair in pairs]
    joins.decide(register.database, [(well, other) for well, other in keys], is_same, who)


def part_again(register: Register, well: str, other: str, who: str) -> None:
    """Undoes the join of the wells that had these names, if there is one."""
    for each in reversed(joins.load_joins(register.database)):
        one, two = (set(_named_among([each.well, each.other], name)) for name in (well, other))
        if each.is_same and one and two and len(one | two) == 2:
            register.database.undo("joins", each.id, who)
            return


def promise_for(standing: Standing, name: str) -> int:
    """The well's, in the latest plan that has it."""
    for plan in reversed(standing.plans):
        is_named = wells_named(plan.wells, [name])
        if is_named.sum() != 1:  # it may have been renamed since
            is_named = np.isin(plan.wells["row"], rows_named(standing.table, name))
        if is_named.any():
            return int(plan.wells["promise_id"][is_named].iloc[0])
    raise InputError("register.not_in_a_plan", name=name)


def _verdict(result: pd.Series) -> Message:
    values = {"name": result["well_id"], "verdict": Message(f"choices.{result['verdict']}")}
    if pd.isna(result["unit_energy"]):
        return Message("register.verdict_now", **values)
    figure = beside_limit(result["unit_energy"], result["limit"])
    fuel = "kg" if result["energy_source"] == "diesel" else "kWh"
    return Message("register.figure_now", unit_energy=figure, fuel=fuel, **values)


def _why_without_effect(old: pd.Series, new: pd.Series, column: str) -> list[Message]:
    """A sheet may give one figure by two routes, and only one of them counts."""
    name = Message(f"columns.{column}")
    if column in MEASURED_COLUMNS and old["unit_energy"] == new["unit_energy"]:
        return [Message("register.verdict_unmoved", column=name)]
    if column in USE_COLUMNS and old["annual_energy"] == new["annual_energy"]:
        return [Message("register.use_unmoved", column=name, source=Message(f"use.{new['use_from']}"))]
    return []
