"""Why input was refused, in a form's own words and beside the field that is at fault.

A file's refusal names the key and says how to write it. Beside a field neither is needed, so ``plain.toml`` words it
again.
"""

import re
from collections.abc import Callable, Iterable
from pathlib import PureWindowsPath
from typing import Any

from audit.core.tomlfile import Fault, InvalidKeys
from audit.core.wording import InputError, Message, say, topic
from audit.report.words.formats import key_label
from audit.web.form_fields import Field, entries, walk

Trail = tuple[Field, ...]
_NEEDED = Message("validation.missing")
_LEAST_POSITIVE = 1e-6
_MOST_LISTED = 3
# Their `name` or `names` are keys of the table that is at fault.
_NAMING_KEYS = (
    "calc.one_of",
    "calc.needs",
    "field.method_inputs",
    "field.input_not_positive",
    "instruments.setting_unused",
)


class Refusal(InputError):
    """For a view that knows which fields are at fault."""

    def __init__(self, *faults: Fault, said: Message | None = None) -> None:
        said = said or faults[0].cause
        super().__init__(said.key, **said.values)
        self.faults = faults


def faults_of(refusal: InputError) -> tuple[Fault, ...]:
    return refusal.faults if isinstance(refusal, InvalidKeys | Refusal) else (Fault((), refusal.message),)


def label(key: str, lang: str) -> str:
    if f"input_{key}" in topic("hand") and key not in topic("keys"):
        return say(f"hand.input_{key}", lang)
    is_known = any(key in topic(name) for name in ("keys", "measures", "figures", "columns"))
    return key_label(key, lang) if is_known else key


def with_labels(text: str, lang: str) -> str:
    """Our own text, never the user's, with each key in it replaced by its field's label.

    >>> with_labels("Give probe_depth_m.", "en")
    'Give “Depth of the probe (m)”.'
    """
    # In English these two read as the words that they are.
    key = r"[a-z]+(?:_[a-z0-9]+)+" + "|quantity|unit" * (lang == "zh")
    space = " ?" * (lang == "zh")
    return re.sub(f"{space}({key}){space}", lambda found: f"“{label(found[1], lang)}”", text)


def plain(message: Message, lang: str) -> Message:
    """With no key, flag or folder in it."""
    values = {name: _plain_value(message.key, name, value, lang) for name, value in message.values.items()}
    if message.key.startswith("validation.") and values.get("value") == "":
        return Message("plain.validation_missing")
    if values.get("ge") == _LEAST_POSITIVE:
        return Message("plain.validation_greater_than", gt=0, value=values["value"])
    again = message.key.replace(".", "_")
    return Message(f"plain.{again}" if again in topic("plain") else message.key, **values)


def _plain_value(key: str, name: str, value: Any, lang: str) -> Any:
    if isinstance(value, Message):
        return plain(value, lang)
    if name == "file":
        return PureWindowsPath(str(value)).name  # which parts a path at either slash
    if name == "quantity" or (name in ("name", "names") and key in _NAMING_KEYS):
        labels = (label(each.rpartition(".")[2], lang) for each in value.split(", "))
        return ("、" if lang == "zh" else ", ").join(labels)
    return value


def mark(
    fields: list[Field], refusal: InputError, lang: str, place: Callable[[Fault], Iterable[str]] | None = None
) -> Message:
    """Marks the fields that are at fault, and returns what to say at the top of the page.

    `place` names the fields of a fault, where they are not named after its keys.
    """
    trails, lines = list(walk(fields)), []
    for fault in faults_of(refusal):
        paths = list(place(fault)) if place else []
        found = [trail for path in paths or named_fields(fault) if (trail := _find(trails, path))]
        found = found or _nearest(trails, dotted(fault))
        if found and found[0][-1].has_error and found[0][-1].is_entry:
            continue  # a value that fits none of several types is refused once for each
        is_lacking = fault.cause.key in ("calc.one_of", "calc.needs") and len(found) == 1
        is_lacking = (
            is_lacking and (found[0][-1].is_entry or found[0][-1].kind != "table") and not found[0][-1].is_filled
        )
        text = plain(_NEEDED if is_lacking else fault.cause, lang).text(lang)
        for trail in found:
            _entry(trail[-1]).is_invalid = True
        if found:
            _write_beside(found[0], text, lang)
        where = _titles(found[0] if len(found) == 1 else found[0][:-1], lang) if found else ""
        lines.append(say("forms.at", lang, where=where, cause=text) if where else text)
    if first := next((each for each in entries(fields) if each.is_invalid), None):
        first.is_focused = True
    lines = list(dict.fromkeys(lines))
    more = [say("forms.more", lang, count=len(lines) - _MOST_LISTED)] * (len(lines) > _MOST_LISTED)
    return Message("forms.said", text=" ".join([*lines[:_MOST_LISTED], *more]))


def dotted(fault: Fault) -> str:
    return ".".join(map(str, fault.keys))


def named_fields(fault: Fault) -> list[str]:
    """Those that its cause names, in the table that its keys lead to."""
    if fault.cause.key not in _NAMING_KEYS:
        return []
    names = fault.cause.values.get("names") or fault.cause.values["name"]
    return [f"{dotted(fault)}.{name}".lstrip(".") for name in names.split(", ")]


def _find(trails: list[Trail], path: str) -> Trail | None:
    """The field of that name; or the top of a grid's column; or, for "seasons.hours", the first such blank cell."""
    rows, _, key = path.rpartition(".")
    in_a_row = re.compile(rf"{re.escape(rows)}\.\d+\.{re.escape(key)}")
    tests: list[Callable[[Field], object]] = [
        lambda each: each.name == path,
        lambda each: each.name.startswith(f"{path}."),
        lambda each: in_a_row.fullmatch(each.name) and not each.value,
    ]
    return next((trail for test in tests for trail in trails if test(trail[-1])), None)


def _nearest(trails: list[Trail], path: str) -> list[Trail]:
    while path:
        if trail := _find(trails, path):
            return [trail]
        path = path.rpartition(".")[0]
    return []


def _entry(field: Field) -> Field:
    """The one that takes the mark for a group: in a curve, its first point. A group may have none."""
    grids = [each for each in field.children if each.kind == "grid" and not each.name]
    return next(entries(grids or [field]), field)


def _write_beside(trail: Trail, text: str, lang: str) -> None:
    """A cell has no room, so its message stands under the grid."""
    holder = next((each for each in trail if each.kind == "grid"), trail[-1])
    if holder is not trail[-1]:
        text = say("forms.at", lang, where=_titles(trail[-2:], lang), cause=text)
    holder.error = f"{holder.error}\n{text}".strip()


def _titles(trail: Trail, lang: str) -> str:
    titles = (
        say("forms.row", lang, number=each.label) if each.kind == "row" and each.label.isdigit() else each.label
        for each in trail
        if each.label and each.kind != "option"
    )
    return " › ".join(dict.fromkeys(titles))
