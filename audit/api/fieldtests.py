"""Audit one field test."""

from dataclasses import dataclass
from pathlib import Path

from audit.api.stages import assess
from audit.core.progress import Progress, silent
from audit.fieldtest.analysis import Analysis
from audit.fieldtest.result import analyse_test, as_surveys, load_test
from audit.fieldtest.rig import Rig, with_window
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
    """`test` is its file, or a rig with what was measured by hand.

    `rig` stands in for the one in the file, and `window` is its start and end as the user typed them.
    """
    if isinstance(test, Rig):
        file, analyses = "", analyse_test(test, None, settings, NAMELESS)
    else:
        rig, readings, notes = load_test(test, rig)
        file, analyses = str(test), analyse_test(with_window(rig, *window), readings, settings, test.stem, notes)
    return Tested(analyses, assess(combine(as_surveys(analyses, file)), settings, progress=progress))
