"""How many hours each well runs in a year, and how far out that may be."""

import numpy as np
import pandas as pd

from audit.core.arrays import either, known, positive
from audit.core.table import numbers
from audit.diagnosis.draws import middle, spread
from audit.diagnosis.learning import learn_span
from audit.settings import Settings
from audit.settings.priors import Span
from audit.verdict.savings import LEAST_BILLED_HOURS
from audit.verdict.validity import HOURS_IN_A_YEAR

_LEAST_WELLS_TO_LEARN_FROM = 10
_SPREADS_APART = 3
_LEAST_TRUST = 0.88  # of a stated figure, against the survey's usual one


class YearlyUse:
    """For every row of the results, the median of its hours and the spread of their logarithm."""

    def __init__(self, results: pd.DataFrame, is_from_area: np.ndarray, settings: Settings) -> None:
        spans, default_h = settings.priors.spans, settings.defaults.annual_hours
        used_h, is_assumed = positive(numbers(results, "hours_used")), results["use_assumed"].to_numpy()
        is_counted = results["counted"].to_numpy()
        self.hours = (
            numbers(results, "hours_used")
            * np.where(is_from_area, middle(spans.area_use_pct), middle(spans.stated_hours_pct))
            / 100
        )
        self.spread = np.where(is_from_area, spread(spans.area_use_pct), spread(spans.stated_hours_pct))

        stated_h = used_h[is_counted & ~is_assumed & known(used_h)]
        usual = Span(
            low=default_h * spans.default_hours_pct.low / 100, high=default_h * spans.default_hours_pct.high / 100
        )
        can_learn = len(stated_h) >= _LEAST_WELLS_TO_LEARN_FROM
        if can_learn:
            # The highest figures of a survey are more often overstated than understated.
            seen = learn_span(usual, stated_h, prior_wells=2)
            trust = np.maximum(1 - (self.spread / spread(seen)) ** 2, _LEAST_TRUST)
            self.hours = np.minimum(self.hours, middle(seen) * (self.hours / middle(seen)) ** trust)
        # A default that the bureau has set itself stands.
        self.is_learnt = is_assumed & (can_learn and default_h == Settings().defaults.annual_hours)
        self.usual = seen if self.is_learnt.any() else usual
        self.hours[is_assumed], self.spread[is_assumed] = middle(self.usual), spread(self.usual)
        self._add_bills(results, spread(spans.billed_energy_pct))

    @property
    def expected_hours(self) -> np.ndarray:
        return self.hours * np.exp(self.spread**2 / 2)

    def _add_bills(self, results: pd.DataFrame, bill_spread: float) -> None:
        """Each figure counts by how sure it is."""
        billed_h = positive(
            either(
                numbers(results, "annual_energy_kwh") / numbers(results, "input_power_kw"),
                numbers(results, "annual_fuel_kg") / numbers(results, "fuel_kg_h"),
            )
        )
        self.has_bill = (billed_h >= LEAST_BILLED_HOURS) & (billed_h <= HOURS_IN_A_YEAR)
        # A bill from before the work has already been turned into this set's hours.
        billed_h = np.where(results["use_from"] == "other_test", numbers(results, "hours_used"), billed_h)
        billed_h = np.where(self.has_bill, billed_h, np.nan)
        weight = self.spread**2 / (self.spread**2 + bill_spread**2)
        # Where the row's own two figures are far apart, the truth may be near either.
        apart = np.where(results["use_assumed"], 0, np.abs(np.log(billed_h / self.hours)) / _SPREADS_APART)
        self.hours = either(billed_h**weight * self.hours ** (1 - weight), self.hours)
        self.spread = np.where(self.has_bill, np.fmax(bill_spread, apart), self.spread)
        self.hours = np.minimum(self.hours, HOURS_IN_A_YEAR / np.exp(self.spread**2 / 2))
