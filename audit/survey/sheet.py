"""One sheet to a survey."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from audit.core.failures import worded
from audit.core.table import CHOICE_COLUMNS, PLACE_COLUMNS, Flag, HeadingReading, Severity, SheetReading, Survey
from audit.core.wording import InputError, Message, topic
from audit.settings import Settings
from audit.survey.columns import Use, choose_uses, is_decisive
from audit.survey.layout.body import Body, find_body
from audit.survey.layout.header import Header, find_header, upright
from audit.survey.meaning import cells as read
from audit.survey.meaning.headings import STANDARD_UNIT, WORD_COLUMNS, Headings
from audit.survey.meaning.values import DITTO
from audit.survey.routes import meters
from instruments.notation.figures import decimal_mark
from instruments.notation.units import factor
from instruments.tables.columns import decimal_marks_shown, read_dates
from instruments.tables.grid import NO_STORED_VALUE, Cells, Grid

# One figure of these, merged over several wells, belongs to them together and to none alone.
_ADDITIVE = re.compile(r"^(annual_|flow_|volume_|energy_[km]|input_|fuel_|irrigated_|current_|water_meter)")
_TOWNSHIP = re.compile(r"(?!.{0,5}[各全分某])(?:(?![镇乡])[\u4e00-\u9fff]){1,6}(?:镇|乡(?!镇)|街道)")


def read_sheet(grid: Grid, headings: Headings, settings: Settings) -> Iterator[Survey]:
    """A survey for each table on the sheet. One with no table gives a survey with no rows, which says so."""
    header, unread = None, SheetReading(grid.file, grid.sheet)
    if grid.columns and len(grid.row_numbers):
        grid = upright(grid, headings)
        header = find_header(grid, headings)
    while header:
        uses = choose_uses(grid, header, headings)
        used = {use.index: use.column for use in uses if use.column}
        if all(column in WORD_COLUMNS for column in used.values()) and "pump_model" not in used.values():
            below = np.arange(header.rows.stop, len(grid.row_numbers))
            found = (replace(each, column=None) for each in _heading_readings(grid, uses, below))
            unread = replace(unread, headings=tuple(found), layout=header.layout)
            break
        body = find_body(grid, header, used, headings)
        yield _Table(grid, header, uses, body, settings).survey()
        if body.next_table is None:
            return
        grid = replace(grid.part(body.next_table), notes=[])
        header = find_header(grid, headings)
    first_rows = (" | ".join(filter(None, grid.row(row))) for row in range(min(5, len(grid.row_numbers))))
    note = Message("reading.no_table", text=max(first_rows, key=lambda row: row.count("|"), default="")[:200])
    notes = (*map(worded, grid.notes), *([note] if grid.columns else []))
    yield Survey(pd.DataFrame(), [], [replace(unread, notes=notes)])


class _Table:
    def __init__(self, grid: Grid, header: Header, uses: list[Use], body: Body, settings: Settings):
        self.grid, self.header, self.uses, self.body, self.settings = grid, header, uses, body, settings
        self.rows = body.wells
        self.flags: list[Flag] = []
        self.notes = [worded(note) for note in grid.notes]
        self.active = [use for use in uses if use.column]
        self._drop_unlabelled_total()

    def survey(self) -> Survey:
        cells = {use.index: self._cells(use) for use in self.active}
        marks = {use.index: decimal_marks_shown(cells[use.index]) for use in self.active if self._is_figure(use)}
        found: dict[str, list[Any]] = {}
        for use in self.active:
            found.setdefault(use.column or "", []).append(self._parse(use, cells.pop(use.index), marks))
        columns = {name: each[0] if len(each) == 1 else self._mean(name, each) for name, each in found.items()}
        flags, notes = meters.derive(columns, len(self.rows), self.settings.factors.diesel_density_kg_l)
        tests = pd.DataFrame(columns | {"source_row": self.grid.row_numbers[self.rows]}, copy=False)
        self._fill_places(tests)
        self._flag_broken_lines()
        self._note_rows("reading.total_rows", self.body.totals)
        self._note_rows("reading.remark_rows", self.body.remarks)
        grid = self.grid
        reading = SheetReading(
            grid.file,
            grid.sheet,
            tuple(_heading_readings(grid, self.uses, self.rows)),
            (*self.notes, *notes),
            self.header.layout,
            grid.across,
        )
        return Survey(tests, [flag for flag in (*self.flags, *flags) if len(flag.rows)], [reading])

    @staticmethod
    def _is_figure(use: Use) -> bool:
        return use.column not in WORD_COLUMNS

    def _drop_unlabelled_total(self) -> None:
        """A last row with no name, whose figures are the sums of those above."""
        names = [use for use in self.active if use.column == "well_id"]
        if len(self.rows) < 3 or not names or self.grid.columns[names[0].index].filled()[self.rows[-1]]:
            return
        for use in (use for use in self.active if _ADDITIVE.match(use.column or "")):
            figures = read.read_numbers(self.grid.columns[use.index].take(self.rows), use.column or "", "", ".").values
            if figures[-1] > 0 and np.isclose(np.nansum(figures[:-1]), figures[-1], rtol=1e-3):
                self.body.totals = np.append(self.body.totals, self.rows[-1])
                self.rows = self.rows[:-1]
                return

    def _cells(self, use: Use) -> Cells:
        """The wells' cells, with merged ones and 同上 filled from above."""
        column, name = self.grid.columns[use.index], use.column or ""
        source = np.arange(len(column.text))
        is_shared = np.zeros(len(source), bool)
        for rows, columns in self.grid.spans():
            if columns[0] == use.index and len(rows) > 1 and rows[0] >= self.header.rows.stop:
                source[rows.start : rows.stop], is_shared[rows.start : rows.stop] = rows[0], True
        if _ADDITIVE.match(name):
            self.flags.append(Flag("problems.merged_figure", "doubtful", np.flatnonzero(is_shared[self.rows]), name))
        cells = column.take(source[self.rows])
        if (is_ditto := cells.matches(DITTO)).any():
            cells = cells.take(np.maximum.accumulate(np.where(is_ditto, 0, np.arange(len(is_ditto)))))
        uncalculated = np.flatnonzero(cells.matches(NO_STORED_VALUE))
        if len(uncalculated) and (is_decisive(name) or name == "well_id"):
            cell = self.grid.cell_name(self.rows[uncalculated[0]], use.index)
            raise InputError("reading.no_stored_value", place=self.grid.place, cell=cell)
        if len(uncalculated):
            use.note = Message("reading.uncalculated")
            cells = Cells(pc.replace_substring(cells.text, NO_STORED_VALUE, ""), cells.kinds)
        return cells

    def _parse(self, use: Use, cells: Cells, marks: dict[int, set[str]]) -> Any:
        name = use.column or ""
        if name == "test_date":
            parsed = read_dates(cells, self.settings.reading.date_order)
        elif name in CHOICE_COLUMNS:
            parsed = read.read_choices(cells, name)
        elif name in WORD_COLUMNS:
            parsed = read.read_texts(cells, name)
        else:
            shown = decimal_mark(marks[use.index], marks.values(), self.grid.separator)
            parsed = read.read_numbers(cells, name, use.unit, self.settings.reading.decimal_mark or shown)
            self._settle_percent(use, parsed.values)
        if parsed.problems.pop("marked_angle", None):
            use.note = Message("reading.marked_angles")
        is_test = any(each.column in ("flow_m3h", "volume_m3", "water_meter_end") for each in self.active)
        severity: Severity = "invalid" if is_decisive(name) or (is_test and name == "static_level_m") else "note"
        self.flags += read.flags_of(parsed, cells, name, severity)
        return parsed.values

    def _settle_percent(self, use: Use, figures: np.ndarray) -> None:
        if use.column in ("stated_efficiency_pct", "motor_rated_efficiency_pct"):
            is_fraction = (figures > 0) & (figures <= 1)
            # A pump may really test at 1 %, among others that are plainly in percent; a motor cannot.
            if is_fraction.any() and (use.column.startswith("motor") or np.nanmax(figures) <= 1):
                figures[is_fraction] *= 100
                use.note = Message("reading.fractions")
        elif use.column == "power_factor" and (figures > 0).any() and np.nanmin(figures[figures > 0]) >= 30:
            figures /= 100
            use.note = Message("reading.percentages")

    def _mean(self, name: str, trials: list[np.ndarray]) -> np.ndarray:
        frame = pd.DataFrame(np.column_stack(trials))
        low, high = frame.min(axis=1).to_numpy(), frame.max(axis=1).to_numpy()
        rows = np.flatnonzero(high > 1.15 * low)
        self.flags.append(
            Flag("problems.trials_differ", "doubtful", rows, name, {"low": low[rows], "high": high[rows]})
        )
        return frame.mean(axis=1).to_numpy()

    def _fill_places(self, tests: pd.DataFrame) -> None:
        for name in (name for name in PLACE_COLUMNS if name in tests and len(tests)):
            # Cells that were once merged: each name stands once, at the head of its wells.
            named = tests[name].dropna()
            if len(named) <= 0.6 * len(tests) and named.is_unique and 0 in named.index:
                tests[name] = tests[name].ffill()
                self.notes.append(Message("reading.filled_down", column=Message(f"columns.{name}")))
        if "township" in tests:
            return
        if self.body.sections:
            names = np.array([None, *self.body.sections.values()], dtype=object)
            tests["township"] = pd.array(names[np.searchsorted(list(self.body.sections), self.rows)], dtype="str")
        elif named := _TOWNSHIP.match(self.grid.sheet) or _TOWNSHIP.match(Path(self.grid.file).stem):
            tests["township"] = named[0]
            self.notes.append(Message("reading.township_from_name", name=named[0]))

    def _flag_broken_lines(self) -> None:
        if not self.grid.separator or self.grid.across:
            return
        last = max((index for index, parts in enumerate(self.header.parts) if parts), default=len(self.uses))
        beyond = [column.filled()[self.rows] for column in self.grid.columns[last + 1 :]]
        if beyond and np.any(beyond, axis=0).mean() < 1:
            self.flags.append(Flag("problems.too_many_cells", "invalid", np.flatnonzero(np.any(beyond, axis=0))))
        elif beyond and self.grid.separator == "," and len(self.rows):
            raise InputError("reading.more_cells_than_headings", place=self.grid.place)
        is_cut = self.grid.row_numbers[self.rows] == self.grid.cut_row
        self.flags.append(Flag("problems.cut_off", "invalid", np.flatnonzero(is_cut)))

    def _note_rows(self, wording: str, positions: Any) -> None:
        numbers = self.grid.row_numbers[np.asarray(positions, int)]
        if len(numbers):
            listed = ", ".join(map(str, numbers[:30])) + (" …" if len(numbers) > 30 else "")
            self.notes.append(Message(wording, rows=listed))


def _heading_readings(grid: Grid, uses: list[Use], rows: np.ndarray) -> Iterator[HeadingReading]:
    for use in uses:
        column = grid.columns[use.index]
        shown = column.text.take(rows[:200]).to_pylist()
        samples = tuple(text[:40] for text in shown if text and text != NO_STORED_VALUE)[:3]
        if use.heading or samples:
            unit = "" if use.column is None or use.column in WORD_COLUMNS else use.unit
            if unit in ("", STANDARD_UNIT) or factor(unit, use.column or "") == 1:
                unit = topic("units").get(use.column or "", {}).get("en", unit.strip(STANDARD_UNIT))
            position = int(grid.column_numbers[use.index])
            yield HeadingReading(use.heading, position, use.column, unit, use.note, samples)
