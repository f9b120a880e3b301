"""What to measure first: the readings that would most improve the choice of a package, and what they are worth.

A reading sorts a well's plants into a few groups. It is worth what the best package for each group earns, over what
the one best package for them all does.
"""

from typing import NamedTuple

import numpy as np

from audit.diagnosis import findings
from audit.diagnosis.draws import FLOAT
from audit.diagnosis.examine import Cases
from audit.diagnosis.plausible import PLANT_COUNT, column
from audit.retrofit.options import Weighed
from audit.retrofit.works import FUTURE

READINGS = (
    "outlet_pressure_kpa",
    "pressure_before_valve_kpa",
    "pipe_diameter_mm",
    "annual_energy_kwh",
    "annual_fuel_kg",
)
NO_READING, _OUTLET, _VALVE = -1, 0, 1
_GROUPS, _CONTENDERS = 3, 5
_PRESSURE_BOUNDS_M = (6, 25)


class Asked(NamedTuple):
    """For each case. Readings are positions in `READINGS`."""

    first: np.ndarray
    second: np.ndarray
    worth: np.ndarray


def nothing_asked(count: int) -> Asked:
    return Asked(np.full(count, NO_READING, np.int8), np.full(count, NO_READING, np.int8), np.full(count, np.nan))


class Contenders:
    """Keeps, for each well, the packages that would earn most if only its true plant were known."""

    def __init__(self, count: int) -> None:
        self.npv = np.zeros((count, _CONTENDERS, PLANT_COUNT), FLOAT)
        self._promise = np.zeros((count, _CONTENDERS), FLOAT)

    def add(self, weighed: Weighed) -> None:
        promise = np.maximum(weighed.npv, 0).mean(axis=1)
        weakest = self._promise[weighed.among].argmin(axis=1)
        wins = promise > self._promise[weighed.among, weakest]
        places = weighed.among[wins], weakest[wins]
        self.npv[places], self._promise[places] = weighed.npv[wins], promise[wins]


def measure_first(cases: Cases, has_bill: np.ndarray, contenders: Contenders, reading_cost: float) -> Asked:
    asked = nothing_asked(len(cases.rows))
    blind = np.maximum(contenders.npv.mean(axis=2).max(axis=1), 0)
    all_knowing = np.maximum(contenders.npv.max(axis=1), 0).mean(axis=1)
    if not (wells := np.flatnonzero(all_knowing - blind > reading_cost)).size:
        return asked
    npv, groups = contenders.npv[wells], _groups(cases, wells, has_bill[wells])

    def worth(group: np.ndarray, count: int) -> np.ndarray:
        members = (group[:, None, :] == np.arange(count, dtype=np.int8)[:, None]).astype(FLOAT)
        earned = np.maximum((members @ npv.transpose(0, 2, 1)).max(axis=2), 0).sum(axis=1) / PLANT_COUNT
        return earned - blind[wells]

    alone = np.array([worth(group, _GROUPS) for group in groups])
    first, second = np.argsort(-alone, axis=0, kind="stable")[:2]
    each = np.arange(len(wells))
    one, both = alone[first, each], worth(groups[first, each] * _GROUPS + groups[second, each], _GROUPS**2)
    # The second must earn its own keep, and not only split the plants more finely.
    takes_both = (both - one > reading_cost) & (alone[second, each] > reading_cost)
    is_worth_it = one > reading_cost
    asked.first[wells] = np.where(is_worth_it, first, NO_READING)
    asked.second[wells] = np.where(takes_both, second, NO_READING)
    asked.worth[wells] = np.where(is_worth_it, np.round(np.where(takes_both, both, one), -1), np.nan)
    # Alone, a gauge before the valve would put the outlet's pressure down to the valve.
    asks_valve = (asked.first == _VALVE) | (asked.second == _VALVE)
    lacks_outlet = asks_valve & cases.record.is_pressure_unknown
    asked.first[lacks_outlet], asked.second[lacks_outlet] = _OUTLET, _VALVE
    return asked


def with_pressure(asked: Asked, is_needed: np.ndarray) -> Asked:
    """A pump cannot be sized without it, whether or not it would change the choice."""
    is_added = is_needed & (asked.first != _OUTLET) & (asked.second != _OUTLET)
    return Asked(
        np.where(is_added, _OUTLET, asked.first),
        np.where(is_added, asked.first, asked.second),
        np.where(is_added, np.nan_to_num(asked.worth), asked.worth),
    )


def _groups(cases: Cases, wells: np.ndarray, has_bill: np.ndarray) -> np.ndarray:
    """For each reading, well and plant. What is already known puts all of a well's plants in one group."""
    plants, record, is_diesel = cases.plants, cases.record[wells], cases.plant.is_diesel[wells]
    pressure_m, head_m = plants.unseen_pressure_m[wells], plants.head_m[wells]
    use = (FUTURE.uniform("use") * _GROUPS).astype(np.int8)
    groups = {
        "outlet_pressure_kpa": np.searchsorted(_PRESSURE_BOUNDS_M, pressure_m),
        "pressure_before_valve_kpa": (plants.throttle_m[wells] > 0) & column(record.is_valve_unknown),
        "pipe_diameter_mm": findings.loses_in_pipe(plants.pipe_loss_m[wells], head_m)
        & column(np.isnan(record.pipe_spread)),
        "annual_energy_kwh": use * column(~has_bill & ~is_diesel),
        "annual_fuel_kg": use * column(~has_bill & is_diesel),
    }
    return np.array([groups[name] for name in READINGS], np.int8)
