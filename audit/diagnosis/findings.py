"""What is wrong with a set. Each threshold stands clear of a sound set's scatter."""

import numpy as np

from audit.core.choices import Transmission
from audit.diagnosis.parts import engine_heat_kw
from audit.diagnosis.plant import Plant, with_unseen_pipe

DUE_FOR_REPLACEMENT = 0.60  # a pump's efficiency (Li and Zhu 1986)
# The other thresholds are our own. Loads are shares of rated power, and efficiencies are fractions.
OVERSIZED_LOAD, OVERSIZED_ENGINE_LOAD, OVERLOAD = 0.50, 0.35, 1.12
BELOW_ATTAINABLE, FAR_BELOW_ATTAINABLE = 0.04, 0.15
HEAD_RATIOS = (0.75, 1.30)  # rated head over the head needed
NEAR_RATED_DUTY = 0.12  # of rated flow and of rated head
PIPE_SHARE, PIPE_M = 0.15, 0.5  # of the pump's head
VALVE_SHARE, VALVE_M = 0.10, 1
DRAWDOWN_SHARE, DRAWDOWN_M = 0.30, 10  # of the lift
LOW_POWER_FACTOR = 0.70


def head_ratio(plant: Plant) -> np.ndarray:
    """Rated head over the head needed."""
    return plant.rated_head_m / (plant.lift_m + plant.pipe_loss_m)


def find(plant: Plant) -> dict[str, np.ndarray]:
    plant = with_unseen_pipe(plant)
    pump = plant.pump_efficiency
    # Very small pumps are under 60 % when new.
    is_poor = (pump < np.minimum(DUE_FOR_REPLACEMENT, plant.attainable - BELOW_ATTAINABLE)) | (
        pump < plant.attainable - FAR_BELOW_ATTAINABLE
    )
    # A worn pump cannot give its rated flow at its rated head, and no sound engine burns more than at full load.
    holds_duty = (np.abs(plant.flow_m3h / plant.rated_flow_m3h - 1) < NEAR_RATED_DUTY) & (
        np.abs(plant.head_m / plant.rated_head_m - 1) < NEAR_RATED_DUTY
    )
    burns_too_much = plant.has_motor_size & (plant.input_kw > OVERLOAD * engine_heat_kw(plant.motor_kw, plant.motor_kw))
    is_thirsty = plant.is_diesel & (burns_too_much | (is_poor & holds_duty))
    ratio = head_ratio(plant)
    return {
        "oversized_motor": plant.load < np.where(plant.is_diesel, OVERSIZED_ENGINE_LOAD, OVERSIZED_LOAD),
        "overloaded_motor": ~plant.is_diesel & (plant.load > OVERLOAD),
        "low_pump_efficiency": is_poor & ~(is_thirsty & holds_duty),
        "head_mismatch": (ratio < HEAD_RATIOS[0]) | (ratio > HEAD_RATIOS[1]),
        "pipe_loss": plant.has_pipe & (plant.pipe_loss_m > PIPE_SHARE * plant.head_m) & (plant.pipe_loss_m > PIPE_M),
        "throttled_valve": (plant.throttle_m > VALVE_SHARE * plant.head_m) & (plant.throttle_m > VALVE_M),
        "excess_drawdown": (plant.drawdown_m > DRAWDOWN_SHARE * plant.lift_m) & (plant.drawdown_m > DRAWDOWN_M),
        "poor_belt_drive": plant.transmission == Transmission.FLAT_BELT,
        "low_power_factor": plant.power_factor < LOW_POWER_FACTOR,
        "thirsty_engine": is_thirsty,
    }
