"""The set-up of a test: its form, the results of what is typed, and a look at its meters."""

import datetime
from functools import partial
from typing import Any

from flask import jsonify, redirect, request, url_for
from flask.typing import ResponseReturnValue

from audit.api.fieldtests import run_test
from audit.core.failures import as_input_errors
from audit.core.resources import SAMPLE_DATA
from audit.core.tomlfile import Fault, read_toml, toml_text, validate
from audit.core.wording import InputError, Message, say
from audit.fieldtest.rig import ByHand, Rig
from audit.report.words import formats
from audit.report.words.readings import outcome_line, reading_row, status_name
from audit.web import attachments, entries, form_fields, own_meter, recordings, refusals, rig_faults, rig_form
from audit.web.drafts import Draft
from audit.web.site import lang, page, site
from instruments.errors import InstrumentError, NoValue
from instruments.loggers.formats import read_logger_file
from instruments.loggers.table import headings_of
from instruments.poller import Clock
from instruments.probe import look_at_registers
from instruments.protocols import modbus
from instruments.recording import first_readings, make_poller

_NETWORK = ("tcp://", "socket://", "rfc2217://")
_LAST_ADDRESS = 65535 - 12


def checked(tables: dict[str, Any]) -> Rig:
    """For a view that does not show the set-up's form. A refusal names the field by its label."""
    try:
        return _rig(tables)
    except InputError as refusal:
        said = _mark(_context(tables), tables, refusal)
        raise refusals.Refusal(*refusals.faults_of(refusal), said=said) from None


def _rig(tables: dict[str, Any]) -> Rig:
    for at, row in enumerate(tables.get("instruments", ())):
        if "://" in row.get("port", "") and not row["port"].startswith(_NETWORK):
            cause = Message("web.port_kind", known=", ".join(_NETWORK))
            raise refusals.Refusal(Fault(("instruments", at, "port"), cause))
    return validate(Rig, tables, say("web.rig", lang()), site().workspace.path("rigs"))


def _context(tables: dict[str, Any]) -> dict[str, Any]:
    return rig_form.Builder(tables, lang(), _headings).context()


def _mark(context: dict[str, Any], tables: dict[str, Any], refusal: InputError) -> Message:
    return refusals.mark(rig_form.all_fields(context), refusal, lang(), partial(rig_faults.to_blame, tables))


def _plain(message: Message) -> str:
    return refusals.plain(message, lang()).text(lang())


def _keep_units(context: dict[str, Any]) -> None:
    """A pressure comes back as it was typed. Put right under another unit, it would be wrong in silence."""
    for field in form_fields.entries(rig_form.all_fields(context)):
        if unit := request.form.get(field.name + entries.UNIT_OF):
            field.value, field.unit = request.form.get(field.name, ""), unit


def _base() -> dict[str, Any]:
    """The rig that the address says to start from."""
    workspace, asked = site().workspace, request.args
    if "test" in asked:
        return recordings.stored_rig(workspace.existing("tests", asked["test"])).tables(workspace.path("rigs"))
    if "rig" in asked:
        return read_toml(workspace.existing("rigs", asked["rig"]))
    return read_toml(SAMPLE_DATA / "simulated-rig.toml") if "simulated" in asked else {}


def _headings(name: str) -> list[str]:
    """Of a table, or of a data logger with channels of its user's naming."""
    path = attachments.find(site().workspace, name)
    try:
        log = read_logger_file(path)
        return (list(log.channels) if log.maker == "toa5" else []) if log else headings_of(path)
    except InstrumentError:
        return []  # the preview says what is wrong with it


def setup() -> ResponseReturnValue:
    workspace, action, tables = site().workspace, request.form.get("action"), _base()
    hand_known = len(tables.get("hand", ()))
    draft, refusal, saved = Draft(workspace, request.args), None, None
    if action == "discard":
        draft.drop()
        return redirect(request.full_path, 303)
    restored = draft.load() if request.method == "GET" else None
    try:
        if request.method == "POST":
            tables = rig_form.parse(request.form, tables)
            _attach(tables)
            draft.save(tables)
        if action == "keep":
            _rig(kept := rig_form.for_the_next_well(tables))
            saved = workspace.save_tables("rigs", request.form.get("rig_name") or "rig", kept).name
        elif action in ("amend", "start"):
            name = _amend(_rig(tables)) if action == "amend" else _start(_rig(tables))
            draft.drop()
            return redirect(url_for(".test", name=name), 303)
    except InputError as failure:
        refusal = failure
    context = _context(restored or tables)
    error = _mark(context, tables, refusal) if refusal else None
    if "remove" not in request.form:  # which moves the rows up
        _keep_units(context)
    return page("setup", error, saved=saved, hand_known=hand_known, is_restored=bool(restored), **context)


def _attach(tables: dict[str, Any]) -> None:
    workspace = site().workspace
    for field, upload in request.files.items(multi=True):
        kind, _, at = field.partition(".")
        if upload.filename and kind in ("loggers", "photos"):
            tables.setdefault(kind, []).append({"file": attachments.keep(workspace, upload, kind == "photos")})
        elif upload.filename and kind == "baro" and at.isdecimal() and int(at) < len(tables.get("loggers", ())):
            tables["loggers"][int(at)]["baro"] = attachments.keep(workspace, upload)


