"""Tables of electricity as clerks and power companies write them. Every figure is worked by hand."""

import datetime

import openpyxl
import pandas as pd
import pytest

from audit.api.surveys import run_audit
from audit.core.wording import InputError
from audit.report.documents.working import working
from audit.settings import Settings

pytestmark = pytest.mark.slow

# 50 m³/h for 20 kW, 40 for 10 and 60 for 12: 2.5, 4 and 5 m³/kWh.
TESTS = """井号,乡镇,电表号,井别,流量(m3/h),净扬程(m),输入功率(kW)
A1,东乡,00123,深井,50,48,20
A2,东乡,00124,深层,40,45,10
A3,东乡,00125,浅井,60,30,12
"""
MONTHS = ",".join(f"{month}月" for month in range(1, 13))
USE = (0, 0, 500, 1000, 1500, 800, 200, 400, 0, 1000, 600, 0)  # 6000
YEAR = ",".join(map(str, USE))


def lines(pattern, months=range(1, 13)):
    return "".join(
        pattern.format(m=m, kwh=USE[m - 1], start=100 + sum(USE[: m - 1]) / 20, end=100 + sum(USE[:m]) / 20) + "\n"
        for m in months
    )


def each_month(pattern):
    return lines(pattern).replace("\n", ",").removesuffix(",")


@pytest.fixture
def billed(tmp_path):
    def run(*tables, tests=TESTS, mappings=()):
        files = [tmp_path / f"{number}.csv" for number in range(len(tables) + 1)]
        for file, table in zip(files, (tests, *tables), strict=True):
            file.write_text(table, encoding="utf-8")
        return run_audit(files, Settings(), mappings, verdicts_only=True)

    return run


def yearly(audit):
    kwh = audit.results.set_index("well_id").get("annual_energy_kwh", pd.Series())
    return kwh.dropna().round(6).to_dict()


def codes(audit):
    return set(audit.problems("zh")["code"])


def told(audit):
    return {note.key.partition(".")[2] for sheet in audit.sheets for note in sheet.warnings if note.text("zh")}


WHOLE = {
    "across": f"2024年农业排灌用电量统计表\n序号,井号,{MONTHS}\n1,A1,{YEAR}\n",
    "total": f"2024年用电量\n单位：度\n井号,户名,{MONTHS},合计\nA1,张三,{YEAR},6000\n合计,,{YEAR},6000\n制表人：李四\n",
    "by meter": f"用户编号,用户名称,用电地址,电能表资产编号,合同容量(kW),"
    f"{each_month('2024{m:02}')},总电量\n9,张,东乡,123,30,{YEAR},6000\n",
    "ten thousands": f"井号,用电量（万千瓦时）{',' * 11}\n,{MONTHS}\nA1,{','.join(str(each / 1e4) for each in USE)}\n",
    "money beside": f"井号,{each_month('{m}月,')}\n,{each_month('电量,电费(元)')}\nA1,{each_month('{kwh},77')}\n",
    "bands": f"井号,{each_month('{m}月,')}\n,{each_month('峰电量,谷电量')}\n"
    f"A1,{','.join(f'{k * 0.25},{k * 0.75}' for k in USE)}\n",
    "readings across": f"井号,倍率,{each_month('{m}月,')}\n,,{each_month('起码,止码')}\n"
    f"A1,20,{each_month('{start},{end}')}\n",
    "numbered months": f"机井编号,月用电量(kWh){',' * 11}\n,{each_month('{m}')}\nA1,{YEAR}\n",
    "dashes": "机井用电量\n井 号,一月,二月,三月,四月,五月,六月,七月,八月,九月,十月,十一月,十二月\n"
    'A1,-,/,500,"1,000",１５００,800度,200,400,无,1000,600,—\n',
    "english": f"Electricity (kWh)\nWell ID,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Total\nA1,{YEAR},6000\n",
    "monthly": "井号,电费年月,用电量(kWh),电费(元)\n" + lines("A1,2024{m:02},{kwh},5"),
    "our names": "well_id,month,energy_kwh\n" + lines("A1,2024-{m:02},{kwh}"),
    "named once": "井号,年份,月份,电量\nA1,2024,1,0\n" + lines(",,{m},{kwh}", range(2, 13)) + "小计,,,6000\n",
    "readings": "表号,抄表日期,上月表码,本月表码,倍率\n" + lines("123,2024/{m}/25,{start},{end},100/5"),
    "both": "表号,月份,上期示数,本期示数,综合倍率,本期电量\n" + lines("123,2024年{m}月,{start},{end},20,{kwh}"),
    "irrigations": "井号,灌溉日期,用电量(度),用水量(m3),浇地面积(亩)\n"
    "A1,2024-03-10,1000,2500,50\nA1,2024-03-28,1000,2500,50\n"
    "A1,2024-06-15,2500,6000,50\nA1,2024-10-20,1500,4000,50\n",
    "irrigation readings": "井号,日期,电表起数,电表止数,倍率\n"
    "A1,2024.3.10,100,200,20\nA1,2024.6.2,200,250,\nA1,2024.10.21,250,400,\n",
    "twelve running": "井号,月份,电量\n"
    + lines("A1,2023-{m},{kwh}", range(10, 13))
    + lines("A1,2024-{m},{kwh}", range(1, 10)),
    "bands down": "电能表编号,供电单位,电压等级,应收年月,示数类型,抄见电量\n"
    + lines(
        "123,某所,380V,2024{m:02},有功(总),{kwh}\n123,某所,380V,2024{m:02},有功(峰),7\n123,某所,380V,2024{m:02},无功(总),9"
    ),
    "money below": f"用电统计\n表号,项目,{MONTHS}\n123,电量,{YEAR}\n123,电费,{each_month('5')}\n",
    "unit in a footnote": f"用电量\n井号,{MONTHS}\nA1,{','.join(str(each / 1e4) for each in USE)}\n注：单位为万度\n",
    "township as a row": f"用电量\n井号,{MONTHS}\n东乡\nA1,{YEAR}\n",
    "two meters": f"用电量\n井号,表号,{MONTHS}\nA1,7,{each_month('100')}\nA1,8,{each_month('400')}\n",
    "meter changed": "井号,表号,月份,电量\n"
    + lines("A1,7,{m},{kwh}", range(1, 6))
    + lines("A1,8,{m},{kwh}", range(6, 13)),
}


