"""Cells copied from a spreadsheet, sorted into the columns of a form's grid and brought to their units."""

import csv
import re
from dataclasses import dataclass, field
from itertools import takewhile, zip_longest

from audit.core.wording import LANGUAGES, InputError, Message, say, topic
from audit.web.refusals import label
from instruments.notation import units
from instruments.notation.figures import Quantity, parse_quantity

_MOST_ROWS = 3000
_WORDS = ("name", "township")  # columns that hold no figures
_YES_OR_NO = ("candidate",)
_MONEY = ("floor", "cap")
_IN_THOUSANDS = r"\d{1,3}(,\d{3})+(\.\d+)?"


@dataclass
class Pasted:
    columns: dict[str, list[str]]  # by key
    has_headings: bool
    notes: list[Message] = field(default_factory=list)


def read(text: str, keys: list[str], first: int = 0) -> Pasted:
    """`keys` are the grid's columns. With no headings that name them, cells go in order from the column `first`.

    >>> read("扬程(m)\\t流量(L/s)\\n５２\\t10", ["flow_m3h", "head_m"]).columns
    {'head_m': ['52'], 'flow_m3h': ['36']}
    """
    rows = _cells(text, keys[first] in _MONEY)
    if _runs_across(rows, keys):
        rows = [list(column) for column in zip_longest(*rows, fillvalue="")]
    above = list(takewhile(lambda row: not any(map(_figure, row)), rows))
    if len(above) == len(rows) and keys[first] in (*_WORDS, *_YES_OR_NO):  # only names, and so no heading
        above = rows[:1] if rows and _key_of(rows[0][0], keys) else []
    body = rows[len(above) :]
    if not 0 < len(body) <= _MOST_ROWS:
        raise InputError("forms.paste_no_rows", most=_MOST_ROWS)
    columns = [list(column) for column in zip_longest(*body, fillvalue="")]
    of_all = re.search(r"(?:单位|[Uu]nits?)\s*[:：]\s*([^\s)）]+)", " ".join(cell for row in above for cell in row))
    # A title has one cell. Below it may come a row of names and a row of units.
    above = [row for row in above if sum(map(bool, row)) > 1 or len(columns) == 1 or _key_of("".join(row), keys)][-2:]
    headings = [[row[at] for row in above if at < len(row) and row[at]] for at in range(len(columns))]
    named = [_key_of(parts[0], keys) if parts else None for parts in headings]
    pasted = Pasted({}, any(named))
    if above and not any(named):
        pasted.notes.append(Message("forms.paste_in_order"))
    places = named if any(named) else [*keys[first:], *[None] * len(columns)]
    for at, (key, parts, cells) in enumerate(zip(places, headings, columns, strict=False)):
        if key and key not in pasted.columns:
            pasted.columns[key] = _column(cells, key, parts, of_all[1] if of_all else "", pasted.notes)
        elif any(cells):
            pasted.notes.append(Message("forms.paste_left_out", column=parts[0] if parts else at + 1))
    return pasted


