"""Write files whole or not at all, under names that every system takes."""

import datetime
import itertools
import os
import re
import unicodedata
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from audit.core.wording import InputError

_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_LONGEST_STEM = 50  # at four bytes a character, still within the 255 that file systems allow


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file that takes the place of `path` once the block has ended well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}.part{path.suffix}")
    try:
        yield scratch
        try:
            os.replace(scratch, path)
        except PermissionError:
            raise InputError("files.in_use", file=str(path)) from None
    finally:
        scratch.unlink(missing_ok=True)


def can_be_replaced(path: Path) -> bool:
    """False for a file that another program holds open, which only Windows minds."""
    try:
        path.open("r+b").close()
        if os.name == "nt":  # a viewer may let others write, and still not let the file go
            with suppress(FileExistsError):
                os.rename(path, path)
    except PermissionError:
        return False
    return True


def write_file(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def safe_stem(name: str) -> str:
    """`name` as a file name that is valid on Windows too.

    >>> safe_stem("../3/12"), safe_stem("CON"), safe_stem("...")
    ('_3_12', '_CON', '_')
    """
    stem = _FORBIDDEN.sub("_", unicodedata.normalize("NFC", name))[:_LONGEST_STEM].strip(". ")
    return f"_{stem}" if not stem or _WINDOWS_DEVICE.match(stem) else stem


def distinct_stems(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """A safe stem for each name, no two alike even where the file system ignores case.

    >>> distinct_stems(["a/1", "A:1", "b"], taken=["B"])
    ['a_1', 'A_1 (2)', 'b (2)']
    """
    used = {stem.casefold() for stem in taken}
    last_number: dict[str, int] = {}
    stems = []
    for base in map(safe_stem, names):
        stem = base
        while stem.casefold() in used:
            last_number[base] = last_number.get(base, 1) + 1
            stem = f"{base} ({last_number[base]})"
        used.add(stem.casefold())
        stems.append(stem)
    return stems


def place_aside(earlier: Path, name: str) -> Path:
    """A free, dated name in the folder `earlier`, for what is replaced and never deleted."""
    earlier.mkdir(exist_ok=True)
    stamp = f"{datetime.datetime.now():%Y%m%d-%H%M%S}"
    paths = (earlier / f"{stamp}-{number} {name}" for number in itertools.count(1))
    return next(path for path in paths if not path.exists())
