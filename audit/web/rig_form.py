"""A rig as a form: the well or station, its instruments, loggers' files, measurements by hand, and photographs."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from audit.core.table import NUMBER_COLUMNS, TEXT_COLUMNS
from audit.core.wording import InputError, say
from audit.fieldtest import hand
from audit.fieldtest.rig import ByHand, Columns, Instrument, Logger, Photo, Rig, Window
from audit.web import attachments, entries, forms, own_meter, refusals
from audit.web.form_fields import Field
from instruments import simulator
from instruments.line import available_ports
from instruments.profile import built_in

Tables = Mapping[str, Any]
_WELL = (
    "well_id",
    "test_date",
    "tester",
    "static_level_m",
    "dynamic_level_m",
    "outlet_height_m",
    "outlet_pressure_kpa",
)
_PLACE = ("county", "township", "village", "longitude", "latitude")
_PLATE = ("pump_model", "pump_type", "rated_flow_m3h", "rated_head_m", "motor_rated_kw", "transmission")
_OUTRIGHT = ("flow_m3h", "input_power_kw", "fuel_kg_h", "net_lift_m")
_EQUIPMENT = (
    *(*_PLATE, "pipe_material", "pipe_diameter_mm", "pipe_length_m", "pressure_before_valve_kpa"),
    *("irrigation_method", "annual_hours", "annual_energy_kwh", *_OUTRIGHT),
)
_STATION = ("station_id", "station_head_m")
_UNIT = (*_PLATE, "annual_hours", *_OUTRIGHT)
_OTHER = tuple(
    name
    for name in ("energy_source", *TEXT_COLUMNS, *NUMBER_COLUMNS)
    if name not in (*_WELL, *_PLACE, *_EQUIPMENT, *_STATION)
)
_CONNECTION = ("device", "port", "address")
_LEVEL = ("probe_depth_m", "tape_depth_m", "tape_time")
_CALIBRATION = ("serial_number", "calibrated_on", "calibration_months")
_FURTHER = ("name", "pump", "baudrate", "parity", "bytesize", "stopbits", "framing", "timeout_s", "rest_s")
_ACCURACY = ("accuracy_pct", "accuracy_m")
_LOGGER = (*_LEVEL, "clock_offset_s")
_LOGGER_FURTHER = ("pump", "channel", "date_order", *_ACCURACY, *_CALIBRATION)
_BY_HAND_FURTHER = ("time", "accuracy_pct", *_CALIBRATION)
_WINDOW = ("least_steady_s", "mode", "least_frequency_hz")


def _own_keys(device: str) -> tuple[str, ...]:
    """What must be said of this kind of device."""
    if device == own_meter.DEVICE:
        return "ct_ratio", "pt_ratio", *_LEVEL
    formulas = built_in()[device].quantities if device in built_in() else {}
    if "loop_ma" in formulas:
        return "channel", "quantity", "range", *_LEVEL
    if device.startswith("xk"):
        return ("unit",) * ("reading" in formulas)
    if "reading" in formulas or "pressure_kpa" in formulas:
        return *(("unit",) * ("reading" in formulas)), *_LEVEL, "quantity", *(("channel",) * (device == "sdi12"))
    return ("ct_ratio", "pt_ratio") if "input_power_kw" in formulas else ()


class Builder:
    """`headings_of` gives those of an attached table, and none for a logger's own format."""

    def __init__(self, tables: Tables, lang: str, headings_of: Callable[[str], list[str]]) -> None:
        self.tables, self.lang, self.headings_of = tables, lang, headings_of
        self.devices = {name: profile.title[lang] for name, profile in built_in().items()}
        self.devices[own_meter.DEVICE] = say("web.own_meter", lang)

    def context(self) -> dict[str, Any]:
        tables, lang, well = self.tables, self.lang, self.tables.get("well", {})
        is_simulated = any(row.get("port") == simulator.PORT for row in tables.get("instruments", ()))
        groups = {"place": _PLACE, "equipment": _EQUIPMENT, "other_columns": _OTHER}
        return {
            "well": [
                *forms.build(Columns, well, lang, "well.", _WELL),
                *(self._group(name, Columns, well, "well.", own) for name, own in groups.items()),
            ],
            "station": forms.build(Columns, well, lang, "well.", _STATION),
            "units": [
                {
                    "name": name,
                    "title": say("web.unit", lang, name=name),
                    "fields": forms.build(Columns, row, lang, f"pumps.{at}.", _UNIT),
                }
                for at, (name, row) in enumerate(tables.get("pumps", {}).items())
            ],
            "instruments": self._rows("instruments", self._instrument),
            "loggers": self._rows("loggers", self._logger),
            "by_hand": self._rows("hand", self._by_hand),
            "photos": self._rows("photos", self._photo),
            "timing": [
                *forms.build(Rig, tables, lang, only=["interval_s", *["simulated_fault"] * is_simulated]),
                *forms.build(Window, tables.get("window", {}), lang, "window.", _WINDOW),
            ],
            "devices": self.devices,
            "methods": list(hand.METHODS),
            "ports": available_ports() | {simulator.PORT: say("web.simulated_well", lang)},
        }

    def _rows(self, name: str, build: Callable[[Tables, str], dict[str, Any]]) -> list[dict[str, Any]]:
        return [build(row, f"{name}.{at}.") for at, row in enumerate(self.tables.get(name, ()))]

    def _group(self, name: str, model: Any, row: Tables, path: str, keys: tuple[str, ...]) -> Field:
        return Field(
            "", say(f"web.{name}", self.lang), "table", children=forms.build(model, row, self.lang, path, keys)
        )

    def _instrument(self, row: Tables, path: str) -> dict[str, Any]:
        device, lang = row.get("device", ""), self.lang
        fields = forms.build(Instrument, row, lang, path, (*_CONNECTION, *_own_keys(device)))
        fields[0].kind, fields[0].choices, fields[1].kind = "choice", {device: device} | self.devices, "port"
        if is_own := device == own_meter.DEVICE:
            fields += own_meter.fields(row.get("profile", {}), f"{path}own.", lang)
        fields.append(self._group("calibration", Instrument, row, path, _CALIBRATION))
        fields.append(self._group("further", Instrument, row, path, (*_FURTHER, *_ACCURACY)))
        hint = built_in()[device].hints[lang] if device in built_in() else say("web.own_meter_hint", lang) * is_own
        title = self.devices.get(device, device)
        return {"fields": fields, "hint": refusals.with_labels(hint, lang), "is_own": is_own, "title": title}

    def _logger(self, row: Tables, path: str) -> dict[str, Any]:
        fields, mapped = forms.build(Logger, row, self.lang, path, _LOGGER), row.get("columns", {})
        headings = self.headings_of(row["file"]) if row["file"].startswith(attachments.PREFIX) else []
        choices = own_meter.quantity_choices(self.lang)
        for at, heading in enumerate(headings):
            column = mapped.get(heading, "")
            quantity = column if isinstance(column, str) else column["quantity"]
            fields.append(Field(f"{path}columns.{at}", heading, "choice", quantity, choices=choices))
        fields.append(self._group("further", Logger, row, path, _LOGGER_FURTHER))
        return {"fields": fields, "headings": headings, "has_baro": "baro" in row, **self._files(row)}

    def _photo(self, row: Tables, path: str) -> dict[str, Any]:
        return {"fields": forms.build(Photo, row, self.lang, path, ["shows"]), **self._files(row)}

    @staticmethod
    def _files(row: Tables) -> dict[str, Any]:
        files = {key: row[key] for key in ("file", "baro") if key in row}
        return {"files": files, "title": " + ".join(Path(name).name for name in files.values())}

    def _by_hand(self, row: Tables, path: str) -> dict[str, Any]:
        inputs = hand.inputs_of(row["method"]) if row["method"] in hand.METHODS else {}
        fields = [
            Field(
                path + name,
                say(f"hand.input_{name}", self.lang),
                "number",
                forms.shown(row.get(name)),
                forms.shown(default),
            )
            for name, default in inputs.items()
        ]
        fields += [self._group("time_and_calibration", ByHand, row, path, _BY_HAND_FURTHER)] * bool(fields)
        title = say(f"hand.{row['method']}", self.lang) if fields else ""
        return {
            "method": row["method"],
            "title": title,
            "fields": fields,
            "at_rest": row.get("at_rest"),
            "pump": row.get("pump", ""),
        }


