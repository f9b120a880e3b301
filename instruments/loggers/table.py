"""A plain table with a column of times, such as a control system exports."""

import numpy as np
import pandas as pd

from instruments.errors import InstrumentError
from instruments.loggers.formats import LoggerFile
from instruments.notation.units import bracketed_unit, key
from instruments.rig import Logger
from instruments.tables.columns import read_dates, read_plain_table
from instruments.tables.grid import Grid
from instruments.tables.opening import read_grids

_SEARCHED_ROWS = 60


def read_table(logger: Logger) -> LoggerFile:
    wanted = [*logger.columns, *filter(None, [logger.time])]
    lacking = wanted
    for grid in read_grids(logger.file):
        for row in range(min(len(grid.row_numbers), _SEARCHED_ROWS)):
            texts = grid.row(row)
            places = {key(text): at for at, text in enumerate(texts)} | {text: at for at, text in enumerate(texts)}
            found = {name: at for name in wanted if (at := places.get(name, places.get(key(name)))) is not None}
            lacking = min(lacking, [name for name in wanted if name not in found], key=len)
            if not lacking:
                return _columns_under(grid, row, found, logger)
    raise InstrumentError("no_such_heading", file=str(logger.file), heading=lacking[0])


def _columns_under(grid: Grid, row: int, places: dict[str, int], logger: Logger) -> LoggerFile:
    body, clock = grid.part(row + 1), places.get(logger.time or "", 0)
    dates = read_dates(body.columns[clock], logger.date_order)
    is_timed = ~np.isnat(dates.values)
    if not is_timed.any() or "which_date_order" in dates.problems:
        raise InstrumentError("no_times", place=grid.place, cell=grid.cell_name(row, clock))
    parsed = read_plain_table(body, {places[name]: (each.quantity, "") for name, each in logger.columns.items()})
    channels = {}
    for heading in logger.columns:
        at = places[heading]
        unit_below = "" if is_timed[0] else body.columns[at].text[0].as_py()
        channels[heading] = unit_below or bracketed_unit(grid.row(row)[at]), parsed[at].values[is_timed]
    return LoggerFile(pd.DatetimeIndex(dates.values[is_timed]), channels, "table")
