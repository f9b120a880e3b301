"""The log of the program's own faults, kept for whoever maintains it."""

import contextlib
import datetime
import tempfile
import textwrap
import threading
import traceback
from pathlib import Path

from audit.core.wording import Message

LOG_NAME = "pumpaudit-errors.log"
_LARGEST_LOG = 1_000_000  # bytes; one earlier log is kept
_PLACES_IN_A_HEADLINE = 4
_PRODUCT = Path(__file__).parents[2]

_workspace: Path | None = None
_writing = threading.Lock()


def default_workspace() -> Path:
    return Path.home() / "pumpaudit-workspace"


def log_in(workspace: Path) -> None:
    """From now on, this process keeps its log there."""
    global _workspace
    _workspace = workspace


def log_fault(error: BaseException) -> Message:
    """Record it, and say so in plain words. This fails on no disk, however full or forbidden."""
    # Only the headline starts at the margin, whatever the exception's own text holds.
    details = textwrap.indent("".join(traceback.format_exception(error)), "  ", lambda _: True)
    for path in _logs(_workspace or default_workspace()):
        with contextlib.suppress(OSError), _writing:
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.is_file() and path.stat().st_size > _LARGEST_LOG:
                path.replace(path.with_suffix(".old.log"))
            with path.open("a", encoding="utf-8", errors="replace") as log:
                log.write(f"{_headline(error)}\n{details}")
            return Message("doctor.fault", reason=type(error).__name__, log=str(path))
    return Message("doctor.fault_not_logged", headline=_headline(error))


def recent_faults(workspace: Path, count: int = 10) -> list[str]:
    """When, what kind and where in the source, the latest last. Not an exception's text, which may quote a survey."""
    headlines = []
    for path in _logs(workspace):
        with contextlib.suppress(OSError):
            lines = path.read_text(encoding="utf-8", errors="replace").split("\n")
            headlines += [line for line in lines if line[:4].isdecimal()]
    return sorted(headlines)[-count:]


def _logs(workspace: Path) -> list[Path]:
    logs = [workspace / LOG_NAME]
    with contextlib.suppress(OSError):
        logs.append(Path(tempfile.gettempdir(), LOG_NAME))
    return list(dict.fromkeys(logs))


def _headline(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    ours = [each for each in frames if Path(each.filename).is_relative_to(_PRODUCT / "audit")]
    chosen = [*(each for each in ours[-_PLACES_IN_A_HEADLINE:] if each is not frames[-1]), *frames[-1:]]
    places = " > ".join(f"{'/'.join(Path(each.filename).parts[-2:])}:{each.lineno}" for each in chosen)
    return f"{datetime.datetime.now():%Y-%m-%d %H:%M:%S} {type(error).__name__} {places}"
