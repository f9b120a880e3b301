"""Yearly use, and what reaching the target would save of it."""

import numpy as np
import pandas as pd

from audit.core.arrays import either, first_that_holds, known, positive
from audit.core.measured import Measured
from audit.core.notes import Notes
from audit.core.table import numbers
from audit.core.wording import Message
from audit.physics import energy
from audit.settings import Settings
from audit.verdict.retested import other_tests_volume_m3
from audit.verdict.validity import HOURS_IN_A_YEAR

LEAST_BILLED_HOURS = 2  # under this, a bill was written in ten thousands
YEARLY_FIGURES_AGREE = 0.25


def limits(settings: Settings) -> tuple[float, float]:
    """Of unit energy: electric, diesel."""
    return settings.limits.electric_kwh_per_kt_m, settings.limits.diesel_kg_per_kt_m


def targets(settings: Settings) -> tuple[float, float]:
    if settings.target_efficiency_pct is None:
        return limits(settings)
    efficiency = settings.target_efficiency_pct / 100
    return energy.KWH_PER_KT_M / efficiency, energy.DIESEL_KG_PER_KT_M / efficiency


def prices(settings: Settings) -> tuple[float, float]:
    return settings.prices.electricity_per_kwh, settings.prices.diesel_per_kg


def coal_factors(settings: Settings) -> tuple[float, float]:
    return settings.factors.coal_kg_per_kwh, settings.factors.coal_kg_per_kg_diesel


def by_source(pair: tuple[float, float], is_diesel: np.ndarray) -> np.ndarray:
    return np.where(is_diesel, pair[1], pair[0])


def relative_error(results: pd.DataFrame, settings: Settings) -> np.ndarray:
    """Of each test's unit energy, at 95 %: its own, or else the settings'."""
    own = numbers(results, "efficiency_uncertainty_pct") / numbers(results, "device_efficiency_pct")
    return either(own, settings.defaults.test_uncertainty_pct / 100)


