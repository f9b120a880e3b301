"""A variant of the plan, as a form."""

import re
import unicodedata
from pathlib import Path
from typing import Any

from flask import request

from audit.api.register import edits
from audit.core.table import texts
from audit.core.wording import InputError, Message
from audit.register.files import free_name, kept_name, names_in, write_stream
from audit.register.variants import CATALOGUES, Variant
from audit.settings.retrofit import Share
from audit.survey.catalogue import read_catalogue
from audit.web.surveys.feedback import FieldError, field_named
from audit.web.surveys.held import Shown

OBJECTIVES, BASES = ("npv", "energy", "limit"), ("revise", "top_up", "next_plan")
_MOST_TOWNSHIPS = 200  # a county has some twenty
_MONEY = re.compile(r"[¥￥+]?((?:\d+(?:,\d{3,4})*\.?\d*|\.\d+)(?:e\+?\d)?)\s*(万|亿)?\s*元?", re.IGNORECASE)
_MOST_MONEY = 1e15
_TIMES = {None: 1, "万": 1e4, "亿": 1e8}


def typed_money(name: str) -> float | None:
    if not (typed := request.form.get(name, "").strip()):
        return None
    found = _MONEY.fullmatch(unicodedata.normalize("NFKC", typed))
    if not found or (money := float(found[1].replace(",", "")) * _TIMES[found[2]]) > _MOST_MONEY:
        raise FieldError(name, Message("office.bad_money", text=typed[:40]))
    return round(money, 2)


def in_force(variant: Variant, survey: Shown) -> dict[str, Any]:
    """Its own choices, and the settings' where it has none."""
    retrofit = survey.register.settings.retrofit
    names = ("objective", "always", "never", "every_township", "townships")
    shared = {name: getattr(retrofit, name) for name in names if getattr(variant, name) is None}
    return dict(variant) | shared


def township_names(survey: Shown, given: dict[str, Share]) -> list[str]:
    """With its county, where two townships have one name."""
    totals = survey.audit.totals
    pairs = sorted({pair for pair in zip(texts(totals, "county"), texts(totals, "township"), strict=True) if pair[1]})
    own = [township for _, township in pairs]
    names = [f"{county}/{name}" if own.count(name) > 1 else name for county, name in pairs[:_MOST_TOWNSHIPS]]
    return list(dict.fromkeys([*names, *given]))


def parse(survey: Shown, before: Variant) -> Variant:
    form, retrofit = request.form, survey.register.settings.retrofit
    townships = {
        form[key]: share
        for key in form
        if key.startswith("township.") and (share := _share(key.removeprefix("township"))) != Share()
    }
    chosen: dict[str, Any] = {
        "objective": form["objective"] if form.get("objective") in OBJECTIVES else retrofit.objective,
        "always": _wells(survey, "always"),
        "never": _wells(survey, "never"),
        "every_township": _share(""),
        "townships": townships,
    }
    if both := set(chosen["always"]) & set(chosen["never"]):
        raise FieldError("never", Message("office.in_and_out", name=min(both)))
    own: dict[str, Any] = {name: value for name, value in chosen.items() if value != getattr(retrofit, name)}
    own |= {"basis": form["basis"]} if form.get("basis") in BASES else {}
    return Variant(budget=typed_money("budget"), catalogue=_catalogue(survey, before), **own)


def _share(suffix: str) -> Share:
    floor, cap = typed_money(f"floor{suffix}") or 0, typed_money(f"cap{suffix}")
    if cap is not None and floor > cap:
        raise FieldError(f"floor{suffix}", Message("office.floor_above_cap"))
    return Share(floor=floor, cap=cap)


def _wells(survey: Shown, field: str) -> list[str]:
    """One to a line; or parted by commas, where the line is not itself a well's name."""
    rows = []
    with field_named(field):
        for line in filter(None, map(str.strip, request.form.get(field, "").splitlines())):
            try:
                rows.append(edits.rows_named(survey.table, line)[0])
            except InputError:
                names = filter(None, map(str.strip, re.split(r"[,，、;；\t]", line)))
                rows += [edits.rows_named(survey.table, name)[0] for name in names]
    return list(dict.fromkeys(edits.short_names(survey.table, rows)))


def _catalogue(survey: Shown, before: Variant) -> str | None:
    if not ((sent := request.files.get("catalogue")) and sent.filename):
        return None if "drop_catalogue" in request.form else before.catalogue
    folder: Path = survey.register.folder / CATALOGUES
    path = folder / free_name(kept_name(sent.filename), names_in(folder))
    write_stream(path, sent.stream)
    try:
        read_catalogue(path)
    except InputError as refusal:
        path.unlink()
        raise FieldError("catalogue", refusal.message) from None
    return path.name
