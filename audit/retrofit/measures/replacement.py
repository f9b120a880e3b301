"""A new pump set: ordered from the test where the outlet's pressure is known, and otherwise sized on site."""

from dataclasses import replace

import numpy as np

from audit.core.arrays import either
from audit.core.choices import NOT_GIVEN, PumpType, is_borehole_pump
from audit.diagnosis import parts
from audit.diagnosis.draws import FLOAT
from audit.diagnosis.examine import Cases
from audit.diagnosis.plausible import RUN_OUT, column
from audit.diagnosis.record import NEW_PUMP_SHORTFALL
from audit.physics import energy, motors
from audit.physics.economics import annuity
from audit.physics.pump_curves import Quadratic, typical_pump
from audit.retrofit.measures.drive import with_new_motor
from audit.retrofit.measures.measure import NEW_PUMP_SPREAD, Measure, Site, Step
from audit.retrofit.offer import MOST_STAGES, Need, Offer
from audit.retrofit.works import FUTURE, Works
from audit.settings import Settings
from audit.verdict import savings

# All of these are our own. The shares of a well's plants whose losses an order allows for; and those for which a
# family is taken along, to choose from on site.
_ORDERED_FOR, _TAKEN_ALONG_FOR = 0.7, (0.15, 0.55, 0.9)
_LEAST_SHARE_SERVED = 0.5  # of the plants, by a catalogue
_USUAL_CASING_MM, _MOST_FLOW_IN_IT_M3H = 200, 90
_USUAL_MOTOR_EFFICIENCY = 0.8
_STOCK_SHORTFALL = 0.02  # further, for a well pump in a size that the stock lacks
_MADE_FOR_SHARE, _MORE_HEAD = 1.08, 1.1  # of the least flow wanted; of a head that would not do
_GOOD_PIPE_AND_CABLE = 0.95
_NONE = -1


def _replace(works: Works, site: Site) -> Works:
    # A line shaft goes with its engine.
    loses_shaft = works.has_new_motor & (works.pump_type == PumpType.LINE_SHAFT)
    pump_type = np.where(loses_shaft, PumpType.SUBMERSIBLE, works.pump_type)
    works = replace(works, valve=np.zeros_like(works.static_m), pump_type=pump_type)
    family, stages = _choose(works, site)
    is_on_offer, offer = family != _NONE, site.offer

    offered_head, offered_efficiency = offer.curves(family)
    made_head, made_efficiency = _made_to_measure(works, site)
    if offer.is_catalogue:  # the bureau buys nothing else
        can_be_had = is_on_offer.mean(axis=1, keepdims=True) >= _LEAST_SHARE_SERVED
    else:
        stages = stages + (
            _would_starve(offered_head.stretched(1, stages), works, site) & (stages < offer.most_stages[family])
        )
        can_be_had = ~(
            (works.pump_type == PumpType.SUBMERSIBLE) & (column(site.record.casing_mm) < offer.bore_mm.min())
        )
    made_head = made_head.stretched(1, np.where(_would_starve(made_head, works, site), FLOAT(_MORE_HEAD), FLOAT(1)))
    made_head = made_head.stretched(1, np.where(can_be_had, FLOAT(1), np.nan))

    def either_curve(offered: Quadratic, made: Quadratic) -> Quadratic:
        return Quadratic(*(np.where(is_on_offer, one, other) for one, other in zip(offered, made, strict=True)))

    model = np.where(is_on_offer, Offer.model(family, stages), _NONE)
    luck = np.exp(NEW_PUMP_SPREAD * FUTURE.normal("new_pump"))
    works = with_new_motor(works, ~works.is_diesel, np.where(is_on_offer, offer.motor_kw.ravel()[model], np.nan))
    return replace(
        works,
        head=either_curve(offered_head.stretched(1, stages), made_head),
        efficiency=either_curve(offered_efficiency, made_efficiency).stretched(1, luck),
        run_out=np.where(is_on_offer & offer.is_catalogue, 1, FUTURE.within("run_out", RUN_OUT)),
        transmission=np.where(works.is_diesel, works.transmission, 1),
        model=model,
        price=np.where(is_on_offer, offer.price[family], np.nan),
    )


def _would_starve(head: Quadratic, works: Works, site: Site) -> np.ndarray:
    """The wells at which it would leave too many plants short at low water."""
    late_m3h = works.least_late_m3h
    is_short = head(late_m3h) < works.system(late_m3h) + works.season_fall_m
    return 100 * is_short.mean(axis=1, keepdims=True) > site.settings.retrofit.most_chance_of_starving_pct


