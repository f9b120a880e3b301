"""Files to one survey."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from audit.core.progress import Progress, silent
from audit.core.table import Survey, texts
from audit.core.wording import InputError, Message
from audit.settings import Settings
from audit.survey.containers.opening import read_grids
from audit.survey.meaning.headings import Headings, parse_mappings
from audit.survey.register import join_register
from audit.survey.sheet import read_sheet
from instruments.tables.grid import Grid, typed_cells

Mappings = Sequence[str] | Mapping[str, str]


def read_spreadsheets(
    files: Sequence[Path], mappings: Mappings, settings: Settings, progress: Progress = silent, is_preview: bool = False
) -> list[Survey]:
    """A survey for each table in the files."""

    def grids() -> Iterator[Grid]:
        for done, path in enumerate(files):
            progress(Message("reading.stage"), done, len(files))
            found = read_grids(path, settings.reading.encoding)
            if not found:
                raise InputError("reading.empty_file", file=str(path))
            while found:
                yield found.pop(0)

    return _read(grids(), mappings, settings, is_preview)


def read_frame(frame: pd.DataFrame, mappings: Mappings, settings: Settings) -> list[Survey]:
    """As if it were a sheet with its column names in the first row."""
    columns = [
        typed_cells([str(name), *values.astype(object).where(values.notna(), "").tolist()])
        for name, values in frame.items()
    ]
    grid = Grid("DataFrame", "", columns, np.arange(1, len(frame) + 2), np.arange(1, len(columns) + 1))
    return _read([grid], mappings, settings)


def _read(grids: Iterable[Grid], mappings: Mappings, settings: Settings, is_preview: bool = False) -> list[Survey]:
    asked = parse_mappings(mappings)
    headings = Headings(
        parse_mappings(settings.reading.map) | asked, settings.reading.headings, settings.reading.layouts, is_preview
    )
    parts = [part for grid in grids for part in read_sheet(grid, headings, settings)]
    if parts and (unused := [heading for heading in asked if heading not in headings.used]):
        raise InputError("reading.unused_mapping", heading=unused[0])
    return parts


def combine(parts: Iterable[Survey]) -> Survey:
    """One survey from several of one sheet each, with every well named and registers joined to tests."""
    parts = list(parts)
    sheets = [part.sheets[0] for part in parts]
    if not any(len(part.tests) for part in parts):
        first = next((sheet for sheet in sheets if sheet.was_read), sheets[0])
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
    return join_register(Survey(pd.concat(frames, ignore_index=True), flags, sheets))
