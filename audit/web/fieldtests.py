"""The technician's views: set up, log, choose the window, and print."""

import datetime
import json
import threading
import time
from pathlib import Path
from typing import Any

from flask import Blueprint, jsonify, redirect, request, url_for
from flask.typing import ResponseReturnValue

from audit.api.fieldtests import run_test
from audit.core.resources import SAMPLE_DATA
from audit.core.tomlfile import read_toml, toml_text, validate
from audit.core.wording import InputError, Message, say
from audit.fieldtest import result
from audit.fieldtest.analysis import Analysis
from audit.fieldtest.recorder import Recorder
from audit.fieldtest.rig import ByHand, Rig, with_window
from audit.report.charts import field_charts
from audit.report.documents.well import Reports
from audit.report.words import formats
from audit.report.words.readings import outcome_line, reading_row
from audit.web import rig_form
from audit.web.downloads import for_the_screen, send_document
from audit.web.jobs import failure_message
from audit.web.site import lang, page, site
from instruments.poller import Clock
from instruments.recording import first_readings, make_poller
from instruments.store import TestFile

views = Blueprint("tests", __name__, url_prefix="/tests")


class Recording:
    """It belongs to the server, so that closing the page does not touch it."""

    def __init__(self, rig: Rig, path: Path) -> None:
        self.recorder = Recorder(rig, path)
        self.error: Message | None = None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self) -> None:
        try:
            for _ in self.recorder.cycles():
                pass
        except Exception as error:
            self.error = failure_message(error)

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self.recorder.stop.set()
        self._thread.join()


def _checked(tables: dict[str, Any]) -> Rig:
    return validate(Rig, tables, say("web.rig", lang()), site().workspace.path("rigs"))


def _require_free_ports(rig: Rig) -> None:
    for name, recording in site().recordings.items():
        if recording.is_running and {each.port for each in rig.instruments} & {
            each.port for each in recording.recorder.rig.instruments
        }:
            raise InputError("web.port_busy", name=name)


def _stored_rig(path: Path) -> Rig:
    if path.suffix == ".toml":
        return result.load_test(path)[0]
    with TestFile(path) as store:
        return result.latest_rig(store)


def _amend(path: Path, rig: Rig) -> None:
    if path.suffix == ".toml":
        site().workspace.save(path, toml_text(json.loads(rig.to_json())))
        return
    with TestFile(path) as store:
        store.add_rig(time.time(), rig.to_json(), is_logging=False)


def _base() -> dict[str, Any]:
    """The rig that the address says to start from."""
    workspace, asked = site().workspace, request.args
    if "test" in asked:
        return json.loads(_stored_rig(workspace.existing("tests", asked["test"])).to_json())
    if "rig" in asked:
        return read_toml(workspace.existing("rigs", asked["rig"]))
    return read_toml(SAMPLE_DATA / "simulated-rig.toml") if "simulated" in asked else {}


@views.get("/")
def index() -> ResponseReturnValue:
    workspace = site().workspace
    return page(
        "tests",
        names=workspace.names("tests"),
        rigs=[each for each in workspace.names("rigs") if each.endswith(".toml")],
    )


@views.route("/new", methods=["GET", "POST"])
def setup() -> ResponseReturnValue:
    workspace, action, tables = site().workspace, request.form.get("action"), _base()
    error, saved = None, None
    try:
        tables = rig_form.parse(request.form, tables) if request.method == "POST" else tables
        if action == "keep":
            kept = rig_form.for_the_next_well(tables)
            _checked(kept)
            saved = workspace.save_tables("rigs", request.form.get("rig_name") or "rig", kept).name
        elif action == "amend":
            _amend(workspace.existing("tests", request.args["test"]), _checked(tables))
            return redirect(url_for(".test", name=request.args["test"]), 303)
        elif action == "start":
            return redirect(url_for(".test", name=_start(_checked(tables))), 303)
    except InputError as refusal:
        error = refusal.message
    return page("setup", error, saved=saved, **rig_form.build(tables, lang()))


def _start(rig: Rig) -> str:
    workspace = site().workspace
    if not (well_id := rig.given().get("well_id")):
        raise InputError("web.needs_well_id")
    _require_free_ports(rig)
    stem = f"{datetime.datetime.now():%Y-%m-%d %H%M} {well_id}"
    path = workspace.new_path(workspace.path("tests"), stem, ".sqlite" if rig.instruments else ".toml")
    if rig.instruments:
        site().recordings[path.name] = Recording(rig, path)
    else:
        path.write_text(toml_text(json.loads(rig.to_json())), encoding="utf-8")
    return path.name


