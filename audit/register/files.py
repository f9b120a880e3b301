"""The files of a register, kept as they were sent. One that is replaced or removed moves to `earlier`."""

import contextlib
import os
import shutil
import sqlite3
import time
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath
from typing import IO

from audit.archive.scratch import scratch_folder
from audit.core.files import can_be_replaced, distinct_stems, place_aside, replacing, safe_stem
from audit.core.locks import waiting_for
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


def _is_litter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.endswith("-journal")


def names_in(folder: Path) -> list[str]:
    paths = (path for path in folder.glob("*") if path.is_file() and not path.is_symlink())
    return sorted(path.name for path in paths if not _is_litter(path.name))


def write_stream(path: Path, stream: IO[bytes]) -> None:
    with replacing(path) as scratch, scratch.open("wb") as copy:
        shutil.copyfileobj(stream, copy)
        copy.flush()
        os.fsync(copy.fileno())


def free_name(name: str, taken: Iterable[str]) -> str:
    """
    >>> free_name("a.CSV", ["A.csv", "a (2).xlsx"])
    'a (2).CSV'
    """
    path = PurePath(name)
    stems = (each.stem for each in map(PurePath, taken) if each.suffix.casefold() == path.suffix.casefold())
    return distinct_stems([path.stem], stems)[0] + path.suffix


class Files:
    """A file arrives in a scratch folder, may wait in `offered`, and counts once a rename has put it in `files`."""

    def __init__(self, folder: Path, database: Database) -> None:
        self.folder, self._database = folder, database

    def paths(self) -> dict[str, Path]:
        """By name, in the order in which they came: of a well's undated tests, the last one counts."""
        place = {name: position for position, name in enumerate(self._database.fact("file_order", []))}
        names = set(names_in(self.folder / FILES)) - set(self._left_behind())
        return {
            name: self.folder / FILES / name for name in sorted(names, key=lambda name: (place.get(name, -1), name))
        }

    def offered(self) -> list[Path]:
        """The oldest first. Each lies in a folder of its own, whose name is never used again."""
        return [folder / name for folder in sorted((self.folder / OFFERED).glob("*")) for name in names_in(folder)]

    def successors(self) -> dict[str, str]:
        """For each file that one of another name has replaced, that name."""
        return self._database.fact("successors", {})

    def events(self) -> list[sqlite3.Row]:
        with self._database.reading() as connection:
            return connection.execute("SELECT * FROM file_events ORDER BY id").fetchall()

    @contextlib.contextmanager
    def in_turn(self) -> Iterator[None]:
        """Every change is made within it, so that no other tab or command changes the files meanwhile."""
        with waiting_for(self.folder / ".lock"):
            for name in self._left_behind():
                with contextlib.suppress(OSError):
                    (self.folder / FILES / name).unlink()
            yield

    @contextlib.contextmanager
    def arriving(self, sent_name: str, stream: IO[bytes]) -> Iterator[Path]:
        """Our copy, which is gone afterwards unless it was moved on."""
        if _is_litter(name := kept_name(sent_name)):
            raise InputError("register.not_a_sheet")
        with scratch_folder(self.folder) as scratch:
            write_stream(path := scratch / "arrived" / name, stream)
            yield path

    def namesake_of(self, name: str) -> str | None:
        return next((each for each in self.paths() if each.casefold() == name.casefold()), None)

    def hold(self, path: Path) -> None:
        """Until a clerk decides."""
        (folder := self.folder / OFFERED / str(time.time_ns())).mkdir(parents=True)
        path.rename(folder / path.name)

    def decline(self, path: Path, who: str) -> None:
        self._record(path.name, "declined", who)
        _move(path, place_aside(self.folder / EARLIER, path.name))

    def accept(self, path: Path, who: str) -> str:
        """Beside the others. Returns the name that it is kept under."""
        present = list(self.paths())
        # A replacement that a kill cut short has left its file in place, and must not claim this one.
        successors = {old: new for old, new in self.successors().items() if old not in present}
        name = free_name(path.name, [*present, *successors])  # corrections still call a replaced file by its name
        self._record(name, "added", who, file_order=[*present, name], successors=successors)
        (self.folder / FILES).mkdir(exist_ok=True)
        _move(path, self.folder / FILES / name)
        return name

    def replace(self, path: Path, earlier: str, who: str) -> str:
        """The earlier file's place, and its corrections, pass to this one. Returns the name that it is kept under."""
        paths, successors = self.paths(), self.successors()
        if earlier not in paths:
            raise InputError("register.file_gone", file=earlier)
        # The name may give a township, so the new one is kept wherever it is free.
        name = free_name(path.name, [*paths, *successors])
        if name != path.name and path.suffix.casefold() == paths[earlier].suffix.casefold():
            name = earlier
        if name != earlier:
            successors = {old: name if new == earlier else new for old, new in successors.items()} | {earlier: name}
        if name == earlier and not can_be_replaced(paths[earlier]):
            raise InputError("files.in_use", file=str(paths[earlier]))
        order = [own for each in paths for own in dict.fromkeys([each, name] if each == earlier else [each])]
        with paths[earlier].open("rb") as stream:  # copied, so that at no moment does neither of the two count
            write_stream(place_aside(self.folder / EARLIER, earlier), stream)
        self._record(name, "replaced", who, file_order=order, successors=successors)
        _move(path, self.folder / FILES / name)
        if name != earlier:
            with contextlib.suppress(OSError):  # Excel may hold it. It no longer counts.
                paths[earlier].unlink()
        return name

    def remove(self, name: str, who: str) -> None:
        if not (path := self.paths().get(name)):
            raise InputError("register.file_gone", file=name)
        self._record(name, "removed", who)
        path.rename(place_aside(self.folder / EARLIER, name))

    def _left_behind(self) -> list[str]:
        """Replaced files that could not be taken away."""
        names, successors = set(names_in(self.folder / FILES)), self.successors()
        return [old for old, new in successors.items() if old in names and new in names]

    def _record(self, name: str, event: str, who: str, **facts: object) -> None:
        with self._database.writing() as connection:
            insert(connection, "file_events", file=name, event=event, who=who, at=now())
            for fact, value in facts.items():
                keep_fact(connection, fact, value)


def _move(path: Path, target: Path) -> None:
    """Out of the folder that it had to itself."""
    path.replace(target)
    with contextlib.suppress(OSError):
        path.parent.rmdir()
