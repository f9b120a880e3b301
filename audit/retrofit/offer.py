"""The pumps that can be ordered, from stock or from a bureau's catalogue, and the choice among them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from audit.core.choices import NOT_GIVEN, PumpType
from audit.diagnosis.draws import FLOAT, middle
from audit.diagnosis.plausible import RUN_OUT
from audit.physics import energy
from audit.physics.pump_curves import Pump, Quadratic, crossing_flow, efficiency_with_run_out, typical_pump
from audit.settings.catalogue import CataloguePump
from audit.settings.stock import Stock

MOST_STAGES = 40
_STOCK_FLOW_SHARES = (0.6, 1.3)  # of the rated flow, within which a stock pump is run at any level; our own
_WANTED_AT_LOW_WATER = 0.85  # of the flow wanted at the tested level


class Need(NamedTuple):
    system: Quadratic
    wanted_m3h: np.ndarray
    most_m3h: np.ndarray
    season_fall_m: np.ndarray
    money_per_m: np.ndarray  # the present value of a metre of head at the shaft, over the horizon
    money_per_kw: float  # of a larger set


@dataclass
class Offer:
    """An entry for each family. Curves are of one stage; a catalogue's pump is a family of one."""

    head: Quadratic
    efficiency: Quadratic
    low_m3h: np.ndarray
    high_m3h: np.ndarray
    bore_mm: np.ndarray
    pump_type: np.ndarray
    price: np.ndarray
    most_stages: np.ndarray
    motor_kw: np.ndarray  # by family and number of stages
    names: list[str]  # by `model`
    is_catalogue: bool

    @staticmethod
    def model(family: np.ndarray, stages: np.ndarray) -> np.ndarray:
        return family * MOST_STAGES + stages.astype(int) - 1

    def curves(self, family: np.ndarray) -> tuple[Quadratic, Quadratic]:
        head, efficiency = (
            Quadratic(*(np.take(part, family) for part in each)) for each in (self.head, self.efficiency)
        )
        return head, efficiency

    def outlay(self, family: np.ndarray, need: Need) -> tuple[np.ndarray, np.ndarray]:
        """The fewest stages that serve at low water too, and what they cost to buy and run; infinite if none fit."""
        head, efficiency = self.curves(family)
        low_water = need.system._replace(c=need.system.c + need.season_fall_m)
        high_water = need.system._replace(c=need.system.c - need.season_fall_m)
        wanted, late = need.wanted_m3h, _WANTED_AT_LOW_WATER * need.wanted_m3h
        stages = np.ceil(np.maximum(need.system(wanted) / head(wanted), low_water(late) / head(late)))
        whole = head.stretched(1, stages)
        flow = np.minimum(crossing_flow(whole, need.system), need.most_m3h)
        highest = np.minimum(crossing_flow(whole, high_water), need.most_m3h)
        shaft_m = whole(flow) / efficiency_with_run_out(efficiency, flow, 1 if self.is_catalogue else middle(RUN_OUT))
        fits = (head(wanted) > 0) & (stages <= self.most_stages[family]) & (shaft_m > 0)
        fits &= (flow >= self.low_m3h[family]) & (highest <= self.high_m3h[family])
        price = self.price[family]
        bought = np.where(np.isnan(price), need.money_per_kw * energy.water_power_kw(flow, shaft_m), price)
        return stages, np.where(fits, need.money_per_m * shaft_m + bought, np.inf)


def from_stock(stock: Stock) -> Offer:
    stages, sizes = np.arange(1, MOST_STAGES + 1), np.array([*sorted(stock.motors_kw), np.inf])
    pumps, motors_kw, most_stages, names = [], [], [], []
    for each in stock.families:
        efficiency = each.efficiency_pct / 100
        low, high = (share * each.flow_m3h for share in _STOCK_FLOW_SHARES)
        pumps.append(typical_pump(each.flow_m3h, each.stage_head_m, efficiency)._replace(low_m3h=low, high_m3h=high))
        shaft_kw = energy.water_power_kw(each.flow_m3h, stages * each.stage_head_m) / efficiency
        motors_kw.append(sizes[np.searchsorted(sizes, stock.motor_margin * shaft_kw)])
        most_stages.append(np.sum(motors_kw[-1] <= stock.largest_motor_kw.get(each.bore_mm, sizes[-2])))
        names += [f"{each.bore_mm}QJ{each.flow_m3h:g}-{count * each.stage_head_m:.0f}/{count}" for count in stages]
    return Offer(
        *_curves_of(pumps),
        bore_mm=np.array([each.bore_mm for each in stock.families]),
        pump_type=np.full(len(pumps), PumpType.SUBMERSIBLE),
        price=np.full(len(pumps), np.nan, FLOAT),
        most_stages=np.array(most_stages),
        motor_kw=np.array(motors_kw),
        names=names,
        is_catalogue=False,
    )


def from_catalogue(catalogue: Sequence[CataloguePump]) -> Offer:
    return Offer(
        *_curves_of([each.pump for each in catalogue]),
        bore_mm=np.array([each.bore_mm for each in catalogue]),
        pump_type=np.array([PumpType[each.pump_type.upper()] if each.pump_type else NOT_GIVEN for each in catalogue]),
        price=np.array([each.price for each in catalogue], FLOAT),
        most_stages=np.ones(len(catalogue)),
        motor_kw=np.repeat([[each.motor_kw] for each in catalogue], MOST_STAGES, axis=1),
        names=[each.model for each in catalogue for _ in range(MOST_STAGES)],
        is_catalogue=True,
    )


def _curves_of(pumps: list[Pump]) -> tuple[Quadratic, Quadratic, np.ndarray, np.ndarray]:
    head = Quadratic(*np.array([each.head for each in pumps], FLOAT).T)
    efficiency = Quadratic(*np.array([each.efficiency_curve for each in pumps], FLOAT).T)
    low, high = np.array([(each.low_m3h, each.high_m3h) for each in pumps], FLOAT).T
    return head, efficiency, low, high