@pytest.mark.parametrize("name", WHOLE)
def test_a_whole_year_is_used_without_needless_warnings(billed, name):
    audit = billed(WHOLE[name])
    assert yearly(audit) == {"A1": 6000}
    assert audit.results["hours_used"][0] == pytest.approx(300)  # 6000 kWh at 20 kW
    assert len(audit.results) == 3
    assert codes(audit) == set()
    assert told(audit) == ({"some_blanks"} if "irrigation" in name else set())


NOT_USED = {
    "half": ("用电量\n井号,1月,2月,3月,4月,5月,6月,合计\nA1,0,0,5,5,5,5,20\n", "bill_part_year"),
    "year in progress": (f"用电量\n井号,{MONTHS},合计\nA1,0,0,500,1000,1500,800,,,,,,,3800\n", "bill_part_year"),
    "eleven rows": ("井号,月份,电量\n" + lines("A1,{m}月,{kwh}", range(1, 12)), "bill_part_year"),
    "spring irrigations": (
        "井号,灌溉日期,用电量\nA1,2024-03-10,900\nA1,2024-04-20,800\nA1,2024-06-01,700\n",
        "bill_part_year",
    ),
    "no december yet": (f"用电量\n井号,{MONTHS}\nA1,{YEAR[:-1]}\n", "bill_part_year"),
    "irrigation with no amount": (WHOLE["irrigations"].replace("2024-06-15,2500", "2024-06-15,"), "bill_unsound"),
    "one month": ("2024年5月抄表清单\n表号,上月表码,本月表码,倍率\n123,100,200,20\n", "bill_part_year"),
    "wrong total": (f"用电量\n井号,{MONTHS},合计\nA1,{YEAR},9000\n", "bill_unsound"),
    "text": (f"用电量\n井号,{MONTHS}\nA1,{YEAR.replace('1500', '表坏')}\n", "bill_unsound"),
    "negative": (f"用电量\n井号,{MONTHS}\nA1,{YEAR.replace('1500', '-1500')}\n", "bill_unsound"),
    "month twice": (WHOLE["our names"] + "A1,2024-05,77\n", "bill_unsound"),
    "bad month": (WHOLE["our names"] + "A1,补抄,77\n", "bill_unsound"),
    "backwards": (WHOLE["readings"].replace("175.0,250.0", "175.0,25.0"), "bill_unsound"),
    "shared": (f"用电量\n井号,表号,{MONTHS}\nA1,9,{YEAR}\nA2,9,{YEAR}\n", "bill_shared_meter"),
    "another's meter": (f"用电量\n井号,表号,{MONTHS}\nA1,124,{YEAR}\n", "bill_unclear"),
    "two villages": (f"用电量\n村,井号,{MONTHS}\n前村,A1,{YEAR}\n后村,A1,{YEAR}\n", "bill_unclear"),
    "nothing": (f"用电量\n井号,{MONTHS}\nA1,{each_month('0')}\n", "bill_of_nothing"),
    "money": (f"2024年电费（元）\n井号,{MONTHS}\nA1,{YEAR}\n", "not_read"),
    "running count": (f"2024年电表示数\n井号,{MONTHS}\nA1,{each_month('{end}')}\n", "not_read"),
    "water": (f"2024年取水量\n井号,{MONTHS}\nA1,{YEAR}\n", "not_read"),
}


