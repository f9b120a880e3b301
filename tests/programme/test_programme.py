import itertools

import numpy as np
import pytest

from audit import InputError, audit_survey, load_settings
from audit.programme.choice import Market, choose
from benchmarks import made_up


@pytest.mark.parametrize("seed", range(25))
def test_small_programmes_match_trying_every_choice(seed):
    random = np.random.default_rng(seed)
    well = np.repeat(np.arange(6), 2)
    cost, value, township = random.integers(5, 40, 12) * 10.0, random.uniform(1, 500, 12), well % 2
    floors, caps = np.array([0, 150.0 * (seed % 2)]), np.array([300 if seed % 3 else np.inf, np.inf])
    best = 0
    for picks in itertools.product(range(3), repeat=6):
        taken = np.array([2 * each + pick for each, pick in enumerate(picks) if pick < 2], int)
        spent = np.bincount(township[taken], cost[taken], 2)
        if spent.sum() <= 600 and (spent >= floors).all() and (spent <= caps).all():
            best = max(best, value[taken].sum())
    choice = choose(Market(well, township, cost, value), 600, floors, caps)
    assert choice.value == pytest.approx(best, rel=0.001)
    assert choice.bound >= best - 1e-6


@pytest.fixture(scope="module")
def wells():
    return made_up.county(1500)


@pytest.mark.slow
@pytest.mark.parametrize("budget", [0, 9000, 150_000, 1_500_000])
def test_a_county_comes_within_a_thousandth_of_dynamic_programming(wells, budget):
    result = audit_survey(wells, budget=budget)
    best = np.zeros(budget // 10 + 1)
    for _, own in result.options.groupby("well_id"):
        before = best.copy()
        for cost, npv in zip((own["cost"] // 10).astype(int), own["npv"], strict=True):
            best[cost:] = np.maximum(best[cost:], before[: len(best) - cost] + npv)
    funded = result.results[result.results["selected"]]
    assert 0.999 * best[-1] <= funded["npv"].sum() <= best[-1] + 1e-3
    assert funded["cost"].sum() <= budget
    assert not funded["doubtful"].any()
    assert sorted(funded["well_id"]) == sorted(result.options.loc[result.options["selected"], "well_id"])


@pytest.mark.slow
def test_floors_and_caps(wells):
    shares = {"every_township": {"cap": 60_000}, "townships": {"T0": {"floor": 120_000}}}
    results = audit_survey(wells, settings=load_settings(retrofit=shares), budget=300_000).results
    spent = results[results["selected"]].groupby("township")["cost"].sum()
    assert (spent["T0"] >= 120_000, spent.drop("T0").max() <= 60_000, spent.sum() <= 300_000) == (True, True, True)


@pytest.mark.slow
@pytest.mark.parametrize("shares", [{"every_township": {"floor": 90_000}}, {"townships": {"nowhere": {"cap": 1}}}])
def test_shares_that_cannot_be_met_are_refused(wells, shares):
    with pytest.raises(InputError):
        audit_survey(wells, settings=load_settings(retrofit=shares), budget=100_000)


@pytest.mark.slow
def test_each_objective_wins_on_its_own_measure(wells):
    runs = (
        audit_survey(wells, settings=load_settings(retrofit={"objective": each}), budget=400_000).results
        for each in ("npv", "energy")
    )
    by_npv, by_energy = (each.loc[each["selected"], ["npv", "package_saving_coal_kg"]].sum() for each in runs)
    assert (by_npv > by_energy).tolist() == [True, False]
