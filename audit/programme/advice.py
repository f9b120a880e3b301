"""The package that each well is told of, and why it and not the next."""

from typing import Any

import numpy as np
import pandas as pd

from audit.core.arrays import first_that_holds
from audit.programme import names
from audit.programme.funding import Programme, best_of
from audit.retrofit.adviser import NO_OPTION, Adviser
from audit.retrofit.options import LIKELY_TO_REACH_PCT, PACKAGE_NAMES


def advice_columns(adviser: Adviser, funded: pd.DataFrame | None, plan: Programme | None) -> dict[str, Any]:
    """On each well's package: the funded one, or else its best."""
    count, objective = len(adviser.results), adviser.objective
    options = adviser.options[list(dict.fromkeys(("row", "cost", objective)))]
    rows, is_likely = (
        options["row"].to_numpy(),
        adviser.options["chance_of_limit_pct"].to_numpy() >= LIKELY_TO_REACH_PCT,
    )

    def best_among(is_open: np.ndarray) -> np.ndarray:
        best, taken = np.full(count, NO_OPTION), best_of(options[is_open], objective)
        best[taken["row"]] = taken.index
        return best

    def of(values: np.ndarray | pd.Series, option: np.ndarray, blank: float = np.nan) -> np.ndarray:
        return np.append(values, blank)[option]

    best = best_among(np.ones(len(options), bool))
    option, selected = best.copy(), np.zeros(count, bool)
    if funded is not None:
        chosen = funded[funded["selected"]]
        option[chosen["row"]], selected[chosen["row"]] = chosen.index, True
    # The next is the best of the others; but beside a best that misses the limit, one that would reach it.
    is_other = option[rows] != np.arange(len(options))
    misses = (of(is_likely, option, True) == 0) & np.asarray(adviser.results["verdict"] == "fail")
    reaching = best_among(is_other & is_likely & (misses & (option == best))[rows])
    following = np.where(reaching == NO_OPTION, best_among(is_other), reaching)
    retrofit, has_budget = adviser.settings.retrofit, funded is not None
    has_caps = any(share.cap is not None for share in (retrofit.every_township, *retrofit.townships.values()))
    cheapest = options.groupby("row")["cost"].min().reindex(range(count)).to_numpy()
    why = {
        "": option == NO_OPTION,
        "barred": has_budget & names.wells_named(adviser.results, retrofit.never),
        "forced": selected & adviser.is_forced,
        "retest_first": adviser.results["retest_first"].to_numpy() & ~selected,
        "over_budget": ~selected & (cheapest > (plan.budget if plan else np.inf)),
        "township_cap": ~selected & (cheapest <= (plan.budget - plan.cost if plan and has_caps else -1)),
        "others_return_more": has_budget & ~selected,
        "best_is_too_dear": (option != best) & (of(options["cost"], best) > of(options["cost"], option)),
        "township_floor": option != best,
        "limit_returns_less": (reaching != NO_OPTION) & (objective == "npv"),
        "next_returns_less": (following != NO_OPTION) & (objective == "npv"),
        "next_does_less": following != NO_OPTION,
    }
    return adviser.advice(option) | {
        "selected": selected,
        "why": first_that_holds(why, otherwise="no_other"),
        "next_measures": pd.Categorical.from_codes(of(adviser.options["package"], following, -1), PACKAGE_NAMES),
        "next_cost": of(options["cost"], following),
        "next_reaches_limit": pd.arrays.BooleanArray(of(is_likely, following, False), following == NO_OPTION),
        "next_npv": of(adviser.options["npv"], following),
    }
