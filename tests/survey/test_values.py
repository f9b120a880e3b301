import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit import audit_survey, load_settings
from audit.api.inputs import read_survey
from audit.survey.meaning import values
from audit.survey.meaning.headings import Headings
from audit.survey.meaning.steps import targets
from instruments.notation.dates import parse_date
from instruments.notation.figures import (
    parse_quantity,
)


def read(sheet, heading, column, *cells, **reading):
    survey = read_survey(
        sheet([["井号", "经度", heading], *(["a", 115, cell] for cell in cells)]),
        settings=load_settings(reading=reading),
    )
    return survey.tests[column].tolist(), [flag.key.partition(".")[2] for flag in survey.flags]


@pytest.mark.parametrize(
    ("cell", "value", "codes"),
    [
        ("约35", 35, ["approximate"]),
        ("30～40方/时", 35, ["range"]),
        ("1,234.5", 1234.5, []),
        ("1 234", 1234, []),
        ("10 L/s", 36, []),
        ("３５．５", 35.5, []),
        *((blank, None, []) for blank in ("无", "—", "/", "N/A")),
        *(
            (text, None, ["not_a_number"])
            for text in ("坏", "1.2.3", ">50", "inf", "1e999", "40-30", datetime.date(2026, 3, 5))
        ),
        *((text, None, ["unknown_unit"]) for text in ("35kW", "3/4", "35+5")),
    ],
)
def test_figures(sheet, cell, value, codes):
    expected = pytest.approx(float("nan") if value is None else value, nan_ok=True)
    assert read(sheet, "流量(m³/h)", "flow_m3h", cell) == ([expected], codes)


def test_a_figure_that_reads_two_ways_is_invalid_until_the_mark_is_given(sheet, pumpaudit):
    path = sheet("well_id;flow_m3h;net_lift_m;input_power_kw\na;1,250;4;35\n")
    problem = audit_survey(path).problems().iloc[0]
    assert (problem["cell"], problem["severity"], "--decimal-mark" in problem["message"]) == ("B2", "invalid", True)
    assert "1 fail" in pumpaudit("check", path, "--decimal-mark", ".", "--lang", "en").out


@pytest.mark.parametrize(
    "cell",
    [
        "2026-04-18",
        "2026/4/18",
        "2026.4.18",
        "2026年4月18日",
        "20260418",
        20260418,
        46130,
        "18/04/2026",
        "Apr 18, 2026",
        datetime.date(2026, 4, 18),
    ],
)
def test_dates(sheet, cell):
    assert read(sheet, "测试日期", "test_date", cell) == ([datetime.datetime(2026, 4, 18)], [])


def test_day_and_month_are_told_by_other_dates_or_by_the_setting(sheet):
    assert read(sheet, "日期", "test_date", "01/02/2026")[1] == ["which_date_order"]
    assert read(sheet, "日期", "test_date", "01/02/2026", "04/18/2026")[0][0].month == 1
    assert read(sheet, "日期", "test_date", "01/02/2026", date_order="dmy")[0][0].month == 2


def test_percent_and_fraction(sheet):
    assert read(sheet, "电机效率", "motor_rated_efficiency_pct", 0.85, "88%", 90)[0] == [85, 88, 90]
    assert read(sheet, "功率因数", "power_factor", 85, 80)[0] == [0.85, 0.8]


def test_durations_as_a_clock_shows_them(sheet):
    assert read(sheet, "历时", "duration_h", "1:30:00", "1小时15分", datetime.time(0, 30))[0] == [1.5, 1.25, 0.5]


def test_meter_turns_with_a_ct_ratio(sheet):
    path = sheet("井号,脉冲数,电表常数,互感器倍率,历时(s)\na,600,1000,100/5,900\n")
    assert read_survey(path).tests["input_power_kw"].tolist() == [48]


@pytest.mark.parametrize("spoilt", [130528104211000017.0, datetime.date(2026, 3, 12), "1.30528E+17", "3月12日"])
def test_an_identifier_that_excel_spoilt_is_flagged(sheet, spoilt):
    assert [flag.key for flag in read_survey(sheet([["井号", "流量"], [spoilt, 5], [12, 5]])).flags] == [
        "problems.spoilt_id"
    ]


@given(st.integers(0, 10**9), st.sampled_from([(",", "."), (".", ","), (" ", ","), ("'", "."), ("", ".")]))
def test_any_grouping_and_mark_gives_the_number(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans({",": marks[0], ".": marks[1]}))
    assert parse_quantity(text, None).value == hundredths / 100


@given(st.text("0123456789.,-~e 约万°′:/年mL³（）流量功率", max_size=14))
def test_parsers_only_ever_refuse(text):
    for parse in (
        parse_quantity,
        values.parse_ratio,
        values.parse_angle,
        lambda each: parse_date(each, None),
    ):
        try:
            assert parse(text) is not None
        except ValueError:
            continue
    meaning = Headings({}, {}).meaning([text])
    assert meaning.column is None or meaning.column in targets() or meaning.column.startswith("bare_")
