"""Wells as dots on a plain map, with the names of townships and a scale."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from audit.core.table import texts
from audit.core.wording import say
from audit.report.charts import style
from audit.report.words import formats

_KM_PER_DEGREE = 111.2  # of latitude, on a sphere of radius 6,371 km
_LEAST_SPAN_DEGREES = 0.01  # so that a single well has ground around it
_MOST_NAMES = 40
_MARKS = {
    "untested": (".", style.GREY),
    "invalid": ("s", style.AMBER),
    "pass": ("o", style.GREEN),
    "fail": ("x", style.RED),
}
_BACKING = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1}


def draw_dots(axes: Axes, wells: pd.DataFrame, lang: str) -> None:
    """`wells` is a table of `maps.points`."""
    for verdict, (marker, colour) in _MARKS.items():
        if len(own := wells[wells["verdict"] == verdict]):
            label = say(f"choices.{verdict}", lang)
            axes.plot(own["longitude"], own["latitude"], marker, color=colour, markersize=3.5, label=label)
    if "selected" in wells and len(own := wells[wells["selected"]]):
        label = say("columns.selected", lang)
        axes.plot(own["longitude"], own["latitude"], "o", color=style.BLUE, fillstyle="none", markersize=7, label=label)
    axes.set(xlabel=formats.heading("longitude", lang), ylabel=formats.heading("latitude", lang))


def frame(figure: Figure, axes: Axes, wells: pd.DataFrame, lang: str) -> None:
    """Sets limits on which a kilometre east is as long as one north, and adds the scale."""
    # The limits depend on the shape of the axes, so that is settled first, with room for longer figures at the side.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    box = axes.get_position()
    axes.set_position((0.09, box.y0, 0.89, box.height))

    west, east, south, north = (wells[name].agg(end) for name in ("longitude", "latitude") for end in ("min", "max"))
    shrink = max(math.cos(math.radians((south + north) / 2)), 0.05)
    shape = axes.bbox.width / axes.bbox.height
    height = 1.25 * max(north - south, (east - west) * shrink / shape, _LEAST_SPAN_DEGREES)
    width = height * shape / shrink
    axes.set_xlim((west + east - width) / 2, (west + east + width) / 2)
    axes.set_ylim((south + north - height) / 2, (south + north + height) / 2)

    width_km = width * shrink * _KM_PER_DEGREE
    bar_km = round_length(width_km / 5)
    ends = np.array([0.03, 0.03 + bar_km / width_km])
    axes.plot(ends, [0.03, 0.03], "|-", color=style.INK, transform=axes.transAxes, gid="scale")
    axes.text(ends.mean(), 0.04, f"{bar_km:g} km", ha="center", va="bottom", transform=axes.transAxes)
    arrow = {"arrowstyle": "-|>", "color": style.INK}
    axes.annotate(say("papers.north", lang), (0.98, 0.99), (0.98, 0.89), "axes fraction", ha="center", arrowprops=arrow)


def round_length(most: float) -> float:
    """
    >>> round_length(7.3), round_length(0.29), round_length(10)
    (5.0, 0.2, 10.0)
    """
    decade = 10.0 ** math.floor(math.log10(most))
    return next(step * decade for step in (5, 2, 1) if step * decade <= most or step == 1)


def name_townships(axes: Axes, wells: pd.DataFrame) -> None:
    """Each among its wells, the largest first. A name that would cover another is left out."""
    places = wells.assign(county=texts(wells, "county"), township=texts(wells, "township")).query("township != ''")
    middles = places.groupby(["county", "township"], observed=True, as_index=False).agg(
        east=("longitude", "median"), north=("latitude", "median"), wells=("latitude", "size")
    )
    taken: list[Bbox] = []
    for middle in middles.nlargest(_MOST_NAMES, "wells").to_dict("records"):
        name = formats.shortened(" ".join(middle["township"].split()), 14)
        label = axes.annotate(
            name, (middle["east"], middle["north"]), (0, 6), textcoords="offset points", ha="center", bbox=_BACKING
        )
        if (box := label.get_window_extent()).count_overlaps(taken):
            label.remove()
        else:
            taken.append(box)
