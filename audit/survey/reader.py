"""Files to one survey."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from audit.core.progress import Progress, silent
from audit.core.table import SheetReading, Survey, texts
from audit.core.wording import InputError, Message
from audit.settings import Settings
from audit.survey.bills.join import join_bills
from audit.survey.bills.recognise import read_bills
from audit.survey.containers.opening import open_file
from audit.survey.meaning.headings import Headings, parse_mappings
from audit.survey.register import join_register
from audit.survey.sheet import holds_data, read_sheet
from instruments.tables.grid import Grid, typed_cells

Mappings = Sequence[str] | Mapping[str, str]


_MOST_ROWS_OF_NOTES = 60


def read_spreadsheets(
    files: Sequence[Path], mappings: Mappings, settings: Settings, progress: Progress = silent
) -> list[Survey]:
    """A survey for each table in the files. One that cannot be read gives a survey with no rows, which says why."""
    headings, parts = _headings(mappings, settings), []
    for done, path in enumerate(files):
        progress(Message("reading.stage"), done, len(files))
        parts += _read_path(path, str(path), headings, settings)
    _require_mappings_used(mappings, headings, parts)
    return parts


def read_kept_file(path: Path, settings: Settings) -> list[Survey]:
    """Under its bare name, so that what is said of it holds wherever its folder moves."""
    return _read_path(path, path.name, _headings((), settings), settings)


def _read_path(path: Path, file: str, headings: Headings, settings: Settings) -> list[Survey]:
    parts: list[Survey] = []
    for name, grids in open_file(path, settings.reading.encoding, file):
        parts += [lost(name, grids)] if isinstance(grids, InputError) else _read_file(grids, headings, settings)
    return parts


def read_frame(frame: pd.DataFrame, mappings: Mappings, settings: Settings) -> list[Survey]:
    """As if it were a sheet with its column names in the first row."""
    columns = [
        typed_cells([str(name), *values.astype(object).where(values.notna(), "").tolist()])
        for name, values in frame.items()
    ]
    grid = Grid("DataFrame", "", columns, np.arange(1, len(frame) + 2), np.arange(1, len(columns) + 1))
    headings = _headings(mappings, settings)
    parts = _read_file([grid], headings, settings)
    _require_mappings_used(mappings, headings, parts)
    return parts


def lost(file: str, cause: InputError) -> Survey:
    return Survey(pd.DataFrame(), [], [SheetReading(file, notes=(cause.message,), is_lost=True)])


def _headings(mappings: Mappings, settings: Settings) -> Headings:
    reading = settings.reading
    return Headings(parse_mappings(reading.map) | parse_mappings(mappings), reading.headings, reading.layouts)


def _require_mappings_used(mappings: Mappings, headings: Headings, parts: list[Survey]) -> None:
    unused = [heading for heading in parse_mappings(mappings) if heading not in headings.used]
    if unused and any(part.sheets[0].headings for part in parts):
        raise InputError("reading.unused_mapping", heading=unused[0])


def _read_file(grids: list[Grid], headings: Headings, settings: Settings) -> list[Survey]:
    """A sheet of notes, such as 填表说明, speaks for the other sheets too."""
    of_notes = [
        grid
        for grid in grids
        if len(grids) > 1
        and len(grid.row_numbers) <= _MOST_ROWS_OF_NOTES
        and len(grid.columns) <= 2
        and not holds_data(grid)
    ]
    remarks = [text for grid in of_notes for column in grid.columns for text in column.text.to_pylist() if text]
    parts: list[Survey] = []
    while grids:  # each is let go once it is read, as it may be large
        file, sheet = grids[0].file, grids[0].sheet
        try:
            parts += _read_grid(grids.pop(0), headings, settings, remarks)
        except InputError:
            raise
        except (ValueError, LookupError, ArithmeticError) as fault:  # ours, but it must not cost the other sheets
            why = Message("reading.sheet_failed", cause=f"{type(fault).__name__}: {fault}"[:120])
            parts.append(Survey(pd.DataFrame(), [], [SheetReading(file, sheet, notes=(why,), is_lost=True)]))
    return parts


def _read_grid(grid: Grid, headings: Headings, settings: Settings, remarks: Sequence[str]) -> list[Survey]:
    bills, has_wells = read_bills(grid, headings, settings)
    parts = list(read_sheet(grid, headings, settings, remarks)) if has_wells else []
    if not bills:
        return parts
    if len(parts) != 1 or not len(parts[0].tests):
        return [*(part for part in parts if len(part.tests)), *bills]
    # Wells with their months beside them.
    own, billed = parts[0].sheets[0], bills[0].sheets[0]
    months = {each.position: each for each in billed.headings if each.column == "period_energy_kwh"}
    read = tuple(each if each.column else months.get(each.position, each) for each in own.headings)
    sheet = replace(own, headings=read, notes=own.notes + billed.notes, warnings=own.warnings + billed.warnings)
    return [replace(parts[0], sheets=[sheet], bills=bills[0].bills)]


def combine(parts: Iterable[Survey]) -> Survey:
    """One survey from several of one sheet each, with every well named and registers and bills joined to tests."""
    parts = list(parts)
    sheets = [part.sheets[0] for part in parts]
    bills = {index: part.bills for index, part in enumerate(parts) if part.bills}
    if not any(len(part.tests) for part in parts):
        if bills and not any(sheet.is_lost for sheet in sheets):
            raise InputError("bills.only_bills", file=sheets[min(bills)].file)
        sheets = [sheet for index, sheet in enumerate(sheets) if index not in bills]
        first = next((sheet for sheet in sheets if sheet.was_read or sheet.is_lost), sheets[0])
        if first.is_lost and not first.headings and not first.sheet and first.notes[-1].key != "reading.no_table":
            raise InputError(first.notes[-1].key, **first.notes[-1].values)
        cause = Message("reading.no_rows") if first.was_read else first.notes[-1]
        raise InputError("reading.no_wells", file=first.file, cause=cause)
    nameless = [part for part in parts if len(part.tests) and (texts(part.tests, "well_id") == "").any()]
    for part in nameless:
        sheet, names = part.sheets[0], texts(part.tests, "well_id")
        origin = "-".join(filter(None, (Path(sheet.file).stem, sheet.sheet, ""))) + "-" if len(nameless) > 1 else ""
        made = f"{origin}row-" + part.tests["source_row"].astype("str")
        part.tests["well_id"] = names.where(names != "", made)
    flags, frames, start = [], [], 0
    for index, part in enumerate(parts):
        flags += [replace(flag, rows=flag.rows + start) for flag in part.flags]
        start += len(part.tests)
        if len(part.tests):
            frames.append(part.tests.assign(sheet_index=index))
    return join_bills(join_register(Survey(pd.concat(frames, ignore_index=True), flags, sheets)), bills)
