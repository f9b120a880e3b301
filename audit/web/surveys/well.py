"""A well's own page: its tests in order, its advice, its place in a plan, and its cells, to be corrected."""

from typing import Any

import numpy as np
import pandas as pd
from flask import abort, request
from flask.typing import ResponseReturnValue

from audit.api.register import edits
from audit.core.problems import problem_table
from audit.core.table import CHOICE_COLUMNS
from audit.core.wording import InputError, Message
from audit.programme.names import full_name
from audit.register import approvals
from audit.register.cells import CORRECTABLE, cell_of, column_named, worded
from audit.register.marks import Mark, well_keys
from audit.report.documents.well import Reports
from audit.report.words import basis
from audit.report.words.advice import Advice
from audit.report.words.sources import source_of
from audit.web.downloads import for_the_screen, send_document
from audit.web.site import lang, page
from audit.web.surveys import feedback, frame
from audit.web.surveys.downloads import dated_stem
from audit.web.surveys.frame import views
from audit.web.surveys.held import Shown, open_register

_AT_FAULT = {"register.needs_why": "why"} | {f"register.bad_{kind}": "value" for kind in ("number", "date", "text")}


@views.get("/<name>/<any(wells, stations):kind>/<int:row>")
@views.get("/<name>/<any(wells, stations):kind>/<int:row>.<any(html, pdf):form>")
def report(name: str, kind: str, row: int, form: str = "") -> ResponseReturnValue:
    survey = frame.shown(name, may_be_behind=kind == "wells" and not form)
    audit = survey.audit
    table = audit.results if kind == "wells" else audit.stations
    title = table["well_id" if kind == "wells" else "station_id"].iloc[row] if row < len(table) else abort(404)
    if not form:
        return (
            _well_page(survey, row) if kind == "wells" else page("report", name=name, title=title, kind=kind, row=row)
        )
    problems = survey.kept(("problems", lang()), lambda: audit.problems(lang()))
    html = Reports.of_one(audit, kind, row, problems, lang())
    return send_document(html, dated_stem(survey.title, title)) if form == "pdf" else for_the_screen(html)


def _well_page(survey: Shown, row: int) -> ResponseReturnValue:
    table, rows = survey.table, survey.table.rows_of_well(row)
    tests = survey.results(rows).assign(is_open=rows == row)
    tests = tests.sort_values([name for name in ("test_date", "test_order") if name in tests], na_position="first")
    (result,) = tests[tests["is_open"]].to_dict("records")
    (key,) = well_keys(table.survey.tests.iloc[[row]])
    names = table.as_read.names
    return frame.tab(
        "well",
        survey,
        r=result,
        tests=tests.to_dict("records"),
        sheets=survey.audit.sheets,
        to_do=[] if result["is_behind"] else Advice(survey.audit, result, lang()).paragraphs(),
        assumptions=[basis.assumption(code, survey.audit, lang()) for code in result["assumptions"].split(";") if code],
        problems=_problems(survey, row).to_dict("records"),
        cells=_cells(survey, row),
        other_columns=[name for name in CORRECTABLE if cell_of(table.survey.tests, row, name) is None],
        choices=CHOICE_COLUMNS,
        mark=table.marks.of([row])[0].text(),
        last_seen=table.last_correction_id,
        corrections=[each for each in reversed(table.corrections) if each.row in set(rows.tolist())],
        worded=worded,
        other_names=[full_name(old) for old, new in names.items() if new == key],
        promises=_promises(survey, row),
        plan_status=survey.standing.plan_status.iloc[row],
        stamp=survey.rows_stamp,
    )


def _problems(survey: Shown, row: int) -> pd.DataFrame:
    audit = survey.audit
    if row in survey.rows_behind:
        audit, row = survey.verdicts_now, int(np.searchsorted(survey.rows_behind, row))
    flags = [flag.among(flag.rows == row) for flag in audit.flags]
    problems = problem_table(audit.tests, flags, audit.sheets, lang())
    return problems[(problems["row"] == row) & (problems["code"] != "corrected")]


def _cells(survey: Shown, row: int) -> list[dict[str, Any]]:
    """Those that hold something, and those that were corrected or could not be read."""
    table = survey.table
    as_read = table.as_read.survey.tests.iloc[row].to_dict()
    sheet = table.survey.sheets[as_read["sheet_index"]]
    corrections = {each.column: each for each in table.corrections if (each.row, each.state) == (row, "applied")}
    unread = {flag.column for flag in table.survey.flags if (flag.rows == row).any()}
    values = {name: cell_of(table.survey.tests, row, name) for name in CORRECTABLE}
    return [
        {
            "column": name,
            "value": value,
            "source": source_of(name, as_read, sheet, lang()),
            "correction": corrections.get(name),
        }
        for name, value in values.items()
        if value is not None or name in corrections or name in unread
    ]


def _promises(survey: Shown, row: int) -> list[dict[str, Any]]:
    """The well's, in each plan that has it."""
    found = []
    for follow_up in survey.standing.follow_ups:
        wells, compared = follow_up.plan.wells, follow_up.compared
        for well in wells[wells["row"] == survey.standing.main_rows[row]].to_dict("records"):
            own = compared[compared["promise_id"] == well["promise_id"]].to_dict("records")
            steps = approvals.steps_of(survey.register.database, well["promise_id"])
            found.append({"plan": follow_up.plan, "well": well, "compared": own[0] if own else None, "steps": steps})
    return found


@views.post("/<name>/wells/<int:row>/correct")
def correct(name: str, row: int) -> ResponseReturnValue:
    """The form names its test by its mark, since another tab may have changed what the row's number means."""
    survey, form = frame.shown(name, may_be_behind=True), request.form
    try:
        (found,) = survey.table.marks.find([Mark.parse(form["mark"])])
    except (ValueError, TypeError, LookupError):
        abort(400)
    if found is None:
        return feedback.go_to(".overview", errors=[Message("register.test_moved")], name=name)
    place: dict[str, Any] = {"name": name, "kind": "wells", "row": found}
    with feedback.returning_to(".report", form.get("form", ""), _AT_FAULT, **place):
        column, seen = column_named(form["column"]), form.get("last_seen", type=int)
        typed, why = form.get("value", ""), form.get("why", "")
        if not typed.strip() and form.get("form") == "add":
            raise feedback.FieldError("value", Message("office.needs_value"))
        told = edits.correct(survey.register, survey.table, found, column, typed, why, feedback.who(), seen)
    if form.get("back") == "problems":
        return feedback.go_to(".problems", *told, name=name)
    return feedback.go_to(".report", *told, **place)


@views.post("/<name>/undo")
def undo(name: str) -> ResponseReturnValue:
    """A correction, or a decision on two wells."""
    form = request.form
    table, number = (
        ("joins", form.get("join", type=int)) if "join" in form else ("corrections", form.get("correction", type=int))
    )
    if number is None or not 0 < number < 2**31:
        raise InputError("register.no_such_entry", number="?")
    open_register(name).database.undo(table, number, feedback.who())
    if (row := form.get("row", type=int)) is not None:
        return feedback.go_to(".report", Message("register.undone"), name=name, kind="wells", row=row)
    return feedback.go_to(".problems", Message("register.undone"), name=name)
