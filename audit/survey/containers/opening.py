"""A file as grids."""

from pathlib import Path

from audit.core.failures import as_input_errors
from instruments.tables import opening
from instruments.tables.grid import Grid


def read_grids(path: Path, encoding: str | None = None) -> list[Grid]:
    with as_input_errors():
        return opening.read_grids(path, encoding)
