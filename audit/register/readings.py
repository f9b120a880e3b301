"""What was read from each file, kept so that reopening a register reads none again.

A reading is a zip of JSON and Arrow tables, and holds nothing that could be run. Any that is missing, damaged or out of
date is simply made again.
"""

import contextlib
import dataclasses
import hashlib
import io
import json
import zipfile
from collections.abc import Callable, Collection
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

import instruments
from audit.archive.names import READINGS
from audit.core.files import replacing
from audit.core.resources import TEMPLATES
from audit.core.table import Bills, Flag, HeadingReading, SheetReading, Survey
from audit.core.wording import InputError, Message
from audit.settings import Settings

_CLASSES = {each.__name__: each for each in (Survey, Bills, Flag, SheetReading, HeadingReading)}
_INDEX = "parts.json"
_READ_WITHOUT = {"prices", "retrofit", "priors", "organisation"}  # of the settings


class LaterAnalysis:
    """Stands for a field test's analysis, which only its report needs, and is worked out when that asks."""

    def __init__(self, read: Callable[[], list[Survey]], position: int) -> None:
        self._read, self._position = read, position

    def __getattr__(self, name: str) -> Any:
        return getattr(self._read()[self._position].sheets[0].field_test, name)


def reading_key(name: str, path: Path, settings: Settings) -> str:
    stat = path.stat()
    known = (name, stat.st_size, stat.st_mtime_ns, settings.model_dump_json(exclude=_READ_WITHOUT), _program())
    return hashlib.sha256(repr(known).encode()).hexdigest()[:32]


@cache
def _program() -> str:
    """A later release may read the same file better."""
    digest = hashlib.sha256()
    for folder in (Path(__file__).parents[1], Path(instruments.__file__).parent, TEMPLATES):
        for path in sorted(path for kind in ("py", "toml") for path in folder.rglob(f"*.{kind}")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def remembered(folder: Path, key: str, read: Callable[[], list[Survey]]) -> list[Survey]:
    path = folder / READINGS / key
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError, zipfile.BadZipFile, pa.ArrowException):
        return _load(path, cache(read))
    parts = read()
    # A file that could not be opened may only be held by another program for now.
    if not any(part.sheets[0].is_lost and not part.sheets[0].headings for part in parts):
        with contextlib.suppress(OSError, InputError, TypeError, pa.ArrowException):
            _save(path, parts)
    return parts


def forget_all_but(folder: Path, keys: Collection[str]) -> None:
    for path in (folder / READINGS).glob("[!.]*"):
        if path.name not in keys:
            with contextlib.suppress(OSError):
                path.unlink()


def _save(path: Path, parts: list[Survey]) -> None:
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        archive.writestr(_INDEX, json.dumps(_encoded(parts, archive)))


def _load(path: Path, read: Callable[[], list[Survey]]) -> list[Survey]:
    with zipfile.ZipFile(path) as archive:
        parts = _decoded(json.loads(archive.read(_INDEX)), archive)
    for position, part in enumerate(parts):
        if part.sheets[0].field_test:
            part.sheets[0] = dataclasses.replace(part.sheets[0], field_test=LaterAnalysis(read, position))
    return parts


def _encoded(value: Any, archive: zipfile.ZipFile) -> Any:
    """Anything but a plain value becomes a list that begins with its kind."""

    def each_of(values: Any) -> list[Any]:
        return [_encoded(each, archive) for each in values]

    if isinstance(value, np.generic):
        return _encoded(value.item(), archive)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple):
        return ["list" if isinstance(value, list) else "tuple", each_of(value)]
    if isinstance(value, dict):
        return ["dict", each_of(value), each_of(value.values())]
    if isinstance(value, Message):
        return ["Message", value.key, _encoded(value.values, archive)]
    if isinstance(value, np.ndarray):
        return ["array", value.dtype.str, each_of(value.tolist())]
    if isinstance(value, pd.DataFrame):
        table, content, name = pa.Table.from_pandas(value), io.BytesIO(), f"{len(archive.namelist())}.arrow"
        with pa.ipc.new_stream(content, table.schema) as writer:
            writer.write_table(table)
        archive.writestr(name, content.getvalue())
        return ["frame", name]
    if type(value).__name__ not in _CLASSES:
        raise TypeError(type(value))
    fields = vars(value) | ({"field_test": bool(value.field_test) or None} if isinstance(value, SheetReading) else {})
    return [type(value).__name__, _encoded(fields, archive)]


def _decoded(value: Any, archive: zipfile.ZipFile) -> Any:
    def each_of(values: list[Any]) -> list[Any]:
        return [_decoded(each, archive) for each in values]

    match value:
        case ["list", values]:
            return each_of(values)
        case ["tuple", values]:
            return tuple(each_of(values))
        case ["dict", names, values]:
            return dict(zip(each_of(names), each_of(values), strict=True))
        case ["Message", key, values]:
            return Message(key, **_decoded(values, archive))
        case ["array", kind, values]:
            return np.array(each_of(values), kind)
        case ["frame", name]:
            return pa.ipc.open_stream(archive.read(name)).read_all().to_pandas()
        case [kind, fields]:
            return _CLASSES[kind](**_decoded(fields, archive))
    return value
