"""Faults that show in the shape of a trace: a frozen value, air in the pipe, and a pump that gulps air."""

from collections.abc import Iterator, Mapping
from typing import Literal

import numpy as np

from audit.fieldtest.remarks import Remark, name_of, remark
from audit.fieldtest.signals import Series
from audit.fieldtest.steady import Stretch

# All of these are our own.
LEAST_FROZEN_S, _LEAST_FROZEN_READINGS, _LEAST_FROZEN_SHARE = 60, 20, 0.3
_STEPS_BEFORE, _LIVELY_SHARE, _MOVING_SHARE, _LEAST_STEP = 6, 0.5, 0.3, 2e-4
LEAST_READINGS, _DIP_DEPTH, _DIP_DEVIATIONS = 40, 0.1, 5
_LEAST_DIPS, _LEAST_DIP_SHARE, _MOST_HARMLESS_SHARE = 3, 0.02, 0.05
_POWER_FOLLOWS, _POWER_DEVIATIONS = 0.015, 4
_FALLS_OVER_RISES, _LOW_OVER_HIGH, _LEAST_BIAS, _MANY_READINGS = 1.8, 2.2, 0.012, 200


def check_frozen(logged: Mapping[str, Series], window: Stretch) -> Iterator[Remark]:
    """A value that stands to its last digit while the others live. A coarse meter may do so, and is let be."""
    for name, series in logged.items():
        if not (still := _longest_standstill(series, window)):
            continue
        others = (each.within(*still).values for other, each in logged.items() if other != name)
        others_live = any(len(each) > 1 and np.mean(np.diff(each) != 0) > _MOVING_SHARE for each in others)
        value = series.within(*still).values[0]
        if value and (others_live or len(logged) == 1) and _could_have_moved(series, still, name):
            yield remark("doubtful", "frozen_value", name=name_of(name), value=value, since=still.start)


def _longest_standstill(series: Series, window: Stretch) -> Stretch | None:
    """That covers much of the window."""
    starts = np.flatnonzero(np.diff(series.values, prepend=np.nan) != 0)
    ends = np.append(starts[1:], len(series.values)) - 1
    inside_s = np.minimum(series.seconds[ends], window.end) - np.maximum(series.seconds[starts], window.start)
    at = inside_s.argmax()
    is_long = inside_s[at] >= max(LEAST_FROZEN_S, _LEAST_FROZEN_SHARE * window.duration_s)
    if not is_long or ends[at] - starts[at] < _LEAST_FROZEN_READINGS:
        return None
    return Stretch(float(series.seconds[starts[at]]), float(series.seconds[ends[at]]))


def _could_have_moved(series: Series, still: Stretch, name: str) -> bool:
    """It did so with most readings until then; or it is a rate with digits too fine to stand still."""
    before = series.within(-np.inf, still.start).values[-_STEPS_BEFORE - 1 :]
    value, steps = before[-1], np.abs(np.diff(before))
    is_flicker = len(set(before)) < 3  # of a last digit
    if len(steps) == _STEPS_BEFORE and not is_flicker and np.mean(steps > _LEAST_STEP * abs(value)) >= _LIVELY_SHARE:
        return True
    has_fine_digits = abs(float(f"{value:.3g}") / value - 1) > 1e-5
    return name == "flow_m3h" and has_fine_digits


def kind_of_dips(flow: Series, power: Series | None) -> Literal["real", "of_the_meter", "damped", "unclear"] | None:
    """Whether the flow keeps dipping, and whether the water does: the power then dips with it."""
    values = flow.values
    usual, high = np.quantile(values, [0.7, 0.9])
    is_dip = values < usual - max(_DIP_DEPTH * usual, _DIP_DEVIATIONS * (high - usual))
    dips = np.count_nonzero(np.diff(is_dip.astype(int), prepend=0) == 1)
    keeps_dipping = dips >= _LEAST_DIPS and is_dip.mean() >= _LEAST_DIP_SHARE
    can_tell = power is not None and len(power.values) >= len(values) / 2
    if keeps_dipping and power and can_tell and _falls_with(power.at(flow.seconds), is_dip):
        return "real"
    if _is_sawtoothed(values):
        return "damped"
    if not keeps_dipping or (is_dip.mean() < _MOST_HARMLESS_SHARE and is_dip.sum() < 2 * dips):
        return None
    return "of_the_meter" if can_tell else "unclear"


def _falls_with(power_kw: np.ndarray, is_dip: np.ndarray) -> bool:
    during, between = (power_kw[each & ~np.isnan(power_kw)] for each in (is_dip, ~is_dip))
    if min(len(during), len(between)) < _LEAST_DIPS:
        return False
    least = max(_POWER_FOLLOWS * between.mean(), _POWER_DEVIATIONS * between.std() / np.sqrt(len(during)))
    return bool(between.mean() - during.mean() > least)


def _is_sawtoothed(values: np.ndarray) -> bool:
    """A damped meter that loses its signal falls at once and climbs back slowly, so its mean is low."""
    fall, rise = np.quantile(np.diff(values), [0.02, 0.98])
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
    is_lopsided = len(values) >= _MANY_READINGS and middle - low > _LOW_OVER_HIGH * (high - middle)
    return bool((-fall > _FALLS_OVER_RISES * rise or is_lopsided) and high - middle > _LEAST_BIAS * high)
