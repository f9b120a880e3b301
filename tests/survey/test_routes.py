"""Each figure is worked by hand from 50 m³/h, 40 m and 14 kW, with one of the three given another way."""

import pytest

from audit import audit_survey
from audit.core.wording import topic
from audit.survey.meaning.steps import targets
from audit.survey.routes.table import ROUTES

PLAIN = {"flow_m3h": ("流量(m³/h)", 50), "net_lift_m": ("净扬程(m)", 40), "input_power_kw": ("输入功率(kW)", 14)}


def worked_out(sheet, column, cells, *notes):
    kept = dict(each for name, each in PLAIN.items() if name != column.replace("fuel_kg_h", "input_power_kw"))
    row = {"井号": "a", **kept, **cells}
    result = audit_survey(sheet([list(row), list(row.values()), *([note] for note in notes)])).results.iloc[0]
    assert (result["counted"], result["doubtful"]) == (True, False)
    return result[column]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "flow_m3h"),
    [
        ({"开机时间": "23:30", "停机时间": "1:00", "出水量(m³)": 75}, 50),
        ({"开始时间": "上午11点", "结束时间": "下午1点半", "出水量(m³)": 125}, 50),
        ({"历时": "12分30秒", "出水量(m³)": 10}, 48),
        ({"历时(分:秒)": "7:30", "出水量(m³)": 6}, 48),
        ({"计时器起数(h)": 1200.5, "计时器止数(h)": 1202.5, "出水量(m³)": 100}, 50),
        ({"水表起数": 100, "水表止数": 105, "水表倍率": 10, "历时(h)": 1}, 50),
        ({"水表起止(方)": "3400→3450", "历时(min)": 60}, 50),
        ({"200L桶接满时间(秒)": 14.4}, 50),
        ({"接满时间(s)第1次": 14, "接满时间(s)第2次": 15, "桶容积(L)": 200}, (720 / 14 + 720 / 15) / 2),
        ({"流速(m/s)": 1.8, "管内径(mm)": 100}, 50.89),
        ({"管内径(mm)": 100, "水平射程(cm)": 45, "下落高度(cm)": 30}, 51.44),  # 0.45 m in 0.2473 s
        ({"直角三角堰水头(cm)": 16}, 51.3),  # Thomson: 1.39 h^2.5
    ],
)
def test_flow(sheet, cells, flow_m3h):
    assert worked_out(sheet, "flow_m3h", cells) == pytest.approx(flow_m3h, rel=0.01)


@pytest.mark.parametrize(
    "cells",
    [
        {"地面高程(m)": 80, "动水位高程(m)": 41, "出水口高程(m)": 81},
        {"井口高程(m)": 80, "静水位高程(m)": 48, "降深(m)": 8},
        {"静水位(m)": 32, "降深(m)": 8},
        {"静水位(m)": -32, "动水位(m)": -40},
        {"静/动水位(m)": "32/40"},
        {"进水池水位(m)": 105.5, "出水池水位(m)": 145.5},
        {"吸程(m)": 5, "压水扬程(m)": 35},
        {"进口真空度(kPa)": 49.03, "出口压力(kPa)": 338.33, "两表高差(m)": 0.5},
        {"Pumping lift (m)": 30, "Discharge pressure (kPa)": 98.0665},
    ],
)
def test_lift(sheet, cells):
    assert worked_out(sheet, "net_lift_m", cells) == pytest.approx(40, rel=1e-3)


@pytest.mark.parametrize(
    ("cells", "power_kw"),
    [
        ({"A相功率(kW)": 4.6, "B相功率(kW)": 4.7, "C相功率(kW)": 4.7}, 14),
        ({"两表法W1(kW)": 9.5, "两表法W2(kW)": 4.5}, 14),
        ({"相电压(V)": 221, "电流(A)": 25, "功率因数": 0.8}, 13.26),
        ({"线电压(V)": 385, "二次电流(A)": 2.5, "互感器变比": "50/5", "功率因数": 0.8}, 13.337),
        ({"单相电压(V)": 222, "电流(A)": 60, "功率因数": 0.9}, 11.988),
        ({"视在功率(kVA)": 17.5, "功率因数": 0.8}, 14),
        ({"轴功率(kW)": 11.9, "电机效率(%)": 85}, 14),
        ({"起码": 100.0, "止码": 107.0, "历时(min)": 30}, 14),
    ],
)
def test_power(sheet, cells, power_kw):
    assert worked_out(sheet, "input_power_kw", cells) == pytest.approx(power_kw, rel=1e-3)


def test_fuel_by_weighing(sheet):
    cells = {"开机前油桶重(斤)": 20, "停机后油桶重(斤)": 17, "历时(min)": 30}
    assert worked_out(sheet, "fuel_kg_h", cells) == pytest.approx(3)


