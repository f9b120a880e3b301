"""Net lift, unit energy and device efficiency (Li and Zhu 1986).

Water is taken at 1 t/m³ and efficiencies are fractions. Numbers, arrays and Series all work, and NaN passes through.
"""

import math
from typing import Any, TypeAlias

import numpy as np

# A float, an array or a Series. Their union would need a cast at every use.
Numeric: TypeAlias = Any

GRAVITY_M_S2 = 9.80665
KWH_PER_KT_M = GRAVITY_M_S2 / 3.6
# The book's 1.35 kg ≙ 54.8 %: an engine that burns 200 g per metric horsepower-hour.
DIESEL_KG_PER_KT_M = 0.74
DIESEL_KWH_PER_KG = 42.652 / 3.6


def pressure_head_m(pressure_kpa: Numeric) -> Numeric:
    """Gauge pressure as a column of water, h = p / g. [m]

    >>> round(pressure_head_m(1000.0), 2)
    101.97
    """
    return pressure_kpa / GRAVITY_M_S2


def net_lift_m(dynamic_level_m: Numeric, outlet_height_m: Numeric, outlet_pressure_kpa: Numeric) -> Numeric:
    """From the pumping level to the outlet, with the pressure delivered there. Friction is not lift. [m]

    >>> net_lift_m(40.0, 1.0, 98.0665)
    51.0
    """
    return dynamic_level_m + outlet_height_m + pressure_head_m(outlet_pressure_kpa)


def water_power_kw(flow_m3h: Numeric, head_m: Numeric) -> Numeric:
    """Power given to the water, P = ρ g Q H. [kW]

    >>> round(water_power_kw(120.0, 40.0), 3)
    13.076
    """
    return GRAVITY_M_S2 * flow_m3h * head_m / 3600


def three_phase_power_kw(voltage_v: Numeric, current_a: Numeric, power_factor: Numeric) -> Numeric:
    """P = √3 U I cos φ, from the mean line voltage and line current. [kW]

    >>> round(three_phase_power_kw(460.0, 31.0, 0.875), 3)
    21.612
    """
    return math.sqrt(3) * voltage_v * current_a * power_factor / 1000


def unit_energy(energy_per_h: Numeric, flow_m3h: Numeric, lift_m: Numeric) -> Numeric:
    """Energy bought to lift 1000 t by 1 m, e = 1000 P / (Q H). [kWh/(kt·m) from kW; kg/(kt·m) from kg/h]

    >>> unit_energy(12.0, 50.0, 48.0)
    5.0
    """
    return 1000 * energy_per_h / (flow_m3h * lift_m)


def electric_efficiency(kwh_per_kt_m: Numeric) -> Numeric:
    """Device efficiency of an electric set, η = 2.724 / e.

    >>> round(electric_efficiency(5.0), 3)
    0.545
    """
    return KWH_PER_KT_M / kwh_per_kt_m


def diesel_efficiency(kg_per_kt_m: Numeric) -> Numeric:
    """Device efficiency of a diesel set by the Chinese convention, η = 0.74 / e. It leaves the engine's heat out.

    >>> round(diesel_efficiency(1.35), 3)
    0.548
    """
    return DIESEL_KG_PER_KT_M / kg_per_kt_m


def fuel_heat_efficiency(kg_per_kt_m: Numeric) -> Numeric:
    """Lifted water over the heat in the diesel, η = 0.230 / e.

    >>> round(fuel_heat_efficiency(1.35), 3)
    0.17
    """
    return KWH_PER_KT_M / (DIESEL_KWH_PER_KG * kg_per_kt_m)


def device_efficiency(unit_energy: Numeric, is_diesel: Numeric) -> Numeric:
    """Of a set of either kind, from its unit energy in kWh or kg per kt·m.

    >>> device_efficiency(np.array([5.0, 1.35]), np.array([False, True])).round(3).tolist()
    [0.545, 0.548]
    """
    return np.where(is_diesel, diesel_efficiency(unit_energy), electric_efficiency(unit_energy))
