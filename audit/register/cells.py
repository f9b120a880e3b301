"""One cell of the table, as a clerk types it and as a correction keeps it."""

import difflib
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from audit.core.table import CHOICE_COLUMNS, COLUMNS, DATE_COLUMNS, NUMBER_COLUMNS
from audit.core.wording import LANGUAGES, InputError, Message, say
from audit.register.marks import plain
from audit.survey.meaning.values import choice_in
from instruments.notation import units
from instruments.notation.dates import parse_date
from instruments.notation.figures import parse_quantity

Cell: TypeAlias = str | float | None  # a date is ISO text
CORRECTABLE = tuple(name for name in COLUMNS if name != "test_order")


def column_named(name: str) -> str:
    """By its code, or by its name in either language.

    >>> column_named("flow_m3h"), column_named("well")
    ('flow_m3h', 'well_id')
    """
    known = {say(f"columns.{each}", lang).casefold(): each for each in CORRECTABLE for lang in LANGUAGES}
    known |= {each: each for each in CORRECTABLE}
    if name.casefold() not in known:
        close = difflib.get_close_matches(name.casefold(), known, n=3, cutoff=0.3)
        raise InputError("register.no_such_column", name=name, close=", ".join(close))
    return known[name.casefold()]


def parse_cell(column: str, typed: str) -> Cell:
    """A figure is in the column's unit unless it names another. Nothing typed empties the cell.

    >>> parse_cell("flow_m3h", "10 L/s"), parse_cell("test_date", "2026年4月8日"), parse_cell("energy_source", "柴油")
    (36.0, '2026-04-08', 'diesel')
    """
    text = typed.strip()
    try:
        if not text and column != "well_id":
            return None
        if column in NUMBER_COLUMNS:
            return _number(column, text)
        if column in DATE_COLUMNS:
            return plain(pd.Timestamp(parse_date(text, None)))
        if value := choice_in(text, column) if column in CHOICE_COLUMNS else " ".join(text.split()):
            return value
    except (ValueError, OverflowError):
        pass
    kind = "number" if column in NUMBER_COLUMNS else "date" if column in DATE_COLUMNS else "text"
    raise InputError(f"register.bad_{kind}", text=text[:60], name=Message(f"columns.{column}"))


def _number(column: str, text: str) -> float:
    # 1,234 may be a thousand or about one, and is refused.
    figure = parse_quantity(text, None if "," in text or "，" in text else ".")
    factor = units.factor(figure.unit, column) if figure.unit else 1
    if figure.hedge or not factor:
        raise ValueError(text)
    return figure.value * factor


def cell_of(tests: pd.DataFrame, row: int, column: str) -> Cell:
    return plain(tests[column].iloc[row]) if column in tests else None


def are_alike(one: Cell, other: Cell) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return bool(np.isclose(one, other, rtol=1e-9, atol=0))
    return one == other


def with_cells(tests: pd.DataFrame, column: str, cells: dict[int, Cell]) -> pd.Series:
    """The column, with these rows' cells in place of its own."""
    kind = "float64" if column in NUMBER_COLUMNS else "datetime64[s]" if column in DATE_COLUMNS else "str"
    values: Any = pd.Series(list(cells.values()), dtype=object)
    values = pd.to_datetime(values, format="ISO8601") if column in DATE_COLUMNS else values
    whole = tests[column].astype(kind).copy() if column in tests else pd.Series(index=tests.index, dtype=kind)
    whole.iloc[list(cells)] = values.astype(kind).array
    return whole


def worded(column: str, cell: Cell) -> Message | str:
    if cell is None:
        return Message("register.blank")
    if column in CHOICE_COLUMNS:
        return Message(f"choices.{cell}")
    return cell if isinstance(cell, str) else f"{cell:.10g}"
