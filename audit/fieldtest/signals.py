"""Series of readings: counters, a draining tank, spikes and means with their scatter."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

_BATCHES = 10
_SPIKE_DEVIATIONS, _LEAST_SPIKE = 5.0, 0.04
_POURING_SPANS_S, _POURING_DEVIATIONS, _ROUGH_ERROR = (20, 60, 180), 7, 0.03


@dataclass(frozen=True)
class Series:
    """The sound readings of one quantity, in order of time. [s]"""

    source: str
    seconds: np.ndarray
    values: np.ndarray

    def within(self, start: float, end: float) -> "Series":
        part = slice(np.searchsorted(self.seconds, start), np.searchsorted(self.seconds, end, "right"))
        return Series(self.source, self.seconds[part], self.values[part])

    @property
    def interval_s(self) -> float:
        return float(np.median(np.diff(self.seconds))) if len(self.seconds) > 1 else 0.0

    def distance_s(self, seconds: np.ndarray) -> np.ndarray:
        """To the nearest reading."""
        after = np.minimum(np.searchsorted(self.seconds, seconds), len(self.seconds) - 1)
        before = np.maximum(after - 1, 0)
        return np.minimum(np.abs(self.seconds[after] - seconds), np.abs(self.seconds[before] - seconds))

    def at(self, seconds: np.ndarray) -> np.ndarray:
        """Interpolated; NaN where no reading is near."""
        is_near = self.distance_s(seconds) <= max(0.9 * self.interval_s, 3)
        return np.where(is_near, np.interp(seconds, self.seconds, self.values), np.nan)


class Estimate(NamedTuple):
    """Errors are absolute, at 95 %."""

    value: float
    scatter: float = 0.0
    resolution: float = 0.0
    breaks: int = 0  # resets of a counter, or refills


def robust_deviation(values: np.ndarray) -> float:
    return float(1.4826 * np.median(np.abs(values - np.median(values)))) if len(values) else 0.0


def spikes(values: np.ndarray) -> np.ndarray:
    middle = np.median(values)
    return np.abs(values - middle) > max(_SPIKE_DEVIATIONS * robust_deviation(values), _LEAST_SPIKE * abs(middle))


def scatter_of(batch_means: np.ndarray) -> float:
    count = len(batch_means)
    return float(special.stdtrit(count - 1, 0.975) * np.std(batch_means, ddof=1) / np.sqrt(count)) if count > 1 else 0.0


def mean_of(values: np.ndarray) -> Estimate:
    """The scatter is from the means of batches, because a damped meter's readings are not independent."""
    batches = np.array_split(values, min(_BATCHES, len(values)))
    return Estimate(float(values.mean()), scatter_of(np.array([each.mean() for each in batches])))


