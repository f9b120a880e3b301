"""How a contractor picks a stock pump, or sets the one that is there, for a flow."""

import math

from . import stock
from .pumps import Pump, System

OFF_BEST_POINT_WEIGHT = 0.35  # against 1 for missing the flow
LEAST_DIAMETER, LEAST_SPEED = 0.8, 0.6


def choose_model(system: System, flow_m3h: float, submersible: bool, casing_mm: float) -> stock.Model:
    """The pump that on its catalogue curve comes nearest the flow, and runs near its best point."""

    def miss(model: stock.Model) -> float:
        gives_m3h = Pump(model).flow_m3h(system)
        off_best_point = abs(gives_m3h / model.flow_m3h - 1) + 1 - model.efficiency
        return abs(gives_m3h / flow_m3h - 1) + OFF_BEST_POINT_WEIGHT * off_best_point

    families = stock.families(submersible, casing_mm)
    return min((model for family in families for model in models_for(family, system, flow_m3h)), key=miss)


def models_for(family: stock.Model, system: System, flow_m3h: float) -> list[stock.Model]:
    """The family's models that give just under and just over a flow."""
    share_of_rated_head = Pump(family).head_m(flow_m3h) / family.head_m
    return stock.around(family, system.head_m(flow_m3h) / max(share_of_rated_head, 0.3))


def trimmed(pump: Pump, system: System, flow_m3h: float) -> Pump:
    """With stages taken out of a submersible, or the impeller of a surface pump turned down."""
    if not pump.model.submersible:
        return pump._replace(diameter=max(LEAST_DIAMETER, pump.diameter * _scale_for(pump, system, flow_m3h)))
    choices = (pump._replace(model=pump.model.with_stages(stages)) for stages in range(pump.model.stages, 0, -1))
    return min(choices, key=lambda choice: abs(choice.flow_m3h(system) - flow_m3h))


def slowed(pump: Pump, system: System, flow_m3h: float) -> Pump:
    return pump._replace(speed=max(LEAST_SPEED, pump.speed * _scale_for(pump, system, flow_m3h)))


def _scale_for(pump: Pump, system: System, flow_m3h: float) -> float:
    """The ratio of speed or diameter, at most 1, that gives the flow by the affinity laws."""
    best_m3h, best_m = pump.best_point()
    shutoff, droop, _ = pump.shape
    share = flow_m3h / best_m3h
    rest = (shutoff - 1 - droop) * share**2 + system.head_m(flow_m3h) / best_m
    return min(1.0, (droop * share + math.sqrt((droop * share) ** 2 + 4 * shutoff * rest)) / (2 * shutoff))
