"""What technicians write down about the made-up wells. The three surveys share one set of readings."""

from collections.abc import Sequence
from random import Random

import pandas as pd

from .drives import Motor
from .wells import Well

KPA_PER_M = 9.81
# One standard deviation, as a share of the reading. All but the hours' come from 95 % bounds.
FLOW_SD, POWER_SD, LEVEL_SD, PRESSURE_SD, HOURS_SD = 0.05 / 1.96, 0.02 / 1.96, 0.01 / 1.96, 0.02 / 1.96, 0.20

BARE = ["well_id", "flow_m3h", "dynamic_level_m", "input_power_kw", "fuel_kg_h"]
NAMEPLATE = ["energy_source", "pump_model", "rated_flow_m3h", "rated_head_m", "motor_rated_kw"]
USUAL_GAPS = {"annual_hours": 0.4, "outlet_pressure_kpa": 0.6, "irrigation_method": 0.5}


def make_surveys(wells: Sequence[Well], seed: int) -> dict[str, pd.DataFrame]:
    """The full, usual and bare surveys, by those names."""
    full = pd.DataFrame([_record(well, Random(f"test {seed} {well.well_id}")) for well in wells])
    usual = full[[*BARE, "static_level_m", *NAMEPLATE, *USUAL_GAPS]].copy()
    for column, share in USUAL_GAPS.items():
        rng = Random(f"gaps {seed} {column}")
        usual[column] = usual[column].mask([rng.random() < share for _ in wells])
    return {"full": full, "usual": usual, "bare": full[BARE].copy()}


def _record(well: Well, rng: Random) -> dict[str, object]:
    def read(value: float, sd: float, digits: int = 2) -> float:
        return round(value * rng.lognormvariate(-(sd**2) / 2, sd), digits)

    plant = well.plant
    site, model, driver = plant.site, plant.pump.model, plant.driver
    flow_m3h, _, draw = plant.duty(site.test_moment)
    static_m = site.static_level_m(site.test_moment)
    gauge_kpa = read(KPA_PER_M * flow_m3h**2, PRESSURE_SD)  # per unit of resistance; one gauge reads both pressures
    return {
        "well_id": well.well_id,
        "energy_source": "diesel" if plant.diesel else "electric",
        "flow_m3h": read(flow_m3h, FLOW_SD),
        "static_level_m": read(static_m, LEVEL_SD),
        "dynamic_level_m": read(static_m + plant.drawdown * flow_m3h, LEVEL_SD),
        "input_power_kw": None if plant.diesel else read(draw, POWER_SD),
        "fuel_kg_h": read(draw, POWER_SD, 3) if plant.diesel else None,
        "outlet_height_m": site.outlet_height_m,
        "outlet_pressure_kpa": round(gauge_kpa * site.outlet_resistance),
        "pressure_before_valve_kpa": round(gauge_kpa * (site.outlet_resistance + plant.valve_resistance)),
        "pipe_diameter_mm": plant.pipe.bore_mm,
        "pipe_length_m": plant.pipe.length_m,
        "pipe_material": plant.pipe.material,
        "cable_length_m": driver.cable_m if isinstance(driver, Motor) else None,
        "cable_section_mm2": driver.cable_mm2 if isinstance(driver, Motor) else None,
        "pump_model": model.name,
        "pump_type": "submersible" if model.submersible else "centrifugal",
        "pump_stages": model.stages,
        "rated_flow_m3h": model.flow_m3h,
        "rated_head_m": round(model.head_m, 1),
        "motor_rated_kw": driver.rated_kw,
        "transmission": plant.transmission,
        "well_depth_m": site.depth_m,
        "well_diameter_mm": site.casing_mm,
        "well_yield_m3h": round(plant.yield_m3h, 1),
        "irrigation_method": site.method,
        "annual_hours": read(well.annual_hours, HOURS_SD, 0),
    }
