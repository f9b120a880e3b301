"""Advice where the survey leaves things out."""

import openpyxl
import pandas as pd
import pytest

from audit import InputError, audit_survey
from audit.core import arrays
from benchmarks import made_up
from benchmarks.county.score import score
from benchmarks.county.trial import advice_beside_truth, make_county
from tests.wells import WORN

BARE = {"net_lift_m": None, "dynamic_level_m": 40, "input_power_kw": 16, "annual_hours": 2000}
NO_OVERHAUL = {"costs": {"overhaul_pump": {"fixed": 1e6, "per_unit": 0, "life_years": 5}}}


def test_with_no_pressure_the_pump_is_only_suspected_and_is_sized_on_site(audited):
    row = audited(BARE, retrofit=NO_OVERHAUL | {"least_chance_it_pays_pct": 0}).results.iloc[0]
    assert row[["verdict", "unit_energy", "findings"]].tolist() == ["fail", 8, ""]
    assert "low_pump_efficiency" in row["suspected"]
    assert (row["measures"], pd.isna(row["order_head_m"]), pd.isna(row["order_model"])) == ("replace_pump", True, True)
    assert 40 < row["order_head_low_m"] < 50 < 60 < row["order_head_high_m"]
    assert "outlet_pressure_kpa" in row["measure_first"]
    assert row["measure_first_worth"] > 0


@pytest.mark.parametrize(
    ("change", "retrofit"),
    [
        ({"outlet_pressure_kpa": 0}, {}),
        ({"outlet_pressure_kpa": "自由出流"}, {}),
        ({"irrigation_method": "flood"}, {}),
        ({"出水方式": "敞口"}, {}),
        ({"备注": "已测，自由出流"}, {}),
        ({}, {"free_discharge": True}),
    ],
)
def test_free_discharge_settles_it(audited, change, retrofit):
    row = audited(BARE | change, retrofit=NO_OVERHAUL | retrofit).results.iloc[0]
    assert (row["pressure_may_decide"], row["doubtful"]) == (False, False)
    assert 40 < row["order_head_m"] < 60
    assert "outlet_pressure_kpa" not in row["measure_first"]


def test_a_remark_that_denies_free_discharge_settles_nothing(audited):
    assert "outlet_pressure_kpa" in audited(BARE | {"备注": "非自由出流"}).results["measure_first"].iloc[0]


def test_a_nameplate_that_points_to_sprinklers_warns_beside_the_verdict(audited):
    results = audited(*(BARE | {"pump_model": model} for model in ("200QJ50-78/6", "200QJ50-39/3"))).results
    assert results.sort_index()[["verdict", "pressure_may_decide"]].values.tolist() == [["fail", True], ["fail", False]]


def test_a_missing_pressure_alone_does_not_bar_funding(audited):
    sprinkler = BARE | {"irrigation_method": "sprinkler", "input_power_kw": 32}
    results = audited(sprinkler, sprinkler | {"rated_flow_m3h": 51, "flow_m3h": 51}, budget=1e6).results.sort_index()
    assert results[["doubtful", "retest_first", "selected"]].values.tolist() == [
        [True, False, True],
        [True, True, False],
    ]


def test_wells_with_no_hours_learn_them_from_the_others(audited):
    others = [WORN | {"flow_m3h": 45 + number / 2, "annual_hours": 1400 + 10 * number} for number in range(20)]
    row = audited(WORN | {"annual_hours": None}, *others).results.sort_index().iloc[0]
    assert (row["hours_used"], row["expected_hours"]) == (400, pytest.approx(1450, rel=0.15))
    assert "use_from_survey" in row["assumptions"]


def test_a_poor_track_record_lowers_the_promise(audited, sheet):
    record = sheet("achieved_saving_money,promised_saving_money\n" + "500,1000\n" * 30)
    plain, tried = (audited(WORN, retrofit=NO_OVERHAUL | own).results.iloc[0] for own in ({}, {"track_record": record}))
    # Thirty wells at a half, and our own estimate as ten at one.
    assert tried["package_saving_money"] / plain["package_saving_money"] == pytest.approx(25 / 40, rel=1e-3)
    with pytest.raises(InputError, match="pumpaudit compare"):
        audited(WORN, retrofit={"track_record": sheet("a,b\n1,2\n", "other.csv")})


