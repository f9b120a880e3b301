"""The tab of the plan: two variants side by side, and the approval that freezes one."""

from typing import Any

import pandas as pd
from flask import abort, request
from flask.typing import ResponseReturnValue

from audit.api.register import edits
from audit.core.wording import InputError, Message
from audit.register import approvals, retests, variants
from audit.register.plan import Plan
from audit.register.proposal import Proposal, differences
from audit.report.charts import survey_charts
from audit.report.words import basis
from audit.report.words import register as words
from audit.web.site import lang
from audit.web.surveys import feedback, frame, variant_form
from audit.web.surveys.frame import views
from audit.web.surveys.held import Shown
from audit.web.surveys.wells import ticked_rows

_MOST_DIFFERENCES_SHOWN = 100


@views.get("/<name>/plan")
def plan(name: str) -> ResponseReturnValue:
    survey = frame.shown(name)
    standing = survey.standing
    proposals = {key: each for key, each in standing.proposals.items() if isinstance(each, Proposal)}
    approved = asked_version(survey, request.args.get("version", type=int))
    lists: dict[str, Plan | Proposal] = ({"approved": approved} if approved else {}) | proposals
    listed = request.args["list"] if request.args.get("list") in lists else next(iter(lists), "")
    wells = lists[listed].wells if listed else pd.DataFrame()
    paging, first = frame.paged(len(wells)), proposals.get("a")
    drift = None
    if standing.plan and first and first.variant.basis != "next_plan":
        drift = differences(standing.plan.funded, first.funded)
    between = differences(proposals["a"].funded, proposals["b"].funded) if len(proposals) == 2 else None
    return frame.tab(
        "plan",
        survey,
        version=approved,
        is_standing=approved is standing.plan,
        approval_line=approved and words.approval_line(approved, lang()),
        versions=approvals.versions(survey.register.database),
        drift=drift,
        drift_line=drift is not None and words.difference_line(drift, lang()),
        between=between,
        most_differences=_MOST_DIFFERENCES_SHOWN,
        variants={key: _variant(survey, key) for key in variants.NAMES},
        objectives=variant_form.OBJECTIVES,
        bases=variant_form.BASES,
        lists=list(lists),
        listed=listed,
        wells=wells.iloc[paging["part"]].to_dict("records"),
        curve=first
        and not standing.plan
        and survey.kept(("curve", lang()), lambda: survey_charts.budget_curve(first.audit, lang())),
        **paging,
    )


def asked_version(survey: Shown, plan_id: int | None) -> Plan | None:
    """The latest, unless another is asked for."""
    standing = survey.standing
    if plan_id is None or not 0 < plan_id < 2**31:
        return standing.plan
    if held := next((each for each in standing.plans if each.id == plan_id), None):
        return held
    with survey.register.database.reading() as connection:
        earlier = approvals.load_plan(connection, plan_id, survey.title)
    later = [each for each in standing.plans if each.number > earlier.number]
    return retests.placed([earlier, *later], standing.table, survey.audit.results)[0]


def _on_the_form(own: dict[str, variants.Variant], key: str) -> variants.Variant:
    """The second begins as a copy of the first."""
    return own["a"] if own[key] == variants.Variant() else own[key]


def _variant(survey: Shown, key: str) -> dict[str, Any]:
    own, proposal = survey.standing.contents.variants, survey.standing.proposals.get(key)
    chosen = variant_form.in_force(_on_the_form(own, key), survey)
    shown = {
        "stamp": own[key].stamp,
        "chosen": chosen,
        "townships": variant_form.township_names(survey, chosen["townships"]),
    }
    if not isinstance(proposal, Proposal):
        return shown | {"refusal": proposal, "proposal": None}
    wells, audit = proposal.funded, proposal.audit
    is_carried_over = len(proposal.chosen) < len(proposal.wells)
    notes = basis.choice_lines(audit, lang()) if is_carried_over else list(basis.programme_lines(audit, lang()))[2:]
    return shown | {
        "refusal": None,
        "proposal": proposal,
        "reaching": int((wells["reaches_limit"] & (wells["verdict"] == "fail")).sum()),
        "cost_warning": basis.cost_warning(audit, lang(), wells["measures"]),
        "notes": list(notes),
        "warnings": [
            *words.once_dropped_lines(proposal, survey.standing.plans, lang()),
            *(doubt.text(lang()) for each in survey.standing.plans for doubt in words.plan_doubts(each)),
        ],
    }


@views.post("/<name>/budget")
def budget(name: str) -> ResponseReturnValue:
    """Of the first variant."""
    survey, typed = frame.shown(name), variant_form.typed_money("budget")
    _change_first(survey, budget=typed)
    if survey.standing.plan:
        return feedback.go_to(".plan", name=name)
    return feedback.go_to(".overview", name=name, show=None if typed is None else "selected")


@views.post("/<name>/plan/<any(a, b):key>")
def choose(name: str, key: str) -> ResponseReturnValue:
    survey = frame.shown(name)
    own = survey.standing.contents.variants
    with feedback.returning_to(".plan", f"variant-{key}", name=name):
        if request.form.get("stamp", own[key].stamp) != own[key].stamp:
            raise InputError("office.variant_moved")
        before = _on_the_form(own, key)
        variant = variants.Variant() if "clear" in request.form else variant_form.parse(survey, before)
        variants.keep_variant(survey.register.database, key, variant)
    return feedback.go_to(".plan", name=name, list=key)


@views.post("/<name>/force")
def force(name: str) -> ResponseReturnValue:
    """The ticked wells, into the first variant or out of it."""
    survey, way = frame.shown(name), request.form["way"]
    with feedback.returning_to(".overview", name=name):
        names = edits.short_names(survey.table, ticked_rows(survey).tolist())
    chosen = variant_form.in_force(survey.standing.contents.variants["a"], survey)
    lists = {each: [well for well in chosen[each] if well not in names] for each in ("always", "never")}
    lists[way] = list(dict.fromkeys([*lists[way], *names])) if way in lists else abort(400)
    _change_first(survey, **lists)
    return feedback.go_to(".plan", Message(f"office.forced_{way}", count=len(set(names))), name=name, list="a")


@views.post("/<name>/top-up")
def top_up(name: str) -> ResponseReturnValue:
    """Proposes the next best for the money that is left. It still needs its approval."""
    survey = frame.shown(name)
    approved = survey.standing.plan or abort(404)
    _change_first(survey, budget=approved.programme.budget, basis="top_up")
    return feedback.go_to(".plan", Message("office.topped_up"), name=name, list="a")


def _change_first(survey: Shown, **changes: Any) -> None:
    first = survey.standing.contents.variants["a"]
    variants.keep_variant(survey.register.database, "a", first.model_copy(update=changes))


@views.post("/<name>/approve")
def approve(name: str) -> ResponseReturnValue:
    survey, form = frame.shown(name), request.form
    was_second = form["variant"] == "b"
    with feedback.returning_to(".plan", f"approve-{form['variant']}", name=name):
        proposal = survey.standing.proposals.get(form["variant"])
        if not isinstance(proposal, Proposal) or proposal.fingerprint != form["fingerprint"]:
            raise InputError("register.plan_moved")
        approver = form.get("approver", "").strip() or feedback.who()
        approvals.approve(survey.register.database, proposal, approver, form.get("note", "").strip(), was_second)
    return feedback.go_to(".plan", Message("office.approved"), *[Message("office.swapped")] * was_second, name=name)
