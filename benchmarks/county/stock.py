"""Pumps, motors, engines, pipes and cables that can be bought. Typical sizes, not checked against a catalogue."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

MOTORS_KW = (1.5, 2.2, 3, 4, 5.5, 7.5, 9.2, 11, 13, 15, 18.5, 22, 25, 30, 37, 45, 55, 63, 75, 90, 100, 110, 125, 140)
ENGINES_KW = (2.9, 4.4, 5.9, 8.8, 11, 13.2, 16.2, 20, 29, 40)
PIPES_MM = (40, 50, 65, 80, 100, 125, 150, 200)
CABLES_MM2 = (2.5, 4, 6, 10, 16, 25, 35, 50, 70)
MOTOR_MARGIN = 1.08  # motor kW per kW at the shaft
SURFACE_HEADS_M = (6.3, 8, 10, 12.5, 16, 20, 25, 32, 40, 50, 63)
QJ_NAME = re.compile(r"(\d+)QJ(\d+(?:\.\d+)?)-(\d+(?:\.\d+)?)(?:/(\d+))?")


class Model(NamedTuple):
    """A pump's nameplate. A surface pump has a bore of zero."""

    bore_mm: int
    flow_m3h: float
    head_m: float
    efficiency: float
    stages: int = 1

    @property
    def submersible(self) -> bool:
        return self.bore_mm > 0

    @property
    def name(self) -> str | None:
        return f"{self.bore_mm}QJ{self.flow_m3h:g}-{self.head_m:.0f}/{self.stages}" if self.submersible else None

    def with_stages(self, stages: int) -> "Model":
        return Model(self.bore_mm, self.flow_m3h, self.head_m * stages / self.stages, self.efficiency, stages)


# One stage of each family.
QJ_FAMILIES = (
    Model(150, 10, 7.1, 0.63),
    Model(150, 20, 6.5, 0.64),
    Model(150, 32, 6, 0.66),
    Model(175, 20, 13, 0.64),
    Model(175, 32, 12, 0.67),
    Model(175, 40, 12, 0.70),
    Model(175, 50, 12, 0.72),
    Model(200, 20, 13.5, 0.66),
    Model(200, 32, 13, 0.70),
    Model(200, 40, 13, 0.72),
    Model(200, 50, 13, 0.74),
    Model(200, 63, 12, 0.74),
    Model(200, 80, 11, 0.75),
    Model(250, 50, 20, 0.72),
    Model(250, 80, 20, 0.75),
    Model(250, 100, 18, 0.75),
    Model(250, 125, 16, 0.76),
    Model(250, 140, 15, 0.76),
    Model(300, 200, 20, 0.76),
)
SURFACE_FAMILIES = tuple(
    Model(0, flow_m3h, 1, efficiency)
    for flow_m3h, efficiency in ((15, 0.60), (25, 0.66), (35, 0.69), (50, 0.72), (70, 0.74), (100, 0.76))
)


def at_least(sizes: Sequence[float], needed: float) -> float:
    """The smallest size that is enough, or else the largest."""
    return next((size for size in sizes if size >= needed), sizes[-1])


def step(sizes: Sequence[float], size: float, steps: int) -> float:
    """The size so many places up or down the list."""
    return sizes[min(max(sizes.index(size) + steps, 0), len(sizes) - 1)]


def families(submersible: bool, casing_mm: float) -> Sequence[Model]:
    return [family for family in QJ_FAMILIES if family.bore_mm <= casing_mm] if submersible else SURFACE_FAMILIES


def around(family: Model, head_m: float) -> list[Model]:
    """The family's models whose rated heads lie either side of a head."""
    if family.submersible:
        below = max(1, math.floor(head_m / family.head_m))
        return [family.with_stages(below), family.with_stages(below + 1)]
    above_m = at_least(SURFACE_HEADS_M, head_m)
    return [family._replace(head_m=head) for head in (step(SURFACE_HEADS_M, above_m, -1), above_m)]


def parse_model(name: str) -> Model | None:
    """Read a name such as 200QJ32-39/3. Its efficiency is that of the nearest family."""
    match = QJ_NAME.search(name)
    if match is None:
        return None
    bore_mm, flow_m3h, head_m = int(match[1]), float(match[2]), float(match[3])
    family = min(QJ_FAMILIES, key=lambda f: (abs(f.flow_m3h - flow_m3h), abs(f.bore_mm - bore_mm)))
    stages = int(match[4]) if match[4] else max(1, round(head_m / family.head_m))
    return Model(bore_mm, flow_m3h, head_m, family.efficiency, stages)
