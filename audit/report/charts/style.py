"""One look for every chart, and figures as inline SVG for reports and the page, or as PNG for Word."""

import base64
import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
import pylopdf_fonts_zh_cn
from markupsafe import Markup, escape
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

INK, GREY, BLUE, GREEN, RED, AMBER = "#1c2733", "#66727f", "#1f5f99", "#1b7043", "#b3261e", "#a86400"
SERIES = (BLUE, RED, GREEN, AMBER, "#6b4c9a", GREY)
_PNG_DPI = 200

Picture = Callable[[Figure, str], Markup]  # `svg` or `png`

# matplotlib's style is global, and the page draws from several threads.
_drawing = threading.RLock()


@cache
def _style() -> dict[Any, Any]:
    font_manager.fontManager.addfont(pylopdf_fonts_zh_cn.sans_path())
    return {
        "font.family": ["Noto Sans SC", "DejaVu Sans"],
        "font.size": 8.5,
        "text.parse_math": False,  # a $ in a user's text is a $
        "svg.fonttype": "path",
        "svg.hashsalt": "pumpaudit",
        "axes.prop_cycle": cycler(color=SERIES),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": GREY,
        "axes.axisbelow": True,
        "axes.grid": True,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-6, 12),
        "grid.color": "#e3e7eb",
        "legend.frameon": False,
    }


@contextmanager
def figure(height_mm: float = 70, width_mm: float = 178) -> Iterator[Figure]:
    """A figure in the house style, as wide as a report's text. Draw it and call `svg` inside the block."""
    with _drawing, matplotlib.rc_context(_style()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure(figsize=(width_mm / 25.4, height_mm / 25.4), layout="constrained")


def svg(chart: Figure, label: str) -> Markup:
    """The figure as an element that fills its container's width. `label` is what a screen reader says."""
    buffer = io.StringIO()
    chart.savefig(buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    drawing = buffer.getvalue()
    view_box = re.findall(r'viewBox="[^"]*"', drawing)[0]
    body = drawing[drawing.index(">", drawing.index("<svg")) + 1 :]
    # Its style rule and its comments (which repeat users' text) would leak into the page around it.
    body = re.sub(r"<style.*?</style>|<!--.*?-->", "", body, flags=re.DOTALL)
    # plutoprint turns a translucent group into a bitmap, but draws translucent paint as it is.
    body = re.sub(r"(?<![-\w])opacity: ([\d.]+)", r"fill-opacity: \1; stroke-opacity: \1", body)
    return Markup(
        '<svg class="chart" xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'{view_box} stroke-linejoin="round" role="img" aria-label="{escape(label)}">{body}'
    )


def png(chart: Figure, label: str) -> Markup:
    buffer = io.BytesIO()
    chart.savefig(buffer, format="png", dpi=_PNG_DPI, metadata={"Software": None})
    content = base64.b64encode(buffer.getvalue()).decode()
    return Markup('<img src="data:image/png;base64,{}" alt="{}">').format(content, label)
