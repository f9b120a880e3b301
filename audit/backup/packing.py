"""Make a backup."""

import datetime
import itertools
import os
from collections.abc import Iterator
from pathlib import Path

from audit.archive import names
from audit.archive.packing import add_member, new_archive
from audit.archive.scratch import scratch_folder
from audit.backup import layout
from audit.core.faults import LOG_NAME
from audit.core.progress import Progress, silent
from audit.core.wording import InputError, Message

_LOGS = (LOG_NAME, Path(LOG_NAME).with_suffix(".old.log").name)  # they tell of this computer only


def back_up(workspace: Path, target: Path, progress: Progress = silent) -> list[Message]:
    """Returns what the user should be told, the outcome last. `target` appears whole or not at all."""
    if target.is_dir():
        target /= dated_name()
    if target.exists() and not layout.is_backup(target):
        raise InputError("backup.in_the_way", file=target)
    target = _free_name(target)
    notices: list[Message] = []
    paths = list(_contents(workspace, notices)) if workspace.is_dir() else []
    if not any(path.is_file() for path in paths):
        raise InputError("backup.nothing", folder=workspace)
    with scratch_folder(target.parent) as scratch:
        with new_archive(scratch / "unfinished", layout.BACKUP) as archive:
            files = size_bytes = 0
            for done, path in enumerate(paths):
                progress(Message("backup.packing"), done, len(paths))
                try:
                    entry = add_member(archive, path, layout.PREFIX + path.relative_to(workspace).as_posix(), scratch)
                except FileNotFoundError:
                    notices.append(Message("backup.vanished", file=path))
                    continue
                files, size_bytes = files + (not entry.is_dir()), size_bytes + entry.file_size
                layout.require_within_limits(len(paths), size_bytes, workspace)
        progress(Message("backup.packing"), len(paths), len(paths))
        try:
            os.replace(scratch / "unfinished", target)
        except PermissionError:
            raise InputError("files.held", file=target) from None
    return [*notices, Message("backup.made", count=files, file=target)]


def dated_name() -> str:
    return f"pumpaudit-backup-{datetime.datetime.now():%Y%m%d-%H%M%S}.zip"


def _free_name(wanted: Path) -> Path:
    """An earlier backup may be the only copy, where "backup" was typed for "restore"."""
    numbered = (wanted.with_stem(f"{wanted.stem} ({number})") for number in itertools.count(2))
    return next(name for name in itertools.chain([wanted], numbered) if not name.exists())


def _contents(folder: Path, notices: list[Message]) -> Iterator[Path]:
    """Without earlier backups, or each would be twice the size of the last."""
    for path in sorted(folder.iterdir()):
        if names.is_transient(path.name, path.is_dir()) or path.name in _LOGS:
            continue
        if not names.is_portable(path.name):
            notices.append(Message("backup.odd_name", file=str(path).encode(errors="replace").decode()))
        elif path.resolve().parent != folder.resolve() or path.is_symlink():  # the first finds Windows' junctions too
            notices.append(Message("backup.link", file=path))
        elif path.is_dir():
            yield path
            yield from _contents(path, notices)
        elif path.is_file() and not layout.is_backup(path):
            yield path
