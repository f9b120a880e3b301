"""The stages after the table, in their order: verdict, diagnosis, measures, screening, programme."""

import numpy as np

from audit.core.arrays import chunks, join_codes
from audit.core.notes import Notes
from audit.core.progress import Progress, silent
from audit.core.table import Survey
from audit.core.wording import Message
from audit.diagnosis.examine import Diagnosis
from audit.programme.outcome import Audit
from audit.retrofit.adviser import Adviser
from audit.settings import Settings
from audit.survey.catalogue import read_catalogue
from audit.verdict.judge import Verdicts, judge
from audit.verdict.results import with_columns
from audit.verdict.screening import screen


def assess(survey: Survey, settings: Settings, budget: float | None = None, progress: Progress = silent) -> Audit:
    progress(Message("survey.stage_assess"), 0, 0)
    tests, notes = survey.tests, Notes(list(survey.flags))
    # Blanks are NaN, and impossible rows are flagged, so arithmetic on them is no cause for a warning.
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        verdicts = judge(tests, settings, notes)
        diagnosis, adviser = _diagnose_and_advise(verdicts, settings, progress)
        assumed = {code: rows & verdicts.is_valid for code, rows in (notes.assumed | diagnosis.assumed).items()}
        columns = diagnosis.columns() | {"assumptions": join_codes(assumed, len(tests))}
        if verdicts.is_untested.any():
            columns |= screen(tests, verdicts.equipment, verdicts.is_untested, settings)
        results = with_columns(verdicts.results, columns)
        return Audit(tests, results, verdicts.stations, notes.flags, survey.sheets, settings, adviser).with_budget(
            budget
        )


def _diagnose_and_advise(verdicts: Verdicts, settings: Settings, progress: Progress) -> tuple[Diagnosis, Adviser]:
    """In one pass, so that each plant is modelled once."""
    catalogue = read_catalogue(settings.retrofit.catalogue) if settings.retrofit.catalogue else []
    diagnosis = Diagnosis(verdicts)
    adviser = Adviser(diagnosis, settings, catalogue)
    # Averages over a year say too little of how a set runs.
    valid, done = np.flatnonzero(verdicts.is_valid & ~verdicts.measured.is_estimate), 0
    for rows in chunks(valid):
        progress(Message("retrofit.stage"), done, len(valid))
        adviser.consider(rows, diagnosis.examine(rows))
        done += len(rows)
    return diagnosis, adviser
