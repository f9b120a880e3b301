"""Loggers' files and wide exports, as readings."""

from pathlib import Path

import numpy as np
import pandas as pd

from audit.core.wording import InputError, Message
from audit.fieldtest.rig import Logger
from audit.survey.containers.grid import Grid
from audit.survey.containers.opening import read_grids
from audit.survey.meaning import cells, units
from audit.survey.meaning.headings import bracketed_unit, key
from instruments.loggers import pressure
from instruments.loggers.formats import LoggerFile, read_logger_file

_SEARCHED_ROWS = 60


def read_logger(logger: Logger) -> tuple[pd.DataFrame, list[Message]]:
    """With a column `pump`; and notes on what was assumed."""
    log, name = read_logger_file(logger.file, logger.date_order), logger.file.name
    if logger.columns:
        frame, notes = _mapped(logger, log), []
    elif log:
        water, air = pressure.pressure_of(log, name, logger.channel), None
        if logger.baro:
            air = pressure.pressure_of(_known_format(logger.baro, logger), logger.baro.name, of_air=True)
        frame = pressure.level_readings(water, air, name, str(logger.baro)).assign(pump=logger.pump)
        notes = [Message("field.logger_channel", file=name, channel=water.channel)]
        notes += [Message("field.old_solinst", offset=each.offset_m) for each in (water, air) if each and each.offset_m]
        notes += [] if water.is_absolute else [Message("field.compensated", file=name)]
    else:
        raise InputError("field.unknown_logger", file=str(logger.file))
    if logger.clock_offset_s:
        notes.append(Message("field.clock_offset", file=name, offset=logger.clock_offset_s))
    return frame.assign(
        time=frame["time"].astype("datetime64[ms]") + pd.Timedelta(seconds=logger.clock_offset_s)
    ), notes


def _known_format(path: Path, logger: Logger) -> LoggerFile:
    if log := read_logger_file(path, logger.date_order):
        return log
    raise InputError("field.unknown_logger", file=str(path))


def _mapped(logger: Logger, log: LoggerFile | None) -> pd.DataFrame:
    if log:
        if missing := set(logger.columns) - set(log.channels):
            raise InputError("field.no_such_heading", file=str(logger.file), heading=min(missing))
        times, found = log.times, log.channels
    else:
        times, found = _wide_table(logger)
    frames = []
    for heading, column in logger.columns.items():
        unit, values = found[heading]
        unit = column.unit or unit
        # A level may be logged as a pressure.
        as_head = pressure.kpa_per(unit) if column.quantity.endswith("_m") else None
        scale = units.factor(unit, column.quantity) or (as_head and as_head / pressure.KPA_PER_M) if unit else 1
        scale = scale or (column.quantity.endswith("_kpa") and pressure.kpa_per(unit))
        if not scale and units.kind_of(column.quantity) not in ("count", "fraction"):
            raise InputError(
                "field.wrong_unit", file=str(logger.file), heading=heading, unit=unit, quantity=column.quantity
            )
        frame = pressure.readings(
            times,
            f"{logger.file.name}: {heading}",
            column.quantity,
            values * (scale or 1) * column.scale + column.offset,
        )
        frames.append(frame.assign(pump=column.pump or logger.pump))
    return pd.concat(frames, ignore_index=True)


def _wide_table(logger: Logger) -> tuple[pd.DatetimeIndex, dict[str, tuple[str, np.ndarray]]]:
    wanted = [*logger.columns, *filter(None, [logger.time])]
    lacking = wanted
    for grid in read_grids(logger.file):
        for row in range(min(len(grid.row_numbers), _SEARCHED_ROWS)):
            texts = grid.row(row)
            places = {key(text): at for at, text in enumerate(texts)} | {text: at for at, text in enumerate(texts)}
            found = {name: places.get(name, places.get(key(name))) for name in wanted}
            lacking = min(lacking, [name for name, at in found.items() if at is None], key=len)
            if not lacking:
                return _columns_under(grid, row, {name: at or 0 for name, at in found.items()}, logger)
    raise InputError("field.no_such_heading", file=str(logger.file), heading=lacking[0])


def _columns_under(
    grid: Grid, row: int, places: dict[str, int], logger: Logger
) -> tuple[pd.DatetimeIndex, dict[str, tuple[str, np.ndarray]]]:
    body, clock = grid.part(row + 1), places.get(logger.time or "", 0)
    dates = cells.read_dates(body.columns[clock], logger.date_order)
    is_timed = ~np.isnat(dates.values)
    if not is_timed.any() or "which_date_order" in dates.problems:
        raise InputError("field.no_times", place=grid.place, cell=grid.cell_name(row, clock))
    parsed = cells.read_plain_table(body, {places[name]: (each.quantity, "") for name, each in logger.columns.items()})
    found = {}
    for heading in logger.columns:
        own = body.columns[places[heading]]
        below = "" if is_timed[0] else own.text[0].as_py()
        values = parsed[places[heading]].values
        found[heading] = below or bracketed_unit(grid.row(row)[places[heading]]), values[is_timed]
    return pd.DatetimeIndex(dates.values[is_timed]), found
