"""Wells with several meters, and sheets with several years. Every figure is worked by hand."""

import openpyxl
import pytest

from audit.api.surveys import run_audit
from audit.settings import Settings
from tests.survey.test_bills import MONTHS, SPRING, TESTS, USE, YEAR, billed, codes, each_month, lines, told, yearly

__all__ = ["billed"]
pytestmark = pytest.mark.slow

LESS = each_month("250")  # 3000 in the year, where YEAR is 6000
DOWN = "井号,表号,电费年月,电量\n"
TEST = "流量(m3/h),净扬程(m),输入功率(kW)"


def across(title, *rows, names="井号"):
    return f"{title}\n{names},{MONTHS}\n" + "".join(f"{row}\n" for row in rows)


def metered(*rows):
    return across("2024年用电量", *rows, names="井号,表号")


def down(meter, year, months=range(1, 13), kwh="{kwh}"):
    return lines(f"A1,{meter},{year}{{m:02}},{kwh}", months)


BY_METER = across("2024年用电量", f"123,{YEAR}", f"777,{LESS}", names="表号")
TWO_METERS = {
    "two files": [metered(f"A1,123,{YEAR}"), metered(f"A1,777,{LESS}")],
    "named once": [across("2024年用电量", f"1,A1,123,{YEAR}", f",,777,{LESS}", names="序号,井号,表号")],
    "a list that names it once": [BY_METER, "序号,井号,电表号\n1,A1,123\n,,777\n2,A2,124\n"],
    "a list with both in a cell": [BY_METER, "井号,电表号\nA1,123/777\n"],
    "a list with two columns": [BY_METER, "井号,主电表号,副电表号\nA1,123,777\nA2,124,\n"],
    "with the well's sum": [
        metered(f"A1,123,{YEAR}", f"A1,777,{LESS}"),
        across("2024年用电量", "A1," + ",".join(str(each + 250) for each in USE)),
    ],
    "one sent twice": [metered(f"A1,123,{YEAR}", f"A1,777,{LESS}"), metered(f"A1,777,{LESS}")],
    "one of them changed": [DOWN + down(1, 2024, range(1, 6)) + down(2, 2024, range(6, 13)) + down(7, 2024, kwh="250")],
    "a year with only one": [DOWN + down(123, 2023) + down(123, 2024) + down(777, 2024, kwh="250")],
    "yearly sums": ["井号,表号,年份,用电量\nA1,123,2024,6000\nA1,777,2024,3000\n"],
}


@pytest.mark.parametrize("name", TWO_METERS)
def test_a_wells_meters_add_up(billed, name):
    assert yearly(billed(*TWO_METERS[name])) == {"A1": 9000}


@pytest.mark.parametrize(("headings", "cells"), [("电表号", "123、777"), ("电表号1,电表号2", "123,777")])
def test_a_test_may_name_both_meters_and_then_needs_both(billed, headings, cells):
    tests = f"井号,{headings},{TEST}\nA1,{cells},50,48,20\n"
    audit = billed(BY_METER, tests=tests)
    assert (yearly(audit), audit.bills["meter_id"].tolist()) == ({"A1": 9000}, ["123;777"])
    audit = billed(BY_METER.replace("777", "778"), tests=tests)
    assert (yearly(audit), codes(audit)) == ({}, {"bill_meter_missing"})


