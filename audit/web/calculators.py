"""The five calculators as forms."""

import io

from flask import Blueprint, request, send_file
from flask.typing import ResponseReturnValue

from audit.api.calculators import calculate
from audit.core.resources import SAMPLE_DATA
from audit.core.tomlfile import read_toml
from audit.core.wording import InputError
from audit.design import NAMES
from audit.design.run import case_model
from audit.report.documents import calculator
from audit.web import forms
from audit.web.downloads import send_document
from audit.web.site import lang, page, site

views = Blueprint("calculators", __name__, url_prefix="/calculators")


@views.route("/", methods=["GET"])
@views.route(f"/<any({', '.join(NAMES)}):name>", methods=["GET", "POST"])
def form(name: str = NAMES[0]) -> ResponseReturnValue:
    workspace, model, action = site().workspace, case_model(name), request.form.get("action")
    tables, error, body, saved = {}, None, "", None
    try:
        if request.method == "POST":
            tables = forms.parse(model, request.form)
        else:
            opened = request.args.get("case")
            tables = read_toml(
                workspace.existing("cases", opened) if opened else SAMPLE_DATA / "cases" / f"{name}.toml"
            )
        if "add" not in request.form:
            case, result = calculate(name, tables, workspace.path("cases"))
            if action == "pdf":
                return send_document(calculator.report_html(name, case, result, lang()), name)
            if action == "schedule" and "schedule" in result.figures:
                content = io.BytesIO()
                calculator.write_schedule(content, result)
                return send_file(io.BytesIO(content.getvalue()), as_attachment=True, download_name="schedule.csv")
            if action == "save":
                saved = workspace.save_tables("cases", f"{name} {tables.get('name', '')}", tables).name
            body = calculator.body_html(name, result, lang())
    except InputError as refusal:
        error = refusal.message
    cases = [each for each in workspace.names("cases") if each.startswith(name) and each.endswith(".toml")]
    return page(
        "calculator",
        error,
        name=name,
        names=NAMES,
        fields=forms.build(model, tables, lang()),
        body=body,
        cases=cases,
        saved=saved,
    )
