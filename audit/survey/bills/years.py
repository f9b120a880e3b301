"""Entries to years: which are whole, and how much each used."""

import numpy as np
import pandas as pd

from audit.core.arrays import known
from audit.survey.bills.amounts import UNSOUND
from audit.survey.bills.meters import months_of_wells, named_meters

_WINTER = np.isin(np.arange(12), (11, 0, 1))
_FIRST_OF_SEASON, _LAST_OF_SEASON = 3, 9  # April and October: a record of irrigations must reach both
_IDLE_SHARE = 0.05  # of the other wells' year, in months that may be blank because nobody pumps
_UNRECORDED_SHARE = 0.5  # of the other wells' year, before a well's first irrigation and after its last
_LEAST_WELLS_TO_SHOW_A_HABIT = 3


def years_of(entries: pd.DataFrame) -> pd.DataFrame:
    """A row for each `owner` and year: `first_month`, `months_billed`, `blanks`, `kwh` and `status`.

    Sums for quarters or years serve only where the single months give no whole year.
    """
    is_coarse = entries["kind"] == "spans"
    found = [_years(_months(own)) for own in (entries[~is_coarse], entries[is_coarse]) if len(own)]
    years = pd.concat(found, ignore_index=True)
    best = (years["status"] != "whole").sort_values(kind="stable").index
    years = years.loc[best].drop_duplicates(["owner", "first_month"]).sort_values(["owner", "first_month"])
    # A table that names no year may be of one that another names.
    is_whole, is_dated = years["status"] == "whole", years["first_month"] >= 12
    years.loc[is_whole & ~is_dated & years["owner"].isin(years["owner"][is_whole & is_dated]), "status"] = "undated"
    return years.reset_index(drop=True)


def _years(months: pd.DataFrame) -> pd.DataFrame:
    """Calendar years, unless an owner has no whole one and its latest twelve months are whole."""
    years = _summed(months, months["month"] // 12 * 12)
    rest = months[~months["owner"].isin(years["owner"][years["status"] == "whole"]) & (months["month"] >= 12)]
    last = rest["month"].where(rest["kwh"].notna()).groupby(rest["owner"]).transform("max").dropna().astype(int)
    rest = rest.loc[last.index]
    running = _summed(rest, last - (last - rest["month"]) // 12 * 12 - 11)
    running = running[running["owner"].isin(running["owner"][running["status"] == "whole"])]
    return pd.concat([years[~years["owner"].isin(running["owner"])], running], ignore_index=True)


def _summed(months: pd.DataFrame, first_month: pd.Series) -> pd.DataFrame:
    years = months.assign(first_month=first_month, is_unsound=np.isinf(months["kwh"]))
    years["kwh"] = years["kwh"].mask(years["is_unsound"], 0)
    table = years.groupby(["owner", "first_month"], as_index=False).agg(
        months_billed=("kwh", "count"),
        blanks=("is_blank", "sum"),
        kwh=("kwh", "sum"),
        bad=("is_unsound", "any"),
        lacks_meter=("lacks_meter", "any"),
    )
    is_unsound = table.pop("bad")
    table["status"] = np.select(
        [is_unsound, table.pop("lacks_meter"), table["months_billed"] < 12],
        ["unsound", "meter_missing", "part_year"],
        "whole",
    )
    return table.assign(kwh=table["kwh"].mask(is_unsound))


def _months(entries: pd.DataFrame) -> pd.DataFrame:
    tables = [_of_one_table(named_meters(own)).assign(table=index) for index, own in entries.groupby("sheet_index")]
    return months_of_wells(pd.concat(tables, ignore_index=True))


def _of_one_table(entries: pd.DataFrame) -> pd.DataFrame:
    """A row for each meter and month."""
    names = ["owner", "level", "meter"]
    entries = entries.assign(supply=entries.groupby(names).ngroup())
    kind, keys = entries["kind"].iloc[0], ["supply", "meter_id", "account_id", "month"]
    filled = entries[entries["kwh"].notna()].drop_duplicates([*keys, "moment", "kwh"])
    is_unsound = np.isinf(filled["kwh"])
    if kind != "irrigations":
        is_unsound |= filled.duplicated([*keys, "moment"], keep=False)
    # pandas compensates its sums, which turns an infinite one into NaN.
    filled = filled.assign(kwh=filled["kwh"].mask(is_unsound, 0), bad=is_unsound)
    meters = filled.groupby(["supply", "month"])[["kwh", "bad"]].sum()
    supplies, listed = entries["supply"].unique(), entries["month"].unique()
    frames = []
    for year in np.unique(listed // 12):
        months = np.arange(12 * year, 12 * year + 12)
        own = entries["supply"][entries["month"] // 12 == year].unique() if len(listed) > 12 else supplies
        index = pd.MultiIndex.from_product([own, months], names=["supply", "month"])
        kwh = meters["kwh"].mask(meters["bad"] > 0, UNSOUND).reindex(index).to_numpy().reshape(-1, 12)
        is_idle = _idle(kwh, kind, np.isin(months, listed), (months > listed.min()) & (months < listed.max()))
        frames.append(pd.DataFrame({"kwh": np.where(is_idle, 0, kwh).ravel(), "is_blank": is_idle.ravel()}, index))
    table = pd.concat(frames).reset_index().merge(entries[["supply", *names]].drop_duplicates("supply"))
    return table[table["kwh"].notna() | table["month"].isin(listed)].assign(
        is_blank=lambda own: own["is_blank"] & own["kwh"].notna()
    )


def _idle(kwh: np.ndarray, kind: str, is_listed: np.ndarray, is_spanned: np.ndarray) -> np.ndarray:
    """Which blanks of a year (wells down, months across) stand for no use, and not for a missing bill."""
    is_filled = known(kwh)
    has_bills = is_filled.sum(axis=0) > 0
    sound = np.where(np.isfinite(kwh), kwh, 0)
    others = sound.sum(axis=0) - sound
    is_between = (
        np.logical_or.accumulate(is_filled, axis=1) & np.logical_or.accumulate(is_filled[:, ::-1], axis=1)[:, ::-1]
    )
    if kind == "irrigations":
        is_covered = is_listed | is_spanned
        reaches = is_covered[: _FIRST_OF_SEASON + 1].any() and is_covered[_LAST_OF_SEASON:].any()
        is_recorded = _share(others, ~is_between) <= _UNRECORDED_SHARE
        return ~is_filled & (is_between | (reaches & is_recorded))
    # Nobody's December may be a year in progress, unless nobody has a January either.
    is_winter = _WINTER & (is_listed | is_spanned)
    is_winter[11] &= (is_spanned[11] and not is_listed[11]) or not has_bills[0]
    may_be_idle = ~is_filled & (has_bills | is_winter)
    # In the season, a month that few have a bill for weighs as if all had.
    usual = np.where(_WINTER, others, others * (len(kwh) - 1) / np.maximum(is_filled.sum(axis=0) - is_filled, 1))
    has_gaps = (~is_filled & has_bills).any(axis=1)
    never_writes_zero = not (kwh == 0).any() and has_gaps.sum() >= max(len(kwh) / 2, _LEAST_WELLS_TO_SHOW_A_HABIT)
    by_habit = may_be_idle & is_between & never_writes_zero
    is_slight = _share(usual, may_be_idle & ~by_habit) <= _IDLE_SHARE
    return (by_habit | (may_be_idle & is_slight)) & is_filled.any(axis=1, keepdims=True)


def _share(kwh: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    return (kwh * wanted).sum(axis=1, keepdims=True) / np.maximum(kwh.sum(axis=1, keepdims=True), 1e-9)
