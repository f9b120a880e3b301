"""Packages of measures, each worked out whole: the new operating point, its energy for the same water, its cost."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from audit.core.arrays import either, known
from audit.core.choices import PumpType, is_belt, is_borehole_pump
from audit.diagnosis import findings, parts
from audit.diagnosis.plant import Plant
from audit.physics import energy, motors, pipes
from audit.physics.pump_curves import (
    Pump,
    Quadratic,
    crossing_flow,
    ratio_for_duty,
    trim_efficiency_share,
    typical_pump,
)
from audit.settings import Settings
from audit.settings.catalogue import CataloguePump

Package = tuple[str, ...]
_ON_THE_PUMP: tuple[Package, ...] = (
    *((), ("overhaul_pump",), ("trim_pump",), ("overhaul_pump", "trim_pump")),
    *(("change_speed",), ("fit_frequency_drive",), ("replace_pump",), ("replace_pump", "electrify"), ("electrify",)),
)
PACKAGES: tuple[Package, ...] = tuple(
    package
    for picked in itertools.product(
        _ON_THE_PUMP,
        ((), ("right_size_motor",)),
        ((), ("widen_pipe",), ("shorten_pipe",)),
        ((), ("direct_drive",)),
        ((), ("clean_well",)),
    )
    if (package := sum(picked, ()))
    # A new set, or a motor in place of an engine, is of the right size and directly coupled already.
    and not ({"replace_pump", "electrify"} & set(package) and {"right_size_motor", "direct_drive"} & set(package))
    and not {"change_speed", "direct_drive"} <= set(package)
)
# A stock pump is never quite at its best point, and an overhaul closes only part of the gap to a new one.
NEW_PUMP_SHORTFALL, OVERHAUL_RECOVERS = 0.03, 0.6
MOTOR_MARGIN, ECONOMIC_VELOCITY_M_S = 1.15, 1.8
_LEAST_TRIM, _LEAST_SPEED, _USUAL_STAGE_M = 0.8, 0.6, 13
_LEAST_FLOW_SHARE = 0.6  # of today's: the year's water must still be pumped within the season


@dataclass
class Outcome:
    """For each set. `input_kw` is NaN where the package cannot work."""

    flow_m3h: np.ndarray
    lift_m: np.ndarray
    head_m: np.ndarray
    input_kw: np.ndarray
    motor_kw: np.ndarray
    bore_mm: np.ndarray
    is_diesel: np.ndarray
    model: np.ndarray  # position in the catalogue, or -1
    costs: dict[str, np.ndarray]


def applicable(plant: Plant, found: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Where each measure is worth working out."""
    has_spare_head = (findings.head_ratio(plant) > 1.15) | (plant.throttle_m > 0.05 * plant.head_m)
    has_belt = is_belt(plant.transmission)
    is_lossy = plant.has_pipe & (plant.pipe_loss_m > 0.08 * plant.head_m)
    has_spare_head |= is_lossy | found["excess_drawdown"]
    return {
        "overhaul_pump": _best_efficiency(plant)[0] < plant.attainable - 0.10,
        "trim_pump": has_spare_head & (plant.pump_type != PumpType.AXIAL),
        "change_speed": has_spare_head & (plant.is_diesel | has_belt),
        "fit_frequency_drive": has_spare_head & ~plant.is_diesel,
        "replace_pump": np.ones(len(has_belt), bool),
        "electrify": plant.is_diesel,
        "right_size_motor": ~plant.is_diesel & (plant.load < 0.6),
        "widen_pipe": is_lossy
        & (pipes.bore_for_velocity_mm(plant.flow_m3h, ECONOMIC_VELOCITY_M_S) > plant.pipe_diameter_mm),
        # Column pipe hung far below the water. A longer run than the well is deep leads somewhere, and stays.
        "shorten_pipe": is_lossy
        & (plant.pipe_length_m > 1.4 * plant.needed_length_m)
        & (plant.pipe_length_m < plant.well_depth_m),
        "direct_drive": has_belt & (plant.pump_type != PumpType.LINE_SHAFT),
        "clean_well": found["excess_drawdown"],
    }


