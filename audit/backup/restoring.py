"""Bring a backup into a workspace, beside whatever is there."""

import filecmp
import itertools
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from audit.archive import names
from audit.archive.scratch import scratch_folder
from audit.archive.unpacking import Archive
from audit.backup import layout
from audit.core.progress import Progress, silent
from audit.core.wording import InputError, Message

_SURVEYS = "surveys"


def restore(stream: IO[bytes], name: str, workspace: Path, progress: Progress = silent) -> list[Message]:
    """Returns what the user should be told, the outcome last.

    All is unpacked and checked first. Then each item arrives by one rename, so that a second run finishes a broken one.
    """
    backup = Archive(stream, name, layout.BACKUP)
    notices: list[Message] = []
    with scratch_folder(workspace) as scratch:
        if backup.size_bytes > shutil.disk_usage(workspace).free:
            raise InputError("backup.no_room", folder=workspace, mib=-(-backup.size_bytes // 2**20))
        backup.unpack(unpacked := scratch / "w", progress)  # short, for Windows' limit on paths
        items = list(_items(unpacked, workspace))
        # Those whose own names are free go first, so that no renamed one takes such a name.
        items.sort(key=lambda item: os.path.lexists(item[1]))
        added = 0
        for source, wanted in items:
            if not (target := _place(source, wanted)):
                continue
            added += 1
            if target != wanted:
                key = "backup.settings_beside" if wanted == workspace / "settings.toml" else "backup.beside"
                notices.append(Message(key, item=wanted.relative_to(workspace), kept=target.name))
    if not added:
        return [Message("backup.all_there")]
    return [*notices, Message("backup.restored", count=added, folder=workspace)]


def _items(unpacked: Path, folder: Path, are_whole: bool = False) -> Iterator[tuple[Path, Path]]:
    """Each with its place. A survey is one item: an old file slipped into it would change its results unseen."""
    for source in sorted(unpacked.iterdir()):
        target = folder / source.name
        if are_whole or source.is_file():
            yield source, target
        elif os.path.lexists(target) and (not target.is_dir() or target.resolve().parent != folder.resolve()):
            raise InputError("backup.not_a_folder", folder=target)
        elif any(source.iterdir()):
            yield from _items(source, target, are_whole=source.name == _SURVEYS)
        elif not target.exists():
            yield source, target


def _place(source: Path, wanted: Path) -> Path | None:
    """Under the first name that is free. None if it is there already."""
    stem, suffix = (wanted.name, "") if source.is_dir() else (wanted.stem, wanted.suffix)
    wanted.parent.mkdir(parents=True, exist_ok=True)
    target, numbers = wanted, itertools.count(2)
    while not _is_within(source, target):
        if _move_if_free(source, target):
            return target
        target = wanted.with_name(f"{stem} ({next(numbers)}){suffix}")
    return None


def _is_within(source: Path, target: Path) -> bool:
    """All that `source` holds is in `target`, unchanged."""
    if source.is_dir():
        return target.is_dir() and all(_is_within(each, target / each.name) for each in source.iterdir())
    return target.is_file() and filecmp.cmp(source, target, shallow=False)


def _move_if_free(source: Path, target: Path) -> bool:
    # A journal left under this name would be played into the restored database.
    if any(os.path.lexists(f"{target}{ending}") for ending in ("", *names.DATABASE_SIDECARS)):
        return False
    try:
        if os.name == "nt" or source.is_dir() or not _link(source, target):
            source.rename(target)
    except FileExistsError:  # made this instant, by the page
        return False
    return True


def _link(source: Path, target: Path) -> bool:
    """Outside Windows a rename would replace a file, and a link never does. False on a disk that has no links."""
    try:
        os.link(source, target)
    except FileExistsError:
        raise
    except OSError:
        return False
    return True
