"""Which names may go into an archive, and come out of one."""

import re

SCRATCH_PREFIX = ".pumpaudit-part-"
READINGS = ".readings"  # what a register has read of its files, and can read again
DATABASE_SIDECARS = ("-journal", "-wal", "-shm")

_NOT_PORTABLE = re.compile(
    r'[<>:"\\|?*\x00-\x1f\ud800-\udfff]|[. ]\Z|\A\Z|\A(con|prn|aux|nul|com[1-9¹²³]|lpt[1-9¹²³]) *(\.|\Z)', re.IGNORECASE
)
_UNFINISHED = re.compile(r"\.[0-9a-f]{12}\.part")  # of `audit.core.files.replacing`


def is_portable(name: str) -> bool:
    """Every system takes it as the name of one ordinary file or folder.

    >>> [is_portable(name) for name in ("东关镇 (2).xlsx", "..", "C:", "a\\\\b", "NUL.txt", "")]
    [True, False, False, False, False, False]
    """
    return not _NOT_PORTABLE.search(name)


def is_transient(name: str, is_folder: bool) -> bool:
    """It means something only to a running program. A stray journal would even be played into a database."""
    name = name.lower()
    if is_folder:  # a survey is named after a file, and may have any name
        return name.startswith(SCRATCH_PREFIX) or name == READINGS
    is_sidecar = "." in name and name.endswith(DATABASE_SIDECARS)
    return is_sidecar or name == ".serving" or name.startswith(("~$", ".~lock.")) or bool(_UNFINISHED.match(name))
