"""Flags as a table that points at cells."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from audit.core.table import Flag, SheetReading
from audit.core.wording import Message, pattern
from instruments.tables.grid import column_letters

SEVERITIES = ("invalid", "doubtful", "note")
PROBLEM_COLUMNS = ("well_id", "severity", "code", "file", "sheet", "source_row", "cell", "column", "heading", "message")
# Where a figure was worked out, the cells that it came from.
_SOURCES = {
    "flow_m3h": ("volume_m3", "water_meter_end"),
    "volume_m3": ("water_meter_end",),
    "energy_kwh": ("energy_meter_end",),
    "net_lift_m": ("dynamic_level_m", "station_head_m", "total_head_m", "drawdown_m"),
    "dynamic_level_m": ("net_lift_m", "total_head_m", "drawdown_m", "static_level_m"),
    "input_power_kw": ("energy_kwh", "energy_meter_end", "meter_turns", "current_a", "motor_rated_kw"),
    "fuel_kg_h": ("fuel_l_h", "fuel_kg", "fuel_l"),
    "voltage_v": ("phase_voltage_v",),
    "annual_energy_kwh": ("annual_fuel_kg",),
    "device_efficiency_pct": ("flow_m3h", "volume_m3", "water_meter_end"),
}


def problem_table(tests: pd.DataFrame, flags: Iterable[Flag], sheets: list[SheetReading], lang: str) -> pd.DataFrame:
    """The gravest first. Beside `PROBLEM_COLUMNS` it has `row`, the position in the table."""
    frames = [_table(tests, flag, sheets, lang) for flag in flags if len(flag.rows)]
    if not frames:
        return pd.DataFrame({name: pd.Series(dtype="str") for name in PROBLEM_COLUMNS} | {"row": np.array([], int)})
    table = pd.concat(frames, ignore_index=True)
    order = np.lexsort((table["row"], pd.Index(SEVERITIES).get_indexer(table["severity"])))
    return table.iloc[order].reset_index(drop=True)[[*PROBLEM_COLUMNS, "row"]]


def messages(flag: Flag, lang: str) -> list[str]:
    shared = {name: each.text(lang) if isinstance(each, Message) else each for name, each in flag.values.items()}
    own = {name: each.tolist() for name, each in flag.values.items() if isinstance(each, np.ndarray)}
    shared = {name: each for name, each in shared.items() if name not in own}
    if flag.column:
        shared["column"] = pattern(f"columns.{flag.column}", lang)
    text = pattern(flag.key, lang)
    if not own:
        return [text.format(**shared)] * len(flag.rows)
    return [text.format(**shared, **dict(zip(own, each, strict=True))) for each in zip(*own.values(), strict=True)]


def _table(tests: pd.DataFrame, flag: Flag, sheets: list[SheetReading], lang: str) -> pd.DataFrame:
    source_rows, sheet_of = tests["source_row"].to_numpy()[flag.rows], tests["sheet_index"].to_numpy()[flag.rows]
    candidates = (flag.column, *_SOURCES.get(flag.column, ()))
    # A sheet may have a column for a figure that this row gives by another route.
    is_filled = [
        tests[name].notna().to_numpy()[flag.rows] if name in tests else np.ones(len(flag.rows), bool)
        for name in candidates
    ]
    cell, heading = np.full(len(flag.rows), "", object), np.full(len(flag.rows), "", object)
    is_about_a_blank = flag.key.startswith("problems.no_") or "text" in flag.values
    for index in np.unique(sheet_of):
        sheet, is_open = sheets[index], sheet_of == index
        headings = {each.column: each for each in reversed(sheet.headings) if each.position}
        present = [
            (headings[name], filled) for name, filled in zip(candidates, is_filled, strict=True) if name in headings
        ]
        for found, filled in [*([] if is_about_a_blank else present), *((each, True) for each, _ in present[:1])]:
            rows = np.flatnonzero(is_open & filled)
            letters, numbers = column_letters(found.position), source_rows[rows].tolist()
            cell[rows] = [
                f"{column_letters(each)}{found.position}" if sheet.across else f"{letters}{each}" for each in numbers
            ]
            heading[rows], is_open[rows] = found.heading, False
    texts = {
        "file": np.array([sheet.file for sheet in sheets], object)[sheet_of],
        "sheet": np.array([sheet.sheet for sheet in sheets], object)[sheet_of],
        **{"cell": cell, "heading": heading, "message": messages(flag, lang)},
    }
    return pd.DataFrame(
        {"well_id": tests["well_id"].array[flag.rows], "source_row": source_rows, "row": flag.rows}
        | {"severity": flag.severity, "code": flag.key.partition(".")[2], "column": flag.column}
        | {name: pd.array(each, dtype="str") for name, each in texts.items()}
    )
