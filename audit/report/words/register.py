"""A register's plans and open questions, in sentences."""

from collections import Counter
from collections.abc import Iterator, Sequence

import pandas as pd

from audit.core.wording import say
from audit.register.corrections import Correction
from audit.register.follow_up import FollowUp
from audit.register.plan import Plan
from audit.report.words import basis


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


def difference_line(differences: pd.DataFrame, lang: str) -> str:
    """Of the approved list against today's choice."""
    if not len(differences):
        return say("register.no_difference", lang)
    counts = differences["difference"].value_counts()
    return say("register.would_differ", lang, **{name: count for name, count in counts.items() if name})


def correction_lines(corrections: Sequence[Correction], lang: str) -> Iterator[str]:
    counts = Counter(each.state for each in corrections)
    for state in ("conflict", "lost"):
        if counts[state]:
            yield say(f"register.some_{state}", lang, count=counts[state])
