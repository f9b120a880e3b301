"""A plain table with a column of times, such as a control system exports."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from instruments.errors import InstrumentError
from instruments.loggers.formats import LoggerFile, stated_zone_s, without_codes
from instruments.notation.units import bracketed_unit, key
from instruments.rig import Logger
from instruments.tables.columns import read_dates, read_plain_table
from instruments.tables.grid import Cells, Grid
from instruments.tables.opening import read_grids

_SEARCHED_ROWS, _SAMPLED_ROWS = 500, 20
_DAY = r"\d{1,4}[-/.年]\d\d?[-/.月]\d{1,4}|\d\d?[ -][A-Za-z]{3}|[A-Za-z]{3} \d\d?,|^(19|20)\d{6}$|^[45]\d{4}\.\d"
_CLOCK = r"(^|[\sT日午])\d\d?:\d\d"
_CLOCK_ALONE = r"^(1899-12-3[01][ T])?([上下]午 ?)?\d\d?:\d\d"  # a workbook's time of day falls on its day zero


def read_table(logger: Logger) -> LoggerFile:
    wanted = [*logger.columns, *filter(None, [logger.time])]
    lacking, untimed = wanted, None
    for grid in read_grids(logger.file):
        for row in range(min(len(grid.row_numbers), _SEARCHED_ROWS)):
            texts = grid.row(row)
            places = {key(text): at for at, text in enumerate(texts)} | {text: at for at, text in enumerate(texts)}
            found = {name: at for name in wanted if (at := places.get(name, places.get(key(name)))) is not None}
            lacking = min(lacking, [name for name in wanted if name not in found], key=len)
            if len(found) == len(wanted):
                if logger.time or _is_over_times(grid, row):  # a preamble may name the channels too
                    return _columns_under(grid, row, found, logger)
                untimed = InstrumentError("no_times", place=grid.place, cell=grid.cell_name(row, 0))
    raise untimed or InstrumentError("no_such_heading", file=str(logger.file), heading=lacking[0])


def headings_of(path: Path) -> list[str]:
    """Those that stand over figures, in the last row of words before the times begin."""
    for grid in read_grids(path):
        for row in range(min(len(grid.row_numbers), _SEARCHED_ROWS)):
            texts = grid.row(row)
            if sum(map(bool, texts)) > 1 and not any(map(_is_figure, texts)) and _is_over_times(grid, row):
                below = grid.row(min(row + 2, len(grid.row_numbers) - 1))
                return [text for text, cell in zip(texts, below, strict=True) if text and _is_figure(cell)]
    return []


def _is_figure(text: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[\d.,]+(e[-+]?\d+)?", text, re.IGNORECASE))


def _first_of(pattern: str, body: Grid) -> int | None:
    """The first column in which most cells are of that form."""
    sample = body.part(0, _SAMPLED_ROWS)
    shares = [column.matches(pattern).mean() if len(column.text) else 0 for column in sample.columns]
    return next((at for at, share in enumerate(shares) if share >= 0.5), None)


def _is_over_times(grid: Grid, row: int) -> bool:
    """With at most a row of units between."""
    return _first_of(_DAY, grid.part(row + 1, row + 3)) is not None and _first_of(_DAY, grid.part(row + 1)) is not None


def _stamps(body: Grid, named: int | None) -> tuple[int, Cells]:
    """The column of the times, and each row's date with its time of day, which may stand in two."""
    day, clock = _first_of(_DAY, body), _first_of(_CLOCK_ALONE, body)
    if named is not None and named != clock:
        day = named
    dates = body.columns[day or 0]
    has_own_time = (dates.matches(_CLOCK) & ~dates.matches(r"00:00(:00)?$")).any()
    if day is None or clock in (None, day) or has_own_time:
        return day or 0, dates
    days = pc.replace_substring_regex(dates.text, r"[ T]00:00(:00)?$", "")
    times = pc.replace_substring_regex(body.columns[clock or 0].text, r"^1899-12-3[01][ T]", "")
    return day, Cells(pc.binary_join_element_wise(days, times, " "), dates.kinds)


def _columns_under(grid: Grid, row: int, places: dict[str, int], logger: Logger) -> LoggerFile:
    body, headings = grid.part(row + 1), grid.row(row)
    clock, stamps = _stamps(body, places.get(logger.time or ""))
    dates = read_dates(stamps, logger.date_order)
    is_timed = ~np.isnat(dates.values)
    # Dates with no time of day would put a whole day's readings at midnight.
    is_daily = is_timed.sum() > 2 and len(np.unique(dates.values[is_timed])) < 2
    if not is_timed.any() or is_daily or "which_date_order" in dates.problems:
        raise InstrumentError("no_times", place=grid.place, cell=grid.cell_name(row, clock))
    parsed = read_plain_table(body, {places[name]: (each.quantity, "") for name, each in logger.columns.items()})
    channels = {}
    for heading in logger.columns:
        at = places[heading]
        unit_below = "" if is_timed[0] else body.columns[at].text[0].as_py()
        # A unit that is not known must not pass for none.
        unit = (
            unit_below
            or bracketed_unit(headings[at])
            or "".join(re.findall(r"[(（\[](\w+/\w+)[)）\]]", headings[at])[:1])
        )
        channels[heading] = unit, without_codes(parsed[at].values[is_timed])
    has_reading = np.any([~np.isnan(each.values) for each in parsed.values()], axis=0)
    times, zone_s = _in_one_zone(dates.values[is_timed], stamps.take(np.flatnonzero(is_timed)), headings[clock])
    untimed = int((has_reading & ~is_timed).sum())
    return LoggerFile(pd.DatetimeIndex(times), channels, "table", utc_offset_s=zone_s, untimed_rows=untimed)


def _in_one_zone(times: np.ndarray, stamps: Cells, heading: str) -> tuple[np.ndarray, int | None]:
    """That of the first row, where each states its own."""
    first_s = stated_zone_s(stamps.text[0].as_py())
    if first_s is None:
        return times, stated_zone_s(heading)
    own_s = np.array([stated_zone_s(text) for text in stamps.text.to_pylist()], float)
    return times + np.nan_to_num(first_s - own_s).astype("timedelta64[s]"), first_s
