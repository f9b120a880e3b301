"""Small tools for working on whole columns."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import pandas as pd

from audit.core.table import texts

THREADS = min(os.cpu_count() or 1, 4)  # each holds the working arrays of a chunk
_LEAST_CHUNK_ROWS, _MOST_CHUNK_ROWS = 1000, 8000  # in small ones the threads wait for each other


@dataclass
class Arrays:
    """Fields that are arrays of one length. Indexing takes the same rows of each."""

    def __getitem__(self, rows: np.ndarray | slice) -> Self:
        return type(self)(**{field.name: getattr(self, field.name)[rows] for field in fields(self)})


def join_codes(marks: Mapping[str, np.ndarray], count: int) -> pd.Categorical:
    """For each row, the names whose masks hold there, joined by ";".

    >>> list(join_codes({"a": np.array([True, False]), "b": np.array([True, False])}, 2))
    ['a;b', '']
    """
    bits = np.zeros(count, np.int64)
    for place, mask in enumerate(marks.values()):
        bits |= mask.astype(np.int64) << place
    codes, distinct = pd.factorize(bits)
    names = [";".join(name for place, name in enumerate(marks) if each >> place & 1) for each in distinct.tolist()]
    return pd.Categorical.from_codes(codes, pd.Index(names, dtype="str"))


def first_that_holds(cases: Mapping[str, np.ndarray], otherwise: str = "") -> pd.Categorical:
    names = list(dict.fromkeys([*cases, otherwise]))
    return pd.Categorical.from_codes(np.select(list(cases.values()), range(len(cases)), names.index(otherwise)), names)


def group_numbers(tests: pd.DataFrame, columns: Sequence[str]) -> np.ndarray:
    """A number for each distinct combination of the texts in `columns`."""
    numbers = np.zeros(len(tests), np.int64)
    for column in (column for column in columns if column in tests):
        codes, distinct = pd.factorize(texts(tests, column))
        numbers = pd.factorize(numbers * len(distinct) + codes)[0]
    return numbers


def either(*choices: np.ndarray | float) -> np.ndarray:
    """For each row, the first of `choices` that is not NaN."""
    chosen = np.array(choices[0], dtype=float)
    for choice in choices[1:]:
        chosen = np.where(np.isnan(chosen), choice, chosen)
    return chosen


def known(values: np.ndarray) -> np.ndarray:
    return ~np.isnan(values)


def positive(values: np.ndarray) -> np.ndarray:
    """With NaN for zero and less, which people type for "not known"."""
    return np.where(values > 0, values, np.nan)


def chunks(rows: np.ndarray) -> Iterator[np.ndarray]:
    size = min(max(-(-len(rows) // THREADS), _LEAST_CHUNK_ROWS), _MOST_CHUNK_ROWS)
    for start in range(0, len(rows), size):
        yield rows[start : start + size]