def all_fields(context: Mapping[str, Any]) -> list[Field]:
    """Of `Builder.context`, in the page's order, and each under its title."""

    def titled(name: str, path: str) -> list[Field]:
        return [
            Field(f"{path}.{at}", row["title"], "table", children=row["fields"]) for at, row in enumerate(context[name])
        ]

    return [
        *context["well"],
        *context["station"],
        *titled("units", "pumps"),
        *titled("instruments", "instruments"),
        *titled("loggers", "loggers"),
        *context["timing"],
        *titled("by_hand", "hand"),
        *titled("photos", "photos"),
    ]


def parse(typed: Mapping[str, str], base: Tables) -> dict[str, Any]:
    """`base` is the rig that the form was filled from: what the form does not show is kept from it."""
    form = entries.plain(typed)

    def table(model: Any, earlier: Tables, path: str, keys: tuple[str, ...]) -> dict[str, Any]:
        unshown = {name: value for name, value in earlier.items() if path + name not in form}
        return _with_moments(unshown | forms.parse(model, form, path, keys))

    def rows(name: str) -> Iterator[tuple[int, str]]:
        paths = ((at, f"{name}.{at}.") for at in forms.row_numbers(form, name))
        return ((at, path) for at, path in paths if form.get("remove") != path)

    def earlier(name: str, key: str, value: str | None, at: int = 0) -> Tables:
        """That row of the base; or, once others were removed or added, the next with the same key."""
        alike = [(abs(place - at), row) for place, row in enumerate(base.get(name, ())) if row.get(key) == value]
        return min(alike, key=lambda pair: pair[0], default=(0, {}))[1]

    tables = table(Rig, base, "", ("interval_s", "simulated_fault"))
    tables["well"] = table(Columns, base.get("well", {}), "well.", (*_WELL, *_PLACE, *_EQUIPMENT, *_STATION, *_OTHER))
    tables["window"] = table(Window, base.get("window", {}), "window.", _WINDOW)
    tables |= {"pumps": {}, "instruments": [], "loggers": [], "photos": []}
    for _, path in rows("pumps"):
        name = _free_name(form.get(f"{path}name", "").strip(), tables["pumps"])
        tables["pumps"][name] = table(Columns, base.get("pumps", {}).get(name, {}), path, _UNIT)
    for at, path in rows("instruments"):
        device = form.get(f"{path}device", "")
        keys = (*_CONNECTION, *_own_keys(device), *_CALIBRATION, *_FURTHER, *_ACCURACY)
        row = table(Instrument, earlier("instruments", "device", device, at), path, keys)
        tables["instruments"].append(
            row | ({"profile": own_meter.parse(form, f"{path}own.")} if device == own_meter.DEVICE else {})
        )
    for _, path in rows("loggers"):
        own = earlier("loggers", "file", form.get(f"{path}file"))
        row = table(Logger, own, path, (*_LOGGER, *_LOGGER_FURTHER)) | _files(form, path, own)
        tables["loggers"].append(row | _columns(form, path, own.get("columns", {})))
    for _, path in rows("photos"):
        own = earlier("photos", "file", form.get(f"{path}file"))
        tables["photos"].append(table(Photo, {}, path, ("shows",)) | _files(form, path, own))
    tables["hand"] = [row for _, path in rows("hand") if "method" in (row := _by_hand(form, path))]
    # Readings that were noted beside the log since this form was drawn.
    known = forms.number(form.get("hand_known", ""))
    tables["hand"] += base.get("hand", [])[known:] if isinstance(known, int) else []
    _add_row(form, tables)
    return {name: each for name, each in tables.items() if each not in ({}, [])}


