"""A column of cells to a column of the table, with a flag for each cell that needs one.

Plain figures are converted all at once. Only the other texts go through Python, each distinct one once.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from audit.core.table import Flag, Severity
from audit.survey.containers.grid import DATE, NUMBER, Cells, Grid
from audit.survey.meaning import values
from instruments.notation.dates import date_order_shown, parse_date
from instruments.notation.figures import (
    COMMA_EVIDENCE,
    POINT_EVIDENCE,
    Ambiguous,
    Quantity,
    decimal_mark,
    parse_quantity,
)
from instruments.notation.units import STANDARD_UNIT, factor, key, kind_of

_PLAIN = r"^-?\d{1,15}(\.\d+)?$"
_POINT_OR_THOUSANDS = r"^-?[1-9]\d{0,2}\.\d{3}$"
_SPOILT = r"(?i)^\d\.\d+e\+\d\d$|^\d\d?月\d\d?日$|^\d\d?-(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)$"
_PARSERS: dict[str, Callable[[str], Quantity]] = {
    **dict.fromkeys(("ct_ratio", "pt_ratio"), values.parse_ratio),
    **dict.fromkeys(("longitude", "latitude"), values.parse_angle),
    "built_year": values.parse_year,
}


@dataclass
class Parsed:
    values: Any
    problems: dict[str, list[np.ndarray]] = field(default_factory=lambda: defaultdict(list))

    def flags(self, cells: Cells, column: str, severity: Severity) -> Iterator[Flag]:
        """`severity` is that of a cell that cannot be read."""
        for code, groups in self.problems.items():
            rows = np.sort(np.concatenate(groups))
            level = {"approximate": "note", "range": "note", "spoilt_id": "doubtful"}.get(code, severity)
            shown = np.array([text[:60] for text in cells.text.take(rows).to_pylist()], dtype=object)
            yield Flag(f"problems.{code}", level, rows, column, {"text": shown})  # type: ignore[arg-type]


def decimal_marks_shown(cells: Cells) -> set[str]:
    """The decimal marks that the column's text leaves no doubt about."""
    typed_in = cells.text.filter(cells.kinds != NUMBER)
    has_commas = pc.any(pc.match_substring(typed_in, ",")).as_py()
    evidence = {".": POINT_EVIDENCE, ",": COMMA_EVIDENCE}
    looked_at = typed_in if has_commas else typed_in[:2000]
    return {mark for mark, pattern in evidence.items() if pc.any(pc.match_substring_regex(looked_at, pattern)).as_py()}


def read_plain_table(body: Grid, columns: Mapping[int, tuple[str, str]]) -> dict[int, Parsed]:
    """Some columns of numbers, each given with its name and unit."""
    marks = {index: decimal_marks_shown(body.columns[index]) for index in columns}
    return {
        index: read_numbers(body.columns[index], *columns[index], decimal_mark(own, marks.values(), body.separator))
        for index, own in marks.items()
    }


def _distinct(cells: Cells, wanted: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Each text among the `wanted` cells that is not a blank, with its rows."""
    rows = np.flatnonzero(wanted)
    coded = cells.text.take(rows).dictionary_encode()
    codes = coded.indices.to_numpy()
    groups = np.split(rows[np.argsort(codes, kind="stable")], np.bincount(codes).cumsum()[:-1])
    for text, group in zip(coded.dictionary.to_pylist(), groups, strict=False):
        if not values.is_blank(text):
            yield text, group


def read_numbers(cells: Cells, column: str, unit: str, mark: str | None) -> Parsed:
    """In the column's own unit. `unit` is that of cells that name none, and `mark` is None where it is not known."""
    scale = (factor(unit, column) if unit not in ("", STANDARD_UNIT) else None) or 1.0
    is_plain = cells.matches(_PLAIN) & (column != "built_year")
    if mark != ".":
        is_plain &= ~cells.matches(_POINT_OR_THOUSANDS) | (cells.kinds == NUMBER)
    figures = pc.if_else(is_plain, cells.text, pa.scalar(None, pa.string())).cast(pa.float64())
    parsed = Parsed(figures.to_numpy(zero_copy_only=False) * scale)
    for text, rows in _distinct(cells, ~is_plain & cells.filled()):
        try:
            quantity = _parse(text, column, mark, cells.kinds[rows[0]] == DATE)
        except Ambiguous:
            parsed.problems["which_decimal_mark"].append(rows)
            continue
        except (ValueError, OverflowError):
            parsed.problems["not_a_number"].append(rows)
            continue
        own_scale = factor(quantity.unit, column) if quantity.unit else scale
        if own_scale is None:
            parsed.problems["unknown_unit"].append(rows)
            continue
        parsed.values[rows] = quantity.value * own_scale
        if quantity.hedge:
            parsed.problems[quantity.hedge].append(rows)
    return parsed


def _parse(text: str, column: str, mark: str | None, is_date: bool) -> Quantity:
    if column in _PARSERS:
        return _PARSERS[column](text)
    if kind_of(column) == "time" and (clock := values.parse_clock(text)):
        return clock
    if is_date:
        raise ValueError(text)
    return parse_quantity(text, mark)


def read_dates(cells: Cells, order: str | None) -> Parsed:
    distinct = list(_distinct(cells, cells.filled()))
    order = order or date_order_shown([text for text, _ in distinct])
    parsed = Parsed(np.full(len(cells.text), np.datetime64("NaT", "s"), "datetime64[s]"))
    for text, rows in distinct:
        try:
            parsed.values[rows] = parse_date(text, order)
        except Ambiguous:
            parsed.problems["which_date_order"].append(rows)
        except (ValueError, OverflowError):
            parsed.problems["not_a_date"].append(rows)
    return parsed


def read_choices(cells: Cells, column: str) -> Parsed:
    words = values.choice_words(column)
    choices = sorted(set(words.values()))
    codes = np.full(len(cells.text), -1)
    parsed = Parsed(None)
    for text, rows in _distinct(cells, cells.filled()):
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
