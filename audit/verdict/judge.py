"""The verdict on each test, step by step as in docs/methods.md."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from audit.core.arrays import either, first_that_holds, known
from audit.core.equipment import Equipment, read_equipment
from audit.core.measured import OTHER_FUELS, Measured, measure
from audit.core.notes import Notes
from audit.core.table import texts
from audit.physics import energy
from audit.settings import Settings
from audit.verdict import coordinates, doubts, savings, totals, validity
from audit.verdict.results import with_columns


@dataclass
class Verdicts:
    """`results` and the arrays have a row for each test, in the order of the input."""

    results: pd.DataFrame
    stations: pd.DataFrame
    measured: Measured
    equipment: Equipment
    is_valid: np.ndarray
    is_untested: np.ndarray


def judge(tests: pd.DataFrame, settings: Settings, notes: Notes) -> Verdicts:
    measured = measure(tests, settings.factors.diesel_density_kg_l, notes)
    equipment = read_equipment(tests)
    is_test = validity.check_measurements(tests, measured, notes)
    unit_energy = _believable_unit_energy(tests, measured, equipment, is_test, notes)
    is_valid = known(unit_energy)
    is_invalid = notes.rows_with("invalid", len(tests)) | (is_test & ~is_valid)
    is_untested = ~is_test & ~is_invalid

    limit = savings.by_source(savings.limits(settings), measured.is_diesel)
    verdict = first_that_holds(
        {"invalid": is_invalid, "untested": is_untested, "pass": savings.passes(unit_energy, limit)}, otherwise="fail"
    )
    counted = doubts.latest_tests(tests, measured, is_valid, notes)
    hours, use_from = savings.yearly_hours(tests, measured, is_valid, counted, settings, notes)
    yearly = savings.yearly_columns(measured, unit_energy, hours, settings)
    results = with_columns(
        tests,
        {
            "verdict": verdict,
            "rank": _rank(yearly["annual_saving_money"], unit_energy / limit, counted),
            "limit": np.where(is_valid, limit, np.nan),
            **_measured_columns(tests, measured, unit_energy),
            **yearly,
            "use_assumed": notes.assumed["default_hours"],
            "use_from": use_from,
            "counted": counted,
        },
    )

    doubts.find_doubts(results, measured, equipment, notes)
    coordinates.check_coordinates(tests, notes)
    stations = totals.stations(results, measured.has_rates, settings, notes)
    notes.flag("problems.estimate", "note", measured.is_estimate & is_valid, "annual_energy_kwh")
    marks = {
        "doubtful": notes.rows_with("doubtful", len(tests)) & is_valid,
        # The advice allows for a pressure that is missing, and cannot allow for the other doubts.
        "retest_first": notes.rows_with("doubtful", len(tests), other_than="problems.no_pressure") & is_valid,
        "estimated": measured.is_estimate & is_valid,
    }
    results = with_columns(results, marks | _without_unknown_rates(results, measured))
    return Verdicts(results, stations, measured, equipment, is_valid, is_untested)


def _believable_unit_energy(
    tests: pd.DataFrame, measured: Measured, equipment: Equipment, is_test: np.ndarray, notes: Notes
) -> np.ndarray:
    """e = 1000 P / (Q H), and NaN where a row is no test or cannot be true. [kWh or kg per kt·m]"""
    unit_energy = energy.unit_energy(measured.energy_per_h, measured.flow_m3h, measured.lift_m)
    unit_energy[notes.rows_with("invalid", len(tests)) | ~is_test] = np.nan
    validity.check_efficiency(
        tests, measured, equipment, energy.device_efficiency(unit_energy, measured.is_diesel), notes
    )
    unit_energy[notes.rows_with("invalid", len(tests)) | ~np.isfinite(unit_energy)] = np.nan
    return unit_energy


def _measured_columns(tests: pd.DataFrame, measured: Measured, unit_energy: np.ndarray) -> dict[str, Any]:
    is_diesel, source = measured.is_diesel, texts(tests, "energy_source")
    other_fuels = {name: (source == name).to_numpy() for name in OTHER_FUELS}
    return {
        "energy_source": first_that_holds({"diesel": is_diesel, "electric": known(measured.power_kw), **other_fuels}),
        "flow_m3h": measured.flow_m3h,
        "net_lift_m": measured.lift_m,
        "input_power_kw": measured.power_kw,
        "fuel_kg_h": measured.fuel_kg_h,
        "unit_energy": unit_energy,
        "device_efficiency_pct": 100 * energy.device_efficiency(unit_energy, is_diesel),
        "fuel_heat_efficiency_pct": np.where(is_diesel, 100 * energy.fuel_heat_efficiency(unit_energy), np.nan),
    }


def _without_unknown_rates(results: pd.DataFrame, measured: Measured) -> dict[str, np.ndarray]:
    """Totals with no hours give unit energy and yearly figures, but no flow or power."""
    names = () if measured.has_rates.all() else ("flow_m3h", "input_power_kw", "fuel_kg_h", "hours_used")
    return {name: np.where(measured.has_rates, results[name], np.nan) for name in names}


def _rank(saving_money: np.ndarray, times_the_limit: np.ndarray, counted: np.ndarray) -> pd.arrays.IntegerArray:
    """From 1, by the money that would be saved; among equals, the worst set first."""
    best_first = np.lexsort((-times_the_limit, -either(saving_money, 0), ~counted))
    rank = np.empty(len(counted), np.int32)
    rank[best_first] = np.arange(1, len(counted) + 1)
    return pd.arrays.IntegerArray(rank, ~counted)
