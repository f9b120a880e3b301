"""The tab of the follow-up: each funded well's steps, achieved against promised, and what next year can learn."""

import datetime

from flask import abort, request
from flask.typing import ResponseReturnValue

from audit.core.files import replacing
from audit.core.wording import Message
from audit.register import approvals
from audit.register.follow_up import FollowUp
from audit.register.lessons import LEAST_WELLS, Lessons, lessons
from audit.register.plan import STATUSES
from audit.report.sheets.csvfile import write_csv
from audit.report.words.register import caveat_lines, plan_doubts
from audit.web.settings import save_tables, stored_tables
from audit.web.site import lang, site
from audit.web.surveys import feedback, frame, variant_form
from audit.web.surveys.downloads import dated_stem
from audit.web.surveys.frame import views
from audit.web.surveys.held import Shown, open_register

_AT_FAULT = {
    "register.done_before_test": "done_on",
    "register.bad_done_date": "done_on",
    "register.bad_real_cost": "real_cost",
    "register.needs_why": "why",
}
_TRACK_RECORDS = "track-records"  # the folder in the workspace


def _asked(survey: Shown) -> FollowUp | None:
    """The latest plan's, unless another is asked for."""
    by_number = {each.plan.number: each for each in survey.standing.follow_ups}
    return by_number.get(request.values.get("plan", 0, int)) or by_number.get(max(by_number, default=0))


def _lessons(survey: Shown, followed: FollowUp) -> Lessons:
    return lessons(followed, approvals.costs_when_promised(survey.register.database))


@views.get("/<name>/follow-up")
def follow_up(name: str) -> ResponseReturnValue:
    survey, status = frame.shown(name), request.args.get("status", "")
    if not (followed := _asked(survey)) or not len(followed.plan.wells):
        return frame.tab("follow_up", survey, followed=None)
    wells = followed.plan.wells
    wells = wells[wells["status"] == status] if status in STATUSES else wells
    if "promise" in request.args:
        wells = wells[wells["promise_id"] == request.args.get("promise", type=int)]
    paging = frame.paged(len(wells))
    wells, compared = wells.iloc[paging["part"]], followed.compared.set_index("promise_id")
    return frame.tab(
        "follow_up",
        survey,
        followed=followed,
        sums=followed.whole,
        caveats=list(caveat_lines(followed, lang())),
        doubts=list(plan_doubts(followed.plan)),
        plan_numbers=[each.number for each in survey.standing.plans],
        statuses=STATUSES,
        status=status,
        wells=wells.to_dict("records"),
        test_dates=survey.audit.results.get("test_date"),
        compared=compared[compared.index.isin(wells["promise_id"])].to_dict("index"),
        lessons=_lessons(survey, followed),
        least_wells=LEAST_WELLS,
        costs_today=dict(survey.register.settings.retrofit.costs),
        today=datetime.date.today(),
        **paging,
    )


@views.post("/<name>/steps/<int(max=2147483647):promise>")
def step(name: str, promise: int) -> ResponseReturnValue:
    form, status = request.form, request.form["status"]
    place = {key: request.args.get(key) for key in ("plan", "page", "status")}
    with feedback.returning_to(".follow_up", f"step-{promise}", _AT_FAULT, name=name, **place):
        is_done = status == "done"
        approvals.record_step(
            open_register(name).database,
            promise,
            status if status in ("planned", "done", "dropped") else abort(400),
            feedback.who(),
            done_on=approvals.parse_day(form.get("done_on", "")) if is_done else None,
            real_cost=variant_form.typed_money("real_cost") if is_done else None,
            why=form.get("why", ""),
            after_step=form.get("after_step", type=int),
        )
    told = Message("register.step_kept", name=form.get("well_id", ""), status=Message(f"register.status_{status}"))
    return feedback.go_to(".follow_up", told, errors=(), name=name, **place)


@views.post("/<name>/lessons")
def take_lessons(name: str) -> ResponseReturnValue:
    """Into the workspace's settings. No approved plan changes."""
    survey, workspace = frame.shown(name), site().workspace
    learnt = _lessons(survey, _asked(survey) or abort(404))
    tables = stored_tables(workspace)
    if "costs" in request.form:
        tables["retrofit"]["costs"] |= {
            each["measure"]: each["cost"].model_dump() for each in learnt.costs.to_dict("records")
        }
    if "retests" in request.form and len(learnt.retests):
        path = workspace.new_path(workspace.path(_TRACK_RECORDS), dated_stem(survey.title), ".csv")
        with replacing(path) as scratch:
            write_csv(scratch, learnt.retests.drop(columns="promise_id"))
        tables["retrofit"]["track_record"] = f"{_TRACK_RECORDS}/{path.name}"
    save_tables(workspace, tables, lang())
    return feedback.go_to(".follow_up", Message("office.lessons_taken"), name=name)
