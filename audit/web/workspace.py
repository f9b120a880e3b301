"""The folder that keeps the page's work, as ordinary files that the commands also read."""

import threading
from pathlib import Path
from typing import Any

from audit.core.files import distinct_stems, place_aside, safe_stem, write_file
from audit.core.tomlfile import toml_text
from audit.core.wording import InputError
from audit.settings import Settings, load_settings


class Workspace:
    def __init__(self, root: Path) -> None:
        root.mkdir(parents=True, exist_ok=True)
        self.root = root.resolve()
        self._naming = threading.Lock()

    def path(self, *names: str) -> Path:
        """Inside the workspace, whatever the names hold and wherever a link points."""
        path = self.root.joinpath(*names)
        if (
            any(name.startswith(".") or set(name) & set("/\\:\0") for name in names)
            or self.root not in path.resolve().parents
        ):
            raise InputError("web.outside")
        return path

    def existing(self, *names: str) -> Path:
        if not (path := self.path(*names)).exists():
            raise InputError("web.not_found")
        return path

    def names(self, *folder: str) -> list[str]:
        """The newest first."""
        paths = [
            path
            for path in self.path(*folder).glob("[!.]*")
            if not path.name.endswith("-journal") and not path.is_symlink()
        ]
        return [path.name for path in sorted(paths, key=lambda path: -path.stat().st_mtime)]

    def new_path(self, folder: Path, name: str, suffix: str | None = None) -> Path:
        """A file, or without a suffix a folder, under a name that was free. It is made at once, to hold the name."""
        with self._naming:
            folder.mkdir(parents=True, exist_ok=True)
            taken = [each for path in folder.iterdir() for each in (path.name, path.stem)]
            path = folder / (distinct_stems([name], taken)[0] + (suffix or ""))
            path.mkdir() if suffix is None else path.touch(exist_ok=False)
            return path

    def set_aside(self, path: Path) -> None:
        """Nothing is deleted: it goes to the folder `earlier`."""
        path.rename(place_aside(self.path("earlier"), path.name))

    def save(self, path: Path, text: str) -> None:
        if path.exists() and path.read_bytes() != text.encode():
            self.set_aside(path)
        write_file(path, text.encode())

    def save_tables(self, folder: str, name: str, tables: dict[str, Any]) -> Path:
        path = self.path(folder, f"{safe_stem(name)}.toml")
        self.save(path, toml_text(tables))
        return path

    @property
    def settings_file(self) -> Path:
        return self.root / "settings.toml"

    def settings(self) -> Settings:
        return load_settings(self.settings_file if self.settings_file.exists() else None)
