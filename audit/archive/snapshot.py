"""A file as it stands at one moment, even a database that is being written."""

import contextlib
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from audit.core.wording import InputError
from instruments.store import is_test_file

_BUSY_S = 30


@contextlib.contextmanager
def snapshot(path: Path, scratch: Path) -> Iterator[IO[bytes]]:
    """Our other files are only ever replaced whole, so an open one cannot change."""
    with contextlib.ExitStack() as stack:
        copy = None
        if is_test_file(path):
            try:
                copy = _copy_database(path, scratch, stack)
            except sqlite3.OperationalError as error:
                raise InputError("files.cannot_copy", file=path, reason=str(error)) from None
            except sqlite3.DatabaseError:
                pass  # a damaged file is still worth keeping, as it is
        yield copy or stack.enter_context(path.open("rb"))


def _copy_database(path: Path, scratch: Path, stack: contextlib.ExitStack) -> IO[bytes]:
    with contextlib.closing(sqlite3.connect(path, timeout=_BUSY_S)) as database:
        # A read rolls back what a crash left half done, and then keeps writers waiting.
        database.execute("BEGIN")
        database.execute("SELECT count(*) FROM sqlite_master").fetchall()
        if database.execute("PRAGMA journal_mode").fetchone()[0] == "wal":  # part of it is in another file
            whole = scratch / "database"
            stack.callback(whole.unlink, missing_ok=True)
            with contextlib.closing(sqlite3.connect(whole)) as target:
                database.backup(target)
            return stack.enter_context(whole.open("rb"))
        # To the local disk first: the logger must not wait for compression, or for a slow USB stick.
        copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        with path.open("rb") as source:
            shutil.copyfileobj(source, copy)
        copy.seek(0)
        return copy
