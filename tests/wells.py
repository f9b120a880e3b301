"""Made-up sets, as changes to the plain well of the fixture `audited`."""

SOUND = {
    "input_power_kw": 9.8,
    "pump_type": "submersible",
    "motor_rated_kw": 9.2,
    "pipe_diameter_mm": 100,
    "pipe_length_m": 50,
    "annual_hours": 2000,
}
WORN = SOUND | {"input_power_kw": 16, "motor_rated_kw": 15}
