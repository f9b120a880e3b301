"""What a field test adds to a report: traces, instruments and uncertainty."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from audit.fieldtest import uncertainty
from audit.fieldtest.analysis import Analysis
from audit.fieldtest.signals import Series
from audit.report import charts, formats
from audit.report.html import render
from audit.wording import say, topic
from instruments.adapter import Reading

_MOST_POINTS, _MOST_SOURCES = 600, 10


def status_name(status: str, lang: str) -> str:
    """A profile may name statuses of its own."""
    if status.startswith("exception_"):
        return say("statuses.exception", lang, code=status.removeprefix("exception_"))
    return say(f"statuses.{status}", lang) if status in topic("statuses") else status


def thinned(series: Series, most: int = _MOST_POINTS) -> tuple[np.ndarray, np.ndarray]:
    """Few enough points to draw, with the extremes kept, and NaN in each gap."""
    seconds, values = series.seconds, series.values
    if (size := len(values) // (most // 2)) > 2:
        blocks = values[: len(values) // size * size].reshape(-1, size)
        kept = np.unique(np.stack([blocks.argmin(axis=1), blocks.argmax(axis=1)]) + size * np.arange(len(blocks)))
        seconds, values = seconds[kept], values[kept]
    gaps = np.flatnonzero(np.diff(seconds) > 4 * max(size, 1) * series.interval_s) + 1
    return np.insert(seconds, gaps, seconds[gaps]), np.insert(values, gaps, np.nan)


def traced_seconds(analyses: Sequence[Analysis]) -> float:
    return max([1, *(series.seconds[-1] for analysis in analyses for series in analysis.traces.values())])


def traces_chart(analyses: Sequence[Analysis], lang: str, width_mm: float = 178) -> Markup:
    names = list(dict.fromkeys(name for analysis in analyses for name in analysis.traces))[:4]
    if not names:
        return Markup()
    span_s = traced_seconds(analyses)
    unit, per = ("h", 3600) if span_s > 4 * 3600 else ("min", 60) if span_s > 180 else ("s", 1)
    with charts.figure(12 + 21 * len(names), width_mm) as figure:
        stack = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
        for axes, name in zip(stack, names, strict=True):
            for number, analysis in enumerate(analyses):
                if name in analysis.traces:
                    seconds, values = thinned(analysis.traces[name])
                    style = {
                        "color": charts.SERIES[number % 6],
                        "linestyle": "-" if number < 6 else "--",
                        "linewidth": 0.8,
                    }
                    axes.plot(seconds / per, values, label=str(analysis.row["well_id"])[:14], **style)
                if analysis.window and analysis.state != "running":
                    axes.axvspan(
                        analysis.window.start / per,
                        analysis.window.end / per,
                        color=charts.GREEN,
                        alpha=0.15 / len(analyses),
                        linewidth=0,
                    )
            axes.set_title(formats.heading(name, lang), loc="left", fontsize=8.5, pad=2)
            # A flat trace is not blown up until its last digits fill the chart.
            low, high = axes.get_ylim()
            axes.set_ylim(min(low, high - 0.04 * abs(high)), max(high, low + 0.04 * abs(low)))
            axes.yaxis.set_inverted(name == "dynamic_level_m")
        # The page finds the time under the pointer from this area's width.
        stack[0].set_xlim(0, span_s / per)
        stack[0].patch.set_gid("plot-area")
        stack[-1].set_xlabel(
            say("field.time_axis", lang, origin=f"{analyses[0].log.origin:%Y-%m-%d %H:%M:%S}", unit=unit)
        )
        if len(analyses) > 1:
            figure.legend(*stack[0].get_legend_handles_labels(), loc="outside upper right", ncols=8)
        return charts.svg(figure, say("field.traces", lang))


def _steps_chart(analysis: Analysis, lang: str) -> Markup:
    if not analysis.steps:
        return Markup()
    flows = np.array([step.flow_m3h for step in analysis.steps])
    with charts.figure(42) as figure:
        left, right = figure.subplots(1, 2)
        left.plot(flows, [step.drawdown_m for step in analysis.steps], "o")
        if analysis.drawdown_curve:
            along = np.linspace(0, flows.max(), 30)
            left.plot(along, analysis.drawdown_curve(along), color=charts.BLUE)
        right.plot(flows, [step.head_m for step in analysis.steps], "o-")
        left.set(xlabel=formats.heading("flow_m3h", lang), ylabel=formats.heading("drawdown_m", lang))
        right.set(xlabel=formats.heading("flow_m3h", lang), ylabel=say("field.step_head", lang))
        return charts.svg(figure, say("field.steps", lang))


def field_section(analyses: Sequence[Analysis], lang: str, whole_station: bool) -> Markup:
    first = analyses[0]
    rig, log, pumps = first.rig, first.log, {None, *(analysis.pump for analysis in analyses)}
    instruments = {each.name: each for each in rig.instruments}
    sources = []
    for name, counts in log.statuses.items():
        if log.pumps[name] in pumps:
            instrument, bad = (
                instruments.get(name),
                sorted((each for each in counts if each != "ok" and counts[each]), key=counts.__getitem__),
            )
            is_level = any(
                name == series.source and quantity.endswith(("_m", "_kpa")) for _, quantity, series in log.series
            )
            has_ratio = instrument and any("ct_ratio" in formula for formula in instrument.kind.quantities.values())
            sources.append(
                {
                    "name": instrument.kind.title.get(lang, name) if instrument else name,
                    "instrument": instrument,
                    "has_ratio": has_ratio,
                    "accuracy": f"±{log.accuracies[name]['accuracy_m']:g} m"
                    if is_level
                    else f"±{log.accuracies[name]['accuracy_pct']:g} %",
                    "sound": f"{counts.get('ok', 0):,} / {sum(counts.values()):,}",
                    "faults": [status_name(status, lang) for status in bad[:-3:-1]],
                }
            )
    return render(
        "report/field.html",
        lang,
        analysis=first,
        whole_station=whole_station,
        traces=traces_chart(analyses, lang),
        sources=sources[:_MOST_SOURCES],
        source_count=len(sources),
        by_hand=[(each, each.result()) for each in rig.hand if each.pump in pumps][:_MOST_SOURCES],
        error=uncertainty.combined(first.errors),
        steps=Markup() if whole_station else _steps_chart(first, lang),
        notes=[note.text(lang) for note in log.notes[:8]],
    )


def reading_row(reading: Reading, lang: str) -> tuple[str, str, str, str]:
    """Instrument, quantity, value and health."""
    is_counter = reading.quantity in ("volume_m3", "energy_kwh")
    return (
        reading.instrument,
        say(f"field.total_{reading.quantity}", lang) if is_counter else formats.heading(reading.quantity, lang),
        formats.significant(reading.value, 5),
        status_name(reading.status, lang),
    )


def outcome_line(analysis: Analysis, lang: str) -> str:
    state = say(f"field.state_{analysis.state}", lang)
    if not (outcome := analysis.outcome):
        return say("field.no_outcome", lang, name=analysis.row["well_id"], state=state)
    efficiency = outcome["device_efficiency_pct"]
    figures = {"efficiency": efficiency, "error": efficiency * outcome["error"], "unit_energy": outcome["unit_energy"]}
    return say(
        "field.outcome",
        lang,
        name=analysis.row["well_id"],
        state=state,
        fuel="kg" if outcome["is_diesel"] else "kWh",
        **figures,
    )