def _best_efficiency(plant: Plant) -> tuple[np.ndarray, np.ndarray]:
    """The pump's efficiency at its best point, and today's flow as a share of the flow there."""
    # Low flow is off the best point only if the head is high; at or under rated head it is wear.
    by_head = np.sqrt(np.clip(4 - 3 * plant.head_m / plant.rated_head_m, 0.25, 2))
    by_flow = plant.flow_m3h / plant.rated_flow_m3h
    share = np.clip(either(np.where(by_flow > 1, by_flow, np.minimum(by_head, 1)), by_head, 1), 0.5, 1.4)
    share = np.where(np.isnan(by_flow), either(by_head, 1), share)
    best = np.minimum(
        plant.pump_efficiency / (share * (2 - share)), np.maximum(plant.attainable, plant.pump_efficiency)
    )
    offset = np.sqrt(np.maximum(1 - plant.pump_efficiency / best, 0))
    return best, np.where(share > 1, 1 + offset, 1 - offset)


def evaluate(package: Package, plant: Plant, settings: Settings, catalogue: Sequence[CataloguePump] = ()) -> Outcome:
    flow, has = plant.flow_m3h, set(package).__contains__
    recovered = settings.retrofit.drawdown_recovered_pct / 100 * has("clean_well")
    drawdown = either(plant.drawdown_m, 0)
    bore, pipe_loss, length = plant.pipe_diameter_mm, plant.pipe_loss_m, plant.pipe_length_m
    if has("widen_pipe"):
        bore = pipes.bore_for_velocity_mm(flow, ECONOMIC_VELOCITY_M_S)
        pipe_loss = pipe_loss * (plant.pipe_diameter_mm / bore) ** parts.friction_law(plant.material).b
    if has("shorten_pipe"):
        pipe_loss = pipe_loss * plant.needed_length_m / length
    lift = Quadratic(0, drawdown * (1 - recovered) / flow, plant.lift_m - drawdown)
    system = lift._replace(a=pipe_loss / flow**2)
    # The tested flow is all that a well is known to yield, unless its yield is stated.
    most = either(plant.yield_m3h, flow)
    best, share = _best_efficiency(plant)
    wanted = np.minimum(most, flow / np.maximum(share, 1))
    is_diesel = plant.is_diesel & (not has("electrify"))
    pump_type = np.where(
        has("electrify") & has("replace_pump") & (plant.pump_type == PumpType.LINE_SHAFT),
        PumpType.SUBMERSIBLE,
        plant.pump_type,
    )
    model, price, catalogue_kw = np.full(len(flow), -1), np.full(len(flow), np.nan), np.full(len(flow), np.nan)

    if has("replace_pump") and catalogue:
        new_flow, head, efficiency, model = _best_of(catalogue, pump_type, system, np.minimum(most, 1.2 * flow), most)
        price, catalogue_kw = np.array([(each.price, each.motor_kw) for each in catalogue])[model].T
    elif has("replace_pump"):
        new_flow = wanted
        head = system(new_flow)
        stage_head = np.where(is_borehole_pump(pump_type), np.nan, head)
        efficiency = (
            parts.attainable_efficiency(pump_type, new_flow, stage_head, np.full(len(flow), np.nan))[0]
            - NEW_PUMP_SHORTFALL
        )
    else:
        if has("overhaul_pump"):
            best = best + OVERHAUL_RECOVERS * np.maximum(plant.attainable - NEW_PUMP_SHORTFALL - best, 0)
        pump = typical_pump(flow / share, plant.head_m / (4 / 3 - share**2 / 3), best)
        new_flow, head, efficiency = _adjust(package, pump, plant, system, wanted, most)
    new_flow = np.where(new_flow >= _LEAST_FLOW_SHARE * np.minimum(flow, most), new_flow, np.nan)

    is_new_motor = (has("replace_pump") | has("right_size_motor") | has("electrify")) & ~is_diesel
    drive = np.where(
        has("direct_drive") | (is_new_motor & (not has("right_size_motor"))), 1, plant.transmission_efficiency
    )
    shaft = energy.water_power_kw(new_flow, head) / efficiency / drive
    new_size = np.fmax(catalogue_kw, motors.next_motor_size_kw(np.where(known(catalogue_kw), 1, MOTOR_MARGIN) * shaft))
    motor_kw = np.where(is_new_motor, new_size, plant.motor_kw)
    rated = np.where(
        is_new_motor, parts.rated_motor_efficiency(pump_type, motor_kw, "IE3"), plant.motor_rated_efficiency
    )
    drawn = np.where(is_diesel, parts.engine_heat_kw(shaft, motor_kw), motors.motor_input_kw(shaft, motor_kw, rated))
    # Where the motor stays, so does whatever its model missed at today's point.
    today = np.where(
        plant.is_diesel,
        parts.engine_heat_kw(plant.motor_shaft_kw, plant.motor_kw),
        motors.motor_input_kw(plant.motor_shaft_kw, plant.motor_kw, plant.motor_rated_efficiency),
    )
    drawn *= np.where(is_new_motor, 1, (plant.input_kw - plant.cable_kw) / today)
    drawn += plant.cable_kw * (drawn / (plant.input_kw - plant.cable_kw)) ** 2
    if has("fit_frequency_drive"):
        drawn /= motors.frequency_drive_efficiency(motor_kw, shaft / motor_kw)
    is_sound = is_new_motor | (shaft <= np.maximum(1.05 * motor_kw, plant.motor_shaft_kw))
    if has("right_size_motor"):
        is_sound &= motor_kw < plant.motor_kw

    units = {"widen_pipe": length * bore / 100, "shorten_pipe": length, "clean_well": plant.well_depth_m}
    costs = {}
    for name in package:
        cost = getattr(settings.retrofit.costs, name)
        costs[name] = cost.fixed + cost.per_unit * units.get(name, motor_kw)
    if has("replace_pump"):
        costs["replace_pump"] = either(settings.retrofit.costs.replace_pump.fixed + price, costs["replace_pump"])
    return Outcome(
        new_flow, lift(new_flow), head, np.where(is_sound, drawn, np.nan), motor_kw, bore, is_diesel, model, costs
    )


