"""A made-up well of 50 m³/h and 40 m, whose 20 kW are brought down to 10 in the summer of 2026."""

import pytest

from audit import audit_survey, compare_surveys

TESTS = "井号,测试日期,流量(m³/h),净扬程(m),输入功率(kW),年运行时间(h)\n"
TESTS += "1,2026-03-10,50,40,20,{}\n1,2026-09-01,{},40,10,{}\n"


def bills(sheet, **kwh_by_year):
    lines = (f"1,{year[1:]}-{month:02},{kwh / 12}" for year, kwh in kwh_by_year.items() for month in range(1, 13))
    return sheet("\n".join(["井号,年月,用电量(kWh)", *lines]), "bills.csv")


def use(*files):
    results = audit_survey(files).results.sort_index()
    return results["volume_used_m3"].tolist(), results["use_from"].tolist()


@pytest.mark.parametrize(
    ("years", "volumes_m3", "second"),
    [
        # 24,000 kWh ÷ 20 kW × 50 m³/h. The same bill ÷ 10 kW would double the water.
        ({"y2025": 24_000}, [60_000, 60_000], "other_test"),
        ({"y2025": 24_000, "y2026": 18_000}, [60_000, 60_000], "other_test"),
        ({"y2025": 24_000, "y2026": 18_000, "y2027": 13_200}, [60_000, 66_000], "bills"),
    ],
)
def test_a_bill_goes_with_the_set_that_ran_it_up(sheet, years, volumes_m3, second):
    assert use(sheet(TESTS.format("", 50, "")), bills(sheet, **years)) == (pytest.approx(volumes_m3), ["bills", second])


def test_a_retest_without_hours_keeps_the_yearly_water_and_one_with_them_keeps_its_own(sheet):
    assert use(sheet(TESTS.format(600, 60, ""))) == (pytest.approx([30_000, 30_000]), ["hours", "other_test"])
    assert use(sheet(TESTS.format(600, 60, 400))) == (pytest.approx([30_000, 24_000]), ["hours", "hours"])
    assert use(sheet(TESTS.format("", 60, "")))[1] == ["assumed", "assumed"]


def test_a_bare_head_is_read_for_before_and_after_alike(sheet):
    headings = [f"{when}{what}" for when in ("改造前", "改造后") for what in ("流量(m3/h)", "扬程(m)", "输入功率(kW)")]
    results = audit_survey(sheet(f"井号,{','.join(headings)}\nN1,30,40,12,40,40,8\n")).results.sort_index()
    assert results["unit_energy"].tolist() == pytest.approx([10, 5])


def test_a_bill_with_its_village_is_not_taken_for_a_namesakes_that_has_none(sheet):
    wells = sheet("井号,乡镇,村,流量(m³/h),净扬程(m),输入功率(kW)\n1,东关镇,前王村,50,40,20\n")
    others = sheet("井号,流量(m³/h),净扬程(m),输入功率(kW)\n1,50,40,14\n", "others.csv")
    lines = (f"1,东关镇,前王村,2025-{month:02},1000" for month in range(1, 13))
    assert use(wells, others, sheet("\n".join(["井号,乡镇,村,年月,用电量(kWh)", *lines]), "b.csv"))[1] == [
        "bills",
        "assumed",
    ]


def test_a_retest_keeps_its_own_year_and_the_first_test_takes_its_water(sheet):
    assert use(sheet(TESTS.format(600, 50, "")), bills(sheet, y2027=13_200)) == (
        pytest.approx([66_000, 66_000]),
        ["other_test", "bills"],
    )


def test_a_doubtful_yearly_use_is_not_handed_on(sheet):
    headings = "井号,测试日期,流量(m³/h),净扬程(m),输入功率(kW),年提水量(m³)"
    assert use(sheet(f"{headings}\n1,2026-03-10,50,40,20,500000\n1,2026-09-01,60,40,20,\n"))[1] == ["water", "assumed"]


def test_one_typed_yearly_energy_is_the_first_tests_but_a_mended_copy_keeps_it(sheet):
    rows = "井号,测试日期,流量(m³/h),净扬程(m),输入功率(kW),年用电量(kWh)\n"
    rows += "1,{},50,40,20,24000\n2,,50,40,9,900\n1,{},50,40,10,24000\n"
    assert use(sheet(rows.format("2026-03-10", "2026-09-01")))[0][2] == pytest.approx(60_000)
    assert use(sheet(rows.format("", "")))[0][2] == pytest.approx(120_000)


def test_one_bill_on_both_sides_of_a_comparison_is_not_more_water(sheet):
    row = "井号,流量(m³/h),净扬程(m),输入功率(kW),年用电量(kWh)\n1,50,40,{},24000\n"
    before, after = (audit_survey(sheet(row.format(power_kw))) for power_kw in (20, 10))
    assert compare_surveys(before, after)["achieved_saving"].tolist() == pytest.approx([12_000])


def test_money_under_a_caption_of_its_own_is_not_electricity(sheet):
    months = ",".join(f"{month}月" for month in range(1, 13))
    table = f"2025年用电量\n井号,{months}\n1{',1000' * 12}\n电费（元）\n1{',550' * 12}\n3{',300' * 12}\n"
    wells = sheet("井号,流量(m³/h),净扬程(m),输入功率(kW)\n1,50,40,20\n3,50,40,14\n")
    assert use(wells, sheet(table, "bills.csv"))[1] == ["bills", "assumed"]
