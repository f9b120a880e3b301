"""The stages after the table, in their order: verdict, diagnosis, measures, screening, programme."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from audit.core.arrays import THREADS, chunks, join_codes
from audit.core.notes import Notes
from audit.core.progress import Progress, silent
from audit.core.table import Survey, numbers
from audit.core.wording import InputError, Message
from audit.diagnosis.examine import Diagnosis
from audit.programme.names import wells_named
from audit.programme.outcome import Audit
from audit.retrofit import offer
from audit.retrofit.adviser import Adviser
from audit.retrofit.options import Terms
from audit.retrofit.use import YearlyUse
from audit.settings import Settings
from audit.settings.stock import load_stock
from audit.survey.catalogue import read_catalogue
from audit.survey.track_record import read_track_record
from audit.verdict.judge import Verdicts, judge
from audit.verdict.results import with_columns
from audit.verdict.screening import screen


def assess(
    survey: Survey,
    settings: Settings,
    budget: float | None = None,
    progress: Progress = silent,
    verdicts_only: bool = False,
) -> Audit:
    if verdicts_only and budget is not None:
        raise InputError("retrofit.budget_needs_advice")
    progress(Message("survey.stage_assess"), 0, 0)
    tests, notes = survey.tests, Notes(list(survey.flags))
    # Blanks are NaN, and impossible rows are flagged, so arithmetic on them is no cause for a warning.
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        verdicts = judge(tests, settings, notes)
        adviser = None if verdicts_only else _diagnose_and_advise(verdicts, notes, settings, progress)
        columns: dict[str, Any] = adviser.diagnosis.columns() if adviser else {}
        columns["assumptions"] = join_codes(
            {code: rows & verdicts.is_valid for code, rows in notes.assumed.items()}, len(tests)
        )
        if verdicts.is_untested.any():
            columns |= screen(tests, verdicts.equipment, verdicts.is_untested, settings)
        results = with_columns(verdicts.results, columns)
        audit = Audit(
            tests, results, verdicts.stations, notes.flags, survey.sheets, settings, adviser, bills=survey.ledger
        )
        return audit.with_budget(budget)


def _diagnose_and_advise(verdicts: Verdicts, notes: Notes, settings: Settings, progress: Progress) -> Adviser:
    """In one pass, so that each well's plants are drawn once. Adds its assumptions to `notes`."""
    retrofit, results, stock = settings.retrofit, verdicts.results, load_stock(settings.retrofit.stock)
    pumps = offer.from_catalogue(read_catalogue(retrofit.catalogue)) if retrofit.catalogue else offer.from_stock(stock)
    terms = Terms(settings, pumps, read_track_record(retrofit.track_record) if retrofit.track_record else 1.0)
    # Averages over a year say too little of how a set runs.
    valid = np.flatnonzero(verdicts.is_valid & ~verdicts.measured.is_estimate)
    diagnosis = Diagnosis(verdicts, notes.assumed, valid, settings, stock)
    use = YearlyUse(results, notes.assumed["use_from_area"], settings)
    adviser = Adviser(diagnosis, use, terms, wells_named(results, retrofit.always))

    def work_through(rows: np.ndarray) -> int:
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):  # each thread has its own
            adviser.consider(diagnosis.examine(rows))
        return len(rows)

    done = work_through(valid[:0])  # makes the columns
    pool = ThreadPoolExecutor(THREADS)
    try:
        progress(Message("retrofit.stage"), done, len(valid))
        for count in pool.map(work_through, chunks(valid)):
            progress(Message("retrofit.stage"), done := done + count, len(valid))
    finally:
        pool.shutdown(cancel_futures=True)
    notes.assumed |= diagnosis.assumed | {
        "use_from_survey": use.is_learnt,
        "near_the_grid": verdicts.measured.is_diesel & np.isnan(numbers(results, "grid_distance_m")),
    }
    return adviser
