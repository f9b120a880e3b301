"""The routes from what sheets give to the columns of the table, in the order in which they are tried.

To add one, add a line here and its sentence to templates/wording/routes.toml. The parameters of its formula name its
inputs, which are columns or steps in their own units; one with a default may be missing. The formula gives NaN for
the rows that it does not apply to. A new step also needs a rule in templates/vocabulary.toml and a label.
"""

import datetime
import math

import numpy as np

from audit.core.arrays import either, known
from audit.physics import field_methods
from audit.physics.energy import Numeric, pressure_head_m
from audit.survey.meaning.steps import CODED_STEPS
from audit.survey.routes.route import Route

_SHAPE = CODED_STEPS["weir_shape"]
_SINGLE_PHASE = CODED_STEPS["supply_phases"]["single_phase"]
_SECONDS_IN_AN_HOUR, _HOURS_IN_A_DAY = 3600, 24
_RIGHT_ANGLE_DEG = 90
NAN = math.nan


def _only(where: Numeric, values: Numeric) -> Numeric:
    return np.where(where, values, NAN)


def _advance(start: Numeric, end: Numeric) -> Numeric:
    return _only(end >= start, np.round(end - start, 9))


def _between(start_time: Numeric, end_time: Numeric) -> Numeric:
    """With no dates, an end before the start is on the next day."""
    have_dates = np.minimum(start_time, end_time) > 2 * _HOURS_IN_A_DAY
    return np.where(have_dates, end_time - start_time, (end_time - start_time) % _HOURS_IN_A_DAY)


def _v_notch(weir_head_m: Numeric, weir_shape: Numeric, weir_angle_deg: Numeric = _RIGHT_ANGLE_DEG) -> Numeric:
    return _only(weir_shape == _SHAPE["v_notch"], field_methods.v_notch_flow_m3h(weir_head_m, weir_angle_deg))


def _contracted(weir_head_m: Numeric, weir_width_m: Numeric, weir_crest_m: Numeric = math.inf) -> Numeric:
    return field_methods.contracted_weir_flow_m3h(weir_head_m, weir_width_m, weir_crest_m)


def _circle_m2(diameter_mm: Numeric) -> Numeric:
    return math.pi * (diameter_mm / 2000) ** 2


def _between_gauges(
    inlet_pressure_kpa: Numeric,
    outlet_pressure_kpa: Numeric,
    gauge_gap_m: Numeric = NAN,
    outlet_height_m: Numeric = NAN,
    dynamic_level_m: Numeric = NAN,
    suction_lift_m: Numeric = NAN,
) -> Numeric:
    has_no_level = np.isnan(either(dynamic_level_m, suction_lift_m))
    gap_m = either(gauge_gap_m, outlet_height_m, 0)  # with no level, the outlet's height is above the other gauge
    return _only(has_no_level, pressure_head_m(outlet_pressure_kpa - inlet_pressure_kpa) + gap_m)