def passes(unit_energy: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """Exactly at the limit passes, whatever the last binary digit of the division was."""
    return unit_energy <= limit * (1 + 1e-12)


def yearly_hours(
    tests: pd.DataFrame, measured: Measured, is_valid: np.ndarray, counted: np.ndarray, settings: Settings, notes: Notes
) -> tuple[np.ndarray, pd.Categorical]:
    """With where each row's come from."""
    bought = np.where(measured.is_diesel, numbers(tests, "annual_fuel_kg"), numbers(tests, "annual_energy_kwh"))
    own_notes = Notes()
    hours, origins = _own_hours(tests, measured, is_valid, bought, own_notes)
    is_by_energy = origins["bills"] | (
        (origins["fuel"] | origins["electricity"]) & ~(origins["water"] | origins["hours"])
    )
    is_tested = is_valid & ~measured.is_estimate
    is_doubted = own_notes.rows_with("doubtful", len(tests))
    own_m3 = np.where(is_doubted, np.nan, hours * measured.flow_m3h)
    volume_m3 = other_tests_volume_m3(tests, counted, is_tested, own_m3, np.where(is_by_energy, bought, np.nan))
    is_carried = (volume_m3 / measured.flow_m3h <= HOURS_IN_A_YEAR) & measured.has_rates
    hours = np.where(is_carried, volume_m3 / measured.flow_m3h, hours)
    notes.flags += [own for flag in own_notes.flags if len((own := flag.among(~is_carried[flag.rows])).rows)]
    notes.assumed["use_from_area"] = origins["area"] & ~is_carried
    notes.assumed["use_from_other_test"] = is_carried
    notes.assumed["default_hours"] = is_assumed = is_valid & np.isnan(hours) & measured.has_rates
    origin = first_that_holds({"other_test": is_carried, **origins, "assumed": is_assumed})
    return np.where(is_assumed, settings.defaults.annual_hours, hours), origin


def _own_hours(
    tests: pd.DataFrame, measured: Measured, is_valid: np.ndarray, bought: np.ndarray, notes: Notes
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """By each row's own figures; and the sources that each has, the first of which counts.

    A whole billed year was metered, so it goes before whatever is typed.
    """
    flow, rate = (np.where(is_valid, each, np.nan) for each in (measured.flow_m3h, measured.energy_per_h))
    routes = {
        "annual_volume_m3": numbers(tests, "annual_volume_m3") / flow,
        "annual_hours": np.where(is_valid & measured.has_rates, numbers(tests, "annual_hours"), np.nan),
        "annual_energy_kwh": bought / rate,
    }
    # Not where this pump cannot have used it.
    billed_h = np.where(bought == numbers(tests, "billed_kwh"), bought / rate, np.nan)
    hours = np.where((billed_h >= LEAST_BILLED_HOURS) & (billed_h <= HOURS_IN_A_YEAR), billed_h, np.nan)
    is_billed = known(hours)
    # A year that is not wholly this set's serves only where nothing is typed.
    is_typed = known(routes["annual_volume_m3"]) | known(routes["annual_hours"])
    is_set_aside = is_billed & is_typed & (numbers(tests, "bill_is_of_another_test") == 1)
    hours[is_set_aside], routes["annual_energy_kwh"][is_set_aside], is_billed[is_set_aside] = np.nan, np.nan, False
    for column, other in routes.items():
        differs = np.abs(other - hours) > YEARLY_FIGURES_AGREE * hours
        name = Message(f"columns.{column}")
        notes.flag("problems.yearly_figures_disagree", "note", differs, column, used=hours, other=other, name=name)
        is_too_long = np.isnan(hours) & (other > HOURS_IN_A_YEAR)
        notes.flag("problems.implies_too_many_hours", "doubtful", is_too_long, column, hours=other)
        if column == "annual_energy_kwh":
            is_too_short = np.isnan(hours) & (other > 0) & (other < LEAST_BILLED_HOURS)
            notes.flag("problems.implies_too_few_hours", "doubtful", is_too_short, column, hours=other)
        hours = either(hours, other)
    from_area = positive(numbers(tests, "irrigated_area_mu") * numbers(tests, "irrigation_quota_m3_mu")) / flow
    is_too_long = np.isnan(hours) & (from_area > HOURS_IN_A_YEAR)
    notes.flag("problems.implies_too_many_hours", "doubtful", is_too_long, "irrigated_area_mu", hours=from_area)
    origins = {
        "bills": is_billed,
        "water": known(routes["annual_volume_m3"]),
        "hours": known(routes["annual_hours"]),
        "fuel": known(routes["annual_energy_kwh"]) & measured.is_diesel,
        "electricity": known(routes["annual_energy_kwh"]),
        "area": np.isnan(hours) & known(from_area),
    }
    return either(hours, from_area), origins


def yearly_columns(
    measured: Measured, unit_energy: np.ndarray, hours: np.ndarray, settings: Settings
) -> dict[str, np.ndarray]:
    is_diesel, factors = measured.is_diesel, settings.factors
    price = by_source(prices(settings), is_diesel)
    used, volume = hours * measured.energy_per_h, hours * measured.flow_m3h
    target = by_source(targets(settings), is_diesel)
    saving = np.where(passes(unit_energy, target), 0, used * (1 - target / unit_energy))
    per_m3 = unit_energy * measured.lift_m / 1000
    return {
        "water_m3_per_kwh": np.where(is_diesel, np.nan, 1 / per_m3),
        "cost_per_m3": per_m3 * price,
        "hours_used": hours,
        "volume_used_m3": volume,
        "annual_energy": used,
        "annual_cost": used * price,
        "annual_saving": saving,
        "annual_saving_money": saving * price,
        "annual_saving_coal_kg": saving * by_source(coal_factors(settings), is_diesel),
        "annual_saving_co2_kg": saving * by_source((factors.co2_kg_per_kwh, factors.co2_kg_per_kg_diesel), is_diesel),
    }
