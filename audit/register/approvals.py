"""Approved plans in the register's file, and the steps of their wells. An approval is never changed."""

import datetime
import json
import sqlite3
from dataclasses import asdict

import numpy as np
import pandas as pd

from audit.core.wording import InputError, Message
from audit.programme.funding import Programme
from audit.register.database import Database, as_json, insert, keep_fact, now
from audit.register.marks import Mark, plain
from audit.register.plan import FROZEN, FROZEN_ADVICE, FROZEN_MARKS, FROZEN_TEST, FROZEN_TEXTS, Plan
from audit.register.proposal import NEW, Proposal
from audit.register.variants import Variant
from audit.settings import Settings
from audit.settings.retrofit import Cost
from instruments.notation.dates import parse_date

_WELLS = """
    SELECT promises.id AS promise_id, mark, figures, was_dropped,
        steps.id AS step_id, status, done_on, real_cost, why AS step_why
    FROM plan_promises JOIN promises ON promises.id = plan_promises.promise_id
    LEFT JOIN (SELECT promise_id, max(id) AS id FROM steps GROUP BY promise_id) AS last ON last.promise_id = promises.id
    LEFT JOIN steps ON steps.id = last.id
    WHERE plan_id = ? ORDER BY plan_promises.rowid"""


def plan_revision(connection: sqlite3.Connection) -> tuple[int, int]:
    """Changes with every approval and every step."""
    query = "SELECT (SELECT count(*) FROM plans), (SELECT count(*) FROM steps)"
    plans, steps = connection.execute(query).fetchone()
    return plans, steps


def versions(database: Database) -> list[sqlite3.Row]:
    """The latest first."""
    with database.reading() as connection:
        return connection.execute("SELECT id, number, version, note, who, at FROM plans ORDER BY id DESC").fetchall()


def standing_plans(connection: sqlite3.Connection, title: str) -> list[Plan]:
    """The last version of each plan, the latest plan last."""
    ids = connection.execute("SELECT max(id) FROM plans GROUP BY number ORDER BY number").fetchall()
    return [load_plan(connection, plan_id, title) for (plan_id,) in ids]


def load_plan(connection: sqlite3.Connection, plan_id: int, title: str) -> Plan:
    if not (row := connection.execute("SELECT * FROM plans WHERE id = ?", (plan_id,)).fetchone()):
        raise InputError("register.no_such_entry", number=plan_id)
    records = [dict(each) | json.loads(each["figures"]) for each in connection.execute(_WELLS, (plan_id,))]
    return Plan(
        id=plan_id,
        title=title,
        number=row["number"],
        version=row["version"],
        approved_at=datetime.datetime.fromisoformat(row["at"]),
        approved_by=row["who"],
        note=row["note"],
        variant=Variant.model_validate_json(row["variant"]),
        settings=Settings.model_validate_json(row["settings"]),
        programme=Programme(**json.loads(row["programme"])),
        wells=_well_table(records),
    )


def _well_table(records: list[dict]) -> pd.DataFrame:
    names = ["promise_id", "step_id", "mark", "status", "done_on", "real_cost", "step_why", "was_dropped", *FROZEN]
    wells = pd.DataFrame(records, columns=names)
    wells["status"] = wells["status"].fillna("planned")
    for name in ("mark", "status", "done_on", "step_why", *FROZEN_TEXTS):
        wells[name] = wells[name].fillna("").astype("str")
    wells["step_id"] = wells["step_id"].astype(float).fillna(0)
    kinds = dict.fromkeys(("real_cost", *FROZEN_TEST, *FROZEN_ADVICE), float) | dict.fromkeys(FROZEN_MARKS, bool)
    wells = wells.astype(kinds | {"promise_id": int, "step_id": int, "was_dropped": bool})
    return wells.assign(promised_saving_money=wells["package_saving_money"])


