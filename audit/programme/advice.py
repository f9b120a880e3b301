"""The package that each well is told of, why it and not the next, and the range of the programme's saving."""

from typing import Any

import numpy as np
import pandas as pd

from audit.core.arrays import first_that_holds
from audit.diagnosis.draws import Z_95, spread
from audit.programme import names
from audit.programme.funding import best_of
from audit.retrofit.adviser import NO_OPTION, Adviser
from audit.retrofit.options import LIKELY_TO_REACH_PCT, PACKAGE_NAMES
from audit.settings import Settings

_SHARED_SHARE_OF_ASSUMED_USE = 0.5  # assumption: of the spread of a default for the hours, what is common to a county


def advice_columns(adviser: Adviser, funded: pd.DataFrame | None) -> dict[str, Any]:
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
    why = {
        "": option == NO_OPTION,
        "barred": has_budget & names.wells_named(adviser.results, retrofit.never),
        "forced": selected & adviser.is_forced & (best == NO_OPTION),
        "retest_first": adviser.results["doubtful"].to_numpy() & ~selected,
        "others_return_more": has_budget & ~selected,
        "best_is_too_dear": option != best,
        "limit_returns_less": reaching != NO_OPTION,
        "next_returns_less": following != NO_OPTION,
    }
    return adviser.advice(option) | {
        "selected": selected,
        "why": first_that_holds(why, otherwise="no_other"),
        "next_measures": pd.Categorical.from_codes(of(adviser.options["package"], following, -1), PACKAGE_NAMES),
        "next_cost": of(options["cost"], following),
        "next_npv": of(adviser.options["npv"], following),
    }


def saving_interval(results: pd.DataFrame, settings: Settings) -> tuple[float, float]:
    """Of the funded wells' yearly saving, at 90 %. Their own errors average out, and those that they share do not."""
    funded, spans = results[results["selected"]], settings.priors.spans
    saving = funded["package_saving_money"]
    own = (funded["package_saving_high"] - funded["package_saving_low"]) / (2 * Z_95)
    of_model = spread(spans.shared_error_pct) * saving.sum()
    of_use = _SHARED_SHARE_OF_ASSUMED_USE * spread(spans.default_hours_pct) * saving[funded["use_assumed"]].sum()
    reach = Z_95 * float(np.sqrt((own**2).sum() + of_model**2 + of_use**2))
    return saving.sum() - reach, saving.sum() + reach