ONE_YEAR = {
    "one meter under two numbers": [metered(f"A1,123,{YEAR}"), metered(f"A1,990001,{YEAR}")],
    "changed between two files": [
        DOWN + down(123, 2024, range(1, 6)) + "A1,123,202406,300\n",
        DOWN + "A1,777,202406,500\n" + down(777, 2024, range(7, 13)),
    ],
    "changed in March": [metered("A1,123,0,0,200,0,0,0,0,0,0,0,0,0", "A1,7,,,300,1000,1500,800,200,400,0,1000,600,0")],
    "a half below": [across("2023年用电量", f"A1,{YEAR}") + "2024年用电量\n井号,1月,2月,3月,合计\nA1,0,5,5,10\n"],
    "a year in progress above": [across("2024年用电量", f"A1,{SPRING}") + across("2023年用电量", f"A1,{YEAR}")],
    "money below": [across("2023年用电量", f"A1,{YEAR}") + across("2023年电费（元）", f"A1,{LESS}")],
    "water below": [across("2023年用电量", f"A1,{YEAR}") + across("2024年取水量", f"A1,{LESS}")],
    "townships": [across("2023年西乡机井用电量", f"A1,{LESS}") + across("2023年东乡机井用电量", f"A1,{YEAR}")],
    "pages": [across("2023年用电量", f"B1,{LESS}", "制表人：李四") + across("第2页", f"A1,{YEAR}", "2024年1月")],
    "months below each other": [lines("2024年{m}月电量清单\n表号,户名,电量\n123,张,{kwh}")],
    "a year of nothing": [across("2023年全年用电量", f"A1,{each_month('0')}"), across("2024年用电量", f"A1,{YEAR}")],
    "one names no year": [across("用电量", f"A1,{LESS}"), across("2024年用电量", f"A1,{YEAR}")],
    "two months at a time": ["用电量\n井号,1-2月,3-4月,5-6月,7-8月,9-10月,11-12月\nA1,0,1500,2300,600,1000,600\n"],
    "quarters": ["2024年用电量\n井号,一季度,二季度,上半年,三季度,四季度,全年\nA1,500,3300,3800,600,1600,6000\n"],
    "a sum by meter": ["表号,户名,全年用电量(kWh)\n123,张,6000\n"],
    "months and their sum": [across("2024年用电量", f"A1,{YEAR}"), "表号,2024年用电量\n123,6000\n"],
    "gathered in a quarter": ["2025年第二季度补测记录\n井号,年用电量(kWh)\nA1,6000\n"],
}


@pytest.mark.parametrize("name", ONE_YEAR)
def test_one_whole_year_among_other_things(billed, name):
    assert yearly(billed(*ONE_YEAR[name])) == {"A1": 6000}


TEN_THOUSANDS = ",".join(str(each / 1e4) for each in USE)
TWO_YEARS = {
    "titles": across("2023年用电量", f"A1,{YEAR}", f"合计,{YEAR}") + "\n" + across("2024年用电量", f"A1,{LESS}"),
    "short titles": across("23年用电量", f"A1,{YEAR}") + across("24年", f"A1,{LESS}"),
    "rows of years": across("2023-2024年机井用电量", "2023年度", f"A1,{YEAR}", "2024年度", f"A1,{LESS}"),
    "headings": "".join(
        f"井号,{each_month(f'{year}年{{m}}月电量')}\nA1,{row}\n" for year, row in ((2023, YEAR), (2024, LESS))
    ),
    "units": across("2023年用电量（万度）", f"A1,{TEN_THOUSANDS}") + across("2024年用电量（度）", f"A1,{LESS}"),
    "one unit": across("用电量（万度）", "2023年", f"A1,{TEN_THOUSANDS}", "2024年", f"A1,{each_month('0.025')}"),
    "down": "井号,月份,电量\n2023年\n" + lines("A1,{m}月,{kwh}") + "2024年\n" + lines("A1,{m}月,250"),
    "sums across": "井号,2023年用电量,2024年用电量\nA1,6000,3000\n",
    "sums down": "井号,年份,用电量\nA1,2023,6000\nA1,2024,3000\n",
}


@pytest.mark.parametrize("name", TWO_YEARS)
def test_two_years_on_one_sheet_give_their_mean(billed, name):
    audit = billed(TWO_YEARS[name])
    assert (yearly(audit), audit.results["billed_years"][0]) == ({"A1": 4500}, "2023;2024")
    assert (codes(audit), told(audit)) == (set(), set())


