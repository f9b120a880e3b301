"""Forms made from the models that check the files, so that a form and a file cannot disagree.

Reading a form never fails: what cannot be read is kept as typed, for the model to refuse and the form to show again.
"""

import contextlib
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from audit.core.tomlfile import toml_value
from audit.core.wording import say, topic
from audit.design.parts import Curve
from audit.report.words.cases import choice_name
from audit.report.words.formats import key_label
from audit.web.form_fields import ROW, Field, grid

_MOST_ROWS = 3000
_FIRST = ("name", "count", "speeds_pct", "material", "diameter_mm")
_LAST = ("hazen_williams_c", "friction")
_PAIR = ("x_m", "y_m")


def _bare(annotation: Any) -> Any:
    """Without its constraints, and without None."""
    while get_origin(annotation) in (Annotated, Union, UnionType):
        annotation = next(each for each in get_args(annotation) if each is not NoneType)
    return annotation


def _kind(annotation: Any) -> tuple[str, Any]:
    annotation = _bare(annotation)
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return "table", annotation
    if get_origin(annotation) in (list, tuple):
        kind, inner = _kind(get_args(annotation)[0])
        return {"table": "rows", "numbers": "pairs", "text": "lines"}.get(kind, "numbers"), inner
    if get_origin(annotation) is Literal or annotation is bool:
        return "choice", get_args(annotation) or (True, False)
    return {float: "number", int: "number", Path: "file"}.get(annotation, "text"), None


def _curve_keys(model: Any) -> list[str]:
    fields = model.model_fields.items() if issubclass(model, Curve) else ()
    return [name for name, about in fields if _kind(about.annotation)[0] == "numbers"]


def shown(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(shown, value))
    if isinstance(value, int | float):
        return toml_value(value)
    return "" if value is None else str(value)


def _listed(value: Any) -> list[Any]:
    """A file that was typed by hand may hold anything where a list belongs."""
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]


def build(model: Any, values: Any, lang: str, path: str = "", only: Collection[str] = ()) -> list[Field]:
    values, in_curve = values if isinstance(values, Mapping) else {}, _curve_keys(model)
    names = only or sorted(model.model_fields, key=lambda name: (name not in _FIRST, name in _LAST, name == _LAST[-1]))
    fields = []
    for name in names:
        if name not in in_curve:
            fields.append(_field(model.model_fields[name], name, values.get(name), lang, path))
        elif name == in_curve[0]:
            columns = [Field(f"{path}{key}.{ROW}", key_label(key, lang), "number", key=key) for key in in_curve]
            points = zip_longest(*(map(shown, _listed(values.get(key))) for key in in_curve), fillvalue="")
            fields.append(grid("", "", columns, [dict(zip(in_curve, point, strict=True)) for point in points]))
    return fields


def _field(about: Any, name: str, value: Any, lang: str, path: str) -> Field:
    kind, inner = _kind(about.annotation)
    own = Field(path + name, key_label(name, lang), kind, key=name)
    if kind == "table":
        own.children = build(inner, value, lang, f"{own.name}.")
    elif kind == "rows":
        return _rows(own, inner, _listed(value), lang)
    elif kind == "pairs":
        columns = [
            Field(f"{own.name}.{ROW}.{at}", key_label(key, lang), "number", key=key) for at, key in enumerate(_PAIR)
        ]
        pairs = [dict(zip(_PAIR, map(shown, _listed(pair)), strict=False)) for pair in _listed(value)]
        return grid(own.name, own.label, columns, pairs)
    else:
        own.value = "\n".join(map(shown, _listed(value))) if kind == "lines" else shown(value)
        own.choices = {shown(choice): choice_name(choice, lang) for choice in inner} if kind == "choice" else {}
        default = "" if about.is_required() or about.default_factory else shown(about.default)
        own.hint = (
            say(f"keys.hint_{name}", lang) if f"hint_{name}" in topic("keys") else own.choices.get(default, default)
        )
    return own


def _rows(own: Field, model: Any, rows: list[Any], lang: str) -> Field:
    """A grid, if each row is only a few figures."""
    columns = build(model, {}, lang, f"{own.name}.{ROW}.")
    if all(column.is_entry for column in columns):
        cells = [{key: shown(each) for key, each in row.items()} for row in rows if isinstance(row, Mapping)]
        return grid(own.name, own.label, columns, cells)
    children = [
        Field(f"{own.name}.{at}", str(at + 1), "table", children=build(model, row, lang, f"{own.name}.{at}."))
        for at, row in enumerate(rows)
    ]
    return replace(own, children=children)


def number(text: str) -> float | int | str:
    """Text that is no number is kept, for the model to name in its error."""
    plain = unicodedata.normalize("NFKC", text).strip().replace("−", "-").replace("。", ".")
    with contextlib.suppress(ValueError):
        return int(plain) if plain.lstrip("+-").isdigit() else float(plain)
    return text


def row_numbers(form: Mapping[str, str], path: str) -> list[int]:
    numbered = re.compile(rf"{re.escape(path)}\.(\d{{1,4}})(?:\.|$)")
    return sorted({int(found[1]) for name in form if (found := numbered.match(name))})[:_MOST_ROWS]


def parse(model: Any, form: Mapping[str, str], path: str = "", only: Collection[str] = ()) -> dict[str, Any]:
    """The tables that a file would hold. Blanks are left out, and a row is added or removed where the form asks."""
    tables = {}
    for name in only or model.model_fields:
        (kind, inner), own = _kind(model.model_fields[name].annotation), path + name
        value: Any = form.get(own, "").strip()
        if kind == "table":
            value = parse(inner, form, f"{own}.")
        elif kind == "rows":
            kept = (at for at in row_numbers(form, own) if form.get("remove") != f"{own}.{at}")
            value = [
                *filter(None, (parse(inner, form, f"{own}.{at}.") for at in kept)),
                *[{}] * (form.get("add") == own),
            ]
        elif value:
            value = _value(kind, inner, value)
        elif kind == "pairs":
            value = _points(form, [f"{own}.{ROW}.{at}" for at in range(len(_PAIR))], row_numbers(form, own))
        if value not in ("", {}, []):
            tables[name] = value
    return tables | _curve(_curve_keys(model), form, path)


def _points(form: Mapping[str, str], columns: list[str], rows: list[int]) -> list[list[Any]]:
    """The rows of a grid that are not blank."""
    cells = ([form.get(column.replace(ROW, str(at)), "").strip() for column in columns] for at in rows)
    return [[number(cell) for cell in row] for row in cells if any(row)]


def _curve(keys: list[str], form: Mapping[str, str], path: str) -> dict[str, list[Any]]:
    """A gap in a column stays, so that the figures below it keep to their own points."""
    rows = sorted({at for key in keys for at in row_numbers(form, path + key)})
    columns = zip(*_points(form, [f"{path}{key}.{ROW}" for key in keys], rows), strict=True)
    return {key: list(cells) for key, cells in zip(keys, columns, strict=False) if set(cells) != {""}}


def _value(kind: str, inner: Any, text: str) -> Any:
    if kind == "pairs":
        return [_value("numbers", inner, pair) for pair in re.split("[;；\n]", text) if pair.strip()]
    if kind == "numbers":
        return [number(each) for each in re.split(r"[,，、;；\s]+", text) if each]
    if kind == "lines":
        return [each.strip() for each in re.split(r"[,，、;；\t\r\n]+", text) if each.strip()]
    if kind == "choice":
        return next((choice for choice in inner if shown(choice) == text), text)
    return number(text) if kind == "number" else text