def counter_steps(counter: Series) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each step and its duration, and which are real: not a wrap, a reset, or the leap back from one."""
    steps, durations = np.diff(counter.values), np.diff(counter.seconds)
    rising = steps[steps > 0]
    usual = np.quantile(rising, 0.5, method="lower") if len(rising) else 0
    is_leap = steps > 10 * usual * np.maximum(durations / max(counter.interval_s, 1e-9), 1)
    is_leap |= (
        np.concatenate([[False], np.minimum.accumulate(steps)[:-1] < 0])
        & (steps > 0.5 * np.maximum.accumulate(counter.values)[:-1])
        & (steps > 3 * usual)
    )
    return steps, durations, (steps >= 0) & ~is_leap


def counter_rate(counter: Series) -> Estimate | None:
    """Per hour. A coarse counter is timed from its first tick to its last."""
    if len(counter.values) < 2:
        return None
    steps, durations, is_real = counter_steps(counter)
    ticks, breaks = np.flatnonzero(is_real & (steps > 0)), int((~is_real).sum())
    if not len(ticks):
        return None
    is_coarse = (steps[is_real] == 0).mean() > 0.3
    if is_coarse and len(ticks) > 1:
        # A wrap may hide a tick, so the whole wait that it fell in is left out.
        wait = np.searchsorted(ticks, np.arange(len(steps)))
        is_real = ~np.isin(wait, [0, len(ticks), *wait[~is_real]])
    total, elapsed = steps[is_real].sum(), durations[is_real].sum()
    if elapsed <= 0:
        return None
    if is_coarse:
        unresolved = counter.interval_s / elapsed if len(ticks) > 1 else 1.0
    else:
        sizes = np.unique(np.round(steps[ticks], 9))
        # The size of one count shows in how the steps differ, and the time of a reading is known to a part of a second.
        unresolved = np.hypot(
            np.diff(sizes).min() / total if len(sizes) > 1 else 0, min(counter.interval_s, 0.3) / elapsed
        )
    rate = 3600 * total / elapsed
    return Estimate(rate, 0.0, rate * unresolved * np.sqrt(1 + breaks), breaks)


def _is_poured_into(tank: Series) -> np.ndarray:
    """On a shaking scale no single step shows it, but the mass of a draining tank never rises for long."""
    steps, is_poured = np.diff(tank.values), np.zeros(len(tank.values), bool)
    shaking_kg, last_digit_kg = robust_deviation(steps), np.abs(steps[steps != 0]).min(initial=np.inf)
    for span_s in _POURING_SPANS_S:  # a slow trickle shows only over a longer one
        lag = int(np.clip(span_s / max(tank.interval_s, 1e-9), 1, 600))
        count = max(5, lag // 4)
        masses = pd.Series(np.where(is_poured, np.nan, tank.values))
        smooth = masses.rolling(count, center=True, min_periods=count // 2 + 1).median()
        least_kg = max(_POURING_DEVIATIONS * shaking_kg / np.sqrt(count), 2.5 * last_digit_kg)
        spans_a_refill = pd.Series(is_poured).rolling(lag + count, min_periods=1).max().to_numpy() > 0
        rises = (smooth.diff(lag) > least_kg).to_numpy() & ~spans_a_refill
        is_poured |= np.convolve(rises, np.ones(lag + 1))[lag:] > 0
    return is_poured


def _readings_for_a_slope(tank: Series) -> int:
    """How many give the rate to within `_ROUGH_ERROR`: a slope over n of them errs by σ·√(12/n³) for each step."""
    whole = draining_rate(tank)
    if not whole or whole.value <= 0:
        return 40
    shaking_kg, step_kg = robust_deviation(np.diff(tank.values)) / np.sqrt(2), whole.value / 3600 * tank.interval_s
    return max(40, int((12 * (shaking_kg / (_ROUGH_ERROR * step_kg)) ** 2) ** (1 / 3)))


def _tank_stretches(tank: Series) -> list[Series]:
    """Between refills, without the readings taken while the tank was leant on or poured into."""
    smooth = pd.Series(tank.values).rolling(5, center=True, min_periods=1).median().to_numpy()
    steps = np.diff(tank.values)
    usual = np.abs(np.median(steps))
    jolt = max(
        6 * robust_deviation(steps),
        4 * usual,
        2.5 * np.quantile(np.abs(steps), 0.8),
        1.5 * np.abs(steps[steps < 0]).min(initial=np.inf if (steps < 0).any() else 0),
    )
    is_poured = _is_poured_into(tank)
    is_sound = (np.abs(tank.values - smooth) <= jolt) & ~is_poured
    seconds, values = tank.seconds[is_sound], tank.values[is_sound]
    allowed = jolt + 2 * usual * np.diff(seconds) / max(tank.interval_s, 1e-9)
    follows_pouring = np.diff(np.cumsum(is_poured)[is_sound]) > 0
    cuts = np.flatnonzero((np.diff(values) > jolt) | (np.diff(values) < -allowed) | follows_pouring) + 1
    return [
        Series(tank.source, *pair)
        for pair in zip(np.split(seconds, cuts), np.split(values, cuts), strict=True)
        if len(pair[0]) > 2
    ]


def draining_rate(tank: Series) -> Estimate | None:
    """Per hour: one slope fitted to mass against time, with a level of its own for each stretch between refills."""
    stretches = _tank_stretches(tank) if len(tank.values) > 2 else []
    if not stretches:
        return None
    times = np.concatenate([each.seconds - each.seconds.mean() for each in stretches])
    masses = np.concatenate([each.values - each.values.mean() for each in stretches])
    spread, freedom = times @ times, len(times) - len(stretches) - 1
    if not spread:
        return None
    slope = times @ masses / spread
    residual = np.sqrt(np.sum((masses - slope * times) ** 2) / freedom)
    return Estimate(
        -3600 * slope, 3600 * special.stdtrit(freedom, 0.975) * residual / np.sqrt(spread), 0.0, len(stretches) - 1
    )


def total_rate(series: Series, is_tank: bool) -> Estimate | None:
    return draining_rate(series) if is_tank else counter_rate(series)


def running_rate(series: Series, is_tank: bool) -> Series | None:
    """A counter or a tank as a rate against time, rough but good enough to find the steady run by."""
    if len(series.values) < 2:
        return None
    if is_tank:
        count = int(np.clip(len(series.values) // _readings_for_a_slope(series), 1, 200))
        pieces = np.array_split(np.arange(len(series.values)), count)
        fits = [draining_rate(Series("", series.seconds[each], series.values[each])) for each in pieces]
        own = pd.Series([fit.value if fit else np.nan for fit in fits])
        scatter = pd.Series([fit.scatter if fit else np.nan for fit in fits])
        # What a refill leaves of a piece says little, and its neighbours stand in.
        is_cut = pd.Series([bool(fit and fit.breaks) for fit in fits]) | (scatter > 1.5 * scatter.median() + 1e-9)
        own = own.mask(is_cut & ~is_cut.all()).interpolate(limit_direction="both")
        rates = np.repeat(own.to_numpy(), [len(each) for each in pieces])
    else:
        steps, durations, is_real = counter_steps(series)
        ticks = np.flatnonzero(is_real & (steps > 0))
        if not len(ticks):
            return Series(series.source, series.seconds, np.zeros(len(series.seconds)))
        # Medians over the times between ticks keep a start or a stop sharp, where a mean would smear it.
        waits = np.diff(np.cumsum(durations * is_real)[ticks], prepend=0)
        between = (
            pd.Series(3600 * steps[ticks] / np.maximum(waits, 1e-9))
            .rolling(5, center=True, min_periods=1)
            .median()
            .to_numpy()
        )
        is_idle = waits > 5 * np.median(waits)
        following = np.searchsorted(ticks, np.arange(len(steps)))
        tail = series.seconds[1:] - series.seconds[ticks[-1] + 1] < 2 * np.median(waits)
        rates = np.where(
            following < len(ticks),
            np.where(is_idle, 0, between)[np.minimum(following, len(ticks) - 1)],
            between[-1] * tail,
        )
        rates = np.concatenate([rates[:1], rates])
    is_known = ~np.isnan(rates)
    return Series(series.source, series.seconds[is_known], rates[is_known]) if is_known.any() else None
