"""A register's downloads, each made in a job and named for its survey and day."""

import datetime
import zipfile
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from flask import abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from audit.api.marking import mark_file
from audit.api.register.export import letterhead
from audit.archive.scratch import unpacking_in
from audit.core.files import replacing, safe_stem, write_file
from audit.core.progress import Progress
from audit.core.wording import InputError, Message, say
from audit.register.follow_up import follow_up
from audit.report import outputs
from audit.report.documents import plan as papers
from audit.report.documents import summary, word
from audit.report.maps import geojson, kml, points
from audit.report.printing import pdf
from audit.report.sheets import forms, workbook, xlsx
from audit.report.sheets import register as register_sheets
from audit.web.site import lang, site
from audit.web.surveys import feedback, frame
from audit.web.surveys.frame import views
from audit.web.surveys.held import Shown
from audit.web.surveys.plan import asked_version
from audit.web.surveys.wells import Asked, matching_rows, ticked_rows

_LONGEST_TITLE = 30  # so that the date is never cut off a name
Writer = Callable[[Path, Progress], object]


def dated_stem(title: str, what: str = "") -> str:
    parts = (safe_stem(part[:_LONGEST_TITLE]) for part in (title, what) if part)
    return "_".join([*parts, datetime.date.today().isoformat()])


class _Files:
    """All that it needs of the request is taken at once, since the job outlives that."""

    def __init__(self, survey: Shown) -> None:
        self.survey, self.audit, self.lang = survey, survey.audit, lang()
        self.plan = asked_version(survey, request.form.get("version", type=int))

    @cached_property
    def problems(self) -> pd.DataFrame:
        return self.survey.kept(("problems", self.lang), lambda: self.audit.problems(self.lang))

    def writers(self) -> dict[str, tuple[str, Writer]]:
        """With the suffix of each."""
        audit, language, printed = self.audit, self.lang, pdf.document_suffix()
        writers: dict[str, tuple[str, Writer]] = {
            "workbook": (
                ".xlsx",
                lambda path, _: self._sheets(path, workbook.priority_sheets(audit, self.problems, language)),
            ),
            "screening": (".xlsx", lambda path, _: forms.write_screening(path, audit, language)),
            "measure_first": (".xlsx", lambda path, _: forms.write_measure_first(path, audit, language)),
            "geojson": (
                ".geojson",
                lambda path, progress: geojson.write_geojson(path, points.well_points(audit), progress),
            ),
            "kml": (".kml", lambda path, progress: kml.write_kml(path, points.well_points(audit), language, progress)),
            "summary": (printed, lambda path, _: _print(path, summary.summary_html(audit, self.problems, language))),
            "word": (".docx", lambda path, _: path.write_bytes(word.summary_docx(audit, self.problems, language))),
            "corrections": (
                ".xlsx",
                lambda path, _: self._sheets(
                    path, register_sheets.correction_sheets(self.survey.table.corrections, language)
                ),
            ),
        }
        if plan := self.plan:
            followed, ours = follow_up(plan, audit.results), letterhead(audit.settings)
            writers |= {
                "plan": (printed, lambda path, _: _print(path, papers.plan_html(plan.as_approved, language, ours))),
                "villages": (
                    printed,
                    lambda path, _: _print(path, papers.village_lists_html(plan.as_approved, language, ours)),
                ),
                "follow_up": (printed, lambda path, _: _print(path, papers.follow_up_html(followed, language, ours))),
                "plan_workbook": (
                    ".xlsx",
                    lambda path, _: self._sheets(path, register_sheets.plan_sheets(followed, language)),
                ),
            }
        return writers

    def reports(self, rows: np.ndarray) -> Writer:
        def write(path: Path, progress: Progress) -> None:
            with zipfile.ZipFile(path, "w") as archive:
                for entry, content in outputs.printed_reports(
                    self.audit, self.problems, rows, rows[:0], self.lang, {}, progress
                ):
                    archive.writestr(entry, content)

        return write

    def _sheets(self, path: Path, sheets: Iterable[xlsx.Sheet]) -> None:
        xlsx.write_workbook(path, sheets, self.lang, self.audit.settings.prices.currency)


def _print(path: Path, html: str) -> None:
    path.write_bytes(next(pdf.convert_all([html])))


@views.post("/<name>/download")
def download(name: str) -> ResponseReturnValue:
    survey, what = frame.shown(name), request.form["what"]
    files, workspace = _Files(survey), site().workspace
    if what in ("ticked", "matching"):
        with feedback.returning_to(".overview", name=name):
            rows = ticked_rows(survey) if what == "ticked" else matching_rows(survey, Asked.of(request.form))
            if not len(rows):
                raise InputError("web.none_ticked")
        what, (suffix, write) = "reports", (".zip", files.reports(rows))
    else:
        suffix, write = files.writers().get(what) or abort(404)
    file_name = dated_stem(survey.title, say(f"office.file_{what}", lang())) + suffix

    def work(progress: Progress) -> Path:
        progress(Message("survey.stage_tables"), 0, 0)
        path = workspace.new_path(workspace.path("exports"), safe_stem(name)) / file_name
        with replacing(path) as scratch:
            write(scratch, progress)
            progress(Message("survey.stage_tables"), 1, 1)
        return path

    return redirect(url_for("job", job_id=site().jobs.start(work).id), 303)


@views.post("/<name>/return")
def return_sheet(name: str) -> ResponseReturnValue:
    """It keeps the name that it came with, so that it is offered as a replacement when it comes back."""
    survey, language, workspace = frame.shown(name), lang(), site().workspace
    source = survey.register.files.paths().get(request.form["file"]) or abort(404)

    def work(progress: Progress) -> Path:
        progress(Message("survey.stage_tables"), 0, 0)
        with unpacking_in(survey.register.folder):
            marked = mark_file(source, survey.audit, language)
        write_file(path := workspace.new_path(workspace.path("exports"), safe_stem(name)) / marked.name, marked.content)
        return path

    return redirect(url_for("job", job_id=site().jobs.start(work).id), 303)
