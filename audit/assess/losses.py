"""Where each test's energy goes: cable, motor or engine, transmission, pump, pipe, valve and lift."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from audit.assess.codes import Arrays, either, known, positive
from audit.assess.equipment import PUMP_TYPES, Equipment, choice_numbers
from audit.assess.routes import Measured
from audit.physics import attainable, energy, motors, pipes
from audit.table import CHOICE_COLUMNS, numbers, texts

SUBMERSIBLE, LINE_SHAFT, CENTRIFUGAL, AXIAL, MIXED_FLOW = range(len(PUMP_TYPES))
DIRECT, V_BELT, FLAT_BELT, GEAR = range(4)
FLAT_BELT_EFFICIENCY, GEAR_EFFICIENCY = 0.90, 0.95
# A sound engine at full load, as the diesel convention has it. A fifth of that burn stays at part load.
ENGINE_KG_PER_KWH = energy.DIESEL_KG_PER_KT_M / energy.KWH_PER_KT_M
ENGINE_IDLE_SHARE = 0.2
BEST_PUMP_EFFICIENCY = 0.93
_USUAL_LOAD = 0.85
_UNSEEN_PIPE_SHARE, _UNSEEN_PIPE_M = 0.06, 1.0  # what a sound pipe loses, at the least
_DEEPEST_SUCTION_M, _SETTING_BELOW_LEVEL_M = 8, 5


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


def friction_law(material: np.ndarray) -> pipes.Friction:
    laws = np.array([pipes.FRICTION[name] for name in CHOICE_COLUMNS["pipe_material"]])
    return pipes.Friction(*laws[material].T)


def rated_motor_efficiency(pump_type: np.ndarray, rated_kw: np.ndarray, efficiency_class: str) -> np.ndarray:
    surface: np.ndarray = motors.surface_motor_efficiency(rated_kw, efficiency_class)
    submersible: np.ndarray = motors.submersible_motor_efficiency(rated_kw)
    return np.where(pump_type == SUBMERSIBLE, submersible, surface)


def engine_heat_kw(shaft_kw: np.ndarray, rated_kw: np.ndarray) -> np.ndarray:
    burn_kg_h = ENGINE_KG_PER_KWH * (ENGINE_IDLE_SHARE * rated_kw + (1 - ENGINE_IDLE_SHARE) * shaft_kw)
    return burn_kg_h * energy.DIESEL_KWH_PER_KG


def attainable_efficiency(
    pump_type: np.ndarray, flow_m3h: np.ndarray, stage_head_m: np.ndarray, speed_rpm: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """And whether the benchmark is outside its range. With no speed or stages, a pump to suit the duty is meant."""
    nq = attainable.specific_speed_nq(flow_m3h, stage_head_m, speed_rpm)
    fast = attainable.specific_speed_nq(flow_m3h, stage_head_m, 2900)
    is_slow = np.where(known(speed_rpm), speed_rpm < 2000, fast > 80)
    surface = np.where(is_slow, attainable.EU547_END_SUCTION_1450, attainable.EU547_END_SUCTION_2900)
    chosen_nq = np.where(pump_type == SUBMERSIBLE, either(fast, 40), np.clip(np.where(is_slow, fast / 2, fast), 20, 80))
    constant = np.where(pump_type == SUBMERSIBLE, attainable.EU547_SUBMERSIBLE, surface)
    radial = attainable.bep_efficiency_eu547(flow_m3h, either(nq, chosen_nq), constant)
    axial = attainable.bep_efficiency_gulich_axial(flow_m3h, either(nq, np.where(pump_type == AXIAL, 200, 100)))
    cases = [pump_type == LINE_SHAFT, pump_type >= AXIAL]
    by_type = zip(attainable.bep_efficiency_line_shaft(flow_m3h), axial, radial, strict=True)
    efficiency, is_outside = (np.select(cases, [line_shaft, wide], other) for line_shaft, wide, other in by_type)
    return efficiency, is_outside


def model_plants(tests: pd.DataFrame, measured: Measured, equipment: Equipment) -> tuple[Plant, dict[str, np.ndarray]]:
    """For valid tests only; with the assumptions that each rests on."""

    def given(column: str) -> np.ndarray:
        return positive(numbers(tests, column))

    assumed: dict[str, np.ndarray] = {"duty_from_model_name": equipment.from_model_name}
    flow, lift, is_diesel, level = measured.flow_m3h, measured.lift_m, measured.is_diesel, measured.dynamic_level_m
    transmission = choice_numbers(tests, "transmission")
    is_surface = (
        (texts(tests, "station_id") != "").to_numpy() | (either(level, lift) < _DEEPEST_SUCTION_M) | (flow > 400)
    )
    likely_type = np.select(
        [(flow > 700) & (lift < 7), is_surface, is_diesel | (transmission > DIRECT)],
        [AXIAL, CENTRIFUGAL, LINE_SHAFT],
        SUBMERSIBLE,
    )
    assumed["pump_type"] = equipment.pump_type < 0
    pump_type = np.where(assumed["pump_type"], likely_type, equipment.pump_type).astype(np.int8)
    assumed["transmission"] = (transmission < 0) & (pump_type != SUBMERSIBLE)
    transmission = np.where(transmission < 0, np.where(is_diesel, V_BELT, DIRECT), transmission).astype(np.int8)

    volts, amps, factor = either(given("voltage_v"), 380), given("current_a"), given("power_factor")
    factor = either(factor, measured.power_kw / energy.three_phase_power_kw(given("voltage_v"), amps, 1))
    amps = either(amps, measured.power_kw / energy.three_phase_power_kw(volts, 1, either(factor, 0.82)))
    cable = motors.cable_loss_kw(amps, given("cable_length_m"), given("cable_section_mm2"))
    assumed["no_cable_data"] = ~is_diesel & np.isnan(cable) & (pump_type == SUBMERSIBLE)
    input_kw = np.where(is_diesel, measured.fuel_kg_h * energy.DIESEL_KWH_PER_KG, measured.power_kw)
    cable = np.where(is_diesel, 0, np.minimum(either(cable, 0), 0.25 * input_kw))

    full_load_kw = np.where(is_diesel, measured.fuel_kg_h / ENGINE_KG_PER_KWH, 0.85 * input_kw)
    motor_kw = either(equipment.motor_kw, full_load_kw / _USUAL_LOAD)
    stated = given("motor_rated_efficiency_pct") / 100
    stated = np.where((stated > 0.4) & (stated < 0.99), stated, np.nan)
    rated_efficiency = either(stated, rated_motor_efficiency(pump_type, motor_kw, "IE1"))
    motor_shaft = np.where(
        is_diesel,
        np.minimum((full_load_kw - ENGINE_IDLE_SHARE * motor_kw) / (1 - ENGINE_IDLE_SHARE), motor_kw),
        motor_kw * motors.motor_load(input_kw - cable, motor_kw, rated_efficiency),
    )
    belt = motors.v_belt_efficiency(np.maximum(motor_shaft, 0))
    drive = np.choose(transmission, [1.0, belt, FLAT_BELT_EFFICIENCY, GEAR_EFFICIENCY])
    assumed["motor_size"] = np.isnan(equipment.motor_kw)
    assumed["submersible_motor"] = ~is_diesel & np.isnan(stated) & (pump_type == SUBMERSIBLE)
    assumed["ie1_motor"] = ~is_diesel & np.isnan(stated) & (pump_type != SUBMERSIBLE)
    assumed["engine_burn"] = is_diesel
    is_odd_size = np.isnan(stated) & (np.clip(motor_kw, *motors.CLASS_RANGE_KW) != motor_kw)
    assumed["motor_fit_range"] = ~is_diesel & (
        (motor_shaft < 0.25 * motor_kw) | (motor_shaft > 1.05 * motor_kw) | is_odd_size
    )

    material = choice_numbers(tests, "pipe_material")
    needed_length = either(level, lift) + _SETTING_BELOW_LEVEL_M + either(given("outlet_height_m"), 0)
    bore, length = given("pipe_diameter_mm"), either(numbers(tests, "pipe_length_m"), needed_length)
    friction = pipes.head_loss_m(flow, bore, np.maximum(length, 0), friction_law(np.maximum(material, 0)))
    across_valve = given("pressure_before_valve_kpa") - either(numbers(tests, "outlet_pressure_kpa"), 0)
    throttle = np.maximum(either(energy.pressure_head_m(across_valve), 0), 0)
    gauged = positive(given("total_head_m") - lift - throttle)
    pipe_loss = either(gauged, friction)
    assumed["pipe_loss_gauged"], assumed["no_pipe_data"] = known(gauged), np.isnan(pipe_loss)
    assumed["steel_pipe"] = np.isnan(gauged) & known(friction) & (material < 0)
    assumed["pipe_length"] = np.isnan(gauged) & known(friction) & np.isnan(numbers(tests, "pipe_length_m"))
    pipe_loss = either(pipe_loss, 0)

    # Where the estimated losses leave no room for a real pump, they give way: the pipe's first, then the motor's.
    per_metre_kw = energy.water_power_kw(flow, 1)
    room_m = BEST_PUMP_EFFICIENCY * motor_shaft * drive / per_metre_kw - lift
    assumed["losses_reduced"] = pipe_loss + throttle > room_m
    throttle = np.minimum(throttle, np.maximum(room_m, 0))
    pipe_loss = np.minimum(pipe_loss, np.maximum(room_m - throttle, 0))
    water_kw = per_metre_kw * (lift + pipe_loss + throttle)
    cable = np.minimum(cable, input_kw - water_kw)
    motor_shaft = np.minimum(np.maximum(motor_shaft, water_kw / BEST_PUMP_EFFICIENCY / drive), input_kw - cable)
    drive = np.maximum(drive, water_kw / motor_shaft)

    stages = either(equipment.stages, np.where(pump_type >= CENTRIFUGAL, 1, np.nan))
    best, assumed["benchmark_range"] = attainable_efficiency(
        pump_type, flow, water_kw / per_metre_kw / stages, given("pump_speed_rpm")
    )
    drawdown = np.clip(either(level - numbers(tests, "static_level_m"), given("drawdown_m")), 0, lift)
    plant = Plant(
        is_diesel=is_diesel,
        pump_type=pump_type,
        transmission=transmission,
        flow_m3h=flow,
        lift_m=lift,
        drawdown_m=drawdown,
        pipe_loss_m=pipe_loss,
        throttle_m=throttle,
        input_kw=input_kw,
        cable_kw=cable,
        motor_kw=motor_kw,
        motor_rated_efficiency=rated_efficiency,
        motor_shaft_kw=motor_shaft,
        transmission_efficiency=drive,
        pump_efficiency=water_kw / (motor_shaft * drive),
        attainable=best,
        rated_flow_m3h=equipment.rated_flow_m3h,
        rated_head_m=equipment.rated_head_m,
        stages=equipment.stages,
        pipe_diameter_mm=bore,
        pipe_length_m=length,
        needed_length_m=needed_length,
        material=np.maximum(material, 0),
        power_factor=np.where(is_diesel | (factor > 1), np.nan, factor),
        well_depth_m=either(given("well_depth_m"), 2 * either(level, lift)),
        yield_m3h=given("well_yield_m3h"),
        has_motor_size=known(equipment.motor_kw),
        has_pipe=~assumed["no_pipe_data"],
    )
    return plant, assumed


def loss_columns(plant: Plant) -> dict[str, np.ndarray]:
    """The parts named `loss_…_kw` and `water_power_kw` add up to the input."""
    pump_shaft = plant.motor_shaft_kw * plant.transmission_efficiency
    pipe, valve, lift = (
        energy.water_power_kw(plant.flow_m3h, m) for m in (plant.pipe_loss_m, plant.throttle_m, plant.lift_m)
    )
    return {
        "motor_load_pct": 100 * plant.load,
        "motor_efficiency_pct": 100 * plant.motor_shaft_kw / (plant.input_kw - plant.cable_kw),
        "pump_efficiency_pct": 100 * plant.pump_efficiency,
        "pipe_efficiency_pct": np.where(
            plant.has_pipe | (plant.throttle_m > 0), 100 * plant.lift_m / plant.head_m, np.nan
        ),
        "attainable_pump_efficiency_pct": 100 * plant.attainable,
        "loss_cable_kw": plant.cable_kw,
        "loss_motor_kw": plant.input_kw - plant.cable_kw - plant.motor_shaft_kw,
        "loss_transmission_kw": plant.motor_shaft_kw - pump_shaft,
        "loss_pump_kw": pump_shaft - pipe - valve - lift,
        "loss_pipe_kw": pipe,
        "loss_throttle_kw": valve,
        "water_power_kw": lift,
    }


def evidence(plant: Plant) -> dict[str, float]:
    """The figures that the findings of one set quote."""
    water_kw = energy.water_power_kw(plant.flow_m3h, plant.head_m)
    sound_heat_kw = engine_heat_kw(water_kw / plant.attainable / plant.transmission_efficiency, plant.motor_kw)
    figures = {
        **{
            "pump_type": plant.pump_type,
            "motor_kw": plant.motor_kw,
            "shaft_kw": plant.motor_shaft_kw,
            "load": plant.load,
        },
        **{"pump": plant.pump_efficiency, "attainable": plant.attainable, "power_factor": plant.power_factor},
        **{"rated_head_m": plant.rated_head_m, "needed_m": plant.lift_m + plant.pipe_loss_m, "head_m": plant.head_m},
        **{"pipe_m": plant.pipe_loss_m, "pipe_share": plant.pipe_loss_m / plant.head_m},
        **{"throttle_m": plant.throttle_m, "throttle_share": plant.throttle_m / plant.head_m},
        **{"drawdown_m": plant.drawdown_m, "drawdown_share": plant.drawdown_m / plant.lift_m},
        "belt_kw": plant.motor_shaft_kw * (1 - plant.transmission_efficiency),
        **{
            "fuel_kg_h": plant.input_kw / energy.DIESEL_KWH_PER_KG,
            "sound_kg_h": sound_heat_kw / energy.DIESEL_KWH_PER_KG,
        },
    }
    return {name: float(values[0]) for name, values in figures.items()}
