"""A column of cells as figures or dates, with the rows that cannot be read.

Plain figures are converted all at once. Only the other texts go through Python, each distinct one once.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from instruments.notation.dates import date_order_shown, parse_date
from instruments.notation.figures import (
    COMMA_EVIDENCE,
    POINT_EVIDENCE,
    Ambiguous,
    Quantity,
    decimal_mark,
    is_blank,
    parse_quantity,
)
from instruments.notation.units import factor
from instruments.tables.grid import DATE, NUMBER, Cells, Grid

_PLAIN = r"^-?\d{1,15}(\.\d+)?$"
_POINT_OR_THOUSANDS = r"^-?[1-9]\d{0,2}\.\d{3}$"


Parser: TypeAlias = Callable[[str], Quantity | None]


@dataclass
class Parsed:
    values: Any
    problems: dict[str, list[np.ndarray]] = field(default_factory=lambda: defaultdict(list))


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


def distinct_texts(cells: Cells, wanted: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Each text among the `wanted` cells that is not a blank, with its rows."""
    rows = np.flatnonzero(wanted)
    coded = cells.text.take(rows).dictionary_encode()
    codes = coded.indices.to_numpy()
    groups = np.split(rows[np.argsort(codes, kind="stable")], np.bincount(codes).cumsum()[:-1])
    for text, group in zip(coded.dictionary.to_pylist(), groups, strict=False):
        if not is_blank(text):
            yield text, group


def read_numbers(
    cells: Cells,
    column: str,
    unit: str,
    mark: str | None,
    parse: Parser | None = None,
    parses_plain_figures: bool = False,
) -> Parsed:
    """In the column's own unit. `unit` is that of cells that name none, and `mark` is None where it is not known.

    `parse` reads what only this column may hold, and gives None for the rest.
    """
    scale = (factor(unit, column) if unit else None) or 1.0
    is_plain = cells.matches(_PLAIN) & (not parses_plain_figures)
    if mark != "." and is_plain.any():
        is_plain &= ~cells.matches(_POINT_OR_THOUSANDS) | (cells.kinds == NUMBER)
    figures = pc.if_else(is_plain, cells.text, pa.scalar(None, pa.string())).cast(pa.float64())
    parsed = Parsed(figures.to_numpy(zero_copy_only=False) * scale)
    for text, rows in distinct_texts(cells, ~is_plain & cells.filled()):
        try:
            quantity = (parse and parse(text)) or _figure(text, mark, cells.kinds[rows[0]] == DATE)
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


def _figure(text: str, mark: str | None, is_date: bool) -> Quantity:
    if is_date:
        raise ValueError(text)
    return parse_quantity(text, mark)


def read_dates(cells: Cells, order: str | None) -> Parsed:
    distinct = list(distinct_texts(cells, cells.filled()))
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
