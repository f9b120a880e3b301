"""The traces of a field test, and the curves of a step test."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from audit.core.wording import say
from audit.fieldtest.analysis import Analysis
from audit.fieldtest.signals import Series
from audit.report.charts import style
from audit.report.words import formats

_MOST_POINTS = 600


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


def traces_chart(analyses: Sequence[Analysis], lang: str, width_mm: float = 178, abreast: bool = False) -> Markup:
    """One above another, or `abreast` where height is short."""
    names = list(dict.fromkeys(name for analysis in analyses for name in analysis.traces))[:4]
    if not names:
        return Markup()
    span_s = traced_seconds(analyses)
    unit, per = ("h", 3600) if span_s > 4 * 3600 else ("min", 60) if span_s > 180 else ("s", 1)
    rows = 1 if abreast else len(names)
    with style.figure(12 + 21 * rows, width_mm) as figure:
        stack = figure.subplots(rows, len(names) // rows, sharex=True, squeeze=False).ravel()
        for axes, name in zip(stack, names, strict=True):
            for number, analysis in enumerate(analyses):
                if name in analysis.traces:
                    seconds, values = thinned(analysis.traces[name])
                    look = {
                        "color": style.SERIES[number % 6],
                        "linestyle": "-" if number < 6 else "--",
                        "linewidth": 0.8,
                    }
                    axes.plot(seconds / per, values, label=str(analysis.row["well_id"])[:14], **look)
                if analysis.window and analysis.state != "running":
                    axes.axvspan(
                        analysis.window.start / per,
                        analysis.window.end / per,
                        color=style.GREEN,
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
        time_axis = say("field.time_axis", lang, origin=f"{analyses[0].log.origin:%Y-%m-%d %H:%M:%S}", unit=unit)
        if abreast:
            figure.supxlabel(time_axis, fontsize=8.5)
        else:
            stack[-1].set_xlabel(time_axis)
        if len(analyses) > 1:
            figure.legend(*stack[0].get_legend_handles_labels(), loc="outside upper right", ncols=8)
        return style.svg(figure, say("field.traces", lang))


def steps_chart(analysis: Analysis, lang: str) -> Markup:
    if not analysis.steps:
        return Markup()
    flows = np.array([step.flow_m3h for step in analysis.steps])
    with style.figure(42) as figure:
        left, right = figure.subplots(1, 2)
        left.plot(flows, [step.drawdown_m for step in analysis.steps], "o")
        if analysis.drawdown_curve:
            along = np.linspace(0, flows.max(), 30)
            left.plot(along, analysis.drawdown_curve(along), color=style.BLUE)
        right.plot(flows, [step.head_m for step in analysis.steps], "o-")
        left.set(xlabel=formats.heading("flow_m3h", lang), ylabel=formats.heading("drawdown_m", lang))
        right.set(xlabel=formats.heading("flow_m3h", lang), ylabel=say("field.step_head", lang))
        return style.svg(figure, say("field.steps", lang))
