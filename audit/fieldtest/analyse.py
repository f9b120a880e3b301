"""One pump's readings and measurements by hand to one row of the table."""

import numpy as np
import pandas as pd

from audit.fieldtest import by_hand, signals, window
from audit.fieldtest.analysis import HEADS, RATES, TOTALS, Analysis, Step
from audit.fieldtest.channels import Log
from audit.fieldtest.checks import of_the_log
from audit.fieldtest.remarks import name_of
from audit.fieldtest.rig import Rig
from audit.fieldtest.signals import Estimate, Series
from audit.fieldtest.steady import Stretch
from audit.fieldtest.window import Timeline
from audit.physics import energy
from audit.physics.drawdown import fit_drawdown

_OTHERS = ("pressure_before_valve_kpa", "voltage_v", "current_a", "power_factor")
_STEPS_DIFFER, _GAUGES_AGREE_KPA = 0.08, 5
_SAME_LEVEL_M, _SAME_POWER = 0.03, 0.01


def analyse(rig: Rig, log: Log, pump: str | None = None) -> Analysis:
    analysis = Analysis(pump, rig, log, rig.given(pump))
    analysis.remarks += [each for owner, each in log.remarks if owner in (pump, None)]
    series = log.of_pump(pump)
    analysis.traces = _traces(series)
    if log.origin is not None:
        analysis.row.setdefault("test_date", log.origin.floor("s"))
    if analysis.traces:
        _take_readings(analysis, series)
    else:
        _take_by_hand(analysis)
        of_the_log.check_dry_probe(analysis, None)
    of_the_log.check_sources(analysis)
    return analysis


def _traces(series: dict[str, Series]) -> dict[str, Series]:
    traces = {name: series[name] for name in (*RATES, *HEADS) if name in series}
    for rate, total in TOTALS.items():
        if rate not in series and total in series:
            rough = signals.running_rate(series[total], is_tank=total == "fuel_mass_kg")
            traces |= {rate: rough} if rough else {}
    return traces


def _take_by_hand(analysis: Analysis, run: by_hand.Run | None = None) -> None:
    settled = by_hand.settle(analysis.rig, analysis.pump, analysis.log, run)
    analysis.row |= settled.row
    analysis.hand_errors, analysis.remarks = settled.errors, [*analysis.remarks, *settled.remarks]
    for name in sorted(settled.outside_window):
        if name in analysis.traces:
            del analysis.row[name]  # it is of another time, and no check on what was logged
        else:
            analysis.remark("doubtful", "hand_outside_window", name=name_of(name))


def _take_readings(analysis: Analysis, series: dict[str, Series]) -> None:
    line = window.timeline(analysis, series)
    analysis.log.notes += [each for each in window.gap_notes(line.seconds) if each not in analysis.log.notes]
    has_run = bool((line.is_on & line.is_asked_for).any() and line.traces)
    if has_run and of_the_log.check_dry_probe(analysis, line):
        del series["dynamic_level_m"], analysis.traces["dynamic_level_m"]
        if not analysis.traces:
            return _take_by_hand(analysis)
        line = window.timeline(analysis, series)
    if analysis.rig.window.mode == "running":
        _take_by_hand(analysis)
        return _take_all_running(analysis, line, series)
    if not has_run:
        _take_by_hand(analysis)
        analysis.state = "not_running"
        # A clamp that is the wrong way round can make a running pump look stopped.
        of_the_log.check_wiring(analysis, series)
        if not analysis.is_void:
            analysis.remark("invalid", "not_running")
        return
    of_the_log.leave_out_mended_wiring(analysis, series, line)
    stretches = window.choose_window(analysis, line)
    assert analysis.window
    _take_by_hand(analysis, window.run_of(analysis.window, line))
    if (level := analysis.traces.get("dynamic_level_m")) and (
        static_m := window.static_level_m(level, line)
    ) is not None:
        analysis.row.setdefault("static_level_m", static_m)
    keeps_dips = of_the_log.check_dips(analysis, series)
    _average(analysis, series, Series("", line.seconds, line.is_on.astype(float)), keeps_dips)
    of_the_log.check_window(analysis, series, line)
    _take_steps(analysis, stretches, line, series.get("pressure_before_valve_kpa"))


def _average(analysis: Analysis, series: dict[str, Series], is_on: Series, keeps_dips: bool) -> None:
    assert analysis.window
    for name in (*RATES, *HEADS, *_OTHERS):
        estimate, source = None, series.get(name)
        if source and len(values := _values_in(source, analysis.window, None if keeps_dips else is_on)):
            values = np.abs(values) if name == "power_factor" else values  # its sign is only a direction
            keeps_all = keeps_dips or analysis.state == "unsteady"
            estimate = signals.mean_of(values if keeps_all else values[~signals.spikes(values)])
        if not estimate and (source := series.get(TOTALS.get(name, ""))):
            estimate = signals.total_rate(source.within(*analysis.window), is_tank=name == "fuel_kg_h")
            if estimate and estimate.breaks and name != "fuel_kg_h":
                analysis.remark("note", "counter_reset", name=source.source, count=estimate.breaks)
            elif estimate and estimate.breaks:
                analysis.remark("note", "refilled", name=source.source, count=estimate.breaks)
        if estimate and source and (estimate.value or name not in _OTHERS):
            _accept(analysis, name, estimate, source.source)


