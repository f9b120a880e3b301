"""What follows from a register's contents: its table, its audit, and its plans against both."""

import copy
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from audit.api.register.store import Contents, Register
from audit.api.stages import assess
from audit.core.progress import Progress, silent
from audit.core.table import SheetReading, Survey
from audit.core.wording import InputError, Message
from audit.programme.outcome import Audit
from audit.register import approvals, follow_up, joins, readings, retests
from audit.register.lookalikes import lookalikes
from audit.register.marks import well_keys
from audit.register.plan import GONE, Plan
from audit.register.proposal import Proposal, propose, with_plans
from audit.register.table import AsRead, Table
from audit.register.variants import Variant
from audit.settings import Settings

Stage = TypeVar("Stage")
# These settings choose among the options that the wells have, and change none of them.
_ONLY_FOR_FUNDING: dict[str, Any] = {"retrofit": {"never", "every_township", "townships"}, "organisation": True}


@dataclass
class Standing:
    """`audit` has the latest approved plan as its funded list; or, before any, the first variant's choice.

    `proposals` has, for each variant with a budget, what it would fund today, or why it cannot be worked out.
    """

    contents: Contents
    table: Table
    audit: Audit
    plans: list[Plan]  # the last version of each, the latest plan last
    proposals: dict[str, Proposal | Message]

    @property
    def plan(self) -> Plan | None:
        return self.plans[-1] if self.plans else None

    @cached_property
    def follow_ups(self) -> list[follow_up.FollowUp]:
        return [follow_up.follow_up(plan, self.audit.results) for plan in self.plans]

    @cached_property
    def main_rows(self) -> np.ndarray:
        """For each row, the one that stands for its well."""
        return self.table.main_rows(self.audit.results)

    @cached_property
    def plan_status(self) -> pd.Series:
        """For each row, its well's: "", "proposed", or its status in the latest plan that has it."""
        by_well = np.full(len(self.main_rows), "", object)
        if not self.plans:
            by_well[self.audit.results["selected"].to_numpy()] = "proposed"
        for wells in (plan.wells[plan.wells["row"] != GONE] for plan in self.plans):
            by_well[wells["row"]] = wells["status"]
        return pd.Series(by_well[self.main_rows], dtype="str")

    @cached_property
    def lookalikes(self) -> pd.DataFrame:
        """Those that no clerk has yet told apart. `row` and `other_row` are the table's."""
        rows, tests = np.unique(self.main_rows), self.table.survey.tests
        pairs = lookalikes(tests.iloc[rows].reset_index(drop=True))
        pairs = pairs.assign(row=rows[pairs["row"]], other_row=rows[pairs["other_row"]])
        names = self.table.as_read.names
        apart = {
            frozenset(names.get(key, key) for key in (join.well, join.other))
            for join in self.contents.joins
            if not join.is_same
        }
        keys = zip(well_keys(tests.iloc[pairs["row"]]), well_keys(tests.iloc[pairs["other_row"]]), strict=True)
        return pairs[np.array([frozenset(pair) not in apart for pair in keys], bool)]


class Workings:
    """Keeps each stage until what it was made from changes."""

    def __init__(self) -> None:
        self.sheets: list[SheetReading] = []  # as last read, also where they hold no well
        self._parts: dict[str, list[Survey]] = {}
        self._stages: dict[str, tuple[Any, Any]] = {}
        self._lock = threading.RLock()

    def table(self, register: Register, contents: Contents, progress: Progress = silent) -> Table:
        """Raises `InputError` where the register holds no well."""
        with self._lock:
            names = joins.renaming(contents.joins)
            as_read = self._stage(
                "as_read", (contents.sources, names), lambda: self._read(register, contents, names, progress)
            )
            work_days = as_read.work_days(approvals.work_done(register.database))
            made_from = (contents.sources, names, contents.corrections, work_days)
            return self._stage("table", made_from, lambda: Table(as_read, contents.corrections, work_days))

    def standing(self, register: Register, contents: Contents, progress: Progress = silent) -> Standing:
        with self._lock:
            table = self.table(register, contents, progress)
            try:
                audit = self._advised("a", table, register, contents, progress)
            except InputError:  # its proposal will say why, and the variant must stay within reach to be mended
                plain = replace(contents, variants={"plain": Variant()})
                audit = self._advised("plain", table, register, plain, progress)
            with register.database.reading() as connection:
                revision = approvals.plan_revision(connection)
                plans = approvals.standing_plans(connection, contents.title)
            plans = retests.placed(plans, table, audit.results)
            proposals: dict[str, Proposal | Message] = {}
            for name, variant in contents.variants.items():
                if variant.budget is not None:
                    progress(Message("register.stage_plan"), 0, 0)
                    try:
                        advised = self._advised(name, table, register, contents, progress)
                        proposals[name] = propose(advised, table, variant, plans, revision)
                    except InputError as refusal:
                        proposals[name] = refusal.message
            if plans:
                audit = with_plans(audit, plans)
            elif isinstance(first := proposals.get("a"), Proposal):
                audit = first.audit
            return Standing(contents, table, audit, plans, proposals)

    def _stage(self, name: str, made_from: Hashable | tuple, make: Callable[[], Stage]) -> Stage:
        if name not in self._stages or self._stages[name][0] != made_from:
            self._stages[name] = (made_from, make())
        return self._stages[name][1]

    def _read(self, register: Register, contents: Contents, names: joins.Renaming, progress: Progress) -> AsRead:
        parts: dict[str, list[Survey]] = {}
        for done, source in enumerate(contents.sources):
            progress(Message("reading.stage"), done, len(contents.sources))
            parts[source.key] = self._parts.get(source.key) or register.parts_of(source)
        self._parts, self.sheets = parts, [part.sheets[0] for each in parts.values() for part in each]
        if not register.files.offered():
            readings.forget_all_but(register.folder, parts)
        by_name: dict[str, list[Survey]] = {}
        for source in contents.sources:
            by_name.setdefault(source.name, []).extend(parts[source.key])
        as_read = AsRead.of(by_name, names, register.files.successors())
        self.sheets = as_read.survey.sheets
        return as_read

    def _advised(self, name: str, table: Table, register: Register, contents: Contents, progress: Progress) -> Audit:
        """Under this variant, with no budget. The two variants often need the same advice."""
        settings = contents.variants[name].over(contents.settings, register.folder)
        made_from = (table, settings.model_dump_json(exclude=_ONLY_FOR_FUNDING), contents.named_files)
        at_hand = (audit for own, audit in self._stages.values() if own == made_from)
        audit = self._stage(
            f"advice_{name}", made_from, lambda: next(at_hand, None) or assess(table.survey, settings, None, progress)
        )
        return _under(audit, settings)


def _under(audit: Audit, settings: Settings) -> Audit:
    assert audit.adviser and audit.adviser.options is not None  # gathered now, so that the copies share them
    adviser = copy.copy(audit.adviser)
    adviser.settings = settings
    return replace(audit, settings=settings, adviser=adviser)


def verdicts(survey: Survey, settings: Settings) -> Audit:
    """With no advice, which takes most of the time."""
    return assess(survey, settings, verdicts_only=True)
