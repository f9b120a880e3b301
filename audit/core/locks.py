"""A lock on an open file. The system holds it, so a crash leaves none behind."""

import contextlib
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from audit.core.wording import InputError

_LOCKED_BYTE = 2**30  # far past the end, since Windows lets nobody else read what is locked


def try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            os.lseek(descriptor, 0, os.SEEK_SET)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


@contextlib.contextmanager
def waiting_for(lock: Path, patience_s: float = 60) -> Iterator[None]:
    """Only one thread or program at a time is inside. The file `lock` is made if need be, and stays."""
    lock.parent.mkdir(parents=True, exist_ok=True)
    until_s = time.monotonic() + patience_s
    with lock.open("ab") as stream:
        while not try_lock(stream.fileno()):
            if time.monotonic() > until_s:
                raise InputError("parcel.busy")
            time.sleep(0.02)
        yield
