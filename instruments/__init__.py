"""Bytes on a wire, or a logger's file, to a frame of readings.

The names in `__all__` are the public interface. They load on first use, so that the command starts quickly.
"""

import importlib
from typing import Any

from instruments.errors import InstrumentError

__all__ = ["InstrumentError", "load_test", "read_logger", "read_meter", "record"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'instruments' has no attribute {name!r}")
    return getattr(importlib.import_module("instruments.frames"), name)