@views.post("/preview")
def preview() -> ResponseReturnValue:
    """The results of what has been typed so far, by the id of the element that shows each."""
    shown = {}
    try:
        tables = rig_form.parse(request.form, _base())
        complete = []
        for at, row in enumerate(tables.get("hand", ())):
            try:
                own = validate(ByHand, row, "").result()
                complete.append(row)
                value = formats.significant(own.value)
                warning = "" if own.is_in_range else say("web.out_of_range", lang())
                shown[f"hand-{at}"] = f"{formats.heading(own.quantity, lang())}: {value} ±{own.error:.1%} {warning}"
            except InputError as refusal:
                cause = refusal.message.values.get("cause", refusal.message)
                shown[f"hand-{at}"] = "—" if cause.key == "field.method_inputs" else cause.text(lang())
        rig = _checked({"well": tables.get("well", {}), "hand": complete})
        tested = run_test(rig, site().workspace.settings())
        problems = tested.audit.problems(lang())["message"]
        lines = [
            f"{outcome_line(each, lang())} · {say(f'choices.{verdict}', lang())}"
            for each, verdict in zip(tested.analyses, tested.audit.results["verdict"], strict=True)
            if each.outcome
        ]
        shown["outcome"] = "\n".join([*lines, *problems]) if lines else ""
    except InputError as refusal:
        shown["outcome"] = refusal.message.text(lang())
    return jsonify(shown)


@views.post("/try/<int:at>")
def try_connection(at: int) -> ResponseReturnValue:
    try:
        rig = _checked({"instruments": rig_form.parse(request.form, _base()).get("instruments", [])[at : at + 1]})
        _require_free_ports(rig)
    except InputError as refusal:
        return jsonify({f"instrument-{at}": refusal.message.text(lang())})
    with make_poller(rig.instruments, Clock()) as poller:
        readings = first_readings(poller)
        lines = [" · ".join(reading_row(reading, lang())[1:]) for reading in readings]
        lines += [
            say("instruments.cannot_open", lang(), port=port, reason=line.error)
            for port, line in poller.lines.items()
            if line.error
        ]
    if all(reading.status in ("no_reply", "bad_reply") for reading in readings):
        lines.append(say("web.no_answer", lang()))
    return jsonify({f"instrument-{at}": "\n".join(lines)})


@views.get("/<name>/")
def test(name: str) -> ResponseReturnValue:
    path, recording = site().workspace.existing("tests", name), site().recordings.get(name)
    is_running, error = bool(recording and recording.is_running), recording.error if recording else None
    analyses: list[Analysis] = []
    try:
        analyses = (
            recording.recorder.so_far(site().workspace.settings())
            if recording and is_running
            else result.analyse_file(path, site().workspace.settings())
        )
    except InputError as refusal:
        error = refusal.message
    return page(
        "test",
        error,
        name=name,
        is_running=is_running,
        is_logged=path.suffix != ".toml",
        cycle_count=recording.recorder.cycle_count if recording else 0,
        readings=[reading_row(each, lang()) for each in recording.recorder.latest.values()]
        if recording and is_running
        else [],
        analyses=analyses,
        outcomes=[outcome_line(each, lang()) for each in analyses],
        chart=field_charts.traces_chart(analyses, lang(), 105 if is_running else 178),
        span_s=field_charts.traced_seconds(analyses),
    )


@views.post("/<name>/<any(stop, resume, window):action>")
def change(name: str, action: str) -> ResponseReturnValue:
    path, recording = site().workspace.existing("tests", name), site().recordings.get(name)
    if action == "stop" and recording:
        recording.stop()
    elif action == "resume":
        _require_free_ports(rig := _stored_rig(path))
        site().recordings[name] = Recording(rig, path)
    elif action == "window":
        rig = _stored_rig(path)
        rig = rig.model_copy(update={"window": rig.window.model_copy(update={"start": None, "end": None})})
        if "automatic" not in request.form:
            rig = with_window(rig, request.form.get("start"), request.form.get("end"))
            result.analyse_file(path, site().workspace.settings(), rig)  # refuses an empty window
        _amend(path, rig)
    return redirect(url_for(".test", name=name), 303)


@views.get("/<name>/report.<any(html, pdf):form>")
def report(name: str, form: str) -> ResponseReturnValue:
    path = site().workspace.existing("tests", name)
    audit = run_test(path, site().workspace.settings()).audit
    problems = audit.problems(lang())
    html = Reports.of_one(audit, "stations" if len(audit.results) > 1 else "wells", 0, problems, lang())
    return send_document(html, path.stem) if form == "pdf" else for_the_screen(html)
