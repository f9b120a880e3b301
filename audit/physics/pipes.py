"""Friction in pipes."""

import math
from typing import NamedTuple

import numpy as np

from audit.physics.energy import GRAVITY_M_S2, Numeric


class Friction(NamedTuple):
    """The law h = f Q^m L / D^b, with Q in m³/h, the bore D in mm, and h and L in m."""

    f: Numeric
    m: Numeric
    b: Numeric


FRICTION = {
    "steel": Friction(625_000, 1.9, 5.1),
    "plastic": Friction(94_800, 1.77, 4.77),
    "aluminium": Friction(86_100, 1.74, 4.74),
    "concrete": Friction(1_516_000, 2.0, 5.33),
}
STANDARD_BORES_MM = (25, 32, 40, 50, 65, 80, 100, 125, 150, 200, 250, 300, 350, 400, 500, 600, 700, 800, 1000, 1200)


def hazen_williams(coefficient: float) -> Friction:
    """h = 10.667 L q^1.852 / (C^1.852 d^4.871) in SI units, as a `Friction`."""
    return Friction(10.667 * 1000**4.871 / (3600 * coefficient) ** 1.852, 1.852, 4.871)


def head_loss_m(flow_m3h: Numeric, diameter_mm: Numeric, length_m: Numeric, law: Friction) -> Numeric:
    """Fittings count as length. [m]

    >>> round(head_loss_m(40.0, 100.0, 100.0, FRICTION["steel"]), 2)
    4.36
    """
    return law.f * flow_m3h**law.m / diameter_mm**law.b * length_m


def velocity_m_s(flow_m3h: Numeric, diameter_mm: Numeric) -> Numeric:
    """
    >>> round(velocity_m_s(28.274, 100.0), 3)
    1.0
    """
    return flow_m3h / 3600 / (math.pi * (diameter_mm / 2000) ** 2)


def bore_for_velocity_mm(flow_m3h: Numeric, most_m_s: float) -> Numeric:
    """The smallest standard bore that keeps the water at or under that speed; NaN beyond the series."""
    exact_mm = np.sqrt(velocity_m_s(flow_m3h, 1.0) / most_m_s)
    return np.array([*STANDARD_BORES_MM, np.nan])[np.searchsorted(STANDARD_BORES_MM, exact_mm)]


def manning_resistance_s2_m5(roughness: float, length_m: float, diameter_m: float, local_losses: float) -> float:
    """S in h = S Q², with Q in m³/s: S = 10.29 n² L / d^(16/3) + 8 Σξ / (g π² d⁴). [s²/m⁵]

    >>> round(manning_resistance_s2_m5(0.013, 100.0, 1.0, 2.0), 3)
    0.339
    """
    friction = 4 ** (10 / 3) / math.pi**2 * roughness**2 * length_m / diameter_m ** (16 / 3)
    return friction + 8 * local_losses / (GRAVITY_M_S2 * math.pi**2 * diameter_m**4)
