"""Fixed, evenly spread draws. Every well gets the same ones, so no result depends on chance or on the order of rows."""

import math
from functools import cache
from statistics import NormalDist

import numpy as np

from audit.settings.priors import Span

# Single precision halves the time, and is far finer than anything that is known of a well.
FLOAT = np.float32
Z_95 = NormalDist().inv_cdf(0.95)
_SEED = 1980
_TRIES = 60


class Draws:
    """A Latin hypercube with a column for each name, chosen so that no two columns go together."""

    def __init__(self, count: int, names: tuple[str, ...]) -> None:
        self.count, self._names = count, names

    def uniform(self, name: str) -> np.ndarray:
        return _hypercube(self.count, len(self._names))[0][self._names.index(name)]

    def normal(self, name: str) -> np.ndarray:
        return _hypercube(self.count, len(self._names))[1][self._names.index(name)]

    def at_share(self, name: str, share: float) -> int:
        """The draw that this share of them lie under."""
        return int(np.argsort(self.uniform(name))[int(share * self.count)])

    def within(self, name: str, span: Span) -> np.ndarray:
        """Log-normal, with nine draws in ten inside the span."""
        return middle(span) * np.exp(spread(span) * self.normal(name))


def middle(span: Span) -> float:
    return math.sqrt(span.low * span.high)


def spread(span: Span) -> float:
    """The standard deviation of its logarithm."""
    return math.log(span.high / span.low) / (2 * Z_95)


@cache
def _hypercube(count: int, columns: int) -> tuple[np.ndarray, np.ndarray]:
    random = np.random.RandomState(_SEED)  # NumPy keeps this generator's stream the same in every version
    shares = (np.arange(count) + 0.5) / count
    scores = np.array([NormalDist().inv_cdf(share) for share in shares])
    orders = [np.arange(count)]
    while len(orders) < columns:
        tries = np.array([random.permutation(count) for _ in range(_TRIES)])
        likeness = np.abs(scores[tries] @ scores[orders].T).max(axis=1)
        orders.append(tries[likeness.argmin()])
    return shares[orders].astype(FLOAT), scores[orders].astype(FLOAT)
