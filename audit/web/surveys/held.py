"""A register of the workspace, worked out once and held in memory until what it holds changes."""

import hashlib
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from audit.api.register.standing import Standing, Workings, verdicts
from audit.api.register.store import Contents, Register
from audit.core.progress import Progress
from audit.core.table import WELL_KEY
from audit.core.wording import InputError, Message
from audit.programme.outcome import Audit
from audit.register.table import Table
from audit.web.jobs import Job, Jobs
from audit.web.site import site

Kept = TypeVar("Kept")
_HELD = 3
# Advice on more tests than these takes longer than a clerk should wait for a corrected cell.
MOST_ROWS_WAITED_FOR = 3000
_QUIET_S = 3  # corrections come in runs, and each would start the advice again


@dataclass
class Loaded:
    """A standing, with what the views have made of it."""

    standing: Standing
    _kept: dict[Any, Any] = field(default_factory=dict)
    _lock: threading.RLock = field(default_factory=threading.RLock)

    def kept(self, name: Any, make: Callable[[], Kept]) -> Kept:
        if name not in self._kept:
            with self._lock:
                if name not in self._kept:
                    self._kept[name] = make()
        return self._kept[name]


class Shown:
    """What a view shows. `table` has every correction; where `is_behind`, the audit lacks the latest of them."""

    def __init__(self, name: str, register: Register, loaded: Loaded, contents: Contents) -> None:
        self.name, self.register, self.kept = name, register, loaded.kept
        self.standing, self.audit, self.title = loaded.standing, loaded.standing.audit, contents.title
        self._corrections = contents.corrections
        self.is_behind = contents.corrections != self.standing.contents.corrections

    @cached_property
    def table(self) -> Table:
        return self.standing.table.with_corrections(self._corrections) if self.is_behind else self.standing.table

    @cached_property
    def rows_behind(self) -> np.ndarray:
        """The tests of the wells that have been corrected since the audit."""
        differing = set(self.table.corrections) ^ set(self.standing.table.corrections) if self.is_behind else set()
        rows = [each.row for each in differing if each.row is not None]
        wells = self.standing.table.well_of_row
        # Correcting its number or place may move a test to another well.
        moved = (
            self.table.rows_of_well(each.row) for each in differing if each.row is not None and each.column in WELL_KEY
        )
        return np.unique(np.concatenate([np.flatnonzero(np.isin(wells, wells[rows])), *moved]))

    @cached_property
    def verdicts_now(self) -> Audit:
        """Of just `rows_behind`."""
        return verdicts(self.table.part(self.rows_behind), self.audit.settings)

    def results(self, rows: np.ndarray) -> pd.DataFrame:
        """With `row`. A well that is behind has its new verdict, and no rank or advice."""
        results = self.audit.results.iloc[rows]
        if (is_behind := np.isin(rows, self.rows_behind)).any():
            fresh = self.verdicts_now.results.set_axis(self.rows_behind).drop(columns="rank")
            results = pd.concat([results[~is_behind].astype(object), fresh.astype(object)]).loc[rows]
        return results.assign(row=rows, is_behind=is_behind)

    @property
    def rows_stamp(self) -> str:
        """Changes whenever the rows may be numbered otherwise."""
        contents = self.standing.contents
        numbering = ([each.key for each in contents.sources], [each.id for each in contents.joins if each.is_same])
        return hashlib.sha256(repr(numbering).encode()).hexdigest()[:12]


class HeldSurvey:
    """The result of its job is a `Loaded`, or the `Message` that says why the register has no wells."""

    def __init__(self, jobs: Jobs) -> None:
        self.workings, self._jobs = Workings(), jobs
        self.last: Loaded | None = None
        self._running: tuple[Contents, Job] | None = None
        self._lock = threading.Lock()
        self.is_awaited = threading.Event()  # ends the pause after a correction

    def job_for(self, register: Register, contents: Contents) -> Job:
        with self._lock:
            if self._running:
                known, job = self._running
                if known == contents and not (job.cancelled.is_set() or job.error):
                    return job
                if not job.finished.is_set():
                    job.cancelled.set()
            self.is_awaited.clear()
            quiet_s = _QUIET_S if self.can_go_on(contents) else 0
            job = self._jobs.start(lambda progress: self._load(register, contents, quiet_s, progress))
            self._running = contents, job
            return job

    def can_go_on(self, contents: Contents) -> bool:
        """A large register that has only been corrected can be shown as it last stood."""
        if not self.last or len(self.last.standing.audit.results) <= MOST_ROWS_WAITED_FOR:
            return False
        known = self.last.standing.contents
        return contents.corrections != known.corrections and replace(contents, corrections=known.corrections) == known

    def _load(self, register: Register, contents: Contents, quiet_s: float, progress: Progress) -> Loaded | Message:
        until_s = time.monotonic() + quiet_s
        while time.monotonic() < until_s and not self.is_awaited.wait(0.05):
            progress(Message("web.working"), 0, 0)
        try:
            self.workings.table(register, contents, progress)
        except InputError as refusal:
            self.last = None
            return refusal.message
        standing = self.workings.standing(register, contents, progress)
        for name in ("lookalikes", "plan_status", "follow_ups"):  # now, while the page shows progress
            getattr(standing, name)
        _ = standing.audit.totals, standing.audit.order
        progress(Message("web.working"), 0, 0)
        self.last = loaded = Loaded(standing)
        return loaded


def open_register(name: str) -> Register:
    workspace = site().workspace
    return Register.made(workspace.existing("surveys", name), workspace.settings())


def held_survey(name: str) -> HeldSurvey:
    held = site().surveys
    held[name] = survey = held.pop(name, None) or HeldSurvey(site().jobs)
    for oldest in list(held)[:-_HELD]:
        held.pop(oldest, None)
    return survey
