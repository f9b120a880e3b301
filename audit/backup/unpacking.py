"""Check a backup, and unpack it into an empty folder."""

import contextlib
import json
import os
import stat
import time
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from audit.backup import layout
from audit.backup.scratch import durable_file
from audit.core.progress import Progress
from audit.core.wording import InputError, Message

_MOST_MANIFEST_BYTES = 2**16
_BLOCK_BYTES = 2**20
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # the others inflate without a bound on memory


class Backup:
    """One whose version, names and sizes have been checked. Its content is checked as it is unpacked."""

    def __init__(self, stream: IO[bytes], name: str) -> None:
        self.name = name
        with self._reading():
            self._archive = zipfile.ZipFile(stream)
            if layout.MANIFEST not in self._archive.namelist():
                raise InputError("backup.not_a_backup", file=name)
            with self._open(self._archive.getinfo(layout.MANIFEST)) as manifest:
                version = json.loads(manifest.read(_MOST_MANIFEST_BYTES))["format_version"]
        if version != layout.FORMAT_VERSION:
            raise InputError("files.newer_format", file=name, version=version)
        self.entries = [each for each in self._archive.infolist() if each.filename != layout.MANIFEST]
        self.size_bytes = sum(each.file_size for each in self.entries)  # zipfile reads no more than is declared
        layout.require_within_limits(len(self.entries), self.size_bytes, name)
        for entry in self.entries:
            parts = _parts(entry)
            is_ordinary = all(
                layout.is_portable(part) and not layout.is_transient(part, depth < len(parts) or entry.is_dir())
                for depth, part in enumerate(parts, 1)
            )
            is_link = stat.S_ISLNK(entry.external_attr >> 16)
            if not entry.filename.startswith(layout.PREFIX) or not is_ordinary or is_link:
                raise InputError("backup.foreign_entry", file=name, entry=entry.filename[:200])

    def unpack(self, folder: Path, progress: Progress) -> None:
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
                raise InputError("backup.foreign_entry", file=self.name, entry=entry.filename[:200]) from None
        for entry in self.entries:  # the page lists the newest first
            with contextlib.suppress(OSError, OverflowError, ValueError):
                changed = time.mktime((*entry.date_time, 0, 0, -1))
                os.utime(folder.joinpath(*_parts(entry)[1:]), (changed, changed))

    def _open(self, entry: zipfile.ZipInfo) -> IO[bytes]:
        if entry.compress_type not in _METHODS:
            raise InputError("backup.not_a_backup", file=self.name)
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
            raise InputError("backup.not_a_backup", file=self.name) from None


def _parts(entry: zipfile.ZipInfo) -> list[str]:
    return entry.filename.removesuffix("/").split("/")
