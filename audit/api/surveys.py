"""Audit a survey, or only check how it is read."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from audit.api.inputs import read_survey
from audit.api.stages import assess
from audit.core.progress import Progress, silent
from audit.core.table import SheetReading
from audit.core.wording import InputError
from audit.programme.outcome import Audit
from audit.settings import Settings
from audit.survey.containers.files import Paths
from audit.survey.reader import Mappings, combine, read_frame, read_spreadsheets
from instruments.store import is_test_file


def run_audit(
    source: pd.DataFrame | Paths,
    settings: Settings,
    mappings: Mappings = (),
    budget: float | None = None,
    progress: Progress = silent,
) -> Audit:
    """Raises `InputError` where nothing is usable."""
    if isinstance(source, pd.DataFrame):
        survey = combine(read_frame(source, mappings, settings))
    else:
        survey = read_survey(source, mappings, settings, progress)
    return assess(survey, settings, budget, progress)


@dataclass
class Check:
    """How each sheet was read, and either the audit or why there is none."""

    sheets: list[SheetReading]
    outcome: Audit | InputError


def run_check(files: Sequence[Path], settings: Settings, mappings: Mappings = (), progress: Progress = silent) -> Check:
    """Also where the files are refused, so that the user sees what to correct."""
    try:
        audit = run_audit(files, settings, mappings, progress=progress)
    except InputError as refusal:
        spreadsheets = (path for path in files if not is_test_file(path))
        return Check([sheet for path in spreadsheets for sheet in _preview(path, settings, progress)], refusal)
    return Check(audit.sheets, audit)


def _preview(path: Path, settings: Settings, progress: Progress) -> list[SheetReading]:
    try:
        return [part.sheets[0] for part in read_spreadsheets([path], (), settings, progress, is_preview=True)]
    except InputError as refusal:
        return [SheetReading(str(path), notes=(refusal.message,))]
