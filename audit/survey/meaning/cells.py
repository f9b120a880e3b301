"""A column of cells to a column of the table, with a flag for each cell that needs one."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from audit.core.table import CHOICE_COLUMNS, Flag, Severity
from audit.survey.meaning import times, values
from audit.survey.meaning.steps import CLOCK_STEPS, CODED_STEPS
from instruments.notation.figures import (
    Quantity,
)
from instruments.notation.units import kind_of
from instruments.tables import columns
from instruments.tables.columns import Parsed, distinct_texts
from instruments.tables.grid import DATE, NUMBER, Cells

_SPOILT = r"(?i)^\d\.\d+e\+\d\d$|^\d\d?月\d\d?日$|^\d\d?-(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)$"


_PARSERS: dict[str, columns.Parser] = {
    **dict.fromkeys(("ct_ratio", "pt_ratio", "water_meter_ratio"), values.parse_ratio),
    **dict.fromkeys(("longitude", "latitude"), values.parse_angle),
    **dict.fromkeys(("voltage_v", "phase_voltage_v", "current_a", "secondary_current_a"), values.parse_phases),
    **dict.fromkeys(CLOCK_STEPS, times.parse_moment),
    **{step: partial(values.parse_code, step=step) for step in CODED_STEPS},
    "outlet_pressure_kpa": values.parse_free_discharge,
    "built_year": values.parse_year,
    "trial_number": values.parse_trial,
}
# Cells that hold two figures: the columns that they go to, and how they are told apart.
PAIRS: dict[str, tuple[tuple[str, str], Callable[[str], list[Quantity]]]] = {
    "both_levels_m": (
        ("static_level_m", "dynamic_level_m"),
        lambda text: sorted(values.parse_several(text), key=lambda each: abs(each.value)),
    ),
    "water_meter_pair_m3": (("water_meter_start", "water_meter_end"), values.parse_several),
    "energy_meter_pair_kwh": (("energy_meter_start", "energy_meter_end"), values.parse_several),
    "bare_coordinates": (("longitude", "latitude"), values.parse_coordinates),
}


def flags_of(parsed: Parsed, cells: Cells, column: str, severity: Severity) -> Iterator[Flag]:
    """`severity` is that of a cell that cannot be read."""
    levels: dict[str, Severity] = {"approximate": "note", "range": "note", "spoilt_id": "doubtful"}
    for code, groups in parsed.problems.items():
        rows = np.sort(np.concatenate(groups))
        shown = np.array([text[:60] for text in cells.text.take(rows).to_pylist()], dtype=object)
        yield Flag(f"problems.{code}", levels.get(code, severity), rows, column, {"text": shown})


def read_numbers(cells: Cells, column: str, unit: str, mark: str | None) -> Parsed:
    parse = _PARSERS.get(column)
    if not parse and kind_of(column) == "time":
        parse = partial(times.parse_duration, unit=unit)
    return columns.read_numbers(
        cells, column, unit, mark, parse, parses_plain_figures=column in ("built_year", *CLOCK_STEPS)
    )


def read_pair(cells: Cells, column: str, unit: str) -> dict[str, Parsed]:
    names, split = PAIRS[column]

    def half(text: str, place: int) -> Quantity:
        first, second = split(text)
        return (first, second)[place]

    return {
        name: columns.read_numbers(cells, name, unit, ".", partial(half, place=place), parses_plain_figures=True)
        for place, name in enumerate(names)
    }


def read_choices(cells: Cells, column: str) -> Parsed:
    choices = CHOICE_COLUMNS[column]
    codes = np.full(len(cells.text), -1)
    parsed = Parsed(None)
    for text, rows in distinct_texts(cells, cells.filled()):
        if choice := values.choice_in(text, column):
            codes[rows] = choices.index(choice)
        else:
            parsed.problems["unknown_choice"].append(rows)
    parsed.values = pd.array(pa.array(choices).take(pa.array(codes, mask=codes < 0)), dtype="str")
    return parsed


def read_texts(cells: Cells, column: str) -> Parsed:
    """As typed, but for marks that cannot be seen."""
    text = pc.replace_substring_regex(
        cells.text, r'^="([^"]*)"$|^\x27([\d=+@-].*)$|[\x00-\x08\x0e-\x1f\p{Cf}]', r"\1\2"
    )
    if column == "well_id":
        text = pc.replace_substring_regex(text, r"^(.+?)\s*[(（]?(复测|第[一二三四1-4]次)[)）]?$", r"\1")
    is_blank = ~cells.filled()
    signs = r"^[-—–/\\]+$" if column == "well_id" else r"(?i)^([-—–/\\]+|n/a|null|空|不详)$"
    is_blank |= cells.matches(f"{signs}|^无$")
    parsed = Parsed(pd.array(pc.if_else(is_blank, pa.scalar(None, pa.string()), text), dtype="str"))
    if column in ("well_id", "station_id"):
        too_long = (cells.kinds == NUMBER) & cells.matches(r"^\d{16}|e\+")
        spoilt = np.flatnonzero(too_long | (cells.kinds == DATE) | cells.matches(_SPOILT))
        if len(spoilt):
            parsed.problems["spoilt_id"].append(spoilt)
    return parsed
