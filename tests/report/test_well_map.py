import json
import time

import numpy as np
import pandas as pd
import pytest

from audit.api.surveys import run_audit
from audit.report.maps.marks import MOST_SPOTS
from audit.report.maps.well_map import WellMap
from audit.report.maps.window import Window
from audit.settings import load_settings

PLAIN = {"flow_m3h": 50, "net_lift_m": 40, "input_power_kw": 14, "longitude": 115.1, "latitude": 37.4}
NOWHERE = {"longitude": None, "latitude": None}
COUNTY = Window(115.1, 37.4, zoom=9, width_px=1000, height_px=600)
VILLAGE = [{"well_id": str(each), "township": "东关镇", "longitude": 115.1 + each / 100} for each in range(8)]


def mapped(*changes, plan=None):
    audit = run_audit(pd.DataFrame([PLAIN | each for each in changes]), load_settings())
    return WellMap(audit, pd.Series(plan or [""] * len(changes)))


def kinds(view):
    return {mark["name"]: view["kinds"][mark["counts"].index(1)] for mark in view["marks"]}


def test_a_retested_well_shows_once_with_its_latest_verdict_and_its_place_in_the_plan():
    wells = mapped(
        {"well_id": "1", "test_date": "2026-04-01"},
        {"well_id": "1", "test_date": "2026-09-01", "input_power_kw": 9} | NOWHERE,
        {"well_id": "2", "latitude": 37.5},
        plan=["retested", "", ""],
    )
    assert kinds(wells.view(COUNTY)) == {"1": "pass", "2": "fail"}
    assert kinds(wells.view(COUNTY, "plan")) == {"1": "retested", "2": "unplanned"}
    assert kinds(wells.view(COUNTY, hidden=["pass"])) == {"2": "fail"}
    card = wells.card(0, "en")
    assert (card["row"], card["at"], dict(card["lines"])["Test date"]) == (1, [115.1, 37.4], "2026-09-01")
    assert dict(card["lines"])["Unit energy"] == "4.50 kWh/(kt·m)"
    assert [badge["label"] for badge in card["badges"]] == ["Pass", "Retested"]
    assert (wells.card(3, "en"), wells.card(-1, "en")) == (None, None)


def test_slips_are_flagged_and_do_not_widen_the_first_view():
    wells = mapped(
        *VILLAGE,
        {"well_id": "turned", "longitude": 37.45, "latitude": 115.12},
        {"well_id": "turned and far", "longitude": 30.1, "latitude": 100.2},
        {"well_id": "far", "township": "东关镇", "longitude": 11.51},
        {"well_id": "metres", "longitude": 38512345, "latitude": 4141234},
        {"well_id": "blank"} | NOWHERE,
    )
    outline = wells.outline("en")
    assert outline["bounds"] == pytest.approx([115.1, 37.4, 115.17, 37.45])
    assert {each["name"]: each["note"] for each in outline["flagged"]} == {
        "far": "Far off",
        "metres": "Impossible",
        "turned": "Swapped",
        "turned and far": "Swapped",
    }
    assert outline["summary"].endswith("lack of coordinates: 1.")
    assert [mark["name"] for mark in wells.view(COUNTY)["marks"] if mark["is_flagged"]] == ["turned"]
    assert wells.search("东关", "en")["places"][0]["bounds"] == pytest.approx([115.1, 37.4, 115.17, 37.4])
    assert (wells.card(12, "en")["at"], "no coordinates" in wells.card(12, "en")["warning"]) == (None, True)


@pytest.mark.parametrize("columns", [[], ["longitude", "latitude"]])
def test_without_coordinates_every_question_has_an_answer(columns):
    table = pd.DataFrame([PLAIN | NOWHERE | {"well_id": "1", "village": "前王村"}]).drop(columns=columns)
    wells = WellMap(run_audit(table, load_settings()), [""])
    assert (wells.outline("zh")["bounds"], wells.view(COUNTY)["marks"]) == (None, [])
    assert wells.search("前王", "zh")["wells"][0]["note"] == "未填坐标"


def test_wells_at_one_spot_share_a_mark_and_name_each_other():
    wells = mapped({"well_id": "a"}, {"well_id": "b", "input_power_kw": 9})
    (mark,) = wells.view(COUNTY)["marks"]
    assert (mark["counts"], [each["name"] for each in wells.card(mark["row"], "en")["beside"]]) == ([1, 1, 0, 0], ["b"])


def test_search_by_number_village_and_township():
    wells = mapped(
        {"well_id": "A-12", "township": "东关镇", "village": "前王村"},
        {"well_id": "1", "township": "东关镇", "village": "后王村"},
        {"well_id": "1", "township": "柳林乡", "village": "前王村"},
    )

    def found(typed, what="wells"):
        return [(each["name"], each["place"]) for each in wells.search(typed, "zh")[what]]

    assert found("ａ－１２") == [("A-12", "东关镇 前王村")]
    assert [name for name, _ in found("1")] == ["1", "1", "A-12"]
    assert found("柳林 1") == [("1", "柳林乡 前王村")]
    assert found("前王", "places") == [("前王村", "东关镇"), ("前王村", "柳林乡")]
    assert found("东关", "places")[0] == ("东关镇", "")
    assert found(".*") == found(" ") == []


@pytest.mark.slow
def test_a_hundred_thousand_wells_are_clustered_with_none_lost_and_within_half_a_second():
    random, count = np.random.default_rng(1), 100_000
    spread = {"longitude": random.uniform(114.6, 115.6, count), "latitude": random.uniform(37, 37.8, count)}
    table = pd.DataFrame(PLAIN | spread | {"well_id": np.arange(count).astype(str)})
    wells = WellMap(run_audit(table, load_settings(), verdicts_only=True), [""] * count)
    started_s = time.process_time()
    far = wells.view(COUNTY)
    json.dumps(far)
    assert time.process_time() - started_s < 0.5
    assert (sum(sum(mark["counts"]) for mark in far["marks"]), len(far["marks"]) < MOST_SPOTS) == (count, True)
    assert {sum(mark["counts"]) for mark in wells.view(Window(115.1, 37.4, 15, 1000, 600))["marks"]} == {1}
