"""A plain table with a column of times, such as a control system exports."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import python_calamine as calamine

from instruments.errors import InstrumentError
from instruments.loggers.formats import LoggerFile
from instruments.notation import dates, figures, units
from instruments.notation.text import decode

_SEARCHED_ROWS = 60
_SEPARATORS = "\t;,|"
_SAMPLED_LINES, _SAMPLED_CELLS = 300, 2000
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Sheet(NamedTuple):
    columns: list[list[str]]
    separator: str = ""  # of a text file
    are_numbers_typed: bool = True  # False where a workbook stored them, and their mark is a point


Opener: TypeAlias = Callable[[Path], Iterable[Sheet]]


def open_sheets(path: Path) -> Iterator[Sheet]:
    """Text with separators, and Excel or OpenDocument workbooks."""
    content = path.read_bytes()
    try:
        if content.startswith(_WORKBOOK_MARKS):
            book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
            for name in book.sheet_names:
                yield Sheet(_columns(book.get_sheet_by_name(name).to_python()), are_numbers_typed=False)
        else:
            lines = decode(content).splitlines()
            separator = _separator(lines[:_SAMPLED_LINES])
            yield Sheet(_columns(list(csv.reader(lines, delimiter=separator))), separator)
    except (calamine.CalamineError, csv.Error):
        raise InstrumentError("logger_damaged", file=str(path)) from None


def _separator(lines: list[str]) -> str:
    """The first that splits most lines: decimal commas split them too."""
    return next((each for each in _SEPARATORS if sum(each in line for line in lines) > len(lines) / 2), ",")


def _columns(rows: list) -> list[list[str]]:
    width = max(map(len, rows), default=0)
    return [[str(row[at]).strip() if at < len(row) else "" for row in rows] for at in range(width)]


def read_table(
    path: Path, quantities: Mapping[str, str], time: str | None, date_order: str | None, opener: Opener
) -> LoggerFile:
    """`quantities` says by heading what each column holds. The times are under `time`, or else come first."""
    wanted = [*quantities, *filter(None, [time])]
    lacking = wanted
    for sheet in opener(path):
        for row, texts in enumerate(zip(*(column[:_SEARCHED_ROWS] for column in sheet.columns), strict=True)):
            places = {units.key(text): at for at, text in enumerate(texts)} | {
                text: at for at, text in enumerate(texts)
            }
            found = {name: at for name in wanted if (at := places.get(name, places.get(units.key(name)))) is not None}
            lacking = min(lacking, [name for name in wanted if name not in found], key=len)
            if not lacking:
                under = {name: sheet.columns[found[name]][row:] for name in quantities}
                times = _times(sheet.columns[found.get(time or "", 0)][row:], date_order, path)
                return LoggerFile(times.dropna(), _channels(under, quantities, times.notna(), sheet), "table")
    raise InstrumentError("no_such_heading", file=str(path), heading=lacking[0])


def _times(column: list[str], order: str | None, path: Path) -> pd.DatetimeIndex:
    """Of the rows under the column's heading; NaT in those that have none, such as a row of units."""
    heading, *cells = column
    order = order or dates.date_order_shown(cells)
    times = np.full(len(cells), None, "datetime64[s]")
    for row, text in enumerate(cells):
        try:
            times[row] = dates.parse_date(text, order)
        except figures.Ambiguous:
            raise InstrumentError("no_times", file=str(path), heading=heading) from None
        except (ValueError, OverflowError):
            continue
    if np.isnat(times).all():
        raise InstrumentError("no_times", file=str(path), heading=heading)
    return pd.DatetimeIndex(times)


def _channels(
    columns: Mapping[str, list[str]], quantities: Mapping[str, str], is_timed: np.ndarray, sheet: Sheet
) -> dict[str, tuple[str, np.ndarray]]:
    marks = {name: _marks_shown(cells[1:_SAMPLED_CELLS]) for name, cells in columns.items()}
    channels = {}
    for name, (heading, *cells) in columns.items():
        mark = figures.decimal_mark(marks[name], marks.values(), sheet.separator) if sheet.are_numbers_typed else "."
        values = {text: _figure(text, mark, quantities[name]) for text in set(cells)}
        unit = ("" if is_timed[0] else cells[0]) or units.bracketed_unit(heading)
        channels[name] = unit, np.array([values[text] for text in cells])[is_timed]
    return channels


def _marks_shown(cells: list[str]) -> set[str]:
    evidence = {".": figures.POINT_EVIDENCE, ",": figures.COMMA_EVIDENCE}
    return {mark for mark, pattern in evidence.items() if any(re.search(pattern, text) for text in cells)}


def _figure(text: str, mark: str | None, quantity: str) -> float:
    if mark == "." and text.replace(".", "", 1).isdecimal():  # most are plain, and this is quick
        return float(text)
    try:
        written = figures.parse_quantity(text, mark)
    except ValueError:
        return np.nan
    return written.value * ((units.factor(written.unit, quantity) or np.nan) if written.unit else 1)
