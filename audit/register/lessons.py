"""What finished work says of next year's costs and savings."""

from dataclasses import dataclass

import pandas as pd

from audit.register.follow_up import FollowUp
from audit.settings.retrofit import Cost

LEAST_WELLS = 3  # assumption: fewer invoices than this are anecdotes


@dataclass
class Lessons:
    """`costs` has each measure's `wells`, `real_cost_pct` and new `cost`. `retests` are rows of compare.csv."""

    costs: pd.DataFrame
    retests: pd.DataFrame

    def __bool__(self) -> bool:
        return bool(len(self.costs) or len(self.retests))


def lessons(follow_up: FollowUp, costed_with: dict[int, dict[str, Cost]]) -> Lessons:
    """`costed_with` has, for each promise, the costs in force when it was made.

    An invoice is for a whole package, so its ratio to the plan is put on each of its measures alike.
    """
    compared = follow_up.compared
    done = compared[compared["real_cost"] > 0]
    items = done.assign(measure=done["measures"].str.split(";")).explode("measure")
    rows = []
    for measure, own in items.groupby("measure"):
        if len(own) >= LEAST_WELLS:
            then = [costed_with[promise][str(measure)] for promise in own["promise_id"]]
            weights = (own["real_cost"] / own["cost"].sum()).tolist()
            fixed, per_unit = (
                sum(weight * getattr(cost, name) for weight, cost in zip(weights, then, strict=True))
                for name in ("fixed", "per_unit")
            )
            cost = Cost(fixed=round(fixed), per_unit=round(per_unit, 1), life_years=then[-1].life_years)
            rows.append({"measure": measure, "wells": len(own), "real_cost_pct": 100 * sum(weights), "cost": cost})
    is_sound = compared["work_recorded"] & compared["achieved_saving_money"].notna()
    return Lessons(pd.DataFrame(rows), compared[is_sound & (compared["promised_saving_money"] > 0)])
