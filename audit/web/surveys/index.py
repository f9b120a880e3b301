"""The list of registers: beginning one, renaming it and putting it away."""

import datetime
import io
from typing import NamedTuple

from flask import request, send_file
from flask.typing import ResponseReturnValue

from audit.core.wording import InputError, Message
from audit.report.sheets import forms
from audit.survey.containers.files import REGISTER
from audit.web.site import lang, page, site
from audit.web.surveys import feedback
from audit.web.surveys.frame import views
from audit.web.surveys.held import open_register


class Listed(NamedTuple):
    name: str
    title: str
    changed_on: datetime.date
    is_put_away: bool


def listed() -> list[Listed]:
    """The newest first. Listing them changes none."""
    workspace, surveys = site().workspace, []
    for name in workspace.names("surveys"):
        folder = workspace.path("surveys", name)
        if not folder.is_dir():
            continue
        survey = Listed(name, name, datetime.date.fromtimestamp(folder.stat().st_mtime), False)
        try:
            if (folder / REGISTER).is_file():
                register = open_register(name)
                survey = survey._replace(title=register.title, is_put_away=register.is_put_away)
        except InputError:  # opening it says why
            pass
        surveys.append(survey)
    return surveys


@views.get("/")
def index() -> ResponseReturnValue:
    return page("surveys", surveys=listed(), feedback=feedback.taken())


@views.get("/template")
def template() -> ResponseReturnValue:
    content = io.BytesIO()
    forms.write_template(content, lang())
    return send_file(io.BytesIO(content.getvalue()), as_attachment=True, download_name="survey-template.xlsx")


@views.post("/<name>/rename")
def rename(name: str) -> ResponseReturnValue:
    with feedback.returning_to(".overview", "rename", {"register.bad_title": "title"}, name=name):
        open_register(name).rename(request.form.get("title", ""))
    return feedback.go_to(".overview", name=name)


@views.post("/<name>/put-away")
def put_away(name: str) -> ResponseReturnValue:
    register, is_away = open_register(name), "back" not in request.form
    register.put_away(is_away)
    return feedback.go_to(".index", Message(f"office.{'put_away' if is_away else 'brought_back'}", name=register.title))
