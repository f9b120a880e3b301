"""A rig as a form: the well, its instruments, and what is measured by hand."""

from collections.abc import Mapping
from typing import Any

from audit.core.wording import InputError, say
from audit.fieldtest import hand
from audit.fieldtest.rig import Columns, Instrument, Rig, Window
from audit.web import forms
from audit.web.forms import Field
from instruments import simulator
from instruments.line import available_ports
from instruments.profile import built_in

_WELL = (
    "well_id",
    "township",
    "village",
    "tester",
    "static_level_m",
    "dynamic_level_m",
    "outlet_height_m",
    "outlet_pressure_kpa",
)
_EQUIPMENT = (
    *(
        "pump_model",
        "pump_type",
        "motor_rated_kw",
        "transmission",
        "pipe_material",
        "pipe_diameter_mm",
        "pipe_length_m",
    ),
    *("annual_hours", "flow_m3h", "input_power_kw", "fuel_kg_h", "net_lift_m", "station_id", "station_head_m"),
)
_CONNECTION = ("device", "port", "address")
_FURTHER = ("baudrate", "parity", "stopbits", "accuracy_pct", "pump")
_NETWORK = ("tcp://", "socket://", "rfc2217://")
# Of one well only; a rig that is kept for the next leaves them out.
_OF_THIS_WELL = ("tape_depth_m", "tape_time", "probe_depth_m")


def _own_keys(device: str) -> tuple[str, ...]:
    """What must be said of this kind of device."""
    formulas = built_in()[device].quantities if device in built_in() else {}
    level = ("probe_depth_m", "tape_depth_m")
    if "loop_ma" in formulas:
        return "channel", "quantity", "range", *level
    if device.startswith("xk"):
        return ("unit",) * ("reading" in formulas)
    if "reading" in formulas or "pressure_kpa" in formulas:
        return *(("unit",) * ("reading" in formulas)), *level, "quantity", *(("channel",) * (device == "sdi12"))
    return ("ct_ratio", "pt_ratio") if "input_power_kw" in formulas else ()


def build(tables: Mapping[str, Any], lang: str) -> dict[str, Any]:
    devices = {name: profile.title[lang] for name, profile in built_in().items()}
    instruments = []
    for at, row in enumerate(tables.get("instruments", ())):
        device = row.get("device", "")
        fields = forms.build(Instrument, row, lang, f"instruments.{at}.", (*_CONNECTION, *_own_keys(device)))
        fields[0].kind, fields[0].choices, fields[1].kind = (
            "choice",
            devices | ({} if device in devices else {device: device}),
            "port",
        )
        further = Field(
            "",
            say("web.further", lang),
            "table",
            children=forms.build(Instrument, row, lang, f"instruments.{at}.", _FURTHER),
        )
        instruments.append(
            {"fields": [*fields, further], "hint": built_in()[device].hints[lang] if device in devices else ""}
        )
    by_hand = []
    for at, row in enumerate(tables.get("hand", ())):
        inputs = hand.inputs_of(row["method"]) if row["method"] in hand.METHODS else {}
        fields = [
            Field(
                f"hand.{at}.{name}",
                say(f"hand.input_{name}", lang),
                "number",
                forms.shown(row.get(name)),
                forms.shown(default),
            )
            for name, default in inputs.items()
        ]
        by_hand.append(
            {
                "method": row["method"],
                "fields": fields,
                "at_rest": row.get("at_rest", False),
                "pump": row.get("pump", ""),
            }
        )
    well = tables.get("well", {})
    equipment = Field(
        "", say("web.equipment", lang), "table", children=forms.build(Columns, well, lang, "well.", _EQUIPMENT)
    )
    timing = [
        *forms.build(Rig, tables, lang, only=["interval_s"]),
        *forms.build(Window, tables.get("window", {}), lang, "window.", ["least_steady_s"]),
    ]
    return {
        "well": [*forms.build(Columns, well, lang, "well.", _WELL), equipment],
        "instruments": instruments,
        "by_hand": by_hand,
        "timing": timing,
        "devices": devices,
        "methods": list(hand.METHODS),
        "ports": available_ports() | {simulator.PORT: say("web.simulated_well", lang)},
    }


def parse(form: Mapping[str, str], base: Mapping[str, Any]) -> dict[str, Any]:
    """`base` is the rig that the form was filled from: what the form does not show is kept from it."""

    def unshown(table: Mapping[str, Any], path: str) -> dict[str, Any]:
        return {name: value for name, value in table.items() if path + name not in form}

    tables = unshown(base, "") | forms.parse(Rig, form, only=["interval_s"])
    tables["well"] = unshown(base.get("well", {}), "well.") | forms.parse(Columns, form, "well.", (*_WELL, *_EQUIPMENT))
    tables["window"] = unshown(base.get("window", {}), "window.") | forms.parse(
        Window, form, "window.", ["least_steady_s"]
    )
    tables["instruments"], tables["hand"] = [], []
    for at in forms.row_numbers(form, "instruments"):
        path = f"instruments.{at}."
        row = forms.parse(Instrument, form, path, (*_CONNECTION, *_own_keys(form.get(f"{path}device", "")), *_FURTHER))
        if "://" in row.get("port", "") and not row["port"].startswith(_NETWORK):
            raise InputError("web.port_kind", known=", ".join(_NETWORK))
        earlier: dict[str, Any] = next(
            (each for each in base.get("instruments", ())[at : at + 1] if each["device"] == row.get("device")), {}
        )
        if form.get("remove") != path:
            tables["instruments"].append(unshown(earlier, path) | row)
    for at in forms.row_numbers(form, "hand"):
        path = f"hand.{at}."
        typed = {name.removeprefix(path): text for name, text in form.items() if name.startswith(path) and text.strip()}
        row = {
            name: text if name in ("method", "pump") else name == "at_rest" or forms.number(text)
            for name, text in typed.items()
        }
        if form.get("remove") != path and "method" in row:
            tables["hand"].append(row)
    if form.get("add") == "instrument":
        tables["instruments"].append({"device": form.get("new_device", ""), "port": next(iter(available_ports()), "")})
    if form.get("add") == "hand":
        tables["hand"].append({"method": form.get("new_method", "")})
    return {name: table for name, table in tables.items() if table not in ({}, [])}


def for_the_next_well(tables: Mapping[str, Any]) -> dict[str, Any]:
    """The instruments, without this well's figures: left in, they would pass for the next one's."""
    kept = {name: tables[name] for name in ("interval_s",) if name in tables}
    kept["instruments"] = [
        {name: value for name, value in row.items() if name not in _OF_THIS_WELL}
        for row in tables.get("instruments", ())
    ]
    kept["well"] = {name: value for name, value in tables.get("well", {}).items() if name in ("township", "tester")}
    return kept | {
        "window": {name: value for name, value in tables.get("window", {}).items() if name == "least_steady_s"}
    }
