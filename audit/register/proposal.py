"""What a variant would fund today, given the work that plans have already committed."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from audit.core.table import numbers, texts
from audit.core.wording import InputError, Message
from audit.programme import funding
from audit.programme.outcome import Audit
from audit.register.marks import plain
from audit.register.plan import FROZEN, FROZEN_ADVICE, FROZEN_TEST, FROZEN_TEXTS, GONE, Plan, committed_money
from audit.register.table import Table
from audit.register.variants import Variant
from audit.settings import Settings

NEW = 0  # the `promise_id` of what is not yet approved
_SAME_PROMISE = 0.005  # a share, within which the figures of a well count as unchanged


@dataclass
class Proposal:
    """`wells` are as a plan's, those carried over first. `audit` has the newly chosen ones as selected."""

    variant: Variant
    settings: Settings
    programme: funding.Programme
    wells: pd.DataFrame
    audit: Audit
    plan_revision: tuple[int, int]

    @property
    def funded(self) -> pd.DataFrame:
        return self.wells[self.wells["status"] != "dropped"]

    @property
    def chosen(self) -> pd.DataFrame:
        return self.wells[self.wells["promise_id"] == NEW]

    @property
    def fingerprint(self) -> str:
        """So that what is approved is what was seen."""
        shown = self.wells[["mark", "measures", "status", "cost", "package_saving_money"]].round(0)
        seen = shown.to_csv() + self.variant.model_dump_json() + str(self.plan_revision)
        return hashlib.sha256(seen.encode()).hexdigest()[:24]


def propose(
    audit: Audit, table: Table, variant: Variant, plans: Sequence[Plan], plan_revision: tuple[int, int]
) -> Proposal:
    """`audit` is advised under the variant, and `plans` are placed in it."""
    assert audit.adviser and variant.budget is not None
    kept, of_other_plans = _carried_over(plans, variant)
    is_taken = np.zeros(len(audit.results), bool)
    for wells in (*([kept] if kept is not None else []), *of_other_plans):
        is_taken[wells["row"][wells["row"] != GONE]] = True
    spent = np.zeros(0) if kept is None else committed_money(kept)
    if spent.sum() > variant.budget:
        raise InputError("register.committed_over_budget", cost=spent.sum())
    spent_by_row = np.zeros(len(is_taken))
    if kept is not None:
        is_there = (kept["row"] != GONE).to_numpy()
        np.add.at(spent_by_row, kept["row"][is_there], spent[is_there])
    funded = audit.with_budget(variant.budget - spent.sum(), funding.Committed(is_taken, spent_by_row))
    assert funded.programme
    wells = _frozen(funded, table)
    programme = replace(funded.programme, budget=variant.budget)
    if kept is not None and len(kept):
        wells = pd.concat([kept[wells.columns], wells], ignore_index=True)
        programme = _with_kept(programme, kept, wells, audit.settings)
    return Proposal(variant, audit.settings, programme, wells, funded, plan_revision)


def _carried_over(plans: Sequence[Plan], variant: Variant) -> tuple[pd.DataFrame | None, list[pd.DataFrame]]:
    """The wells that stay in this plan, and those that others still wait for."""
    is_new = not plans or variant.basis == "next_plan"
    others = plans if is_new else plans[:-1]
    # A retest with no work recorded may only be a check before the work.
    waiting = [plan.funded.query("status != 'retested' or done_on == ''") for plan in others]
    if is_new:
        return None, waiting
    wells = plans[-1].wells
    if variant.basis == "top_up":
        return wells, waiting
    return wells[wells["status"] != "planned"], waiting


def _frozen(audit: Audit, table: Table) -> pd.DataFrame:
    assert audit.adviser
    rows = audit.order[audit.results["selected"].to_numpy()[audit.order]]
    results = audit.results.iloc[rows].reset_index(drop=True)
    wells = pd.DataFrame(
        {name: texts(results, name) for name in FROZEN_TEXTS}
        | {name: numbers(results, name) for name in (*FROZEN_TEST, *FROZEN_ADVICE)}
        | {name: results[name].to_numpy(bool) for name in ("use_assumed", "reaches_limit")}
        | {"on_default_hours": funding.rests_on_default_hours(audit.adviser)[rows]}
    )
    if "test_date" in results:
        wells["test_date"] = pd.Series([plain(each) or "" for each in results["test_date"]], dtype="str")
    return wells[list(FROZEN)].assign(
        promise_id=NEW,
        mark=pd.Series([mark.text() for mark in table.marks.of(rows)], dtype="str"),
        status="planned",
        real_cost=np.nan,
        promised_saving_money=wells["package_saving_money"],
        row=rows,
    )


