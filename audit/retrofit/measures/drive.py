"""Measures on the motor, the engine and what couples them to the pump."""

from dataclasses import replace

import numpy as np

from audit.core.arrays import either
from audit.core.choices import PumpType, is_belt
from audit.diagnosis import parts
from audit.diagnosis.draws import FLOAT
from audit.diagnosis.plausible import column
from audit.physics import motors
from audit.retrofit.measures.measure import Measure, Site, Step
from audit.retrofit.works import FUTURE, Works

# Our own assumptions.
MOTOR_MARGIN = 1.15
_SIZED_FOR = 0.75  # the share of a well's plants whose shaft power the margin is taken on
_LIGHT_LOAD = 0.6
_NEW_MOTOR_LOSS_SPREAD = 0.1
_LEAST_MEAN_EXCESS = 0.05
LINE_IN_THE_FIXED_COST_M = 100


def with_new_motor(works: Works, where: np.ndarray, motor_kw: np.ndarray | float = np.nan) -> Works:
    """With no size, it is sized once the rest of the package is done."""
    return replace(
        works,
        has_new_motor=works.has_new_motor | where,
        motor_kw=np.where(where, motor_kw, works.motor_kw).astype(FLOAT),
        drawn_factor=np.where(where, 1, works.drawn_factor),
    )


def size_new_motors(works: Works, shaft_kw: np.ndarray) -> Works:
    if not works.has_new_motor.any():
        return works
    needed_kw = MOTOR_MARGIN * np.sort(np.nan_to_num(shaft_kw), axis=1)[:, [int(_SIZED_FOR * shaft_kw.shape[1])]]
    motor_kw = either(works.motor_kw, motors.next_motor_size_kw(needed_kw)).astype(FLOAT)
    usual = parts.rated_motor_efficiency(works.pump_type, motor_kw.mean(axis=1, keepdims=True), "IE3").astype(FLOAT)
    loss = (1 / usual - 1) * np.exp(_NEW_MOTOR_LOSS_SPREAD * FUTURE.normal("new_motor"))
    return replace(works, motor_kw=motor_kw, motor_loss=np.where(works.has_new_motor, loss, works.motor_loss))


RIGHT_SIZE_MOTOR = Measure(
    "right_size_motor",
    {"motor", "engine"},
    Step.SURROUNDINGS,
    applies=lambda cases: ~cases.plant.is_diesel & (cases.plant.load < _LIGHT_LOAD),
    change=lambda works, site: with_new_motor(works, ~works.is_diesel),
)


def _electrify(works: Works, site: Site) -> Works:
    """The motor is coupled directly."""
    works = with_new_motor(works, works.is_diesel)
    return replace(works, is_diesel=np.zeros_like(works.is_diesel), transmission=np.ones_like(works.transmission))


def _cost_of_line(works: Works, site: Site) -> np.ndarray:
    beyond_m = np.maximum(either(site.record.grid_distance_m, 0) - LINE_IN_THE_FIXED_COST_M, 0)
    return column(beyond_m * site.settings.retrofit.power_line_per_m)


ELECTRIFY = Measure(
    "electrify",
    {"engine", "coupling"},
    Step.SURROUNDINGS,
    applies=lambda cases: cases.plant.is_diesel,
    change=_electrify,
    further_cost=_cost_of_line,
)


def _service(works: Works, site: Site) -> Works:
    recovered = np.minimum(FUTURE.within("repair", site.settings.priors.spans.repair_recovers_pct) / 100, 1)
    left = (1 + works.engine_excess * (1 - recovered)) / (1 + works.engine_excess)
    return replace(works, drawn_factor=works.drawn_factor * left)


SERVICE_ENGINE = Measure(
    "service_engine",
    {"engine"},
    Step.SURROUNDINGS,
    applies=lambda cases: cases.plant.is_diesel & (cases.plants.engine_excess.mean(axis=1) > _LEAST_MEAN_EXCESS),
    change=_service,
)
DIRECT_DRIVE = Measure(
    "direct_drive",
    {"coupling", "mounting"},
    Step.SURROUNDINGS,
    applies=lambda cases: is_belt(cases.plant.transmission) & (cases.plant.pump_type != PumpType.LINE_SHAFT),
    change=lambda works, site: replace(works, transmission=np.ones_like(works.transmission)),
)
