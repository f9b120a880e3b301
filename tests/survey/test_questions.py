"""What is not understood is asked about, and only where it could change a verdict."""

import re
from pathlib import Path

import pytest

from audit import audit_survey

HEAD = "井号,流量(m³/h),动水位(m),输入功率(kW)"


def questions(result):
    problems = result.problems("en")
    return problems[problems["code"] == "open_question"]


def test_a_question_gives_the_verdict_either_way_and_both_answers_settle_it(sheet):
    path = sheet(f"{HEAD},甲乙丙(MPa)\na,50,30,9,0.0980665\n")
    result = audit_survey(path)
    (message,) = questions(result)["message"]
    assert (result.results["doubtful"].iloc[0], "(6)" in message, "passes (4.5)" in message) == (True, True, True)
    answers = re.findall('--map "(.*?)"', message)
    settled = [audit_survey(path, mappings=[answer]).results.iloc[0] for answer in answers]
    assert sorted(round(row["unit_energy"], 6) for row in settled) == [4.5, 6]
    assert not any(row["doubtful"] for row in settled)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        (f"{HEAD},出口压力", "50,30,14,0.098"),
        (f"{HEAD},流量(m³/h)", "50,40,11,60"),
        (f"{HEAD},扬程(m)", "50,40,14,12"),
        (f"{HEAD},喏喏比井口高(米)", "50,40,14,2"),
        ("井号,出水量,历时(h),净扬程(m),输入功率(kW)", "21,0.5,40,11"),
        ("井号,流量(m³/h),鼯鼠动水位(m),输入功率(kW)", "50,40,14"),
        ("井号,流量(m³/h),水位(m),输入功率(kW)", "50,40,14"),
    ],
)
def test_what_reads_two_ways_is_doubtful(sheet, headings, cells):
    result = audit_survey(sheet(f"{headings}\na,{cells}\n"))
    assert (len(questions(result)), result.results["doubtful"].iloc[0]) == (1, True)


def test_only_the_rows_that_it_would_change_are_doubtful(sheet):
    results = audit_survey(sheet(f"{HEAD},甲乙丙(MPa)\na,50,30,9,0.1\nb,48,31,9.4,\n")).results
    assert dict(results[["well_id", "doubtful"]].to_numpy()) == {"a": True, "b": False}


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("联系电话", "13800000000"),
        ("机主", "某甲"),
        ("备注", "3"),
        ("电价(元/度)", "0.52"),
        ("下泵深度(m)", "55"),
        ("变压器容量(kVA)", "50"),
        ("水温(℃)", "15"),
        ("额定电流(A)", "30"),
        ("设计动水位(m)", "45"),
        ("受益户数", "12"),
        ("Pump setting (ft)", "180"),
        ("鼯鼠", "7"),
    ],
)
def test_ordinary_columns_raise_nothing(sheet, heading, cell):
    result = audit_survey(sheet(f"{HEAD},{heading}\na,50,40,14,{cell}\n"))
    assert (result.results["unit_energy"].iloc[0], len(result.problems())) == (7, 0)


def test_the_sheets_own_efficiency_chooses_between_readings(sheet):
    text = f"{HEAD},出口压力,装置效率(%)\na,50,30,14,0.5,34.05\nb,50,30,12,0.6,40.86\n"  # kgf/cm², not MPa
    results = audit_survey(sheet(text)).results
    assert (sorted(results["net_lift_m"].round(1)), results["doubtful"].any()) == ([35, 36], False)


@pytest.mark.parametrize(
    ("rows", "mend"),
    [
        ([(13.9, 40, 14), (12.5, 42, 13.1), (14.4, 38, 14.2)], "flow_m3h:L/s"),
        ([(50, 40, 14100), (45, 42, 13100), (52, 38, 14200)], "input_power_kw:W"),
    ],
)
def test_a_whole_column_that_one_factor_would_mend_is_asked_about(sheet, rows, mend):
    lines = "".join(f"w{number},{','.join(map(str, row))},200QJ50-52/4\n" for number, row in enumerate(rows))
    result = audit_survey(sheet(f"{HEAD},水泵型号\n{lines}"))
    assert [mend in message for message in questions(result)["message"]] == [True] * 3


def test_the_cell_that_slipped_is_the_one_named(sheet):
    problems = audit_survey(sheet(f"{HEAD},水泵型号\na,467,40,14,200QJ50-52/4\n")).problems()
    assert problems.loc[problems["severity"] == "invalid", "cell"].tolist() == ["B2"]


def test_an_elevation_mapped_to_a_depth_is_still_doubted(sheet):
    path = sheet("井号,流量(m³/h),动水位高程(m),输入功率(kW)\na,50,60,14\n")
    assert "dynamic_level_m" not in " ".join(audit_survey(path).problems("en")["message"])
    assert audit_survey(path, mappings=["动水位高程=dynamic_level_m"]).results["doubtful"].iloc[0]