def _with_kept(
    programme: funding.Programme, kept: pd.DataFrame, wells: pd.DataFrame, settings: Settings
) -> funding.Programme:
    funded, staying = wells[wells["status"] != "dropped"], kept[kept["status"] != "dropped"]
    values = {
        "npv": staying["npv"],
        "energy": staying["package_saving_coal_kg"],
        "limit": (staying["reaches_limit"] & (staying["verdict"] == "fail")) * staying["chance_of_limit_pct"] / 100,
    }
    value = float(values[settings.retrofit.objective].sum())
    low, high = funding.interval_of(funded, funded["on_default_hours"].to_numpy(bool), settings)
    return replace(
        programme,
        cost=float(committed_money(wells).sum()),
        value=programme.value + value,
        bound=programme.bound + value,
        saving_low=low,
        saving_high=high,
    )


def differences(one: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """Between two lists of funded wells. `difference` is "only_one", "only_other", "measures" or "figures"."""
    names = ["row", "well_id", "township", "village", "measures", "cost", "promised_saving_money"]
    # A well that the table has lost is told from the others by its promise.
    sides = [
        each[names].assign(key=each["row"].mask(each["row"] == GONE, -each["promise_id"])) for each in (one, other)
    ]
    pairs = sides[0].merge(sides[1], "outer", on="key", suffixes=("", "_other"), indicator=True)
    is_alike = np.all(
        [np.isclose(pairs[name], pairs[f"{name}_other"], rtol=_SAME_PROMISE) for name in names[-2:]], axis=0
    )
    kinds = {
        "only_one": pairs["_merge"] == "left_only",
        "only_other": pairs["_merge"] == "right_only",
        "measures": pairs["measures"] != pairs["measures_other"],
        "figures": ~is_alike,
    }
    pairs["difference"] = pd.Categorical(np.select(list(kinds.values()), list(kinds), ""), [*kinds, ""])
    for name in names[:4]:
        pairs[name] = pairs[name].fillna(pairs.pop(f"{name}_other"))
    pairs = pairs[pairs["difference"] != ""].astype({"row": int}).drop(columns=["key", "_merge"])
    return pairs.sort_values("difference", kind="stable", ignore_index=True)


def with_plans(audit: Audit, plans: Sequence[Plan]) -> Audit:
    """The audit with the latest plan's wells as its funded list, each on the test that it was approved on."""
    *earlier, plan = plans
    wells = plan.funded
    rows = np.where(wells["baseline_row"] == GONE, wells["row"], wells["baseline_row"])
    wells, rows = wells[rows != GONE], rows[rows != GONE]
    results = audit.results.copy(deep=False)
    for name in ("measures", "order_model", "reaches_limit", *FROZEN_ADVICE):
        if name in results:
            column = results[name].astype("str") if name in FROZEN_TEXTS else results[name].copy()
            column.iloc[rows] = wells[name].mask(wells[name] == "").to_numpy()
            results[name] = column
    is_funded = np.zeros(len(results), bool)
    is_funded[rows] = True
    why = results["why"].astype("str")
    why = why.mask(results["measures"].notna() & (why != "retest_first"), "not_in_plan")
    is_later_test = np.isin(np.arange(len(results)), wells["row"]) & (why == "not_in_plan")
    waiting = [row for each in earlier for row in each.funded.query("status != 'retested'")["row"]]
    why = why.mask(np.isin(np.arange(len(results)), waiting) & (why == "not_in_plan"), "in_earlier_plan")
    why = why.mask(is_later_test, "since_the_plan").mask(is_funded, "approved")
    funded = plan.funded
    low, high = funding.interval_of(funded, funded["on_default_hours"].to_numpy(), plan.settings)
    programme = plan.programme
    if len(funded) < len(plan.wells):
        programme = replace(programme, cost=float(funded["cost"].sum()), saving_low=low, saving_high=high)
    day = plan.approved_at.date().isoformat()
    approval = Message("register.frozen", number=plan.number, version=plan.version, day=day)
    results = results.assign(selected=is_funded, why=why)
    return replace(audit, results=results, options=None, programme=programme, approval=approval)
