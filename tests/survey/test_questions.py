"""What is not understood is asked about, and only where it could change a verdict."""

import re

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
    answers = re.findall(r"(\S+) → (\S+) for the", message)
    settled = [audit_survey(path, mappings=["=".join(answer)]).results.iloc[0] for answer in answers]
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
    said = {row["file"].rpartition("/")[2]: row for row in rows_of(tmp_path / "out" / "problems.csv")}
    assert (run.status, "broken.xlsx" in run.out, "log.csv" in run.out) == (0, True, True)
    assert (said["broken.xlsx"]["code"], "logger" in said["log.csv"]["message"]) == ("not_read", True)
    assert [row["unit_energy"] for row in rows_of(tmp_path / "out" / "results.csv")] == ["7"]
