"""One pump's readings and measurements by hand to one row of the table."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from audit.core.table import Severity
from audit.core.wording import InputError, Message
from audit.fieldtest import signals, steady
from audit.fieldtest.channels import Log
from audit.fieldtest.rig import Rig
from audit.fieldtest.signals import Estimate, Series
from audit.fieldtest.steady import Stretch, Trace
from audit.physics import energy
from audit.physics.drawdown import fit_drawdown
from audit.physics.pump_curves import Quadratic

RATES = ("flow_m3h", "input_power_kw", "fuel_kg_h", "fuel_l_h")
HEADS = ("dynamic_level_m", "net_lift_m", "outlet_pressure_kpa", "station_head_m")
_OTHERS = ("pressure_before_valve_kpa", "voltage_v", "current_a", "power_factor")
_TOTALS = {"flow_m3h": "volume_m3", "input_power_kw": "energy_kwh", "fuel_kg_h": "fuel_mass_kg"}
_CROSS_CHECK, _LEAST_SOUND_SHARE, _STEPS_DIFFER = 0.05, 0.5, 0.08


@dataclass
class Step:
    stretch: Stretch
    flow_m3h: float
    head_m: float  # the lift, and the head across a valve where that is logged
    drawdown_m: float


@dataclass
class Analysis:
    pump: str | None
    rig: Rig
    log: Log
    row: dict[str, Any] = field(default_factory=dict)
    traces: dict[str, Series] = field(default_factory=dict)
    window: Stretch | None = None
    state: str = "by_hand"  # or steady, short, unsteady, chosen, running, not_running
    estimates: dict[str, Estimate] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)  # of each quantity that was logged
    hand_errors: dict[str, float] = field(default_factory=dict)  # relative
    remarks: list[tuple[Severity, Message]] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    drawdown_curve: Quadratic | None = None
    errors: dict[str, float] = field(default_factory=dict)  # the parts of the uncertainty, relative
    outcome: dict[str, Any] = field(default_factory=dict)  # unit energy and efficiency, if there is enough for them

    def remark(self, severity: Severity, code: str, **values: Any) -> None:
        self.remarks.append((severity, Message(f"problems.{code}", **values)))


def analyse(rig: Rig, log: Log, pump: str | None = None) -> Analysis:
    analysis = Analysis(pump, rig, log, rig.given(pump))
    _take_hand_measurements(analysis)
    series = log.of_pump(pump)
    analysis.traces = {name: series[name] for name in (*RATES, *HEADS) if name in series}
    for rate, total in _TOTALS.items():
        if (
            rate not in series
            and total in series
            and (rough := signals.running_rate(series[total], total == "fuel_mass_kg"))
        ):
            analysis.traces[rate] = rough
    if analysis.traces:
        _take_readings(analysis, series)
    for name, counts in log.statuses.items():
        share = counts.get("ok", 0) / sum(counts.values())
        if log.pumps[name] in (pump, None) and share < _LEAST_SOUND_SHARE:
            worst = max((status for status in counts if status != "ok"), key=counts.__getitem__)
            analysis.remark("doubtful", "few_sound_readings", name=name, share=share, status=worst)
    power, rated = analysis.row.get("input_power_kw"), analysis.row.get("motor_rated_kw")
    if power and rated and not 0.25 <= power / rated <= 1.6:
        analysis.remark("doubtful", "far_from_nameplate", power=power, rated=rated)
    return analysis


def _take_hand_measurements(analysis: Analysis) -> None:
    """Several of one quantity are averaged."""
    results = [(each, each.result()) for each in analysis.rig.hand if each.pump in (analysis.pump, None)]
    for quantity in dict.fromkeys(result.quantity for _, result in results):
        own = [result for _, result in results if result.quantity == quantity]
        estimate = signals.mean_of(np.array([result.value for result in own]))
        analysis.row[quantity] = estimate.value
        analysis.hand_errors[quantity] = float(
            np.hypot(np.mean([result.error for result in own]), estimate.scatter / max(estimate.value, 1e-9))
        )
    for each, result in results:
        if not result.is_in_range:
            analysis.remark(
                "doubtful",
                "outside_method_range",
                method=Message(f"hand.{each.method}"),
                range=Message(f"hand.{each.method}_range"),
            )
        if each.method == "clamp":
            analysis.row["power_factor"] = (each.model_extra or {})["power_factor"]


def _take_readings(analysis: Analysis, series: dict[str, Series]) -> None:
    seconds = next(iter(analysis.traces.values())).seconds
    aligned = {name: trace.at(seconds) for name, trace in analysis.traces.items()}
    lift = _lift(analysis.row, aligned, len(seconds))
    # A rate worked out from a counter is rough, and gets more room.
    traces = [
        Trace(aligned[name], steady.RATE_BAND * (1 if name in series else 4)) for name in RATES if name in aligned
    ]
    if any(name in aligned for name in HEADS[:3]):
        traces.append(Trace(lift, steady.LEVEL_BAND, is_rate=False))
    is_on = steady.running(traces, len(seconds))
    _take_static_level(analysis, seconds, is_on)
    if "frequency_hz" in series:
        is_on &= ~(series["frequency_hz"].at(seconds) < analysis.rig.window.least_frequency_hz)
    if analysis.log.origin is not None:
        analysis.row.setdefault("test_date", analysis.log.origin.floor("s"))
    settings = analysis.rig.window
    start = seconds[0] if settings.start is None else analysis.log.seconds_at(settings.start)
    end = seconds[-1] if settings.end is None else analysis.log.seconds_at(settings.end)
    is_chosen = (settings.start, settings.end) != (None, None)
    in_window = (seconds >= start) & (seconds <= end)
    if not in_window.any():
        raise InputError("field.empty_window", length=seconds[-1])
    if settings.mode == "running":
        _take_all_running(
            analysis, seconds[in_window], {name: each[in_window] for name, each in aligned.items()}, series
        )
        return
    if not (is_on & in_window).any() or not traces:
        analysis.state = "not_running"
        analysis.remark("invalid", "not_running")
        return
    stretches = steady.steady_stretches(
        seconds[in_window], [each._replace(values=each.values[in_window]) for each in traces], is_on[in_window]
    )
    longest = max(reversed(stretches), key=lambda each: each.duration_s, default=Stretch(start, start))
    on_seconds = seconds[is_on & in_window]
    running_s = np.minimum(np.diff(on_seconds), 60 + 5 * np.median(np.diff(seconds, append=seconds[-1]))).sum()
    is_steady = longest.duration_s >= min(settings.least_steady_s, 0.3 * running_s) and bool(stretches)
    if is_chosen:
        analysis.window, is_steady = (
            Stretch(float(on_seconds[0]), float(on_seconds[-1])),
            longest.duration_s >= 0.8 * running_s,
        )
    else:
        analysis.window = (
            longest if is_steady else Stretch(float(on_seconds[len(on_seconds) // 2]), float(on_seconds[-1]))
        )
    # A window of a few readings cannot show a drift, so those before it are looked at too.
    until_end = np.flatnonzero(is_on & (seconds <= analysis.window.end))
    inside = until_end[-max(int((seconds[until_end] >= analysis.window.start).sum()), 20) :]
    _judge_window(analysis, is_steady, steady.is_settled(seconds[inside], lift[inside]), is_chosen)
    _average(analysis, series, Series("", seconds, is_on.astype(float)))
    _cross_check(analysis, series)
    if valve := series.get("pressure_before_valve_kpa"):
        lift = lift + energy.pressure_head_m(
            valve.at(seconds) - aligned.get("outlet_pressure_kpa", analysis.row.get("outlet_pressure_kpa", 0))
        )
    _take_steps(analysis, stretches, seconds, aligned | {"lift": lift})


def _lift(row: dict[str, Any], aligned: dict[str, np.ndarray], count: int) -> np.ndarray:
    if "net_lift_m" in aligned:
        return aligned["net_lift_m"]
    level, height, pressure = (
        aligned.get(name, row.get(name, 0.0)) for name in ("dynamic_level_m", "outlet_height_m", "outlet_pressure_kpa")
    )
    has_level = "dynamic_level_m" in aligned or "dynamic_level_m" in row
    return np.broadcast_to(
        energy.net_lift_m(level, height, pressure) if has_level else row.get("net_lift_m", np.nan), count
    ).astype(float)


def _take_static_level(analysis: Analysis, seconds: np.ndarray, is_on: np.ndarray) -> None:
    """From just before the pump first started."""
    level = analysis.traces.get("dynamic_level_m")
    if level and "static_level_m" not in analysis.row and is_on.any() and (first := int(np.argmax(is_on))):
        at_rest = level.within(seconds[first - 1] - 1800, seconds[first - 1]).values
        if len(at_rest):
            analysis.row["static_level_m"] = float(np.median(at_rest[-30:]))


def _judge_window(analysis: Analysis, is_steady: bool, is_settled: bool, is_chosen: bool) -> None:
    duration_s, least_s = analysis.window.duration_s if analysis.window else 0, analysis.rig.window.least_steady_s
    is_short = duration_s < least_s
    analysis.state = (
        "unsteady" if not (is_steady and is_settled) else "short" if is_short else "chosen" if is_chosen else "steady"
    )
    if not is_steady:
        analysis.remark("doubtful", "unsteady_run")
    elif not is_settled:
        analysis.remark("doubtful", "level_not_settled")
    if is_short:
        analysis.remark("doubtful", "short_run", duration=duration_s, least=least_s)


def _average(analysis: Analysis, series: dict[str, Series], is_on: Series) -> None:
    assert analysis.window
    for name in (*RATES, *HEADS, *_OTHERS):
        estimate, source = None, series.get(name)
        if source:
            part = source.within(*analysis.window)
            # A logger that reads seldom may have no reading inside the window, only on either side.
            values = (
                part.values[is_on.at(part.seconds) > 0.99]
                if len(part.values)
                else source.at(np.array([np.mean(analysis.window)]))
            )
            values = values[~np.isnan(values)]
            values = np.abs(values) if name == "power_factor" else values  # its sign is only a direction
            if len(values):
                estimate = signals.mean_of(values[~signals.spikes(values)] if analysis.state != "unsteady" else values)
        if not estimate and (source := series.get(_TOTALS.get(name, ""))):
            estimate = _total_rate(source, name, analysis.window)
            if estimate and estimate.breaks:
                analysis.remark(
                    "note",
                    "refilled" if name == "fuel_kg_h" else "counter_reset",
                    name=source.source,
                    count=estimate.breaks,
                )
        if estimate and source and (estimate.value or name not in _OTHERS):
            _accept(analysis, name, estimate, source.source)


def _total_rate(total: Series, name: str, window: Stretch) -> Estimate | None:
    return (signals.draining_rate if name == "fuel_kg_h" else signals.counter_rate)(total.within(*window))


def _accept(analysis: Analysis, name: str, estimate: Estimate, source: str) -> None:
    by_hand = analysis.row.get(name)
    allowed = max(_CROSS_CHECK, analysis.hand_errors.get(name, 0))
    if by_hand and name not in _OTHERS and abs(by_hand - estimate.value) > allowed * abs(estimate.value):
        analysis.remark(
            "doubtful", "hand_differs", name=Message(f"columns.{name}"), logged=estimate.value, by_hand=by_hand
        )
    analysis.row[name], analysis.estimates[name], analysis.sources[name] = estimate.value, estimate, source


def _cross_check(analysis: Analysis, series: dict[str, Series]) -> None:
    """Rates against their totalisers. Power against √3·U·I·cosφ is checked with every row of the table."""
    for name, total in _TOTALS.items():
        if analysis.window and name in series and total in series and name in analysis.estimates:
            rate, counted = analysis.estimates[name].value, _total_rate(series[total], name, analysis.window)
            if counted and abs(counted.value - rate) > _CROSS_CHECK * abs(rate) + counted.resolution:
                analysis.remark(
                    "doubtful", "totaliser_differs", name=Message(f"columns.{name}"), rate=rate, counted=counted.value
                )


def _take_all_running(
    analysis: Analysis, seconds: np.ndarray, aligned: dict[str, np.ndarray], series: dict[str, Series]
) -> None:
    """All the energy over all the work, for a long log: heads are weighted by flow."""
    is_on = np.all([aligned[name] > 0 if name in RATES else ~np.isnan(aligned[name]) for name in aligned], axis=0)
    if "frequency_hz" in series:
        is_on &= series["frequency_hz"].at(seconds) >= analysis.rig.window.least_frequency_hz
    analysis.state, analysis.window = "running", Stretch(float(seconds[0]), float(seconds[-1]))
    if not is_on.any():
        analysis.state = "not_running"
        analysis.remark("note", "not_running")
        return
    weights = aligned.get("flow_m3h", np.ones(len(seconds)))[is_on]
    for name, values in aligned.items():
        _accept(
            analysis,
            name,
            Estimate(float(np.average(values[is_on], weights=None if name in RATES else weights))),
            analysis.traces[name].source,
        )
    analysis.row["running_time_pct"] = 100 * is_on.mean()


def _take_steps(
    analysis: Analysis, stretches: list[Stretch], seconds: np.ndarray, aligned: dict[str, np.ndarray]
) -> None:
    if "flow_m3h" not in aligned:
        return
    frame, least_s = pd.DataFrame(aligned, index=seconds), max(analysis.rig.window.least_steady_s / 2, 10)
    steps: list[Step] = []
    for stretch in sorted(
        (each for each in stretches if each.duration_s >= least_s), key=lambda each: -each.duration_s
    ):
        middle = frame.loc[stretch.start : stretch.end].median()
        if middle["flow_m3h"] > 0 and all(
            abs(middle["flow_m3h"] / step.flow_m3h - 1) > _STEPS_DIFFER for step in steps
        ):
            drawdown = middle.get("dynamic_level_m", np.nan) - analysis.row.get("static_level_m", np.nan)
            steps.append(Step(stretch, middle["flow_m3h"], middle["lift"], drawdown))
    if len(steps) > 1:
        analysis.steps = sorted(steps, key=lambda step: step.flow_m3h)
        analysis.remark("note", "several_steps", count=len(steps))
        if all(step.drawdown_m > 0 for step in steps):
            analysis.drawdown_curve = fit_drawdown(
                [step.flow_m3h for step in steps], [step.drawdown_m for step in steps]
            )
