"""An output folder that is written again and again. A list of our files tells them from the user's."""

import contextlib
import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Self

from audit.core.files import can_be_replaced, distinct_stems, replacing, write_file
from audit.core.wording import InputError, Message

MANIFEST = ".pumpaudit-files.json"
FORMAT_VERSION = 1


class OutputFolder:
    """On leaving it well, our files of an earlier run that were not written again are removed.

    A file that is not ours, or that was edited, is never lost: if it is in the way it is renamed.
    """

    def __init__(self, path: Path, kind: str = "survey") -> None:
        self.path, self.kind = path, kind
        self.notices: list[Message] = []
        self.written: dict[str, str] = {}
        self._listed = self._read_manifest()
        self._earlier = self._listed.get(kind, {})

    def __enter__(self) -> Self:
        self.path.mkdir(parents=True, exist_ok=True)
        self.require_closed(self._earlier)
        return self

    def __exit__(self, failure: type[BaseException] | None, *_details: object) -> None:
        stale = {name: digest for name, digest in self._earlier.items() if name not in self.written}
        try:
            for name in [] if failure else list(stale):
                self._remove(name)
                del stale[name]
        finally:
            listed = {"format_version": FORMAT_VERSION, "files": self._listed | {self.kind: stale | self.written}}
            write_file(self.path / MANIFEST, json.dumps(listed, ensure_ascii=False).encode())

    def require_closed(self, names: Iterable[str]) -> None:
        """Before any work, so that a run does not stop with half of its files new."""
        for path in (self.path / name for name in names if (self.path / name).is_file()):
            if not can_be_replaced(path):
                raise InputError("files.in_use", file=str(path))
            # Only Windows itself refuses a file that is open. Elsewhere the office programs leave a mark.
            for lock in (f"~${path.name}", f".~lock.{path.name}#"):
                if os.name != "nt" and path.with_name(lock).exists():
                    raise InputError("survey.locked", file=str(path), lock=lock)

    def foreign_stems(self, subfolder: str) -> list[str]:
        paths = (self.path / subfolder).glob("*")
        return [path.stem for path in paths if f"{subfolder}/{path.name}" not in self._earlier]

    @contextlib.contextmanager
    def file(self, name: str) -> Iterator[Path]:
        """A scratch path, which becomes the file `name`."""
        target = self.path / name
        with replacing(target) as scratch:
            yield scratch
            self.written[name] = _digest(scratch)
            if target.is_file() and _digest(target) not in (self._earlier.get(name), self.written[name]):
                stem = distinct_stems([f"{target.stem} (kept)"], (each.stem for each in target.parent.iterdir()))[0]
                kept = target.rename(target.with_stem(stem))
                self.notices.append(Message("survey.kept", file=name, kept=kept.name))

    def write(self, name: str, content: bytes) -> None:
        with self.file(name) as scratch:
            scratch.write_bytes(content)

    def _remove(self, name: str) -> None:
        path = self.path / name
        is_ours = (
            path.is_file() and _digest(path) == self._earlier[name] and self.path.resolve() in path.resolve().parents
        )
        try:
            if is_ours:
                path.unlink()
        except PermissionError:
            raise InputError("files.in_use", file=str(path)) from None

    def _read_manifest(self) -> dict[str, dict[str, str]]:
        try:
            listed = json.loads((self.path / MANIFEST).read_bytes())
            return {kind: dict(files) for kind, files in listed["files"].items()}
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return {}


def _digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
