"""The audit for scripts. `audit` exports these names."""

from pathlib import Path

import pandas as pd

from audit.api.comparison import run_comparison
from audit.api.surveys import run_audit
from audit.core.problems import PROBLEM_COLUMNS
from audit.programme.outcome import Audit
from audit.report import outputs
from audit.report.sheets.tables import option_table, public_results
from audit.settings import Settings
from audit.survey.containers.files import Paths
from audit.survey.reader import Mappings


class SurveyResult:
    """The tables of an audit, as in the CSV files of the same names but unrounded."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit

    @property
    def results(self) -> pd.DataFrame:
        """Best candidate first. The index is each row's position in the input."""
        return public_results(self._audit).iloc[self._audit.order]

    @property
    def stations(self) -> pd.DataFrame:
        return self._audit.stations.copy()

    @property
    def totals(self) -> pd.DataFrame:
        return self._audit.totals.copy()

    @property
    def options(self) -> pd.DataFrame | None:
        """None without a budget."""
        return None if self._audit.options is None else option_table(self._audit, self._audit.options)

    def problems(self, lang: str = "en") -> pd.DataFrame:
        return self._audit.problems(lang)[list(PROBLEM_COLUMNS)]

    def write(self, out: str | Path, *, lang: str = "zh", reports: str | int = 20, csv_only: bool = False) -> list[str]:
        """Write what `pumpaudit survey` writes. Returns anything that the user should be told."""
        return [each.text(lang) for each in outputs.write_outputs(self._audit, Path(out), lang, reports, csv_only)]


def audit_survey(
    source: pd.DataFrame | Paths,
    *,
    settings: Settings | None = None,
    mappings: Mappings = (),
    budget: float | None = None,
    verdicts_only: bool = False,
) -> SurveyResult:
    """Audit a DataFrame, a file, a folder or several. A DataFrame's column names are read as headings are.

    Raises `InputError` for input that cannot be used; bad rows are not errors, and are in `problems()`.

    >>> wells = pd.DataFrame({"flow_m3h": [50], "net_lift_m": [48], "input_power_kw": [12]})
    >>> audit_survey(wells).results[["unit_energy", "verdict"]].values.tolist()
    [[5.0, 'pass']]
    """
    return SurveyResult(run_audit(source, settings or Settings(), mappings, budget, verdicts_only=verdicts_only))


def compare_surveys(before: SurveyResult, after: SurveyResult) -> pd.DataFrame:
    """The saving achieved on each well against the saving promised, as in compare.csv, at the prices of `after`."""
    return run_comparison(before._audit, after._audit, after._audit.settings).table
