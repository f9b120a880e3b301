"""The button that adds a field test to a register."""

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from audit.api.register.arrivals import add_tests
from audit.core.wording import InputError, say
from audit.web import recordings
from audit.web.site import lang, site
from audit.web.surveys import feedback
from audit.web.surveys.files import new_register
from audit.web.surveys.held import open_register

views = Blueprint("from_field", __name__, url_prefix="/tests")


@views.post("/<name>/register")
def add_to_register(name: str) -> ResponseReturnValue:
    workspace, survey = site().workspace, request.form.get("survey")
    path = workspace.existing("tests", name)
    if recordings.running(name):
        raise InputError("office.still_logging")
    register = open_register(survey) if survey else new_register("", say("web.tests", lang()))
    return feedback.go_to("surveys.overview", *add_tests(register, path, workspace.root), name=register.folder.name)
