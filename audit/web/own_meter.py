"""Another Modbus meter, described in a form: a row for each quantity, with its register."""

import re
from collections.abc import Mapping
from typing import Any

from audit.core.wording import say
from audit.report.words.readings import quantity_name
from audit.web import forms
from audit.web.form_fields import Field
from instruments.profile import DETAILS, QUANTITIES
from instruments.protocols.modbus import TYPES

DEVICE = "modbus"
_BLANK_ROWS = 2
_RATIOS = {"input_power_kw": "cp", "energy_kwh": "cp", "current_a": "c", "voltage_v": "p"}
_FORMULA = re.compile(r"(\w+) \* (.+?)(?: \* [cp]t_ratio)*")


def quantity_choices(lang: str) -> dict[str, str]:
    return {name: quantity_name(name, lang) for name in QUANTITIES if name not in DETAILS}


def fields(profile: Mapping[str, Any], path: str, lang: str) -> list[Field]:
    def field(name: str, value: Any, choices: Mapping[str, str] | None = None, hint: str = "") -> Field:
        label = say(f"keys.meter_{name.rpartition('.')[2]}", lang)
        return Field(path + name, label, "choice" if choices else "text", forms.shown(value), hint, dict(choices or {}))

    rows = []
    for quantity, formula in profile.get("quantities", {}).items():
        name, scale = found.groups() if (found := _FORMULA.fullmatch(formula)) else ("", "")
        register = profile.get("registers", {}).get(name, {})
        rows.append((quantity, register.get("address"), register.get("type", "uint16"), scale))
    orders = {each: say(f"keys.meter_{each}", lang) for each in ("high_first", "low_first")}
    listed = [
        field("function", profile.get("function", 3), {"3": "03", "4": "04"}),
        field("word_order", profile.get("word_order", "high_first"), orders),
        field("look_from", "", hint="0"),
    ]
    lines = []
    for at, (quantity, address, kind, scale) in enumerate([*rows, *[("", None, "float32", "")] * _BLANK_ROWS]):
        own = [
            field(f"rows.{at}.quantity", quantity, quantity_choices(lang)),
            field(f"rows.{at}.address", address, hint="0x34"),
            field(f"rows.{at}.type", kind, {name: name for name in TYPES}),
            field(f"rows.{at}.scale", scale, hint="1"),
        ]
        lines.append(Field("", str(at + 1), "row", children=own))
    return [*listed, Field("", "", "grid", children=lines)]


def parse(form: Mapping[str, str], path: str) -> dict[str, Any]:
    """The profile, as its file would hold it."""
    registers, quantities = {}, {}
    for at in forms.row_numbers(form, f"{path}rows"):
        row = {
            name: form.get(f"{path}rows.{at}.{name}", "").strip() for name in ("quantity", "address", "type", "scale")
        }
        if row["quantity"] or row["address"]:
            # A row with no quantity, or a second of one, stays in the form and is refused by its number.
            is_named = row["quantity"] and row["quantity"] not in quantities
            registers[f"r{at}"] = {"address": address(row["address"]), "type": row["type"] or "uint16"}
            ratios = "".join(f" * {letter}t_ratio" for letter in _RATIOS.get(row["quantity"], ""))
            quantities[row["quantity"] if is_named else f"#{at + 1}"] = (
                f"r{at} * {forms.number(row['scale'] or '1')}{ratios}"
            )
    function = forms.number(form.get(f"{path}function") or "3")
    word_order = form.get(f"{path}word_order") or "high_first"
    return {"function": function, "word_order": word_order, "registers": registers, "quantities": quantities}


def address(text: str) -> int | float | str:
    """
    >>> address("0x34"), address("34H"), address("52")
    (52, 52, 52)
    """
    found = re.fullmatch(r"(?i)0x([\da-f]+)|([\da-f]+)h", text.strip())
    return int(found[1] or found[2], 16) if found else forms.number(text)
