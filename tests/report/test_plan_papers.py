"""The approved plan, the villages' lists and the follow-up, from plans small enough to add up by hand."""

import datetime
import html
import io
import re

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader

from audit.core.wording import LANGUAGES
from audit.programme.funding import Programme
from audit.register.follow_up import follow_up
from audit.register.plan import FROZEN_ADVICE, FROZEN_MARKS, FROZEN_TEST, FROZEN_TEXTS, GONE, Plan
from audit.register.variants import Variant
from audit.report.documents.plan import follow_up_html, plan_html, village_lists_html
from audit.report.printing import pdf
from audit.settings import load_settings
from audit.settings.organisation import Organisation

# 50,000 m³ over 40 m are 2,000 kt·m, so at 0.5 a kWh, each kWh per kt·m is worth 1,000 a year.
PLAIN = {
    **dict.fromkeys((*FROZEN_TEST, *FROZEN_ADVICE, "real_cost"), np.nan),
    **dict.fromkeys((*FROZEN_TEXTS, "done_on", "step_why"), ""),
    **dict.fromkeys(FROZEN_MARKS, False),
    **dict.fromkeys(("row", "baseline_row", "retest_row"), GONE),
    **{"township": "East", "village": "Mill", "energy_source": "electric", "verdict": "fail", "status": "planned"},
    **{"unit_energy": 7.0, "device_efficiency_pct": 38.9, "net_lift_m": 40.0, "volume_used_m3": 50_000.0},
    **{"measures": "replace_pump", "cost": 5000.0, "payback_years": 2.0, "package_saving_money": 2500.0},
    **{"package_saving_low": 2000.0, "package_saving_high": 3000.0, "promised_saving_money": 2500.0},
}
DONE = {"status": "done", "done_on": "2026-05-12", "real_cost": 6000.0}
DROPPED = {"status": "dropped", "step_why": "Caved in"}
OVERHAUL = {"township": "West", "measures": "overhaul_pump", "cost": 1200.0, "promised_saving_money": 800.0}


def plan_of(*changes, budget=20_000, **settings):
    rows = [PLAIN | {"promise_id": at, "well_id": f"w{at}"} | change for at, change in enumerate(changes, 1)]
    wells = pd.DataFrame(rows or [PLAIN | {"promise_id": 1}]).head(len(rows))
    return Plan(
        id=1,
        title="Survey",
        number=2,
        version=3,
        approved_at=datetime.datetime(2026, 3, 2, 9),
        approved_by="Wang",
        note="",
        variant=Variant(),
        settings=load_settings(prices={"electricity_per_kwh": 0.5}, **settings),
        programme=Programme(budget, wells["cost"].sum(), 0, 0, 4000, 7000, {}, False, None, [], []),
        wells=wells,
    )


@pytest.fixture(scope="module")
def retests(audit_of):
    """Row 0 has 4.5 kWh per kt·m, and row 1 has 8."""
    return audit_of({"input_power_kw": 9}, {"input_power_kw": 16}).results


def papers(plan, retests, lang):
    return plan_html(plan, lang), village_lists_html(plan, lang), follow_up_html(follow_up(plan, retests), lang)


def words(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page.partition("</head>")[2])).split())


def test_the_plan_adds_up_by_township_and_by_measures():
    text = words(plan_html(plan_of({}, OVERHAUL, {"use_assumed": True}), "en"))
    assert "Plan 2, version 3, approved on 2026-03-02 · Approved by Wang" in text
    assert "East 2 10,000 5,000 West 1 1,200 800 Total 3 11,200 5,800" in text
    assert "Replace the pump set 2 10,000 5,000 Overhaul the pump 1 1,200 800 Total" in text
    assert "2 East Mill w3 Replace the pump set * 5,000 2,500 2.0 3 West Mill w2" in text
    assert all(each in text for each in ("4,000 to 7,000", "placeholders, not local", "Yearly use is assumed"))


def test_the_plan_keeps_its_words_and_number_while_the_work_goes_on():
    assert plan_html(plan_of({}, {}), "zh") == plan_html(plan_of(DONE, DONE | {"status": "retested"}), "zh")


