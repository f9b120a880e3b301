"""Where each test's energy goes: cable, motor or engine, transmission, pump, pipe, valve and lift."""

import numpy as np

from audit.diagnosis.parts import engine_heat_kw
from audit.diagnosis.plant import Plant
from audit.physics import energy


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
        "pump_type": plant.pump_type,
        "motor_kw": plant.motor_kw,
        "shaft_kw": plant.motor_shaft_kw,
        "load": plant.load,
        "pump": plant.pump_efficiency,
        "attainable": plant.attainable,
        "power_factor": plant.power_factor,
        "unbalance": np.fmax(plant.current_unbalance_pct, plant.voltage_unbalance_pct),
        "rated_head_m": plant.rated_head_m,
        "needed_m": plant.lift_m + plant.pipe_loss_m,
        "head_m": plant.head_m,
        "pipe_m": plant.pipe_loss_m,
        "pipe_share": plant.pipe_loss_m / plant.head_m,
        "throttle_m": plant.throttle_m,
        "throttle_share": plant.throttle_m / plant.head_m,
        "drawdown_m": plant.drawdown_m,
        "drawdown_share": plant.drawdown_m / plant.lift_m,
        "belt_kw": plant.motor_shaft_kw * (1 - plant.transmission_efficiency),
        "fuel_kg_h": plant.input_kw / energy.DIESEL_KWH_PER_KG,
        "sound_kg_h": sound_heat_kw / energy.DIESEL_KWH_PER_KG,
    }
    return {name: float(values[0]) for name, values in figures.items()}
