"""The files of a register, kept as they were sent. One that is replaced or removed moves to `earlier`."""

import contextlib
import datetime
import filecmp
import itertools
import json
import os
import shutil
import sqlite3
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import IO

from audit.core.files import distinct_stems, replacing, safe_stem
from audit.core.wording import InputError
from audit.register.database import Database, insert, keep_fact, now

FILES, OFFERED, EARLIER = "files", "offered", "earlier"
_LONGEST_SUFFIX = 10


def kept_name(sent: str) -> str:
    """
    >>> kept_name("C:\\\\表\\\\东关镇.xlsx"), kept_name("../a?.c/v"), kept_name(".csv")
    ('东关镇.xlsx', 'v', 'csv')
    """
    path = PurePath(sent.replace("\\", "/"))
    return safe_stem(path.stem) + (path.suffix[:_LONGEST_SUFFIX] if path.suffix[1:].isalnum() else "")


def names_in(folder: Path) -> list[str]:
    paths = folder.glob("[!.]*")
    return sorted(
        path.name
        for path in paths
        if path.is_file() and not path.is_symlink() and not path.name.startswith("~$") and "-journal" not in path.suffix
    )


def write_stream(path: Path, stream: IO[bytes]) -> None:
    with replacing(path) as scratch, scratch.open("wb") as copy:
        shutil.copyfileobj(stream, copy)
        copy.flush()
        os.fsync(copy.fileno())


def free_name(folder: Path, name: str) -> str:
    taken = (PurePath(each).stem for each in names_in(folder) if PurePath(each).suffix == PurePath(name).suffix)
    return distinct_stems([PurePath(name).stem], taken)[0] + PurePath(name).suffix


class Files:
    """A file arrives in `offered`, and counts once it has moved to `files`."""

    def __init__(self, folder: Path, database: Database) -> None:
        self.folder, self._database = folder, database

    def paths(self) -> dict[str, Path]:
        """By name, in the order in which they came: of a well's undated tests, the last one counts."""
        place = {name: position for position, name in enumerate(self._database.fact("file_order", []))}
        names = sorted(names_in(self.folder / FILES), key=lambda name: place.get(name, -1))
        return {name: self.folder / FILES / name for name in names}

    def offered(self) -> dict[str, Path]:
        return {name: self.folder / OFFERED / name for name in names_in(self.folder / OFFERED)}

    def successors(self) -> dict[str, str]:
        """For each file that one of another name has replaced, that name."""
        return self._database.fact("successors", {})

    def events(self) -> list[sqlite3.Row]:
        with self._database.reading() as connection:
            return connection.execute("SELECT * FROM file_events ORDER BY id").fetchall()

    def offer(self, sent_name: str, stream: IO[bytes]) -> str:
        """Returns the name that it waits under. One that already waited under that name is set aside."""
        name = kept_name(sent_name)
        if name in self.offered():
            self._set_aside(self.offered()[name])
        write_stream(self.folder / OFFERED / name, stream)
        return name

    def identical_to(self, name: str) -> str | None:
        offered = self._waiting(name)
        return next((each for each, path in self.paths().items() if filecmp.cmp(offered, path, shallow=False)), None)

    def namesake_of(self, name: str) -> str | None:
        return next((each for each in self.paths() if each.casefold() == name.casefold()), None)

    def withdraw(self, name: str) -> None:
        """Our copy of a file that adds nothing, or that its sender still has."""
        self._waiting(name).unlink()

    def decline(self, name: str, who: str) -> None:
        with self._changing(name, "declined", who):
            self._set_aside(self._waiting(name))

    def accept(self, name: str, who: str) -> str:
        """Beside the others. Returns the name that it is kept under."""
        offered, order = self._waiting(name), list(self.paths())
        kept = free_name(self.folder / FILES, name) if self.namesake_of(name) else name
        with self._changing(kept, "added", who) as connection:
            keep_fact(connection, "file_order", [*_still_listed(connection, order, kept), kept])
        (self.folder / FILES).mkdir(exist_ok=True)
        offered.rename(self.folder / FILES / kept)
        return kept

    def replace(self, name: str, earlier: str, who: str) -> None:
        """The earlier file's place, and its corrections, pass to the offered one."""
        offered, paths, successors = self._waiting(name), self.paths(), self.successors()
        if earlier not in paths or self.namesake_of(name) not in (None, earlier):
            raise InputError("register.file_gone", file=earlier)
        if name.casefold() == earlier.casefold():
            name = earlier
        else:
            successors = {old: name if new == earlier else new for old, new in successors.items()} | {earlier: name}
        with self._changing(name, "replaced", who) as connection:
            order = [own for each in paths for own in ([each, name] if each == earlier else [each])]
            keep_fact(connection, "file_order", order)
            keep_fact(connection, "successors", successors)
        # Copied first, so that at no moment is neither of the two in `files`.
        with paths[earlier].open("rb") as stream:
            write_stream(self._place_aside(earlier), stream)
        offered.replace(self.folder / FILES / name)
        if name != earlier:
            paths[earlier].unlink()

    def remove(self, name: str, who: str) -> None:
        if not (path := self.paths().get(name)):
            raise InputError("register.file_gone", file=name)
        with self._changing(name, "removed", who):
            self._set_aside(path)

    def _waiting(self, name: str) -> Path:
        if not (path := self.offered().get(name)):
            raise InputError("register.file_gone", file=name)
        return path

    @contextlib.contextmanager
    def _changing(self, name: str, event: str, who: str) -> Iterator[sqlite3.Connection]:
        with self._database.writing() as connection:
            insert(connection, "file_events", file=name, event=event, who=who, at=now())
            yield connection

    def _set_aside(self, path: Path) -> None:
        path.rename(self._place_aside(path.name))

    def _place_aside(self, name: str) -> Path:
        (self.folder / EARLIER).mkdir(exist_ok=True)
        stamp = f"{datetime.datetime.now():%Y%m%d-%H%M%S}"
        paths = (self.folder / EARLIER / f"{stamp}-{number} {name}" for number in itertools.count(1))
        return next(path for path in paths if not path.exists())


def _still_listed(connection: sqlite3.Connection, present: list[str], new: str) -> list[str]:
    """With any that another tab has listed, and not yet moved in."""
    row = connection.execute("SELECT value FROM facts WHERE name = 'file_order'").fetchone()
    listed = json.loads(row["value"]) if row else []
    return [name for name in dict.fromkeys([*(each for each in present if each not in listed), *listed]) if name != new]
