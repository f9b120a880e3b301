"""The tab of wells: each well once, to be searched, filtered, sorted and ticked."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from flask import request
from flask.typing import ResponseReturnValue

from audit.core.table import PLACE_COLUMNS, texts
from audit.core.wording import InputError
from audit.web.surveys import frame
from audit.web.surveys.frame import views
from audit.web.surveys.held import Shown

SORTABLE = (
    *("rank", "well_id", "township", "village", "test_date", "unit_energy", "device_efficiency_pct"),
    *("annual_saving_money", "cost", "npv", "payback_years"),
)
_FUNDED = ("proposed", "planned", "done", "retested")


class Asked(NamedTuple):
    search: str
    show: str
    township: str
    village: str
    measure: str
    sort: str  # a column, with a leading minus to descend

    @classmethod
    def of(cls, values: Mapping[str, str]) -> "Asked":
        return cls(*(values.get(name, "").strip() for name in cls._fields))


def matching_rows(survey: Shown, asked: Asked) -> np.ndarray:
    results, order = survey.audit.results, survey.audit.order
    wanted = _shown_kind(survey, asked.show)
    if asked.search:
        columns = (texts(results, name) for name in ("well_id", "station_id", *PLACE_COLUMNS) if name in results)
        for_search = [each.str.contains(asked.search, case=False, regex=False) for each in columns]
        wanted = wanted & np.any(for_search, axis=0)
    for name in ("township", "village"):
        if place := getattr(asked, name):
            wanted = wanted & (texts(results, name) == place).to_numpy()
    if asked.measure:
        wanted = wanted & texts(results, "measures").str.contains(asked.measure, regex=False).to_numpy()
    rows = order[wanted[order]]
    if (name := asked.sort.removeprefix("-")) in SORTABLE and name in results:
        return results[name].iloc[rows].sort_values(ascending=asked.sort == name, kind="stable").index.to_numpy()
    return rows


def _shown_kind(survey: Shown, show: str) -> np.ndarray:
    results, standing = survey.audit.results, survey.standing
    is_main = standing.main_rows == np.arange(len(results))
    if show == "every_test":
        return np.ones(len(results), bool)
    if show == "invalid":  # also where the well has a valid test
        return (results["verdict"] == show).to_numpy()
    if show == "selected":
        return is_main & standing.plan_status.isin(_FUNDED).to_numpy()
    if show in ("doubtful", "use_assumed"):
        return is_main & results[show].to_numpy()
    return is_main & (results["verdict"] == show).to_numpy() if show else is_main


def ticked_rows(survey: Shown) -> np.ndarray:
    if request.form.get("stamp", survey.rows_stamp) != survey.rows_stamp:
        raise InputError("office.ticks_are_stale")
    of_all_pages = [int(row) for row in re.findall(r"[0-9]{1,9}", request.form.get("rows", ""))]
    ticked = dict.fromkeys([*request.form.getlist("row", int), *of_all_pages])
    rows = [row for row in ticked if 0 <= row < len(survey.audit.results)]
    if not rows:
        raise InputError("web.none_ticked")
    return np.array(rows, int)


def places(survey: Shown, column: str, township: str = "") -> list[str]:
    results = survey.audit.results
    names = texts(results, column)[texts(results, "township") == township] if township else texts(results, column)
    return sorted(filter(None, names.unique()))


@views.get("/<name>/")
def overview(name: str) -> ResponseReturnValue:
    survey, asked = frame.shown(name, may_be_behind=True), Asked.of(request.args)
    townships = survey.kept("townships", lambda: places(survey, "township"))
    villages = places(survey, "village", asked.township) if asked.township or len(townships) < 2 else []
    asked = asked if asked.village in villages else asked._replace(village="")
    rows = matching_rows(survey, asked)
    paging = frame.paged(len(rows))
    listed, standing = rows[paging["part"]], survey.standing
    wells = survey.results(listed).assign(
        plan_status=standing.plan_status.array[listed],
        test_count=np.bincount(standing.main_rows)[standing.main_rows[listed]],
    )
    # Beside a well's place in a plan stands the work that was approved, and not today's advice.
    promised = {
        well["row"]: {name: well[name] for name in ("measures", "cost", "payback_years", "npv")} | {"selected": True}
        for plan in standing.plans
        for well in plan.funded[plan.funded["row"].isin(listed)].to_dict("records")
    }
    return frame.tab(
        "wells",
        survey,
        townships=townships,
        villages=villages,
        measures=list(dict(survey.audit.settings.retrofit.costs)),
        asked=asked._asdict(),
        sortable=SORTABLE,
        stamp=survey.rows_stamp,
        wells=[each | promised.get(each["row"], {}) for each in wells.to_dict("records")],
        **paging,
    )
