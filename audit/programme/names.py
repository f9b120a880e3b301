"""The wells and townships that the settings name. A place may go before a name: "甲县/城关镇", "东关镇/0012".

A leading slash asks for just those places and no more: "/0012" is the well that has none.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from audit.core.arrays import group_numbers
from audit.core.table import PLACE_COLUMNS, WELL_KEY, texts
from audit.core.wording import InputError
from audit.settings.retrofit import Retrofit


class Shares(NamedTuple):
    of_row: np.ndarray  # each row's position among the townships
    names: list[str]
    floors: np.ndarray
    caps: np.ndarray
    shared: list[str]


def full_name(key: Sequence[str]) -> str:
    """As the settings and the commands name a well, from the texts of its `WELL_KEY`."""
    return "/".join(filter(None, key))


def wells_named(results: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    return np.any([np.zeros(len(results), bool), *(_bears(results, name) for name in names)], axis=0)


def one_well_each(results: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    for name in names:
        bears = _bears(results, name)
        if not bears.any() or (bears & results["counted"].to_numpy()).sum() > 1:
            raise InputError("retrofit.several_wells" if bears.any() else "retrofit.unknown_well", name=name)
    return wells_named(results, names) & results["counted"].to_numpy()


def _bears(results: pd.DataFrame, name: str) -> np.ndarray:
    if (bears := (results["well_id"] == name).to_numpy(bool)).any():
        return bears
    *places, well = name.split("/")
    bears = (results["well_id"] == well).to_numpy(bool)
    for place in places:
        bears = bears & np.any([texts(results, each) == place for each in (*PLACE_COLUMNS, "station_id")], axis=0)
    return bears if bears.any() and not name.startswith("/") else _bears_exactly(results, name.removeprefix("/"))


def _bears_exactly(results: pd.DataFrame, name: str) -> np.ndarray:
    """Also where a place or a number has a slash of its own."""
    parts, bears = name.split("/"), np.zeros(len(results), bool)
    rows = np.flatnonzero(results["well_id"].isin(["/".join(parts[first:]) for first in range(len(parts))]))
    columns = (texts(results.iloc[rows], each) for each in WELL_KEY)
    bears[rows] = [full_name(key) == name for key in zip(*columns, strict=True)]
    return bears


def township_shares(results: pd.DataFrame, retrofit: Retrofit) -> Shares:
    """Townships of one name in two counties are two."""
    if not retrofit.townships and not retrofit.every_township.floor and retrofit.every_township.cap is None:
        return Shares(np.zeros(len(results), int), [""], np.zeros(1), np.full(1, np.inf), [])
    of_row = group_numbers(results, ("county", "township"))
    first = results.iloc[np.unique(of_row, return_index=True)[1]]
    short = texts(first, "township").tolist()
    full = [f"{county}/{name}" for county, name in zip(texts(first, "county"), short, strict=True)]
    if unknown := set(retrofit.townships) - {*short, *full}:
        raise InputError("retrofit.unknown_township", name=min(unknown))
    given = retrofit.townships
    shares = [given.get(one, given.get(other, retrofit.every_township)) for one, other in zip(full, short, strict=True)]
    is_shared = pd.Series(short).duplicated(keep=False).to_numpy()
    return Shares(
        of_row,
        names=np.where(is_shared, full, short).tolist(),
        floors=np.array([share.floor if name else 0 for name, share in zip(short, shares, strict=True)], float),
        caps=np.array([np.inf if share.cap is None else share.cap for share in shares], float),
        shared=[name for name in given if short.count(name) > 1],
    )
