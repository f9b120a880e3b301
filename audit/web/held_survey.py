"""A survey of the workspace, read once and held in memory until its files or the settings change."""

import threading
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from audit.api.surveys import run_check
from audit.core.progress import Progress
from audit.core.table import PLACE_COLUMNS, SheetReading, texts
from audit.core.tomlfile import Strict, load
from audit.core.wording import InputError, Message
from audit.programme.outcome import Audit
from audit.report.charts import survey_charts
from audit.settings import Settings
from audit.web.jobs import Jobs
from audit.web.site import site

SORTABLE = (
    "rank",
    "well_id",
    "township",
    "unit_energy",
    "device_efficiency_pct",
    "annual_saving_money",
    "cost",
    "npv",
    "payback_years",
)
_HELD = 3


class Choices(Strict):
    """survey.toml, beside the folder of files."""

    budget: float | None = None


class HeldSurvey:
    def __init__(self, folder: Path, files: list[Path], settings: Settings, stamp: object, jobs: Jobs) -> None:
        self.folder, self.files, self.settings, self.stamp = folder, files, settings, stamp
        self.audit: Audit | None = None
        self.sheets: list[SheetReading] = []
        self.refusal: Message | None = None
        self.budget_refusal: Message | None = None
        self._kept: dict[tuple, Any] = {}
        self._lock = threading.RLock()
        self.job = jobs.start(self._load)

    def _load(self, progress: Progress) -> None:
        if not self.files:
            self.refusal = Message("web.no_files")
            return
        checked = run_check(self.files, self.settings, progress=progress)
        self.sheets = checked.sheets
        if isinstance(checked.outcome, InputError):
            self.refusal = checked.outcome.message
            return
        self.audit = checked.outcome
        choices = self.folder / "survey.toml"
        try:
            if choices.exists():
                self.fund(load(Choices, choices).budget)
        except InputError as error:
            self.budget_refusal = error.message

    def fund(self, budget: float | None) -> None:
        with self._lock:
            assert self.audit
            self.audit, self.budget_refusal = self.audit.with_budget(budget), None
            self._kept = {key: each for key, each in self._kept.items() if key[0] != "budget_curve"}

    def chart(self, name: str, lang: str) -> str:
        with self._lock:
            if (name, lang) not in self._kept:
                self._kept[name, lang] = getattr(survey_charts, name)(self.audit, lang)
            return self._kept[name, lang]

    def problems(self, lang: str) -> pd.DataFrame:
        with self._lock:
            if self.audit and ("problems", lang) not in self._kept:
                self._kept["problems", lang] = self.audit.problems(lang)
            return self._kept["problems", lang]

    def rows(self, search: str, show: str, township: str, sort: str) -> np.ndarray:
        """Those that match, in order. `sort` is a column, with a leading minus to descend."""
        assert self.audit
        results, order = self.audit.results, self.audit.order
        wanted = np.ones(len(results), bool)
        if search:
            columns = (texts(results, name) for name in ("well_id", "station_id", *PLACE_COLUMNS))
            wanted &= np.any([column.str.contains(search, case=False, regex=False) for column in columns], axis=0)
        if show:
            wanted &= (results[show] if show in ("selected", "doubtful") else results["verdict"] == show).to_numpy()
        if township:
            wanted &= (texts(results, "township") == township).to_numpy()
        rows = order[wanted[order]]
        if (name := sort.removeprefix("-")) in SORTABLE and name in results:
            return results[name].iloc[rows].sort_values(ascending=sort == name, kind="stable").index.to_numpy()
        return rows


def held_survey(name: str) -> HeldSurvey:
    workspace, held = site().workspace, site().surveys
    folder, settings = workspace.existing("surveys", name), workspace.settings()
    files = [
        workspace.path("surveys", name, "files", each) for each in sorted(workspace.names("surveys", name, "files"))
    ]
    stamp = ([(path.name, path.stat().st_mtime_ns, path.stat().st_size) for path in files], settings)
    survey = held.pop(name, None)
    if not survey or survey.stamp != stamp or survey.job.cancelled.is_set() or survey.job.error:
        survey = HeldSurvey(folder, files, settings, stamp, site().jobs)
    held[name] = survey
    for oldest in list(held)[:-_HELD]:
        held.pop(oldest, None)
    return survey
