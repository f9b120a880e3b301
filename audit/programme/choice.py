"""Choose at most one option for each well, for the greatest total value within a budget.

A price on money (a Lagrange multiplier, one for each township) settles all wells but those near the margin, and gives
a bound that no choice can beat. SciPy's MILP solver settles the rest. That core grows until the gap is closed.
"""

import ctypes
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

import numpy as np

from audit.core.wording import InputError

GAP = 0.001
_FIRST_CORE, _CORE_PER_TOWNSHIP, _HALVINGS, _SOLVER_SECONDS = 200, 12, 45, 60
_SOLVED, _INFEASIBLE = 0, 2  # statuses of scipy.optimize.milp
_STDOUT, _ONE_SOLVER = 1, threading.Lock()
_C_LIBRARY = ctypes.CDLL("ucrtbase" if os.name == "nt" else None)


@dataclass
class Choice:
    chosen: np.ndarray  # positions among the options
    value: float
    bound: float
    floors: np.ndarray  # as applied: a floor that a township cannot use is lowered
    ran_out_of_time: bool = False  # so the gap may be wider than `GAP`


class Market:
    """Options in the order of their wells."""

    def __init__(self, well: np.ndarray, township: np.ndarray, cost: np.ndarray, value: np.ndarray) -> None:
        self.township, self.cost, self.value = township, cost, value
        is_first = np.diff(well, prepend=-1) != 0
        self.starts, self.well = np.flatnonzero(is_first), is_first.cumsum() - 1
        self.dearest = float(np.max(np.abs(value) / np.maximum(cost, 1), initial=0)) * 1000 + 1

    def buy(self, price: np.ndarray | float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """What is taken at that price on each option's cost; each option's surplus, and each well's best."""
        surplus = self.value - price * self.cost
        best = np.maximum(np.maximum.reduceat(surplus, self.starts), 0)
        taken = np.flatnonzero((surplus == best[self.well]) & (surplus > 0))
        return taken[np.diff(self.well[taken], prepend=-1) != 0], surplus, best

    def spending(self, prices: np.ndarray) -> np.ndarray:
        taken = self.buy(prices[self.township])[0]
        return np.bincount(self.township[taken], self.cost[taken], len(prices))

    def prices_for(self, amounts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each township, the prices just below and just above where its spending falls to its amount."""
        low, high = np.full(len(amounts), -np.arcsinh(self.dearest)), np.full(len(amounts), np.arcsinh(self.dearest))
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_over = self.spending(np.sinh(middle)) > amounts
            low, high = np.where(is_over, middle, low), np.where(is_over, high, middle)
        return np.sinh(low), np.sinh(high)


def choose(market: Market, budget: float, floors: np.ndarray, caps: np.ndarray) -> Choice:
    """`floors` and `caps` are of each township's spending."""
    if not len(market.cost):
        return Choice(np.array([], int), 0.0, 0.0, 0 * floors)
    floors = np.minimum(
        floors,
        np.bincount(market.township[market.starts], np.maximum.reduceat(market.cost, market.starts), len(floors)),
    )
    if floors.sum() > budget:
        raise InputError("retrofit.floors_over_budget", floors=floors.sum(), budget=budget)
    price, prices = _prices(market, budget, floors, caps)
    taken, surplus, best = market.buy(prices[market.township])
    extra = prices - price
    bound = best.sum() + price * budget + np.sum(extra * np.where(extra > 0, np.minimum(caps, budget), floors))
    # How much is lost, at the least, by giving a well anything but what it takes at these prices.
    regret = best[market.well] - surplus
    regret[taken] = np.inf
    margin = np.minimum.reduceat(regret, market.starts)
    margin[market.well[taken]] = np.minimum(margin, best)[market.well[taken]]
    townships = market.township[market.starts]
    order = np.lexsort((margin, townships))
    place_in_township = np.empty(len(order), int)
    place_in_township[order] = np.arange(len(order)) - np.searchsorted(townships[order], townships[order])
    is_bounded = ((floors > 0) | np.isfinite(caps))[townships]
    by_margin, growth = np.argsort(margin, kind="stable"), 1
    while True:
        core = is_bounded & (place_in_township < growth * _CORE_PER_TOWNSHIP)
        core[by_margin[: growth * _FIRST_CORE]] = True
        solved, is_late = _solve(market, core, taken, budget, floors, caps)
        if solved:
            chosen, core_bound = solved
            value = float(market.value[chosen].sum())
            # A better choice is either within the core, or changes a well outside it and loses its margin.
            proven = max(value, min(bound, max(core_bound, bound - np.min(margin[~core], initial=np.inf))))
            if (is_close := proven - value <= GAP * abs(proven)) or core.all() or is_late:
                return Choice(chosen, value, proven, floors, is_late and not is_close)
        elif is_late:
            # What the prices alone buy is within the budget and the caps, but may miss a floor.
            if (market.spending(prices) < floors).any() or market.cost[taken].sum() > budget:
                raise InputError("retrofit.no_choice_in_time")
            return Choice(taken, float(market.value[taken].sum()), float(bound), floors, ran_out_of_time=True)
        elif core.all():
            raise InputError("retrofit.shares_impossible")
        growth *= 4


def _prices(market: Market, budget: float, floors: np.ndarray, caps: np.ndarray) -> tuple[float, np.ndarray]:
    """The price at which the budget is just not overspent, and each township's own."""
    least = np.where(np.isfinite(caps), market.prices_for(caps)[1], -np.inf) if np.isfinite(caps).any() else -np.inf
    most = np.where(floors > 0, market.prices_for(floors - 1e-6)[0], np.inf) if floors.any() else np.inf

    def own(price: float) -> np.ndarray:
        return np.maximum(np.minimum(np.full(len(floors), price), most), least)

    low, high = 0.0, float(np.arcsinh(market.dearest))
    if market.spending(own(0)).sum() <= budget:
        return 0.0, own(0)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if market.spending(own(np.sinh(middle))).sum() > budget else (low, middle)
    return float(np.sinh(high)), own(np.sinh(high))


def _solve(
    market: Market, core: np.ndarray, taken: np.ndarray, budget: float, floors: np.ndarray, caps: np.ndarray
) -> tuple[tuple[np.ndarray, float] | None, bool]:
    """The best choice that leaves the wells outside the core as they are, with its bound; and whether time ran out."""
    from scipy import optimize, sparse  # slow to load, and only needed with a budget

    fixed, free = taken[~core[market.well[taken]]], np.flatnonzero(core[market.well])
    spent = np.bincount(market.township[fixed], market.cost[fixed], len(floors))
    cost, columns, settled = market.cost[free], np.arange(len(free)), market.value[fixed].sum()
    wells = np.unique(market.well[free], return_inverse=True)[1]
    by_township = sparse.csr_array((cost, (market.township[free], columns)), (len(floors), len(free)))
    constraints = [
        optimize.LinearConstraint(sparse.csr_array((np.ones(len(free)), (wells, columns))), 0, 1),
        optimize.LinearConstraint(cost[None], -np.inf, budget - spent.sum()),
        optimize.LinearConstraint(by_township, floors - spent, caps - spent),
    ]
    # The solver's gap is relative to the core's value; ours is to the whole.
    whole = max(abs(market.value[taken].sum()), 1)
    gap = min(0.2, GAP / 2 * max(1, whole / max(whole - settled + market.value[free].max(), 1)))
    options = {"mip_rel_gap": gap, "time_limit": _SOLVER_SECONDS}
    with _no_chatter():
        solution = optimize.milp(
            -market.value[free], constraints=constraints, integrality=1, bounds=optimize.Bounds(0, 1), options=options
        )
    is_late = solution.status not in (_SOLVED, _INFEASIBLE)
    if solution.x is None:
        return None, is_late
    return (np.sort(np.concatenate([fixed, free[solution.x > 0.5]])), settled - solution.mip_dual_bound), is_late


@contextmanager
def _no_chatter() -> Iterator[None]:
    """HiGHS prints some lines straight to the process's standard output, whatever it is told."""
    with _ONE_SOLVER, ExitStack() as undo:
        with suppress(OSError):  # a windowed program has none
            undo.callback(os.close, kept := os.dup(_STDOUT))
            undo.callback(os.dup2, kept, _STDOUT)
            undo.callback(_C_LIBRARY.fflush, None)
            os.dup2(undo.enter_context(open(os.devnull, "wb")).fileno(), _STDOUT)
        yield


def frontier(market: Market, saving: np.ndarray, steps: int = 40) -> tuple[np.ndarray, np.ndarray]:
    """Spending and saving as money grows cheaper, with no floors or caps."""
    ratios = market.value / np.maximum(market.cost, 1)
    prices = np.quantile(np.maximum.reduceat(ratios, market.starts), np.linspace(1, 0, steps))
    bought = [market.buy(price)[0] for price in (*np.maximum(prices, 0), 0)]
    return np.array([0, *(market.cost[each].sum() for each in bought)]), np.array(
        [0, *(saving[each].sum() for each in bought)]
    )
