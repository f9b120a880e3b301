"""Loggers' files and photographs that belong to a test. They are kept as sent, each in a folder of its own."""

import datetime
import re
from pathlib import Path

from werkzeug.datastructures import FileStorage

from audit.core.files import replacing
from audit.core.wording import InputError
from audit.fieldtest.parcel.attached import MOST_PHOTO_MIB
from audit.report.documents.photos import as_jpeg
from audit.web.workspace import Workspace

FOLDER = "attachments"
PREFIX = f"../{FOLDER}/"  # from the folder of the tests, and from that of the rigs
NAME = re.compile(re.escape(PREFIX) + r"[^./\\:][^/\\:]*/[^./\\:][^/\\:]*")


def keep(workspace: Workspace, upload: FileStorage, is_photo: bool = False) -> str:
    """Returns its name, as a rig gives it."""
    sent = Path((upload.filename or "").replace("\\", "/"))
    if is_photo:
        if upload.stream.seek(0, 2) > MOST_PHOTO_MIB * 2**20 or not as_jpeg(upload.stream):
            raise InputError("web.not_a_photo", file=sent.name, limit=MOST_PHOTO_MIB)
        upload.stream.seek(0)
    folder = workspace.new_path(workspace.path(FOLDER), f"{datetime.datetime.now():%Y%m%d-%H%M%S}")
    path = workspace.new_path(folder, sent.stem, sent.suffix[:10] if sent.suffix[1:].isalnum() else "")
    with replacing(path) as scratch:
        upload.save(scratch)
    return f"{PREFIX}{folder.name}/{path.name}"


def find(workspace: Workspace, name: str) -> Path:
    """A form may name no file but one that was kept here."""
    if not NAME.fullmatch(name):
        raise InputError("web.outside")
    return workspace.existing(FOLDER, *name.removeprefix(PREFIX).split("/"))
