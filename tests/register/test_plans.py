import pytest

pytestmark = pytest.mark.slow

WELLS = {"01": 22, "02": 21, "03": 20, "04": 9}
PLANNED = dict.fromkeys(("01", "02", "03"), "planned")


@pytest.fixture
def approved(office):
    office.add(WELLS)
    office.do("approve", "--budget", 40_000)
    assert office.statuses() == PLANNED
    return office


def test_an_approved_plan_stands_whatever_comes_later(approved):
    plan = approved.table("plan")
    approved.add({"11": 28, "12": 27}, "late.csv", township="西河乡")
    approved.do("correct", "02", "input_power_kw", "9", "--why", "misread")
    approved.add(WELLS | {"01": 21.5}, replace=True)
    approved.folder.parent.with_name("settings.toml").write_text("[prices]\nelectricity_per_kwh = 0.9\n")
    assert approved.table("plan") == plan
    assert {row["well_id"] for row in approved.table("results") if row["selected"] == "true"} == set(PLANNED)
    assert "1 wells would leave" in approved.do("export", "--out", approved.out, "--csv-only")
    approved.do("approve", "--budget", 60_000)
    assert set(approved.statuses()) == {"01", "03", "11", "12"}


def test_a_retest_is_set_against_the_promise_at_the_approvals_prices(approved):
    promised = float(approved.table("plan")[0]["promised_saving_money"])
    approved.do("done", "01", "--date", "2026-06-01", "--cost", 9000)
    approved.add({"01": 10}, "retest.csv", "2026-09-01")
    approved.folder.parent.with_name("settings.toml").write_text("[prices]\nelectricity_per_kwh = 0.9\n")
    assert approved.statuses() == PLANNED | {"01": "retested"}
    first, *others = approved.table("compare")
    # (22 − 10) kW × 1,500 h × 0.55 a kWh; the same water and lift, so the promise is not scaled.
    assert (first["outcome"], float(first["achieved_saving_money"])) == ("saved", pytest.approx(9900))
    assert float(first["promised_saving_money"]) == pytest.approx(promised)
    assert [row["achieved_saving_money"] for row in others] == ["", ""]


def test_a_test_from_before_the_work_is_no_retest(approved):
    approved.add({"01": 21}, "again.csv", "2026-04-01")
    approved.do("done", "01", "--date", "2026-06-01", "--cost", 9000)
    assert approved.statuses()["01"] == "done"


def test_freed_money_goes_to_the_next_best_and_the_rest_stays(approved):
    approved.add({"11": 28, "12": 27}, "late.csv", township="西河乡")
    approved.do("done", "01", "--date", "2026-06-01", "--cost", 15_000)
    approved.do("drop", "03", "--why", "abandoned")
    before = approved.table("plan")
    approved.do("approve", "--budget", 40_000, "--top-up")
    after = approved.table("plan")
    assert [row | {"plan_version": "1"} for row in after[:3]] == before
    assert after[3:] and {row["well_id"] for row in after[3:]} <= {"11", "12"}
    assert sum(float(row["real_cost"] or row["cost"]) for row in after if row["status"] != "dropped") <= 40_000


def test_a_revision_keeps_work_that_is_done_and_needs_a_budget_for_it(approved):
    approved.do("done", "03", "--date", "2026-06-01", "--cost", 15_000)
    assert approved.run("approve", "--budget", 14_000).status == 2
    approved.do("approve", "--budget", 15_000)
    assert approved.statuses() == {"03": "done"}


def test_the_next_plan_funds_no_well_twice(approved):
    approved.add({"11": 28}, "late.csv", township="西河乡")
    approved.do("approve", "--budget", 90_000, "--next-plan")
    numbers = [(row["well_id"], row["plan_number"]) for row in approved.table("plan")]
    assert sorted(numbers) == [("01", "1"), ("02", "1"), ("03", "1"), ("11", "2")]


def test_the_approvals_own_line_does_not_follow_a_drop(approved):
    approved.do("drop", "03", "--why", "abandoned")
    said = approved.do("export", "--out", approved.out, "--csv-only")
    assert ("funds 3 wells" in said, "1 dropped" in said) == (True, True)
    approved.do("reopen", "03")
    assert approved.statuses() == PLANNED


@pytest.mark.parametrize(
    "arguments",
    [
        ("done", "04", "--date", "2026-06-01", "--cost", 1),
        ("done", "01", "--date", "2999-01-01", "--cost", 1),
        ("done", "01", "--date", "soon", "--cost", 1),
        ("done", "01", "--date", "2026-06-01", "--cost", "nan"),
        ("drop", "01", "--why", " "),
        ("approve", "--budget", -1),
    ],
)
def test_a_step_that_cannot_be_is_refused(approved, arguments):
    assert (approved.run(*arguments).status, approved.statuses()) == (2, PLANNED)


def test_an_export_has_the_plans_papers(approved, pdf_text):
    approved.do("export", "--out", approved.out, "--reports", "none")
    for name in ("plan", "village-lists", "follow-up"):
        assert "东关镇" in pdf_text(approved.out / f"{name}.pdf")


def achieved(office):
    return [
        (row["plan_number"], float(row["achieved_saving_money"]))
        for row in office.table("compare")
        if row["achieved_saving_money"]
    ]


def test_a_mended_copy_of_the_first_test_saves_nothing(approved):
    approved.add({"01": 12}, "mended.csv")
    assert (approved.statuses(), achieved(approved)) == (PLANNED, [])


