"""CSV that Excel opens: UTF-8 with a byte-order mark, six significant digits, and no text that becomes a formula."""

import codecs
import contextlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO, TextIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from audit.core.arrays import THREADS

DIGITS = 6
_CHUNK_ROWS = 40_000
_EXACT = ("longitude", "latitude", "source_row")  # six digits would move a well by 100 m


def write_csv(path: Path | BinaryIO, table: pd.DataFrame, order: np.ndarray | None = None) -> None:
    order = np.arange(len(table)) if order is None else order
    arrays = {name: table[name].array for name in table}

    def lines(start: int) -> pa.Buffer:
        rows, text = order[start : start + _CHUNK_ROWS], pa.BufferOutputStream()
        columns = {name: _column(values.take(rows), name) for name, values in arrays.items()}
        pyarrow.csv.write_csv(pa.table(columns), text, pyarrow.csv.WriteOptions(include_header=False))
        return text.getvalue()

    starts = range(0, len(order), _CHUNK_ROWS)
    with path.open("wb") if isinstance(path, Path) else contextlib.nullcontext(path) as stream:
        stream.write(codecs.BOM_UTF8 + ",".join(table.columns).encode() + b"\n")
        with ThreadPoolExecutor(THREADS) as pool:
            for first in range(0, len(starts), THREADS):  # a few at a time, so that no more than those are held
                stream.writelines(pool.map(lines, starts[first : first + THREADS]))


def round_significant(values: np.ndarray) -> np.ndarray:
    """
    >>> round_significant(np.array([1234567.8, 0.000123456789, 0])).tolist()
    [1234570.0, 0.000123457, 0.0]
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        places = np.clip(np.nan_to_num(DIGITS - 1 - np.floor(np.log10(np.abs(values)))), -22, 22).astype(np.intp)
    # Powers of ten are exact up to 1e22, and their reciprocals are not.
    powers = 10.0 ** np.arange(23)
    up, down = powers[np.maximum(places, 0)], powers[np.maximum(-places, 0)]
    return np.round(values * up / down) * down / up + 0.0


def _column(values: pd.api.extensions.ExtensionArray, name: str) -> pa.Array:
    if values.dtype.kind == "f":
        figures = values.to_numpy(float, na_value=np.nan)
        return pa.array(figures if name in _EXACT else round_significant(figures), mask=~np.isfinite(figures))
    column = pa.array(pd.Series(values))
    if values.dtype.kind == "M":
        return pc.replace_substring(column.cast(pa.timestamp("s"), safe=False).cast(pa.string()), " 00:00:00", "")
    if values.dtype.kind in "biu":
        return column
    if pa.types.is_dictionary(column.type):
        return _as_text(column.dictionary).take(column.indices)
    return _as_text(column)


def _as_text(column: pa.Array) -> pa.Array:
    text = column.cast(pa.string())
    text = pc.if_else(pc.equal(text, ""), pa.scalar(None, pa.string()), text)
    return pc.replace_substring_regex(text, r"^([=+\-@\t\r])", r"'\1")


def print_readings(readings: pd.DataFrame, stream: TextIO, before_the_clock: str = "T") -> None:
    """With all their digits, which a counter needs."""
    stamps = np.datetime_as_string(readings["time"].to_numpy("datetime64[ms]"))
    times = pd.Series(stamps, readings.index, "str").str.replace("T", before_the_clock)
    names = _column(readings["instrument"].astype("str").array, "instrument").to_pandas().array
    table = readings[["time", "instrument", "quantity", "value", "status"]].assign(time=times, instrument=names)
    table.to_csv(stream, index=False, float_format="%.12g", lineterminator="\n")
