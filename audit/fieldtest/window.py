"""When the pump ran, and the stretch of that time which stands for the test."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from audit.core.wording import InputError, Message
from audit.fieldtest import by_hand, levels, steady
from audit.fieldtest.analysis import HEADS, RATES, Analysis
from audit.fieldtest.signals import Series
from audit.fieldtest.steady import Stretch, Trace
from audit.physics import energy

# Our own. A rate that is worked out from a counter is rough, and gets more room.
_ROUGH_BAND = 4 * steady.RATE_BAND
_LONGEST_SILENCE_S, _LEAST_COVERED_SHARE = 30, 0.2
_STEADY_SHARE, _STEADY_SHARE_OF_CHOSEN, _LEAST_TO_SHOW_A_DRIFT = 0.3, 0.8, 20
_NEAR_THE_WINDOW_S, _SETTLING_S = 120, 60
_AT_REST_FOR_S, _MOST_GAPS_TOLD = 1800, 3


@dataclass
class Timeline:
    """All traces at the times of the first."""

    seconds: np.ndarray
    aligned: dict[str, np.ndarray]
    lift_m: np.ndarray
    traces: list[Trace]
    is_on: np.ndarray
    is_asked_for: np.ndarray  # within the rig's window

    @property
    def has_rates(self) -> bool:
        return any(name in self.aligned for name in RATES)

    @property
    def started_s(self) -> float:
        """-∞ where the pump was running from the first."""
        first = int(self.is_on.argmax())
        return float(self.seconds[first - 1]) if first else -np.inf


def timeline(analysis: Analysis, series: dict[str, Series]) -> Timeline:
    seconds, settings = next(iter(analysis.traces.values())).seconds, analysis.rig.window
    aligned = {name: trace.at(seconds) for name, trace in analysis.traces.items()}
    lift_m = _lift_m(
        analysis.row | by_hand.settle(analysis.rig, analysis.pump, analysis.log).row, aligned, len(seconds)
    )
    traces = [
        Trace(aligned[name], steady.RATE_BAND if name in series else _ROUGH_BAND) for name in RATES if name in aligned
    ]
    is_on = steady.running(traces, len(seconds))
    level = analysis.traces.get("dynamic_level_m")
    if level and not traces and (share := levels.drawdown_share(level)) is not None:
        is_on = np.interp(seconds, level.seconds, share) > levels.DEEP_INTO_DRAWDOWN
    if any(name in aligned for name in HEADS[:3]):
        traces.append(Trace(lift_m, steady.LEVEL_BAND, is_rate=False))
    if "frequency_hz" in series:
        is_on &= ~(series["frequency_hz"].at(seconds) < settings.least_frequency_hz)
    start = seconds[0] if settings.start is None else analysis.log.seconds_at(settings.start)
    end = seconds[-1] if settings.end is None else analysis.log.seconds_at(settings.end)
    if not (is_asked_for := (seconds >= start) & (seconds <= end)).any():
        raise InputError("field.empty_window", length=seconds[-1])
    return Timeline(seconds, aligned, lift_m, traces, is_on, is_asked_for)


def _lift_m(row: dict[str, Any], aligned: dict[str, np.ndarray], count: int) -> np.ndarray:
    if "net_lift_m" in aligned:
        return aligned["net_lift_m"]
    names = ("dynamic_level_m", "outlet_height_m", "outlet_pressure_kpa")
    level, height, pressure = (aligned.get(name, row.get(name, 0.0)) for name in names)
    has_level = "dynamic_level_m" in aligned or "dynamic_level_m" in row
    lift_m = energy.net_lift_m(level, height, pressure) if has_level else row.get("net_lift_m", np.nan)
    return np.broadcast_to(lift_m, count).astype(float)


def static_level_m(level: Series, line: Timeline) -> float | None:
    """From just before the pump first started."""
    until_s = line.started_s
    if not line.has_rates:  # the level itself shows the start, and must have stood still before it
        starts = levels.starts_of_drawdown(level)
        until_s = starts[0] if len(starts) and starts[0] - level.seconds[0] > _LONGEST_SILENCE_S else -np.inf
    at_rest = level.within(until_s - _AT_REST_FOR_S, until_s).values
    return float(np.median(at_rest[-30:])) if len(at_rest) and line.is_on.any() else None


def choose_window(analysis: Analysis, line: Timeline) -> list[Stretch]:
    """Sets the analysis's window and state. Returns every steady stretch."""
    settings, asked = analysis.rig.window, line.is_asked_for
    is_on = _with_all_read(analysis, line)
    seconds, traces = line.seconds[asked], [each._replace(values=each.values[asked]) for each in line.traces]
    stretches = steady.steady_stretches(seconds, traces, is_on[asked])
    longest = max(reversed(stretches), key=lambda each: each.duration_s, default=None)
    on_seconds = line.seconds[is_on & asked]
    runs = [on_seconds[run] for run in steady.unbroken_runs(on_seconds)]
    running_s = sum(run[-1] - run[0] for run in runs)
    is_chosen = (settings.start, settings.end) != (None, None)
    needed_s = (
        _STEADY_SHARE_OF_CHOSEN * running_s if is_chosen else min(settings.least_steady_s, _STEADY_SHARE * running_s)
    )
    is_steady = longest is not None and longest.duration_s >= needed_s
    if is_chosen:
        window = Stretch(float(on_seconds[0]), float(on_seconds[-1]))
    elif longest and is_steady:
        window = longest
    else:
        run = max(reversed(runs), key=len)
        window = Stretch(float(run[len(run) // 2]), float(run[-1]))
    # A window of a few readings cannot show a drift, so those before it are looked at too.
    until_end = np.flatnonzero(is_on & (line.seconds <= window.end))
    inside = until_end[-max(int((line.seconds[until_end] >= window.start).sum()), _LEAST_TO_SHOW_A_DRIFT) :]
    analysis.window = window
    read_s = running_s if is_chosen else window.duration_s
    _judge(analysis, read_s, is_steady, steady.is_settled(line.seconds[inside], line.lift_m[inside]), is_chosen)
    return stretches


def _with_all_read(analysis: Analysis, line: Timeline) -> np.ndarray:
    """Running, with no meter silent for long; but just running, where that would leave too little."""
    is_covered = line.is_on.copy()
    for trace in analysis.traces.values():
        is_covered &= trace.distance_s(line.seconds) <= max(_LONGEST_SILENCE_S, trace.interval_s)
    is_enough = (is_covered & line.is_asked_for).sum() >= _LEAST_COVERED_SHARE * (line.is_on & line.is_asked_for).sum()
    return is_covered if is_enough else line.is_on


def _judge(analysis: Analysis, read_s: float, is_steady: bool, is_settled: bool, is_chosen: bool) -> None:
    least_s = analysis.rig.window.least_steady_s
    states = {"unsteady": not (is_steady and is_settled), "short": read_s < least_s, "chosen": is_chosen}
    analysis.state = next((state for state, holds in states.items() if holds), "steady")
    if not is_steady:
        analysis.remark("doubtful", "unsteady_run")
    elif not is_settled:
        analysis.remark("doubtful", "level_not_settled")
    if states["short"]:
        analysis.remark("doubtful", "short_run", duration=read_s, least=least_s)
    if analysis.state in ("steady", "chosen"):
        analysis.found_sound.append("steady")


def run_of(window: Stretch, line: Timeline) -> by_hand.Run:
    stopped = line.seconds[~line.is_on]
    start = max(window.start - _NEAR_THE_WINDOW_S, stopped[stopped < window.start].max(initial=-np.inf) + _SETTLING_S)
    end = min(window.end + _NEAR_THE_WINDOW_S, stopped[stopped > window.end].min(initial=np.inf))
    return by_hand.Run(window, Stretch(start, end), line.started_s)


def gap_notes(seconds: np.ndarray) -> list[Message]:
    runs = steady.unbroken_runs(seconds)
    return [
        Message("field.gap", start=seconds[run.stop - 1], end=seconds[run.stop]) for run in runs[:-1][:_MOST_GAPS_TOLD]
    ]
