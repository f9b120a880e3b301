"""Check one of our zip files, and unpack it into an empty folder."""

import contextlib
import json
import os
import stat
import time
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, NamedTuple

from audit.archive import names
from audit.archive.scratch import durable_file
from audit.core.progress import Progress, silent
from audit.core.wording import InputError, Message

_NAME_OFFSET = 30  # of the first member's name, in any zip
_MOST_MANIFEST_BYTES = 2**16
_BLOCK_BYTES = 2**20
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # the others inflate without a bound on memory


class Kind(NamedTuple):
    manifest: str  # the name of the first member, which is JSON with `format_version`
    format_version: int
    prefix: str  # the one folder that holds all other members
    require_within_limits: Callable[[int, int, object], None]  # entries, bytes unpacked, the file's name
    damaged_key: str  # of the wording, as is the next
    foreign_entry_key: str


def begins_with(path: Path, manifest: str) -> bool:
    """Also of a zip that is cut short."""
    with contextlib.suppress(OSError), path.open("rb") as stream:
        head = stream.read(_NAME_OFFSET + len(manifest))
        return head.startswith(b"PK") and head[_NAME_OFFSET:] == manifest.encode()
    return False


class Archive:
    """One whose version, names and sizes have been checked. Its content is checked as it is unpacked."""

    def __init__(self, stream: IO[bytes], name: str, kind: Kind) -> None:
        self.name, self._kind = name, kind
        with self._reading():
            self._archive = zipfile.ZipFile(stream)
            with self._open(self._archive.getinfo(kind.manifest)) as manifest:
                self.manifest = json.loads(manifest.read(_MOST_MANIFEST_BYTES))
            version = self.manifest["format_version"]
        if version != kind.format_version:
            raise InputError("files.newer_format", file=name, version=version)
        self.entries = [each for each in self._archive.infolist() if each.filename != kind.manifest]
        self.size_bytes = sum(each.file_size for each in self.entries)  # zipfile reads no more than is declared
        kind.require_within_limits(len(self.entries), self.size_bytes, name)
        for entry in self.entries:
            parts = _parts(entry)
            is_ordinary = all(
                names.is_portable(part) and not names.is_transient(part, depth < len(parts) or entry.is_dir())
                for depth, part in enumerate(parts, 1)
            )
            is_link = stat.S_ISLNK(entry.external_attr >> 16)
            if not entry.filename.startswith(kind.prefix) or not is_ordinary or is_link:
                raise InputError(self._kind.foreign_entry_key, file=name, entry=entry.filename[:200])

    def unpack(self, folder: Path, progress: Progress = silent) -> None:
        folder.mkdir()
        for done, entry in enumerate(self.entries):
            progress(Message("backup.unpacking"), done, len(self.entries))
            path = folder.joinpath(*_parts(entry)[1:])
            try:
                (path if entry.is_dir() else path.parent).mkdir(parents=True, exist_ok=True)
                if not entry.is_dir():
                    with durable_file(path) as stream:
                        stream.writelines(self._blocks(entry))
            except (FileExistsError, NotADirectoryError):  # two entries under one name
                raise InputError(self._kind.foreign_entry_key, file=self.name, entry=entry.filename[:200]) from None
        for entry in self.entries:  # the page lists the newest first
            with contextlib.suppress(OSError, OverflowError, ValueError):
                changed = time.mktime((*entry.date_time, 0, 0, -1))
                os.utime(folder.joinpath(*_parts(entry)[1:]), (changed, changed))

    def _open(self, entry: zipfile.ZipInfo) -> IO[bytes]:
        if entry.compress_type not in _METHODS:
            raise InputError(self._kind.damaged_key, file=self.name)
        return self._archive.open(entry)

    def _blocks(self, entry: zipfile.ZipInfo) -> Iterator[bytes]:
        with self._reading(), self._open(entry) as source:
            while block := source.read(_BLOCK_BYTES):
                yield block

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError, KeyError, TypeError):
            raise InputError(self._kind.damaged_key, file=self.name) from None


def _parts(entry: zipfile.ZipInfo) -> list[str]:
    return entry.filename.removesuffix("/").split("/")
