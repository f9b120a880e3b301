"""Find wells and places by a few typed words."""

import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_MOST_WORDS = 6


class Search:
    """Blind to case and to full-width figures, which Chinese keyboards type."""

    def __init__(self, names: pd.Series, places: Sequence[pd.Series]) -> None:
        self._names = _plain(names)
        self._whole = pc.binary_join_element_wise(*map(_plain, places), self._names, "")

    def matches(self, typed: str) -> np.ndarray:
        """Positions of those that hold every word: first the very name, then names that hold a word, then the rest."""
        words = unicodedata.normalize("NFKC", typed).lower().split()[:_MOST_WORDS]
        if not words:
            return np.zeros(0, np.int64)
        found = np.flatnonzero(np.all([np.asarray(pc.match_substring(self._whole, word)) for word in words], axis=0))
        names = self._names.take(found)
        is_exact = np.asarray(pc.is_in(names, pa.array([*words, " ".join(words)])))
        is_in_name = np.any([np.asarray(pc.match_substring(names, word)) for word in words], axis=0)
        return found[np.lexsort((~is_in_name, ~is_exact))]


def _plain(texts: pd.Series) -> pa.Array:
    codes, distinct = pd.factorize(texts)
    plain = [unicodedata.normalize("NFKC", each).lower() for each in distinct.tolist()]
    return pa.array(plain, pa.string()).take(codes)
