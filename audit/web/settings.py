"""Prices, costs and the limit as a form."""

from typing import Any

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from audit.core.tomlfile import validate
from audit.core.wording import InputError, say
from audit.settings import Settings, shipped_standards
from audit.settings.core import Defaults, Prices, Standard
from audit.settings.reading import Reading
from audit.settings.retrofit import Retrofit
from audit.settings.writer import settings_text
from audit.web import forms
from audit.web.site import lang, page, site

views = Blueprint("settings", __name__)
OWN = "own"  # the name of the limit that the form edits
_SECTIONS: dict[str, tuple[Any, tuple[str, ...]]] = {
    "prices": (Prices, tuple(Prices.model_fields)),
    "defaults": (Defaults, tuple(Defaults.model_fields)),
    "retrofit": (
        Retrofit,
        (
            *("objective", "discount_rate_pct", "horizon_years", "drawdown_recovered_pct", "free_discharge"),
            *("least_chance_it_pays_pct", "reading_cost", "power_line_per_m", "costs", "every_township"),
        ),
    ),
    "reading": (Reading, ("encoding", "decimal_mark", "date_order")),
}


def _fields(tables: dict[str, Any]) -> list[forms.Field]:
    names = {name: say(f"standards.{name}", lang()) for name in shipped_standards()}
    names |= {name: name for name in tables["standards"]} | {OWN: say("keys.own", lang())}
    fields = [forms.Field("standard", say("keys.standard", lang()), "choice", tables["standard"], choices=names)]
    fields += forms.build(Settings, tables, lang(), only=["target_efficiency_pct"])
    sections = {OWN: forms.build(Standard, tables["standards"].get(OWN, {}), lang(), f"{OWN}.")}
    sections |= {
        name: forms.build(model, tables[name], lang(), f"{name}.", only) for name, (model, only) in _SECTIONS.items()
    }
    return fields + [
        forms.Field(name, say(f"keys.{name}", lang()), "table", children=own) for name, own in sections.items()
    ]


@views.route("/settings", methods=["GET", "POST"])
def edit() -> ResponseReturnValue:
    workspace, form = site().workspace, request.form
    tables = workspace.settings().model_dump(mode="json")
    if request.method == "GET":
        return page("settings", fields=_fields(tables), is_saved="saved" in request.args)
    tables |= {"standard": form.get("standard") or Settings().standard, "target_efficiency_pct": None}
    tables |= forms.parse(Settings, form, only=["target_efficiency_pct"])
    tables["standards"] = {
        name: each
        for name, each in (tables["standards"] | {OWN: forms.parse(Standard, form, f"{OWN}.")}).items()
        if each
    }
    for name, (model, only) in _SECTIONS.items():
        tables[name] = {key: value for key, value in tables[name].items() if key not in only} | forms.parse(
            model, form, f"{name}.", only
        )
    try:
        settings = validate(Settings, tables, say("web.settings", lang()))
    except InputError as error:
        return page("settings", error.message, fields=_fields(tables), is_saved=False)
    workspace.save(workspace.settings_file, settings_text(settings, lang()))
    return redirect(url_for(".edit", saved=1), 303)
