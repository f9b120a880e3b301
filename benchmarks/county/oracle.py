"""The best that a budget could earn, given the true plants and average workmanship."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise, product

from . import sizing, stock
from .drives import Engine
from .money import Appraiser, Outcome, Terms
from .plants import LATE, Plant
from .wells import Well
from .works import Order, carry_out, motor_for

FLOW_SHARES = (0.65, 0.75, 0.85, 0.93, 1.0, 1.15)  # of the flow at the test, for work that is set on site
FAMILY_FLOW_SHARES = (0.5, 1.8)  # rated flows worth trying, over the flow at the test
NOTABLE_PIPE_LOSS_M = 1.5
NOTABLE_CLOGGING = 1.2
NOTABLE_WEAR = 0.07


def best_npv(wells: Sequence[Well], terms: Terms, budget: float, flow_kept: float = 0.0) -> float:
    """Fund steps up each well's frontier, most NPV per cost first, while they fit.

    `flow_kept` is a share of its flow that every well must keep, beyond not being left short.
    """
    steps = [
        (dear_npv - npv, dear_cost - cost, well.well_id)
        for well in wells
        for (cost, npv), (dear_cost, dear_npv) in pairwise(_frontier(paying_packages(well, terms, flow_kept)))
    ]
    total = 0.0
    stopped: set[str] = set()
    for gain, cost, well_id in sorted(steps, key=lambda step: step[1] / step[0]):
        if cost > budget or well_id in stopped:
            stopped.add(well_id)
        else:
            budget -= cost
            total += gain
    return total


def paying_packages(well: Well, terms: Terms, flow_kept: float = 0.0) -> list[Outcome]:
    """Every sensible package that pays and leaves the well its water."""
    appraiser = Appraiser(well, terms)
    appraiser.least_late_m3h = max(appraiser.least_late_m3h, flow_kept * well.plant.flow_m3h(LATE))
    outcomes = map(appraiser.outcome, _orders(well.plant, appraiser.least_late_m3h))
    return [outcome for outcome in outcomes if outcome.npv > 0 and not outcome.short]


def _frontier(outcomes: Iterable[Outcome]) -> list[tuple[float, float]]:
    """The upper convex hull of (cost, NPV), from doing nothing."""
    hull = [(0.0, 0.0)]
    for cost, npv in sorted((outcome.cost, outcome.npv) for outcome in outcomes):
        if npv <= hull[-1][1]:
            continue
        while len(hull) > 1:
            (first_cost, first_npv), (last_cost, last_npv) = hull[-2:]
            if (last_npv - first_npv) * (cost - first_cost) > (npv - first_npv) * (last_cost - first_cost):
                break
            hull.pop()
        hull.append((cost, npv))
    return hull


def _subsets(*codes: tuple[str, bool]) -> list[frozenset[str]]:
    """Every set of the codes that are worth trying."""
    worth = [code for code, sensible in codes if sensible]
    return [frozenset(subset) for size in range(len(worth) + 1) for subset in combinations(worth, size)]


def _orders(plant: Plant, least_late_m3h: float) -> Iterator[Order]:
    flow_m3h = plant.flow_m3h(plant.site.test_moment)
    for waterway in _subsets(
        ("widen_pipe", plant.pipe.resistance() * flow_m3h**2 > NOTABLE_PIPE_LOSS_M),
        ("shorten_pipe", plant.pipe.needless_m > 0),
        ("clean_well", plant.clogging > NOTABLE_CLOGGING),
    ):
        base = Order(waterway, flow_m3h, pipe_mm=stock.step(stock.PIPES_MM, plant.pipe.bore_mm, 1))
        orders = [*_repairs(plant, base), *_replacements(plant, base, least_late_m3h)]
        for order, drive in product(orders, _drive_work(plant)):
            if not ("replace_pump" in order.measures and "right_size_motor" in drive):
                yield order._replace(measures=order.measures | drive)


def _drive_work(plant: Plant) -> list[frozenset[str]]:
    if isinstance(plant.driver, Engine):
        return [*_subsets(("direct_drive", True), ("service_engine", True)), frozenset({"electrify"})]
    return _subsets(("right_size_motor", motor_for(plant) < plant.driver.rated_kw))


def _repairs(plant: Plant, base: Order) -> Iterator[Order]:
    for overhaul in _subsets(("overhaul_pump", plant.pump.wear > NOTABLE_WEAR)):
        measures = base.measures | overhaul
        yield base._replace(measures=measures)
        for code, share in product(
            ("trim_pump", "change_speed" if plant.diesel else "fit_frequency_drive"), FLOW_SHARES
        ):
            yield base._replace(measures=measures | {code}, flow_m3h=base.flow_m3h * share)


def _replacements(plant: Plant, base: Order, least_late_m3h: float) -> Iterator[Order]:
    """Of each family: the models about the least flow that will do, and about its own best point."""
    system = carry_out(plant, base)[0]._replace(valve_resistance=0.0).system(LATE)
    low, high = FAMILY_FLOW_SHARES
    for family in stock.families(plant.pump.model.submersible, plant.site.casing_mm):
        if low <= family.flow_m3h / base.flow_m3h <= high:
            flows_m3h = (least_late_m3h, max(least_late_m3h, family.flow_m3h))
            for model in sorted({model for flow in flows_m3h for model in sizing.models_for(family, system, flow)}):
                yield base._replace(measures=base.measures | {"replace_pump"}, model=model)