def _values_in(source: Series, stretch: Stretch, is_on: Series | None) -> np.ndarray:
    part = source.within(*stretch)
    if not len(part.values):  # a logger that reads seldom may have a reading only on either side
        values = source.at(np.array([np.mean(stretch)]))
    else:
        values = part.values[is_on.at(part.seconds) > 0.99] if is_on else part.values
    return values[~np.isnan(values)]


def _accept(analysis: Analysis, name: str, estimate: Estimate, source: str) -> None:
    stated = analysis.row.get(name)
    allowed = max(by_hand.agreement(name), analysis.hand_errors.get(name, 0)) * abs(estimate.value)
    allowed += _GAUGES_AGREE_KPA * name.endswith("_kpa")
    if stated is not None and name not in _OTHERS[1:] and abs(stated - estimate.value) > allowed:
        analysis.remark("doubtful", "hand_differs", name=name_of(name), logged=estimate.value, by_hand=stated)
    analysis.row[name], analysis.estimates[name], analysis.sources[name] = estimate.value, estimate, source


def _take_all_running(analysis: Analysis, line: Timeline, series: dict[str, Series]) -> None:
    """All the energy over all the work, for a long log: heads are weighted by flow."""
    seconds = line.seconds[line.is_asked_for]
    aligned = {name: each[line.is_asked_for] for name, each in line.aligned.items()}
    is_on = np.all([aligned[name] > 0 if name in RATES else ~np.isnan(aligned[name]) for name in aligned], axis=0)
    if "frequency_hz" in series:
        is_on &= series["frequency_hz"].at(seconds) >= analysis.rig.window.least_frequency_hz
    analysis.state, analysis.window = "running", Stretch(float(seconds[0]), float(seconds[-1]))
    of_the_log.check_meters(analysis, series)
    if not is_on.any():
        analysis.state = "not_running"
        analysis.remark("note", "not_running")
        return
    weights = aligned.get("flow_m3h", np.ones(len(seconds)))[is_on]
    for name, values in aligned.items():
        mean = float(np.average(values[is_on], weights=None if name in RATES else weights))
        _accept(analysis, name, Estimate(mean), analysis.traces[name].source)
    analysis.row["running_time_pct"] = 100 * is_on.mean()


def _take_steps(analysis: Analysis, stretches: list[Stretch], line: Timeline, valve: Series | None) -> None:
    if "flow_m3h" not in line.aligned:
        return
    head_m = line.lift_m
    if valve:
        outlet_kpa = line.aligned.get("outlet_pressure_kpa", analysis.row.get("outlet_pressure_kpa", 0))
        head_m = head_m + energy.pressure_head_m(valve.at(line.seconds) - outlet_kpa)
    frame = pd.DataFrame(line.aligned | {"head_m": head_m}, index=line.seconds)
    least_s, steps = max(analysis.rig.window.least_steady_s / 2, 10), list[Step]()
    for stretch in sorted(
        (each for each in stretches if each.duration_s >= least_s), key=lambda each: -each.duration_s
    ):
        middle = frame.loc[stretch.start : stretch.end].median()
        flow_m3h = middle["flow_m3h"]
        if flow_m3h > 0 and all(abs(flow_m3h / step.flow_m3h - 1) > _STEPS_DIFFER for step in steps):
            drawdown_m = middle.get("dynamic_level_m", np.nan) - analysis.row.get("static_level_m", np.nan)
            steps.append(Step(stretch, flow_m3h, middle["head_m"], drawdown_m))
    if len(steps) > 1 and "dynamic_level_m" in frame and _only_flow_changed(frame, *steps[:2]):
        analysis.remark("doubtful", "flow_changed_alone", one=steps[0].flow_m3h, other=steps[1].flow_m3h)
    elif len(steps) > 1:
        analysis.steps = sorted(steps, key=lambda step: step.flow_m3h)
        analysis.remark("note", "several_steps", count=len(steps))
        if all(step.drawdown_m > 0 for step in steps):
            flows, drawdowns = [step.flow_m3h for step in steps], [step.drawdown_m for step in steps]
            analysis.drawdown_curve = fit_drawdown(flows, drawdowns)


def _only_flow_changed(frame: pd.DataFrame, one: Step, other: Step) -> bool:
    """A valve moves the level and the power too."""
    first, second = (frame.loc[step.stretch.start : step.stretch.end].median() for step in (one, other))
    expected_m = np.nan_to_num(one.drawdown_m * abs(other.flow_m3h / one.flow_m3h - 1))
    level_stays = abs(first["dynamic_level_m"] - second["dynamic_level_m"]) < max(_SAME_LEVEL_M, expected_m / 4)
    power_moves = abs(first.get("input_power_kw", 1) / second.get("input_power_kw", 1) - 1) > _SAME_POWER
    return bool(level_stays and not power_moves)
