"""The five calculators as forms."""

import io
from functools import partial
from typing import Any

from flask import Blueprint, abort, jsonify, request, send_file
from flask.typing import ResponseReturnValue

from audit.api.calculators import calculate
from audit.core.resources import SAMPLE_DATA
from audit.core.tomlfile import Fault, read_toml
from audit.core.wording import InputError, Message, say
from audit.design import NAMES
from audit.report.documents import calculator
from audit.web import case_form, form_files, pasted, refusals
from audit.web.downloads import send_document
from audit.web.site import lang, page, site

views = Blueprint("calculators", __name__, url_prefix="/calculators")
_FOLDER = "cases"
_FILE_FIELDS = {"well": "catalogue", "station": "head_series.file"}
_EXAMPLES = {"spray": "spray-points"}  # where the page starts from another than the command's


@views.route("/", methods=["GET"])
@views.route(f"/<any({', '.join(NAMES)}):name>", methods=["GET", "POST"])
def form(name: str = NAMES[0]) -> ResponseReturnValue:
    workspace, action = site().workspace, request.form.get("action")
    typed: dict[str, Any] = {}
    shown: dict[str, Any] = {"body": "", "alerts": [], "saved": None}
    refusal = None
    try:
        posted = _posted(name)
        typed = case_form.parse(name, posted) if request.method == "POST" else _opened(name)
        _require_inside(name, posted)
        if not {"add", "remove"} & set(posted):
            tables = case_form.to_solve(name, typed, posted)
            case, result = calculate(name, tables, workspace.path(_FOLDER))
            if action == "pdf":
                return send_document(calculator.report_html(name, case, result, lang()), name)
            if action == "schedule" and "schedule" in result.figures:
                content = io.BytesIO()
                calculator.write_schedule(content, result)
                return send_file(io.BytesIO(content.getvalue()), as_attachment=True, download_name="schedule.csv")
            if action == "save":
                shown["saved"] = workspace.save_tables(_FOLDER, f"{name} {tables.get('name', '')}", tables).name
            shown["body"] = calculator.body_html(name, result, lang())
            shown["alerts"] = [each.text(lang()) for each in result.alerts]
    except InputError as failure:
        refusal = failure
    fields = case_form.build(name, typed, request.form, lang())
    error = refusals.mark(fields, refusal, lang(), partial(case_form.to_blame, fields)) if refusal else None
    has_file = name in _FILE_FIELDS
    return page(
        "calculator", error, name=name, names=NAMES, fields=fields, cases=_saved(name), has_file=has_file, **shown
    )


def _opened(name: str) -> dict[str, Any]:
    asked, example = request.args.get("case"), SAMPLE_DATA / "cases" / f"{_EXAMPLES.get(name, name)}.toml"
    return case_form.opened(read_toml(site().workspace.existing(_FOLDER, asked) if asked else example))


def _posted(name: str) -> dict[str, str]:
    """With the name of a file that came with it."""
    posted = request.form.to_dict()
    if field_name := _FILE_FIELDS.get(name):
        if path := form_files.receive(site().workspace, field_name, _FOLDER):
            posted[field_name] = path.name
        elif form_files.is_dropped(field_name):
            posted[field_name] = ""
    return posted


def _require_inside(name: str, posted: dict[str, str]) -> None:
    field_name = _FILE_FIELDS.get(name, "")
    file_name = posted.get(field_name, "").strip()
    if set(file_name) & set("/\\:\0") or file_name.startswith("."):
        raise refusals.Refusal(Fault((field_name,), Message("forms.file_outside")))


def _saved(name: str) -> dict[str, str]:
    """The title of each saved case, by its file's name."""
    files = (each for each in site().workspace.names(_FOLDER) if each.startswith(name) and each.endswith(".toml"))
    return {
        each: each.removeprefix(name).removesuffix(".toml").strip() or say("forms.unnamed", lang()) for each in files
    }


@views.post("/paste")
def paste() -> ResponseReturnValue:
    """What was pasted into a grid, as that grid's columns."""
    keys, first = request.form.getlist("key"), request.form.get("first", 0, int)
    if not 0 <= first < len(keys):
        abort(400)
    try:
        found = pasted.read(request.form.get("text", ""), keys, first)
    except InputError as refusal:
        return jsonify(columns={}, note=refusal.message.text(lang()))
    count = max(map(len, found.columns.values()))
    notes = [Message("forms.pasted", count=count), *found.notes]
    note = " ".join(each.text(lang()) for each in notes)
    return jsonify(columns=found.columns, hasHeadings=found.has_headings, note=note)
