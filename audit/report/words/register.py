"""A register's plans and open questions, in sentences."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from audit.core.wording import Message, first_few, say
from audit.register.corrections import Correction
from audit.register.follow_up import FollowUp
from audit.register.plan import GONE, Plan
from audit.register.proposal import Proposal
from audit.report.words import basis

_MOST_NAMED = 10


def approval_line(plan: Plan, lang: str) -> str:
    wells = plan.as_approved.funded
    return say(
        "register.approved",
        lang,
        number=plan.number,
        version=plan.version,
        who=plan.approved_by,
        day=plan.approved_at.date().isoformat(),
        budget=plan.programme.budget,
        wells=len(wells),
        cost=wells["cost"].sum(),
        saving=wells["promised_saving_money"].sum(),
        money=basis.currency(plan.settings, lang),
    )


def progress_lines(follow_up: FollowUp, lang: str) -> Iterator[str]:
    if not (whole := follow_up.whole):
        return
    money = basis.currency(follow_up.plan.settings, lang)
    yield say("register.progress", lang, freed=follow_up.plan.freed_money, money=money, **whole)
    if whole["wells_compared"]:
        yield say("register.achieved", lang, money=money, **whole)
    yield from caveat_lines(follow_up, lang)


def caveat_lines(follow_up: FollowUp, lang: str) -> Iterator[str]:
    """Of the saving achieved."""
    if count := follow_up.whole.get("wells_without_record"):
        yield say("register.without_record", lang, count=count)
    yield from more_water_lines(follow_up, lang)


def more_water_lines(follow_up: FollowUp, lang: str) -> Iterator[str]:
    if len(wells := follow_up.with_much_more_water):
        yield say("register.much_more_water", lang, names=first_few(list(map(_named, wells.itertuples())), _MOST_NAMED))


def plan_doubts(plan: Plan) -> Iterator[Message]:
    """What a clerk must settle before the follow-up can be right."""
    wells = plan.funded
    doubts = {
        "funded_twice": wells["is_funded_twice"],
        "retest_needs_date": wells["retest_needs_date"],
        "unused_test": wells["has_unused_test"],
        "first_test_resent": wells["is_first_test_resent"] & (wells["status"] == "done"),
        "wells_gone": wells["row"] == GONE,
    }
    for key, holds in doubts.items():
        if holds.any():
            yield Message(
                f"register.{key}", names=first_few([_named(well) for well in wells[holds].itertuples()], _MOST_NAMED)
            )


def difference_line(differences: pd.DataFrame, lang: str) -> str:
    """Of the approved list against today's choice."""
    if not len(differences):
        return say("register.no_difference", lang)
    counts = differences["difference"].value_counts()
    return say("register.would_differ", lang, **{name: count for name, count in counts.items() if name})


def once_dropped_lines(proposal: Proposal, plans: Sequence[Plan], lang: str) -> Iterator[str]:
    """The reason for a drop may still hold in the next plan."""
    for plan in plans:
        dropped = plan.wells[(plan.wells["status"] == "dropped") & plan.wells["row"].isin(proposal.chosen["row"])]
        for well in dropped.head(_MOST_NAMED).itertuples():
            yield say("register.once_dropped", lang, name=_named(well), number=plan.number, why=well.step_why)


def _named(well: Any) -> str:
    return f"{well.village or well.township} {well.well_id}".strip()


def correction_lines(corrections: Sequence[Correction], lang: str) -> Iterator[str]:
    counts = Counter(each.state for each in corrections)
    for state in ("conflict", "lost"):
        if counts[state]:
            yield say(f"register.some_{state}", lang, count=counts[state])
