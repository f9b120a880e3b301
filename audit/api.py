"""The audit for scripts. `audit` exports these names."""

from pathlib import Path

import pandas as pd

from audit.assess.audit import Audit, assess
from audit.assess.compare import compare, funded_promises
from audit.assess.problems import PROBLEM_COLUMNS
from audit.inputs import read_survey
from audit.report import outputs
from audit.settings import Settings
from audit.survey.files import Paths
from audit.survey.reader import Mappings, combine, read_frame


class SurveyResult:
    """The tables of an audit, as in the CSV files of the same names but unrounded."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit

    @property
    def results(self) -> pd.DataFrame:
        """Best candidate first. The index is each row's position in the input."""
        return outputs.public_results(self._audit).iloc[self._audit.order]

    @property
    def stations(self) -> pd.DataFrame:
        return self._audit.stations.copy()

    @property
    def totals(self) -> pd.DataFrame:
        return self._audit.totals.copy()

    @property
    def options(self) -> pd.DataFrame | None:
        """None without a budget."""
        return None if self._audit.options is None else outputs.option_table(self._audit, self._audit.options)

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
) -> SurveyResult:
    """Audit a DataFrame, a file, a folder or several. A DataFrame's column names are read as headings are.

    Raises `InputError` for input that cannot be used; bad rows are not errors, and are in `problems()`.

    >>> wells = pd.DataFrame({"flow_m3h": [50], "net_lift_m": [48], "input_power_kw": [12]})
    >>> audit_survey(wells).results[["unit_energy", "verdict"]].values.tolist()
    [[5.0, 'pass']]
    """
    settings = settings or Settings()
    if isinstance(source, pd.DataFrame):
        return SurveyResult(assess(combine(read_frame(source, mappings, settings)), settings, budget))
    return SurveyResult(assess(read_survey(source, mappings, settings), settings, budget))


def compare_surveys(before: SurveyResult, after: SurveyResult) -> pd.DataFrame:
    """The saving achieved on each well against the saving promised, as in compare.csv, at the prices of `after`."""
    old = funded_promises(before._audit.results) if before._audit.programme else before._audit.results
    return compare(old, after._audit.results, after._audit.settings)
