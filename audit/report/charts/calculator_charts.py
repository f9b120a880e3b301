"""The chart of each calculator."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from audit.core.wording import say
from audit.design.fits import Fit
from audit.design.parts import Result
from audit.report.charts import style
from audit.report.words.fits import title
from audit.report.words.formats import key_label, label

Label = Callable[[str], str]
_MOST_FITS = 4


def _pump_and_system(axes: Axes, result: Result, name: Label) -> None:
    pump, figures = result.curves["pump"], result.figures
    given = np.linspace(max(pump.low_m3h, 1e-6), pump.high_m3h)
    carried_on = np.linspace(min(given[0], figures["flow_m3h"]), max(given[-1], figures["flow_m3h"]))
    axes.plot(given, pump.head(given), color=style.BLUE, label=name("pump_curve"))
    axes.plot(carried_on, pump.head(carried_on), ":", color=style.BLUE)
    axes.plot(result.curves["flows"], result.curves["system"], "-.", color=style.RED, label=name("system_curve"))
    axes.plot(figures["flow_m3h"], figures["head_m"], "o", color=style.INK, label=name("operating_point"))
    axes.set(xlabel=name("flow_m3h"), ylabel=name("head_m"), xlim=0, ylim=(0, 1.35 * pump.head(carried_on).max()))
    right = axes.twinx()
    right.plot(given, 100 * pump.efficiency(given), "--", color=style.GREEN, label=name("pump_efficiency_pct"))
    right.set(ylabel=name("pump_efficiency_pct"), ylim=(0, 100))
    right.grid(False)


def _well(figure: Figure, result: Result, name: Label) -> None:
    axes = figure.subplots()
    axes.axvspan(*result.figures["efficient_zone_m3h"], color=style.GREEN, alpha=0.1, label=name("efficient_zone_m3h"))
    axes.plot(result.curves["flows"], result.curves["lift"], ":", color=style.GREY, label=name("net_lift_m"))
    _pump_and_system(axes, result, name)


def _sprinkler(figure: Figure, result: Result, name: Label) -> None:
    left, right = figure.subplots(1, 2)
    _pump_and_system(left, result, name)
    heads = result.figures["nozzle_heads_m"]
    right.plot(range(1, len(heads) + 1), heads, "o-")
    right.set(xlabel=name("nozzle"), ylabel=name("head_m"))
    right.locator_params(axis="x", integer=True)


def _station(figure: Figure, result: Result, name: Label) -> None:
    left, right = figure.subplots(1, 2)
    for angle, pump in result.curves["pumps"].items():
        flows = np.linspace(pump.low_m3h, pump.high_m3h)
        left.plot(flows / 3600, pump.head(flows), color=style.GREY)
        left.annotate(f"{angle:+g}°", (flows[0] / 3600, pump.head(flows[0])), xytext=(3, 2), textcoords="offset points")
    for season, marker in zip(result.figures["seasons"][:8], "os^vDP*X", strict=False):
        points = [point for point in season["points"] if point["flow_m3s"]]
        series: dict[str, Any] = {
            key: [point[key] for point in points]
            for key in ("flow_m3s", "head_m", "angle_deg", "station_efficiency_pct")
        }
        left.plot(series["flow_m3s"], series["head_m"], "--", marker=marker, markersize=3)
        right.plot(
            series["angle_deg"],
            series["station_efficiency_pct"],
            marker=marker,
            markersize=3,
            label=season["name"][:20],
        )
    left.set(xlabel=name("flow_m3s"), ylabel=name("head_m"))
    right.set(xlabel=name("angle_deg"), ylabel=name("station_efficiency_pct"))


def _booster(figure: Figure, result: Result, name: Label) -> None:
    axes = figure.subplots()
    distance, ground, _ = result.curves["central"]
    axes.fill_between(distance, ground, ground.min() - 1, color="#e6dcc8", label=name("ground"))
    for (scheme, line), dashes in zip(result.curves.items(), ("-", "--", "-."), strict=True):
        axes.plot(line[0], line[2], dashes, label=name(scheme))
    axes.set(xlabel=name("distance_m"), ylabel=name("pressure_line_m"))


def _spray(figure: Figure, result: Result, name: Label) -> None:
    left, right = figure.subplots(1, 2, width_ratios=[2, 3])
    curves = {key: values[::5] for key, values in result.curves.items()}
    x, y = (curves["range_m"] * each(np.radians(curves["angle_deg"])) for each in (np.cos, np.sin))
    left.fill([0, *x], [0, *y], color="#cfe3f4", linewidth=0, label=name("wetted"))
    left.fill(*result.curves["outline"].T, fill=False, edgecolor=style.INK)
    if curves["outside"].any():
        left.plot(np.where(curves["outside"], x, np.nan), y, color=style.RED, linewidth=4, label=name("outside_limits"))
    left.plot(0, 0, "+", color=style.INK)
    left.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    right.plot(curves["time_s"], curves["frequency_hz"])
    right.set(xlabel=name("time_s"), ylabel=name("frequency_hz"))


def draw(calculator: str, result: Result, lang: str) -> Markup:
    drawers = {"well": _well, "station": _station, "booster": _booster, "sprinkler": _sprinkler, "spray": _spray}
    with style.figure(78) as figure:
        drawers[calculator](figure, result, partial(label, lang=lang))
        figure.legend(loc="outside upper center", ncols=4)
        return style.svg(figure, say(f"calc.title_{calculator}", lang))


def draw_fits(fits: list[Fit], lang: str) -> Markup:
    """Each curve among its points. A station has too many, and its main chart shows them."""
    if not 0 < len(fits) <= _MOST_FITS:
        return Markup()
    with style.figure(52) as figure:
        for axes, fit in zip(figure.subplots(1, len(fits), squeeze=False)[0], fits, strict=True):
            measured = np.linspace(min(fit.x), max(fit.x))
            whole = np.linspace(min([*fit.x, *fit.used]), max([*fit.x, *fit.used]))
            axes.plot(whole, fit.curve(whole), ":", color=style.RED)
            axes.plot(measured, fit.curve(measured), color=style.BLUE)
            axes.plot(fit.x, fit.y, "o", color=style.INK, markersize=3.5)
            axes.set(xlabel=key_label(fit.x_key, lang), ylabel=key_label(fit.y_key, lang))
            axes.set_title(title(fit, lang), fontsize="medium")
        return style.svg(figure, say("calc.fits", lang))
