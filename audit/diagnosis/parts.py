"""How sound parts behave, by their kind: pipes, motors, engines, transmissions and pumps."""

import numpy as np

from audit.core.arrays import either, known
from audit.core.choices import PipeMaterial, PumpType, Transmission
from audit.physics import attainable, energy, motors, pipes

# A sound engine at full load, as the diesel convention has it (Li and Zhu 1986): 200 g per metric horsepower-hour.
ENGINE_KG_PER_KWH = energy.DIESEL_KG_PER_KT_M / energy.KWH_PER_KT_M
ENGINE_IDLE_SHARE = 0.2  # assumption: of the full-load burn, what stays at no load
FLAT_BELT_EFFICIENCY, GEAR_EFFICIENCY = 0.90, 0.95  # customary, and unverified

# EU Regulation 547/2012 has constants for 2900 and 1450 r/min, and covers end-suction pumps up to nq 80.
_TWO_POLE_RPM, _SLOWEST_TWO_POLE_RPM, _HIGHEST_RADIAL_NQ = 2900, 2000, 80
# Assumptions: the specific speed of a pump that is chosen to suit its duty.
_LOWEST_CHOSEN_NQ, _SUBMERSIBLE_NQ, _MIXED_FLOW_NQ, _AXIAL_NQ = 20, 40, 100, 200


def friction_law(material: np.ndarray) -> pipes.Friction:
    laws = np.array([pipes.FRICTION[each.name.lower()] for each in PipeMaterial])
    return pipes.Friction(*laws[material].T)


def rated_motor_efficiency(pump_type: np.ndarray, rated_kw: np.ndarray, efficiency_class: str) -> np.ndarray:
    surface: np.ndarray = motors.surface_motor_efficiency(rated_kw, efficiency_class)
    submersible: np.ndarray = motors.submersible_motor_efficiency(rated_kw)
    return np.where(pump_type == PumpType.SUBMERSIBLE, submersible, surface)


def engine_heat_kw(shaft_kw: np.ndarray, rated_kw: np.ndarray) -> np.ndarray:
    """The heat in the fuel that a sound engine burns: a fixed share, and the rest in step with the load."""
    burn_kg_h = ENGINE_KG_PER_KWH * (ENGINE_IDLE_SHARE * rated_kw + (1 - ENGINE_IDLE_SHARE) * shaft_kw)
    return burn_kg_h * energy.DIESEL_KWH_PER_KG


def engine_shaft_kw(fuel_kg_h: np.ndarray, rated_kw: np.ndarray) -> np.ndarray:
    """`engine_heat_kw` solved for the shaft's power, which cannot pass the rating."""
    shaft_kw = (fuel_kg_h / ENGINE_KG_PER_KWH - ENGINE_IDLE_SHARE * rated_kw) / (1 - ENGINE_IDLE_SHARE)
    return np.minimum(shaft_kw, rated_kw)


def transmission_efficiency(transmission: np.ndarray, shaft_kw: np.ndarray) -> np.ndarray:
    by_kind = {
        Transmission.V_BELT: motors.v_belt_efficiency(np.maximum(shaft_kw, 0)),
        Transmission.FLAT_BELT: FLAT_BELT_EFFICIENCY,
        Transmission.GEAR: GEAR_EFFICIENCY,
    }
    return np.select([transmission == kind for kind in by_kind], list(by_kind.values()), default=1.0)


def attainable_efficiency(
    pump_type: np.ndarray, flow_m3h: np.ndarray, stage_head_m: np.ndarray, speed_rpm: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """And whether the benchmark is outside its range. With no speed or stages, a pump to suit the duty is meant."""
    nq = attainable.specific_speed_nq(flow_m3h, stage_head_m, speed_rpm)
    is_axial = pump_type == PumpType.AXIAL
    benchmarks = zip(
        attainable.bep_efficiency_line_shaft(flow_m3h),
        attainable.bep_efficiency_gulich_axial(flow_m3h, either(nq, np.where(is_axial, _AXIAL_NQ, _MIXED_FLOW_NQ))),
        _radial_benchmark(pump_type == PumpType.SUBMERSIBLE, flow_m3h, stage_head_m, speed_rpm, nq),
        strict=True,
    )
    kinds = [pump_type == PumpType.LINE_SHAFT, is_axial | (pump_type == PumpType.MIXED_FLOW)]
    efficiency, is_outside = (np.select(kinds, [line_shaft, axial], radial) for line_shaft, axial, radial in benchmarks)
    return efficiency, is_outside


def _radial_benchmark(
    is_submersible: np.ndarray, flow_m3h: np.ndarray, stage_head_m: np.ndarray, speed_rpm: np.ndarray, nq: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    two_pole_nq = attainable.specific_speed_nq(flow_m3h, stage_head_m, _TWO_POLE_RPM)
    is_four_pole = np.where(known(speed_rpm), speed_rpm < _SLOWEST_TWO_POLE_RPM, two_pole_nq > _HIGHEST_RADIAL_NQ)
    surface_nq = np.clip(np.where(is_four_pole, two_pole_nq / 2, two_pole_nq), _LOWEST_CHOSEN_NQ, _HIGHEST_RADIAL_NQ)
    chosen_nq = np.where(is_submersible, either(two_pole_nq, _SUBMERSIBLE_NQ), surface_nq)
    surface_constant = np.where(is_four_pole, attainable.EU547_END_SUCTION_1450, attainable.EU547_END_SUCTION_2900)
    constant = np.where(is_submersible, attainable.EU547_SUBMERSIBLE, surface_constant)
    return attainable.bep_efficiency_eu547(flow_m3h, either(nq, chosen_nq), constant)