def test_a_workbook_with_merged_cells_whose_sheet_is_named_for_one_of_its_years(tmp_path):
    book = openpyxl.Workbook()
    (sheet := book.active).title = "2024"
    for top, year, second_kwh in ((1, 2023, 250), (5, 2024, 500)):
        for row in ([f"{year}年用电量"], ["井号", "表号", *MONTHS.split(",")], ["A1", 123, *USE]):
            sheet.append(row)
        sheet.append([None, 777, *[second_kwh] * 12])
        sheet.merge_cells(f"A{top}:N{top}")
        sheet.merge_cells(f"A{top + 2}:A{top + 3}")
    book.save(tmp_path / "bills.xlsx")
    (tmp_path / "tests.csv").write_text(TESTS, encoding="utf-8")
    audit = run_audit(tmp_path, Settings(), verdicts_only=True)
    assert audit.bills["billed_kwh"].tolist() == [9000, 12_000]
    assert yearly(audit) == {"A1": 10_500}


NO_WHOLE_YEAR = {
    "a second meter stops": (DOWN + down(123, 2024) + down(777, 2024, range(1, 7), "100"), "meter_missing"),
    "a second meter is blank": (metered(f"A1,123,{YEAR}", "A1,777" + "," * 12), "meter_missing"),
    "the new meter stops": (
        metered(f"A1,123,{SPRING}", "A1,7,,,,,,,200,400,,,,", f"B1,9,{YEAR}"),
        "part_year",
    ),
    "put in in October": (
        across("2024年用电量", "A1,新装,0,0,0,0,0,0,0,0,0,500,300,0", f"B1,,{YEAR}", names="井号,备注"),
        "part_year",
    ),
    "made in October": (across("2026年用电量\n制表日期：2026年10月8日", "A1,0,0,5,9,9,8,2,4,1,0,0,0"), "part_year"),
    "a sum made in October": ("2026年用电量\n导出时间：2026-10-08\n表号,年用电量\n123,4500\n", "part_year"),
    "a half": ("井号,上半年用电量(kWh)\nA1,3800\n", "part_year"),
    "so far": ("2024年1-6月用电量\n井号,本年累计用电量(kWh)\nA1,3800\n", "part_year"),
    "three quarters": ("用电量\n井号,一季度,二季度,三季度,四季度\nA1,500,3300,600,\n", "part_year"),
}


@pytest.mark.parametrize("name", NO_WHOLE_YEAR)
def test_part_of_a_year_or_of_the_meters_is_not_used(billed, name):
    table, status = NO_WHOLE_YEAR[name]
    audit = billed(table)
    assert (yearly(audit), codes(audit)) == ({}, {f"bill_{status}"})


@pytest.mark.parametrize("heading", ["上半年用电量(kWh)", "1-6月用电量(kWh)", "前三季度用电量(kWh)"])
def test_part_of_a_year_beside_a_test_is_not_its_year(billed, heading):
    assert yearly(billed(tests=f"井号,{TEST},{heading}\nA1,50,48,20,3800\n")) == {}


def test_a_meter_that_may_be_anothers_is_named_and_not_added(billed):
    audit = billed(metered(f"A1,123,{YEAR}", f",777,{LESS}"))
    assert (yearly(audit), "under_a_well" in told(audit)) == ({"A1": 6000}, True)
    bills = across("2024年用电量", f"900,123,{YEAR}", f"900,777,{LESS}", names="户号,表号")
    audit = billed(bills, tests=f"井号,户号,电表号,{TEST}\nA1,900,123,50,48,20\n")
    assert (yearly(audit), codes(audit)) == ({"A1": 6000}, {"bill_unclear"})


def test_the_coefficient_counts_a_retested_well_once_and_weighs_by_the_bills(billed):
    tests = f"""井号,乡镇,井别,测试日期,{TEST},年运行时间(h)
A1,东乡,深井,2024-04-01,40,48,20,900
A1,东乡,深井,2025-04-01,50,48,20,900
A2,东乡,深井,2025-04-01,40,45,10,300
A3,东乡,浅井,2025-04-01,60,30,12,300
"""
    table = billed(across("2024年用电量", f"A1,{YEAR}"), tests=tests).coefficients
    # A1 lifted 6000 × 2 m³ in 2024, which takes 4800 kWh at its retest's 2.5. Deep: (12000 + 3000 × 4) / 7800
    assert table[["aquifer", "wells_counted", "water_m3_per_kwh"]].round(6).values.tolist() == [
        ["deep", 2, round(24_000 / 7800, 6)],
        ["shallow", 1, 5],
    ]