def _amend(rig: Rig) -> str:
    recordings.amend(site().workspace.existing("tests", request.args["test"]), rig)
    return request.args["test"]


def _start(rig: Rig) -> str:
    workspace, given, now = site().workspace, rig.given(), datetime.datetime.now()
    if not (name := given.get("well_id") or given.get("station_id")):
        raise refusals.Refusal(Fault(("well", "well_id"), Message("web.needs_well_id")))
    recordings.require_free_ports(rig)
    suffix = ".sqlite" if rig.instruments else ".toml"
    path = workspace.new_path(workspace.path("tests"), f"{now:%Y-%m-%d %H%M} {name}", suffix)
    if rig.instruments:
        site().recordings[path.name] = recordings.Recording(rig, path)
        return path.name
    tables = rig.tables(path.parent)
    if not rig.loggers:  # their readings have dates of their own
        tables["well"].setdefault("test_date", now.date().isoformat())
    path.write_text(toml_text(tables), encoding="utf-8")
    return path.name


def preview() -> ResponseReturnValue:
    """The results of what has been typed so far, by the id of the element that shows each."""
    shown: dict[str, str] = {}
    try:
        tables = rig_form.parse(request.form, _base())
        if "typed" in request.form:
            Draft(site().workspace, request.args).save(tables)
        complete = [row for at, row in enumerate(tables.get("hand", ())) if _show_by_hand(row, f"hand-{at}", shown)]
        own = {name: tables[name] for name in ("well", "pumps", "loggers", "window") if name in tables}
        with as_input_errors():
            tested = run_test(checked(own | {"hand": complete}), site().workspace.settings())
        lines = [
            f"{outcome_line(each, lang())} · {say(f'choices.{verdict}', lang())}"
            for each, verdict in zip(tested.analyses, tested.audit.results["verdict"], strict=True)
            if each.outcome
        ]
        shown["outcome"] = "\n".join([*lines, *tested.audit.problems(lang())["message"]]) if lines else ""
    except InputError as refusal:
        shown["outcome"] = _plain(refusal.message)
    return jsonify(shown)


def _show_by_hand(row: dict[str, Any], element: str, shown: dict[str, str]) -> bool:
    """Whether it is complete."""
    try:
        own = validate(ByHand, row, "").result()
    except InputError as refusal:
        cause = refusal.message.values.get("cause", refusal.message)
        shown[element] = "—" if cause.key == "field.method_inputs" else _plain(cause)
        return False
    warning = "" if own.is_in_range else say("web.out_of_range", lang())
    shown[element] = (
        f"{formats.heading(own.quantity, lang())}: {formats.significant(own.value)} ±{own.error:.1%} {warning}"
    )
    return True


def try_connection(at: int) -> ResponseReturnValue:
    try:
        rows = rig_form.parse(request.form, _base()).get("instruments", [])[at : at + 1]
        lines = _registers(rows[0], at) if rows and "registers" in request.args else _readings(rows)
    except InputError as refusal:
        lines = [_plain(refusal.message)]
    return jsonify({f"instrument-{at}": "\n".join(lines)})


def _readings(rows: list[dict[str, Any]]) -> list[str]:
    recordings.require_free_ports(rig := checked({"instruments": rows}))
    with make_poller(rig.instruments, Clock()) as poller:
        readings = first_readings(poller)
        errors = {port: line.error for port, line in poller.lines.items() if line.error}
    lines = [" · ".join(reading_row(reading, lang())[1:]) for reading in readings]
    lines += [_plain(Message("instruments.cannot_open", port=port, reason=reason)) for port, reason in errors.items()]
    is_silent = all(reading.status in ("no_reply", "bad_reply") for reading in readings)
    return lines + [say("web.no_answer", lang())] * is_silent


def _registers(row: dict[str, Any], at: int) -> list[str]:
    """Each as it reads in the usual types, so that a figure on the meter's display can be found among them."""
    start = own_meter.address(request.form.get(f"instruments.{at}.own.look_from") or "0")
    if not isinstance(start, int) or not 0 <= start <= _LAST_ADDRESS:
        raise InputError("web.bad_register")
    profile = row.get("profile", {}) | {"registers": {"any": {"address": start}}, "quantities": {"flow_m3h": "any"}}
    connection = {name: value for name, value in row.items() if not name.endswith("_ratio")}
    recordings.require_free_ports(rig := checked({"instruments": [connection | {"profile": profile}]}))
    with make_poller(rig.instruments, Clock()) as poller:
        try:
            data = look_at_registers(poller.lines[rig.instruments[0].port], rig.instruments[0], start)
        except NoValue as failure:
            return [status_name(failure.status, lang())]
    lines = []
    for offset in range(0, len(data), 2):
        kinds = [kind for kind in ("int16", "int32", "float32") if offset + 2 * modbus.width(kind) <= len(data)]
        values = (
            modbus.decode(data[offset:][: 2 * modbus.width(kind)], kind, profile["word_order"] == "low_first")
            for kind in kinds
        )
        figures = " · ".join(
            f"{kind} {value:.10g}" if "int" in kind else f"{kind} {value:.6g}"
            for kind, value in zip(kinds, values, strict=True)
        )
        lines.append(f"{start + offset // 2} (0x{start + offset // 2:04X}): {figures}")
    return lines
