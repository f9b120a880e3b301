"""Forms made from the models that check the files, so that a form and a file cannot disagree."""

import contextlib
import re
import tomllib
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from audit.core.tomlfile import toml_key, toml_value
from audit.core.wording import InputError, say, topic
from audit.report.words.formats import key_label

_MOST_ROWS = 3000


@dataclass
class Field:
    name: str  # its path, joined by dots
    label: str
    kind: str  # number, text, numbers, pairs, toml, choice, table or rows
    value: str = ""
    hint: str = ""
    choices: dict[str, str] = field(default_factory=dict)
    children: list["Field"] = field(default_factory=list)

    @property
    def is_filled(self) -> bool:
        return bool(self.value) or any(child.is_filled for child in self.children)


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
        return {"table": "rows", "numbers": "pairs"}.get(kind, "numbers"), inner
    if get_origin(annotation) is Literal or annotation is bool:
        return "choice", get_args(annotation) or (True, False)
    return {float: "number", int: "number", Path: "file"}.get(
        annotation, "toml" if get_origin(annotation) is dict else "text"
    ), None


def shown(value: Any) -> str:
    if isinstance(value, dict):
        return "\n".join(f"{toml_key(name)} = {toml_value(each)}" for name, each in value.items())
    if isinstance(value, list | tuple):
        return ("; " if value and isinstance(value[0], list | tuple) else ", ").join(map(shown, value))
    return (
        ""
        if value is None
        else value
        if isinstance(value, str)
        else toml_value(value)
        if isinstance(value, int | float)
        else str(value)
    )


def _choice_name(choice: Any, lang: str) -> str:
    name = {True: "yes", False: "no"}[choice] if isinstance(choice, bool) else str(choice)
    return (
        say(f"choices.{name}", lang)
        if name in topic("choices")
        else key_label(name, lang)
        if name in topic("columns")
        else name
    )


def build(model: Any, values: Mapping[str, Any], lang: str, path: str = "", only: Collection[str] = ()) -> list[Field]:
    fields = []
    for name in only or model.model_fields:
        about, value = model.model_fields[name], values.get(name)
        kind, inner = _kind(about.annotation)
        own = Field(path + name, key_label(name, lang), kind)
        if kind == "table":
            own.children = build(inner, value or {}, lang, f"{own.name}.")
        elif kind == "rows":
            own.children = [
                Field(f"{own.name}.{at}", str(at + 1), "table", children=build(inner, row, lang, f"{own.name}.{at}."))
                for at, row in enumerate(value or ())
            ]
        else:
            own.value, own.hint = (
                shown(value),
                "" if about.is_required() or about.default_factory else shown(about.default),
            )
            own.choices = {shown(choice): _choice_name(choice, lang) for choice in inner} if kind == "choice" else {}
            own.hint = own.choices.get(own.hint, own.hint)
        fields.append(own)
    return fields


def number(text: str) -> float | int | str:
    """Text that is no number is kept, for the model to name in its error."""
    plain = unicodedata.normalize("NFKC", text).strip()
    with contextlib.suppress(ValueError):
        return int(plain) if plain.lstrip("+-").isdigit() else float(plain)
    return text


def row_numbers(form: Mapping[str, str], path: str) -> list[int]:
    found = (re.match(rf"{re.escape(path)}\.(\d{{1,4}})\.", name) for name in form)
    return sorted({int(each[1]) for each in found if each})[:_MOST_ROWS]


def parse(model: Any, form: Mapping[str, str], path: str = "", only: Collection[str] = ()) -> dict[str, Any]:
    """The tables that a file would hold. Blanks are left out, and a row is added where the form asks for one."""
    tables = {}
    for name in only or model.model_fields:
        (kind, inner), own = _kind(model.model_fields[name].annotation), path + name
        value: Any = form.get(own, "").strip()
        if kind == "table":
            value = parse(inner, form, f"{own}.")
        elif kind == "rows":
            value = [
                *filter(None, (parse(inner, form, f"{own}.{at}.") for at in row_numbers(form, own))),
                *[{}] * (form.get("add") == own),
            ]
        elif value:
            value = _value(kind, inner, value, own)
        if value not in ("", {}, []):
            tables[name] = value
    return tables


def _value(kind: str, inner: Any, text: str, name: str) -> Any:
    if kind == "pairs":
        return [_value("numbers", inner, pair, name) for pair in re.split("[;；\n]", text) if pair.strip()]
    if kind == "numbers":
        return [number(each) for each in re.split(r"[,，、\s]+", text) if each]
    if kind == "choice":
        return next((choice for choice in inner if shown(choice) == text), text)
    if kind == "toml":
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise InputError("files.not_toml", file=name, reason=str(error)) from None
    if kind == "file" and (set(text) & set("/\\:") or text.startswith(".")):
        raise InputError("web.outside")
    return number(text) if kind == "number" else text
