"""Measurements by hand. Lengths are in m, times in s and flows in m³/h."""

import math

import numpy as np

from audit.physics.energy import GRAVITY_M_S2, Numeric, pressure_head_m


def timed_flow_m3h(volume_m3: Numeric, time_s: Numeric) -> Numeric:
    """
    >>> timed_flow_m3h(30, 900)
    120.0
    """
    return 3600 * volume_m3 / time_s


def v_notch_flow_m3h(head_m: Numeric, angle_deg: Numeric = 90.0) -> Numeric:
    """Kindsvater and Shen: (8/15) Ce √(2g) tan(θ/2) (h + k)^2.5, with Ce and k between published values.

    >>> round(float(v_notch_flow_m3h(0.2)), 1)
    88.9
    """
    angles = [20, 40, 45, 60, 80, 90, 100]
    coefficient = np.interp(angle_deg, angles, [0.59, 0.58, 0.57875, 0.575, 0.575, 0.578, 0.58])
    allowance_m = np.interp(angle_deg, angles, [0.0028, 0.0017, 0.001575, 0.0012, 0.001, 0.00088, 0.00088])
    opening = 8 / 15 * math.sqrt(2 * GRAVITY_M_S2) * np.tan(np.radians(angle_deg) / 2)
    return 3600 * coefficient * opening * (head_m + allowance_m) ** 2.5


def contracted_weir_flow_m3h(head_m: Numeric, width_m: Numeric, crest_height_m: Numeric) -> Numeric:
    """A rectangular notch much narrower than its channel (Kindsvater and Carter)."""
    return (
        3600
        * 0.554
        * (1 - 0.0035 * head_m / crest_height_m)
        * (width_m + 0.0025)
        * math.sqrt(GRAVITY_M_S2)
        * (head_m + 0.0001) ** 1.5
    )


def full_width_weir_flow_m3h(head_m: Numeric, width_m: Numeric, crest_height_m: Numeric) -> Numeric:
    """Rehbock."""
    return (
        3600
        * 2
        / 3
        * math.sqrt(2 * GRAVITY_M_S2)
        * (0.602 + 0.0832 * head_m / crest_height_m)
        * width_m
        * (head_m + 0.00125) ** 1.5
    )


def trapezoidal_weir_flow_m3h(head_m: Numeric, width_m: Numeric) -> Numeric:
    """Cipolletti, with sides of 1 across to 4 up. Unverified."""
    return 3600 * 1.86 * width_m * head_m**1.5


def orifice_flow_m3h(head_m: Numeric, orifice_mm: Numeric, coefficient: Numeric) -> Numeric:
    """K A √(2 g h), at the end of a level pipe."""
    return 3600 * coefficient * math.pi * (orifice_mm / 2000) ** 2 * (2 * GRAVITY_M_S2 * head_m) ** 0.5


def trajectory_flow_m3h(bore_mm: Numeric, throw_m: Numeric, drop_m: Numeric) -> Numeric:
    """A X √(g / 2Y), from a full and level pipe."""
    return 3600 * math.pi * (bore_mm / 2000) ** 2 * throw_m * (GRAVITY_M_S2 / (2 * drop_m)) ** 0.5


def air_line_depth_m(line_length_m: Numeric, pressure_kpa: Numeric) -> Numeric:
    return line_length_m - pressure_head_m(pressure_kpa)


def counted_power_kw(count: Numeric, constant_per_kwh: Numeric, time_s: Numeric, ratio: Numeric) -> Numeric:
    """From a meter's turns or pulses; `ratio` is CT × PT.

    >>> counted_power_kw(600, 1000, 900, 20)
    48.0
    """
    return 3600 * count * ratio / (constant_per_kwh * time_s)
