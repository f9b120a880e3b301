"""What every tab of a register has around it: its loading, its headline figures and the next thing to do."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from flask import Blueprint, abort, make_response, redirect, request, url_for
from flask.typing import ResponseReturnValue

from audit.api.register.store import Register
from audit.core.wording import Message
from audit.report.maps import points
from audit.report.words import basis
from audit.report.words.register import plan_doubts
from audit.web.site import lang, page
from audit.web.surveys import feedback
from audit.web.surveys.held import Loaded, Shown, held_survey, open_register

views = Blueprint("surveys", __name__, url_prefix="/surveys")
views.after_request(feedback.remember_who)
PAGE_ROWS, _PATIENCE_S = 50, 2


class Step(NamedTuple):
    message: Message
    endpoint: str
    anchor: str | None = None


def shown_or_refusal(name: str, may_be_behind: bool = False, must_wait: bool = False) -> Shown | Message:
    """Until the register is worked out, a page of progress is the answer. A form that was sent waits."""
    held = held_survey(name)
    while True:
        register = open_register(name)
        contents, last = register.contents(), held.last
        job = held.job_for(register, contents)
        if may_be_behind and last and held.can_go_on(contents):
            return Shown(name, register, last, contents)
        held.is_awaited.set()
        if not job.finished.wait(None if must_wait or request.method == "POST" else _PATIENCE_S):
            abort(make_response(page("job", job=job)))
        if job.cancelled.is_set():  # by a change in another tab
            continue
        if job.error:
            abort(make_response(page("base", job.error)))
        return Shown(name, register, job.result, contents) if isinstance(job.result, Loaded) else job.result


def shown(name: str, may_be_behind: bool = False) -> Shown:
    if isinstance(survey := shown_or_refusal(name, may_be_behind), Message):
        abort(redirect(url_for("surveys.reading", name=name)))
    return survey


def paged(count: int) -> dict[str, Any]:
    last = max(-(-count // PAGE_ROWS), 1)
    number = min(max(request.args.get("page", 1, int), 1), last)
    return {
        "count": count,
        "page_number": number,
        "last_page": last,
        "part": slice((number - 1) * PAGE_ROWS, number * PAGE_ROWS),
    }


def tab(template: str, survey: Shown, **context: Any) -> ResponseReturnValue:
    audit, standing = survey.audit, survey.standing
    proposal = standing.proposals.get("a")
    return bare_tab(
        template,
        survey.name,
        survey.register,
        has_wells=True,
        is_behind=survey.is_behind,
        money=basis.currency(audit.settings, lang()),
        whole=audit.totals.iloc[0].to_dict(),
        next_step=next(_steps(survey)),
        approved=standing.follow_ups[-1] if standing.plan else None,
        budget=standing.contents.variants["a"].budget,
        proposed=None if isinstance(proposal, Message) else proposal,
        problem_count=survey.kept("problem_count", lambda: _problem_count(survey)),
        has_points=survey.kept("has_points", lambda: points.has_points(audit)),
        has_readings_to_take=survey.kept("to_measure", lambda: (audit.results["measure_first"] != "").any()),
        **context,
    )


def bare_tab(template: str, name: str, register: Register, **context: Any) -> ResponseReturnValue:
    """Without figures, unless the context brings them."""
    own: dict[str, Any] = {
        "name": name,
        "title": register.title,
        "is_put_away": register.is_put_away,
        "has_wells": False,
    }
    return page(f"survey/{template}", feedback=feedback.taken(), who=feedback.who(), **own | context)


def _problem_count(survey: Shown) -> int:
    """Those that someone should look into; notes are not counted."""
    in_rows = sum(len(flag.rows) for flag in survey.audit.flags if flag.severity != "note")
    return in_rows + sum(sheet.is_lost for sheet in survey.audit.sheets) + len(survey.standing.lookalikes)


def _steps(survey: Shown) -> Iterator[Step]:
    """The most pressing first. The last always holds."""
    standing, whole = survey.standing, survey.audit.totals.iloc[0]
    if waiting := len(survey.register.files.offered()):
        yield Step(Message("office.next_offers", count=waiting), "surveys.reading", "offers")
    if conflicts := sum(each.state == "conflict" for each in survey.table.corrections):
        yield Step(Message("office.next_conflicts", count=conflicts), "surveys.problems", "conflicts")
    if astray := sum(each.state == "lost" for each in survey.table.corrections):
        yield Step(Message("office.next_astray", count=astray), "surveys.problems", "corrections")
    if lost := sum(sheet.is_lost for sheet in survey.audit.sheets):
        yield Step(Message("office.next_lost", count=lost), "surveys.reading")
    if len(standing.lookalikes):
        yield Step(Message("office.next_lookalikes", count=len(standing.lookalikes)), "surveys.problems", "lookalikes")
    if not standing.plan:
        if "a" in standing.proposals:
            yield Step(Message("office.next_approve"), "surveys.plan")
        if whole["rows_invalid"]:
            yield Step(Message("office.next_invalid", count=int(whole["rows_invalid"])), "surveys.problems")
        yield Step(
            Message("office.next_budget" if whole["wells_counted"] else "office.next_test"),
            "surveys.plan" if whole["wells_counted"] else "surveys.reading",
        )
        return
    for doubt in plan_doubts(standing.plan):
        yield Step(doubt, "surveys.follow_up")
    counts = standing.plan.wells["status"].value_counts()
    for status in ("planned", "done"):
        if counts.get(status):
            yield Step(Message(f"office.next_{status}", count=counts[status]), "surveys.follow_up")
    yield Step(Message("office.next_report"), "surveys.follow_up")
