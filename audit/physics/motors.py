"""Motors, drives and cables. Efficiencies and loads are fractions."""

import numpy as np

from audit.physics.energy import Numeric

# The IEC series, with the sizes that Chinese borehole motors add to it.
STANDARD_SIZES_KW = (
    *(0.75, 1.1, 1.5, 2.2, 3, 4, 5.5, 7.5, 9.2, 11, 13, 15, 18.5, 22, 25, 30, 37, 45, 55, 63, 75, 90, 110, 132),
    *(160, 200, 250, 315, 355, 400, 450, 500, 560, 630, 710, 800, 1000, 1250, 1600, 2000, 2500, 3150),
)
_CLASS_COEFFICIENTS = {"IE1": (0.5234, -5.0499, 17.4180, 74.3171), "IE3": (0.3569, -3.3076, 11.6108, 82.2503)}
CLASS_RANGE_KW = (0.75, 200)
_FIXED_LOSS_SHARE = 0.45


def surface_motor_efficiency(rated_kw: Numeric, efficiency_class: str = "IE1") -> Numeric:
    """At full load, by the cubic of IEC 60034-30 for two poles. Sizes beyond 0.75 to 200 kW take the end values.

    >>> round(float(surface_motor_efficiency(11.0)), 3), round(float(surface_motor_efficiency(11.0, "IE3")), 3)
    (0.876, 0.912)
    """
    return np.polyval(_CLASS_COEFFICIENTS[efficiency_class], np.log10(np.clip(rated_kw, *CLASS_RANGE_KW))) / 100


def submersible_motor_efficiency(rated_kw: Numeric) -> Numeric:
    """At full load, for water-filled borehole motors. Unverified, and good to about 3 points."""
    return np.interp(np.log(rated_kw), np.log([1.5, 3, 7.5, 22, 75, 200]), [0.70, 0.74, 0.78, 0.82, 0.86, 0.875])


def motor_input_kw(shaft_kw: Numeric, rated_kw: Numeric, rated_efficiency: Numeric) -> Numeric:
    """By the two-term model: 45 % of the full-load loss is fixed, and the rest grows as the load squared. [kW]

    It is fitted for loads from 0.25 to 1.

    >>> round(motor_input_kw(9.0, 9.0, 0.9), 6)
    10.0
    """
    share = _FIXED_LOSS_SHARE + (1 - _FIXED_LOSS_SHARE) * (shaft_kw / rated_kw) ** 2
    return shaft_kw + rated_kw * (1 / rated_efficiency - 1) * share


def motor_load(input_kw: Numeric, rated_kw: Numeric, rated_efficiency: Numeric) -> Numeric:
    """Shaft power over rated power: `motor_input_kw` solved for it. Not above 0 if the input is under idling loss.

    >>> round(float(motor_load(10.0, 9.0, 0.9)), 6)
    1.0
    """
    loss = 1 / rated_efficiency - 1
    surplus = input_kw / rated_kw - loss * _FIXED_LOSS_SHARE
    return 2 * surplus / (1 + np.sqrt(np.maximum(1 + 4 * loss * (1 - _FIXED_LOSS_SHARE) * surplus, 0)))


def station_motor_efficiency(load: Numeric) -> Numeric:
    """Of a large station motor (Liu et al. 2006).

    >>> round(float(station_motor_efficiency(1.0)), 4)
    0.93
    """
    return np.polyval([0.3733, -0.88, 0.6967, 0.74], load)


def next_motor_size_kw(needed_kw: Numeric) -> Numeric:
    """The smallest standard size that is enough; NaN beyond the series."""
    return np.array([*STANDARD_SIZES_KW, np.nan])[np.searchsorted(STANDARD_SIZES_KW, needed_kw)]


def v_belt_efficiency(shaft_kw: Numeric) -> Numeric:
    """After AMCA 203, as MEASUR fits it.

    >>> round(float(v_belt_efficiency(15.0)), 3)
    0.955
    """
    horsepower = shaft_kw / 0.746
    return 1 - (3.9963 + 0.68759 * np.exp(-0.019791 * horsepower) + 3.7558 * np.exp(-0.21507 * horsepower)) / 100


def frequency_drive_efficiency(rated_kw: Numeric, load: Numeric) -> Numeric:
    """Of a PWM drive, between a published table's rows for 2.2 and 15 kW; larger ones differ by under a point.

    >>> round(float(frequency_drive_efficiency(15.0, 0.75)), 3)
    0.96
    """
    loads = [0.016, 0.125, 0.25, 0.42, 0.5, 0.75, 1]
    small = np.interp(load, loads, [0.31, 0.77, 0.86, 0.90, 0.91, 0.93, 0.94])
    large = np.interp(load, loads, [0.47, 0.86, 0.93, 0.94, 0.95, 0.96, 0.97])
    return small + (large - small) * np.interp(np.log(rated_kw), np.log([2.2, 15]), [0, 1])


def cable_loss_kw(current_a: Numeric, length_m: Numeric, section_mm2: Numeric) -> Numeric:
    """3 I² R in three copper cores, at 0.0184 Ω·mm²/m (about 35 °C). [kW]

    >>> round(cable_loss_kw(30.0, 100.0, 6.0), 3)
    0.828
    """
    return 3 * current_a**2 * 0.0184 * length_m / section_mm2 / 1000
