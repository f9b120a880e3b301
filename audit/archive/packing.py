"""Write one of our zip files."""

import contextlib
import datetime
import json
import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path

from audit.archive.scratch import durable_file
from audit.archive.snapshot import snapshot
from audit.archive.unpacking import Kind

_ALREADY_PACKED = (".jpg", ".jpeg", ".png", ".xlsx", ".docx", ".zip", ".pdf")


@contextlib.contextmanager
def new_archive(path: Path, kind: Kind, **manifest: object) -> Iterator[zipfile.ZipFile]:
    with durable_file(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        made = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
        archive.writestr(kind.manifest, json.dumps({"format_version": kind.format_version, "made": made, **manifest}))
        yield archive


def add_member(archive: zipfile.ZipFile, path: Path, name: str, scratch: Path) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo.from_file(path, name, strict_timestamps=False)
    if entry.is_dir():
        archive.writestr(entry, b"")
        return entry
    entry.compress_type = zipfile.ZIP_STORED if path.suffix.lower() in _ALREADY_PACKED else zipfile.ZIP_DEFLATED
    with snapshot(path, scratch) as source, archive.open(entry, "w") as packed:
        shutil.copyfileobj(source, packed)
    return entry