def approve(database: Database, proposal: Proposal, who: str, note: str, was_second: bool = False) -> int:
    """Returns the plan's id. It becomes the first variant, so that later data are held against it.

    Where it was the second, the two change places.
    """
    with database.writing() as connection:
        if plan_revision(connection) != proposal.plan_revision:
            raise InputError("register.plan_moved")
        last = connection.execute("SELECT number, version FROM plans ORDER BY id DESC").fetchone()
        number, version = last or (0, 0)
        if last and proposal.variant.basis == "next_plan" and not len(proposal.wells):
            raise InputError("register.nothing_to_approve")
        is_next = not last or proposal.variant.basis == "next_plan"
        plan_id = insert(
            connection,
            "plans",
            number=number + is_next,
            version=1 if is_next else version + 1,
            variant=proposal.variant.model_dump_json(),
            settings=proposal.settings.model_dump_json(),
            programme=as_json(asdict(proposal.programme)),
            note=note,
            who=who,
            at=now(),
        )
        for well in proposal.wells.to_dict("records"):
            promise_id = well["promise_id"]
            if promise_id == NEW:
                figures = as_json({name: plain(well[name]) for name in FROZEN})
                promise_id = insert(connection, "promises", mark=well["mark"], figures=figures)
            was_dropped = well["status"] == "dropped"
            insert(connection, "plan_promises", plan_id=plan_id, promise_id=promise_id, was_dropped=was_dropped)
        if was_second:
            first = connection.execute("SELECT value FROM facts WHERE name = 'variant_a'").fetchone()
            keep_fact(connection, "variant_b", json.loads(first["value"]) if first else {})
        keep_fact(connection, "variant_a", proposal.variant.model_dump(mode="json") | {"basis": "revise"})
    return plan_id


def record_step(
    database: Database,
    promise_id: int,
    status: str,
    who: str,
    *,
    done_on: datetime.date | None = None,
    real_cost: float | None = None,
    why: str = "",
    after_step: int | None = None,
) -> None:
    """`status` is "done", "dropped", or "planned" to take either back. `after_step` is the last one that was seen."""
    if status == "done" and (done_on is None or done_on > datetime.date.today()):
        raise InputError("register.bad_done_date")
    if status == "done" and not (real_cost is not None and 0 <= real_cost < np.inf):
        raise InputError("register.bad_real_cost")
    if status == "dropped" and not why.strip():
        raise InputError("register.needs_why")
    with database.writing() as connection:
        standing = "SELECT max(id) FROM plans GROUP BY number"
        query = f"SELECT 1 FROM plan_promises WHERE promise_id = ? AND plan_id IN ({standing})"
        steps = connection.execute("SELECT id, status FROM steps WHERE promise_id = ? ORDER BY id DESC", (promise_id,))
        last, last_status = steps.fetchone() or (0, "planned")
        if not connection.execute(query, (promise_id,)).fetchone() or after_step not in (None, last):
            raise InputError("register.plan_moved")
        if {status, last_status} == {"done", "dropped"}:
            raise InputError("register.take_back_first", status=Message(f"register.status_{last_status}"))
        figures = connection.execute("SELECT figures FROM promises WHERE id = ?", (promise_id,)).fetchone()[0]
        if status == "done" and str(done_on) < (tested_on := (json.loads(figures)["test_date"] or "")[:10]):
            raise InputError("register.done_before_test", day=tested_on)
        work = {"done_on": str(done_on), "real_cost": real_cost} if status == "done" else {}
        insert(connection, "steps", promise_id=promise_id, status=status, why=why.strip(), who=who, at=now(), **work)


def work_done(database: Database) -> list[tuple[Mark, str]]:
    """The approved test of each well that is done, with the day."""
    query = """SELECT mark, done_on FROM steps JOIN promises ON promises.id = promise_id
        WHERE status = 'done' AND steps.id IN (SELECT max(id) FROM steps GROUP BY promise_id)"""
    with database.reading() as connection:
        return [(Mark.parse(mark), day) for mark, day in connection.execute(query)]


def steps_of(database: Database, promise_id: int) -> list[sqlite3.Row]:
    with database.reading() as connection:
        return connection.execute("SELECT * FROM steps WHERE promise_id = ? ORDER BY id", (promise_id,)).fetchall()


def costs_when_promised(database: Database) -> dict[int, dict[str, Cost]]:
    """For each promise, the costs in the settings of the approval that made it."""
    with database.reading() as connection:
        plans = connection.execute("SELECT id, settings FROM plans").fetchall()
        made = connection.execute("SELECT promise_id, min(plan_id) FROM plan_promises GROUP BY promise_id").fetchall()
    costs = {plan_id: dict(Settings.model_validate_json(text).retrofit.costs) for plan_id, text in plans}
    return {promise_id: costs[plan_id] for promise_id, plan_id in made}


def parse_day(typed: str) -> datetime.date:
    """
    >>> parse_day("2026年5月8日")
    datetime.date(2026, 5, 8)
    """
    try:
        return pd.Timestamp(parse_date(typed.strip(), None)).date()
    except (ValueError, OverflowError):
        raise InputError("register.bad_done_date") from None
