"""From a valid test to its plant, following the energy from the meter to the outlet (docs/methods.md)."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from audit.core.arrays import either, known, positive
from audit.core.choices import NOT_GIVEN, PipeMaterial, PumpType, Transmission, choice_numbers, is_borehole_pump
from audit.core.equipment import Equipment
from audit.core.measured import Measured
from audit.core.table import numbers, texts
from audit.diagnosis import parts
from audit.diagnosis.plant import BEST_PUMP_EFFICIENCY, Plant
from audit.physics import energy, motors, pipes

# All of these are our own assumptions, and stand in only where a row is silent.
_DEEPEST_SUCTION_M = 8  # a pump at the surface draws from no deeper
_LARGEST_WELL_PUMP_M3H = 400
_SMALLEST_AXIAL_M3H, _HIGHEST_AXIAL_LIFT_M = 700, 7
_LINE_VOLTAGE_V, _USUAL_POWER_FACTOR = 380, 0.82
_USUAL_MOTOR_EFFICIENCY, _USUAL_LOAD = 0.85, 0.85
_SETTING_BELOW_LEVEL_M = 5
_WELL_DEPTH_PER_LEVEL = 2
# Bounds on what is believed of a row.
_MOST_CABLE_SHARE = 0.25  # of the input
_LEAST_MOTOR_EFFICIENCY, _BEST_MOTOR_EFFICIENCY = 0.4, 0.99
# The loads for which `motors.motor_input_kw` was fitted, with 5 % of grace at the top.
_LEAST_FITTED_LOAD, _MOST_FITTED_LOAD = 0.25, 1.05


@dataclass
class _Rows:
    """Valid tests, and by its code each assumption with the rows that rest on it."""

    tests: pd.DataFrame
    measured: Measured
    equipment: Equipment
    assumed: dict[str, np.ndarray] = field(default_factory=dict)

    def given(self, column: str) -> np.ndarray:
        return positive(numbers(self.tests, column))

    @property
    def water_depth_m(self) -> np.ndarray:
        return either(self.measured.dynamic_level_m, self.measured.lift_m)


class _Supply(NamedTuple):
    input_kw: np.ndarray
    cable_kw: np.ndarray
    power_factor: np.ndarray


class _Motor(NamedTuple):
    rated_kw: np.ndarray
    rated_efficiency: np.ndarray
    shaft_kw: np.ndarray


class _Pipe(NamedTuple):
    material: np.ndarray
    bore_mm: np.ndarray
    length_m: np.ndarray
    needed_length_m: np.ndarray
    loss_m: np.ndarray
    throttle_m: np.ndarray
    is_known: np.ndarray


class _Balance(NamedTuple):
    """The parts, made to add up to the input."""

    cable_kw: np.ndarray
    motor_shaft_kw: np.ndarray
    transmission_efficiency: np.ndarray
    pipe_loss_m: np.ndarray
    throttle_m: np.ndarray
    water_kw: np.ndarray  # all that the pump gives the water
    head_m: np.ndarray


def model_plants(tests: pd.DataFrame, measured: Measured, equipment: Equipment) -> tuple[Plant, dict[str, np.ndarray]]:
    """For valid tests only; with the assumptions that each rests on."""
    rows = _Rows(tests, measured, equipment, {"duty_from_model_name": equipment.from_model_name})
    pump_type, transmission = _kind_of_set(rows)
    supply = _supply(rows, pump_type)
    motor = _motor(rows, pump_type, supply)
    pipe = _pipe_and_valve(rows)
    balance = _balance(rows, supply, motor, parts.transmission_efficiency(transmission, motor.shaft_kw), pipe)
    plant = Plant(
        is_diesel=measured.is_diesel,
        pump_type=pump_type,
        transmission=transmission,
        flow_m3h=measured.flow_m3h,
        lift_m=measured.lift_m,
        drawdown_m=_drawdown_m(rows),
        pipe_loss_m=balance.pipe_loss_m,
        throttle_m=balance.throttle_m,
        input_kw=supply.input_kw,
        cable_kw=balance.cable_kw,
        motor_kw=motor.rated_kw,
        motor_rated_efficiency=motor.rated_efficiency,
        motor_shaft_kw=balance.motor_shaft_kw,
        transmission_efficiency=balance.transmission_efficiency,
        pump_efficiency=balance.water_kw / (balance.motor_shaft_kw * balance.transmission_efficiency),
        attainable=_attainable(rows, pump_type, balance.head_m),
        rated_flow_m3h=equipment.rated_flow_m3h,
        rated_head_m=equipment.rated_head_m,
        stages=equipment.stages,
        pipe_diameter_mm=pipe.bore_mm,
        pipe_length_m=pipe.length_m,
        needed_length_m=pipe.needed_length_m,
        material=pipe.material,
        power_factor=supply.power_factor,
        current_unbalance_pct=rows.given("current_unbalance_pct"),
        voltage_unbalance_pct=rows.given("voltage_unbalance_pct"),
        well_depth_m=either(rows.given("well_depth_m"), _WELL_DEPTH_PER_LEVEL * rows.water_depth_m),
        yield_m3h=rows.given("well_yield_m3h"),
        has_motor_size=known(equipment.motor_kw),
        has_pipe=pipe.is_known,
    )
    return plant, rows.assumed


def _kind_of_set(rows: _Rows) -> tuple[np.ndarray, np.ndarray]:
    """The type of pump and the transmission: as stated, or else what is usual for such a duty."""
    flow_m3h, lift_m, is_diesel = rows.measured.flow_m3h, rows.measured.lift_m, rows.measured.is_diesel
    stated_type = rows.equipment.pump_type
    stated_drive = choice_numbers(rows.tests, "transmission", Transmission)
    is_in_station = (texts(rows.tests, "station_id") != "").to_numpy()
    likely = {
        PumpType.AXIAL: (flow_m3h > _SMALLEST_AXIAL_M3H) & (lift_m < _HIGHEST_AXIAL_LIFT_M),
        PumpType.CENTRIFUGAL: is_in_station
        | (rows.water_depth_m < _DEEPEST_SUCTION_M)
        | (flow_m3h > _LARGEST_WELL_PUMP_M3H),
        PumpType.LINE_SHAFT: is_diesel | ~np.isin(stated_drive, (NOT_GIVEN, Transmission.DIRECT)),
    }
    likely_type = np.select(list(likely.values()), list(likely), PumpType.SUBMERSIBLE)
    pump_type = np.where(stated_type == NOT_GIVEN, likely_type, stated_type).astype(np.int8)
    likely_drive = np.where(is_diesel, Transmission.V_BELT, Transmission.DIRECT)
    rows.assumed["pump_type"] = stated_type == NOT_GIVEN
    rows.assumed["transmission"] = (stated_drive == NOT_GIVEN) & (pump_type != PumpType.SUBMERSIBLE)
    return pump_type, np.where(stated_drive == NOT_GIVEN, likely_drive, stated_drive).astype(np.int8)


def _supply(rows: _Rows, pump_type: np.ndarray) -> _Supply:
    """What is bought, and what the cable takes of it: 3 I² R."""
    power_kw, is_diesel = rows.measured.power_kw, rows.measured.is_diesel
    voltage_v, current_a = rows.given("voltage_v"), rows.given("current_a")
    apparent_kva = energy.three_phase_power_kw(voltage_v, current_a, power_factor=1)
    power_factor = either(rows.given("power_factor"), power_kw / apparent_kva)
    kw_per_a = energy.three_phase_power_kw(
        either(voltage_v, _LINE_VOLTAGE_V), current_a=1, power_factor=either(power_factor, _USUAL_POWER_FACTOR)
    )
    cable_kw = motors.cable_loss_kw(
        either(current_a, power_kw / kw_per_a), rows.given("cable_length_m"), rows.given("cable_section_mm2")
    )
    rows.assumed["no_cable_data"] = ~is_diesel & np.isnan(cable_kw) & (pump_type == PumpType.SUBMERSIBLE)
    input_kw = np.where(is_diesel, rows.measured.fuel_kg_h * energy.DIESEL_KWH_PER_KG, power_kw)
    return _Supply(
        input_kw=input_kw,
        cable_kw=np.where(is_diesel, 0, np.minimum(either(cable_kw, 0), _MOST_CABLE_SHARE * input_kw)),
        power_factor=np.where(is_diesel | (power_factor > 1), np.nan, power_factor),
    )


def _motor(rows: _Rows, pump_type: np.ndarray, supply: _Supply) -> _Motor:
    """The power on the shaft of the motor or engine, from its input and its size."""
    is_diesel, fuel_kg_h = rows.measured.is_diesel, rows.measured.fuel_kg_h
    rough_shaft_kw = np.where(is_diesel, fuel_kg_h / parts.ENGINE_KG_PER_KWH, _USUAL_MOTOR_EFFICIENCY * supply.input_kw)
    rated_kw = either(rows.equipment.motor_kw, rough_shaft_kw / _USUAL_LOAD)
    stated = rows.given("motor_rated_efficiency_pct") / 100
    is_stated = (stated > _LEAST_MOTOR_EFFICIENCY) & (stated < _BEST_MOTOR_EFFICIENCY)
    rated_efficiency = np.where(is_stated, stated, parts.rated_motor_efficiency(pump_type, rated_kw, "IE1"))
    shaft_kw = np.where(
        is_diesel,
        parts.engine_shaft_kw(fuel_kg_h, rated_kw),
        rated_kw * motors.motor_load(supply.input_kw - supply.cable_kw, rated_kw, rated_efficiency),
    )

    is_submersible = pump_type == PumpType.SUBMERSIBLE
    is_odd_size = ~is_stated & (np.clip(rated_kw, *motors.CLASS_RANGE_KW) != rated_kw)
    is_odd_load = (shaft_kw < _LEAST_FITTED_LOAD * rated_kw) | (shaft_kw > _MOST_FITTED_LOAD * rated_kw)
    rows.assumed["motor_size"] = np.isnan(rows.equipment.motor_kw)
    rows.assumed["submersible_motor"] = ~is_diesel & ~is_stated & is_submersible
    rows.assumed["ie1_motor"] = ~is_diesel & ~is_stated & ~is_submersible
    rows.assumed["engine_burn"] = is_diesel
    rows.assumed["motor_fit_range"] = ~is_diesel & (is_odd_load | is_odd_size)
    return _Motor(rated_kw, rated_efficiency, shaft_kw)


def _pipe_and_valve(rows: _Rows) -> _Pipe:
    """The head lost in the valve, from its two gauges; and in the pipe, from total head or else f Qᵐ L / Dᵇ."""
    across_valve_kpa = rows.given("pressure_before_valve_kpa") - either(numbers(rows.tests, "outlet_pressure_kpa"), 0)
    throttle_m = np.maximum(either(energy.pressure_head_m(across_valve_kpa), 0), 0)
    gauged_m = positive(rows.given("total_head_m") - rows.measured.lift_m - throttle_m)

    stated_material = choice_numbers(rows.tests, "pipe_material", PipeMaterial)
    material = np.where(stated_material == NOT_GIVEN, PipeMaterial.STEEL, stated_material).astype(np.int8)
    needed_length_m = rows.water_depth_m + _SETTING_BELOW_LEVEL_M + either(rows.given("outlet_height_m"), 0)
    stated_length_m, bore_mm = numbers(rows.tests, "pipe_length_m"), rows.given("pipe_diameter_mm")
    length_m = either(stated_length_m, needed_length_m)
    friction_m = pipes.head_loss_m(
        rows.measured.flow_m3h, bore_mm, np.maximum(length_m, 0), parts.friction_law(material)
    )

    is_known = known(gauged_m) | known(friction_m)
    is_by_formula = np.isnan(gauged_m) & known(friction_m)
    rows.assumed["pipe_loss_gauged"] = known(gauged_m)
    rows.assumed["no_pipe_data"] = ~is_known
    rows.assumed["steel_pipe"] = is_by_formula & (stated_material == NOT_GIVEN)
    rows.assumed["pipe_length"] = is_by_formula & np.isnan(stated_length_m)
    return _Pipe(material, bore_mm, length_m, needed_length_m, either(gauged_m, friction_m, 0), throttle_m, is_known)


def _balance(rows: _Rows, supply: _Supply, motor: _Motor, drive_efficiency: np.ndarray, pipe: _Pipe) -> _Balance:
    """Where the estimated losses leave no room for a real pump, they give way: the pipe's first, then the motor's."""
    lift_m, kw_per_m = rows.measured.lift_m, energy.water_power_kw(rows.measured.flow_m3h, head_m=1)
    room_m = BEST_PUMP_EFFICIENCY * motor.shaft_kw * drive_efficiency / kw_per_m - lift_m
    rows.assumed["losses_reduced"] = pipe.loss_m + pipe.throttle_m > room_m
    throttle_m = np.minimum(pipe.throttle_m, np.maximum(room_m, 0))
    pipe_loss_m = np.minimum(pipe.loss_m, np.maximum(room_m - throttle_m, 0))
    water_kw = kw_per_m * (lift_m + pipe_loss_m + throttle_m)

    cable_kw = np.minimum(supply.cable_kw, supply.input_kw - water_kw)
    least_shaft_kw = water_kw / BEST_PUMP_EFFICIENCY / drive_efficiency
    shaft_kw = np.minimum(np.maximum(motor.shaft_kw, least_shaft_kw), supply.input_kw - cable_kw)
    drive_efficiency = np.maximum(drive_efficiency, water_kw / shaft_kw)
    return _Balance(cable_kw, shaft_kw, drive_efficiency, pipe_loss_m, throttle_m, water_kw, water_kw / kw_per_m)


def _attainable(rows: _Rows, pump_type: np.ndarray, head_m: np.ndarray) -> np.ndarray:
    """What a good new pump of this kind would reach at this duty."""
    stages = either(rows.equipment.stages, np.where(is_borehole_pump(pump_type), np.nan, 1))
    efficiency, is_outside = parts.attainable_efficiency(
        pump_type, rows.measured.flow_m3h, head_m / stages, rows.given("pump_speed_rpm")
    )
    rows.assumed["benchmark_range"] = is_outside
    return efficiency


def _drawdown_m(rows: _Rows) -> np.ndarray:
    from_levels_m = rows.measured.dynamic_level_m - numbers(rows.tests, "static_level_m")
    return np.clip(either(from_levels_m, rows.given("drawdown_m")), 0, rows.measured.lift_m)
