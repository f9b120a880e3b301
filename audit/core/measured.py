"""Flow, lift and energy input, by whichever route a row offers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from audit.core.arrays import Arrays, either, known, positive
from audit.core.notes import Notes
from audit.core.table import numbers, texts
from audit.core.wording import Message
from audit.physics import energy

OTHER_FUELS = ("petrol", "gas")  # no limit is set for these
ROUTES_AGREE = 0.05
# A clamp meter and a power factor read by eye are rougher than a power meter.
CLAMP_AGREES = 0.10
_LEAST_GAUGED_KPA, _LEAST_SPRINKLER_KPA = 3, 20


@dataclass
class Measured(Arrays):
    flow_m3h: np.ndarray
    lift_m: np.ndarray
    dynamic_level_m: np.ndarray
    power_kw: np.ndarray
    fuel_kg_h: np.ndarray
    is_diesel: np.ndarray
    is_estimate: np.ndarray  # from totals of water and energy, and not from a test
    has_rates: np.ndarray  # False where the totals' hours are unknown: flow and input are then only in proportion

    @property
    def energy_per_h(self) -> np.ndarray:
        return np.where(self.is_diesel, self.fuel_kg_h, self.power_kw)


def measure(tests: pd.DataFrame, diesel_kg_l: float, notes: Notes) -> Measured:
    def given(column: str) -> np.ndarray:
        return numbers(tests, column)

    def first(column: str, *routes: tuple[str, np.ndarray]) -> np.ndarray:
        """The figure given outright or else by the first route, with a flag where another route disagrees."""
        chosen = np.array(given(column))
        for route, other in routes:
            allowed = (CLAMP_AGREES if route == "clamp" else ROUTES_AGREE) * np.abs(chosen)
            differs = np.abs(chosen - other) > allowed
            by = Message(f"problems.route_{route}")
            notes.flag("problems.routes_disagree", "doubtful", differs, column, used=chosen, other=other, route=by)
            chosen = either(chosen, other)
        return chosen

    duration_h = positive(given("duration_h"))
    flow = first("flow_m3h", ("volume", given("volume_m3") / duration_h))

    level = first("dynamic_level_m", ("drawdown", given("static_level_m") + given("drawdown_m")))
    outlet = either(given("outlet_height_m"), 0), either(given("outlet_pressure_kpa"), 0)
    from_levels = energy.net_lift_m(level, *outlet)
    # With no word on the outlet, the levels only set a floor under a net lift that is given outright.
    is_open = np.isnan(given("outlet_height_m")) & np.isnan(given("outlet_pressure_kpa"))
    lift = first("net_lift_m", ("levels", np.where(is_open & (given("net_lift_m") > level), np.nan, from_levels)))
    notes.assumed["outlet_at_ground"] = (
        np.isnan(given("net_lift_m")) & known(level) & np.isnan(given("outlet_height_m"))
    )
    is_open_outlet = np.isnan(given("net_lift_m")) & known(level) & np.isnan(given("outlet_pressure_kpa"))
    notes.assumed["open_outlet"] = is_open_outlet
    notes.assumed["lift_includes_pressure"] = known(lift) & np.isnan(level) & (given("outlet_pressure_kpa") > 0)
    needs_pressure = texts(tests, "irrigation_method").isin(["sprinkler", "drip"]).to_numpy()
    notes.flag("problems.no_pressure", "doubtful", is_open_outlet & needs_pressure & known(flow), "outlet_pressure_kpa")
    pressure_kpa = given("outlet_pressure_kpa")
    is_too_low = needs_pressure & (pressure_kpa < _LEAST_SPRINKLER_KPA)
    # No field gauge reads so finely; a logged sensor does, and its test has an uncertainty of its own.
    is_too_low |= (
        (pressure_kpa > 0) & (pressure_kpa < _LEAST_GAUGED_KPA) & np.isnan(given("efficiency_uncertainty_pct"))
    )
    notes.flag(
        "problems.pressure_too_low", "doubtful", is_too_low & known(flow), "outlet_pressure_kpa", value=pressure_kpa
    )
    notes.assumed["lift_is_station_head"] = np.isnan(lift) & known(given("station_head_m"))
    lift = either(lift, given("station_head_m"))
    notes.assumed["lift_is_total_head"] = np.isnan(lift) & known(given("total_head_m"))
    lift = either(lift, given("total_head_m"))

    clamp = energy.three_phase_power_kw(given("voltage_v"), given("current_a"), given("power_factor"))
    metered = given("energy_kwh") / duration_h
    by_clamp = np.isnan(given("input_power_kw")) & np.isnan(metered) & known(clamp)
    power = first("input_power_kw", ("meter", metered), ("clamp", clamp))
    notes.assumed["three_phase"] = by_clamp
    is_low = by_clamp & (given("voltage_v") < 300)
    notes.flag("problems.low_voltage", "doubtful", is_low, "voltage_v", value=given("voltage_v"))

    weighed = given("fuel_kg") / duration_h
    poured = either(given("fuel_l_h"), given("fuel_l") / duration_h) * diesel_kg_l
    fuel = first("fuel_kg_h", ("fuel_mass", weighed), ("fuel_volume", poured))
    notes.assumed["diesel_density"] = np.isnan(given("fuel_kg_h")) & np.isnan(weighed) & known(poured)

    is_estimate, hours, totals = _from_totals(tests, known(lift) & np.isnan(power) & np.isnan(fuel), flow, diesel_kg_l)
    if is_estimate.any():
        flow, power, fuel = (
            np.where(is_estimate, total / either(hours, 1), own)
            for total, own in zip(totals, (flow, power, fuel), strict=True)
        )
    notes.assumed["estimate_from_totals"] = is_estimate

    source = texts(tests, "energy_source")
    notes.flag("problems.other_fuel", "invalid", source.isin(OTHER_FUELS).to_numpy() & known(flow), "energy_source")
    is_said = (source != "").to_numpy()
    notes.flag("problems.two_sources", "invalid", ~is_said & (power > 0) & (fuel > 0), "fuel_kg_h")
    burns = (fuel > 0) | (known(fuel) & np.isnan(power))
    is_diesel = np.where(is_said, (source == "diesel").to_numpy(), burns)
    power[is_diesel], fuel[~is_diesel] = np.nan, np.nan
    return Measured(flow, either(lift), level, power, fuel, is_diesel, is_estimate, ~is_estimate | known(hours))


def _from_totals(
    tests: pd.DataFrame, lacks_input: np.ndarray, flow_m3h: np.ndarray, diesel_kg_l: float
) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    """Water and energy of one period give unit energy, however long it was.

    Returns the rows that have them, the hours pumped if these are known, and the m³, kWh and kg.
    """
    if not lacks_input.any():
        return lacks_input, flow_m3h, []
    untimed = [
        numbers(tests, "volume_m3"),
        numbers(tests, "energy_kwh"),
        either(numbers(tests, "fuel_kg"), numbers(tests, "fuel_l") * diesel_kg_l),
    ]
    yearly = [numbers(tests, name) for name in ("annual_volume_m3", "annual_energy_kwh", "annual_fuel_kg")]
    is_untimed = known(untimed[0]) & known(either(*untimed[1:])) & np.isnan(numbers(tests, "duration_h"))
    volume_m3, energy_kwh, fuel_kg = (
        positive(np.where(is_untimed, *pair)) for pair in zip(untimed, yearly, strict=True)
    )
    hours = either(
        volume_m3 / positive(flow_m3h), np.where(is_untimed, np.nan, positive(numbers(tests, "annual_hours")))
    )
    is_estimate = lacks_input & known(volume_m3) & known(either(energy_kwh, fuel_kg))
    return is_estimate, hours, [volume_m3, energy_kwh, fuel_kg]
