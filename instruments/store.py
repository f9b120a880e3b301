"""One SQLite file for each test: the rig, every reading with its status, and the bytes that they came from.

It uses a rollback journal and not a write-ahead log, so that after a crash the one file holds the whole test.
"""

import contextlib
import sqlite3
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Self

from instruments.errors import InstrumentError
from instruments.poller import Cycle

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
APPLICATION_ID = 0x50554D50  # "PUMP"
_SCHEMA = f"""
BEGIN IMMEDIATE;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE rigs (time REAL NOT NULL, utc_offset_s INTEGER NOT NULL, is_logging INTEGER NOT NULL, rig TEXT NOT NULL);
CREATE TABLE channels (id INTEGER PRIMARY KEY, instrument TEXT NOT NULL, quantity TEXT NOT NULL, status TEXT NOT NULL);
CREATE TABLE samples (time REAL NOT NULL, channel INTEGER NOT NULL REFERENCES channels, value REAL);
CREATE TABLE exchanges (time REAL NOT NULL, instrument TEXT NOT NULL, sent BLOB NOT NULL, received BLOB NOT NULL);
CREATE TABLE clock_jumps (time REAL NOT NULL, jump_s REAL NOT NULL);
CREATE VIEW readings AS SELECT time, instrument, quantity, value, status FROM samples JOIN channels ON channel = id;
COMMIT;
"""
_ROWS_PER_LOCK = 20_000  # a reader holds up the logger only for so long
_BUSY_S = 30


def is_test_file(path: Path) -> bool:
    with contextlib.suppress(OSError), path.open("rb") as stream:
        return stream.read(16) == b"SQLite format 3\0"
    return False


class TestFile:
    __test__ = False  # not one for pytest

    def __init__(self, path: Path, create: bool = False) -> None:
        self.path = path
        if not create and not path.is_file():
            raise InstrumentError("no_such_test", file=str(path))
        with self._reporting():
            self._db = sqlite3.connect(path, timeout=_BUSY_S, check_same_thread=False)
        try:
            self._open(create)
        except InstrumentError:
            self._db.close()
            raise

    def _open(self, create: bool) -> None:
        with self._reporting():
            self._db.execute("PRAGMA synchronous = EXTRA")
            if create and not self._db.execute("SELECT 1 FROM sqlite_master").fetchone():
                self._db.executescript(_SCHEMA)
            kind, version = (
                self._db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")
            )
        if kind != APPLICATION_ID:
            raise InstrumentError("not_a_test", file=str(self.path))
        if version != FORMAT_VERSION:
            raise InstrumentError("newer_test", file=str(self.path), version=version)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_details: object) -> None:
        self._db.close()

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise InstrumentError("cannot_store", file=str(self.path), reason=str(error)) from None
        except sqlite3.DatabaseError:
            raise InstrumentError("not_a_test", file=str(self.path)) from None

    def _select(self, query: str, *values: float) -> list[tuple]:
        with self._reporting():
            return self._db.execute(query, values).fetchall()

    def add_rig(self, now: float, rig: str, is_logging: bool = True) -> None:
        """Rigs are only ever added. One that is not for logging amends the test afterwards."""
        with self._reporting(), self._db:
            self._db.execute("INSERT INTO rigs VALUES (?, ?, ?, ?)", (now, time.localtime().tm_gmtoff, is_logging, rig))

    def rewrite_rigs(self, rigs: list[str]) -> None:
        """In a copy whose photographs and loggers' files have moved. One text for each of `rigs()`."""
        numbers = [row[0] for row in self._select("SELECT rowid FROM rigs ORDER BY rowid")]
        with self._reporting(), self._db:
            self._db.executemany("UPDATE rigs SET rig = ? WHERE rowid = ?", zip(rigs, numbers, strict=True))

    def require_sound(self) -> None:
        """Reads the whole file, to find one that is damaged or only partly copied."""
        if self._select("PRAGMA quick_check(1)") != [("ok",)] or not self.rigs():
            raise InstrumentError("not_a_test", file=str(self.path))

    def add_cycle(self, cycle: Cycle) -> None:
        with self._reporting(), self._db:
            channels = {tuple(row[1:]): row[0] for row in self._db.execute("SELECT * FROM channels")}
            for moment, instrument, quantity, value, status in cycle.readings:
                if (key := (instrument, quantity, status)) not in channels:
                    channels[key] = self._db.execute("INSERT INTO channels VALUES (NULL, ?, ?, ?)", key).lastrowid
                self._db.execute("INSERT INTO samples VALUES (?, ?, ?)", (moment, channels[key], value))
            self._db.executemany(
                "INSERT INTO exchanges VALUES (?, ?, ?, ?)", [(cycle.time, *each) for each in cycle.exchanges]
            )
            if cycle.clock_jump_s:
                self._db.execute("INSERT INTO clock_jumps VALUES (?, ?)", (cycle.time, cycle.clock_jump_s))

    def mark_open(self, is_open: bool) -> None:
        """The table is there only while a run is under way, so a crash leaves it."""
        with self._reporting(), self._db:
            self._db.execute("CREATE TABLE IF NOT EXISTS open_run (_)" if is_open else "DROP TABLE IF EXISTS open_run")

    @property
    def is_open(self) -> bool:
        """It is being logged, or was cut off."""
        return bool(self._select("SELECT 1 FROM sqlite_master WHERE name = 'open_run'"))

    def rigs(self) -> list[tuple[float, bool, str]]:
        """Oldest first: since when, whether it was used for logging, and its text."""
        return self._select("SELECT time, is_logging, rig FROM rigs ORDER BY rowid")

    @property
    def utc_offset_s(self) -> int:
        """That of the first run serves the whole test."""
        return next((row[0] for row in self._select("SELECT utc_offset_s FROM rigs ORDER BY rowid LIMIT 1")), 0)

    @property
    def last_time(self) -> float:
        return (
            self._select("SELECT max(time) FROM (SELECT time FROM samples ORDER BY rowid DESC LIMIT 1000)")[0][0] or 0.0
        )

    @property
    def reading_count(self) -> int:
        return self._select("SELECT count(*) FROM samples")[0][0]

    def clock_jumps(self) -> list[float]:
        return [row[0] for row in self._select("SELECT jump_s FROM clock_jumps")]

    def readings(self, most: int | None = None) -> "pd.DataFrame":
        """Time by the local clock, instrument, quantity, value and status; of all, or of the first `most`."""
        import numpy as np
        import pandas as pd

        last = min(self._select("SELECT max(rowid) FROM samples")[0][0] or 0, most or 2**62)
        query = "SELECT time, channel, value FROM samples WHERE rowid > ? AND rowid <= ?"
        parts = [
            np.array(self._select(query, start, min(start + _ROWS_PER_LOCK, last)), float).reshape(-1, 3)
            for start in range(0, last, _ROWS_PER_LOCK)
        ]
        seconds, numbers, values = np.concatenate([np.empty((0, 3)), *parts]).T
        channels = pd.DataFrame(
            self._select("SELECT * FROM channels"), columns=["id", "instrument", "quantity", "status"]
        )
        names = channels.set_index("id").astype("category").loc[numbers.astype(int)].reset_index(drop=True)
        times = np.round((seconds + self.utc_offset_s) * 1000).astype("datetime64[ms]")
        return names.assign(time=times, value=values)[["time", "instrument", "quantity", "value", "status"]]
