"""The tab of files: taking them in, replacing them, and putting right how they are read."""

import io
from pathlib import Path, PurePath
from typing import IO, Any

from flask import request
from flask.typing import ResponseReturnValue

from audit.api.register import arrivals
from audit.api.register.store import LONGEST_TITLE, Register
from audit.core.failures import input_error
from audit.core.resources import SAMPLE_DATA
from audit.core.wording import InputError, Message
from audit.register.cells import worded
from audit.register.files import kept_name
from audit.report.words import formats
from audit.survey.meaning.headings import IGNORE, parse_mappings
from audit.survey.meaning.steps import targets
from audit.web.settings import save_tables, stored_tables
from audit.web.site import lang, site
from audit.web.surveys import feedback, frame
from audit.web.surveys.frame import views
from audit.web.surveys.held import Shown, held_survey, open_register
from instruments.tables.grid import column_letters

_SAMPLE = "sample-survey.csv"
_MOST_CHANGES_SHOWN, _MOST_EVENTS_SHOWN = 200, 30


@views.post("/")
@views.post("/<name>/files")
def upload(name: str | None = None) -> ResponseReturnValue:
    sent: list[tuple[str, IO[bytes]]]
    sent = [(each.filename, each.stream) for each in request.files.getlist("files") if each.filename]
    if "sample" in request.form:
        sent = [(_SAMPLE, io.BytesIO((SAMPLE_DATA / _SAMPLE).read_bytes()))]
    if not sent:
        raise InputError("web.no_files")
    register = open_register(name) if name else new_register(request.form.get("title", ""), sent[0][0])
    told, errors = [], []
    for file, stream in sent:
        try:
            told += arrivals.receive(register, file, stream, feedback.who())
        except (InputError, OSError) as error:
            if not (refusal := input_error(error)):
                raise
            errors.append(Message("register.not_added", name=kept_name(file), cause=refusal.message))
    if errors and not (told or feedback.is_a_browser()):
        raise InputError(errors[0].key, **errors[0].values)
    added = [each for each in told if each.key == "register.added"]
    if len(added) > 1:
        told = [Message("office.added_files", count=len(added)), *(each for each in told if each not in added)]
    return feedback.go_to(".reading", *told, errors=errors, name=register.folder.name)


def new_register(title: str, first_file: str) -> Register:
    workspace, title = site().workspace, " ".join(title.split())[:LONGEST_TITLE]
    folder = workspace.new_path(workspace.path("surveys"), title or PurePath(kept_name(first_file)).stem)
    register = Register.made(folder, workspace.settings())
    if title:
        register.rename(title)
    return register


@views.post("/<name>/offer")
def decide_on_offer(name: str) -> ResponseReturnValue:
    with feedback.returning_to(".reading", name=name):
        told = arrivals.decide(open_register(name), request.form["ticket"], request.form["decision"], feedback.who())
    return feedback.go_to(".reading", told, name=name)


@views.post("/<name>/remove")
def remove(name: str) -> ResponseReturnValue:
    with feedback.returning_to(".reading", name=name):
        arrivals.remove(open_register(name), request.form["file"], feedback.who())
    return feedback.go_to(".reading", Message("register.removed", name=request.form["file"]), name=name)


@views.get("/<name>/reading")
def reading(name: str) -> ResponseReturnValue:
    survey, register = frame.shown_or_refusal(name), open_register(name)
    layouts: dict[str, list[Any]] = {}
    for index, sheet in enumerate(
        survey.audit.sheets if isinstance(survey, Shown) else held_survey(name).workings.sheets
    ):
        if not sheet.field_test:
            layouts.setdefault(sheet.layout or str(index), []).append(sheet)
    context = {
        "refusal": None if isinstance(survey, Shown) else survey,
        "offers": arrivals.offers(register),
        "most_changes": _MOST_CHANGES_SHOWN,
        "worded": worded,
        "sources": register.sources(),
        "events": register.files.events()[::-1][:_MOST_EVENTS_SHOWN],
        "layouts": list(layouts.values()),
        "file_name": lambda file: Path(file).name,
        "letters": column_letters,
        "targets": {column: formats.heading(column, lang()) for column in targets()},
        "corrected_layouts": register.settings.reading.layouts,
    }
    if isinstance(survey, Shown):
        return frame.tab("files", survey, **context)
    return frame.bare_tab("files", name, register, **context)


@views.post("/<name>/reading")
def correct_reading(name: str) -> ResponseReturnValue:
    """Only what the user changed is remembered."""
    workspace, form = site().workspace, request.form
    tables = stored_tables(workspace)
    own = {} if "forget" in form else dict(tables["reading"]["layouts"].get(form["layout"], {}))
    positions = [key.removeprefix("column.") for key in form if key.startswith("column.") and "forget" not in form]
    with feedback.returning_to(".reading", f"layout-{form['layout']}", name=name):
        for position in positions:
            column, unit = form[f"column.{position}"] or IGNORE, form.get(f"unit.{position}", "").strip()
            if unit or column != (form.get(f"was.{position}") or IGNORE):
                own[position] = f"{column}:{unit}" if unit and column != IGNORE else column
                with feedback.field_named(f"unit.{position}"):
                    parse_mappings({position: own[position]})
    layouts = tables["reading"]["layouts"] | {form["layout"]: own}
    tables["reading"]["layouts"] = {layout: each for layout, each in layouts.items() if each}
    save_tables(workspace, tables, lang())
    return feedback.go_to(".reading", name=name)
