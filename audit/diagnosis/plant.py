"""A tested set as a model: its parts, and what each passes on."""

from dataclasses import dataclass, replace

import numpy as np

from audit.core.arrays import Arrays

BEST_PUMP_EFFICIENCY = 0.93  # assumption: no pump is better
# Assumption: a sound pipe loses at least this share of the lift, and this head.
_UNSEEN_PIPE_SHARE, _UNSEEN_PIPE_M = 0.06, 1.0


@dataclass
class Plant(Arrays):
    """The valid tests as a model of each set: arrays of one length. Efficiencies are fractions."""

    is_diesel: np.ndarray
    pump_type: np.ndarray
    transmission: np.ndarray
    flow_m3h: np.ndarray
    lift_m: np.ndarray
    drawdown_m: np.ndarray  # NaN where not known
    pipe_loss_m: np.ndarray
    throttle_m: np.ndarray
    input_kw: np.ndarray  # of an engine, the heat in its fuel
    cable_kw: np.ndarray
    motor_kw: np.ndarray  # rated; assumed where the row has none
    motor_rated_efficiency: np.ndarray
    motor_shaft_kw: np.ndarray
    transmission_efficiency: np.ndarray
    pump_efficiency: np.ndarray
    attainable: np.ndarray
    rated_flow_m3h: np.ndarray
    rated_head_m: np.ndarray
    stages: np.ndarray
    pipe_diameter_mm: np.ndarray
    pipe_length_m: np.ndarray
    needed_length_m: np.ndarray
    material: np.ndarray
    power_factor: np.ndarray
    current_unbalance_pct: np.ndarray
    voltage_unbalance_pct: np.ndarray
    well_depth_m: np.ndarray
    yield_m3h: np.ndarray
    has_motor_size: np.ndarray
    has_pipe: np.ndarray

    @property
    def head_m(self) -> np.ndarray:
        return self.lift_m + self.pipe_loss_m + self.throttle_m

    @property
    def load(self) -> np.ndarray:
        return np.where(self.has_motor_size, self.motor_shaft_kw / self.motor_kw, np.nan)


def with_unseen_pipe(plant: Plant) -> Plant:
    """The loss of a pipe with no data hides in the pump's. No pump is blamed for it, and none removes it."""
    unseen_m = np.where(plant.has_pipe, 0, np.maximum(_UNSEEN_PIPE_SHARE * plant.lift_m, _UNSEEN_PIPE_M))
    unseen_m = np.minimum(unseen_m, plant.head_m * np.maximum(BEST_PUMP_EFFICIENCY / plant.pump_efficiency - 1, 0))
    efficiency = plant.pump_efficiency * (1 + unseen_m / plant.head_m)
    return replace(plant, pipe_loss_m=plant.pipe_loss_m + unseen_m, pump_efficiency=efficiency)
