"""What tells one test from another, and an amended test from its earlier self.

Registers keep these marks, so the way in which they are worked out must not change.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

from audit.core.files import safe_stem
from audit.fieldtest.rig import Rig


def travelling_name(path: Path) -> str:
    """The name of a photograph or a logger's file, as every system takes it.

    >>> travelling_name(Path("photos/10:15 铭牌.JPG")), travelling_name(Path("~$a.db-wal"))
    ('10_15 铭牌.JPG', 'a_db-wal')
    """
    has_suffix = path.suffix[1:].isalnum() and len(path.suffix) <= 10
    stem = path.stem if has_suffix else path.name.replace(".", "_")
    return safe_stem(stem.lstrip("~$. ")) + path.suffix * has_suffix


def mark_of(rig: Rig, *more: object) -> str:
    """Of all that the rig says, wherever its files lie.

    Loggers' files count by their content. Photographs count by name, as a test may arrive without them.
    """
    tables = rig.model_dump(mode="json", exclude_defaults=True, exclude={"history", "photos"})
    for table, logger in zip(tables.get("loggers", ()), rig.loggers, strict=True):
        table |= {"file": _content_mark(logger.file), "baro": logger.baro and _content_mark(logger.baro)}
    photos = [(travelling_name(each.file), each.shows) for each in rig.photos]
    text = json.dumps(_plain([tables, photos, *more]), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def history_of(rig: Rig) -> list[str]:
    """The marks of a hand test's states, the present one last.

    A file that was edited outside the page starts anew: it may well be a copy, filled in for another test.
    """
    mark = mark_of(rig)
    return rig.history if rig.history[-1:] == [mark] else [mark]


def as_amendment(earlier: Rig, amended: Rig) -> Rig:
    """`amended`, with the history that shows it to be the same hand test."""
    if amended.model_copy(update={"history": earlier.history}).tables() == earlier.tables():
        return earlier
    return amended.model_copy(update={"history": [*history_of(earlier), mark_of(amended)]})


def _content_mark(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _plain(value: Any) -> Any:
    """As it comes back from a file, which writes 60.0 as 60 and leaves out what is empty."""
    if isinstance(value, dict):
        plain = {name: _plain(each) for name, each in value.items()}
        return {name: each for name, each in plain.items() if each not in (None, {}, [])}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
