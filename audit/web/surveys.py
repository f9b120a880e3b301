"""The bureau's views: files in, their reading, the survey, a well, and downloads."""

import functools
import io
import re
import shutil
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from flask import Blueprint, abort, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue

from audit.core.files import replacing, safe_stem
from audit.core.progress import Progress
from audit.core.resources import SAMPLE_DATA
from audit.core.table import texts
from audit.core.tomlfile import toml_text, validate
from audit.core.wording import InputError, Message, say
from audit.programme.outcome import Audit
from audit.report import outputs
from audit.report.documents import summary
from audit.report.documents.well import Reports
from audit.report.maps import geojson, kml, points
from audit.report.printing import pdf
from audit.report.sheets import forms, workbook, xlsx
from audit.report.words import basis, formats
from audit.settings import Settings
from audit.settings.writer import settings_text
from audit.survey.meaning.headings import IGNORE, parse_mappings
from audit.survey.meaning.steps import targets
from audit.web.downloads import for_the_screen, send_document
from audit.web.forms import number
from audit.web.held_survey import SORTABLE, Choices, HeldSurvey, held_survey
from audit.web.site import lang, page, site
from instruments.tables.grid import column_letters

views = Blueprint("surveys", __name__, url_prefix="/surveys")
PAGE_ROWS, _PATIENCE_S = 50, 2


def loaded(needs_audit: bool = True) -> Callable:
    """The view gets the survey once it is read. Until then the page shows progress."""

    def decorate(view: Callable) -> Callable:
        @functools.wraps(view)
        def wrapper(name: str, **more: Any) -> ResponseReturnValue:
            survey = held_survey(name)
            if not survey.job.finished.wait(_PATIENCE_S if request.method == "GET" else None):
                return page("job", job=survey.job)
            if survey.job.error:
                return page("base", survey.job.error)
            if needs_audit and not survey.audit:
                return redirect(url_for(".reading", name=name))
            return view(name, survey, *([survey.audit] if needs_audit else []), **more)

        return wrapper

    return decorate


