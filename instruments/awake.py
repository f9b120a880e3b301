"""Keep a Windows laptop from going to sleep by itself. Closing the lid may still send it to sleep."""

import contextlib
import ctypes
import sys
from collections.abc import Iterator

_CONTINUOUS, _SYSTEM_REQUIRED, _DISPLAY_REQUIRED = 0x80000000, 0x1, 0x2  # ES_ flags of SetThreadExecutionState


def _ask_windows(flags: int) -> None:
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetThreadExecutionState(ctypes.c_uint(flags))


@contextlib.contextmanager
def staying_awake() -> Iterator[None]:
    """With the screen on: under Modern Standby, its going off is the start of sleep."""
    _ask_windows(_CONTINUOUS | _SYSTEM_REQUIRED | _DISPLAY_REQUIRED)
    try:
        yield
    finally:
        _ask_windows(_CONTINUOUS)
