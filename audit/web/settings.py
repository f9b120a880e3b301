"""Prices, costs and the limit as a form."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from audit.core.failures import as_input_errors
from audit.core.tomlfile import Fault, validate
from audit.core.wording import InputError, Message, say
from audit.settings import Settings
from audit.settings.writer import settings_text
from audit.survey.catalogue import read_catalogue
from audit.web import form_files, refusals, settings_form
from audit.web.site import lang, page, site
from audit.web.workspace import Workspace

views = Blueprint("settings", __name__)
_CATALOGUES = "catalogues"
_CATALOGUE = "retrofit.catalogue"


def stored_tables(workspace: Workspace) -> dict[str, Any]:
    """The settings, to be changed and saved. Files in the workspace are named from it, so that it can be moved."""
    settings = workspace.settings()
    tables = settings.model_dump(mode="json")
    for key, value in settings.retrofit:
        if isinstance(value, Path) and value.is_relative_to(workspace.root):
            tables["retrofit"][key] = value.relative_to(workspace.root).as_posix()
    return tables


def save_tables(workspace: Workspace, tables: Mapping[str, Any], language: str) -> None:
    settings = validate(Settings, tables, say("web.settings", language))
    workspace.save(workspace.settings_file, settings_text(settings, language))


@views.route("/settings", methods=["GET", "POST"])
def edit() -> ResponseReturnValue:
    workspace = site().workspace
    stored = stored_tables(workspace)
    stamp = _stamp(stored)
    is_stale = request.form.get("stamp", stamp) != stamp
    if request.method == "GET" or is_stale:
        fields = settings_form.build(stored, settings_form.stored_shares(stored), lang())
        error = Message("forms.settings_moved") if is_stale else None
        return page("settings", error, fields=fields, stamp=stamp, is_saved="saved" in request.args)
    tables, shares = settings_form.parse(request.form, stored)
    try:
        _take_catalogue(workspace, tables["retrofit"])
        save_tables(workspace, settings_form.with_shares(tables, shares), lang())
    except InputError as refusal:
        fields = settings_form.build(tables, shares, lang())
        error = refusals.mark(fields, refusal, lang(), lambda fault: settings_form.to_blame(shares, fault))
        return page("settings", error, fields=fields, stamp=stamp, is_saved=False)
    return redirect(url_for(".edit", saved=1), 303)


def _stamp(tables: Mapping[str, Any]) -> str:
    """Of what the form would overwrite. Corrections of headings are not on it."""
    shown = {**tables, "reading": {**tables["reading"], "layouts": None}}
    return hashlib.sha256(repr(shown).encode()).hexdigest()[:12]


def _take_catalogue(workspace: Workspace, retrofit: dict[str, Any]) -> None:
    """One that is sent now, or that was sent with a form in which something else was wrong."""
    named = request.form.get(_CATALOGUE, "")
    try:
        if path := form_files.receive(workspace, _CATALOGUE, _CATALOGUES):
            _require_readable(path)
            retrofit["catalogue"] = f"{_CATALOGUES}/{path.name}"
        elif form_files.is_dropped(_CATALOGUE):
            retrofit["catalogue"] = None
        elif named and named != retrofit["catalogue"]:
            folder, _, name = named.partition("/")
            if folder != _CATALOGUES:
                raise InputError("forms.file_outside")
            workspace.existing(folder, name)
            retrofit["catalogue"] = named
    except InputError as refusal:
        raise refusals.Refusal(Fault((_CATALOGUE,), refusal.message)) from None


def _require_readable(path: Path) -> None:
    """Or every survey would fail on it later."""
    try:
        with as_input_errors():
            read_catalogue(path)
    except InputError:
        path.unlink()
        raise
