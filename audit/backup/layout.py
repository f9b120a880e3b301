"""What a backup is: a zip that begins with a manifest, and has the workspace under `workspace/`."""

from pathlib import Path

from audit.archive.unpacking import Kind, begins_with
from audit.core.wording import InputError

FORMAT_VERSION = 1
MANIFEST = "pumpaudit-backup.json"
PREFIX = "workspace/"
MOST_ENTRIES, MOST_GIB = 200_000, 20


def is_backup(path: Path) -> bool:
    return begins_with(path, MANIFEST)


def require_within_limits(entries: int, size_bytes: int, name: object) -> None:
    """Both ways, so that no backup is made that could not be restored."""
    if entries > MOST_ENTRIES or size_bytes > MOST_GIB * 2**30:
        raise InputError("backup.too_large", name=name, entries=MOST_ENTRIES, gib=MOST_GIB)


BACKUP = Kind(MANIFEST, FORMAT_VERSION, PREFIX, require_within_limits, "backup.not_a_backup", "backup.foreign_entry")
