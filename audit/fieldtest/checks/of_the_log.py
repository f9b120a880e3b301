"""Apply the checks to one pump's log."""

from typing import Any

import numpy as np

from audit.core.wording import Message
from audit.fieldtest import by_hand, levels, signals
from audit.fieldtest.analysis import HEADS, RATES, TOTALS, Analysis
from audit.fieldtest.checks import setup, traces, wiring
from audit.fieldtest.remarks import Remark, name_of, remark, status_message
from audit.fieldtest.signals import Series
from audit.fieldtest.steady import Stretch
from audit.fieldtest.window import Timeline
from instruments.profile import DETAILS, PHASE_AMPS

# All of these are our own.
_LEAST_SOUND_SHARE, _MOST_DRY_SHARE, _LEAST_DRY_S, _LEAST_RUN_S = 0.5, 0.2, 60, 300
_UNDER_LOAD, _LEAST_LOAD_A = 0.5, 0.5  # a share of the usual high current; more than a meter reads with no load
_LEAST_DRAWDOWN_M = 0.05
_READINGS_OF_A_PART, _MOST_PARTS = 7, 60
_DIPS = {"real": "pump_gulps_air", "damped": "air_in_pipe", "of_the_meter": "meter_drops_out", "unclear": "flow_dips"}


def check_meters(analysis: Analysis, series: dict[str, Series]) -> None:
    assert analysis.window
    check_wiring(analysis, series)
    logged = {name: series[name] for name in (*RATES, *HEADS[:3]) if name in series}
    if analysis.window.duration_s >= traces.LEAST_FROZEN_S:
        analysis.checked("alive", list(traces.check_frozen(logged, analysis.window)))
    if (transit := series.get("transit_time_pct")) and (ratio := _median(transit.within(*analysis.window))) > 0:
        analysis.checked("transit_time", list(setup.check_transit_time(ratio)))


def check_window(analysis: Analysis, series: dict[str, Series], line: Timeline) -> None:
    check_meters(analysis, series)
    if not analysis.is_void:
        _check_totalisers(analysis, series)
    _check_second_sources(analysis)
    if line.has_rates and "dynamic_level_m" in analysis.estimates and not analysis.pump:
        _check_drawdown(analysis, series["dynamic_level_m"])


def _median(series: Series) -> float:
    return float(np.median(series.values)) if len(series.values) else np.nan


def _loaded_seconds(series: dict[str, Series], window: Stretch | None) -> np.ndarray:
    """When current flows: the total power may be the very thing that is wrong."""
    if not all(name in series for name in PHASE_AMPS):
        return np.array([])
    first = series[PHASE_AMPS[0]]
    seconds = (first.within(*window) if window else first).seconds
    amps = np.fmax.reduce([np.abs(series[name].at(seconds)) for name in PHASE_AMPS])
    high_a = np.quantile(amps, 0.9) if len(seconds) else 0
    return seconds[(amps > _UNDER_LOAD * high_a) & (high_a > _LEAST_LOAD_A)]


def _medians(series: dict[str, Series], seconds: np.ndarray) -> dict[str, float]:
    read = {name: series[name] for name in (*DETAILS, "input_power_kw", "voltage_v") if name in series}
    return {name: float(np.median(np.interp(seconds, each.seconds, each.values))) for name, each in read.items()}


def _wiring_faults(medians: dict[str, float]) -> list[Remark]:
    return list(wiring.check_phases(wiring.Phases.of(medians), medians.get("input_power_kw", np.nan)))


