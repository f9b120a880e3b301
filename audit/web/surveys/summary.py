"""The tabs that are only looked at: the summary, and the map."""

from flask.typing import ResponseReturnValue

from audit.report.charts import survey_charts
from audit.report.words import basis
from audit.web.site import lang
from audit.web.surveys import frame
from audit.web.surveys.frame import PAGE_ROWS, views

_MOST_READING_LINES, _MOST_COEFFICIENTS = 20, 200


@views.get("/<name>/summary")
def summary(name: str) -> ResponseReturnValue:
    survey, language = frame.shown(name), lang()
    audit = survey.audit
    return frame.tab(
        "summary",
        survey,
        headlines=list(basis.headlines(audit, language)),
        assumptions=[
            *basis.settings_lines(audit.settings, language, True),
            *basis.retrofit_lines(audit, language),
            *basis.assumption_lines(audit, language),
            *basis.reading_lines(audit.sheets, language)[:_MOST_READING_LINES],
        ],
        charts={
            chart: survey.kept((chart, language), lambda chart=chart: getattr(survey_charts, chart)(audit, language))  # type: ignore[misc]
            for chart in ("spread", "townships")
        },
        coefficients=audit.coefficients.head(_MOST_COEFFICIENTS).to_dict("records"),
        bill_counts={} if audit.bills is None else audit.bills["bill_status"].value_counts().to_dict(),
        stations=audit.stations.head(PAGE_ROWS).to_dict("records"),
    )


@views.get("/<name>/map")
def map_tab(name: str) -> ResponseReturnValue:
    return frame.tab("map", frame.shown(name, may_be_behind=True))
