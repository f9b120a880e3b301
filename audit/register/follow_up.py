"""What the money bought: each funded well's retest against its promise."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from audit.core.arrays import known
from audit.core.table import PLACE_COLUMNS, WELL_KEY, numbers
from audit.programme.compare import compare
from audit.register.plan import GONE, STATUSES, Plan

# What a correction of the first test changes. The promise stays as it was made.
_OF_THE_FIRST_TEST = ("unit_energy", "device_efficiency_pct")
_MUCH_MORE_WATER = 1.25  # assumption: beyond what one year differs from the next


@dataclass
class FollowUp:
    """`compared` is compare.csv: a row for each well that was not dropped, at the prices of the approval.

    It has the columns of `programme.compare`, the well's places, and `promise_id`, `status`, `done_on`, `cost`,
    `real_cost`, `approved_saving_money` (the promise before it is scaled to the retest's work), `approved_volume_m3`
    (unless it was assumed), `work_recorded` and `first_test_changed`. Without a retest, `achieved_saving_money` is NaN.
    """

    plan: Plan
    compared: pd.DataFrame

    @property
    def whole(self) -> dict[str, float]:
        return self._summed([]).to_dict("records")[0] if len(self.plan.wells) else {}

    @property
    def with_much_more_water(self) -> pd.DataFrame:
        """Their saving is in proportion, so a bill from before the work on a retest's row would swell it."""
        compared = self.compared.dropna(subset="achieved_saving_money")
        return compared[compared["volume_used_m3"] > _MUCH_MORE_WATER * compared["approved_volume_m3"]]

    @property
    def by_township(self) -> pd.DataFrame:
        return self._summed(["county", "township"])

    @property
    def by_measure(self) -> pd.DataFrame:
        """By package: a retest cannot tell what each of several measures did."""
        return self._summed(["measures"])

    def _summed(self, by: Sequence[str]) -> pd.DataFrame:
        """Each pair of figures is of the same wells, so that what is not yet known never counts as nought."""
        wells = self.plan.wells
        compared = self.compared.set_index("promise_id").reindex(wells["promise_id"]).set_axis(wells.index)
        is_funded = wells["status"] != "dropped"
        is_judged = compared["achieved_saving_money"].notna() & compared["promised_saving_money"].notna()
        parts = pd.DataFrame(
            {
                "wells_funded": is_funded,
                **{f"wells_{status}": wells["status"] == status for status in STATUSES},
                "wells_compared": is_judged,
                "wells_within_limit": is_judged & (compared["verdict"] == "pass"),
                "wells_without_record": is_judged & (wells["done_on"] == ""),
                "cost": wells["cost"].where(is_funded, 0),
                "approved_saving_money": wells["promised_saving_money"].where(is_funded, 0),
                "cost_of_done": wells["cost"].where(wells["real_cost"].notna()),
                "real_cost": wells["real_cost"],
                "promised_saving_money": compared["promised_saving_money"].where(is_judged),
                "achieved_saving_money": compared["achieved_saving_money"].where(is_judged),
                # Added in full: one crew's instruments err alike on every well.
                "uncertainty_money": compared["uncertainty_money"].where(is_judged),
            }
        )
        table = parts.groupby([wells[name] for name in by] or np.zeros(len(wells))).sum(min_count=1)
        table["achieved_share_pct"] = 100 * table["achieved_saving_money"] / table["promised_saving_money"]
        table["real_cost_pct"] = 100 * table["real_cost"] / table["cost_of_done"]
        return table.reset_index(drop=not by)


def follow_up(plan: Plan, results: pd.DataFrame) -> FollowUp:
    """`plan` is placed in these results."""
    wells = plan.funded.reset_index(drop=True)
    names = wells["promise_id"].astype("str")
    first_test = results.reindex(wells["baseline_row"]).reset_index(drop=True)
    is_there = (wells["baseline_row"] != GONE).to_numpy()
    has_changed = is_there & ~np.isclose(numbers(first_test, "unit_energy"), wells["unit_energy"], rtol=1e-9)
    before = wells.assign(
        well_id=names,
        counted=True,
        annual_energy=numbers(first_test, "annual_energy"),
        **{name: np.where(is_there, numbers(first_test, name), wells[name]) for name in _OF_THE_FIRST_TEST},
    )
    is_retested = (wells["retest_row"] != GONE).to_numpy()
    after = results.iloc[wells["retest_row"][is_retested]].assign(well_id=names[is_retested].array, counted=True)
    compared = compare(before, after, plan.settings).rename(columns={"well_id": "promise_id"})
    compared["promise_id"] = compared["promise_id"].astype(int)
    compared["outcome"] = compared["outcome"].mask(
        (compared["outcome"] == "within_uncertainty") & ~known(numbers(compared, "achieved_saving_money")), "only_after"
    )
    own = wells[["promise_id", *WELL_KEY, "status", "done_on", "cost", "real_cost"]].assign(
        approved_saving_money=wells["promised_saving_money"],
        approved_volume_m3=wells["volume_used_m3"].mask(wells["use_assumed"]),
        work_recorded=wells["done_on"] != "",
        first_test_changed=has_changed,
    )
    table = compared.merge(own, on="promise_id")
    leading = ["well_id", *compared.columns[1:], *PLACE_COLUMNS]
    return FollowUp(plan, table[[*leading, *(name for name in table if name not in leading)]])
