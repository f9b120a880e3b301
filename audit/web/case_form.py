"""A calculator's case as a form: its sections, and the choices between two ways of giving the same thing."""

import contextlib
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from audit.core.tomlfile import Fault
from audit.core.wording import say
from audit.design import sprinkler
from audit.design.run import case_model
from audit.web import forms
from audit.web.form_fields import Field, entries, walk

Tables = dict[str, Any]


class Section(NamedTuple):
    title: str
    keys: str
    is_open: bool = True


class Either(NamedTuple):
    title: str
    options: dict[str, str]  # the keys of each

    @property
    def field_name(self) -> str:
        return f"{self.title}:by"


_SPRINKLER_SET = (
    Section("layout", "sprinklers spacing_m move_spacing_m ground_slope suction_lift_m"),
    Section("power", "energy_source drive_efficiency_pct engine_g_per_kwh"),
    Section("season", "application_efficiency_pct area_ha season_depth_mm"),
    *("pump", "nozzle", "lateral", "riser"),
)
# A bare key is a table that makes a section by itself.
_LAYOUTS: dict[str, tuple[str | Section | Either, ...]] = {
    "well": (
        Section("well", "name installation static_level_m pump_depth_m outlet_height_m outlet_pressure_kpa"),
        *("drawdown", "pump", "pipe"),
        Section("power", "motor_efficiency_pct transmission_efficiency_pct"),
        Section("checks", "least_submergence_m allowed_suction_m suction_length_m efficient_zone_pct", False),
        "what_if",
        Section("catalogue", "catalogue", False),
    ),
    "station": (
        Section("unit", "name motor_rated_kw motor_efficiency_pct transmission_efficiency_pct"),
        Section("angle", "current_angle_deg angle_step_deg price_per_kwh"),
        Either("resistance", {"resistance": "pipe_resistance_s2_m5", "size": "pipe"}),
        "blades",
        Either("heads", {"seasons": "seasons", "log": "head_series"}),
        *("units", "chart"),
    ),
    "booster": (
        Section("duty", "name min_head_m efficiency_pct boosters annual_hours"),
        Either("main", {"uniform": "length_m inflow_m3h ground_slope", "real": "source_level_m offtakes"}),
        Either("loss", {"gradient": "hydraulic_gradient", "material": "pipe"}),
    ),
    "sprinkler": (Section("case", "name"), *_SPRINKLER_SET, "search"),
    "spray": (
        Section("ground", "name sector_deg outline_m"),
        Section("sprinkler", "rotation_rad_s nozzle_m3h_per_sqrt_kpa step_deg timing_error_pct"),
        Either("range", {"points": "range_points", "polynomial": "range_m_from_kpa", "bore": "nozzle_mm"}),
        Either("frequency", {"points": "frequency_points", "polynomial": "frequency_hz_from_kpa"}),
        Either("pump_head", {"points": "pump_points", "polynomial": "pump_head_m_from_m3h"}),
        Either("system_head", {"points": "system_points", "polynomial": "system_head_m_from_m3h"}),
        Section("limits", "min_pressure_kpa max_pressure_kpa max_frequency_hz max_ramp_hz_s"),
    ),
}
_ALTERNATIVE = "alternative"
_MAY_DIFFER = [name for name in sprinkler.Case.model_fields if name not in ("name", "search", _ALTERNATIVE)]
_PIPES = ("lateral", "riser")
_RANGE = "range_points range_m_from_kpa"
# What to look at first when a case has no solution. A calculator's form has only some of them.
_TO_BLAME = {
    "calc.cannot_lift": "pump pump_points pump_head_m_from_m3h",
    "calc.far_beyond_curve": "pump",
    "calc.no_lift": "static_level_m ground_slope head_series.pool_loss_m",
    "calc.cannot_suck": "installation",
    "calc.pump_dry": "pump_depth_m",
    "calc.angle_outside": "current_angle_deg",
    "calc.no_angle_lifts": "seasons head_series",
    "calc.too_few_points": "blades",
    "calc.bad_head": "head_series.file",
    "calc.offtake_order": "offtakes",
    "calc.nozzle_dry": "sprinklers",
    "calc.in_alternative": _ALTERNATIVE,
    "calc.sprinkler_outside": "outline_m",
    "calc.outline_hidden": "outline_m",
    "calc.range_must_rise": _RANGE,
    "calc.range_unreachable": _RANGE,
    "instruments.no_such_heading": "head_series.column",
}


def build(name: str, tables: Tables, form: Mapping[str, str], lang: str) -> list[Field]:
    """`form` tells which option of each choice was taken; without it, the one that is filled in."""
    fields = [_part(case_model(name), part, tables, form, lang) for part in _LAYOUTS[name]]
    if name == "sprinkler":
        fields.insert(-1, _alternative(fields, tables, lang))
    return fields


