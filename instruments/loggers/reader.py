"""A logger's file or a plain table, as readings."""

from pathlib import Path

import pandas as pd

from instruments.connection import KPA_PER_M
from instruments.errors import InstrumentError, Note
from instruments.loggers import pressure
from instruments.loggers.formats import LoggerFile, read_logger_file
from instruments.loggers.table import read_table
from instruments.notation import units
from instruments.rig import Column, Logger


def read_log(logger: Logger) -> tuple[pd.DataFrame, list[Note]]:
    """The readings, with a column `pump`. Times are as written; `attrs["utc_offset_s"]` is their zone, if stated."""
    log = read_logger_file(logger.file, logger.date_order)
    notes: list[Note] = []
    if logger.columns:
        frame = _mapped(logger, log := log or read_table(logger))
    else:
        frame, notes = _levels(logger, log := _known(log, logger.file))
    if log.untimed_rows:
        notes.append(Note("untimed_rows", file=logger.file.name, count=log.untimed_rows))
    if logger.clock_offset_s:
        notes.append(Note("clock_offset", file=logger.file.name, offset=logger.clock_offset_s))
    frame = frame.assign(time=frame["time"].astype("datetime64[ms]") + pd.Timedelta(seconds=logger.clock_offset_s))
    # An offset that the user gives is the whole correction.
    frame.attrs["utc_offset_s"] = None if logger.clock_offset_s else log.utc_offset_s
    return frame, notes


def _known(log: LoggerFile | None, path: Path) -> LoggerFile:
    if not log:
        raise InstrumentError("unknown_logger", file=str(path))
    return log


def _levels(logger: Logger, log: LoggerFile) -> tuple[pd.DataFrame, list[Note]]:
    name = logger.file.name
    water, air = pressure.pressure_of(log, name, logger.channel, wants_absolute=bool(logger.baro)), None
    notes = [Note("logger_channel", file=name, channel=water.channel)]
    if logger.baro:
        barometer = _known(read_logger_file(logger.baro, logger.date_order), logger.baro)
        air = pressure.pressure_of(barometer, logger.baro.name, of_air=True)
        if log.utc_offset_s is not None and barometer.utc_offset_s not in (None, log.utc_offset_s):
            shift_s = log.utc_offset_s - (barometer.utc_offset_s or 0)
            air = air._replace(times=air.times + pd.Timedelta(seconds=shift_s))
            notes.append(Note("zone_converted", file=logger.baro.name, hours=shift_s / 3600))
    notes += [Note("old_solinst", offset=each.offset_m) for each in (water, air) if each and each.offset_m]
    if pressure.is_below_the_wellhead(water):
        notes.append(Note("below_the_wellhead", file=name, channel=water.channel))
    elif not water.is_absolute:
        notes.append(Note("from_a_datum" if water.is_from_a_datum else "compensated", file=name))
    return pressure.level_readings(water, air, name, str(logger.baro)).assign(pump=logger.pump), notes


def _mapped(logger: Logger, log: LoggerFile) -> pd.DataFrame:
    if missing := set(logger.columns) - set(log.channels):
        raise InstrumentError("no_such_heading", file=str(logger.file), heading=min(missing))
    frames = []
    for heading, column in logger.columns.items():
        unit, values = log.channels[heading]
        if not (scale := _scale(column.unit or unit, column)):
            raise InstrumentError(
                "wrong_unit", file=str(logger.file), heading=heading, unit=column.unit or unit, quantity=column.quantity
            )
        converted = values * scale * column.scale + column.offset
        frame = pressure.readings(log.times, f"{logger.file.name}: {heading}", column.quantity, converted)
        frames.append(frame.assign(pump=column.pump or logger.pump))
    return pd.concat(frames, ignore_index=True)


def _scale(unit: str, column: Column) -> float | None:
    """From the file's unit to the quantity's own."""
    if not unit:
        return 1
    if scale := units.factor(unit, column.quantity):
        return scale
    kind, kpa = units.kind_of(column.quantity), pressure.kpa_per(unit)
    if kpa and kind in ("length", "pressure"):  # a level may be logged as a pressure
        return kpa / KPA_PER_M if kind == "length" else kpa
    return 1 if kind in ("count", "fraction") else None
