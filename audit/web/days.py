"""The list of tests by day, and the day's file that takes them to the office."""

import contextlib
import datetime
import re
import shutil
import tempfile
from collections.abc import Collection, Sequence
from pathlib import Path

from flask import request, send_file
from flask.typing import ResponseReturnValue

from audit.archive.scratch import scratch_folder
from audit.core.wording import InputError, Message, say
from audit.fieldtest.parcel import attached, dayfile
from audit.fieldtest.parcel.gathering import day_of
from audit.web import recordings
from audit.web.site import lang, page, site
from instruments.errors import InstrumentError
from instruments.store import TestFile, is_test_file


def index() -> ResponseReturnValue:
    return _list()


def pack() -> ResponseReturnValue:
    """A download can say nothing, so where something is missing the list says so first."""
    workspace, ticked = site().workspace, request.form.getlist("test")
    paths = [workspace.existing("tests", name) for name in ticked]
    with scratch_folder(workspace.root) as scratch:
        out = scratch / _file_name(sorted(map(_day, paths)))
        try:
            notes = dayfile.pack_tests(paths, out, may_read=workspace.root)
        except InputError as refusal:
            return _list(ticked, error=refusal.message)
        if notes and set(ticked) != set(request.form.getlist("noted")):
            return _list(ticked, notes)
        # It deletes itself once sent. Left in the workspace, it would double the photographs in every backup.
        download = tempfile.TemporaryFile()  # noqa: SIM115
        with out.open("rb") as packed:
            shutil.copyfileobj(packed, download)
    download.seek(0)
    return send_file(download, as_attachment=True, download_name=out.name)


def _list(
    ticked: Collection[str] | None = None, notes: Sequence[Message] = (), error: Message | None = None
) -> ResponseReturnValue:
    workspace = site().workspace
    paths = {name: workspace.path("tests", name) for name in workspace.names("tests")}
    days: dict[str, list[str]] = {}
    for name, path in paths.items():
        days.setdefault(_day(path), []).append(name)
    if ticked is None:
        ticked = days.get(request.args.get("day") or max(days, default=""), [])
    return page(
        "tests",
        error,
        days=sorted(days.items(), reverse=True),
        ticked=ticked,
        notes=[note.text(lang()) for note in notes],
        limits={"files": dayfile.MOST_FILES, "mib": dayfile.MOST_MIB, "photo_mib": attached.MOST_PHOTO_MIB},
        interrupted={name for name, path in paths.items() if recordings.was_interrupted(path)},
        rigs=[each for each in workspace.names("rigs") if each.endswith(".toml")],
    )


def _day(path: Path) -> str:
    """The test's own; or else that with which the page began its name, or on which it was last saved."""
    with contextlib.suppress(InputError, InstrumentError):  # its own page says what is wrong with it
        rig = recordings.stored_rig(path)
        with TestFile(path) if is_test_file(path) else contextlib.nullcontext() as store:
            if day := day_of(rig, store):
                return day
    named = re.match(r"\d{4}-\d\d-\d\d", path.name)
    return named[0] if named else datetime.date.fromtimestamp(path.stat().st_mtime).isoformat()


def _file_name(days: list[str]) -> str:
    span = " ~ ".join(dict.fromkeys(days[:1] + days[-1:]))
    return say("parcel.file_name", lang(), days=span)
