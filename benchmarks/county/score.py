"""The figures by which the advice is graded."""

import math
from typing import NamedTuple

import pandas as pd

from .trial import FLOW_KEPT, County, advice_beside_truth
from .wells import HOURS_MEDIAN


class Row(NamedTuple):
    label: str
    style: str
    needed: str = ""


ROWS = {
    "npv_share": Row("Share of the best possible NPV that the budget earns", ".2f", "0.92 / 0.82 / 0.60"),
    "losing": Row("Funded wells that lose money", ".1%", "at most 5 / 10 / 25 %"),
    "short": Row("Advised wells left short of water or pressure", ".1%", "at most 1 / 2 / 5 %"),
    "covered": Row("True saving inside low to high", ".1%", "80 to 97 %"),
    "limit_true": Row('"Reaches the limit" comes true', ".1%", "85 %"),
    "false_findings": Row("Findings that are false", ".1%", "at most 15 %"),
    "delivered": Row("Delivered over promised", ".2f", "within 10 / 10 / 20 % of 1"),
    "advised": Row("Wells advised", ".0f"),
    "funded": Row("Wells funded", ".0f"),
    "limit_claims": Row("Wells said to reach the limit", ".0f"),
    "findings": Row("Findings graded, at funded wells", ".0f"),
    "spent": Row("True cost over budget", ".2f"),
    "npv_share_keeping_flow": Row(f"Share of the best NPV that keeps {FLOW_KEPT:.0%} of every flow", ".2f"),
}


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan


def score(county: County, table: pd.DataFrame) -> dict[str, float]:
    """The figures of `ROWS`, from a table made by `advice_beside_truth`. NaN where there is nothing to grade."""
    advised, funded, claimed = (table[table[column]] for column in ("advised", "selected", "reaches_limit"))
    covered = advised.true_saving.between(advised.package_saving_low, advised.package_saving_high)
    findings = sum(map(len, funded.graded_findings))
    return {
        "npv_share": _ratio(funded.true_npv.sum(), county.best_npv),
        "losing": _ratio((funded.true_npv < 0).sum(), len(funded)),
        "short": _ratio(advised.true_short.sum(), len(advised)),
        "covered": _ratio(covered.sum(), len(advised)),
        "limit_true": _ratio(claimed.true_reaches_limit.sum(), len(claimed)),
        "false_findings": _ratio(sum(map(len, funded.false_findings)), findings),
        "delivered": _ratio(funded.true_saving.sum(), funded.package_saving_money.sum()),
        "advised": len(advised),
        "funded": len(funded),
        "limit_claims": len(claimed),
        "findings": findings,
        "spent": _ratio(funded.true_cost.sum(), county.budget),
        "npv_share_keeping_flow": _ratio(funded.true_npv.sum(), county.best_npv_keeping_flow),
    }


def grade(county: County) -> pd.DataFrame:
    """The figures of `ROWS`, with a column for each survey; and the bare one again, with the usual hours set."""
    tables = {survey: advice_beside_truth(county, survey) for survey in county.surveys}
    tables["bare_with_hours"] = advice_beside_truth(county, "bare", defaults={"annual_hours": HOURS_MEDIAN})
    return pd.DataFrame({survey: score(county, table) for survey, table in tables.items()})


def markdown(grades: pd.DataFrame) -> str:
    lines = ["| Survey | Full | Usual | Bare | Bare, usual hours set | Goal: full / usual / bare |", "|---" * 6 + "|"]
    for key, row in ROWS.items():
        cells = ["-" if math.isnan(value) else format(value, row.style).replace("%", " %") for value in grades.loc[key]]
        lines.append(f"| {' | '.join([row.label, *cells, row.needed])} |")
    return "\n".join(lines)