def _with_moments(row: dict[str, Any]) -> dict[str, Any]:
    """A bare figure is of seconds."""
    times = {name: row[name] for name in ("time", "tape_time") if isinstance(row.get(name), str)}
    return row | {name: float(text) for name, text in times.items() if re.fullmatch(r"\d+\.?\d*", text)}


def _free_name(name: str, taken: Tables) -> str:
    numbers = (str(number) for number in range(len(taken) + 1, 2 * len(taken) + 2))
    return name if name and name not in taken else next(each for each in numbers if each not in taken)


def _files(form: Mapping[str, str], path: str, earlier: Tables) -> dict[str, str]:
    """Those that were sent to the page, or that the base names."""
    files = {key: form.get(path + key, "") for key in ("file", "baro") if key == "file" or path + key in form}
    for key, name in files.items():
        if name != earlier.get(key) and not attachments.NAME.fullmatch(name):
            raise InputError("web.outside")
    return files


def _columns(form: Mapping[str, str], path: str, earlier: Tables) -> dict[str, Any]:
    headings = {name.rpartition(".")[2]: text for name, text in form.items() if name.startswith(f"{path}headings.")}
    chosen = {heading: form.get(f"{path}columns.{at}") for at, heading in headings.items()}
    kept = {
        heading: own
        for heading, own in earlier.items()
        if isinstance(own, dict) and own["quantity"] == chosen.get(heading)
    }
    return {"columns": {heading: each for heading, each in chosen.items() if each} | kept} if headings else {}


def _by_hand(form: Mapping[str, str], path: str) -> dict[str, Any]:
    typed = {name.removeprefix(path): text for name, text in form.items() if name.startswith(path) and text.strip()}
    words = ("method", "pump", "time", "serial_number", "calibrated_on")
    return _with_moments(
        {name: text if name in words else name == "at_rest" or forms.number(text) for name, text in typed.items()}
    )


def _add_row(form: Mapping[str, str], tables: dict[str, Any]) -> None:
    match form.get("add"):
        case "instrument":
            tables["instruments"].append(
                {"device": form.get("new_device", ""), "port": next(iter(available_ports()), "")}
            )
        case "hand":
            tables["hand"].append({"method": form.get("new_method", "")})
        case "unit":
            tables["pumps"][_free_name("", tables["pumps"])] = {}


def for_the_next_well(tables: Tables) -> dict[str, Any]:
    """The instruments, without this well's figures: left in, they would pass for the next one's."""

    def only(table: Tables, *names: str) -> dict[str, Any]:
        return {name: value for name, value in table.items() if name in names}

    return only(tables, "interval_s") | {
        "instruments": [only(row, *(set(row) - set(_LEVEL))) for row in tables.get("instruments", ())],
        "well": only(tables.get("well", {}), "county", "township", "tester"),
        "window": only(tables.get("window", {}), "least_steady_s"),
    }
