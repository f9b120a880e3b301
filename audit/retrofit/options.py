"""What each package would save and cost, over all the plausible plants of each well."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from audit.core.arrays import Arrays
from audit.diagnosis.draws import FLOAT
from audit.diagnosis.examine import Cases
from audit.diagnosis.plausible import PLANT_COUNT, column
from audit.physics import energy
from audit.physics.economics import annuity
from audit.retrofit import works as model
from audit.retrofit.measures import MEASURES, PACKAGES, Package
from audit.retrofit.measures.drive import size_new_motors
from audit.retrofit.measures.measure import Site, by_motor_size
from audit.retrofit.offer import Offer
from audit.retrofit.works import FUTURE, Works
from audit.settings import Settings
from audit.verdict import savings

PACKAGE_NAMES = pd.Index([";".join(each.name for each in package) for package in PACKAGES], dtype="str")
LIKELY_TO_REACH_PCT = 85
# Our own assumptions.
_MODEL_SPREAD = 0.1  # of a saving, beyond what the plants show
_LEAST_SAVING_SHARE = 0.02  # of the bill
_MOST_LOAD = 1.12  # of a motor's rating
_LONGEST_SEASON_H, _MOST_MORE_HOURS = 4500, 1.2
_BEST_SET_EFFICIENCY, _MOST_DRAWDOWN_GAIN = 0.66, 0.5  # only to pass over packages that cannot pay
_LEAST_SIZE_SHARE = 0.4  # of today's motor, for the same purpose
_TAIL = round(0.05 * PLANT_COUNT)  # the 5th percentile lies between this plant and the one before


class Terms(NamedTuple):
    """What all wells are weighed on."""

    settings: Settings
    offer: Offer
    track_record: float  # the share of its promise that the bureau's work has delivered


class Weighed(NamedTuple):
    among: np.ndarray  # positions in the cases
    npv: np.ndarray  # for each of their plants
    figures: dict[str, np.ndarray]
    is_sound: np.ndarray  # it saves something, and is unlikely to starve the well


@dataclass
class _Today(Arrays):
    volume_m3: np.ndarray
    used_kwh: np.ndarray  # of an engine, the heat in its fuel
    most_hours: np.ndarray  # in which the year's water must still be pumped
    most_shaft_kw: np.ndarray


def weigh(cases: Cases, hours: np.ndarray, spread: np.ndarray, must_pay: np.ndarray, terms: Terms) -> Iterator[Weighed]:
    """One for each package that applies anywhere. Wells in `must_pay` are spared those that cannot."""
    works, plants = model.as_found(cases, hours, terms.settings.priors.spans), cases.plants
    own_hours = column(hours) * np.exp(column(spread) * FUTURE.normal("use"))
    today = _Today(
        volume_m3=own_hours * plants.flow_m3h,
        used_kwh=own_hours * plants.input_kw,
        most_hours=np.maximum(_MOST_MORE_HOURS * own_hours.mean(axis=1), _LONGEST_SEASON_H),
        most_shaft_kw=np.maximum(_MOST_LOAD * cases.plant.motor_kw, plants.shaft_kw.mean(axis=1)),
    )
    applies = {measure.name: measure.applies(cases) for measure in MEASURES}
    at_most = np.where(must_pay, _most_present_value(cases, today, terms), np.inf)
    volume_m3 = today.volume_m3.mean(axis=1)
    for number, package in enumerate(PACKAGES):
        is_open = np.all([applies[measure.name] for measure in package], axis=0)
        if is_open.any() and (among := np.flatnonzero(is_open & (at_most > _least_outlay(package, cases, terms)))).size:
            site = Site(cases.plant[among], cases.record[among], volume_m3[among], terms.settings, terms.offer)
            npv, figures, is_sound = _weigh_one(package, works[among], today[among], site, terms)
            labels = {"row": cases.rows[among], "package": np.full(len(among), number, np.int16)}
            yield Weighed(among, npv, labels | figures, is_sound)


def _per_kwh(factors: tuple[float, float], is_diesel: np.ndarray) -> np.ndarray:
    """Of electricity, or of the heat in diesel."""
    return np.where(is_diesel, FLOAT(factors[1] / energy.DIESEL_KWH_PER_KG), FLOAT(factors[0]))


def _horizon(settings: Settings) -> float:
    return annuity(settings.retrofit.horizon_years, settings.retrofit.discount_rate_pct)


def _times_bought(name: str, settings: Settings) -> float:
    """What wears out within the horizon is bought again."""
    life_years = getattr(settings.retrofit.costs, name).life_years
    return max(1, _horizon(settings) / annuity(life_years, settings.retrofit.discount_rate_pct))


def _most_present_value(cases: Cases, today: _Today, terms: Terms) -> np.ndarray:
    """Of the saving of an ideal electric set, in a year of high use."""
    plant, prices = cases.plant, savings.prices(terms.settings)
    lift_m = plant.lift_m - _MOST_DRAWDOWN_GAIN * np.nan_to_num(plant.drawdown_m)
    bill = today.used_kwh.mean(axis=1) * _per_kwh(prices, plant.is_diesel)
    least_kwh = energy.water_power_kw(today.volume_m3.mean(axis=1), lift_m) / np.maximum(
        _BEST_SET_EFFICIENCY, plant.attainable * plant.motor_rated_efficiency
    )
    return (
        (bill - least_kwh * min(prices[0], _per_kwh(prices, np.array(True))))
        * _horizon(terms.settings)
        * max(terms.track_record, 1)
    )


def _least_outlay(package: Package, cases: Cases, terms: Terms) -> np.ndarray:
    outlay = np.zeros(len(cases.rows))
    for measure in package:
        cost = getattr(terms.settings.retrofit.costs, measure.name)
        is_by_size = measure.units is by_motor_size
        least = cost.fixed + is_by_size * cost.per_unit * _LEAST_SIZE_SHARE * cases.plant.motor_shaft_kw
        outlay += least * _times_bought(measure.name, terms.settings)
    return outlay


def _weigh_one(
    package: Package, works: Works, today: _Today, site: Site, terms: Terms
) -> tuple[np.ndarray, dict[str, np.ndarray], np.ndarray]:
    settings, was_diesel = terms.settings, works.is_diesel
    for measure in sorted(package, key=lambda each: each.step):
        works = measure.change(works, site)
    duty = model.duty(works)
    works = size_new_motors(works, duty.shaft_kw)
    used_kwh = today.volume_m3 * model.input_kw(works, duty.shaft_kw) / duty.flow_m3h
    late_m3h = model.flow_m3h(works, works.season_fall_m)
    # Work that starves the well is undone, and saves nothing.
    serves = (late_m3h >= works.least_late_m3h) & (used_kwh > 0)
    serves &= column(site.volume_m3) <= duty.flow_m3h * column(today.most_hours)
    delivered = terms.track_record * (1 + _MODEL_SPREAD * FUTURE.normal("model"))

    def saved(factors: tuple[float, float]) -> np.ndarray:
        before, after = today.used_kwh * _per_kwh(factors, was_diesel), used_kwh * _per_kwh(factors, works.is_diesel)
        return np.where(serves, (before - after) * delivered, 0)

    money = saved(savings.prices(settings))
    costs = {measure.name: measure.cost(works, site) for measure in package}
    outlay = sum(cost * _times_bought(name, settings) for name, cost in costs.items())
    npv = money * _horizon(settings) - column(np.asarray(outlay))
    mean_money, cost = money.mean(axis=1, dtype=float), np.sum(list(costs.values()), axis=0)

    # A new source of energy changes the unit and the limit, and not how well the work is done.
    achieved_kwh = np.where(
        was_diesel == works.is_diesel, today.used_kwh - (today.used_kwh - used_kwh) * terms.track_record, used_kwh
    )
    unit_energy = energy.unit_energy(achieved_kwh * _per_kwh((1, 1), works.is_diesel), today.volume_m3, duty.lift_m)
    meets_limit = serves & (unit_energy <= savings.by_source(savings.limits(settings), works.is_diesel))
    low, high = _interval(money)
    figures = {
        "cost": cost,
        "npv": mean_money * _horizon(settings) - outlay,
        "package_saving_money": mean_money,
        "package_saving_low": low,
        "package_saving_high": high,
        "package_saving_coal_kg": saved(savings.coal_factors(settings)).mean(axis=1),
        "chance_it_pays_pct": _percent(npv > 0),
        "chance_of_limit_pct": _percent(meets_limit),
        "unit_energy_after": _mean_where(serves, unit_energy),
        "flow_after_m3h": _mean_where(serves, duty.flow_m3h),
        **_order(package, works, duty, serves, site),
    }
    bill = today.used_kwh.mean(axis=1) * _per_kwh(savings.prices(settings), was_diesel[:, 0])
    is_sound = (mean_money > _LEAST_SAVING_SHARE * bill) & np.isfinite(cost)
    is_sound &= _percent(~serves) <= settings.retrofit.most_chance_of_starving_pct
    most_kw = np.where(works.has_new_motor[:, 0], _MOST_LOAD * works.motor_kw.mean(axis=1), today.most_shaft_kw)
    is_sound &= _mean_where(serves, duty.shaft_kw) <= most_kw
    return npv, figures, is_sound


def _order(package: Package, works: Works, duty: model.Duty, serves: np.ndarray, site: Site) -> dict[str, np.ndarray]:
    """What to buy. A pump that is sized on site has only a likely range of head."""
    names, blank = {measure.name for measure in package}, np.full(len(serves), np.nan, FLOAT)
    is_on_site = site.record.is_pressure_unknown & ("replace_pump" in names)
    needs_size = (works.has_new_motor | works.has_frequency_drive)[:, 0] & ~is_on_site
    order = {
        **dict.fromkeys(("order_head_m", "order_head_low_m", "order_head_high_m"), blank),
        "order_motor_kw": np.where(needs_size, works.motor_kw[:, 0], np.nan),
        "order_pipe_mm": works.bore_mm[:, 0] if "widen_pipe" in names else blank,
        "order_pipe_m": site.plant.pipe_length_m.astype(FLOAT) if "widen_pipe" in names else blank,
        "order_model": np.where(is_on_site, -1, works.model[:, 0]).astype(np.int32),
    }
    if "replace_pump" in names:
        head_m = _mean_where(serves, duty.head_m)
        low, high = _interval(np.where(serves, duty.head_m, column(head_m)))
        order["order_head_m"] = np.where(is_on_site, np.nan, head_m)
        order["order_head_low_m"], order["order_head_high_m"] = (
            np.where(is_on_site, end, np.nan) for end in (low, high)
        )
    return order


def _percent(holds: np.ndarray) -> np.ndarray:
    return np.count_nonzero(holds, axis=1).astype(FLOAT) * (100 / holds.shape[1])


def _mean_where(holds: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.where(holds, values, 0).sum(axis=1) / np.count_nonzero(holds, axis=1).astype(FLOAT)


def _interval(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The 5th and the 95th percentile."""
    ordered = np.sort(values, axis=1)
    return (ordered[:, _TAIL - 1] + ordered[:, _TAIL]) / 2, (ordered[:, -_TAIL] + ordered[:, -_TAIL - 1]) / 2
