"""Which options can be funded, and which are: the settings' shares and the budget, put to the solver."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from audit.core.table import texts
from audit.core.wording import InputError
from audit.programme.choice import Market, choose
from audit.retrofit.adviser import NO_PACKAGE, Adviser


@dataclass
class Programme:
    budget: float
    cost: float
    value: float  # NPV, or kg of standard coal a year
    bound: float
    lowered_floors: dict[str, float]


def fundable(adviser: Adviser, budget: float = np.inf) -> pd.DataFrame:
    """Wells with doubtful data are retested first."""
    is_doubtful = adviser.results["doubtful"].to_numpy()[adviser.options["row"]]
    return adviser.options[~is_doubtful & (adviser.options["cost"] <= budget)]


def market(offered: pd.DataFrame, objective: str, townships: np.ndarray | None = None) -> Market:
    rows = offered["row"].to_numpy()
    places = np.zeros(len(rows), int) if townships is None else townships[rows]
    return Market(rows, places, offered["cost"].to_numpy(float), offered[objective].to_numpy(float))


def best_of(offered: pd.DataFrame, objective: str) -> pd.DataFrame:
    """Each well's best option."""
    return offered.iloc[market(offered, objective).buy(0)[0]] if len(offered) else offered


def fund(adviser: Adviser, budget: float) -> tuple[pd.DataFrame, Programme]:
    """The options that could be funded, with `selected`."""
    if not 0 <= budget < np.inf:
        raise InputError("retrofit.bad_budget")
    retrofit, offered = adviser.settings.retrofit, fundable(adviser, budget)
    townships, names = pd.factorize(texts(adviser.results, "township"))
    if unknown := set(retrofit.townships) - set(names):
        raise InputError("retrofit.unknown_township", name=min(unknown))
    shares = [retrofit.townships.get(name, retrofit.every_township) for name in names]
    floors = np.array([share.floor if name else 0 for name, share in zip(names, shares, strict=True)], float)
    caps = np.array([np.inf if share.cap is None else share.cap for share in shares], float)
    if not floors.any() and np.isinf(caps).all():
        townships, floors, caps = np.zeros_like(townships), floors[:1], caps[:1]
    choice = choose(market(offered, adviser.objective, townships), budget, floors, caps)
    offered = offered.assign(selected=np.isin(np.arange(len(offered)), choice.chosen))
    lowered = {names[each]: float(choice.floors[each]) for each in np.flatnonzero(choice.floors < floors)}
    spent = float(offered["cost"].to_numpy()[choice.chosen].sum())
    return offered, Programme(budget, spent, choice.value, choice.bound, lowered)


def advice_columns(adviser: Adviser, funded: pd.DataFrame | None) -> dict[str, Any]:
    """On each well's package: the funded one, or else its best."""
    package, selected = np.full(len(adviser.results), NO_PACKAGE), np.zeros(len(adviser.results), bool)
    best = best_of(adviser.options, adviser.objective)
    package[best["row"]] = best["package"]
    if funded is not None:
        chosen = funded[funded["selected"]]
        package[chosen["row"]], selected[chosen["row"]] = chosen["package"], True
    return adviser.advice(package) | {"selected": selected}