def test_a_dropped_well_is_listed_apart_and_not_posted():
    plan = plan_of({}, DROPPED)
    text = words(plan_html(plan, "en"))
    assert ("Total 1 5,000 2,500" in text, "w2 Caved in 5,000" in text, "4,000 to 7,000" in text) == (True, True, False)
    assert "w2" not in words(village_lists_html(plan, "en"))


def test_the_plan_states_its_terms():
    terms = {"objective": "energy", "always": ["w1"], "never": ["w9"], "townships": {"East": {"cap": 9000}}}
    text = words(plan_html(plan_of({}, retrofit=terms), "en"))
    assert "chosen for: Energy saved. East: floor 0 yuan, cap 9,000 yuan. Forced in (1): w1 Forced out (1): w9" in text


def test_the_organisation_is_that_of_the_approval_unless_another_is_given():
    plan = plan_of({}, organisation={"name": "水利局"})
    assert "水利局" in plan_html(plan, "zh")
    assert "水利局" not in plan_html(plan, "zh", Organisation(name="水务局"))


def test_the_follow_up_holds_the_retested_wells_against_their_own_promise(retests):
    better, worse = (DONE | {"status": "retested", "retest_row": row} for row in (0, 1))
    plan = plan_of(better, worse | {"done_on": "", "real_cost": np.nan}, DONE, OVERHAUL, DROPPED)
    text = words(follow_up_html(follow_up(plan, retests), "en"))
    # 7 - 4.5 saves 2,500, and 7 - 8 loses 1,000: 1,500 of 5,000. 20,000 - 6,000 - 5,000 - 6,000 - 1,200 is 1,800.
    assert "East 3 10,000 12,000 2 5,000 1,500 30 West 1 — — 0 — — — Total 4 10,000 12,000 2 5,000 1,500 30" in text
    assert "w1 Replace the pump set Saved · Pass 5,000 6,000 2,500 2,500" in text
    assert "w2 Replace the pump set Worse · Fail 5,000 — 2,500 -1,000" in text
    assert "w3 Replace the pump set Done 2026-05-12 5,000 6,000" in text
    assert all(each in text for each in ("1,800 yuan is left", "no record of work: 1", "w5 Caved in", "120% of the"))


def test_before_any_retest_the_saving_is_unknown_and_not_nought(retests):
    text = words(follow_up_html(follow_up(plan_of(DONE, budget=5500), retests), "en"))
    assert all(each in text for each in ("Saving achieved (yuan/yr) —", "is not known", "overrun by 500 yuan"))


@pytest.mark.parametrize("lang", LANGUAGES)
@pytest.mark.parametrize("wells", [(), (DROPPED,), ({"township": "", "village": ""},)])
def test_a_plan_with_no_wells_or_no_places_has_its_papers(retests, wells, lang):
    for page in papers(plan_of(*wells), retests, lang):
        assert not re.search(r"\b(nan|None)\b", words(page))


def test_users_text_stays_text(retests):
    awkward = dict.fromkeys(("county", "township", "village", "station_id", "well_id", "step_why"), "<i>{0}&")
    plan = plan_of(awkward, awkward | DROPPED, {}, organisation={"name": "<i>"}, retrofit={"never": ["<i>"]})
    plan.title = plan.note = plan.approved_by = "<i>"
    for page in papers(plan, retests, "zh"):
        assert ("<i>" in page, "<i>{0}&" in words(page)) == (False, True)


@pytest.mark.slow
@pytest.mark.parametrize("lang", LANGUAGES)
def test_each_village_begins_a_page_and_ends_with_its_name_and_the_seal(lang):
    # Two townships have a village of one name, and the first list is too long for a page.
    plan = plan_of(*[{}] * 30, {"township": "West"}, organisation={"name": "Bureau"})
    content = next(pdf.convert_all([village_lists_html(plan, lang)], for_batch=True))
    pages = ["".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]
    title, seal = {"zh": ("名单公示", "盖章"), "en": ("Publicnotice", "Seal")}[lang]
    marks = [[each in page for each in (title, "EastMill", "WestMill", seal)] for page in pages]
    assert marks == [[True, True, False, False], [False, True, False, True], [True, False, True, True]]
    assert all("Bureau" in page for page in pages)
    assert [each for each in range(1, 32) if f"w{each}" not in "".join(pages)] == []
