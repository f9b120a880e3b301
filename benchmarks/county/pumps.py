"""A pump's head and power curves, and where it meets a system."""

import math
from typing import NamedTuple

from .stock import Model

KW_PER_M3H_M = 9.81 / 3600
# Wear multiplies each by (1 - wear) to this power, so peak efficiency falls by `wear` and power hardly changes.
WEAR_FLOW_POWER, WEAR_HEAD_POWER, WEAR_SHAFT_POWER = 0.70, 0.38, 0.08
TRIM_EFFICIENCY_LOSS = 0.3  # share of efficiency per share of diameter cut
SLOW_EFFICIENCY_POWER = 0.08


class System(NamedTuple):
    """Head asked of the pump: static + linear Q + square Q², for Q in m³/h."""

    static_m: float
    linear: float = 0.0
    square: float = 0.0

    def head_m(self, flow_m3h: float) -> float:
        return self.static_m + (self.linear + self.square * flow_m3h) * flow_m3h


class Shape(NamedTuple):
    """The curves, as shares of the values at the best point."""

    shutoff_head: float = 1.32
    droop: float = 0.06  # the part of the fall in head that is linear in flow
    shutoff_power: float = 0.50


class Pump(NamedTuple):
    model: Model
    shape: Shape = Shape()
    head_factor: float = 1.0  # as built, over the nameplate
    efficiency_factor: float = 1.0
    wear: float = 0.0
    speed: float = 1.0
    diameter: float = 1.0

    def best_point(self) -> tuple[float, float]:
        """Flow [m³/h] and head [m] at peak efficiency, as the pump now is."""
        scale, sound = self.speed * self.diameter, 1 - self.wear
        return (
            self.model.flow_m3h * scale * sound**WEAR_FLOW_POWER,
            self.model.head_m * self.head_factor * scale**2 * sound**WEAR_HEAD_POWER,
        )

    def flow_m3h(self, system: System) -> float:
        flow_m3h, head_m = self.best_point()
        shutoff, droop, _ = self.shape
        spare_m = head_m * shutoff - system.static_m
        if spare_m <= 0:
            return 0.0
        linear = head_m * droop / flow_m3h + system.linear
        square = head_m * (shutoff - 1 - droop) / flow_m3h**2 + system.square
        return 2 * spare_m / (linear + math.sqrt(linear**2 + 4 * square * spare_m))

    def head_m(self, flow_m3h: float) -> float:
        best_m3h, best_m = self.best_point()
        shutoff, droop, _ = self.shape
        share = flow_m3h / best_m3h
        return best_m * (shutoff - droop * share - (shutoff - 1 - droop) * share**2)

    def shaft_kw(self, flow_m3h: float) -> float:
        """A parabola from the shut-off power, sloped so that efficiency peaks at the best point."""
        best_m3h, best_m = self.best_point()
        shutoff, droop, idle = self.shape
        peak = (
            self.model.efficiency
            * self.efficiency_factor
            * (1 - self.wear) ** (WEAR_FLOW_POWER + WEAR_HEAD_POWER - WEAR_SHAFT_POWER)
            * (1 - TRIM_EFFICIENCY_LOSS * (1 - self.diameter))
            * self.speed**SLOW_EFFICIENCY_POWER
        )
        slope = 1 - droop - 2 * (shutoff - 1 - droop)
        bend = slope - (1 - idle)
        share = flow_m3h / best_m3h
        return KW_PER_M3H_M * best_m3h * best_m / peak * max(idle, idle + (1 - idle - bend) * share + bend * share**2)
