"""The report on a whole survey. Every list in it is capped, so its length does not grow with the survey."""

from pathlib import Path

import pandas as pd

from audit.core.table import PLACE_COLUMNS, texts
from audit.programme.funding import best_of, fundable
from audit.programme.outcome import Audit
from audit.report.charts import style, survey_charts
from audit.report.documents.paper import render_paper
from audit.report.sheets import forms
from audit.report.words import basis
from audit.retrofit.adviser import Adviser
from audit.retrofit.irrigation import irrigation_effects

MOST_ROWS, MOST_FUNDED = 20, 300


def summary_html(audit: Audit, problems: pd.DataFrame, lang: str, picture: style.Picture = style.svg) -> str:
    results, settings = audit.results, audit.settings
    whole = audit.totals.iloc[0].to_dict()
    top = results.iloc[audit.order[: min(MOST_ROWS, whole["wells_counted"])]]
    kinds = problems.groupby(["severity", "code"], sort=False)
    examples = kinds.head(1).assign(count=kinds.size().to_numpy())
    irrigation, townships = irrigation_effects(results, settings), survey_charts.township_totals(audit)
    assumptions = [*basis.settings_lines(settings, lang, (results["energy_source"] == "diesel").any())]
    assumptions += [*basis.retrofit_lines(audit, lang), *basis.assumption_lines(audit, lang)]
    files = list(dict.fromkeys(Path(sheet.file).name for sheet in audit.sheets))
    funded = audit.order[results["selected"].to_numpy()[audit.order]] if audit.programme else audit.order[:0]
    return render_paper(
        "report/summary.html",
        lang,
        settings.organisation,
        money=basis.currency(settings, lang),
        whole=whole,
        places=[name[:30] for name in texts(results, PLACE_COLUMNS[0]).unique()[:4] if name],
        files=files[:5] + ["…"] * (len(files) > 5),
        headlines=list(basis.headlines(audit, lang)),
        spread=survey_charts.spread(audit, lang, picture),
        township_chart=survey_charts.townships(audit, lang, picture),
        well_map=survey_charts.positions(audit, lang, picture),
        townships=townships.head(MOST_ROWS).to_dict("records"),
        township_count=len(townships),
        top=top[top["annual_saving_money"] > 0].to_dict("records"),
        stations=audit.stations.head(MOST_ROWS).to_dict("records"),
        station_count=len(audit.stations),
        findings=_fault_counts(results) if audit.adviser else [],
        offered=_all_that_is_worth_doing(audit.adviser) if audit.adviser else None,
        programme=list(basis.programme_lines(audit, lang)),
        is_approved=bool(audit.approval),  # what is worth doing today is then of other wells than the funded ones
        curve="" if audit.approval else survey_charts.budget_curve(audit, lang, picture),
        funded=results.iloc[funded[:MOST_FUNDED]].to_dict("records"),
        funded_count=len(funded),
        cost_warning=basis.cost_warning(audit, lang),
        irrigation=irrigation[irrigation["wells_counted"] > 0].to_dict("records"),
        screening=forms.screening_list(audit, lang, MOST_ROWS).to_dict("records") if whole["wells_untested"] else [],
        screening_basis=basis.screening_basis(settings, lang),
        problems=examples.head(MOST_ROWS).to_dict("records"),
        problem_count=len(problems),
        assumptions=(assumptions if whole["wells_counted"] else []) + basis.reading_lines(audit.sheets, lang)[:12],
    )


def _fault_counts(results: pd.DataFrame) -> list[tuple[str, int, int]]:
    """For each fault, the wells that show it and those that are only suspected of it."""
    found, suspected = (basis.code_counts(results.loc[results["counted"], name]) for name in ("findings", "suspected"))
    return [(code, found[code], suspected[code]) for code, _ in (found + suspected).most_common()]


def _all_that_is_worth_doing(adviser: Adviser) -> dict[str, float]:
    offered = best_of(fundable(adviser), adviser.objective)
    return {"wells": len(offered), "cost": offered["cost"].sum(), "saving": offered["package_saving_money"].sum()}
