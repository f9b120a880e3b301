"""What turns the pump, and what it draws: kW for a motor, kg/h for an engine."""

import math
from typing import NamedTuple

from .stock import CABLES_MM2, at_least

LINE_V = 380
COPPER_OHM_MM2_M = 0.0195
CABLE_A_MM2 = 4.0
RATED_A_KW = 2.25
WELL_MOTOR_EFFICIENCY = (0.68, 0.043)  # a + b ln(kW)
SURFACE_MOTOR_EFFICIENCY = (0.80, 0.032)
FIXED_LOSS_SHARE = 0.48  # of a motor's loss at full load
REACTIVE_KVAR_KW = (0.60, 0.25)  # per rated kW: at no load, and added at full load
INVERTER_LOSS = (0.012, 0.035)  # per rated kW, and per kW passed
ENGINE_KG_KWH = 0.255  # sound, at full load
ENGINE_IDLE_SHARE = 0.22  # of the burn at full load


class Motor(NamedTuple):
    rated_kw: float
    submerged: bool
    cable_m: float
    cable_mm2: float
    loss_factor: float = 1.0
    inverter: bool = False

    def draw(self, output_kw: float, speed: float) -> float:
        """Power at the meter. [kW]"""
        base, slope = WELL_MOTOR_EFFICIENCY if self.submerged else SURFACE_MOTOR_EFFICIENCY
        full_loss_kw = self.rated_kw * (1 / (base + slope * math.log(self.rated_kw)) - 1) * self.loss_factor
        frequency = speed if self.inverter else 1.0
        torque = output_kw / (self.rated_kw * frequency)
        power_kw = output_kw + full_loss_kw * (FIXED_LOSS_SHARE * frequency**1.5 + (1 - FIXED_LOSS_SHARE) * torque**2)
        reactive_kvar = self.rated_kw * frequency * (REACTIVE_KVAR_KW[0] + REACTIVE_KVAR_KW[1] * torque**2)
        current_a = 1000 * math.hypot(power_kw, reactive_kvar) / (math.sqrt(3) * LINE_V * frequency)
        power_kw += 3 * current_a**2 * COPPER_OHM_MM2_M * self.cable_m / self.cable_mm2 / 1000
        if self.inverter:
            power_kw += INVERTER_LOSS[0] * self.rated_kw + INVERTER_LOSS[1] * power_kw
        return power_kw


class Engine(NamedTuple):
    rated_kw: float
    thirst: float = 1.0  # burn over that of a sound engine

    def draw(self, output_kw: float, speed: float) -> float:
        """Fuel on a Willans line. The pump's speed is set by pulleys, so it plays no part. [kg/h]"""
        return ENGINE_KG_KWH * self.thirst * (ENGINE_IDLE_SHARE * self.rated_kw + (1 - ENGINE_IDLE_SHARE) * output_kw)


def cable_for(motor_kw: float) -> float:
    """Section that suits a motor. [mm²]"""
    return at_least(CABLES_MM2, motor_kw * RATED_A_KW / CABLE_A_MM2)
