"""Tell a day's file from other zips, without loading what a field test needs."""

import contextlib
import zipfile
from pathlib import Path

from audit.archive.unpacking import begins_with

DAY_MANIFEST = "pumpaudit-tests.json"  # its first member


def is_day_file(path: Path) -> bool:
    """Also one that is cut short, or that was unpacked and zipped again."""
    if begins_with(path, DAY_MANIFEST):
        return True
    with (
        contextlib.suppress(zipfile.BadZipFile, OSError, ValueError, NotImplementedError),
        zipfile.ZipFile(path) as archive,
    ):
        return DAY_MANIFEST in archive.namelist()
    return False