@pytest.mark.parametrize(
    ("column", "cells", "note", "value"),
    [
        ("net_lift_m", {"动水位(m)": 38.5}, "说明：三眼井出水口均高出井口1.5米。", 40),
        ("flow_m3h", {"水表起数": 10, "水表止数": 15, "历时(h)": 1}, "注：水表一个字是10方。", 50),
        ("input_power_kw", {"P1(kW)": 14, "P2(kW)": 11.9}, "P1为电动机输入功率，P2为轴功率。", 14),
    ],
)
def test_a_footnote_holds_for_every_well(sheet, column, cells, note, value):
    assert worked_out(sheet, column, cells, note) == pytest.approx(value)


def test_trials_are_one_test_and_their_scatter_is_its_uncertainty(sheet):
    rows = "".join(f"a,{trial},{flow},40,14\n" for trial, flow in zip("ⅠⅡⅢ", (49, 50, 51), strict=True))
    results = audit_survey(sheet("井号,测次,流量(m³/h),净扬程(m),输入功率(kW)\n" + rows)).results
    assert results[["flow_m3h", "unit_energy"]].to_numpy().tolist() == [[50, 7]]
    # Scatter 38.9 % × 2 % ÷ √3 × Student's 4.303 = 1.93, and the meters' 5 % of 38.9 = 1.95, in quadrature.
    assert results["efficiency_uncertainty_pct"].iloc[0] == pytest.approx(2.74, abs=0.02)


def test_before_and_after_on_one_row_are_two_tests(sheet):
    text = "井号,改造前流量(m³/h),改造前输入功率(kW),改造后流量(m³/h),改造后输入功率(kW),净扬程(m)\na,50,14,60,12,40\n"
    results = audit_survey(sheet(text)).results.sort_values("test_order")
    assert results[["unit_energy", "counted"]].to_numpy().tolist() == [[7, False], [5, True]]


def test_a_years_totals_are_an_estimate_and_get_no_money(sheet):
    path = sheet("井号,年提水量(m³),年用电量(kWh),动水位(m)\na,100000,36000,40\n")
    row = audit_survey(path, budget=1e6).results.iloc[0]
    assert (row["unit_energy"], row["estimated"], row["selected"]) == (pytest.approx(9), True, False)


def test_tables_side_by_side_and_one_under_another(sheet):
    head = ["井号", "流量(m³/h)", "净扬程(m)", "输入功率(kW)"]
    beside = sheet([[*head, None, *head], ["a", 50, 40, 14, None, "b", 50, 40, 12]], "beside.xlsx")
    under = sheet([head, ["c", 50, 40, 11], ["井号", "净扬程(m)", "流量(L/s)", "10分钟耗电(度)"], ["d", 50, 10, 1.5]])
    results = audit_survey([beside, under]).results
    assert dict(results[["well_id", "unit_energy"]].to_numpy()) == pytest.approx({"a": 7, "b": 6, "c": 5.5, "d": 5})


def test_coordinates_and_short_years(sheet):
    text = "井号,经度,纬度,测试日期,流量(m³/h),净扬程(m),输入功率(kW)\na,115°30′36″,37度15分,24.5.13,50,40,14\n"
    row = audit_survey(sheet(text)).results.iloc[0]
    assert (row["longitude"], row["latitude"], str(row["test_date"])[:10]) == (115.51, 37.25, "2024-05-13")


def test_every_route_and_step_has_its_words():
    assert {route.name for route in ROUTES if route.name} == set(topic("routes"))
    assert set(targets()) <= set(topic("columns"))


@pytest.mark.parametrize(
    ("text", "well", "lift_m"),
    [
        (
            "井号,进口真空表读数(kPa),出口压力表读数(kPa),压力表高出真空表(m),流量(m3/h),输入功率(kW)\nP1,49.03,245.17,0.4,92,14.6\n",
            "P1",
            30.4,
        ),
        (
            "抽水记录\n井号：CK-14,,测试日期：2024年6月3日,,出水口高出井口：0.6m\n观测时间,动水位埋深(m),流量(m3/h),输入功率(kW)\n"
            "9:00,52.4,45.2,14.6\n9:20,52.4,45,14.6\n9:40,52.4,45.1,14.7\n",
            "CK-14",
            53,
        ),
        (
            "Diesel pump set: field test sheet\n机井编号,HS-21,测试日期,2024年5月9日\n所在村,东村,井主,某某\n"
            "动水位埋深,44.8米,出水口高度,0.6米\n实测流量,43.5m³/h,实测输入功率,12.6kW\n",
            "HS-21",
            45.4,
        ),
    ],
)
def test_what_stands_beside_the_figures_is_neither_lost_nor_taken_for_a_heading(sheet, text, well, lift_m):
    row = audit_survey(sheet(text)).results.iloc[0]
    assert row[["well_id", "net_lift_m", "doubtful"]].tolist() == [well, pytest.approx(lift_m, abs=0.01), False]