@pytest.mark.parametrize("name", NOT_USED)
def test_what_is_not_a_sound_whole_year_is_left_out_and_said(billed, name):
    table, code = NOT_USED[name]
    audit = billed(table)
    assert (yearly(audit), codes(audit)) == ({}, {code})
    assert audit.results["use_assumed"].all()


def test_a_blank_is_no_use_only_where_the_others_use_next_to_none(billed):
    winter, may = ",,500,1000,1500,800,200,400,,1000,600,", YEAR.replace("1500", "")
    audit = billed(f"用电量\n井号,{MONTHS}\nA1,{YEAR}\nA2,{winter}\nA3,{may}\n")
    assert yearly(audit) == {"A1": 6000, "A2": 6000}
    assert told(audit) == {"some_blanks", "some_part_year"}


def test_a_water_meters_readings_are_not_electricity(billed):
    audit = billed("2024年水表抄表记录\n井号,月份,上月读数,本月读数\n" + lines("A1,{m},{start},{end}"))
    assert (yearly(audit), audit.bills) == ({}, None)


def test_a_clerk_who_never_writes_zero(billed):
    rows = "A1,,,100,200,,300,,,50,400,,\nA2,,,100,,200,,70,30,,590,10,\nA3,,,10,20,30,,,,,,,\n"
    assert yearly(billed(f"用电量\n井号,{MONTHS}\n{rows}")) == {"A1": 1050, "A2": 1000}


def test_one_well_with_a_second_half_does_not_make_the_others_whole(billed):
    halves = "".join(f"{name},0,0,5000,9000,9000,8000,,,,,,\n" for name in ("A2", "A3", "B1", "B2", "B3"))
    assert yearly(billed(f"用电量\n井号,{MONTHS}\nA1,{YEAR}\n{halves}")) == {"A1": 6000}


@pytest.mark.parametrize(
    "table", ["井号,抄表日期,年用电量\nA1,2024-12-31,6000\n", "井号,4月电量,5月电量,全年用电量\nA1,1000,1500,6000\n"]
)
def test_a_yearly_figure_is_no_bill(billed, table):
    audit = billed(table)
    assert (yearly(audit), audit.bills) == ({"A1": 6000}, None)


def test_whole_years_are_averaged_and_a_part_is_left_out(billed):
    audit = billed(
        f"2022年用电量\n井号,{MONTHS}\nA1,{each_month('250')}\n",
        f"2023年用电量\n井号,{MONTHS}\nA1,{YEAR}\n",
        "井号,月份,电量\n" + lines("A1,2024-{m},{kwh}", range(1, 5)),
    )
    assert yearly(audit) == {"A1": 4500}
    assert audit.results["billed_years"][0] == "2022;2023"
    assert audit.bills["bill_status"].tolist() == ["used", "used", "part_year"]


def test_years_side_by_side(billed):
    table = f"用电量\n井号,2023年{',' * 12}2024年{',' * 11}\n,{MONTHS},{MONTHS}\nA1,{each_month('250')},{YEAR}\n"
    assert yearly(billed(table)) == {"A1": 4500}


def test_halves_add_up_and_a_table_sent_twice_counts_once(billed):
    first, second = ("井号,月份,电量\n" + lines("A1,2024-{m},{kwh}", each) for each in (range(1, 7), range(7, 13)))
    assert yearly(billed(first, second, WHOLE["by meter"])) == {"A1": 6000}


def test_a_bill_with_no_well_is_named_and_adds_no_well(billed):
    audit = billed(f"用电量\n乡镇,井号,{MONTHS}\n西乡,A1,{YEAR}\n东乡,A2,{YEAR}\n")
    assert (yearly(audit), told(audit), len(audit.results)) == ({"A2": 6000}, {"some_no_well"}, 3)


