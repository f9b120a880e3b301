"""Whose each bill is: by the well's number and place, or else by its meter or account."""

import numpy as np
import pandas as pd

from audit.core.table import PLACE_COLUMNS, texts

NOBODY = -1
_NUMBERS = ("meter_id", "account_id")
_BETWEEN = r"[、,，;；/／和及]"
_APART = r"(\d{6})\s+(\d{6})"  # a space may also only group the digits of one number
_MAY_LIST = rf"{_BETWEEN}|\d\s+\d"


def keys_of(table: pd.DataFrame) -> pd.DataFrame:
    """As they are compared. Excel drops a meter's leading zeros, and spoils a long number for good."""
    keys = {"well_id": texts(table, "well_id").str.normalize("NFKC").str.upper()}
    for name in PLACE_COLUMNS:
        keys[name] = texts(table, name).str.replace(r"^(..+?)(?:村委会|街道|[县区镇乡村])$", r"\1", regex=True)
    for name in _NUMBERS:
        number = texts(table, name).str.normalize("NFKC").str.upper().str.replace(r"^0+|\s", "", regex=True)
        keys[name] = number.mask(number.str.contains(r"E\+\d"), "")
    return pd.DataFrame(keys).reset_index(drop=True)


def one_number_a_row(table: pd.DataFrame) -> pd.DataFrame:
    """A cell may list a well's meters or accounts. The index is repeated for each."""
    for name in _NUMBERS:
        if (own := texts(table, name)).str.contains(_MAY_LIST).any():
            table = table.assign(
                **{name: own.str.replace(_APART, r"\1、\2", regex=True).str.split(_BETWEEN, regex=True)}
            )
            table = table.explode(name)
    return table


def by_name(sources: pd.DataFrame, wells: pd.DataFrame) -> pd.DataFrame:
    """Pairs of `source` and `well` with one number, in places that do not contradict each other."""
    names = ["well_id", *PLACE_COLUMNS]
    left, right = sources[names].reset_index(names="source"), wells[[*names, "well"]].drop_duplicates()
    # Every village has a well 1, so the places that both always give narrow the pairs from the start.
    always = [name for name in PLACE_COLUMNS if (left[name] != "").all() and (right[name] != "").all()]
    pairs = left[left["well_id"] != ""].merge(right, on=["well_id", *always], suffixes=("", "_well"))
    for name in (name for name in PLACE_COLUMNS if name not in always):
        pairs = pairs[(pairs[name] == pairs[f"{name}_well"]) | (pairs[name] == "") | (pairs[f"{name}_well"] == "")]
    # A well that is in the very village goes before one that does not say where it is.
    agreeing = sum(
        ((pairs[name] == pairs[f"{name}_well"]) & (pairs[name] != "") for name in PLACE_COLUMNS if name not in always),
        pd.Series(0, pairs.index),
    )
    pairs = pairs[agreeing == agreeing.groupby(pairs["source"]).transform("max")]
    return pairs[["source", "well"]].drop_duplicates()


def find_owners(sources: pd.DataFrame, wells: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, pd.DataFrame]:
    """Each source's well, why it has none, and the pairs of `source` and `well` that were in question."""
    named = by_name(sources, wells)
    numbered = named[:0]
    for name in _NUMBERS:
        left = sources.loc[(sources[name] != "") & ~sources.index.isin(numbered["source"]), [name]]
        found = left.reset_index(names="source").merge(wells[[name, "well"]].drop_duplicates(), on=name)
        numbered = pd.concat([numbered, found[["source", "well"]]])
    agreed = named.merge(numbered)
    pairs = pd.concat([agreed, *(each[~each["source"].isin(agreed["source"])] for each in (named, numbered))])
    owner = np.full(len(sources), NOBODY)
    owner[pairs["source"]] = pairs["well"]
    count = np.bincount(pairs["source"], minlength=len(sources))
    is_named = sources.index.isin(named["source"])

    meters = sources[(sources["meter_id"] != "") & (sources["well_id"] != "")]
    serves_many = meters.groupby("meter_id")["well_id"].transform("nunique").reindex(sources.index) > 1
    is_shared = serves_many.to_numpy() | ((count > 1) & ~is_named)
    is_unclear = count > 1
    # A village may have one account for many wells, so a meter on it is no well's that has its own in the bills.
    meter_of = wells.loc[wells["meter_id"] != "", ["meter_id", "well"]]
    is_known = sources["meter_id"].isin(meter_of["meter_id"]).to_numpy()
    is_unclear |= ~is_named & ~is_known & (sources["meter_id"] != "").to_numpy() & np.isin(owner, owner[is_known])
    for name in ("well_id", *PLACE_COLUMNS[::-1]):
        # Bills of two wells 1, in two villages, where the survey has one and does not say where.
        own = sources[name][(count == 1) & ~sources.index.isin(numbered["source"]) & (sources[name] != "")]
        is_unclear[own.index] |= own.groupby(owner[own.index]).transform("nunique").to_numpy() > 1
    why = np.select([count == 0, is_shared, is_unclear], ["no_well", "shared_meter", "unclear"], "")
    return np.where(why == "", owner, NOBODY), why, pairs


def lacking_a_meter(billed: pd.DataFrame, wells: pd.DataFrame) -> np.ndarray:
    """The wells with a meter that is listed and has no bills, where another that is listed has."""
    listed = wells.loc[(wells["meter_id"] != "") & (wells["well"] >= 0), ["well", "meter_id"]].drop_duplicates()
    has_bills = listed["meter_id"].isin(billed["meter_id"])
    return np.intersect1d(listed["well"][has_bills], listed["well"][~has_bills])
