"""Which options can be funded, and which are: the settings' shares and the budget, put to the solver."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from audit.core.wording import InputError
from audit.diagnosis.draws import Z_95, spread
from audit.programme import names
from audit.programme.choice import Choice, Market, choose
from audit.retrofit.adviser import Adviser
from audit.settings import Settings

_SHARED_SHARE_OF_DEFAULT_HOURS = 0.7  # assumption: of their spread, what is common to a county
_CHOSEN_BY = ("row", "package", "cost", "npv", "package_saving_money", "package_saving_coal_kg")


@dataclass
class Programme:
    budget: float
    cost: float
    value: float  # by the objective
    bound: float
    saving_low: float  # a year, at 90 %
    saving_high: float
    lowered_floors: dict[str, float]
    ran_out_of_time: bool
    price_of_forcing: float | None  # the value given up for `always` and `never`
    forced_in_vain: list[str]  # wells of `always` for which no measure saves anything
    shared_names: list[str]  # of the settings' townships, those that several bear


class Committed(NamedTuple):
    """By row: the wells that an approved plan has settled, and what they have taken of their townships' shares."""

    is_taken: np.ndarray
    money: np.ndarray


def fundable(adviser: Adviser, budget: float = np.inf) -> pd.DataFrame:
    """Wells with doubtful data are retested first. The index is each one's position among the adviser's options."""
    options = adviser.options[list(dict.fromkeys((*_CHOSEN_BY, adviser.objective)))]
    must_wait = adviser.results["retest_first"].to_numpy()[options["row"]]
    return options[~must_wait & (options["cost"] <= budget) & (options[adviser.objective] > 0)]


def market(offered: pd.DataFrame, objective: str, townships: np.ndarray | None = None) -> Market:
    rows = offered["row"].to_numpy()
    places = np.zeros(len(rows), int) if townships is None else townships[rows]
    return Market(rows, places, offered["cost"].to_numpy(float), offered[objective].to_numpy(float))


def best_of(offered: pd.DataFrame, objective: str) -> pd.DataFrame:
    """Each well's best option, if it is worth anything."""
    return offered.iloc[market(offered, objective).buy(0)[0]] if len(offered) else offered


def fund(adviser: Adviser, budget: float, committed: Committed | None = None) -> tuple[pd.DataFrame, Programme]:
    """The options that could be funded, with `selected`."""
    if not 0 <= budget < np.inf:
        raise InputError("retrofit.bad_budget")
    retrofit, results = adviser.settings.retrofit, adviser.results
    shares, offered = names.township_shares(results, retrofit), fundable(adviser, budget)
    is_open = np.ones(len(results), bool)
    if committed:
        spent, is_open = np.bincount(shares.of_row, committed.money, len(shares.floors)), ~committed.is_taken
        shares = shares._replace(floors=np.maximum(shares.floors - spent, 0), caps=np.maximum(shares.caps - spent, 0))
        offered = offered[is_open[offered["row"]]]
    choice = free = choose(market(offered, adviser.objective, shares.of_row), budget, shares.floors, shares.caps)
    always, never = (names.one_well_each(results, each) & is_open for each in (retrofit.always, retrofit.never))
    if retrofit.always or retrofit.never:
        forced = adviser.options.loc[always[adviser.options["row"]], offered.columns]
        offered = pd.concat([offered[~(always | never)[offered["row"]]], forced]).sort_index()
        choice = _choose_with(always, offered, adviser.objective, budget, shares)
        always[forced["row"]] = False
    offered = offered.assign(selected=np.isin(np.arange(len(offered)), choice.chosen))
    low, high = saving_interval(adviser, offered.index[choice.chosen])
    is_lowered = choice.floors < shares.floors
    return offered, Programme(
        budget=budget,
        cost=float(offered["cost"].to_numpy()[choice.chosen].sum()),
        value=choice.value,
        bound=choice.bound,
        saving_low=low,
        saving_high=high,
        lowered_floors={shares.names[each]: float(choice.floors[each]) for each in np.flatnonzero(is_lowered)},
        ran_out_of_time=choice.ran_out_of_time,
        price_of_forcing=None if choice is free else free.value - choice.value,
        forced_in_vain=results["well_id"][always].tolist(),
        shared_names=shares.shared,
    )


def saving_interval(adviser: Adviser, options: pd.Index) -> tuple[float, float]:
    funded = adviser.options.loc[options]
    return interval_of(funded, rests_on_default_hours(adviser)[funded["row"]], adviser.settings)


def rests_on_default_hours(adviser: Adviser) -> np.ndarray:
    return adviser.results["use_assumed"].to_numpy() & ~adviser.use.is_learnt


def interval_of(funded: pd.DataFrame, on_default_hours: np.ndarray, settings: Settings) -> tuple[float, float]:
    """Of these packages' yearly saving, at 90 %. Their own errors average out, and those that they share do not."""
    saving, spans = funded["package_saving_money"].to_numpy(), settings.priors.spans
    total, default_share = saving.sum(), saving[on_default_hours].sum() / max(saving.sum(), 1)
    # What all share is out by a ratio, and so reaches further up than down.
    shared = np.hypot(
        spread(spans.shared_error_pct), _SHARED_SHARE_OF_DEFAULT_HOURS * spread(spans.default_hours_pct) * default_share
    )
    down = np.hypot(np.linalg.norm(saving - funded["package_saving_low"]), total * (1 - np.exp(-Z_95 * shared)))
    up = np.hypot(np.linalg.norm(funded["package_saving_high"] - saving), total * (np.exp(Z_95 * shared) - 1))
    return float(total - down), float(total + up)


def _choose_with(
    always: np.ndarray, offered: pd.DataFrame, objective: str, budget: float, shares: names.Shares
) -> Choice:
    """A well that must be funded gets its cheapest package outright, and its others compete for the difference."""
    offered = offered.reset_index(drop=True)
    least = offered[always[offered["row"]]].sort_values(["cost", objective], ascending=[True, False])
    least = least.drop_duplicates("row")
    spent = np.bincount(shares.of_row[least["row"]], least["cost"], len(shares.floors))
    if spent.sum() > budget or (spent > shares.caps).any():
        raise InputError("retrofit.forced_over_budget", cost=spent.sum())
    given = least.set_index("row").reindex(offered["row"]).fillna(0)
    further = offered.assign(**{name: offered[name] - given[name].to_numpy() for name in ("cost", objective)})
    further = further.drop(least.index)
    floors = np.maximum(shares.floors - spent, 0)
    choice = choose(market(further, objective, shares.of_row), budget - spent.sum(), floors, shares.caps - spent)
    taken = further.iloc[choice.chosen]
    chosen = np.union1d(taken.index, least.index[~least["row"].isin(taken["row"])]).astype(int)
    value = float(least[objective].sum())
    applied = shares.floors - (floors - choice.floors)
    return replace(choice, chosen=chosen, value=choice.value + value, bound=choice.bound + value, floors=applied)