def test_a_meter_of_two_wells_is_given_to_neither(billed):
    audit = billed(WHOLE["by meter"], tests=TESTS.replace("00124", "00123"))
    assert (yearly(audit), codes(audit)) == ({}, {"bill_shared_meter"})


@pytest.mark.parametrize("table", ["序号,井号,电表号\n1,A1,123\n", "井号,井深(m),电表号\nA1,120,123\nA2,90,\nA3,80,\n"])
def test_the_meter_may_come_from_a_list_or_a_register(billed, table):
    assert yearly(billed(table, WHOLE["by meter"], tests=TESTS.replace("电表号", "电话"))) == {"A1": 6000}


def test_a_meter_under_an_unknown_heading_can_be_mapped(billed):
    tests, bills = TESTS.replace("电表号", "条码"), WHOLE["readings"].replace("表号", "条码")
    assert yearly(billed(bills, tests=tests, mappings=["条码=meter_id"])) == {"A1": 6000}


@pytest.mark.parametrize(
    ("heading", "typed", "origin", "code"),
    [
        ("年用电量(kWh)", 9000, "electricity", "bill_outranks"),
        ("年运行时间(h)", 450, "hours", "yearly_figures_disagree"),
        ("年提水量(m3)", 22_500, "water", "yearly_figures_disagree"),
    ],
)
def test_a_whole_billed_year_outranks_a_typed_one_and_a_part_does_not(billed, heading, typed, origin, code):
    tests = f"井号,流量(m3/h),净扬程(m),输入功率(kW),{heading}\nA1,50,48,20,{typed}\n"  # each is 450 h
    audit = billed(WHOLE["across"], tests=tests)
    assert (*audit.results.loc[0, ["hours_used", "use_from"]], codes(audit)) == (300, "bills", {code})
    steps = working(audit.tests.iloc[0].to_dict(), audit.results.iloc[0].to_dict(), audit.settings, "zh")
    assert any(formula.endswith("÷ 20 (用电量表 2024)") for _, formula, _ in steps)
    audit = billed(NOT_USED["half"][0], tests=tests)
    assert tuple(audit.results.loc[0, ["hours_used", "use_from"]]) == (450, origin)


def test_typed_hours_stand_against_a_bill_that_the_pump_cannot_have_used(billed):
    tests = "井号,流量(m3/h),净扬程(m),输入功率(kW),年运行时间(h)\nA1,50,48,20,450\n"
    audit = billed(f"用电量\n井号,{MONTHS}\nA1,{each_month('20000')}\n", tests=tests)  # 12,000 h
    assert (audit.results["use_from"][0], codes(audit)) == ("hours", {"yearly_figures_disagree"})


def test_a_verdict_from_typed_totals_keeps_them(billed):
    audit = billed(WHOLE["across"], tests="井号,净扬程(m),年提水量(m3),年用电量(kWh)\nA1,50,30000,9000\n")
    assert audit.results["unit_energy"][0] == pytest.approx(6)  # 9000 kWh for 30 kt by 50 m
    assert codes(audit) == {"bill_differs", "estimate"}


def test_months_beside_a_test(billed):
    audit = billed(tests=f"井号,流量(m3/h),净扬程(m),输入功率(kW),{each_month('{m}月电量')}\nA1,50,48,20,{YEAR}\n")
    assert (yearly(audit), codes(audit)) == ({"A1": 6000}, set())


def test_a_sheet_for_each_month(tmp_path):
    book = openpyxl.Workbook()
    for month, kwh in enumerate(USE, 1):
        sheet = book.create_sheet(f"{month}月")
        sheet.append(["2024年排灌电量", None, None, f"制表日期：{datetime.date(2025, 1, 6)}"])
        sheet.append(["表号", "户名", "电量", "电费"])
        sheet.append([123, "张三", kwh, kwh / 2])
    book.save(tmp_path / "bills.xlsx")
    (tmp_path / "tests.csv").write_text(TESTS, encoding="utf-8")
    audit = run_audit(tmp_path, Settings(), verdicts_only=True)
    assert (yearly(audit), audit.results["billed_years"][0]) == ({"A1": 6000}, "2024")


def test_bills_alone_are_refused_with_the_cause(billed):
    with pytest.raises(InputError, match="together with the tests"):
        billed(tests=WHOLE["across"])


