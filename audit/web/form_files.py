"""A file that a form names, such as a catalogue: sent with the form, and kept in the workspace."""

from pathlib import Path, PureWindowsPath

from flask import request

from audit.core.files import replacing
from audit.web.workspace import Workspace

# These end the names of the controls beside the field, which itself holds the file's name.
UPLOAD, DROP = ":upload", ":drop"


def receive(workspace: Workspace, field_name: str, folder: str) -> Path | None:
    """Under its own name if that is free, and never over another file."""
    upload = request.files.get(field_name + UPLOAD)
    if not upload or not upload.filename:
        return None
    sent = PureWindowsPath(upload.filename)
    path = workspace.new_path(workspace.path(folder), sent.stem, sent.suffix[:10] if sent.suffix[1:].isalnum() else "")
    with replacing(path) as scratch:
        upload.save(scratch)
    return path


def is_dropped(field_name: str) -> bool:
    return field_name + DROP in request.form