@pytest.mark.slow
def test_the_order_of_rows_and_the_size_of_chunks_change_nothing(monkeypatch):
    wells = made_up.county(300)
    first = audit_survey(wells).results.set_index("well_id").sort_index()
    monkeypatch.setattr(arrays, "_MOST_CHUNK_ROWS", 70)
    second = audit_survey(wells.sample(frac=1, random_state=1)).results.set_index("well_id").sort_index()
    names = ["measures", "npv", "package_saving_low", "suspected", "measure_first"]
    pd.testing.assert_frame_equal(first[names].astype(object), second[names].astype(object), rtol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("lang", ["zh", "en"])
def test_the_list_of_readings_is_filled_in_and_joins(tmp_path, lang):
    survey = tmp_path / "survey.csv"
    survey.write_text(
        "村,井号,流量(m³/h),动水位(m),输入功率(kW),年运行时间(h)\n西村,001,50,40,16,2000\n东村,001,51,40,16,2000\n",
        "utf-8",
    )
    (tmp_path / "register.csv").write_text("村,井号,井深(m)\n西村,001,90\n东村,001,95\n", "utf-8")
    audit_survey(survey).write(tmp_path / "out", lang=lang, reports="none")
    book = openpyxl.load_workbook(tmp_path / "out" / "measure-first.xlsx")
    listed = book.worksheets[0]
    assert [row[:2] for row in listed.iter_rows(min_row=2, values_only=True)] == [("东村", "001"), ("西村", "001")]
    listed["E2"] = 245.25  # 25 m
    book.save(tmp_path / "back.xlsx")
    audit = audit_survey([survey, tmp_path / "back.xlsx", tmp_path / "register.csv"])
    results = audit.results.sort_index()
    assert results["net_lift_m"].tolist() == pytest.approx([40, 65], abs=0.05)
    assert results[["verdict", "well_depth_m"]].values.tolist() == [["fail", 90], ["pass", 95]]
    assert audit.problems().empty


@pytest.mark.slow
def test_verdicts_only_agrees_and_still_prints(tmp_path):
    wells = made_up.county(30)
    whole, quick = audit_survey(wells), audit_survey(wells, verdicts_only=True)
    names = ["well_id", "verdict", "annual_saving_money", "rank"]
    pd.testing.assert_frame_equal(whole.results[names], quick.results[names])
    assert "findings" not in quick.results
    quick.write(tmp_path, reports=1)
    assert len(list(tmp_path.rglob("*.pdf"))) == 2
    with pytest.raises(InputError, match="cannot go with a budget"):
        audit_survey(wells, verdicts_only=True, budget=1)


@pytest.mark.slow
@pytest.mark.parametrize("survey", ["full", "usual"])
def test_the_advice_holds_when_a_made_up_county_carries_it_out(survey):
    county = make_county(400, seed=5)
    figures = score(county, advice_beside_truth(county, survey))
    assert 0.8 < figures["covered"] < 0.97
    assert figures["delivered"] == pytest.approx(1, abs=0.12)
    assert figures["false_findings"] < 0.15
    assert figures["short"] < 0.03


@pytest.mark.parametrize(
    "change",
    [
        {"irrigation_method": "sprinkler", "outlet_pressure_kpa": 0},
        {"outlet_pressure_kpa": 0.45},
        {"annual_hours": None, "annual_energy_kwh": 1.2},
    ],
)
def test_a_reading_in_the_wrong_unit_is_retested_and_not_funded(audited, change):
    assert audited(BARE | change, budget=1e5).results[["retest_first", "selected"]].values.tolist() == [[True, False]]


def test_an_impossible_bill_does_not_outweigh_the_hours(audited):
    assert audited(WORN | {"annual_energy_kwh": 3.2e6}).results["expected_hours"].item() == pytest.approx(
        2000, rel=0.05
    )


def test_sprinklers_beyond_a_gauged_valve_are_not_its_loss(audited):
    sprinkler = BARE | {"irrigation_method": "sprinkler", "pressure_before_valve_kpa": 300, "input_power_kw": 19}
    row = audited(sprinkler).results.iloc[0]
    assert ("throttled_valve" in row["findings"], row["pressure_may_decide"]) == (False, True)


@pytest.mark.parametrize("change", [{"well_diameter_mm": 100}, {"well_yield_m3h": 20, "annual_hours": 5000}])
def test_no_pump_is_ordered_that_cannot_go_in_or_cannot_pump_the_years_water(audited, change):
    assert not audited(WORN | change, budget=1e5).options["measures"].str.contains("replace_pump").any()


def test_readings_of_several_rounds_add_up_and_a_stray_one_is_named(sheet):
    survey = sheet("井号,流量(m³/h),动水位(m),输入功率(kW)\nA,50,40,16\nB,51,40,16\n")
    first = sheet("井号,出口压力(kPa),年用电量(kWh)\nA,245.25,\nB,,\nZ,100,\n", "first.csv")
    second = sheet("井号,出口压力(kPa),年用电量(kWh)\nA,,16000\nB,,\n", "second.csv")
    audit = audit_survey([survey, first, second])
    assert audit.results.sort_index()[["well_id", "verdict", "hours_used"]].values.tolist()[:2] == [
        ["A", "pass", 1000],
        ["B", "fail", 400],
    ]
    assert audit.problems()[["well_id", "code"]].values.tolist() == [["Z", "reading_has_no_well"]]
