"""Audit one field test."""

from dataclasses import dataclass
from pathlib import Path

from audit.api.stages import assess
from audit.core.progress import Progress, silent
from audit.fieldtest.analysis import Analysis
from audit.fieldtest.result import analyse_file, analyse_test, as_surveys
from audit.fieldtest.rig import Rig
from audit.programme.outcome import Audit
from audit.settings import Settings
from audit.survey.reader import combine

NAMELESS = "—"


@dataclass
class Tested:
    analyses: list[Analysis]  # one for the well, or one for each unit of a station
    audit: Audit


def run_test(
    test: Path | Rig,
    settings: Settings,
    rig: Rig | None = None,
    window: tuple[str | None, str | None] = (None, None),
    progress: Progress = silent,
) -> Tested:
    """`test` is its file, or a rig with what was measured by hand. The rest is as in `analyse_file`."""
    if isinstance(test, Rig):
        file, analyses = "", analyse_test(test, None, settings, NAMELESS)
    else:
        file, analyses = str(test), analyse_file(test, settings, rig, window)
    return judge_analyses(analyses, settings, file, progress)


def judge_analyses(analyses: list[Analysis], settings: Settings, file: str = "", progress: Progress = silent) -> Tested:
    """Also of a test that is still being logged."""
    return Tested(analyses, assess(combine(as_surveys(analyses, file)), settings, progress=progress))
