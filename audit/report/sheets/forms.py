"""Workbooks for people to fill in: the blank survey, the wells to test first, and what to measure. All read back."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation

from audit.core.table import CHOICE_COLUMNS, FURTHER_READINGS, PLACE_COLUMNS, TEXT_COLUMNS
from audit.core.wording import say
from audit.programme.outcome import Audit
from audit.report.sheets.xlsx import Sheet, write_workbook
from audit.report.words import basis, formats
from instruments.tables.grid import column_letters

_RANGES = {
    **{"flow_m3h": (0.1, 500_000), "static_level_m": (0, 1000), "dynamic_level_m": (0, 1000)},
    **{"outlet_height_m": (-20, 500), "outlet_pressure_kpa": (0, 4000), "input_power_kw": (0.1, 50_000)},
    **{"power_factor": (0.1, 1), "fuel_kg_h": (0.05, 1000), "annual_hours": (0, 8784)},
    **{"annual_energy_kwh": (0, 10**9), "motor_rated_kw": (0.1, 50_000), "rated_flow_m3h": (0.1, 500_000)},
    **{"rated_head_m": (0.5, 1500), "pipe_diameter_mm": (15, 5000), "pipe_length_m": (0, 50_000)},
    **{"station_head_m": (0.1, 1000), "longitude": (-180, 180), "latitude": (-90, 90)},
}
_TO_MEASURE = (
    *("test_date", "flow_m3h", "dynamic_level_m", "outlet_height_m", "outlet_pressure_kpa", "input_power_kw"),
    *("fuel_kg_h", "annual_hours", "pipe_diameter_mm", "pipe_length_m"),
)
_TEMPLATE = (
    *("well_id", *PLACE_COLUMNS, "test_date", "energy_source", "flow_m3h", "static_level_m", "dynamic_level_m"),
    *("outlet_height_m", "outlet_pressure_kpa", "input_power_kw", "power_factor", "fuel_kg_h", "annual_hours"),
    *("annual_energy_kwh", "pump_model", "pump_type", "rated_flow_m3h", "rated_head_m", "motor_rated_kw"),
    *("transmission", "pipe_material", "pipe_diameter_mm", "pipe_length_m", "irrigation_method", "station_id"),
    *("station_head_m", "longitude", "latitude", "tester"),
)
# A static level of years ago is left out: beside today's pumping level it would pass for drawdown.
_FROM_THE_REGISTER = (
    *("pump_model", "pump_type", "rated_flow_m3h", "rated_head_m", "motor_rated_kw", "well_depth_m", "well_use"),
    *("built_year", "irrigated_area_mu", "irrigation_quota_m3_mu", "annual_volume_m3", "annual_energy_kwh"),
    *("station_id", "longitude", "latitude"),
)
_LAST_ROW = 20_000


def write_template(path: Path | BinaryIO, lang: str) -> None:
    book = Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = say("survey.sheet_survey", lang), "B2"
    sheet.row_dimensions[1].height = 46
    for number, column in enumerate(_TEMPLATE, 1):
        cell, letters = sheet.cell(1, number, formats.heading(column, lang)), column_letters(number)
        cell.font, cell.alignment = Font(bold=True), Alignment(wrap_text=True, vertical="center")
        cell.fill = PatternFill("solid", fgColor="DCE6F1")
        sheet.column_dimensions[letters].width = 15
        if column in (*TEXT_COLUMNS, "test_date"):
            sheet.column_dimensions[letters].number_format = "yyyy-mm-dd" if column == "test_date" else "@"
        elif rule := _rule(column, lang):
            rule.add(f"{letters}2:{letters}{_LAST_ROW}")
            sheet.add_data_validation(rule)
    notes = book.create_sheet(say("survey.sheet_notes", lang))
    notes.column_dimensions["A"].width = 110
    for row, wording in enumerate(("survey.template_rows", "survey.template_levels"), 1):
        notes.cell(row, 1, say(wording, lang)).alignment = Alignment(wrap_text=True)
    book.save(path)


def _rule(column: str, lang: str) -> DataValidation:
    shared: dict[str, Any] = {"allow_blank": True, "showErrorMessage": True}
    if column in CHOICE_COLUMNS:
        names = ",".join(say(f"choices.{choice}", lang) for choice in CHOICE_COLUMNS[column])
        return DataValidation("list", f'"{names}"', **shared)
    low, high = _RANGES[column]
    error = say("survey.template_range", lang, low=low, high=high)
    return DataValidation("decimal", str(low), str(high), operator="between", error=error, **shared)


def screening_list(audit: Audit, lang: str, most: int | None = None) -> pd.DataFrame:
    """The untested wells in the order to test them, each with its reasons in words."""
    rows = audit.order[(audit.results["verdict"] == "untested").to_numpy()[audit.order]][:most]
    wells = audit.results.iloc[rows]
    return wells.assign(screening_why=pd.array(list(_reasons(wells, lang)), dtype="str"))


def _reasons(wells: pd.DataFrame, lang: str) -> Iterator[str]:
    names = (
        "screening_reasons",
        "screening_head_ratio",
        "screening_motor_ratio",
        "screening_age_years",
        "likely_energy_kwh",
    )
    for codes, head, motor, age, use in zip(*(wells[name].tolist() for name in names), strict=True):
        reasons = (
            say(f"screening.{code}", lang, head=head, motor=motor, age=age, use=use)
            for code in codes.split(";")
            if code
        )
        yield ("；" if lang == "zh" else "; ").join(reasons)


def write_screening(path: Path, audit: Audit, lang: str) -> None:
    wells = screening_list(audit, lang)

    def present(columns: Sequence[str]) -> list[str]:
        return [name for name in columns if name in wells and wells[name].notna().any()]

    table = wells[present(("screening_rank", "well_id", *PLACE_COLUMNS, "screening_why"))]
    table = table.assign(**dict.fromkeys(_TO_MEASURE, np.nan), static_level_m=np.nan)
    table["test_date"] = pd.Series(pd.NaT, table.index, "datetime64[s]")
    table = table.assign(
        **{
            name: wells[name]
            for name in present(("annual_hours", "pipe_diameter_mm", "pipe_length_m", *_FROM_THE_REGISTER))
        }
    )
    notes = [
        say("screening.caveat", lang),
        say("screening.hand_back", lang),
        say("survey.template_levels", lang),
        basis.screening_basis(audit.settings, lang),
    ]
    sheets = [
        Sheet(say("survey.sheet_screening", lang), table),
        Sheet(say("survey.sheet_notes", lang), pd.DataFrame({"message": notes})),
    ]
    write_workbook(path, sheets, lang)


def write_measure_first(path: Path, audit: Audit, lang: str) -> None:
    """Village by village, as a technician would go round; within a village, the most valuable first."""
    wells = audit.results[audit.results["measure_first"] != ""]
    places = [name for name in (*PLACE_COLUMNS, "station_id") if name in wells and wells[name].notna().any()]
    wells = wells.sort_values([*places, "measure_first_worth"], ascending=[True] * len(places) + [False], kind="stable")
    table = wells[[*places, "well_id", "measure_first", "measure_first_worth"]]
    has_diesel = (wells["energy_source"] == "diesel").any()
    is_useful = {"annual_fuel_kg": has_diesel, "grid_distance_m": has_diesel, "annual_hours": False}
    table = table.assign(**{name: np.nan for name in FURTHER_READINGS if is_useful.get(name, True)})
    notes = [say(f"advice.{each}", lang) for each in ("how_to_measure", "hand_back", "worth_means")]
    sheets = [
        Sheet(say("survey.sheet_measure_first", lang), table),
        Sheet(say("survey.sheet_notes", lang), pd.DataFrame({"message": notes})),
    ]
    write_workbook(path, sheets, lang, audit.settings.prices.currency)
