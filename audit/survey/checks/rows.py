"""What the sheet says of single rows beside their figures: hidden, struck through, void, or of another fuel."""

import re

import numpy as np
import pandas as pd

from audit.core.arrays import known
from audit.core.table import Flag, numbers, texts
from audit.survey.checks.caveats import is_named_in
from audit.survey.columns import families
from audit.survey.columns.uses import Use, Uses
from audit.survey.layout.tables import Table
from audit.survey.meaning.steps import WORD_COLUMNS, decides_verdict
from audit.survey.meaning.vocabulary import vocabulary
from audit.survey.routes.combine import moved
from audit.survey.tabulate import Tabulated

_NAMES = ("well_id", "county", "township", "village", "station_id", "tester")


def struck_rows(table: Table) -> np.ndarray:
    """The positions of wells in which most of what is written is struck through."""
    grid, wells = table.grid, table.body.wells
    if not grid.struck or table.is_form:
        return wells[:0]
    struck_numbers = np.array([row for row, _ in grid.struck])
    suspects = wells[np.isin(grid.row_numbers[wells], struck_numbers)]
    own = len(grid.columns) - len(table.cells)
    shares = [np.sum(struck_numbers == grid.row_numbers[row]) / sum(map(bool, grid.row(row)[:own])) for row in suspects]
    return suspects[np.array(shares) > 0.5]


def flag_rows(uses: Uses, tabulated: Tabulated) -> list[Flag]:
    table = uses.table
    grid, numbers_of_rows = table.grid, table.grid.row_numbers[table.body.wells]
    flags = _broken_lines(table)
    if grid.hidden_rows and not table.is_form:
        flags.append(
            Flag(
                "problems.hidden_row",
                "note",
                np.flatnonzero(np.isin(numbers_of_rows, list(grid.hidden_rows))),
                "well_id",
            )
        )
    for use in uses.all if grid.struck else ():
        if use.column and (decides_verdict(use.column) or use.column == "well_id"):
            position = int(grid.column_numbers[use.index])
            struck = [row for row, column in grid.struck if column == position and not table.is_form]
            flags.append(
                Flag(
                    "problems.struck_cell",
                    "doubtful",
                    np.flatnonzero(np.isin(numbers_of_rows, struck)),
                    use.column,
                    position=position,
                )
            )
    if uses.has(*families.INPUTS):
        flags.append(
            Flag(
                "problems.said_to_be_void",
                "doubtful",
                np.flatnonzero(_says(uses, "void", _remark_columns(uses))),
                "well_id",
            )
        )
    return [moved(flag, rows) for flag in flags if len(flag.rows) for rows in tabulated.rows]


def _broken_lines(table: Table) -> list[Flag]:
    grid, rows = table.grid, table.body.wells
    if not grid.separator or grid.across:
        return []
    own = len(grid.columns) - len(table.cells)
    last = max((index for index, parts in enumerate(table.header.parts[:own]) if parts), default=own)
    beyond = np.any(
        [np.zeros(len(rows), bool), *(column.filled()[rows] for column in grid.columns[last + 1 : own])], axis=0
    )
    # With another separator, cells beyond the headings in every row are only a column with no heading.
    is_broken = beyond if not beyond.all() or grid.separator == "," else ~beyond
    return [
        Flag("problems.too_many_cells", "invalid", np.flatnonzero(is_broken)),
        Flag("problems.cut_off", "invalid", np.flatnonzero(grid.row_numbers[rows] == grid.cut_row)),
    ]


def _remark_columns(uses: Uses) -> list[Use]:
    return [use for use in uses.all if not use.column and use.sample and not use.holds_figures]


def _says(uses: Uses, mark: str, among: list[Use]) -> np.ndarray:
    words = "|".join(re.escape(word).replace("_", " ") for word in vocabulary()["marks"][mark].split())
    table = uses.table
    found = [table.grid.columns[use.index].matches(f"(?i){words}")[table.body.wells] for use in among]
    return np.any([np.zeros(len(table.body.wells), bool), *found], axis=0)


def note_free_discharge(uses: Uses, tabulated: Tabulated) -> None:
    """A remark such as 自由出流, alone in its cell or its clause, stands for an outlet pressure of zero."""
    words = "|".join(word.replace("_", " ") for word in vocabulary()["marks"]["free_discharge_remark"].split())
    table, tests = uses.table, tabulated.tests
    is_said = np.zeros(len(tests) + 1, bool)
    for use in _remark_columns(uses):
        says_so = table.grid.columns[use.index].matches(rf"(?i)(^|[,，;；。]\s*)({words})($|[,，;；。.])")
        for rows in tabulated.rows:
            is_said[rows[says_so[table.body.wells]]] = True
    pressure_kpa = numbers(tests, "outlet_pressure_kpa")
    if (is_free := is_said[:-1] & np.isnan(pressure_kpa)).any():
        tests["outlet_pressure_kpa"] = np.where(is_free, 0, pressure_kpa)


def name_other_fuels(uses: Uses, tabulated: Tabulated) -> list[Flag]:
    """Sets `energy_source` where a row, a heading or a note says that petrol or gas is burnt.

    A note that says so of some sets, and names none, makes all that burn fuel doubtful.
    """
    tests, remarks = tabulated.tests, " ".join(uses.table.remarks.texts).lower()
    if not uses.has(
        *families.FUELS, "other_fuel_used", "annual_fuel_kg", "annual_fuel_l", "period_fuel_kg", "period_fuel_l"
    ):
        return []
    flags = []
    source = texts(tests, "energy_source").to_numpy(object).copy()
    is_unsaid = source == ""
    words = [use for use in uses.all if use.column not in _NAMES and (not use.column or use.column in WORD_COLUMNS)]
    for fuel in ("petrol", "gas"):
        names = [word.replace("_", " ") for word in vocabulary()["marks"][fuel].split()]
        is_said = np.zeros(len(tests) + 1, bool)
        for rows in tabulated.rows:
            is_said[rows[_says(uses, fuel, words)]] = True
        is_of_the_sheet = any(name in remarks for name in names) and not re.search("柴油|diesel", remarks)
        clauses = " ".join(each for each in uses.table.remarks.clauses if any(name in each.lower() for name in names))
        if clauses and not is_of_the_sheet:
            is_said[:-1] |= [is_named_in(well, clauses) for well in texts(tests, "well_id")]
        has_its_column = any(name in use.heading.lower() for use in uses.of("other_fuel_used") for name in names)
        burns_it = is_said[:-1] | is_of_the_sheet | (has_its_column & known(numbers(tests, "other_fuel_used")))
        source[is_unsaid & burns_it & ~known(numbers(tests, "input_power_kw"))] = fuel
        if clauses and not (source == fuel).any():
            rows = np.flatnonzero(is_unsaid & ~known(numbers(tests, "input_power_kw")))
            flags.append(Flag("problems.some_other_fuel", "doubtful", rows, "energy_source", {"text": clauses[:80]}))
    if (source != "").any():
        tests["energy_source"] = pd.array(np.where(source == "", None, source), dtype="str")
    return flags
