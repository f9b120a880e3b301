"""The tab of problems: counted by kind, with the corrections in conflict and the wells that may be one."""

from collections import Counter
from typing import Any

import numpy as np
from flask import request
from flask.typing import ResponseReturnValue

from audit.api.register import edits
from audit.core.problems import NO_ROW, SEVERITIES, problem_table
from audit.core.table import Flag, texts
from audit.core.wording import InputError, Message
from audit.programme.names import full_name
from audit.register.cells import worded
from audit.web.site import lang
from audit.web.surveys import feedback, frame
from audit.web.surveys.frame import views
from audit.web.surveys.held import Shown
from audit.web.surveys.wells import places

_LOST = "not_read"
_MOST_PAIRS_SHOWN, _MOST_DECISIONS_SHOWN = 20, 100


@views.get("/<name>/problems")
def problems(name: str) -> ResponseReturnValue:
    survey = frame.shown(name)
    audit, township = survey.audit, request.args.get("township", "")
    flags = audit.flags
    if township:
        is_there = (texts(audit.tests, "township") == township).to_numpy()
        flags = [flag.among(is_there[flag.rows]) for flag in flags]
    counts: Counter[tuple[str, str]] = Counter()
    for flag in flags:
        counts[flag.severity, _code(flag)] += len(flag.rows)
    counts["invalid", _LOST] = sum(sheet.is_lost for sheet in audit.sheets)
    kinds = sorted(+counts, key=lambda kind: (SEVERITIES.index(kind[0]), -counts[kind]))
    asked = (request.args.get("severity"), request.args.get("kind"))
    kind = next((each for each in kinds if each == asked), kinds[0] if kinds else ("", ""))
    paging, corrections = frame.paged(counts[kind]), survey.table.corrections
    return frame.tab(
        "problems",
        survey,
        kinds={each: counts[each] for each in kinds},
        open_kind=kind,
        problems=_page_of(
            survey, [flag for flag in flags if (flag.severity, _code(flag)) == kind], kind, paging["part"]
        ),
        township=township,
        townships=survey.kept("townships", lambda: places(survey, "township")),
        conflicts=[
            (each, survey.table.marks.of([each.row])[0].text())
            for each in corrections
            if each.state == "conflict" and each.row is not None
        ],
        last_seen=survey.table.last_correction_id,
        corrections=sorted(corrections, key=lambda each: (each.state != "lost", -each.id))[:_MOST_DECISIONS_SHOWN],
        correction_count=len(corrections),
        worded=worded,
        pairs=_pairs(survey),
        pair_counts=survey.standing.lookalikes["reason"].value_counts().to_dict(),
        joins=survey.standing.contents.joins[::-1][:_MOST_DECISIONS_SHOWN],
        full_name=full_name,
        stamp=survey.rows_stamp,
        returns=survey.kept("returns", lambda: _files_to_return(survey)),
        **paging,
    )


def _code(flag: Flag) -> str:
    return flag.key.partition(".")[2]


def _page_of(survey: Shown, flags: list[Flag], kind: tuple[str, str], part: slice) -> list[dict[str, Any]]:
    """Only the rows that are shown are put into words."""
    audit = survey.audit
    rows = np.concatenate([np.array([], int), *(flag.rows for flag in flags)])
    is_shown = np.zeros(len(rows), bool)
    is_shown[np.argsort(rows, kind="stable")[part]] = True
    own = np.split(is_shown, np.cumsum([len(flag.rows) for flag in flags]))
    table = problem_table(
        audit.tests, [flag.among(each) for flag, each in zip(flags, own, strict=False)], audit.sheets, lang()
    )
    table = table[table["row"] == NO_ROW].iloc[part] if kind[1] == _LOST else table[table["row"] != NO_ROW]
    places = audit.tests.reindex(index=table["row"], columns=["township", "village", "station_id"])
    return [one | other for one, other in zip(table.to_dict("records"), places.to_dict("records"), strict=True)]


def _pairs(survey: Shown) -> list[dict[str, Any]]:
    pairs = survey.standing.lookalikes.head(_MOST_PAIRS_SHOWN)
    ones, others = (survey.results(pairs[side].to_numpy()).to_dict("records") for side in ("row", "other_row"))
    sheets = survey.audit.sheets
    return [
        pair | {"wells": [each | {"file": sheets[each["sheet_index"]].file} for each in both]}
        for pair, *both in zip(pairs.to_dict("records"), ones, others, strict=True)
    ]


def _files_to_return(survey: Shown) -> dict[str, int]:
    """For each spreadsheet that has any, its rows to look into."""
    audit, held = survey.audit, survey.register.files.paths()
    is_marked = np.zeros(len(audit.tests), bool)
    for flag in audit.flags:
        is_marked[flag.rows] |= flag.severity != "note" or _code(flag) == "corrected"
    files = np.array(survey.table.marks.sources, object)[audit.tests["sheet_index"].to_numpy()[is_marked]]
    return {file: count for file, count in Counter(files).items() if file in held}


@views.post("/<name>/join")
def join(name: str) -> ResponseReturnValue:
    """One pair, as "same:ROW:OTHER" or "apart:ROW:OTHER"; or all that are proposed for one reason."""
    survey, form = frame.shown(name), request.form
    with feedback.returning_to(".problems", name=name):
        proposed = survey.standing.lookalikes
        if "reason" in form:
            decision, own = "same", proposed[proposed["reason"] == form["reason"]]
            pairs = list(zip(own["row"], own["other_row"], strict=True))
            is_as_seen = len(pairs) == form.get("count", type=int)
        else:
            decision, _, rows = form["pair"].partition(":")
            pairs = [
                pair
                for each in zip(proposed["row"], proposed["other_row"], strict=True)
                for pair in (each, each[::-1])
                if rows == "{}:{}".format(*pair)
            ]
            is_as_seen = bool(pairs)
        if form["stamp"] != survey.rows_stamp or not is_as_seen:
            raise InputError("office.pairs_are_stale")
        edits.join(survey.register, survey.table, pairs, decision == "same", feedback.who())
    told = Message("register.joined" if decision == "same" else "register.kept_apart", count=len(pairs))
    return feedback.go_to(".problems", told, name=name)
