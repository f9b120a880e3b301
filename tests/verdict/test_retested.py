"""A made-up well of 50 m³/h and 40 m, whose 20 kW are brought down to 10 in the summer of 2026."""

import pytest

from audit import audit_survey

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
        ({"y2025": 24_000}, [60_000, 60_000], "earlier_test"),
        ({"y2025": 24_000, "y2026": 18_000}, [60_000, 60_000], "earlier_test"),
        ({"y2025": 24_000, "y2026": 18_000, "y2027": 13_200}, [60_000, 66_000], "bills"),
    ],
)
def test_a_bill_goes_with_the_set_that_ran_it_up(sheet, years, volumes_m3, second):
    assert use(sheet(TESTS.format("", 50, "")), bills(sheet, **years)) == (pytest.approx(volumes_m3), ["bills", second])


def test_a_retest_without_hours_keeps_the_yearly_water_and_one_with_them_keeps_its_own(sheet):
    assert use(sheet(TESTS.format(600, 60, ""))) == (pytest.approx([30_000, 30_000]), ["hours", "earlier_test"])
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
