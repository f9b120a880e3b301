"""A column of cells to a column of the table, with a flag for each cell that needs one."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from audit.core.table import Flag, Severity
from audit.survey.meaning import values
from instruments.notation.figures import (
    Quantity,
)
from instruments.notation.units import key, kind_of
from instruments.tables import columns
from instruments.tables.columns import Parsed, distinct_texts
from instruments.tables.grid import DATE, NUMBER, Cells

_SPOILT = r"(?i)^\d\.\d+e\+\d\d$|^\d\d?月\d\d?日$|^\d\d?-(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)$"
_PARSERS: dict[str, Callable[[str], Quantity]] = {
    **dict.fromkeys(("ct_ratio", "pt_ratio"), values.parse_ratio),
    **dict.fromkeys(("longitude", "latitude"), values.parse_angle),
    "built_year": values.parse_year,
}


def flags_of(parsed: Parsed, cells: Cells, column: str, severity: Severity) -> Iterator[Flag]:
    """`severity` is that of a cell that cannot be read."""
    levels: dict[str, Severity] = {"approximate": "note", "range": "note", "spoilt_id": "doubtful"}
    for code, groups in parsed.problems.items():
        rows = np.sort(np.concatenate(groups))
        shown = np.array([text[:60] for text in cells.text.take(rows).to_pylist()], dtype=object)
        yield Flag(f"problems.{code}", levels.get(code, severity), rows, column, {"text": shown})


def read_numbers(cells: Cells, column: str, unit: str, mark: str | None) -> Parsed:
    parse = values.parse_clock if kind_of(column) == "time" else _PARSERS.get(column)
    return columns.read_numbers(cells, column, unit, mark, parse, parses_plain_figures=column == "built_year")


def read_choices(cells: Cells, column: str) -> Parsed:
    words = values.choice_words(column)
    choices = sorted(set(words.values()))
    codes = np.full(len(cells.text), -1)
    parsed = Parsed(None)
    for text, rows in distinct_texts(cells, cells.filled()):
        if key(text) in words:
            codes[rows] = choices.index(words[key(text)])
        else:
            parsed.problems["unknown_choice"].append(rows)
    parsed.values = pd.array(pa.array(choices).take(pa.array(codes, mask=codes < 0)), dtype="str")
    return parsed


def read_texts(cells: Cells, column: str) -> Parsed:
    """Exactly as typed."""
    text = pc.replace_substring_regex(cells.text, r'^="([^"]*)"$|^\x27([\d=+@-].*)$', r"\1\2")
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
