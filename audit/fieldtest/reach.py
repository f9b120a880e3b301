"""Which files a test from elsewhere may name."""

import os
from pathlib import Path

# Lies beside a test that a register keeps. Such a test may name no file outside its own folder.
RECORD = "pumpaudit-test.json"


def is_within(path: Path, folder: Path | None) -> bool:
    """Wherever a link points. With no folder, every path is."""
    if folder is None:
        return True
    # By its name first: on Windows, merely resolving a network path calls that computer.
    named, real = Path(os.path.abspath(path)), folder.resolve()
    if "\0" in str(path) or not (named.is_relative_to(os.path.abspath(folder)) or named.is_relative_to(real)):
        return False
    return Path(os.path.realpath(path)).is_relative_to(real)


def reach_of(test: Path) -> Path | None:
    return test.parent if test.with_name(RECORD).exists() else None
