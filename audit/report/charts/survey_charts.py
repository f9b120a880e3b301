"""The charts of a whole survey, for its summary and for the page."""

import numpy as np
import pandas as pd
from markupsafe import Markup

from audit.core.progress import silent
from audit.core.table import texts
from audit.core.wording import say
from audit.programme.choice import frontier
from audit.programme.funding import fundable, market
from audit.programme.outcome import Audit
from audit.report.charts import style, well_map
from audit.report.maps import points
from audit.report.words import basis, formats
from audit.verdict import savings

MOST_TOWNSHIPS = 20
_MOST_DOTS = 3000


def spread(audit: Audit, lang: str, picture: style.Picture = style.svg) -> Markup:
    results = audit.results
    by_source = {
        source: (values, limit)
        for source, limit in zip(("electric", "diesel"), savings.limits(audit.settings), strict=True)
        if len(
            values := results.loc[results["counted"] & (results["energy_source"] == source), "unit_energy"].to_numpy()
        )
    }
    if not by_source:
        return Markup()
    with style.figure(58) as figure:
        for axes, (source, (values, limit)) in zip(
            figure.subplots(1, len(by_source), squeeze=False)[0], by_source.items(), strict=True
        ):
            # Bars of a tenth of the limit, closed on the right, so that none mixes passes with failures.
            counts = np.bincount(np.clip(np.ceil(values / limit * 10 - 1e-9), 1, 30).astype(int), minlength=31)
            middles = (np.arange(31) - 0.5) * limit / 10
            for verdict, bars, colour in (("pass", slice(11), style.GREEN), ("fail", slice(11, None), style.RED)):
                axes.bar(middles[bars], counts[bars], 0.09 * limit, color=colour, label=say(f"choices.{verdict}", lang))
            axes.axvline(
                limit, color=style.INK, linestyle="--", label=say("report.against", lang, limit=f"{limit:.3g}")
            )
            axes.set(
                xlim=(0.4 * limit, 3 * limit),
                xlabel=formats.heading(f"{source}_unit_energy", lang),
                ylabel=say("report.wells", lang),
            )
            axes.locator_params(axis="y", integer=True)
            axes.legend()
        return picture(figure, say("report.spread", lang))


def township_totals(audit: Audit) -> pd.DataFrame:
    return audit.totals[audit.totals["level"] == "township"]


def townships(audit: Audit, lang: str, picture: style.Picture = style.svg) -> Markup:
    table = township_totals(audit).query("wells_counted > 0").head(MOST_TOWNSHIPS)
    if len(table) < 2:
        return Markup()
    names = [formats.shortened(name, 14) or say("report.no_place", lang) for name in texts(table, "township")]
    with style.figure(18 + 5 * len(table)) as figure:
        pair = figure.subplots(1, 2, sharey=True)
        for axes, column in zip(pair, ("annual_saving_money", "pass_rate_pct"), strict=True):
            axes.bar_label(axes.barh(range(len(table)), table[column], 0.65), fmt="{:,.0f}", padding=2)
            axes.set(xlabel=formats.heading(column, lang, audit.settings.prices.currency), xticks=[])
            axes.margins(x=0.18)
            axes.grid(False)
        pair[0].set_yticks(range(len(table)), names)
        pair[0].invert_yaxis()
        return picture(figure, say("report.townships", lang))


def budget_curve(audit: Audit, lang: str, picture: style.Picture = style.svg) -> Markup:
    if not audit.adviser:
        return Markup()
    offered, money = fundable(audit.adviser), basis.currency(audit.settings, lang)
    if not len(offered):
        return Markup()
    with style.figure(58) as figure:
        axes = figure.subplots()
        axes.plot(*frontier(market(offered, audit.adviser.objective), offered["package_saving_money"].to_numpy()))
        if audit.programme:
            saving = audit.results.loc[audit.results["selected"], "package_saving_money"].sum()
            axes.plot(audit.programme.cost, saving, "o", color=style.RED, label=say("columns.selected", lang))
            axes.legend(loc="lower right")
        axes.set(xlim=0, ylim=0, xlabel=formats.with_unit(say("report.budget", lang), money, lang))
        axes.set_ylabel(formats.unit("package_saving_money", lang, money))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:,.0f}")
        return picture(figure, say("report.curve", lang))


def positions(audit: Audit, lang: str, picture: style.Picture = style.svg) -> Markup:
    """The map, with each well once. Where there are many, an even sample of them."""
    if not points.has_points(audit):
        return Markup()
    every = points.well_points(audit)
    # One well that is far off would shrink the county to a dot.
    near = every.without_far_off()
    if not len(near):
        return Markup()
    wells = pd.concat(near.sample(_MOST_DOTS).tables(silent))
    title = say("report.positions", lang, shown=len(wells), count=len(every))
    if len(near) < len(every):
        title += " · " + say("papers.map_left_out", lang, count=len(every) - len(near))
    with style.figure(115) as figure:
        axes = figure.subplots()
        well_map.draw_dots(axes, wells, lang)
        figure.legend(loc="outside upper right", ncols=5, title=title)
        well_map.frame(figure, axes, wells, lang)
        well_map.name_townships(axes, wells)
        return picture(figure, title)