def _adjust(
    package: Package, pump: Pump, plant: Plant, system: Quadratic, wanted: np.ndarray, most: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Flow, head and efficiency of today's pump after the package. A valve holds the flow to what the well yields."""
    ratio = ratio_for_duty(pump.head, wanted, system(wanted))
    share = np.ones(len(wanted))
    if "trim_pump" in package:
        stages = either(
            plant.stages, np.where(is_borehole_pump(plant.pump_type), np.round(plant.head_m / _USUAL_STAGE_M), 1)
        )
        stages = np.maximum(stages, 1)
        # Rounded down a little: a tenth less flow is better than a throttled stage.
        kept = np.clip(np.ceil(stages * system(0.9 * wanted) / pump.head(0.9 * wanted)), 1, stages) / stages
        ratio = np.where(stages > 1, 1, np.clip(ratio, _LEAST_TRIM, 1))
        pump, share = (
            pump.scaled(ratio, kept),
            np.where((kept < 1) | (ratio < 0.98), trim_efficiency_share(ratio), np.nan),
        )
        most = np.minimum(most, plant.flow_m3h)
    elif {"change_speed", "fit_frequency_drive"} & set(package):
        pump, share = pump.scaled(np.clip(ratio, _LEAST_SPEED, 1)), np.where(ratio < 0.98, 1, np.nan)
    else:
        system = system._replace(a=system.a + plant.throttle_m / plant.flow_m3h**2)
    flow = np.minimum(crossing_flow(pump.head, system), most)
    efficiency = pump.efficiency(flow) * share
    return flow, pump.head(flow), np.where(efficiency > 0, efficiency, np.nan)


def _best_of(
    catalogue: Sequence[CataloguePump], pump_type: np.ndarray, system: Quadratic, highest: np.ndarray, most: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Flow, head, efficiency and position of the pump that needs least energy for a cubic metre, within its curve."""
    best = [np.full(len(most), np.nan) for _ in range(3)] + [np.full(len(most), -1)]
    least = np.full(len(most), np.inf)
    for position, entry in enumerate(catalogue):
        flow = np.minimum(crossing_flow(entry.pump.head, system), highest)
        head, efficiency = entry.pump.head(flow), entry.pump.efficiency(flow)
        fits = (flow >= np.maximum(entry.pump.low_m3h, _LEAST_FLOW_SHARE * highest)) & (flow <= entry.pump.high_m3h)
        if entry.pump_type:
            fits &= pump_type == PumpType[entry.pump_type.upper()]
        wins = fits & (efficiency > 0) & (head / efficiency < least)
        least = np.where(wins, head / efficiency, least)
        best = [np.where(wins, new, old) for new, old in zip((flow, head, efficiency, position), best, strict=True)]
    return tuple(best)
