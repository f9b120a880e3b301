"""What is wrong with a set: what its data show, and what they only make likely."""

from typing import NamedTuple

import numpy as np

from audit.core.choices import Transmission
from audit.diagnosis.parts import engine_heat_kw
from audit.diagnosis.plant import Plant, with_unseen_pipe
from audit.diagnosis.plausible import Plants, column
from audit.diagnosis.record import Record

DUE_FOR_REPLACEMENT = 0.60  # a pump's efficiency (Li and Zhu 1986)
# The other thresholds are our own, and stand clear of a sound set's scatter. Loads are shares of rated power.
OVERSIZED_LOAD, OVERSIZED_ENGINE_LOAD, OVERLOAD = 0.50, 0.35, 1.12
BELOW_ATTAINABLE, FAR_BELOW_ATTAINABLE = 0.04, 0.15
LEAST_WEAR, LEAST_ENGINE_EXCESS = 0.08, 0.10
HEAD_RATIOS = (0.75, 1.30)  # rated head over the head needed
NEAR_RATED_DUTY = 0.12  # of rated flow and of rated head
PIPE_SHARE, PIPE_M = 0.15, 0.5  # of the pump's head
VALVE_SHARE, VALVE_M = 0.10, 1
DRAWDOWN_SHARE, DRAWDOWN_M = 0.30, 10  # of the lift
LOW_POWER_FACTOR = 0.70
CURRENT_UNBALANCE_PCT, VOLTAGE_UNBALANCE_PCT = 10, 3
ALL_BUT_CERTAIN, SHOWN, LIKELY = 0.97, 0.75, 0.35  # the shares of a well's plausible plants that must have a fault


class Faults(NamedTuple):
    found: dict[str, np.ndarray]
    suspected: dict[str, np.ndarray]


def signs(plant: Plant) -> dict[str, np.ndarray]:
    """The faults that the row has if it hides nothing but an ordinary pipe."""
    plant = with_unseen_pipe(plant)
    is_poor = _is_poor(plant.pump_efficiency, plant.attainable)
    # A worn pump cannot give its rated flow at its rated head, and no sound engine burns more than at full load.
    holds_duty = (np.abs(plant.flow_m3h / plant.rated_flow_m3h - 1) < NEAR_RATED_DUTY) & (
        np.abs(plant.head_m / plant.rated_head_m - 1) < NEAR_RATED_DUTY
    )
    burns_too_much = plant.has_motor_size & (plant.input_kw > OVERLOAD * engine_heat_kw(plant.motor_kw, plant.motor_kw))
    is_thirsty = plant.is_diesel & (burns_too_much | (is_poor & holds_duty))
    return {
        "oversized_motor": plant.load < np.where(plant.is_diesel, OVERSIZED_ENGINE_LOAD, OVERSIZED_LOAD),
        "overloaded_motor": ~plant.is_diesel & (plant.load > OVERLOAD),
        "low_pump_efficiency": is_poor & ~(is_thirsty & holds_duty),
        "head_mismatch": _is_mismatched(plant.rated_head_m, plant.lift_m + plant.pipe_loss_m),
        "pipe_loss": plant.has_pipe & loses_in_pipe(plant.pipe_loss_m, plant.head_m),
        "throttled_valve": _loses_in_valve(plant.throttle_m, plant.head_m),
        "excess_drawdown": has_excess_drawdown(plant),
        "poor_belt_drive": plant.transmission == Transmission.FLAT_BELT,
        "low_power_factor": plant.power_factor < LOW_POWER_FACTOR,
        "thirsty_engine": is_thirsty,
        "phase_unbalance": (plant.current_unbalance_pct > CURRENT_UNBALANCE_PCT)
        | (plant.voltage_unbalance_pct > VOLTAGE_UNBALANCE_PCT),
    }


def faults(plant: Plant, record: Record, plants: Plants) -> Faults:
    """A sign is a finding where what was not seen could hardly explain it."""
    found, chances = signs(plant), _chances(plant, plants)
    suspected = {code: chance >= LIKELY for code, chance in chances.items()}
    suspected["pipe_loss"] &= ~plant.has_pipe
    # With sprinklers beyond it, a gauge before the valve does not show what the valve takes.
    found["throttled_valve"] &= ~(record.is_pressure_unknown & record.is_sprinkler_or_drip)
    for code in ("low_pump_efficiency", "head_mismatch"):
        found[code] &= chances[code] >= SHOWN
    # With no nameplate, only the priors would tell a poor pump from a pressure, or from a poor engine.
    rests_on_priors = np.isnan(plant.rated_head_m) & (record.is_pressure_unknown | plant.is_diesel)
    found["low_pump_efficiency"] &= ~rests_on_priors | (chances["low_pump_efficiency"] >= ALL_BUT_CERTAIN)
    # The nameplate has told engine from pump; it remains that the set wastes fuel, whatever head was not seen.
    found["thirsty_engine"] &= (_is_thirsty(plant, plants) | _is_worn(plant, plants)).mean(axis=1) >= SHOWN
    return Faults(found, {code: is_likely & ~found[code] for code, is_likely in suspected.items()})


def _chances(plant: Plant, plants: Plants) -> dict[str, np.ndarray]:
    has_fault = {
        "low_pump_efficiency": _is_worn(plant, plants),
        "head_mismatch": _is_mismatched(column(plant.rated_head_m), plants.head_m - plants.throttle_m),
        "pipe_loss": loses_in_pipe(plants.pipe_loss_m, plants.head_m),
        "throttled_valve": _loses_in_valve(plants.throttle_m, plants.head_m),
        "thirsty_engine": _is_thirsty(plant, plants),
    }
    return {code: each.mean(axis=1) for code, each in has_fault.items()}


def _is_worn(plant: Plant, plants: Plants) -> np.ndarray:
    return _is_poor(plants.pump_efficiency, column(plant.attainable)) & (plants.wear > LEAST_WEAR)


def _is_thirsty(plant: Plant, plants: Plants) -> np.ndarray:
    return column(plant.is_diesel) & (plants.engine_excess > LEAST_ENGINE_EXCESS)


def has_excess_drawdown(plant: Plant) -> np.ndarray:
    return (plant.drawdown_m > DRAWDOWN_SHARE * plant.lift_m) & (plant.drawdown_m > DRAWDOWN_M)


def _is_poor(efficiency: np.ndarray, attainable: np.ndarray) -> np.ndarray:
    """Very small pumps are under 60 % when new."""
    due = np.minimum(DUE_FOR_REPLACEMENT, attainable - BELOW_ATTAINABLE)
    return efficiency < np.maximum(due, attainable - FAR_BELOW_ATTAINABLE)


def _is_mismatched(rated_head_m: np.ndarray, needed_m: np.ndarray) -> np.ndarray:
    return (rated_head_m < HEAD_RATIOS[0] * needed_m) | (rated_head_m > HEAD_RATIOS[1] * needed_m)


def loses_in_pipe(loss_m: np.ndarray, head_m: np.ndarray) -> np.ndarray:
    return (loss_m > PIPE_SHARE * head_m) & (loss_m > PIPE_M)


def _loses_in_valve(loss_m: np.ndarray, head_m: np.ndarray) -> np.ndarray:
    return (loss_m > VALVE_SHARE * head_m) & (loss_m > VALVE_M)
