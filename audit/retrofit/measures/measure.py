"""What a measure is."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from audit.diagnosis.examine import Cases
from audit.diagnosis.plant import Plant
from audit.diagnosis.record import Record
from audit.retrofit.offer import Offer
from audit.retrofit.works import Works
from audit.settings import Settings

NEW_PUMP_SPREAD = 0.035  # assumption: how far a new or rebuilt pump is from its book efficiency


class Step(IntEnum):
    """The order of the work: a pump is matched to the system as it will be."""

    SURROUNDINGS = 0
    PUMP = 1
    MATCHING = 2


class Site(NamedTuple):
    """The wells that a package is tried on."""

    plant: Plant
    record: Record
    volume_m3: np.ndarray
    settings: Settings
    offer: Offer


def by_motor_size(works: Works, site: Site) -> np.ndarray:
    return works.motor_kw


def nothing(works: Works, site: Site) -> float:
    return 0


@dataclass(frozen=True)
class Measure:
    name: str
    parts: set[str]  # that it works on; no two measures of a package share one
    step: Step
    applies: Callable[[Cases], np.ndarray]  # where it is worth working out
    change: Callable[[Works, Site], Works]
    units: Callable[[Works, Site], np.ndarray] = by_motor_size  # that its cost for each unit is paid on
    further_cost: Callable[[Works, Site], np.ndarray | float] = nothing

    def cost(self, works: Works, site: Site) -> np.ndarray:
        """For each well, to the nearest ten: finer figures would claim too much, and sums of these are exact."""
        cost = getattr(site.settings.retrofit.costs, self.name)
        whole = cost.fixed + cost.per_unit * self.units(works, site) + self.further_cost(works, site)
        return np.round(whole.mean(axis=1, dtype=float), -1)
