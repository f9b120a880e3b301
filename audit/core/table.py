"""The waist of the program: one row per pump test, in fixed columns and units, and what is wrong with its rows."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from audit.core.wording import Message

TEXT_COLUMNS = ("well_id", "county", "township", "village", "station_id", "pump_model", "well_use", "tester")
DATE_COLUMNS = ("test_date",)
CHOICE_COLUMNS = {
    "energy_source": ("electric", "diesel", "petrol", "gas"),
    "pump_type": ("submersible", "line_shaft", "centrifugal", "axial", "mixed_flow"),
    "transmission": ("direct", "v_belt", "flat_belt", "gear"),
    "pipe_material": ("steel", "plastic", "aluminium", "concrete"),
    "irrigation_method": ("flood", "piped", "sprinkler", "drip"),
}
NUMBER_COLUMNS = (
    *("longitude", "latitude", "station_head_m"),
    *("flow_m3h", "volume_m3", "duration_h"),
    *("net_lift_m", "dynamic_level_m", "outlet_height_m", "outlet_pressure_kpa", "static_level_m"),
    *("drawdown_m", "total_head_m", "pressure_before_valve_kpa"),
    *("input_power_kw", "energy_kwh", "voltage_v", "current_a", "power_factor"),
    *("fuel_kg_h", "fuel_l_h", "fuel_kg", "fuel_l"),
    *("annual_volume_m3", "annual_hours", "annual_energy_kwh", "annual_fuel_kg"),
    *("irrigated_area_mu", "irrigation_quota_m3_mu"),
    *("rated_flow_m3h", "rated_head_m", "pump_speed_rpm", "pump_stages"),
    *("motor_rated_kw", "motor_rated_efficiency_pct", "cable_length_m", "cable_section_mm2"),
    *("pipe_diameter_mm", "pipe_length_m", "well_depth_m", "well_diameter_mm", "well_yield_m3h", "built_year"),
    *("stated_efficiency_pct", "stated_unit_energy", "efficiency_uncertainty_pct", "running_time_pct"),
    *("test_order", "grid_distance_m", "current_unbalance_pct", "voltage_unbalance_pct"),
)
COLUMNS = (*TEXT_COLUMNS, *DATE_COLUMNS, *CHOICE_COLUMNS, *NUMBER_COLUMNS)
# What a test measures. A verdict rests on these, so nothing about them is guessed.
ELECTRIC_COLUMNS = ("input_power_kw", "energy_kwh", "voltage_v", "current_a", "power_factor")
FUEL_COLUMNS = ("fuel_kg_h", "fuel_l_h", "fuel_kg", "fuel_l")
MEASURED_COLUMNS = (
    *("flow_m3h", "volume_m3", "duration_h", *ELECTRIC_COLUMNS, *FUEL_COLUMNS),
    *("net_lift_m", "dynamic_level_m", "outlet_height_m", "outlet_pressure_kpa", "total_head_m", "drawdown_m"),
    "station_head_m",
)
USE_COLUMNS = ("annual_volume_m3", "annual_hours", "annual_energy_kwh", "annual_fuel_kg")
# What can be read later, on a second visit or from the books, and added to a test.
FURTHER_READINGS = (
    *("outlet_pressure_kpa", "pressure_before_valve_kpa", "pipe_diameter_mm", "pipe_length_m"),
    *("annual_energy_kwh", "annual_fuel_kg", "annual_hours", "grid_distance_m"),
)
PLACE_COLUMNS = ("county", "township", "village")
WELL_KEY = (*PLACE_COLUMNS, "station_id", "well_id")  # every village has its own well number 1
# No verdict rests on these. They join a well to its bills, and tell deep wells from shallow ones.
LABEL_COLUMNS = ("meter_id", "account_id", "aquifer")

# invalid: the row cannot be true, and counts nowhere. doubtful: it counts, but should be tested again.
Severity = Literal["invalid", "doubtful", "note"]


def numbers(tests: pd.DataFrame, column: str) -> np.ndarray:
    """A numeric column, not to be written to. A table holds only the columns that its files had; the rest are NaN."""
    if column in tests:
        return tests[column].to_numpy(dtype=float, na_value=np.nan)
    return np.broadcast_to(np.nan, len(tests))


def texts(tests: pd.DataFrame, column: str) -> pd.Series:
    """A text or choice column, with "" for blanks."""
    if column in tests:
        return tests[column].astype("str").fillna("")
    return pd.Series("", index=tests.index, dtype="str")


@dataclass(frozen=True)
class Flag:
    """One kind of problem, and the rows that have it. Nothing is dropped."""

    key: str  # wording key; the part after the dot is the problem's code
    severity: Severity
    rows: np.ndarray  # positions in the table
    column: str = ""  # the column whose cell to look at
    values: dict[str, Any] = field(default_factory=dict)  # for the wording: an ndarray has one entry per row
    position: int = 0  # the sheet's column, where that is known better than from `column`

    def among(self, wanted: np.ndarray) -> "Flag":
        """For some of its rows; `wanted` has one entry for each."""
        values = {name: each[wanted] if isinstance(each, np.ndarray) else each for name, each in self.values.items()}
        return replace(self, rows=self.rows[wanted], values=values)


@dataclass(frozen=True)
class HeadingReading:
    """What became of one heading."""

    heading: str
    position: int  # the sheet's column, from 1; its row where wells run across
    column: str | None  # None where it was ignored
    unit: str = ""  # the unit that it was read in
    note: Message | None = None  # what was assumed, or why it was ignored
    samples: tuple[str, ...] = ()
    cell: str = ""  # the one cell that holds its value, on a form or in a note
    test_order: int | None = None  # where a row holds several tests, the one that it belongs to
    is_unknown: bool = False  # it holds figures, and is not understood


@dataclass(frozen=True)
class SheetReading:
    """How one sheet was read. A sheet that was passed over has only notes."""

    file: str
    sheet: str = ""
    headings: tuple[HeadingReading, ...] = ()
    notes: tuple[Message, ...] = ()
    layout: str = ""  # the same for every sheet with these headings
    across: bool = False  # one well to a column; `source_row` is then the column's number
    field_test: Any = None  # the analysis behind the row, where it comes from a logged test
    is_lost: bool = False  # it holds data, or may, and could not be read
    # Among the notes: how figures were worked out, and what the user must not miss.
    workings: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    sources: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by column, the steps that it came from

    @property
    def was_read(self) -> bool:
        return bool(self.field_test) or any(each.column for each in self.headings)


@dataclass(frozen=True)
class Bills:
    """A row for each amount on a sheet of bills: whose it is, its `month` from the year 0, and its `kwh`.

    A sheet that only says which meter is whose has no such two columns.
    """

    entries: pd.DataFrame


@dataclass(frozen=True)
class Billing:
    """The wells' whole years, kept so that they can be shared out again when a test's date is corrected."""

    owner_of_row: np.ndarray
    years: pd.DataFrame


@dataclass
class Survey:
    """Tests, with their problems and their origin.

    `tests` has a RangeIndex, any of `COLUMNS`, `source_row` (as a spreadsheet numbers it) and `sheet_index` (the
    position in `sheets`). Blanks are missing values.
    """

    tests: pd.DataFrame
    flags: list[Flag] = field(default_factory=list)
    sheets: list[SheetReading] = field(default_factory=list)
    bills: Bills | None = None  # of one sheet, until they are joined
    ledger: pd.DataFrame | None = None  # once they are: what became of each well's or meter's year
    billing: Billing | None = None
