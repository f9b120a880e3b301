"""Which files a run reads."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeAlias

from audit.core.tomlfile import read_toml
from audit.core.wording import InputError

Paths: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

# In a folder these are looked at, and photos and letters are not. A file named outright is always looked at.
_SUFFIXES = {
    *(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".et", ".ods"),
    *(".htm", ".html", ".mht", ".mhtml", ".xml", ".sqlite", ".sqlite3", ".db"),
}
_OUR_OUTPUT = ("results.csv", "problems.csv")
_OUR_FILES = {*_OUR_OUTPUT, "reading.csv", "stations.csv", "options.csv", "totals.csv", "compare.csv", "priority.xlsx"}


def list_files(paths: Paths) -> list[Path]:
    """The files named, and those in the folders named, each once. Lock files and our own output are left out."""
    found: dict[Path, Path] = {}
    for path in map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths):
        files = list(_walk(path, named=True)) if path.is_dir() else [path]
        if not files:
            raise InputError("reading.empty_folder", file=str(path))
        for file in files:
            found.setdefault(file.resolve(), file)
    return list(found.values())


def _walk(folder: Path, named: bool = False) -> Iterator[Path]:
    is_output = all((folder / name).is_file() for name in _OUR_OUTPUT)
    if is_output and not named:
        return
    for path in sorted(folder.iterdir()):
        if path.name.startswith((".", "~$", "__MACOSX")) or (is_output and _is_ours(path)):
            continue
        if path.is_dir():
            # A web page keeps its pictures and styles in a folder beside it.
            if not path.is_symlink() and not path.name.endswith((".files", "_files")):
                yield from _walk(path)
        elif path.suffix.lower() in _SUFFIXES or _is_a_whole_test(path):
            yield path


def _is_a_whole_test(path: Path) -> bool:
    """A rig with no instruments. Other TOML files are settings, cases, or rigs whose test is an SQLite file."""
    tables = read_toml(path) if path.suffix.lower() == ".toml" else {}
    return bool(tables.keys() & {"well", "pumps", "hand", "loggers"}) and not tables.get("instruments")


def _is_ours(path: Path) -> bool:
    return path.name in _OUR_FILES or path.stem in ("summary", "screening", "wells", "stations")