def leave_out_mended_wiring(analysis: Analysis, series: dict[str, Series], line: Timeline) -> None:
    """A clamp that is put right while logging spoils only the readings before that."""
    loaded = _loaded_seconds(series, None)
    if not line.is_asked_for.all() or len(loaded) < 2 * _READINGS_OF_A_PART:
        return
    parts = np.array_split(loaded, min(len(loaded) // _READINGS_OF_A_PART, _MOST_PARTS))
    faulty = [at for at, part in enumerate(parts) if _wiring_faults(_medians(series, part))]
    # The part after the last faulty one may still begin with the fault.
    if (
        faulty
        and faulty[-1] + 2 < len(parts)
        and (line.is_on & (line.seconds >= (since_s := parts[faulty[-1] + 2][0]))).any()
    ):
        line.is_asked_for = line.seconds >= since_s
        analysis.log.notes.append(Message("field.wiring_mended", since=since_s))


def check_wiring(analysis: Analysis, series: dict[str, Series]) -> None:
    if not len(loaded := _loaded_seconds(series, analysis.window)):
        return
    medians = _medians(series, loaded)
    phases, faults = wiring.Phases.of(medians), _wiring_faults(medians)
    analysis.checked("wiring", faults)
    if not faults:
        analysis.row |= wiring.unbalance_pct(phases)
    in_rig = {each.name: each.ct_ratio for each in analysis.rig.instruments}.get(series[PHASE_AMPS[0]].source)
    if in_rig is not None:
        in_meter = medians.get("meter_ct_ratio", np.nan)
        remarks = list(wiring.check_ratio(in_meter, in_rig, float(np.abs(phases.amps).max())))
        if remarks or in_meter > 1:
            analysis.checked("ct_ratio", remarks)


def check_dips(analysis: Analysis, series: dict[str, Series]) -> bool:
    """Whether they belong in the mean."""
    assert analysis.window
    if "flow_m3h" not in series or len(series["flow_m3h"].within(*analysis.window).values) < traces.LEAST_READINGS:
        return False
    power = series.get("input_power_kw")
    kind = traces.kind_of_dips(series["flow_m3h"].within(*analysis.window), power and power.within(*analysis.window))
    analysis.checked("no_air", [remark("doubtful", _DIPS[kind])] if kind else [])
    return kind in ("real", "unclear")


def check_dry_probe(analysis: Analysis, line: Timeline | None) -> bool:
    """Whether the level that was logged is of no use, because the water fell below the probe."""
    level = analysis.traces.get("dynamic_level_m")
    probes = [each for name, each in analysis.log.dry.items() if analysis.log.pumps[name] in (analysis.pump, None)]
    probes = [each for each in probes if not level or each.source == level.source]
    if not (dry := next((each for each in probes if _was_dry_while_pumping(each, level, line)), None)):
        analysis.found_sound += ["probe"] * bool(level)
        return False
    by_tape = by_hand.settle(analysis.rig, analysis.pump, analysis.log).row
    has_another = bool({"dynamic_level_m", "net_lift_m"} & {*analysis.row, *by_tape})
    analysis.remark("note" if has_another else "invalid", "probe_dry", name=dry.source)
    return level is not None


def _was_dry_while_pumping(dry: Series, level: Series | None, line: Timeline | None) -> bool:
    if not (level and line):
        return bool(dry.values.all())
    if line.has_rates:
        running = line.seconds[line.is_on & line.is_asked_for]
        return bool(np.interp(running[len(running) // 2 :], dry.seconds, dry.values).mean() > _MOST_DRY_SHARE)
    # With a level alone: dry between two wet times, or at the end with no pumping before it. It may be pulled out.
    was_pulled_out = levels.drawdown_share(level) is not None and line.is_on.sum() * level.interval_s > _LEAST_RUN_S
    while_hanging = dry.within(level.seconds[0], level.seconds[-1] if was_pulled_out else np.inf)
    return bool(while_hanging.values.sum() * dry.interval_s > _LEAST_DRY_S)


def _check_drawdown(analysis: Analysis, level: Series) -> None:
    """A level that stays at rest while the pump runs is of another time, or of a probe that does not work."""
    assert analysis.window
    share, row = levels.drawdown_share(level), analysis.row
    stays = abs(row["dynamic_level_m"] - row.get("static_level_m", np.nan)) < _LEAST_DRAWDOWN_M
    if stays or (
        share is not None and _median(Series("", level.seconds, share).within(*analysis.window)) < levels.AT_REST
    ):
        analysis.remark("doubtful", "level_at_rest", name=level.source)


def _check_totalisers(analysis: Analysis, series: dict[str, Series]) -> None:
    """Power against √3·U·I·cosφ is checked with every row of the table."""
    assert analysis.window
    for name, total in TOTALS.items():
        if name in series and total in series and name in analysis.estimates:
            rate = analysis.estimates[name].value
            counted = signals.total_rate(series[total].within(*analysis.window), is_tank=name == "fuel_kg_h")
            if counted and abs(counted.value - rate) > by_hand.AGREE * abs(rate) + counted.resolution:
                analysis.remark("doubtful", "totaliser_differs", name=name_of(name), rate=rate, counted=counted.value)


def _check_second_sources(analysis: Analysis) -> None:
    """Of two meters for one quantity the first is used, and the second is a check on it."""
    assert analysis.window
    owners = {(name, each.source): pump for pump, name, each in analysis.log.series}
    for pump, name, other in analysis.log.series:
        used = analysis.sources.get(name)
        if name in (*RATES, *HEADS) and used not in (None, other.source) and pump == owners.get((name, used or ""), ""):
            value, second = analysis.row[name], _median(other.within(*analysis.window))
            if abs(second - value) > by_hand.agreement(name) * abs(value):
                figures = {"first": used, "value": value, "other": other.source, "second": second}
                analysis.remark("doubtful", "meters_differ", name=name_of(name), **figures)


def check_sources(analysis: Analysis) -> None:
    log, rig, own = analysis.log, analysis.rig, (analysis.pump, None)
    for name, counts in log.statuses.items():
        if (
            log.pumps[name] in own
            and counts
            and (share := counts.get("ok", 0) / sum(counts.values())) < _LEAST_SOUND_SHARE
        ):
            worst = max((status for status in counts if status != "ok"), key=counts.__getitem__)
            analysis.remark("doubtful", "few_sound_readings", name=name, share=share, status=status_message(worst))
    named: list[tuple[Any, Any]] = [
        *((each.name, each) for each in rig.instruments),
        *((each.file.name, each) for each in rig.loggers),
        *((Message(f"hand.{each.method}"), each) for each in rig.hand),
    ]
    if dated := [(name, each) for name, each in named if each.pump in own and each.calibrated_on]:
        analysis.checked("calibration", list(setup.check_calibrations(dated, analysis.row.get("test_date"))))