@pytest.mark.parametrize(
    ("note", "sound"), [("注：甲烧柴油，乙是汽油机。", ["甲"]), ("注：多数烧柴油，个别是汽油机。", [])]
)
def test_a_note_about_petrol(sheet, note, sound):
    head = ["井号", "流量(m³/h)", "净扬程(m)", "耗油量(kg/h)"]
    results = audit_survey(sheet([head, ["甲", 50, 20, 1.5], ["乙", 45, 21, 1.6], [note]])).results
    assert results.loc[results["counted"] & ~results["doubtful"], "well_id"].tolist() == sound


def test_bad_files_stop_nothing_and_the_totals_say_that_they_lack_them(sheet, tmp_path, pumpaudit, rows_of):
    log = "时间,水位(m),温度(℃)\n" + "".join(f"2025-05-01 08:{minute:02}:00,20.{minute},15\n" for minute in range(30))
    (broken := tmp_path / "broken.xlsx").write_bytes(b"PK\x03\x04 cut short")
    files = sheet(f"{HEAD}\na,50,40,14\n"), sheet(log, "log.csv"), broken
    run = pumpaudit("survey", *files, "--out", tmp_path / "out", "--csv-only", "--lang", "en")
    said = {Path(row["file"]).name: row for row in rows_of(tmp_path / "out" / "problems.csv")}
    assert (run.status, "broken.xlsx" in run.out, "log.csv" in run.out) == (0, True, True)
    assert (said["broken.xlsx"]["code"], "logger" in said["log.csv"]["message"]) == ("not_read", True)
    assert [row["unit_energy"] for row in rows_of(tmp_path / "out" / "results.csv")] == ["7"]


TWO = [["J1", 50, 40, 14], ["J2", 45, 42, 13]]


@pytest.mark.parametrize(
    ("rows", "doubted"),
    [
        ([HEAD.split(","), *TWO, ["注：J2号井出口压力0.15MPa。"]], ["J2"]),
        ([HEAD.split(","), *TWO, ["注：J1数据作废。"]], ["J1"]),
        ([HEAD.split(","), *TWO, ["注：功率抄自铭牌。"]], ["J1", "J2"]),
        ([HEAD.split(","), *TWO, ["注：1L/s=3.6m³/h。J2由村委会管理。"]], []),
        ([[*HEAD.split(","), "备注"], [*TWO[0], "接滴灌，压力0.2MPa"], [*TWO[1], "3号8:00-9:00"]], ["J1"]),
        (
            [
                ["井号", "总流量(m³/h)", "动水位(m)", "单机功率(kW)", "运行台数"],
                ["J1", 50, 40, 14.2, 1],
                ["J2", 66, 40, 12.2, 2],
            ],
            ["J2"],
        ),
        (
            [
                ["井号", "流量(m³/h)", "动水位(m)", "电表起数", "电表止数", "倍率", "历时(h)"],
                ["J1", 50, 40, 10, 17, 2, 1],
                ["J2", 45, 42, 20, 29, None, 1],
            ],
            ["J2"],
        ),
        ([[*HEAD.split(","), "年度"], ["J1", 50, 40, 9.2, 2023], ["J1", 46, 41, 9.9, 2025]], ["J1"]),
    ],
)
def test_what_stands_beside_the_figures_is_not_passed_over(sheet, rows, doubted):
    results = audit_survey(sheet(rows)).results
    assert sorted(results.loc[results["doubtful"] & results["counted"], "well_id"]) == doubted


@pytest.mark.parametrize(
    ("text", "mappings", "energies"),
    [
        ("流量(m³/h),动水位(m),输入功率(kW),测试时长(min)\n50,40,14,20\n35,40,14,30\n70,40,14,45", [], [7, 10, 5]),
        ("井号,出水量(m³),历时(h),历时(min),动水位(m),输入功率(kW)\na,25,0.5,30,40,14", [], [7]),
        ("井号,流量,单位,动水位(m),输入功率(kW)\na,50,m³/h,40,14\nb,10,L/s,50,9", [], [7, 5]),
        ("井号,流量(m³/h),动水位(m),轴功率(kW),电机效率(%),耗电量(kWh),历时(h)\na,50,40,8.3,85,10.2,1", [], [5.1]),
        ("井号,流量(m³/h),动水位(m),A相功率(kW)\na,50,40,4.4", ["A相功率=input_power_kw:kW×3"], [6.6]),
        ("井号,第一次流量,第二次流量,动水位(m),输入功率(kW)\na,46,50,40,14", ["第二次流量=flow_m3h"], [7]),
    ],
)
def test_nothing_is_joined_or_counted_twice(sheet, text, mappings, energies):
    results = audit_survey(sheet(text + "\n"), mappings=mappings).results.sort_index()
    assert (results["unit_energy"].tolist(), results["doubtful"].any()) == (pytest.approx(energies), False)
