"""The columns and steps that each part of a test can come from."""

WATER_COUNTS = ("volume_m3", "water_meter_start", "water_meter_end", "water_meter_reading", "water_meter_pair_m3")
TANKS = ("tank_volume_m3", "tank_rise_m")
FLOWS = ("flow_m3h", *WATER_COUNTS, *TANKS, "weir_head_m", "jet_throw_m", "velocity_m_s")
ENERGY_READINGS = ("energy_meter_start", "energy_meter_end", "energy_meter_reading", "energy_meter_pair_kwh")
ENERGY_COUNTS = ("energy_kwh", *ENERGY_READINGS, "meter_turns")
FUEL_COUNTS = ("fuel_kg", "fuel_l", "fuel_start_kg", "fuel_end_kg", "fuel_start_l", "fuel_end_l")
FUELS = ("fuel_kg_h", "fuel_l_h", *FUEL_COUNTS)
CURRENTS = ("current_a", "secondary_current_a")
POWERS = ("input_power_kw", "wattmeter_power_kw", "secondary_power_kw", "shaft_power_kw", "apparent_power_kva")
INPUTS = (*POWERS, *ENERGY_COUNTS, *CURRENTS, *FUELS)
COUNTS = (*WATER_COUNTS, *TANKS, *ENERGY_COUNTS, *FUEL_COUNTS)  # these need a time
PUMPING_LEVELS = ("dynamic_level_m", "dynamic_elevation_m", "both_levels_m", "suction_lift_m")
LIFTS = ("net_lift_m", "geometric_lift_m", "pumping_lift_m", "total_head_m", "station_head_m", "outlet_pool_level_m")
DATUMS = ("wellhead_elevation_m", "ground_elevation_m")
DURATIONS = ("duration_h", "flow_time_h", "meter_turns_time", "fuel_time_h")
TIMES = (*DURATIONS, "start_time", "end_time", "hour_meter_end", "hour_meter_reading", "elapsed_h", "clock_time")