def _choose(works: Works, site: Site) -> tuple[np.ndarray, np.ndarray]:
    """The family and stages for each plant."""
    offer, suits = site.offer, _suits(works, site)

    def best_family(need: Need, among: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        stages, outlay = offer.outlay(np.arange(len(offer.price)), need)
        outlay = np.where(among, outlay, np.inf)
        best = outlay.argmin(axis=1)[:, None]
        is_found = np.isfinite(np.take_along_axis(outlay, best, 1))
        return np.where(is_found, best, _NONE), np.where(is_found, np.take_along_axis(stages, best, 1), 1)

    every_plant = _need(works, site.volume_m3, site)
    family, stages = best_family(_for_share(every_plant, _ORDERED_FOR), suits)
    if not (on_site := np.flatnonzero(site.record.is_pressure_unknown)).size:
        return family, stages

    family, stages = np.repeat(family, FUTURE.count, axis=1), np.repeat(stages, FUTURE.count, axis=1)
    need = _need(works[on_site], site.volume_m3[on_site], site)
    least = np.full((len(on_site), FUTURE.count), np.inf, FLOAT)
    own_family, own_stages = np.full(least.shape, _NONE), np.ones_like(least)
    for share in _TAKEN_ALONG_FOR:
        taken = best_family(_for_share(need, share), suits[on_site])[0]
        count, outlay = offer.outlay(taken, need)
        wins = (taken != _NONE) & (outlay < least)
        least, own_family, own_stages = (
            np.where(wins, *pair) for pair in ((outlay, least), (taken, own_family), (count, own_stages))
        )
    family[on_site], stages[on_site] = own_family, np.minimum(own_stages, MOST_STAGES)
    return family, stages


def _suits(works: Works, site: Site) -> np.ndarray:
    """For each well, the families of its kind that fit its casing."""
    offer = site.offer
    usual_mm = np.where(site.plant.flow_m3h > _MOST_FLOW_IN_IT_M3H, np.inf, _USUAL_CASING_MM)
    casing_mm = either(site.record.casing_mm, np.inf if offer.is_catalogue else usual_mm)
    return ((offer.pump_type == works.pump_type) | (offer.pump_type == NOT_GIVEN)) & ~(
        offer.bore_mm > column(casing_mm)
    )


def _need(works: Works, volume_m3: np.ndarray, site: Site) -> Need:
    retrofit = site.settings.retrofit
    per_kwh = savings.prices(site.settings)[0] * annuity(retrofit.horizon_years, retrofit.discount_rate_pct)
    money_per_m = energy.water_power_kw(column(volume_m3), 1) / _USUAL_MOTOR_EFFICIENCY * per_kwh
    fall_m = works.season_fall_m.mean(axis=1, keepdims=True)
    return Need(
        works.system, works.wanted_m3h, works.most_m3h, fall_m, money_per_m, retrofit.costs.replace_pump.per_unit
    )


def _for_share(need: Need, share: float) -> Need:
    """One need for each well, with the losses that this share of its plants stay under."""

    def mean(values: np.ndarray) -> np.ndarray:
        return values.mean(axis=1, keepdims=True)

    losses = np.sort(need.system.a, axis=1)[:, [int(share * FUTURE.count)]]
    system = Quadratic(losses, mean(np.asarray(need.system.b)), need.system.c)
    wanted = np.sort(need.wanted_m3h, axis=1)[:, [int(share * FUTURE.count)]]
    return need._replace(system=system, wanted_m3h=wanted, most_m3h=np.maximum(mean(need.most_m3h), wanted))


def _made_to_measure(works: Works, site: Site) -> tuple[Quadratic, Quadratic]:
    """Where the stock has nothing of the kind or size: a pump whose best point is the duty."""
    need = _need(works, site.volume_m3, site)
    ordered = _for_share(need, _ORDERED_FOR)
    flow = np.minimum(_MADE_FOR_SHARE * ordered.wanted_m3h, ordered.most_m3h)
    head_m = np.where(column(site.record.is_pressure_unknown), need.system(flow), ordered.system(flow))
    kind, mean_head_m = works.pump_type[:, 0], np.mean(head_m, axis=1)
    stage_head_m = np.where(is_borehole_pump(kind), np.nan, mean_head_m)
    benchmark = parts.attainable_efficiency(kind, flow[:, 0], stage_head_m, np.full(len(kind), np.nan))[0]
    best = benchmark - NEW_PUMP_SHORTFALL - _STOCK_SHORTFALL * (kind == PumpType.SUBMERSIBLE)
    pump = typical_pump(flow, head_m, column(best))
    assert pump.efficiency_curve
    return pump.head, pump.efficiency_curve


def new_set_misses(cases: Cases, settings: Settings) -> np.ndarray:
    """Where even a new electric set for this flow, at its best point and on a good pipe, is over the limit."""
    plant = cases.plant
    pump = cases.record.new_efficiency
    motor_kw = motors.next_motor_size_kw(energy.water_power_kw(plant.flow_m3h, plant.lift_m) / pump)
    best = pump * parts.rated_motor_efficiency(plant.pump_type, motor_kw, "IE3") * _GOOD_PIPE_AND_CABLE
    return ~plant.is_diesel & (energy.KWH_PER_KT_M / best > savings.limits(settings)[0])


REPLACE_PUMP = Measure(
    "replace_pump",
    {"pump", "head", "motor", "mounting"},
    Step.PUMP,
    applies=lambda cases: np.ones(len(cases.rows), bool),
    change=_replace,
    units=lambda works, site: np.where(np.isnan(works.price), works.motor_kw, 0),
    further_cost=lambda works, site: np.nan_to_num(works.price),
)
