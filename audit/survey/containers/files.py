"""Which files a run reads."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath, PurePosixPath
from typing import TypeAlias

from audit.core.tomlfile import read_toml
from audit.core.wording import InputError

Paths: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

# In a folder these are looked at, and photos and letters are not. A file named outright is always looked at.
_SUFFIXES = {
    *(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".et", ".ods"),
    *(".htm", ".html", ".mht", ".mhtml", ".xml", ".sqlite", ".sqlite3", ".db", ".docx", ".zip"),
    *(".doc", ".wps", ".rar", ".7z", ".xlsb"),  # not read, but taken so that they are listed as unread
}
_PAGE_FOLDERS = (".files", "_files")  # a web page keeps its pictures and styles in a folder beside it
_OUR_OUTPUT = ("results.csv", "problems.csv")
_OUR_FILES = {
    *(*_OUR_OUTPUT, "reading.csv", "stations.csv", "options.csv", "totals.csv", "compare.csv", "priority.xlsx"),
    *("coefficients.csv", "bills-used.csv", "corrections.csv", "joins.csv", "plan.csv"),
}
REGISTER = "register.sqlite"
_COUNTED_IN_A_REGISTER = ("files", "tests")  # its other folders hold what was replaced, or still waits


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
    is_register = (folder / REGISTER).is_file()
    for path in sorted(folder.iterdir()):
        if is_register and path.name not in _COUNTED_IN_A_REGISTER:
            continue
        if _is_litter(path.name) or (is_output and _is_ours(path)):
            continue
        if path.is_dir():
            if not path.is_symlink() and not path.name.endswith(_PAGE_FOLDERS):
                yield from _walk(path)
        elif path.suffix.lower() in _SUFFIXES or (path.suffix.lower() == ".toml" and is_a_whole_test(path)):
            yield path


def walk_names(files: list[PurePosixPath]) -> Iterator[PurePosixPath]:
    """Of the files in an archive, those that a walk would take, and TOML files, which their names do not settle."""
    present = set(files)
    outputs = {file.parent for file in files if all(file.parent / name in present for name in _OUR_OUTPUT)}
    for file in files:
        if any(_is_litter(part) for part in file.parts if part != ".."):
            continue
        if any(folder.name.endswith(_PAGE_FOLDERS) or (folder.name and folder in outputs) for folder in file.parents):
            continue
        if file.suffix.lower() in (*_SUFFIXES, ".toml") and not (file.parent in outputs and _is_ours(file)):
            yield file


def _is_litter(name: str) -> bool:
    return name.startswith((".", "~$", "__MACOSX")) or name.lower() == "thumbs.db"


def is_a_whole_test(path: Path) -> bool:
    """A rig with no instruments. Other TOML files are settings, cases, or rigs whose test is an SQLite file."""
    tables = read_toml(path)
    return bool(tables.keys() & {"well", "pumps", "hand", "loggers"}) and not tables.get("instruments")


def _is_ours(path: PurePath) -> bool:
    return path.name in _OUR_FILES or path.stem in ("summary", "screening", "wells", "stations")
