"""What has been typed into the set-up of a test, kept as it is typed, so that leaving or a crash loses nothing."""

import contextlib
import hashlib
import json
from collections.abc import Mapping
from typing import Any

from audit.core.files import write_file
from audit.web.workspace import Workspace

_VERSION = 1
_STARTS_FROM = ("test", "rig", "simulated")


class Draft:
    """There is one for each thing that a set-up can start from."""

    def __init__(self, workspace: Workspace, asked: Mapping[str, str]) -> None:
        origin = json.dumps([asked.get(name) for name in _STARTS_FROM])
        self._path = workspace.path("drafts", hashlib.sha256(origin.encode()).hexdigest()[:16] + ".json")

    def load(self) -> dict[str, Any] | None:
        with contextlib.suppress(OSError, ValueError, KeyError):
            stored = json.loads(self._path.read_bytes())
            return stored["rig"] if stored["format_version"] == _VERSION else None
        return None

    def save(self, tables: Mapping[str, Any]) -> None:
        write_file(self._path, json.dumps({"format_version": _VERSION, "rig": tables}, default=str).encode())

    def drop(self) -> None:
        self._path.unlink(missing_ok=True)
