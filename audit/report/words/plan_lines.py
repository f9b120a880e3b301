"""What an approved plan and its follow-up come to, and what they rest on, in sentences."""

from collections.abc import Iterator

from audit.core.wording import first_few, say
from audit.programme.funding import interval_of
from audit.register.follow_up import FollowUp
from audit.register.plan import Plan
from audit.report.words import basis, formats
from audit.report.words.register import more_water_lines
from audit.settings.retrofit import Share

_MOST_FORCED = 50


def plan_headlines(plan: Plan, lang: str) -> Iterator[str]:
    funded, programme, money = plan.funded, plan.programme, basis.currency(plan.settings, lang)
    yield say("papers.as_approved", lang, budget=programme.budget, cost=programme.cost, money=money)
    low, high = programme.saving_low, programme.saving_high
    if dropped := len(plan.wells) - len(funded):
        yield say("papers.some_dropped", lang, count=dropped)
        low, high = interval_of(funded, funded["on_default_hours"].to_numpy(), plan.settings)
    if len(funded):
        yield say("papers.interval", lang, low=low, high=high, money=money)
    else:
        yield say("papers.none_funded", lang)


def cost_warning(plan: Plan, lang: str) -> str:
    used = basis.code_counts(plan.funded["measures"]).keys()
    return say("papers.placeholder_costs", lang) if used & plan.settings.retrofit.placeholder_costs else ""


def plan_basis(plan: Plan, lang: str) -> Iterator[str]:
    """The terms on which the wells were chosen."""
    retrofit, money = plan.settings.retrofit, basis.currency(plan.settings, lang)
    yield say("papers.objective", lang, objective=say(f"choices.{retrofit.objective}", lang))
    for name, share in ((say("papers.every_township", lang), retrofit.every_township), *retrofit.townships.items()):
        if share != Share():
            cap = say("papers.no_cap", lang) if share.cap is None else f"{formats.fixed(share.cap)} {money}"
            yield say("papers.share", lang, name=name, floor=share.floor, cap=cap, money=money)
    for name, floor in plan.programme.lowered_floors.items():
        yield say("retrofit.lowered_floor", lang, name=name, floor=floor)
    for key, names in (("papers.always", retrofit.always), ("papers.never", retrofit.never)):
        if names:
            yield say(key, lang, count=len(names), names=first_few(names, _MOST_FORCED))
    for name in plan.programme.forced_in_vain:
        yield say("retrofit.forced_in_vain", lang, name=name)
    yield from basis.settings_lines(plan.settings, lang, _has_diesel(plan))
    yield say("retrofit.economics", lang, years=retrofit.horizon_years, rate=retrofit.discount_rate_pct)
    yield say("papers.estimates", lang)


def follow_up_headlines(follow_up: FollowUp, lang: str) -> Iterator[str]:
    plan, compared, whole = follow_up.plan, follow_up.compared, follow_up.whole
    if not whole:
        yield say("papers.none_funded", lang)
        return
    money = basis.currency(plan.settings, lang)
    yield say("papers.progress", lang, **whole)
    left = "papers.budget_left" if plan.freed_money >= 0 else "papers.budget_overrun"
    yield say(left, lang, budget=plan.programme.budget, left=abs(plan.freed_money), money=money)
    if not whole["wells_compared"]:
        yield say("papers.none_compared", lang)
        return
    judged = compared.dropna(subset=["achieved_saving_money", "promised_saving_money"])
    outcomes = {name: int((judged["outcome"] == name).sum()) for name in ("saved", "within_uncertainty", "worse")}
    yield say("papers.outcomes", lang, **whole, **outcomes)
    yield say("papers.achieved", lang, money=money, **whole)
    for key, count in (
        ("papers.without_record", whole["wells_without_record"]),
        ("papers.on_assumed_use", judged["use_assumed"].sum()),
        ("papers.first_test_changed", judged["first_test_changed"].sum()),
    ):
        if count:
            yield say(key, lang, count=count)
    yield from more_water_lines(follow_up, lang)


def follow_up_basis(plan: Plan, lang: str) -> Iterator[str]:
    yield say("papers.same_wells", lang)
    yield say("survey.compared_basis", lang, error=plan.settings.defaults.test_uncertainty_pct)
    yield from basis.settings_lines(plan.settings, lang, _has_diesel(plan))


def _has_diesel(plan: Plan) -> bool:
    return bool((plan.funded["energy_source"] == "diesel").any())
