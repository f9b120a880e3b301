"""A finished audit: all that reports are laid out from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from audit.core.arrays import either
from audit.core.problems import problem_table
from audit.core.table import Flag, SheetReading
from audit.core.wording import Message
from audit.programme import funding
from audit.programme.advice import advice_columns
from audit.retrofit.adviser import Adviser
from audit.settings import Settings
from audit.verdict import coefficients, totals
from audit.verdict.results import with_columns


@dataclass
class Audit:
    """`results` has a row for each test, in the order of the input. `order` lists them best candidate first."""

    tests: pd.DataFrame
    results: pd.DataFrame
    stations: pd.DataFrame
    flags: list[Flag]
    sheets: list[SheetReading]
    settings: Settings
    adviser: Adviser | None  # None where only the verdicts were asked for
    options: pd.DataFrame | None = None
    programme: funding.Programme | None = None
    bills: pd.DataFrame | None = None  # what became of each well's or meter's year
    approval: Message | None = None  # where the funded list is an approved plan's, and not today's choice

    @cached_property
    def order(self) -> np.ndarray:
        results = self.results
        is_untested = (results["verdict"] == "untested").to_numpy()
        place = either(results["rank"].to_numpy(float, na_value=np.nan), len(results) + 1 + is_untested)
        within = results["screening_rank"].to_numpy() if "screening_rank" in results else np.zeros(len(results))
        return np.lexsort((within, place))

    @cached_property
    def totals(self) -> pd.DataFrame:
        return totals.totals_by_level(self.results)

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        return coefficients.coefficients(self.results, self.settings.defaults.deep_well_from_m)

    def problems(self, lang: str) -> pd.DataFrame:
        return problem_table(self.tests, self.flags, self.sheets, lang)

    def with_budget(self, budget: float | None, committed: funding.Committed | None = None) -> "Audit":
        if not self.adviser:
            return self
        options, programme = (None, None) if budget is None else funding.fund(self.adviser, budget, committed)
        results = with_columns(self.results, advice_columns(self.adviser, options, programme))
        return replace(self, results=results, options=options, programme=programme)
