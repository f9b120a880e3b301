"""Loggers' files as readings. A plain table may come in any container that a survey may."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from audit.core.wording import Message
from audit.survey.containers.grid import NUMBER
from audit.survey.containers.opening import read_grids
from instruments.loggers.reader import read_log
from instruments.loggers.table import Sheet
from instruments.rig import Logger


def read_logger(logger: Logger) -> tuple[pd.DataFrame, list[Message]]:
    """With a column `pump`; and notes on what was assumed."""
    frame, notes = read_log(logger, _sheets)
    return frame, [Message(f"instruments.{note.code}", **note.values) for note in notes]


def _sheets(path: Path) -> Iterator[Sheet]:
    for grid in read_grids(path):
        has_stored_numbers = any((column.kinds == NUMBER).any() for column in grid.columns)
        yield Sheet([column.text.to_pylist() for column in grid.columns], grid.separator, not has_stored_numbers)
