"""The table to verdicts, savings, ranks and a programme."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from audit.assess import doubts, savings, screening, totals, validity
from audit.assess.codes import either, first_that_holds, join_codes, known
from audit.assess.equipment import read_equipment
from audit.assess.problems import problem_table
from audit.assess.retrofit import Diagnosis, Programme
from audit.assess.routes import Notes, measure
from audit.physics import energy
from audit.progress import Progress, silent
from audit.settings import Settings
from audit.table import COLUMNS, Flag, SheetReading, Survey
from audit.wording import InputError, Message

# The columns that a result puts in place of what was typed; the typed ones stay in `Audit.tests`.
LEADING_COLUMNS = (
    *("well_id", "source_row", "energy_source", "flow_m3h", "net_lift_m", "input_power_kw", "fuel_kg_h"),
    *("device_efficiency_pct", "unit_energy", "verdict", "annual_saving", "annual_saving_money", "rank"),
)


@dataclass
class Audit:
    """`results` has a row for each test, in the order of the input. `order` lists them best candidate first."""

    tests: pd.DataFrame
    results: pd.DataFrame
    stations: pd.DataFrame
    flags: list[Flag]
    sheets: list[SheetReading]
    settings: Settings
    diagnosis: Diagnosis
    options: pd.DataFrame | None = None
    programme: Programme | None = None

    @cached_property
    def order(self) -> np.ndarray:
        results = self.results
        is_untested = (results["verdict"] == "untested").to_numpy()
        place = either(results["rank"].to_numpy(float, na_value=np.nan), len(results) + 1 + is_untested)
        within = results["screening_rank"].to_numpy() if "screening_rank" in results else np.zeros(len(results))
        return np.lexsort((within, place))

    @cached_property
    def totals(self) -> pd.DataFrame:
        return totals.totals_by_level(self.results)

    def problems(self, lang: str) -> pd.DataFrame:
        return problem_table(self.tests, self.flags, self.sheets, lang)

    def with_budget(self, budget: float | None) -> "Audit":
        if budget is not None and not 0 <= budget < np.inf:
            raise InputError("retrofit.bad_budget")
        options, programme = (None, None) if budget is None else self.diagnosis.fund(budget)
        results = _with(self.results, self.diagnosis.advice(options))
        return replace(self, results=results, options=options, programme=programme)


def assess(survey: Survey, settings: Settings, budget: float | None = None, progress: Progress = silent) -> Audit:
    progress(Message("survey.stage_assess"), 0, 0)
    tests, count, notes = survey.tests, len(survey.tests), Notes(list(survey.flags))
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        measured, equipment = measure(tests, settings, notes), read_equipment(tests)
        is_test = validity.check_measurements(tests, measured, notes)
        unit_energy = energy.unit_energy(measured.energy_per_h, measured.flow_m3h, measured.lift_m)
        unit_energy[notes.rows_with("invalid", count) | ~is_test] = np.nan
        validity.check_efficiency(tests, measured, savings.device_efficiency(unit_energy, measured.is_diesel), notes)
        is_invalid = notes.rows_with("invalid", count) | (is_test & ~np.isfinite(unit_energy))
        is_valid, is_diesel = is_test & ~is_invalid, measured.is_diesel
        unit_energy[~is_valid] = np.nan
        limit = savings.by_source(savings.limits(settings), is_diesel)
        counted = doubts.latest_tests(tests, measured, is_valid, notes)
        hours = savings.yearly_hours(tests, measured, is_valid, settings, notes)
        yearly = savings.yearly_columns(measured, unit_energy, hours, settings)
        ranked = np.lexsort((-unit_energy / limit, -yearly["annual_saving_money"], ~counted))
        rank = np.empty(count, np.int32)
        rank[ranked] = np.arange(1, count + 1)
        verdicts = {"invalid": is_invalid, "untested": ~is_test, "pass": savings.passes(unit_energy, limit)}
        columns = {
            "energy_source": first_that_holds({"diesel": is_diesel, "electric": known(measured.power_kw)}),
            "flow_m3h": measured.flow_m3h,
            "net_lift_m": measured.lift_m,
            "input_power_kw": measured.power_kw,
            "fuel_kg_h": measured.fuel_kg_h,
            "device_efficiency_pct": 100 * savings.device_efficiency(unit_energy, is_diesel),
            "unit_energy": unit_energy,
            "verdict": first_that_holds(verdicts, "fail"),
            "rank": pd.arrays.IntegerArray(rank, ~counted),
            "limit": np.where(is_valid, limit, np.nan),
            "fuel_heat_efficiency_pct": np.where(is_diesel, 100 * energy.fuel_heat_efficiency(unit_energy), np.nan),
            **yearly,
            "use_assumed": notes.assumed["default_hours"],
            "counted": counted,
        }
        results = _with(tests, columns)
        doubts.find_doubts(results, measured, equipment, notes)
        stations = totals.stations(results, settings, notes)
        results = _with(results, {"doubtful": notes.rows_with("doubtful", count) & is_valid})
        diagnosis = Diagnosis(results, measured, equipment, settings)
        columns = diagnosis.run(is_valid, notes, progress)
        columns["assumptions"] = join_codes({name: mask & is_valid for name, mask in notes.assumed.items()}, count)
        if (is_untested := ~is_test & ~is_invalid).any():
            columns |= screening.screen(tests, equipment, is_untested, settings)
        audit = Audit(tests, _with(results, columns), stations, notes.flags, survey.sheets, settings, diagnosis)
        return audit.with_budget(budget)


def _with(table: pd.DataFrame, columns: dict) -> pd.DataFrame:
    """The table with these columns, in the order of results.csv, and with nothing copied."""
    merged = {name: table[name] for name in table} | columns
    inputs = [name for name in COLUMNS if name in merged]
    names = dict.fromkeys([*LEADING_COLUMNS, *(name for name in merged if name not in inputs), *inputs])
    return pd.DataFrame({name: merged[name] for name in names}, copy=False)