def test_an_undated_test_asks_for_its_date(approved):
    approved.add({"01": 10}, "retest.csv", day="")
    assert "give it its date" in approved.do("export", "--out", approved.out, "--csv-only")
    assert achieved(approved) == []


def test_a_check_before_the_work_does_not_let_a_well_be_funded_again(approved):
    approved.add({"01": 23}, "check.csv", "2026-04-01")
    assert "no further well" in approved.run("approve", "--budget", 90_000, "--next-plan").err
    assert "no work is recorded" in approved.do("export", "--out", approved.out, "--csv-only")


def test_two_plans_share_a_wells_saving_and_do_not_both_claim_it(approved):
    approved.do("done", "01", "--date", "2026-04-01", "--cost", 9000)
    approved.add({"01": 19}, "first.csv", "2026-05-01")
    approved.do("approve", "--budget", 90_000, "--next-plan")
    approved.add({"01": 10}, "second.csv", "2026-09-01")
    # 22 to 19 kW, then 19 to 10, each for 1,500 h at 0.55 a kWh
    assert achieved(approved) == [("1", pytest.approx(2475)), ("2", pytest.approx(7425))]


def test_two_funded_wells_that_are_joined_save_once(office):
    office.add({"05-01": 22})
    office.add({"5-1": 20}, "other.csv", "2026-04-01")
    office.do("approve", "--budget", 40_000)
    office.do("join", "05-01", "5-1")
    assert "funded twice" in office.do("export", "--out", office.out, "--csv-only")
    assert achieved(office) == []
    office.add({"05-01": 10}, "retest.csv", "2026-09-01")
    assert achieved(office) == [("1", pytest.approx(9900))]


def test_money_that_is_spent_is_not_freed_by_a_drop(approved):
    approved.do("done", "01", "--date", "2026-06-01", "--cost", 9000)
    assert (approved.run("drop", "01", "--why", "no").status, approved.statuses()["01"]) == (2, "done")


def test_bills_follow_a_corrected_date_and_a_corrected_bill_reaches_the_retest(office, sheet):
    def volumes_m3():
        return [float(row["volume_used_m3"]) for row in sorted(office.table("results"), key=lambda row: row["file"])]

    def bills(year, kwh):
        lines = (f"01,{year}-{month:02},{kwh / 12}" for month in range(1, 13))
        office.do("add", sheet("\n".join(["井号,年月,用电量(kWh)", *lines]), f"{year}.csv"))

    office.add({"01": 20})
    office.add({"01": 10}, "retest.csv", day="")
    bills(2025, 24_000)
    office.do("correct", "01", "test_date", "2026-09-01", "--why", "asked", "--file", "retest.csv")
    office.do("correct", "01", "annual_energy_kwh", "22000", "--why", "asked", "--file", "east.csv")
    assert volumes_m3() == [55_000, 55_000]  # 22,000 kWh ÷ 20 kW × 50 m³/h
    office.do("undo", 2)
    bills(2027, 13_200)
    assert volumes_m3() == [60_000, 66_000]


def test_a_retest_with_much_more_water_is_pointed_out(approved, sheet):
    headings = "井号,乡镇,村,测试日期,流量(m³/h),净扬程(m),输入功率(kW),年用电量(kWh)"
    approved.do("add", sheet(f"{headings}\n01,东关镇,前王村,2026-09-01,50,40,10,30000\n"))
    assert "over a quarter more" in approved.do("export", "--out", approved.out, "--csv-only")


@pytest.mark.parametrize(
    ("done_on", "kwh_by_year", "volume_m3"),
    [
        # 1,500 h are typed. At 50 m³/h, the old set takes 22 kW and the new one 10.
        ("2024-06-30", {2023: 44_000, 2024: 30_000}, 100_000),
        ("2024-06-30", {2025: 12_000}, 60_000),
        ("2024-06-30", {2024: 30_000}, 75_000),
    ],
)
def test_bills_are_parted_at_the_day_of_the_work(office, sheet, done_on, kwh_by_year, volume_m3):
    office.add({"01": 22}, day="2023-03-10")
    office.do("approve", "--budget", 40_000)
    office.add({"01": 10}, "retest.csv", "2025-05-01")
    lines = (f"01,{year}-{month:02},{kwh / 12}" for year, kwh in kwh_by_year.items() for month in range(1, 13))
    office.do("add", sheet("\n".join(["井号,年月,用电量(kWh)", *lines]), "bills.csv"))
    office.do("done", "01", "--date", done_on, "--cost", 9000)
    assert achieved(office) == [("1", pytest.approx((22 - 10) * volume_m3 / 50 * 0.55))]


@pytest.mark.parametrize("keys", [{"powers_kw": {"01": 1}}, {"powers_kw": {"01": 10}, "village": ""}])
def test_a_later_test_that_is_no_retest_is_pointed_out(approved, keys):
    approved.do("done", "01", "--date", "2026-06-01", "--cost", 9000)
    assert "not taken for the retest" not in approved.do("export", "--out", approved.out, "--csv-only")
    approved.add(**keys, name="retest.csv", day="2026-09-01")
    assert "not taken for the retest" in approved.do("export", "--out", approved.out, "--csv-only")


def test_no_empty_plan_is_begun_beside_a_running_one(approved):
    assert (approved.run("approve", "--budget", 90_000, "--next-plan").status, approved.statuses()) == (2, PLANNED)
