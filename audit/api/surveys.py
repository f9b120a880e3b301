"""Audit a survey, or only check how it is read."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from audit.api.inputs import read_parts, read_survey
from audit.api.stages import assess
from audit.core.progress import Progress, silent
from audit.core.table import SheetReading, Survey
from audit.core.wording import InputError
from audit.programme.outcome import Audit
from audit.settings import Settings
from audit.survey.containers.files import Paths
from audit.survey.reader import Mappings, combine, read_frame


def run_audit(
    source: pd.DataFrame | Paths,
    settings: Settings,
    mappings: Mappings = (),
    budget: float | None = None,
    progress: Progress = silent,
    verdicts_only: bool = False,
) -> Audit:
    """Raises `InputError` where nothing is usable."""
    if isinstance(source, pd.DataFrame):
        survey = combine(read_frame(source, mappings, settings))
    else:
        survey = read_survey(source, mappings, settings, progress)
    return assess(survey, settings, budget, progress, verdicts_only)


@dataclass
class Check:
    """How each sheet was read, and either the audit or why there is none."""

    sheets: list[SheetReading]
    outcome: Audit | InputError


def run_check(files: Sequence[Path], settings: Settings, mappings: Mappings = (), progress: Progress = silent) -> Check:
    """Also where the files are refused, so that the user sees what to correct."""
    parts: list[Survey] = []
    try:
        parts = read_parts(files, mappings, settings, progress)
        audit = assess(combine(parts), settings, progress=progress)
    except InputError as refusal:
        return Check([part.sheets[0] for part in parts], refusal)
    return Check(audit.sheets, audit)
