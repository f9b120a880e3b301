"""The papers of an approved plan: the plan itself, the lists to post in its villages, and its follow-up.

Their lists are whole, however long. `organisation` stands in for the one in the settings of the approval.
"""

import re
from typing import Any

import pandas as pd

from audit.core.table import PLACE_COLUMNS, WELL_KEY
from audit.register.follow_up import FollowUp
from audit.register.plan import Plan
from audit.report.documents.paper import render_paper
from audit.report.words import basis, plan_lines
from audit.settings.organisation import Organisation

Row = dict[str, Any]


def plan_html(plan: Plan, lang: str, organisation: Organisation | None = None) -> str:
    """Of a plan `as_approved` it reads the same while the work goes on, and so keeps its number."""
    funded = plan.funded.assign(wells_funded=1)
    figures = ["wells_funded", "cost", "promised_saving_money"]
    return _paper(
        "report/plan.html",
        plan,
        lang,
        organisation,
        whole=funded[figures].sum().to_dict(),
        headlines=list(plan_lines.plan_headlines(plan, lang)),
        townships=_by_place(funded.groupby(["county", "township"], as_index=False)[figures].sum()),
        packages=_dearest_first(funded.groupby("measures", as_index=False)[figures].sum()),
        wells=_by_place(funded),
        cost_warning=plan_lines.cost_warning(plan, lang),
        assumptions=list(plan_lines.plan_basis(plan, lang)),
    )


def village_lists_html(plan: Plan, lang: str, organisation: Organisation | None = None) -> str:
    """Each village begins a page. Wells that were dropped are left out."""
    villages: dict[tuple[str, ...], list[Row]] = {}
    for well in _by_place(plan.funded):
        villages.setdefault(tuple(well[name] for name in PLACE_COLUMNS), []).append(well)
    return _paper("report/village_lists.html", plan, lang, organisation, villages=list(villages.values()))


def follow_up_html(follow_up: FollowUp, lang: str, organisation: Organisation | None = None) -> str:
    plan, compared, whole = follow_up.plan, follow_up.compared, follow_up.whole
    is_retested = compared["status"] == "retested"
    return _paper(
        "report/follow_up.html",
        plan,
        lang,
        organisation,
        whole=whole,
        headlines=list(plan_lines.follow_up_headlines(follow_up, lang)),
        townships=_by_place(follow_up.by_township.query("wells_funded > 0")) if whole else [],
        packages=_dearest_first(follow_up.by_measure.query("wells_funded > 0")) if whole else [],
        retested=_by_place(compared[is_retested]),
        waiting=_by_place(compared[~is_retested]),
        assumptions=list(plan_lines.follow_up_basis(plan, lang)),
    )


def _paper(template: str, plan: Plan, lang: str, organisation: Organisation | None, /, **context: Any) -> str:
    return render_paper(
        template,
        lang,
        organisation or plan.settings.organisation,
        plan=plan,
        money=basis.currency(plan.settings, lang),
        has_counties=plan.wells["county"].nunique() > 1,
        dropped=_by_place(plan.wells[plan.wells["status"] == "dropped"]),
        **context,
    )


def _dearest_first(table: pd.DataFrame) -> list[Row]:
    return table.sort_values("cost", ascending=False, kind="stable").to_dict("records")


def _by_place(table: pd.DataFrame) -> list[Row]:
    names = [name for name in WELL_KEY if name in table]
    return sorted(table.to_dict("records"), key=lambda row: [_as_listed(row[name]) for name in names])


def _as_listed(name: str) -> tuple[bool, bytes]:
    """Numbers by their value, common characters by their pinyin (the order of GB 2312), and blanks last.

    >>> sorted(["西关", "", "10号", "东关", "2号", "北关"], key=_as_listed)
    ['2号', '10号', '北关', '东关', '西关', '']
    """
    return not name, re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name).encode("gb18030", "replace")
