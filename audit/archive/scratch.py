"""Where unfinished work lies until it is whole and on the disk."""

import contextlib
import errno
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from audit.archive.names import SCRATCH_PREFIX
from audit.core.locks import try_lock
from audit.core.wording import InputError

_LOCK = "lock"
_unpacking_place: ContextVar[Path | None] = ContextVar("unpacking_place", default=None)


@contextlib.contextmanager
def unpacking_in(folder: Path) -> Iterator[None]:
    """Within it, in this thread, archives of spreadsheets are unpacked nowhere else."""
    before = _unpacking_place.set(folder)
    try:
        yield
    finally:
        _unpacking_place.reset(before)


def unpacking_folder() -> contextlib.AbstractContextManager[Path | str]:
    """A command that has no workspace uses the system's."""
    place = _unpacking_place.get()
    return scratch_folder(place) if place else tempfile.TemporaryDirectory()


@contextlib.contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """On the same disk as `parent`, so that a rename finishes the work. Clears those that a kill has left."""
    for earlier in parent.glob(f"{SCRATCH_PREFIX}*"):
        if _is_abandoned(earlier):
            shutil.rmtree(earlier, ignore_errors=True)
    folder = parent / f"{SCRATCH_PREFIX}{uuid.uuid4().hex[:6]}"
    try:
        folder.mkdir(parents=True)
        with (folder / _LOCK).open("wb") as lock:
            try_lock(lock.fileno())  # on a disk that has no locks, nobody clears it either
            yield folder
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise InputError("files.disk_full", folder=parent) from None
        error.filename = error.filename or str(parent)  # a failed write names no file
        raise
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _is_abandoned(folder: Path) -> bool:
    with contextlib.suppress(OSError), (folder / _LOCK).open("r+b") as lock:
        return try_lock(lock.fileno())
    return False


@contextlib.contextmanager
def durable_file(path: Path) -> Iterator[BinaryIO]:
    """A new file, whose content is on the disk before it can be renamed. A power cut then leaves no empty shell."""
    with path.open("xb") as stream:
        yield stream
        stream.flush()
        os.fsync(stream.fileno())
