"""The technician's views of a test: the log with its checks, readings by hand, the window, the report."""

import contextlib
import datetime
from typing import Any

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from audit.api.fieldtests import Tested, judge_analyses, run_test
from audit.core.wording import InputError
from audit.fieldtest import result
from audit.fieldtest.rig import with_window
from audit.report.charts import field_charts
from audit.report.documents.well import Reports
from audit.report.words.checklist import checklists
from audit.report.words.readings import outcome_line, reading_row
from audit.web import days, entries, forms, recordings, refusals, rig_faults, setup
from audit.web.amending import in_turn, seen_mark
from audit.web.downloads import for_the_screen, send_document
from audit.web.drafts import Draft
from audit.web.site import lang, page, site
from audit.web.surveys.index import listed
from instruments.errors import InstrumentError
from instruments.profile import DETAILS

views = Blueprint("tests", __name__, url_prefix="/tests")
views.add_url_rule("/", view_func=days.index)
views.add_url_rule("/", view_func=days.pack, methods=["POST"])
views.add_url_rule("/new", view_func=in_turn(setup.setup), methods=["GET", "POST"])
views.add_url_rule("/preview", view_func=setup.preview, methods=["POST"])
views.add_url_rule("/try/<int:at>", view_func=setup.try_connection, methods=["POST"])
# What can be typed beside the log: the field, with its method and that method's input.
_READINGS = {
    "tape.depth_m": ("tape", "depth_m"),
    "gauge.pressure_kpa": ("gauge", "pressure_kpa"),
    "valve_gauge.pressure_kpa": ("valve_gauge", "pressure_kpa"),
}


@views.url_defaults
def _note_what_is_seen(endpoint: str, values: dict[str, Any]) -> None:
    """A link to a test's details says which state it was drawn from, and the form carries that until it is saved."""
    if endpoint == "tests.setup" and "test" in values:
        with contextlib.suppress(InputError, InstrumentError):
            values["seen"] = seen_mark(recordings.stored_rig(site().workspace.path("tests", values["test"])))


def _tested(name: str) -> Tested | None:
    """None until the first readings are in."""
    settings = site().workspace.settings()
    if recording := recordings.running(name):
        analyses = recording.recorder.so_far(settings)
        return judge_analyses(analyses, settings) if analyses else None
    return run_test(site().workspace.existing("tests", name), settings)


@views.get("/<name>/")
def test(name: str) -> ResponseReturnValue:
    return _test_page(name)


def _test_page(name: str, refusal: InputError | None = None, invalid: tuple[str, ...] = ()) -> ResponseReturnValue:
    path, recording = site().workspace.existing("tests", name), site().recordings.get(name)
    is_running, tested = bool(recordings.running(name)), None
    error = refusal.message if refusal else recording.error if recording else None
    try:
        tested = _tested(name)
    except InputError as failure:
        error = failure.message
    analyses = tested.analyses if tested else []
    latest = recording.recorder.latest.values() if recording and is_running else ()
    return page(
        "test",
        error and refusals.plain(error, lang()),
        name=name,
        title=path.stem,
        invalid=invalid,
        is_running=is_running,
        surveys=[] if is_running else [each for each in listed() if not each.is_put_away],
        is_logged=path.suffix != ".toml",
        was_interrupted=recordings.was_interrupted(path),
        refusal=recording.recorder.refusal if recording else None,
        cycle_count=recording.recorder.cycle_count if recording else 0,
        readings=[reading_row(each, lang()) for each in latest if each.quantity not in DETAILS],
        details=[reading_row(each, lang()) for each in latest if each.quantity in DETAILS],
        analyses=analyses,
        checklists=checklists(analyses, tested.audit, lang(), is_running) if tested else [],
        outcomes=[outcome_line(each, lang()) for each in analyses],
        by_hand=[each for each in analyses[0].rig.hand if each.time is not None] if analyses else [],
        pumps=analyses[0].rig.pump_names if analyses else [],
        chart=field_charts.traces_chart(analyses, lang(), 105 if is_running else 178),
        span_s=field_charts.traced_seconds(analyses),
    )


@views.post("/<name>/reading")
@in_turn
def add_reading(name: str) -> ResponseReturnValue:
    """Of a tape or a gauge, at the time given or else now."""
    workspace, form = site().workspace, entries.plain(request.form)
    path, now = workspace.existing("tests", name), datetime.datetime.now().isoformat(timespec="seconds")
    shared = {"time": form.get("time") or now, "pump": form.get("pump") or None}
    typed = [field for field in _READINGS if form.get(field, "").strip()]
    rows = [
        {"method": method, key: forms.number(form[field]), **shared}
        for field, (method, key) in _READINGS.items()
        if field in typed
    ]
    tables = recordings.stored_rig(path).tables(workspace.path("rigs"))
    try:
        recordings.amend(path, setup.checked(tables | {"hand": [*tables.get("hand", ()), *rows]}))
    except InputError as refusal:
        return _test_page(name, refusal, rig_faults.of_readings(refusal, len(tables.get("hand", ())), typed))
    # A draft of the test's details would take these readings away again.
    if drafted := (draft := Draft(workspace, {"test": name})).load():
        draft.save(drafted | {"hand": [*drafted.get("hand", ()), *rows]})
    return redirect(url_for(".test", name=name), 303)


@views.post("/<name>/<any(stop, resume, window):action>")
@in_turn
def change(name: str, action: str) -> ResponseReturnValue:
    path, recording = site().workspace.existing("tests", name), site().recordings.get(name)
    if action == "stop" and recording:
        recording.stop()
    elif action == "resume":
        recordings.require_free_ports(rig := recordings.stored_rig(path))
        site().recordings[name] = recordings.Recording(rig, path)
    elif action == "window":
        rig = recordings.stored_rig(path)
        rig = rig.model_copy(update={"window": rig.window.model_copy(update={"start": None, "end": None})})
        if "automatic" not in request.form:
            try:
                rig = with_window(rig, request.form.get("start"), request.form.get("end"))
                result.analyse_file(path, site().workspace.settings(), rig)  # refuses an empty window
            except InputError as refusal:
                return _test_page(name, refusal, ("start", "end"))
        recordings.amend(path, rig)
    return redirect(url_for(".test", name=name), 303)


@views.get("/<name>/report.<any(html, pdf):form>")
def report(name: str, form: str) -> ResponseReturnValue:
    path = site().workspace.existing("tests", name)
    audit = run_test(path, site().workspace.settings()).audit
    problems = audit.problems(lang())
    html = Reports.of_one(audit, "stations" if len(audit.results) > 1 else "wells", 0, problems, lang())
    return send_document(html, path.stem) if form == "pdf" else for_the_screen(html)
