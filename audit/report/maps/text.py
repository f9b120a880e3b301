"""Whole columns as text. A blank is null, and so is whatever it is joined to."""

from collections.abc import Callable
from typing import BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

DEGREE_DECIMALS = 8  # a millimetre


def figures(values: pd.Series, decimals: int) -> pa.Array:
    with np.errstate(over="ignore"):
        rounded = values.to_numpy(float, na_value=np.nan).round(decimals) + 0.0
    return pa.array(rounded, mask=~np.isfinite(rounded)).cast(pa.string())


def dates(values: pd.Series) -> pa.Array:
    return pa.array(values.to_numpy("datetime64[D]"), from_pandas=True).cast(pa.string())


def words(values: pd.Series, written: Callable[[str], str]) -> pa.Array:
    """`written` is called once for each distinct text."""
    codes, distinct = pd.factorize(values)
    texts = pa.array([written(each) if each else None for each in distinct.tolist()], pa.string())
    return texts.take(pa.array(codes, mask=codes < 0))


def where(mask: pd.Series, text: str) -> pa.Array:
    return pc.if_else(mask.to_numpy(bool, na_value=False), text, pa.scalar(None, pa.string()))


def joined(*parts: pa.Array | str) -> pa.Array:
    return pc.binary_join_element_wise(*parts, "")


def write_rows(stream: BinaryIO, *parts: pa.Array | str) -> None:
    """Row after row, passing over the parts that are null."""
    lines = pc.binary_join_element_wise(*parts, "", null_handling="replace")
    stream.write(pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "")[0].as_buffer())
