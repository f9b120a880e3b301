"""The register's own file. Each change is one transaction, so a kill or a full disk leaves it whole."""

import contextlib
import datetime
import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from audit.core.tomlfile import Strict, load
from audit.core.wording import InputError
from audit.survey.containers.files import REGISTER

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"pmpR")
_BUSY_S = 60

# Nothing is deleted: what is taken back gets `undone_by` and `undone_at`. Marks, keys and figures are JSON.
_TABLES = (
    "facts (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """file_events (id INTEGER PRIMARY KEY, file TEXT NOT NULL, event TEXT NOT NULL,
        who TEXT NOT NULL, at TEXT NOT NULL)""",
    """corrections (id INTEGER PRIMARY KEY, mark TEXT NOT NULL, name TEXT NOT NULL, was TEXT NOT NULL,
        value TEXT NOT NULL, why TEXT NOT NULL, who TEXT NOT NULL, at TEXT NOT NULL, undone_by TEXT, undone_at TEXT)""",
    """joins (id INTEGER PRIMARY KEY, well TEXT NOT NULL, other TEXT NOT NULL, is_same INTEGER NOT NULL,
        who TEXT NOT NULL, at TEXT NOT NULL, undone_by TEXT, undone_at TEXT)""",
    """plans (id INTEGER PRIMARY KEY, number INTEGER NOT NULL, version INTEGER NOT NULL, variant TEXT NOT NULL,
        settings TEXT NOT NULL, programme TEXT NOT NULL, note TEXT NOT NULL, who TEXT NOT NULL, at TEXT NOT NULL,
        UNIQUE (number, version))""",
    "promises (id INTEGER PRIMARY KEY, mark TEXT NOT NULL, figures TEXT NOT NULL)",
    """plan_promises (plan_id INTEGER NOT NULL REFERENCES plans, promise_id INTEGER NOT NULL REFERENCES promises,
        was_dropped INTEGER NOT NULL, PRIMARY KEY (plan_id, promise_id))""",
    """steps (id INTEGER PRIMARY KEY, promise_id INTEGER NOT NULL REFERENCES promises, status TEXT NOT NULL,
        done_on TEXT, real_cost REAL, why TEXT NOT NULL, who TEXT NOT NULL, at TEXT NOT NULL)""",
)


class Choices(Strict):
    """survey.toml, in which a survey kept its budget before it had a register."""

    budget: float | None = None


class Database:
    """Holds no connection, so any thread or process may use it."""

    def __init__(self, folder: Path) -> None:
        """Makes the file if there is none."""
        self.path = folder / REGISTER
        with self.reading() as connection:
            is_made = self._is_made(connection)
        if not is_made:
            with self.writing() as connection:
                if not self._is_made(connection):
                    self._make(connection)

    def reading(self) -> contextlib.AbstractContextManager[sqlite3.Connection]:
        return self._transaction("BEGIN")

    def writing(self) -> contextlib.AbstractContextManager[sqlite3.Connection]:
        """Other writers wait, so what is read inside still holds at the end."""
        return self._transaction("BEGIN IMMEDIATE")

    def fact(self, name: str, default: Any = None) -> Any:
        with self.reading() as connection:
            row = connection.execute("SELECT value FROM facts WHERE name = ?", (name,)).fetchone()
        return json.loads(row["value"]) if row else default

    def keep_fact(self, name: str, value: Any) -> None:
        with self.writing() as connection:
            keep_fact(connection, name, value)

    def undo(self, table: str, entry_id: int, who: str) -> None:
        """`table` is "corrections" or "joins". Undoing twice changes nothing."""
        with self.writing() as connection:
            if not connection.execute(f"SELECT 1 FROM {table} WHERE id = ?", (entry_id,)).fetchone():
                raise InputError("register.no_such_entry", number=entry_id)
            connection.execute(
                f"UPDATE {table} SET undone_by = ?, undone_at = ? WHERE id = ? AND undone_at IS NULL",
                (who, now(), entry_id),
            )

    @contextlib.contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        try:
            with contextlib.closing(sqlite3.connect(self.path, timeout=_BUSY_S, isolation_level=None)) as connection:
                connection.row_factory = sqlite3.Row
                connection.execute("PRAGMA synchronous = EXTRA")
                connection.execute(begin)
                yield connection
                connection.execute("COMMIT")  # without it, closing rolls back
        except sqlite3.OperationalError as error:
            raise InputError("register.not_saved", file=str(self.path), reason=str(error)) from None
        except sqlite3.DatabaseError as error:
            if type(error) is not sqlite3.DatabaseError:
                raise
            raise InputError("register.damaged", file=str(self.path)) from None

    def _is_made(self, connection: sqlite3.Connection) -> bool:
        if not connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            return False
        if connection.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise InputError("register.damaged", file=str(self.path))
        if connection.execute("PRAGMA user_version").fetchone()[0] > FORMAT_VERSION:
            raise InputError("register.newer", file=str(self.path))
        return True

    def _make(self, connection: sqlite3.Connection) -> None:
        """A survey of the first release keeps its files where they are, and brings its budget along."""
        for table in _TABLES:
            connection.execute(f"CREATE TABLE {table}")
        connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        if (choices := self.path.with_name("survey.toml")).exists():
            keep_fact(connection, "variant_a", {"budget": load(Choices, choices).budget})


def keep_fact(connection: sqlite3.Connection, name: str, value: Any) -> None:
    connection.execute("INSERT OR REPLACE INTO facts VALUES (?, ?)", (name, as_json(value)))


def insert(connection: sqlite3.Connection, table: str, **values: Any) -> int:
    marks = ", ".join("?" * len(values))
    cursor = connection.execute(f"INSERT INTO {table} ({', '.join(values)}) VALUES ({marks})", tuple(values.values()))
    return cursor.lastrowid or 0


def as_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def now() -> str:
    """Local time, with its offset."""
    return datetime.datetime.now().astimezone().isoformat(timespec="seconds")
