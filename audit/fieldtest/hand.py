"""The methods of measuring by hand, each with its inputs, its range and its accuracy at 95 %.

The accuracies are customary figures, and unverified. A rig may state its own.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from audit.core.wording import InputError
from audit.physics import field_methods as formulas
from audit.physics.energy import pressure_head_m, three_phase_power_kw

_STOPWATCH_S, _GAUGE_M = 0.3, 0.002
_PRESSURE_GAUGE = 0.04  # class 1.6 or 2.5, read at about half its scale
# Those that may be zero. Every other input must be above it.
_FROM_ZERO = ("start_m3", "start_kwh", "end_kg", "pressure_kpa", "depth_m")


class HandResult(NamedTuple):
    quantity: str
    value: float
    error: float  # relative
    is_in_range: bool = True


def tank(volume_l: float, time_s: float) -> HandResult:
    return HandResult(
        "flow_m3h",
        formulas.timed_flow_m3h(volume_l / 1000, time_s),
        math.hypot(0.02, _STOPWATCH_S / time_s),
        time_s >= 20,
    )


def water_meter(start_m3: float, end_m3: float, time_s: float, resolution_m3: float = 0.01) -> HandResult:
    volume = _advance(start_m3, end_m3)
    error = math.hypot(0.03, resolution_m3 / volume, _STOPWATCH_S / time_s)
    return HandResult("flow_m3h", formulas.timed_flow_m3h(volume, time_s), error, volume >= 50 * resolution_m3)


def v_notch(head_m: float, angle_deg: float = 90) -> HandResult:
    flow = float(formulas.v_notch_flow_m3h(head_m, angle_deg))
    return HandResult(
        "flow_m3h", flow, math.hypot(0.02, 2.5 * _GAUGE_M / head_m), 0.06 <= head_m <= 0.38 and 25 <= angle_deg <= 100
    )


def rectangular_weir(head_m: float, width_m: float, crest_height_m: float) -> HandResult:
    is_in_range = head_m > 0.03 and width_m > 0.15 and crest_height_m > 0.1 and head_m < 2 * crest_height_m
    return HandResult(
        "flow_m3h",
        formulas.contracted_weir_flow_m3h(head_m, width_m, crest_height_m),
        _weir_error(0.03, head_m),
        is_in_range,
    )


def full_width_weir(head_m: float, width_m: float, crest_height_m: float) -> HandResult:
    is_in_range = 0.03 < head_m < min(0.75, crest_height_m) and min(width_m, crest_height_m) > 0.3
    return HandResult(
        "flow_m3h",
        formulas.full_width_weir_flow_m3h(head_m, width_m, crest_height_m),
        _weir_error(0.03, head_m),
        is_in_range,
    )


def trapezoidal_weir(head_m: float, width_m: float) -> HandResult:
    return HandResult(
        "flow_m3h",
        formulas.trapezoidal_weir_flow_m3h(head_m, width_m),
        _weir_error(0.05, head_m),
        0.06 <= head_m <= width_m / 3,
    )


def orifice(head_m: float, orifice_mm: float, bore_mm: float, coefficient: float) -> HandResult:
    is_in_range = 0.4 <= orifice_mm / bore_mm <= 0.8 and head_m > bore_mm / 1000 and 0.5 <= coefficient <= 0.8
    return HandResult(
        "flow_m3h",
        formulas.orifice_flow_m3h(head_m, orifice_mm, coefficient),
        math.hypot(0.04, 0.005 / head_m),
        is_in_range,
    )


def trajectory(bore_mm: float, throw_m: float, drop_m: float) -> HandResult:
    return HandResult(
        "flow_m3h", formulas.trajectory_flow_m3h(bore_mm, throw_m, drop_m), 0.10, throw_m >= drop_m >= 0.1
    )


def tape(depth_m: float) -> HandResult:
    return HandResult("dynamic_level_m", depth_m, math.hypot(0.002, 0.03 / max(depth_m, 0.03)))


def air_line(line_length_m: float, pressure_kpa: float) -> HandResult:
    depth_m = _advance(0, formulas.air_line_depth_m(line_length_m, pressure_kpa))
    return HandResult(
        "dynamic_level_m", depth_m, math.hypot(0.3, 0.025 * pressure_head_m(pressure_kpa)) / depth_m, pressure_kpa > 5
    )


def gauge(pressure_kpa: float) -> HandResult:
    """At the outlet, after the valve."""
    return HandResult("outlet_pressure_kpa", pressure_kpa, _PRESSURE_GAUGE)


def valve_gauge(pressure_kpa: float) -> HandResult:
    return HandResult("pressure_before_valve_kpa", pressure_kpa, _PRESSURE_GAUGE)


def meter_pulses(
    count: float, constant_per_kwh: float, time_s: float, ct_ratio: float, pt_ratio: float = 1
) -> HandResult:
    power = formulas.counted_power_kw(count, constant_per_kwh, time_s, ct_ratio * pt_ratio)
    return HandResult("input_power_kw", power, math.hypot(0.02, _STOPWATCH_S / time_s), time_s >= 20)


def meter_disc(count: float, wh_per_turn: float, time_s: float, ct_ratio: float, pt_ratio: float = 1) -> HandResult:
    return meter_pulses(count, 1000 / wh_per_turn, time_s, ct_ratio, pt_ratio)


def meter_dial(
    start_kwh: float, end_kwh: float, time_s: float, ct_ratio: float, pt_ratio: float = 1, resolution_kwh: float = 0.01
) -> HandResult:
    used = _advance(start_kwh, end_kwh)
    return HandResult(
        "input_power_kw",
        3600 * used * ct_ratio * pt_ratio / time_s,
        math.hypot(0.02, resolution_kwh / used),
        used >= 20 * resolution_kwh,
    )


def clamp(voltage_v: float, current_a: float, power_factor: float) -> HandResult:
    return HandResult(
        "input_power_kw",
        three_phase_power_kw(voltage_v, current_a, power_factor),
        0.05,
        voltage_v >= 300 and 0.3 <= power_factor <= 1,
    )


def fuel_weight(start_kg: float, end_kg: float, time_s: float, resolution_kg: float = 0.005) -> HandResult:
    burnt = _advance(end_kg, start_kg)
    return HandResult(
        "fuel_kg_h",
        3600 * burnt / time_s,
        math.hypot(0.01, resolution_kg / burnt, _STOPWATCH_S / time_s),
        time_s >= 120,
    )


def fuel_volume(volume_l: float, time_s: float) -> HandResult:
    # With 2 % for the density.
    return HandResult("fuel_l_h", 3600 * volume_l / time_s, math.hypot(0.02, 0.02, _STOPWATCH_S / time_s), time_s >= 60)


def _weir_error(own: float, head_m: float) -> float:
    return math.hypot(own, 1.5 * _GAUGE_M / head_m)


def _advance(start: float, end: float) -> float:
    if end <= start:
        raise InputError("field.no_advance")
    return end - start


METHODS: dict[str, Callable[..., HandResult]] = {
    method.__name__: method
    for method in (
        *(tank, water_meter, v_notch, rectangular_weir, full_width_weir, trapezoidal_weir, orifice, trajectory),
        *(tape, air_line, gauge, valve_gauge),
        *(meter_pulses, meter_disc, meter_dial, clamp, fuel_weight, fuel_volume),
    )
}


def inputs_of(method: str) -> dict[str, float | None]:
    """With their defaults, or None for those that must be given."""
    parameters = inspect.signature(METHODS[method]).parameters
    return {name: None if each.default is each.empty else each.default for name, each in parameters.items()}


def measure(method: str, inputs: Mapping[str, object]) -> HandResult:
    if method not in METHODS:
        raise InputError("field.unknown_method", name=method, known=", ".join(METHODS))
    wanted = inputs_of(method)
    for name in (*inputs, *wanted):
        value = inputs.get(name, wanted.get(name))
        if name not in wanted or value is None:
            raise InputError("field.method_inputs", name=name, method=method, known=", ".join(wanted))
        if not isinstance(value, int | float) or not (1e-9 <= value < 1e12 or (value == 0 and name in _FROM_ZERO)):
            raise InputError("field.input_not_positive", name=name)
    return METHODS[method](**inputs)