def _paged(count: int) -> dict[str, Any]:
    last = max(-(-count // PAGE_ROWS), 1)
    number = min(max(request.args.get("page", 1, int), 1), last)
    return {
        "count": count,
        "page_number": number,
        "last_page": last,
        "part": slice((number - 1) * PAGE_ROWS, number * PAGE_ROWS),
    }


@views.get("/")
def index() -> ResponseReturnValue:
    return page("surveys", names=site().workspace.names("surveys"))


@views.post("/")
@views.post("/<name>/files")
def upload(name: str | None = None) -> ResponseReturnValue:
    workspace = site().workspace
    files = [
        (Path(each.filename.replace("\\", "/")), each.stream)
        for each in request.files.getlist("files")
        if each.filename
    ]
    if "sample" in request.form:
        files = [(Path("sample-survey.csv"), io.BytesIO((SAMPLE_DATA / "sample-survey.csv").read_bytes()))]
    if not files:
        raise InputError("web.no_files")
    # A rig file names other files, which may lie anywhere.
    if rigs := [path.name for path, _ in files if path.suffix.lower() == ".toml"]:
        raise InputError("reading.not_a_table", file=rigs[0])
    folder = (
        workspace.existing("surveys", name) if name else workspace.new_path(workspace.path("surveys"), files[0][0].stem)
    )
    for path, stream in files:
        suffix = path.suffix if path.suffix[1:].isalnum() else ""
        with (
            replacing(workspace.new_path(folder / "files", path.stem, suffix[:10])) as scratch,
            scratch.open("wb") as copy,
        ):
            shutil.copyfileobj(stream, copy)
    return redirect(url_for(".reading", name=folder.name), 303)


@views.post("/<name>/remove")
def remove(name: str) -> ResponseReturnValue:
    site().workspace.set_aside(site().workspace.existing("surveys", name, "files", request.form["file"]))
    return redirect(url_for(".reading", name=name), 303)


@views.get("/template")
def template() -> ResponseReturnValue:
    content = io.BytesIO()
    forms.write_template(content, lang())
    return send_file(io.BytesIO(content.getvalue()), as_attachment=True, download_name="survey-template.xlsx")


@views.get("/<name>/reading")
@loaded(needs_audit=False)
def reading(name: str, survey: HeldSurvey) -> ResponseReturnValue:
    def plain(text: str) -> str:
        """Without the workspace's path, and without the sentences on --map, for which the page has drop-downs."""
        text = text.replace(str(survey.folder / "files" / "_")[:-1], "")
        return "".join(sentence for sentence in re.split(r"(?<=。)|(?<=\. )", text) if "--map" not in sentence)

    def told(message: Message | None) -> str:
        return plain(message.text(lang())) if message else ""

    layouts: dict[str, list[Any]] = {}
    for index, sheet in enumerate(survey.sheets):
        layouts.setdefault(sheet.layout or str(index), []).append(sheet)
    problems = survey.problems(lang()) if survey.audit else None
    paging = _paged(0 if problems is None else len(problems))
    return page(
        "reading",
        name=name,
        refusal=told(survey.refusal),
        told=told,
        plain=plain,
        files=[path.name for path in survey.files],
        layouts=list(layouts.values()),
        file_name=lambda file: Path(file).name,
        letters=column_letters,
        targets={column: formats.heading(column, lang()) for column in targets()},
        corrections=survey.settings.reading.layouts,
        problems=[] if problems is None else problems.iloc[paging["part"]].to_dict("records"),
        **paging,
    )


@views.post("/<name>/reading")
def correct(name: str) -> ResponseReturnValue:
    """Only what the user changed is remembered."""
    workspace, form = site().workspace, request.form
    tables = workspace.settings().model_dump(mode="json")
    own = {} if "forget" in form else dict(tables["reading"]["layouts"].get(form["layout"], {}))
    for position in (key.removeprefix("column.") for key in form if key.startswith("column.") and "forget" not in form):
        column, unit = form[f"column.{position}"] or IGNORE, form.get(f"unit.{position}", "").strip()
        if unit or column != (form.get(f"was.{position}") or IGNORE):
            own[position] = f"{column}:{unit}" if unit and column != IGNORE else column
    parse_mappings(own)
    tables["reading"]["layouts"] = {
        layout: each for layout, each in (tables["reading"]["layouts"] | {form["layout"]: own}).items() if each
    }
    workspace.save(workspace.settings_file, settings_text(validate(Settings, tables, "settings.toml"), lang()))
    return redirect(url_for(".reading", name=name), 303)


@views.get("/<name>/")
@loaded()
def overview(name: str, survey: HeldSurvey, audit: Audit) -> ResponseReturnValue:
    asked = {key: request.args.get(key, "").strip() for key in ("search", "show", "township", "sort")}
    rows = survey.rows(**asked)
    paging = _paged(len(rows))
    return page(
        "survey",
        survey.budget_refusal,
        name=name,
        money=basis.currency(audit.settings, lang()),
        whole=audit.totals.iloc[0].to_dict(),
        headlines=list(basis.headlines(audit, lang())),
        assumptions=[
            *basis.settings_lines(audit.settings, lang(), True),
            *basis.retrofit_lines(audit, lang()),
            *basis.assumption_lines(audit, lang()),
            *basis.reading_lines(audit.sheets, lang())[:20],
        ],
        chart=lambda chart: survey.chart(chart, lang()),
        budget=audit.programme and audit.programme.budget,
        programme=list(basis.programme_lines(audit, lang())),
        cost_warning=basis.cost_warning(audit, lang()),
        has_readings_to_take=(audit.results["measure_first"] != "").any(),
        has_points=points.has_points(audit),
        stations=audit.stations.head(PAGE_ROWS).to_dict("records"),
        townships=sorted(filter(None, texts(audit.totals, "township").unique())),
        asked=asked,
        sortable=SORTABLE,
        wells=audit.results.iloc[rows[paging["part"]]].reset_index(names="row").to_dict("records"),
        **paging,
    )


@views.post("/<name>/budget")
@loaded()
def budget(name: str, survey: HeldSurvey, _audit: Audit) -> ResponseReturnValue:
    typed = request.form.get("budget", "").replace(",", "").strip()
    chosen = validate(Choices, {"budget": number(typed) if typed else None}, say("report.budget", lang()))
    survey.fund(chosen.budget)
    site().workspace.save(survey.folder / "survey.toml", toml_text(chosen.model_dump()))
    return redirect(url_for(".overview", name=name, show="selected" if typed else None, _anchor="programme"), 303)


@views.get("/<name>/<any(wells, stations):kind>/<int:row>")
@views.get("/<name>/<any(wells, stations):kind>/<int:row>.<any(html, pdf):form>")
@loaded()
def report(name: str, survey: HeldSurvey, audit: Audit, kind: str, row: int, form: str = "") -> ResponseReturnValue:
    table = audit.results if kind == "wells" else audit.stations
    title = table["well_id" if kind == "wells" else "station_id"].iloc[row] if row < len(table) else abort(404)
    if not form:
        return page("report", name=name, title=title, kind=kind, row=row)
    html = Reports.of_one(audit, kind, row, survey.problems(lang()), lang())
    return send_document(html, title) if form == "pdf" else for_the_screen(html)


@views.post("/<name>/download")
@loaded()
def download(name: str, survey: HeldSurvey, audit: Audit) -> ResponseReturnValue:
    what, language, workspace = request.form["what"], lang(), site().workspace
    rows = np.array([row for row in request.form.getlist("row", int) if 0 <= row < len(audit.results)], int)
    if what == "matching":
        rows = survey.rows(*(request.form.get(key, "") for key in ("search", "show", "township", "sort")))
    if what in ("ticked", "matching") and not len(rows):
        raise InputError("web.none_ticked")
    names = {"workbook": "priority.xlsx", "screening": "screening.xlsx", "measure_first": "measure-first.xlsx"}
    names |= {"geojson": "wells.geojson", "kml": "wells.kml"}
    names["summary"] = f"summary{pdf.document_suffix()}"

    def work(progress: Progress) -> Path:
        progress(Message("survey.stage_tables"), 0, 0)
        problems, path = (
            survey.problems(language),
            workspace.new_path(workspace.path("exports"), safe_stem(name)) / names.get(what, "reports.zip"),
        )
        with replacing(path) as scratch:
            if what == "workbook":
                xlsx.write_workbook(
                    scratch,
                    workbook.priority_sheets(audit, problems, language),
                    language,
                    audit.settings.prices.currency,
                )
            elif what == "screening":
                forms.write_screening(scratch, audit, language)
            elif what == "measure_first":
                forms.write_measure_first(scratch, audit, language)
            elif what == "geojson":
                geojson.write_geojson(scratch, points.well_points(audit), progress)
            elif what == "kml":
                kml.write_kml(scratch, points.well_points(audit), language, progress)
            elif what == "summary":
                scratch.write_bytes(next(pdf.convert_all([summary.summary_html(audit, problems, language)])))
            else:
                with zipfile.ZipFile(scratch, "w") as archive:
                    for entry, content in outputs.printed_reports(
                        audit, problems, rows, rows[:0], language, {}, progress
                    ):
                        archive.writestr(entry, content)
            progress(Message("survey.stage_tables"), 1, 1)
        return path

    return redirect(url_for("job", job_id=site().jobs.start(work).id), 303)
