"""An approved plan: what was promised for each well, and how far its work has come."""

import datetime
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from audit.core.table import WELL_KEY
from audit.programme.funding import Programme
from audit.register.variants import Variant
from audit.settings import Settings

STATUSES = ("planned", "done", "retested", "dropped")
# The columns of the results that an approval freezes: the test, and the advice on it.
FROZEN_TEXTS = (*WELL_KEY, "energy_source", "verdict", "test_date", "measures", "order_model")
FROZEN_MARKS = ("use_assumed", "on_default_hours", "reaches_limit")
FROZEN_TEST = (
    *("unit_energy", "device_efficiency_pct", "efficiency_uncertainty_pct", "flow_m3h", "net_lift_m"),
    *("volume_used_m3", "hours_used"),
)
FROZEN_ADVICE = (
    *("cost", "npv", "payback_years", "expected_hours", "hours_after", "track_record_pct"),
    *("package_saving_money", "package_saving_low", "package_saving_high", "package_saving_coal_kg"),
    *("unit_energy_after", "flow_after_m3h", "chance_it_pays_pct", "chance_of_limit_pct"),
    *("order_head_m", "order_head_low_m", "order_head_high_m", "order_motor_kw", "order_pipe_mm", "order_pipe_m"),
)
FROZEN = (*FROZEN_TEXTS, *FROZEN_MARKS, *FROZEN_TEST, *FROZEN_ADVICE)
GONE = -1  # for a row that the table no longer has


@dataclass
class Plan:
    """One version. `programme` and the `FROZEN` columns of `wells` are as they were approved.

    `wells` also has `promise_id` and `mark`; `promised_saving_money`; `status`, one of `STATUSES`, with `done_on`
    (ISO text), `real_cost` and `step_why`; and, once it is placed in a table, `row`, `baseline_row`, `retest_row`,
    `retest_needs_date`, `has_unused_test`, `is_first_test_resent` and `is_funded_twice`.
    Blank texts are "", and blank figures NaN. Wells that were dropped stay listed, and `was_dropped` marks those
    that were so already at this approval.
    """

    id: int
    title: str  # of the survey
    number: int  # a survey has a new plan for each year's budget
    version: int
    approved_at: datetime.datetime
    approved_by: str
    note: str
    variant: Variant
    settings: Settings
    programme: Programme
    wells: pd.DataFrame

    @property
    def funded(self) -> pd.DataFrame:
        return self.wells[self.wells["status"] != "dropped"]

    @property
    def as_approved(self) -> "Plan":
        """Before any step since."""
        status = pd.Series("planned", self.wells.index, dtype="str").mask(self.wells["was_dropped"], "dropped")
        return replace(self, wells=self.wells.assign(status=status))

    @property
    def freed_money(self) -> float:
        """What is left of the budget; negative where the work has cost more."""
        return self.programme.budget - float(committed_money(self.wells).sum())


def committed_money(wells: pd.DataFrame) -> np.ndarray:
    """The real cost where it is known, the planned one until then, and nothing for a well that was dropped."""
    return np.where(wells["status"] == "dropped", 0, wells["real_cost"].fillna(wells["cost"]))