TIME = [
    Route("clock_times", "duration_h", _between),
    Route(
        "hour_meter", "duration_h", lambda hour_meter_end, hour_meter_start: _advance(hour_meter_start, hour_meter_end)
    ),
]
FLOW = [
    Route(
        "water_meter",
        "volume_m3",
        beside_stated="route wins",
        formula=lambda water_meter_end, water_meter_start, water_meter_ratio=1: (
            _advance(water_meter_start, water_meter_end) * water_meter_ratio
        ),
    ),
    Route("", "tank_area_m2", lambda tank_length_m, tank_width_m: tank_length_m * tank_width_m),
    Route("", "tank_area_m2", lambda tank_diameter_mm: _circle_m2(tank_diameter_mm)),
    Route("tank_rise", "tank_volume_m3", lambda tank_rise_m, tank_area_m2: tank_area_m2 * tank_rise_m),
    Route(
        "tank",
        "flow_m3h",
        lambda tank_volume_m3, flow_time_h=NAN, duration_h=NAN: tank_volume_m3 / either(flow_time_h, duration_h),
    ),
    Route("timed_volume", "flow_m3h", lambda flow_time_h, volume_m3: volume_m3 / flow_time_h, uses_up=("volume_m3",)),
    Route("v_notch", "flow_m3h", _v_notch),
    Route(
        "trapezoidal_weir",
        "flow_m3h",
        lambda weir_head_m, weir_width_m, weir_shape: _only(
            weir_shape == _SHAPE["trapezoid"], field_methods.trapezoidal_weir_flow_m3h(weir_head_m, weir_width_m)
        ),
    ),
    Route(
        "full_width_weir",
        "flow_m3h",
        lambda weir_head_m, weir_width_m, weir_crest_m, weir_shape: _only(
            weir_shape == _SHAPE["full_width"],
            field_methods.full_width_weir_flow_m3h(weir_head_m, weir_width_m, weir_crest_m),
        ),
    ),
    Route(
        "contracted_weir",
        "flow_m3h",
        lambda weir_head_m, weir_width_m, weir_shape, weir_crest_m=math.inf: _only(
            weir_shape == _SHAPE["contracted"], _contracted(weir_head_m, weir_width_m, weir_crest_m)
        ),
    ),
    Route("some_rectangular_weir", "flow_m3h", _contracted, "unchecked", is_rough=True),
    Route(
        "some_v_notch",
        "flow_m3h",
        lambda weir_head_m: field_methods.v_notch_flow_m3h(weir_head_m),
        "unchecked",
        is_rough=True,
    ),
    Route(
        "bore", "pipe_diameter_mm", lambda pipe_outer_mm, pipe_wall_mm: pipe_outer_mm - 2 * pipe_wall_mm, "unchecked"
    ),
    Route(
        "jet",
        "flow_m3h",
        lambda jet_throw_m, jet_drop_m, pipe_diameter_mm: field_methods.trajectory_flow_m3h(
            pipe_diameter_mm, jet_throw_m, jet_drop_m
        ),
    ),
    Route(
        "velocity",
        "flow_m3h",
        lambda velocity_m_s, pipe_diameter_mm: _SECONDS_IN_AN_HOUR * velocity_m_s * _circle_m2(pipe_diameter_mm),
    ),
]
LIFT = [
    Route("", "wellhead_elevation_m", lambda ground_elevation_m: ground_elevation_m, "unchecked"),
    Route(
        "elevation_less_drawdown",
        "dynamic_elevation_m",
        lambda static_elevation_m, drawdown_m: static_elevation_m - drawdown_m,
    ),
    Route(
        "static_elevation",
        "static_level_m",
        lambda static_elevation_m, wellhead_elevation_m: wellhead_elevation_m - static_elevation_m,
        "unchecked",
    ),
    Route(
        "pools",
        "station_head_m",
        lambda outlet_pool_level_m, inlet_pool_level_m: outlet_pool_level_m - inlet_pool_level_m,
    ),
    Route(
        "pool_and_outlet",
        "station_head_m",
        lambda inlet_pool_level_m, outlet_elevation_m: outlet_elevation_m - inlet_pool_level_m,
        "unchecked",
    ),
    Route(
        "",
        "outlet_elevation_m",
        lambda outlet_pool_level_m, inlet_pool_level_m=NAN: _only(np.isnan(inlet_pool_level_m), outlet_pool_level_m),
        "unchecked",
    ),
    Route(
        "two_elevations",
        "geometric_lift_m",
        lambda dynamic_elevation_m, outlet_elevation_m, wellhead_elevation_m=NAN: _only(
            np.isnan(wellhead_elevation_m), outlet_elevation_m - dynamic_elevation_m
        ),
    ),
    Route(
        "pumping_elevation",
        "dynamic_level_m",
        lambda dynamic_elevation_m, wellhead_elevation_m: wellhead_elevation_m - dynamic_elevation_m,
    ),
    Route(
        "outlet_elevation",
        "outlet_height_m",
        lambda outlet_elevation_m, wellhead_elevation_m: outlet_elevation_m - wellhead_elevation_m,
        "unchecked",
    ),
    Route("", "inlet_pressure_kpa", lambda inlet_vacuum_kpa: -inlet_vacuum_kpa, "unchecked"),
    Route("two_gauges", "total_head_m", _between_gauges, uses_up=("outlet_pressure_kpa",)),
    Route("suction", "dynamic_level_m", lambda suction_lift_m: suction_lift_m, "unchecked"),
    Route(
        "delivery",
        "outlet_height_m",
        uses_up=("delivery_head_m",),
        formula=lambda delivery_head_m, suction_lift_m, outlet_height_m=NAN: _only(
            known(suction_lift_m) & np.isnan(outlet_height_m), delivery_head_m
        ),
    ),
    Route(
        "delivery_as_pressure", "outlet_pressure_kpa", lambda delivery_head_m: delivery_head_m / pressure_head_m(1.0)
    ),
    Route(
        "pumping_lift",
        "net_lift_m",
        lambda pumping_lift_m, outlet_height_m=0, outlet_pressure_kpa=0: (
            pumping_lift_m + outlet_height_m + pressure_head_m(outlet_pressure_kpa)
        ),
    ),
    Route(
        "geometric_lift",
        "net_lift_m",
        lambda geometric_lift_m, outlet_pressure_kpa=0: geometric_lift_m + pressure_head_m(outlet_pressure_kpa),
    ),
]
POWER = [
    Route(
        "",
        "energy_meter_advance_kwh",
        lambda energy_meter_end, energy_meter_start: _advance(energy_meter_start, energy_meter_end),
    ),
    Route(
        "energy_meter",
        "energy_kwh",
        lambda energy_meter_advance_kwh, ct_ratio=1, pt_ratio=1: energy_meter_advance_kwh * ct_ratio * pt_ratio,
        "route wins",
    ),
    Route("", "meter_constant", lambda meter_wh_per_turn: 1000 / meter_wh_per_turn),
    Route(
        "meter_turns",
        "input_power_kw",
        beside_stated="route wins",
        formula=lambda meter_turns, meter_constant, meter_turns_time=NAN, duration_h=NAN, ct_ratio=1, pt_ratio=1: (
            field_methods.counted_power_kw(
                meter_turns,
                meter_constant,
                _SECONDS_IN_AN_HOUR * either(meter_turns_time, duration_h),
                ct_ratio * pt_ratio,
            )
        ),
    ),
    Route(
        "timed_energy",
        "input_power_kw",
        lambda meter_turns_time, energy_kwh, meter_turns=NAN: _only(
            np.isnan(meter_turns), energy_kwh / meter_turns_time
        ),
        uses_up=("energy_kwh",),
    ),
    Route("wattmeters", "input_power_kw", lambda wattmeter_power_kw: wattmeter_power_kw),
    Route(
        "secondary_power",
        "input_power_kw",
        lambda secondary_power_kw, ct_ratio, pt_ratio=1: secondary_power_kw * ct_ratio * pt_ratio,
    ),
    Route("secondary_current", "current_a", lambda secondary_current_a, ct_ratio: secondary_current_a * ct_ratio),
    Route(
        "single_phase",
        "input_power_kw",
        uses_up=("voltage_v", "phase_voltage_v"),
        formula=lambda supply_phases, current_a, power_factor, voltage_v=NAN, phase_voltage_v=NAN: _only(
            supply_phases == _SINGLE_PHASE, either(voltage_v, phase_voltage_v) * current_a * power_factor / 1000
        ),
    ),
    Route("phase_voltage", "voltage_v", lambda phase_voltage_v: math.sqrt(3) * phase_voltage_v, "route wins"),
    Route(
        "apparent_power", "input_power_kw", lambda apparent_power_kva, power_factor: apparent_power_kva * power_factor
    ),
    Route(
        "power_triangle",
        "input_power_kw",
        lambda apparent_power_kva, reactive_power_kvar: np.sqrt(apparent_power_kva**2 - reactive_power_kvar**2),
        "unchecked",
    ),
    Route(
        "shaft_power",
        "input_power_kw",
        beside_stated="unchecked",
        formula=lambda shaft_power_kw, motor_rated_efficiency_pct, current_a=NAN, power_factor=NAN, energy_kwh=NAN: (
            _only(
                np.isnan(either(current_a * power_factor, energy_kwh)),
                shaft_power_kw / (motor_rated_efficiency_pct / 100),
            )
        ),
    ),
]
FUEL = [
    Route("fuel_weighed", "fuel_kg", lambda fuel_end_kg, fuel_start_kg: _advance(fuel_end_kg, fuel_start_kg)),
    Route("fuel_dipped", "fuel_l", lambda fuel_end_l, fuel_start_l: _advance(fuel_end_l, fuel_start_l)),
    Route("own_density", "fuel_kg", lambda fuel_density_kg_l, fuel_l: fuel_l * fuel_density_kg_l, uses_up=("fuel_l",)),
    Route(
        "own_density",
        "fuel_kg_h",
        lambda fuel_density_kg_l, fuel_l_h: fuel_l_h * fuel_density_kg_l,
        uses_up=("fuel_l_h",),
    ),
    Route("timed_fuel", "fuel_kg_h", lambda fuel_time_h, fuel_kg: fuel_kg / fuel_time_h, uses_up=("fuel_kg",)),
    Route("timed_fuel", "fuel_l_h", lambda fuel_time_h, fuel_l: fuel_l / fuel_time_h, uses_up=("fuel_l",)),
]
# The totals of a day, a month or a season serve where nothing was measured.
PERIOD = [
    Route(
        "period_totals",
        "volume_m3",
        lambda period_volume_m3, has_input: _only(has_input == 0, period_volume_m3),
        "unchecked",
    ),
    Route(
        "period_totals",
        "energy_kwh",
        lambda period_energy_kwh, has_input: _only(has_input == 0, period_energy_kwh),
        "unchecked",
    ),
    Route(
        "period_totals", "fuel_kg", lambda period_fuel_kg, has_input: _only(has_input == 0, period_fuel_kg), "unchecked"
    ),
    Route(
        "period_totals", "fuel_l", lambda period_fuel_l, has_input: _only(has_input == 0, period_fuel_l), "unchecked"
    ),
    Route(
        "period_totals", "duration_h", lambda period_hours, has_input: _only(has_input == 0, period_hours), "unchecked"
    ),
    Route(
        "period_totals",
        "flow_m3h",
        lambda period_volume_m3, period_hours, has_input, volume_m3=NAN: _only(
            (has_input == 1) & np.isnan(volume_m3), period_volume_m3 / period_hours
        ),
        "unchecked",
    ),
]
OTHER = [
    Route("", "annual_fuel_kg", lambda annual_fuel_l, diesel_kg_l: annual_fuel_l * diesel_kg_l, "route wins"),
    Route("", "built_year", lambda well_age_years: datetime.date.today().year - well_age_years, "unchecked"),
]
ROUTES = [*TIME, *FLOW, *LIFT, *POWER, *FUEL, *PERIOD, *OTHER]
