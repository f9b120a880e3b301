"""The cells of a table's wells, parsed for the use that is made of each column."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow.compute as pc

from audit.core.table import CHOICE_COLUMNS, Flag, Severity
from audit.core.wording import Message
from audit.settings import Settings
from audit.survey.columns import families
from audit.survey.columns.uses import Use, Uses
from audit.survey.meaning import cells as read
from audit.survey.meaning.steps import CODED_STEPS, WORD_COLUMNS, is_decisive
from audit.survey.meaning.values import DITTO
from instruments.notation.dates import may_begin_with_year
from instruments.notation.figures import decimal_mark
from instruments.tables.columns import Parsed, decimal_marks_shown, read_dates
from instruments.tables.grid import NO_STORED_VALUE, Cells

# One figure of these, merged over several wells, belongs to them together and to none alone.
ADDITIVE = re.compile(
    r"^(annual_|period_[vef]|flow_m|volume_|energy_[km]|input_|fuel_[kl]|irrigated_|current_|water_meter_[se])"
)
_SEXAGESIMAL = re.compile(r"度\W?分\W?秒|dms|d\.?mmss", re.IGNORECASE)
_PERCENTAGES = ("stated_efficiency_pct", "stated_pump_efficiency_pct", "motor_rated_efficiency_pct")
_LEAST_POWER_FACTOR_PCT = 30


@dataclass
class ParsedUse:
    columns: dict[str, Any]  # two, where a cell holds two figures
    flags: list[Flag] = field(default_factory=list)


class CellParser:
    """Parses a column once for each way in which it is read."""

    def __init__(self, uses: Uses, settings: Settings) -> None:
        self.table, self.reading, self.rows = uses.table, settings.reading, uses.table.body.wells
        self._is_a_test = uses.has(*families.FLOWS)
        self._is_chinese = any(
            not use.heading.isascii() and re.search("[\u4e00-\u9fff]", use.heading) for use in uses.all
        )
        self._spans = [
            each for each in self.table.grid.spans() if len(each[0]) > 1 and each[0][0] >= self.table.header.rows.stop
        ]
        figures = (use for use in uses.all if use.column and use.column not in WORD_COLUMNS)
        self._marks = {use.index: self._marks_shown(use.index) for use in figures}
        self._parsed: dict[tuple, ParsedUse] = {}

    def is_merged_with_above(self, index: int) -> np.ndarray:
        return self._sources(index)[self.rows] != self.rows

    def parse(self, use: Use) -> ParsedUse:
        way = (use.index, use.column, use.unit, use.scale)
        if way not in self._parsed:
            self._parsed[way] = self._parse(use, use.column or "")
        return self._parsed[way]

    def _marks_shown(self, index: int) -> set[str]:
        column, rows = self.table.grid.columns[index], self.rows
        return decimal_marks_shown(column.take(rows) if len(rows) < len(column.text) - 1 else column)

    def _sources(self, index: int) -> np.ndarray:
        """For each row of the grid, the row whose cell it shows."""
        source = np.arange(len(self.table.grid.row_numbers))
        for rows, columns in self._spans:
            if columns[0] == index:
                source[rows.start : rows.stop] = rows[0]
        return source

    def _parse(self, use: Use, column: str) -> ParsedUse:
        source = self._sources(use.index)[self.rows]
        cells, flags = self.table.grid.columns[use.index].take(source), []
        if (is_ditto := cells.words_match(DITTO)).any():
            cells = cells.take(np.maximum.accumulate(np.where(is_ditto, 0, np.arange(len(is_ditto)))))
        if ADDITIVE.match(column) and self._spans:
            flags.append(
                Flag("problems.merged_figure", "doubtful", np.flatnonzero(np.bincount(source)[source] > 1), column)
            )
        is_grave = is_decisive(column) or (self._is_a_test and column == "static_level_m")
        severity: Severity = "invalid" if is_grave else "doubtful" if column in ("energy_source", "well_id") else "note"
        if (is_uncalculated := cells.words_match(NO_STORED_VALUE)).any():
            flags.append(Flag("problems.no_stored_value", severity, np.flatnonzero(is_uncalculated), column))
            cells = Cells(pc.replace_substring(cells.text, NO_STORED_VALUE, ""), cells.kinds)

        parsed = self._read(use, column, cells)
        first = next(iter(parsed.values()))
        if first.problems.pop("marked_angle", None):
            use.note = Message("reading.marked_angles")
        flags += read.flags_of(first, cells, column, severity)
        position = int(self.table.grid.column_numbers[use.index])
        values = {name: each.values if use.scale == 1 else each.values * use.scale for name, each in parsed.items()}
        return ParsedUse(values, [replace(flag, position=position) for flag in flags if len(flag.rows)])

    def _read(self, use: Use, column: str, cells: Cells) -> dict[str, Parsed]:
        if column == "test_date":
            return {column: read_dates(cells, self.reading.date_order or self._year_first(use))}
        if column in CHOICE_COLUMNS:
            return {column: read.read_choices(cells, column)}
        if column in WORD_COLUMNS and column not in CODED_STEPS:
            return {column: read.read_texts(cells, column)}
        if column in read.PAIRS:
            return read.read_pair(cells, column, use.unit)
        own = self._marks[use.index] if use.index in self._marks else self._marks_shown(use.index)
        mark = self.reading.decimal_mark or decimal_mark(own, self._marks.values(), self.table.grid.separator)
        parsed = read.read_numbers(cells, column, use.unit, mark)
        _settle_percent(use, parsed.values)
        if column in ("longitude", "latitude") and _SEXAGESIMAL.search(use.heading):
            _unpack_angles(use, parsed.values, cells.matches(r"^\d+(\.\d+)?$"))
        return {column: parsed}

    def _year_first(self, use: Use) -> str | None:
        """In Chinese the year comes first, also where it has two digits."""
        if not (self._is_chinese and may_begin_with_year(use.sample)):
            return None
        use.note = Message("reading.year_first")
        return "ymd"


def _unpack_angles(use: Use, figures: np.ndarray, is_plain: np.ndarray) -> None:
    """Surveyors write 115°17′30″ as 115.1730 or 1151730. One figure with 60 minutes or seconds shows decimals."""
    plain = figures[is_plain]
    digits = np.round(np.where(plain > 10_000, plain, plain * 10_000), 4)
    degrees, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
    if len(plain) and max(minutes.max(), seconds.max()) < 60:
        figures[is_plain] = np.round(degrees + minutes / 60 + seconds / 3600, 8)
        use.note = Message("reading.packed_angles")


def _settle_percent(use: Use, figures: np.ndarray) -> None:
    if use.column in _PERCENTAGES:
        is_fraction = (figures > 0) & (figures <= 1)
        # A pump may really test at 1 %, among others that are plainly in percent; a motor cannot.
        if is_fraction.any() and (use.column.startswith("motor") or np.nanmax(figures) <= 1):
            figures[is_fraction] *= 100
            use.note = Message("reading.fractions")
    elif (
        use.column == "power_factor"
        and (figures > 0).any()
        and np.nanmin(figures[figures > 0]) >= _LEAST_POWER_FACTOR_PCT
    ):
        figures /= 100
        use.note = Message("reading.percentages")
