"""What a package truly costs and saves, at the adviser's prices."""

from dataclasses import dataclass
from typing import NamedTuple

from audit import load_settings

from .plants import EARLY, LATE, Plant, least_late_flow_m3h
from .wells import Well
from .works import EXPECTED, Order, Workmanship, carry_out, motor_for

WORST_COST_RATIO = 3.0  # per m³, after over before: bounds the loss where a pump gives next to nothing


class Price(NamedTuple):
    fixed: float
    per_unit: float
    life_years: float


@dataclass(frozen=True)
class Terms:
    electricity_per_kwh: float
    diesel_per_kg: float
    discount_rate: float
    horizon_years: float
    prices: dict[str, Price]

    def annuity(self, years: float) -> float:
        """Present value of 1 a year."""
        return (1 - (1 + self.discount_rate) ** -years) / self.discount_rate if self.discount_rate else years


class Outcome(NamedTuple):
    plant: Plant
    done: frozenset[str]
    cost: float
    saving: float  # a year, for the same water
    npv: float
    short: bool


def load_terms() -> Terms:
    settings = load_settings()
    retrofit = settings.retrofit
    costs = retrofit.model_dump()["costs"]
    return Terms(
        settings.prices.electricity_per_kwh,
        settings.prices.diesel_per_kg,
        retrofit.discount_rate_pct / 100,
        retrofit.horizon_years,
        {code: Price(cost["fixed"], cost["per_unit"], cost["life_years"]) for code, cost in costs.items()},
    )


class Appraiser:
    """Tries packages on one well."""

    def __init__(self, well: Well, terms: Terms) -> None:
        self.plant, self.terms = well.plant, terms
        self.half_volume_m3 = well.annual_volume_m3 / 2
        self.least_late_m3h = least_late_flow_m3h(well.plant)
        self.costs_per_m3 = {moment: self._cost_per_m3(well.plant, moment) for moment in (EARLY, LATE)}
        self.annual_cost = self.half_volume_m3 * sum(self.costs_per_m3.values())

    def outcome(self, order: Order, work: Workmanship = EXPECTED) -> Outcome:
        """A measure with no price is skipped. One that cannot be done costs its fixed part, for the wasted visit."""
        terms = self.terms
        order = order._replace(measures=order.measures.intersection(terms.prices))
        after, done = carry_out(self.plant, order, work)
        saving = self.half_volume_m3 * sum(
            before - min(self._cost_per_m3(after, moment), WORST_COST_RATIO * before)
            for moment, before in self.costs_per_m3.items()
        )
        horizon = terms.annuity(terms.horizon_years)
        cost = present_cost = sum(terms.prices[code].fixed for code in sorted(order.measures - done))
        for code in sorted(done):
            price = terms.prices[code]
            outlay = price.fixed + price.per_unit * self._units(code, after, order)
            cost += outlay
            present_cost += outlay * max(1.0, horizon / terms.annuity(price.life_years))
        short = after.flow_m3h(LATE) < self.least_late_m3h
        return Outcome(after, done, cost, saving, saving * horizon - present_cost, short)

    def _cost_per_m3(self, plant: Plant, moment: float) -> float:
        flow_m3h, _, draw = plant.duty(moment)
        price = self.terms.diesel_per_kg if plant.diesel else self.terms.electricity_per_kwh
        return price * draw / flow_m3h if flow_m3h else float("inf")

    def _units(self, code: str, after: Plant, order: Order) -> float:
        if code == "widen_pipe":
            return after.pipe.length_m * after.pipe.bore_mm / 100
        if code == "shorten_pipe":
            return self.plant.pipe.length_m
        if code == "clean_well":
            return after.site.depth_m
        if code == "replace_pump" and after.diesel:  # the engine stays, and may be far larger than the pump
            return motor_for(after, order.motor_kw)
        return after.driver.rated_kw