def _cells(text: str, is_money: bool) -> list[list[str]]:
    """A comma parts cells only where nothing else does, since it may be a figure's own."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    with_commas = [line for line in lines if "," in line]
    # 50,120 may be a flow and its head, but not a floor and its cap; and no figure begins with 0 as 50,000 would.
    is_one_column = with_commas and all(re.fullmatch(_IN_THOUSANDS, line) for line in with_commas)
    if is_one_column and (is_money or ",0" in text):
        return [[line.replace(",", "")] for line in lines]
    for separator, marks in (("\t", "\t"), (";", "[;；]"), (",", "[,，、]")):
        if re.search(marks, text):
            try:
                rows = list(csv.reader(re.sub(marks, separator, text).splitlines(True), delimiter=separator))
            except csv.Error:
                raise InputError("forms.paste_no_rows", most=_MOST_ROWS) from None
            break
    else:
        rows = [re.sub(r"\s+(?=[(（\[])", "", line).split() for line in text.splitlines()]
    return [[cell.strip() for cell in row] for row in rows if any(cell.strip() for cell in row)]


def _runs_across(rows: list[list[str]], keys: list[str]) -> bool:
    """As makers print a curve: a row of flows, and a row of heads under it."""
    starts = [_key_of(row[0], keys) for row in rows[:10] if any(map(_figure, row[1:]))]
    return len(set(starts) - {None, *_WORDS}) > 1


def _figure(cell: str) -> Quantity | None:
    try:
        figure = parse_quantity(cell)
    except ValueError:
        return None
    is_plain = not figure.hedge and (not figure.unit or figure.unit == "hz" or units.is_unit(figure.unit))
    return figure if is_plain else None


def _name_and_unit(heading: str) -> tuple[str, str]:
    """
    >>> [_name_and_unit(each) for each in ("流量（m³/h）", "Q/(L/s)", "H/m", "Head m", "效率%", "Shaft power")]
    [('流量', 'm3/h'), ('q', 'l/s'), ('h', 'm'), ('head', 'm'), ('效率', '%'), ('shaftpower', '')]
    """
    text = units.fold(heading).strip()
    if found := units.BRACKETS.search(text):
        return units.key(text[: found.start()]), found[1]
    for cut in re.finditer(r"[/,\s]+|(?=%)|(?<=[一-鿿])(?=[a-z])", text):
        if cut.start() and (units.is_unit(unit := text[cut.end() :]) or unit == "hz" or "/" in cut[0]):
            return units.key(text[: cut.start()]), unit
    return units.key(text), ""


def _names(key: str) -> set[str]:
    further = [say(f"forms.also_{key}", lang) for lang in LANGUAGES if f"also_{key}" in topic("forms")]
    own = [_name_and_unit(label(key, lang))[0] for lang in LANGUAGES]
    return {units.key(key), *own, *(units.key(word) for words in further for word in words.split(","))}


def _key_of(heading: str, keys: list[str]) -> str | None:
    """Of the column that it names: outright, or with a symbol or a word beside the name, as in 流量Q."""
    name = _name_and_unit(heading)[0]
    exact = [key for key in keys if name in _names(key)]
    within = [key for key in keys if any(len(word) > 1 and word in name for word in _names(key))]
    found = exact or within
    return found[0] if name and len(found) == 1 else None


def _factor(unit: str, key: str) -> float | None:
    if not unit or units.canonical(unit) == units.canonical(_name_and_unit(label(key, "zh"))[1]):
        return 1
    if key.endswith("_m3s"):
        per_hour = units.factor(unit, "flow_m3h")
        return per_hour and per_hour / 3600
    if key in _MONEY:
        return {"元": 1, "yuan": 1, "万元": 1e4}.get(unit)
    return units.factor(unit, "duration_h" if key == "hours" else key)


def _column(cells: list[str], key: str, heading: list[str], titles_unit: str, notes: list[Message]) -> list[str]:
    """A cell that cannot be read goes in as it is, for the form to mark."""
    if key in _WORDS:
        return cells
    if key in _YES_OR_NO:
        return [_yes_or_no(cell) for cell in cells]
    below = units.fold(heading[1]).strip("()[]") if len(heading) > 1 else ""
    unit = (_name_and_unit(heading[0])[1] if heading else "") or below
    if not unit and titles_unit and _factor(units.fold(titles_unit), key):
        unit, heading = units.fold(titles_unit), [*heading, titles_unit]
    if (factor := _factor(unit, key)) is None:
        raise InputError("forms.paste_unit", heading=" ".join(heading), unit=unit)
    if factor != 1:
        notes.append(Message("forms.paste_converted", heading=" ".join(heading), factor=factor))
    converted = []
    for cell in cells:
        figure = _figure(cell)
        scale = _factor(figure.unit, key) if figure and figure.unit else factor
        converted.append(f"{figure.value * scale:.10g}" if figure and scale else cell)
    return converted


def _yes_or_no(cell: str) -> str:
    for value, name in (("true", "yes"), ("false", "no")):
        if units.fold(cell) in (value, *(say(f"choices.{name}", lang).lower() for lang in LANGUAGES)):
            return value
    if cell:
        raise InputError("forms.paste_yes_or_no", cell=cell)
    return ""