def _part(
    model: Any, part: str | Section | Either, tables: Any, form: Mapping[str, str], lang: str, path: str = ""
) -> Field:
    if isinstance(part, str):
        own = forms.build(model, tables, lang, path, [part])[0]
        # A grid has no heading of its own to fold under.
        own = Field("", own.label, "table", children=[replace(own, label="")]) if own.kind == "grid" else own
        return replace(own, is_open=not path and model.model_fields[part].is_required())
    title = say(f"forms.section_{part.title}", lang)
    if isinstance(part, Section):
        children = forms.build(model, tables, lang, path, part.keys.split())
        return Field("", title, "table", children=children, is_open=part.is_open and not path)
    options = []
    for option, keys in part.options.items():
        children = forms.build(model, tables, lang, path, keys.split())
        name, children = (children[0].name, children[0].children) if children[0].kind == "table" else ("", children)
        options.append(Field(name, say(f"forms.by_{option}", lang), "option", option, children=children))
    taken = [each for each in options if each.value == form.get(part.field_name)]
    chosen = [*taken, *(each for each in options if each.is_filled), options[0]][0]
    for each in options:
        each.is_hidden = each is not chosen
    return Field(part.field_name, title, "either", children=options, is_open=True)


def _alternative(first: list[Field], tables: Tables, lang: str) -> Field:
    """The same fields again, each showing the first configuration's value until another is typed."""
    path = f"{_ALTERNATIVE}."
    children = [_part(sprinkler.Case, part, tables.get(_ALTERNATIVE), {}, lang, path) for part in _SPRINKLER_SET]
    as_given = {each.name: each.choices.get(each.value, each.value) or each.hint for each in entries(first)}
    for each in entries(children):
        each.hint = as_given.get(each.name.removeprefix(path), "")
    hint = say("forms.alternative_hint", lang)
    return Field(_ALTERNATIVE, say("keys.alternative", lang), "table", hint=hint, children=children)


def parse(name: str, form: Mapping[str, str]) -> Tables:
    """All that was typed, also under the options that were not taken."""
    tables = forms.parse(case_model(name), form)
    if isinstance(tables.get(_ALTERNATIVE), str):  # as the first release's page posted it
        with contextlib.suppress(tomllib.TOMLDecodeError):
            tables[_ALTERNATIVE] = tomllib.loads(tables[_ALTERNATIVE])
        return opened(tables)
    if name == "sprinkler" and (differing := forms.parse(sprinkler.Case, form, f"{_ALTERNATIVE}.", _MAY_DIFFER)):
        tables[_ALTERNATIVE] = differing
    return tables


def _pipes_with_own_law(tables: Tables) -> dict[str, Tables]:
    differing = tables.get(_ALTERNATIVE)
    pipes = {name: differing.get(name) for name in _PIPES} if isinstance(differing, dict) else {}
    return {name: pipe for name, pipe in pipes.items() if isinstance(pipe, dict) and sprinkler.OWN_LAW & set(pipe)}


def opened(tables: Tables) -> Tables:
    """A file's case, for the form. In a file, a pipe of another material takes nothing over from the first."""
    whole = {name: {"fittings_length_m": 0} | pipe for name, pipe in _pipes_with_own_law(tables).items()}
    return tables | {_ALTERNATIVE: tables[_ALTERNATIVE] | whole} if whole else tables


def to_solve(name: str, tables: Tables, form: Mapping[str, str]) -> Tables:
    """The case, as a file would hold it."""
    case = dict(tables)
    for part in _LAYOUTS[name]:
        if isinstance(part, Either) and (taken := form.get(part.field_name)) in part.options:
            for key in " ".join(keys for option, keys in part.options.items() if option != taken).split():
                case.pop(key, None)
    for pipe_name, pipe in _pipes_with_own_law(tables).items():
        first = tables.get(pipe_name, {})
        size = {key: value for key, value in first.items() if key not in sprinkler.OWN_LAW}
        case[_ALTERNATIVE] = case[_ALTERNATIVE] | {pipe_name: size | pipe}
    return case


def to_blame(fields: list[Field], fault: Fault) -> list[str]:
    """For a fault that names no key."""
    present = {trail[-1].name for trail in walk(fields)}
    suspects = [] if fault.keys else _TO_BLAME.get(fault.cause.key, "").split()
    if not fault.keys and not suspects and {"file", "place"} & set(fault.cause.values):
        suspects = ["catalogue", "head_series.file"]
    return [name for name in suspects if name in present][:1]
