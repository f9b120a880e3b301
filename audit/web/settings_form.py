"""The settings as a form. What the form does not show is kept as it was stored."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from audit.core.tomlfile import Fault
from audit.core.wording import Message, say
from audit.report.words.formats import key_label
from audit.settings import Settings, shipped_standards
from audit.settings.core import Standard
from audit.settings.retrofit import Retrofit, Share
from audit.web import forms
from audit.web.form_fields import ROW, Field, grid
from audit.web.refusals import Refusal

Tables = dict[str, Any]
Shares = list[dict[str, Any]]  # as the rows of their grid, where a township may be unnamed or named twice
OWN = "own"  # the name of the limit that the form edits
_TOWNSHIPS = "retrofit.townships"
_PROGRAMME = (
    *("objective", "discount_rate_pct", "horizon_years", "drawdown_recovered_pct", "free_discharge"),
    *("least_chance_it_pays_pct", "reading_cost", "power_line_per_m"),
)
_FORCED = ("always", "never")
# Any other table of the settings is shown whole, and so a new one needs nothing here.
_SHOWN_IN_PART = {"retrofit": _PROGRAMME, "reading": ("encoding", "decimal_mark", "date_order")}
_ONLY_IN_THE_FILE = ("factors", "priors")
_TO_BLAME = {
    "standards.unknown": f"{OWN}.electric_kwh_per_kt_m",
    "retrofit.always_and_never": "retrofit.never",
}


def _shown_tables() -> dict[str, tuple[Any, tuple[str, ...]]]:
    """The model of each, and the keys that the form shows."""
    models: dict[str, Any] = {name: about.annotation for name, about in Settings.model_fields.items()}
    return {
        name: (model, _SHOWN_IN_PART.get(name, tuple(model.model_fields)))
        for name, model in models.items()
        if hasattr(model, "model_fields") and name not in _ONLY_IN_THE_FILE
    }


def stored_shares(tables: Tables) -> Shares:
    """A floor of 0 is left blank, so that a row is gone once what was typed in it is cleared."""
    townships = tables["retrofit"]["townships"]
    return [{"township": name} | share | {"floor": share["floor"] or None} for name, share in townships.items()]


def build(tables: Tables, shares: Shares, lang: str) -> list[Field]:
    def of_retrofit(*keys: str) -> list[Field]:
        return forms.build(Retrofit, tables["retrofit"], lang, "retrofit.", keys)

    def section(name: str, children: list[Field]) -> Field:
        title, hint = say(f"forms.section_{name}", lang), say(f"forms.{name}_hint", lang)
        return Field("", title, "table", hint=hint, children=children, key=name, is_open=True)

    plain = {
        name: Field(
            name, key_label(name, lang), "table", children=forms.build(model, tables[name], lang, f"{name}.", only)
        )
        for name, (model, only) in _shown_tables().items()
    }
    reading = plain.pop("reading")  # seldom needed, and so last and folded
    (costs,) = of_retrofit("costs")
    rows = [replace(each, kind="row") for each in costs.children]
    return [
        section("limit", _limit(tables, lang)),
        *(replace(each, is_open=True) for each in plain.values()),
        replace(costs, children=[Field("", "", "grid", children=rows)]),
        section("catalogue", of_retrofit("catalogue")),
        section("forced", of_retrofit(*_FORCED)),
        section("shares", [replace(*of_retrofit("every_township"), is_open=True), _shares(shares, lang)]),
        reading,
    ]


def _limit(tables: Tables, lang: str) -> list[Field]:
    names = {name: say(f"standards.{name}", lang) for name in shipped_standards()}
    names |= {name: own.get("title") or name for name, own in tables["standards"].items()}
    names[OWN] = say("keys.own", lang)
    return [
        Field("standard", say("keys.standard", lang), "choice", tables["standard"], choices=names),
        *forms.build(Settings, tables, lang, only=["target_efficiency_pct"]),
        Field(OWN, names[OWN], "table", children=forms.build(Standard, tables["standards"].get(OWN), lang, f"{OWN}.")),
    ]


def _shares(shares: Shares, lang: str) -> Field:
    path = f"{_TOWNSHIPS}.{ROW}."
    name = Field(f"{path}township", key_label("township", lang), "text", key="township")
    rows = [{key: forms.shown(value) for key, value in share.items()} for share in shares]
    return grid(_TOWNSHIPS, say("keys.townships", lang), [name, *forms.build(Share, {}, lang, path)], rows)


def parse(form: Mapping[str, str], stored: Tables) -> tuple[Tables, Shares]:
    tables = stored | {"standard": form.get("standard") or Settings().standard, "target_efficiency_pct": None}
    tables |= forms.parse(Settings, form, only=["target_efficiency_pct"])
    standards = stored["standards"] | {OWN: forms.parse(Standard, form, f"{OWN}.")}
    tables["standards"] = {name: each for name, each in standards.items() if each}
    # A list of wells that was not touched is not read again, for a well's name may hold a comma.
    changed = [
        key
        for key in _FORCED
        if f"retrofit.{key}" in form and form[f"retrofit.{key}"].splitlines() != stored["retrofit"][key]
    ]
    shown = _shown_tables() | {"retrofit": (Retrofit, (*_PROGRAMME, "costs", "every_township", *changed))}
    for name, (model, only) in shown.items():
        unshown = {key: value for key, value in stored[name].items() if key not in only}
        tables[name] = unshown | forms.parse(model, form, f"{name}.", only)
    paths = [f"{_TOWNSHIPS}.{at}." for at in forms.row_numbers(form, _TOWNSHIPS)]
    rows = [{"township": form.get(f"{path}township", "").strip()} | forms.parse(Share, form, path) for path in paths]
    return tables, [row for row in rows if row != {"township": ""}] if paths else stored_shares(stored)


def with_shares(tables: Tables, shares: Shares) -> Tables:
    townships: dict[str, Any] = {}
    for at, share in enumerate(shares):
        if not (name := share["township"]) or name in townships:
            cause = Message("forms.township_twice" if name else "validation.missing")
            raise Refusal(Fault((f"{_TOWNSHIPS}.{at}.township",), cause))
        townships[name] = {key: value for key, value in share.items() if key != "township" and value is not None}
    return tables | {"retrofit": tables["retrofit"] | {"townships": townships}}


def to_blame(shares: Shares, fault: Fault) -> list[str]:
    match fault.keys:
        case ("standards", name, key) if name == OWN:
            return [f"{OWN}.{key}"]
        case ("retrofit", "townships", name, *keys):
            at = [share["township"] for share in shares].index(name)
            return [f"{_TOWNSHIPS}.{at}.{keys[0] if keys else 'cap'}"]
    return [_TO_BLAME[fault.cause.key]] if fault.cause.key in _TO_BLAME else []