def test_each_townships_coefficient(tmp_path, pumpaudit):
    (tmp_path / "tests.csv").write_text(TESTS + "B1,西乡,,,30,40,10\n", encoding="utf-8")
    (tmp_path / "bills.csv").write_text(f"用电量\n井号,{MONTHS}\nA1,{YEAR}\nA2,{each_month('250')}\n", encoding="utf-8")
    out = tmp_path / "out"
    assert pumpaudit("survey", *tmp_path.glob("*.csv"), "--out", out, "--reports", "none", "--lang", "zh").status == 0
    table = pd.read_csv(out / "coefficients.csv")
    # Deep: (6000 × 2.5 + 3000 × 4) / 9000 = 3, where the plain mean is 3.25.
    assert table[["township", "aquifer", "wells_counted", "water_m3_per_kwh", "mean_m3_per_kwh"]].values.tolist() == [
        ["东乡", "deep", 2, 3, 3.25],
        ["东乡", "shallow", 1, 5, 5],
        ["西乡", "unstated", 1, 3, 3],
    ]
    book = openpyxl.load_workbook(out / "priority.xlsx")
    assert [cell.value for cell in book["以电折水系数"][2]][:4] == ["东乡", "深层", 2, pytest.approx(3)]
    assert pd.read_csv(out / "bills-used.csv")["billed_kwh"].tolist() == [6000, 3000]


def test_depth_tells_deep_from_shallow_only_where_the_bureau_gives_the_boundary():
    wells = pd.DataFrame(
        {"well_id": ["1", "2"], "well_depth_m": [120, 119], "flow_m3h": [50, 40], "input_power_kw": [20, 10]}
    ).assign(net_lift_m=45)

    def by_aquifer(settings):
        table = run_audit(wells, settings, verdicts_only=True).coefficients
        return dict(zip(table["aquifer"], table["water_m3_per_kwh"].round(6), strict=True))

    assert by_aquifer(Settings()) == {"unstated": 3}  # 90 m³/h for 30 kW
    assert by_aquifer(Settings(defaults={"deep_well_from_m": 120})) == {"deep": 2.5, "shallow": 4}


SPRING = "0,0,500,1000,1500,800,0,0,0,0,0,0"
COUNTS = "6000,8000,10000,12000,13000,13500,14000,16000,17000"
NOT_A_YEAR_OF_KWH = {
    "padded with zeros": f"2026年用电量\n电表号,{MONTHS}\n123,{SPRING}\n",
    "title stops": f"2026年1-10月用电量\n电表号,{MONTHS}\n123,0,0,5,9,9,8,2,4,1,1,0,0\n",
    "counts in season": f"2025年用电抄表记录\n电表号,{MONTHS}\n123,,,{COUNTS},\n124,,,{COUNTS},\n",
    "yuan above": f"2025年用电统计表\n单位：元\n电表号,{MONTHS}\n123,{YEAR}\n",
    "yuan below": f"2025年用电统计表\n电表号,{MONTHS}\n123,{YEAR}\n单位：元\n",
    "another township": f"2025年南乡王庄村机井用电量\n井号,{MONTHS}\nA1,{YEAR}\n",
    "another sender": f"2025年机井用电量\n填报单位：南乡\n井号,{MONTHS}\nA1,{YEAR}\n",
    "changed meter": f"2025年用电量\n电表号,{MONTHS},备注\n123,0,0,0,0,0,8,2,4,1,9,6,0,6月新装表\n",
    "summer missing": "2025年月度电费清单\n电表号,日期,本月电量\n"
    + "".join(f"123,2025-{day},1000\n" for day in ("03-20", "04-21", "09-22", "10-20", "11-23")),
}


@pytest.mark.parametrize("name", NOT_A_YEAR_OF_KWH)
def test_what_only_looks_like_a_well_s_year_is_left_out(billed, name):
    assert yearly(billed(NOT_A_YEAR_OF_KWH[name])) == {}


@pytest.mark.parametrize(
    ("table", "kwh"),
    [
        (f"2025年全年用电量\n电表号,{MONTHS}\n123,{SPRING}\n", 3800),
        (f"2025年东乡机井用电量\n井号,{MONTHS}\nA1,{YEAR}\n", 6000),
        (f"2025年用电量\n电表号,倍率,{MONTHS},合计,实际电量\n123,20,{YEAR},6000,120000\n", 120_000),
        (f"2025年用电量\n电表号,时段,{MONTHS}\n123,峰,{YEAR}\n,谷,{YEAR}\n", 12_000),
        (f"2025年用电统计\n电表号,类别,{MONTHS}\n123,电费(元),{SPRING}\n,电量(度),{YEAR}\n", 6000),
    ],
)
def test_titles_totals_and_rows_under_one_name(billed, table, kwh):
    assert yearly(billed(table)) == {"A1": kwh}
