"""Flags as a table that points at cells."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from audit.core.table import Flag, HeadingReading, SheetReading, numbers
from audit.core.wording import Message, pattern
from instruments.tables.grid import column_letters

SEVERITIES = ("invalid", "doubtful", "note")
PROBLEM_COLUMNS = ("well_id", "severity", "code", "file", "sheet", "source_row", "cell", "column", "heading", "message")


# Where a figure is worked out from other columns of the table, those columns.
_SOURCES = {
    "flow_m3h": ("volume_m3",),
    "net_lift_m": ("dynamic_level_m", "station_head_m", "total_head_m", "drawdown_m"),
    "dynamic_level_m": ("both_levels_m", "net_lift_m", "total_head_m", "drawdown_m", "static_level_m"),
    "input_power_kw": ("energy_kwh", "current_a", "motor_rated_kw"),
    "fuel_kg_h": ("fuel_l_h", "fuel_kg", "fuel_l"),
    "annual_energy_kwh": ("annual_fuel_kg",),
    "device_efficiency_pct": ("flow_m3h", "volume_m3"),
}
NO_ROW = -1  # of a problem with a whole file or sheet


def problem_table(tests: pd.DataFrame, flags: Iterable[Flag], sheets: list[SheetReading], lang: str) -> pd.DataFrame:
    """The gravest first. Beside `PROBLEM_COLUMNS` it has `row`, the position in the table."""
    frames = [_table(tests, flag, sheets, lang) for flag in flags if len(flag.rows)]
    frames += [_lost(sheets, lang)] if any(sheet.is_lost for sheet in sheets) else []
    if not frames:
        return pd.DataFrame({name: pd.Series(dtype="str") for name in PROBLEM_COLUMNS} | {"row": np.array([], int)})
    table = pd.concat(frames, ignore_index=True)
    table["source_row"] = table["source_row"].astype("Int64") if table["source_row"].hasnans else table["source_row"]
    order = np.lexsort((table["row"], pd.Index(SEVERITIES).get_indexer(table["severity"])))
    return table.iloc[order].reset_index(drop=True)[[*PROBLEM_COLUMNS, "row"]]


def messages(flag: Flag, lang: str) -> list[str]:
    def worded(value: object) -> object:
        return value.text(lang) if isinstance(value, Message) else value

    own = {name: each for name, each in flag.values.items() if isinstance(each, np.ndarray)}
    columns = [list(map(worded, each)) if each.dtype == object else each.tolist() for each in own.values()]
    shared = {name: worded(each) for name, each in flag.values.items() if name not in own}
    if flag.column:
        shared["column"] = pattern(f"columns.{flag.column}", lang)
    text = pattern(flag.key, lang)
    if not own:
        return [text.format(**shared)] * len(flag.rows)
    return [text.format(**shared, **dict(zip(own, each, strict=True))) for each in zip(*columns, strict=True)]


def _lost(sheets: list[SheetReading], lang: str) -> pd.DataFrame:
    rows = [(sheet.file, sheet.sheet, sheet.notes[-1].text(lang)) for sheet in sheets if sheet.is_lost]
    table = pd.DataFrame(rows, columns=["file", "sheet", "message"], dtype="str")
    table["source_row"] = np.nan
    return table.assign(well_id="", cell="", column="", heading="", severity="invalid", code="not_read", row=NO_ROW)


def _table(tests: pd.DataFrame, flag: Flag, sheets: list[SheetReading], lang: str) -> pd.DataFrame:
    source_rows, sheet_of = tests["source_row"].to_numpy()[flag.rows], tests["sheet_index"].to_numpy()[flag.rows]
    cell, heading = np.full(len(flag.rows), "", object), np.full(len(flag.rows), "", object)
    for index in np.unique(sheet_of):
        sheet, is_open = sheets[index], sheet_of == index
        for found, applies in _headings_to_blame(tests, flag, sheet):
            rows = np.flatnonzero(is_open & applies)
            cell[rows] = [cell_name(found, number, sheet.across) for number in source_rows[rows].tolist()]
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


def _headings_to_blame(
    tests: pd.DataFrame, flag: Flag, sheet: SheetReading
) -> Iterator[tuple[HeadingReading, np.ndarray | bool]]:
    """The likeliest first, each with the flag's rows that it can be meant for."""
    if flag.position:
        yield from ((each, True) for each in sheet.headings if each.position == flag.position)
        return
    names = [
        step for name in (flag.column, *_SOURCES.get(flag.column, ())) for step in (name, *sheet.sources.get(name, ()))
    ]
    found = [each for name in names for each in sheet.headings if each.column == name and each.position]
    order = numbers(tests, "test_order")[flag.rows]
    is_its_test = [each.test_order is None or order == each.test_order for each in found]
    if not flag.key.startswith("problems.no_"):
        # A sheet may have a column for a figure that this row gives by another route.
        for each, applies in zip(found, is_its_test, strict=True):
            yield each, applies & (tests[each.column].notna().to_numpy()[flag.rows] if each.column in tests else True)
    yield from zip(found, is_its_test, strict=True)


def cell_name(heading: HeadingReading, source_row: int, across: bool) -> str:
    if heading.cell:
        return heading.cell
    return (
        f"{column_letters(source_row)}{heading.position}"
        if across
        else f"{column_letters(heading.position)}{source_row}"
    )
