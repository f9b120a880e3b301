"""Find the stretches of a log in which the pump ran steadily."""

import warnings
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from audit.fieldtest.signals import robust_deviation

_MOST_BLOCKS = 600
_LEAST_GAP_S, _GAP_INTERVALS = 30, 10
_ASTRAY = 2  # so many blocks in a row are a spike, and not a change
# A level that would still fall by more than this share of the lift in ten minutes has not settled.
SETTLED_SHARE, _SETTLED_OVER_S = 0.01, 600
RATE_BAND, LEVEL_BAND = 0.04, 0.015


class Trace(NamedTuple):
    values: np.ndarray
    band: float  # the range that it may span while steady, as a share of its size
    is_rate: bool = True


class Stretch(NamedTuple):
    start: float
    end: float

    @property
    def duration_s(self) -> float:
        return self.end - self.start


def running(traces: Sequence[Trace], count: int) -> np.ndarray:
    """Where no rate is near zero. A reading that is missing says nothing."""
    is_on = np.ones(count, bool)
    for values in (trace.values for trace in traces if trace.is_rate and not np.isnan(trace.values).all()):
        positive = values[values > 0]
        # A high quantile, so that neither a spike nor hours of standing still set the scale.
        scale = np.sort(positive)[-min(len(positive), max(3, len(positive) // 50))] if len(positive) else 0
        is_on &= ~(values <= 0.15 * scale)
    return is_on


def unbroken_runs(seconds: np.ndarray) -> list[slice]:
    """Between the gaps that a crash or a sleep leaves."""
    waits = np.diff(seconds)
    usual_s = np.median(waits) if len(waits) else 0
    cuts = np.flatnonzero(waits > max(_LEAST_GAP_S, _GAP_INTERVALS * usual_s)) + 1
    return [slice(start, end) for start, end in pairwise([0, *cuts, len(seconds)])]


def steady_stretches(seconds: np.ndarray, traces: Sequence[Trace], is_on: np.ndarray) -> list[Stretch]:
    """None of them lies over a gap."""
    return [
        stretch
        for run in unbroken_runs(seconds)
        if is_on[run].any()
        for stretch in _stretches(seconds[run], [each._replace(values=each.values[run]) for each in traces], is_on[run])
    ]


def _stretches(seconds: np.ndarray, traces: Sequence[Trace], is_on: np.ndarray) -> list[Stretch]:
    """From the end of the log backwards, since a well settles towards the end of each step."""
    size = max(-(-len(seconds) // _MOST_BLOCKS), 5 if len(seconds) >= 40 else 3 if len(seconds) >= 12 else 1)
    padding = -len(seconds) % size

    def blocks(values: np.ndarray) -> np.ndarray:
        return np.pad(values.astype(float), (padding, 0), constant_values=np.nan).reshape(-1, size)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a block with no reading
        medians = np.column_stack([np.nanmedian(blocks(trace.values), axis=1) for trace in traces])
    starts, ends = np.nanmin(blocks(seconds), axis=1), np.nanmax(blocks(seconds), axis=1)
    is_usable = np.nanmean(blocks(is_on), axis=1) > 0.5
    noise = np.array([robust_deviation(np.diff(each[~np.isnan(each)])) for each in medians[is_usable].T])
    bands = np.array([trace.band for trace in traces])

    def fits(block: int, first: int, low: np.ndarray, high: np.ndarray) -> bool:
        low, high = np.fmin(low, medians[block]), np.fmax(high, medians[block])
        allowed = np.minimum(bands * np.abs(high) + 4 * noise, 3 * bands * np.abs(high))
        # Beyond blocks that went astray, it must be back where it was.
        is_back = block == first - 1 or not np.any(np.abs(medians[block] - medians[first]) > allowed / 2)
        return bool(is_usable[block] and is_back and not np.any(high - low > allowed))

    stretches, last = [], len(medians) - 1
    while last >= 0:
        if not is_usable[last]:
            last -= 1
            continue
        first, low, high = last, medians[last], medians[last]
        while earlier := [
            each for each in range(first - 1, max(first - _ASTRAY - 2, -1), -1) if fits(each, first, low, high)
        ]:
            first = earlier[0]
            low, high = np.fmin(low, medians[first]), np.fmax(high, medians[first])
        stretches.append(
            _without_the_tail_of_settling(medians[first : last + 1], bands, noise, starts[first : last + 1], ends[last])
        )
        last = first - 1
    return stretches[::-1]


def _without_the_tail_of_settling(
    medians: np.ndarray, bands: np.ndarray, noise: np.ndarray, starts: np.ndarray, end: float
) -> Stretch:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        middle = np.nanmedian(medians[len(medians) // 2 :], axis=0)
    is_near = ~np.any(np.abs(medians - middle) > bands / 5 * np.abs(middle) + 2 * noise, axis=1)
    return Stretch(float(starts[min(int(np.argmax(is_near)), len(medians) // 2)]), float(end))


def is_settled(seconds: np.ndarray, lift_m: np.ndarray) -> bool:
    """Whether the later half of a run shows no drift beyond what its scatter explains."""
    known = np.flatnonzero(~np.isnan(lift_m))
    known = known[len(known) // 2 :]
    if len(known) < 4:
        return True
    times, lifts = seconds[known] - seconds[known].mean(), lift_m[known] - lift_m[known].mean()
    slope = times @ lifts / (times @ times)
    error = np.std(lifts - slope * times) / np.sqrt(times @ times)
    return bool((abs(slope) - 3 * error) * _SETTLED_OVER_S <= SETTLED_SHARE * abs(lift_m[known].mean()))
