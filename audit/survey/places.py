"""Where each well is, from heading rows, once-merged cells, and the names of the sheet and the file."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from audit.core.table import PLACE_COLUMNS
from audit.core.wording import Message
from audit.survey.layout.tables import Table
from audit.survey.meaning.phrases import phrases
from audit.survey.meaning.steps import CODED_STEPS
from instruments.tables.grid import Grid

_TOWNSHIP = re.compile(r"(?!.{0,5}[各全分某])(?:(?![镇乡])[\u4e00-\u9fff]){1,6}(?:镇|乡(?!镇)|街道)")
_VILLAGE = re.compile(r"(?![各全分某农])[\u4e00-\u9fff]{1,7}?村")
_MOST_NAMED_ONCE = 0.6  # of the rows, where each name stands once at the head of its wells
_ORDERS = {sense: CODED_STEPS["test_order"][sense] for sense in ("before", "after")}


def fill_places(columns: dict[str, Any], table: Table) -> list[Message]:
    """Adds to `columns`, and says what it took from where."""
    notes, count = [], len(table.body.wells)
    for name in (name for name in (*PLACE_COLUMNS, "station_id") if name in columns and count):
        if columns[name].isna().mean() >= 1 - _MOST_NAMED_ONCE and (
            name in PLACE_COLUMNS or "well_id" not in columns or _repeats(columns["well_id"])
        ):
            named = pd.Series(columns[name]).dropna()
            if named.is_unique and 0 in named.index:
                columns[name] = pd.Series(columns[name]).ffill().array
                notes.append(Message("reading.filled_down", column=Message(f"columns.{name}")))
    for name, values in _from_sections(table).items():
        columns.setdefault(name, values)

    sheet, stem = table.grid.sheet, Path(table.grid.file).stem
    for column, name in places_in_names(table.grid).items():
        if column not in columns:
            columns[column] = pd.array([name], dtype="str").repeat(count)
            notes.append(Message("reading.place_from_name", column=Message(f"columns.{column}"), name=name))
    if "test_order" not in columns and (order := _order_in(sheet) or _order_in(stem)):
        columns["test_order"] = np.full(count, float(order))
    return notes


def places_in_names(grid: Grid) -> dict[str, str]:
    """The township or village that the sheet, its file or its folder is named for."""
    path, places = Path(grid.file), {}
    for column, pattern in (("township", _TOWNSHIP), ("village", _VILLAGE)):
        named = pattern.match(grid.sheet) or pattern.match(path.stem) or pattern.fullmatch(path.parent.name)
        if named and (column == "township" or not _TOWNSHIP.match(named[0])):
            places[column] = named[0]
    return places


def places_in_title(title: str) -> dict[str, str]:
    """The township or village with which a line of it begins, after any year, label or county.

    >>> places_in_title("2025年某县南乡王庄村机井用电量"), places_in_title("2025年农村机井用电量")
    ({'township': '南乡', 'village': '王庄村'}, {})
    """
    places = {}
    for line in title.splitlines():
        rest = re.sub(r"^(?:.*[:：]|\d{4}\s*年度?|.{1,6}?[省市县区])+", "", line).strip()
        for column, pattern in (("township", _TOWNSHIP), ("village", _VILLAGE)):
            if (named := pattern.match(rest)) and not re.search("电|机井|农村", named[0]):
                rest = rest[named.end() :]
                if not rest.startswith("供电"):  # a supply office also serves its neighbours
                    places[column] = named[0]
    return places


def _repeats(names: Any) -> bool:
    return not pd.Series(names).dropna().is_unique


def _order_in(text: str) -> int | None:
    """改造前 or 改造后, but not the 新 of a name."""
    said = {sense for word in phrases(text)[-1].words if len(word.text) > 1 for sense in word.senses} & _ORDERS.keys()
    return _ORDERS[said.pop()] if len(said) == 1 and "前后" not in text else None


def _from_sections(table: Table) -> dict[str, Any]:
    """A row that only names a place, or a stage of the work, heads the wells below it."""
    if not table.body.sections:
        return {}
    # The first such row may stand above the headings.
    first = re.fullmatch(r"(?:一、|1[.、])?(\w{1,8}[村镇乡])", "".join(table.header.preamble[-1:]))
    sections = ({-1: first[1]} if first else {}) | table.body.sections
    heads = pd.DataFrame(index=list(sections))
    for position, name in sections.items():
        column, value = _kind_of_section(name)
        if column == "township" and "village" in heads:
            heads.loc[position, "village"] = ""
        if column:
            heads.loc[position, column] = value
    above = np.searchsorted(heads.index, table.body.wells) - 1
    filled = heads.ffill().replace("", np.nan).reset_index(drop=True).reindex(above)
    return {
        name: filled[name].to_numpy(float) if name == "test_order" else filled[name].astype("str").array
        for name in filled
    }


def _kind_of_section(name: str) -> tuple[str, str | float]:
    phrase = phrases(name)[-1]
    if order := _order_in(name):
        return "test_order", float(order)
    if "other_fuel" in phrase.senses:
        return "energy_source", "petrol"
    if not phrase.unknown and phrase.senses & {"engine", "fuel", "electric", "motor"}:
        return "energy_source", "diesel" if phrase.senses & {"engine", "fuel"} else "electric"
    if name.endswith(("镇", "乡", "街道")):
        return "township", name
    if name.endswith("站"):
        return "station_id", name
    return ("village", name) if phrase.unknown or "village" in phrase.senses else ("", "")
