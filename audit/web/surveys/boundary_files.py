"""A survey's boundary files. They are kept as sent, and one that is removed or replaced is set aside."""

import functools
import json
from pathlib import Path

from werkzeug.datastructures import FileStorage

from audit.core.files import safe_stem, write_file
from audit.core.wording import InputError
from audit.report.maps.boundaries import MOST_MIB, read_boundaries
from audit.web.workspace import Workspace

MOST_FILES = 30
_SUFFIX = ".geojson"


class BoundaryFiles:
    def __init__(self, workspace: Workspace, survey_folder: Path) -> None:
        self._workspace = workspace
        self._folder = workspace.path(*survey_folder.relative_to(workspace.root).parts, "boundaries")

    def paths(self) -> dict[str, Path]:
        found = sorted(self._folder.glob(f"[!.]*{_SUFFIX}"))
        return {path.stem: path for path in found if path.is_file() and not path.is_symlink()}

    def shapes_json(self, name: str) -> str:
        path = self._existing(name)
        return _shapes_json(path, (path.stat().st_mtime_ns, path.stat().st_size))

    def add(self, upload: FileStorage) -> None:
        """A file of the same name takes the place of the earlier one."""
        sent = Path((upload.filename or "").replace("\\", "/"))
        content, name = upload.stream.read(MOST_MIB * 2**20 + 1), safe_stem(sent.stem)
        read_boundaries(content, sent.name)
        paths = {each.casefold(): path for each, path in self.paths().items()}  # as Windows compares them
        if earlier := paths.get(name.casefold()):
            self._workspace.set_aside(earlier)
        elif len(paths) >= MOST_FILES:
            raise InputError("map.too_many_files", file=sent.name, limit=MOST_FILES)
        write_file(self._folder / f"{name}{_SUFFIX}", content)

    def remove(self, name: str) -> None:
        self._workspace.set_aside(self._existing(name))

    def _existing(self, name: str) -> Path:
        if not (path := self.paths().get(name)):
            raise InputError("web.not_found")
        return path


@functools.lru_cache(MOST_FILES)
def _shapes_json(path: Path, _stamp: tuple[int, int]) -> str:
    """Kept, since a large file takes seconds to read, and the map asks for it at every visit."""
    with path.open("rb") as stream:
        shapes = read_boundaries(stream.read(MOST_MIB * 2**20 + 1), path.stem)
    return json.dumps({"shapes": shapes}, separators=(",", ":"))
