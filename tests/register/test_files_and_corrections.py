import zipfile

import pytest

from audit.api.register import store

pytestmark = pytest.mark.slow

WELLS = {"01": 22, "02": 14, "03": 9}


def test_a_register_exports_what_a_survey_writes(office, pumpaudit, rows_of, tmp_path):
    office.do("add", file := office.file(WELLS))
    pumpaudit("survey", file, "--out", tmp_path / "plain", "--csv-only")
    plain = [row | {"file": file.name} for row in rows_of(tmp_path / "plain" / "results.csv")]
    assert office.table("results") == plain
    assert not (office.out / "plan.csv").exists()


def test_an_identical_file_adds_nothing_under_any_name(office):
    office.add(WELLS)
    assert "identical" in office.add(WELLS) and "identical" in office.add(WELLS, "copy.csv")
    assert len(office.table("results")) == 3


def test_a_changed_file_replaces_only_when_asked_and_the_earlier_is_kept(office):
    office.add(WELLS)
    earlier = (office.folder / "files" / "east.csv").read_bytes()
    refused = office.run("add", office.file({"09": 12}, "west.csv"), office.file(WELLS | {"01": 12}))
    assert (refused.status, "--replace" in refused.err) == (2, True)
    assert office.unit_energies() == {"01": 11, "02": 7, "03": 4.5}
    assert "1 cells differ" in office.add(WELLS | {"01": 12}, replace=True)
    assert office.unit_energies() == {"01": 6, "02": 7, "03": 4.5}
    assert [path.read_bytes() for path in (office.folder / "earlier").iterdir()] == [earlier]


def test_a_file_that_cannot_be_read_replaces_nothing_and_stops_no_other(office, sheet):
    office.add(WELLS)
    assert office.run("add", sheet("", "east.csv"), "--replace").status == 2
    assert "was not added" in office.do("add", sheet("", "empty.csv"), office.file({"09": 12}, "west.csv"))
    assert set(office.unit_energies()) == {*WELLS, "09"}


def test_files_of_one_name_in_two_folders_are_two(office, tmp_path):
    for township in ("甲", "乙"):
        (tmp_path / "sent" / township).mkdir(parents=True)
        office.file({township: 12}, township=township).rename(tmp_path / "sent" / township / "表.csv")
    office.do("add", tmp_path / "sent")
    assert {row["file"] for row in office.table("results")} == {"甲 表.csv", "乙 表.csv"}


def test_a_files_own_reading_is_remembered(office, sheet):
    office.do("add", sheet("井号,流量(m³/h),净扬程(m),丙\n1,50,40,12\n"), "--map", "丙=input_power_kw")
    assert office.unit_energies() == {"1": 6}


def test_a_correction_keeps_who_and_why_and_leaves_the_file_alone(office):
    office.add(WELLS)
    sent = (office.folder / "files" / "east.csv").read_bytes()
    assert "Pass, at 4.80" in office.do("correct", "01", "input_power_kw", "9600 W", "--why", "=misread", "--who", "甲")
    (row,) = office.table("corrections")
    assert [row[name] for name in ("well_id", "was", "value", "why", "who")] == ["01", "22", "9.6", "'=misread", "甲"]
    assert (office.unit_energies()["01"], (office.folder / "files" / "east.csv").read_bytes()) == (4.8, sent)
    office.do("undo", row["number"])
    assert (office.unit_energies()["01"], office.statuses("corrections")) == (11, {"01": "undone"})


@pytest.mark.parametrize(
    ("sent_again", "status", "unit_energy"),
    [({"01": 22}, "applied", 5), ({"01": 10}, "in_file", 5), ({"01": 16}, "conflict", 8), ({}, "lost", None)],
)
def test_what_becomes_of_a_correction_when_its_file_is_replaced(office, sent_again, status, unit_energy):
    office.add(WELLS)
    office.do("correct", "01", "input_power_kw", "10", "--why", "misread")
    office.add({"03": 9, "02": 15} | sent_again, replace=True)  # in another order
    assert office.statuses("corrections") == {"01": status}
    assert office.unit_energies() == {"03": 4.5, "02": 7.5} | ({"01": unit_energy} if unit_energy else {})


def test_a_correction_mends_an_invalid_row_and_finds_the_counted_test(office):
    office.add({"01": "坏了", "02": 22})
    office.add({"02": 12}, "retest.csv", "2026-09-01")
    office.do("correct", "01", "input_power_kw", "14", "--why", "asked")
    office.do("correct", "02", "input_power_kw", "10", "--why", "asked")
    assert sorted(float(row["unit_energy"]) for row in office.table("results")) == [5, 7, 11]
    assert "not_a_number" not in {row["code"] for row in office.table("problems")}


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("9", "flow_m3h", "40"), "no well"),
        (("01", "flow_m3h", "40"), "后李村/01"),
        (("前王村/01", "flwo", "40"), "flow"),
        (("前王村/01", "flow_m3h", "about forty"), "exact figure"),
        (("前王村/01", "flow_m3h", "1,234"), "exact figure"),
    ],
)
def test_a_correction_that_is_unclear_is_refused(office, arguments, said):
    office.add(WELLS)
    office.add({"01": 12}, "other.csv", village="后李村")
    refused = office.run("correct", *arguments, "--why", "asked")
    assert (refused.status, said in refused.err, office.table("corrections")) == (2, True, [])


def test_a_correction_of_a_figure_that_the_verdict_does_not_use_says_so(office, sheet):
    office.do("add", sheet("井号,流量(m³/h),净扬程(m),输入功率(kW),电流(A)\n1,50,40,12,22\n"))
    assert "does not rest on" in office.do("correct", "1", "current_a", "23", "--why", "asked")


def test_two_spellings_count_as_two_until_they_are_joined(office):
    office.add({"05-0179": 22})
    office.add({"5-179": 10}, "retest.csv", "2026-09-01")
    assert "may be one well" in office.do("export", "--out", office.out, "--csv-only")
    assert office.unit_energies() == {"05-0179": 11, "5-179": 5}
    office.do("join", "05-0179", "5-179")
    assert office.unit_energies() == {"05-0179": 5}


def test_wells_kept_apart_are_not_proposed_again(office):
    office.add({"05-0179": 22})
    office.add({"5-179": 10}, "other.csv")
    office.do("join", "5-179", "05-0179", "--apart")
    assert "may be one well" not in office.do("export", "--out", office.out, "--csv-only")


def test_reopening_reads_no_file_again(office, monkeypatch):
    office.add(WELLS)
    first = office.table("results")
    monkeypatch.setattr(store, "read_kept_file", None)
    assert office.table("results") == first


def test_a_damaged_reading_is_made_again(office):
    office.add(WELLS)
    (reading,) = (office.folder / ".readings").iterdir()
    reading.write_bytes(reading.read_bytes()[:200])
    assert office.unit_energies() == {"01": 11, "02": 7, "03": 4.5}


def test_an_archive_is_unpacked_only_in_the_register(office, tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "sent.zip", "w") as archive:
        archive.write(office.file(WELLS), "a/east.csv")
    monkeypatch.setattr("tempfile.TemporaryDirectory", None)
    office.do("add", tmp_path / "sent.zip")
    assert set(office.unit_energies()) == set(WELLS)


def test_a_survey_of_the_folder_counts_no_replaced_file_and_says_what_it_lacks(office, pumpaudit, rows_of, tmp_path):
    office.add(WELLS)
    office.add({"01": 12}, replace=True)
    done = pumpaudit("survey", office.folder, "--out", tmp_path / "plain", "--csv-only", "--lang", "en")
    assert [row["unit_energy"] for row in rows_of(tmp_path / "plain" / "results.csv")] == ["6"]
    assert "no corrections" in done.err


def test_a_folder_that_is_no_register_is_not_made_one(office):
    assert (office.run("export", "--out", office.out).status, office.folder.exists()) == (2, False)


def test_a_correction_outlasts_a_mended_date_but_does_not_move_to_a_retest(office):
    office.add(WELLS)
    for well in ("01", "02"):
        office.do("correct", well, "flow_m3h", "55", "--why", "misread")
    office.add(WELLS | {"02": 10}, day="2026-10-03", replace=True)
    assert office.statuses("corrections") == {"01": "applied", "02": "lost"}


def test_where_names_do_not_tell_tests_apart_a_correction_follows_the_readings(office, sheet):
    def send(name, wells):
        lines = [f"{well},50,40,{power}" for well, power in wells]
        office.do("add", sheet("\n".join(["井号,流量(m³/h),净扬程(m),输入功率(kW)", *lines]), name), "--replace")

    send("unnamed.csv", [("", 22), ("", 14)])
    send("twins.csv", [("7", 18), ("8", 13), ("7", 10)])
    office.do("correct", "row-2", "flow_m3h", "55", "--why", "misread")
    office.do("correct", "7", "flow_m3h", "80", "--why", "misread")
    send("unnamed.csv", [("", 12), ("", 22), ("", 14)])
    send("twins.csv", [("7", 18)])
    assert office.unit_energies() == {"row-2": 6, "row-3": 10, "row-4": 7, "7": 9}
    assert office.statuses("corrections") == {"row-2": "applied", "7": "lost"}


def test_a_well_with_no_place_can_be_named_joined_and_parted_again(office):
    office.add({"7": 22}, village="西/南村")
    office.add({"7": 10}, "retest.csv", "2026-09-01", township="", village="")
    assert "东关镇/西/南村/7 and /7 may be one" in office.do("export", "--out", office.out, "--csv-only")
    office.do("join", "东关镇/西/南村/7", "/7")
    assert (office.unit_energies(), office.table("joins")[0]["joined"]) == ({"7": 5}, "true")
    office.do("join", "东关镇/西/南村/7", "/7", "--apart")
    assert [row["counted"] for row in office.table("results")] == ["true", "true"]


def test_a_test_that_does_not_count_is_corrected_by_its_file(office):
    office.add({"7": 22})
    office.add({"7": 10}, "retest.csv", day="")
    office.do("correct", "7", "test_date", "2026-09-01", "--why", "asked", "--file", "retest.csv")
    assert office.unit_energies() == {"7": 5}


def test_a_corrected_bill_counts_as_the_bill_did(office, sheet):
    months = ",".join(f"{month}月" for month in range(1, 13))
    office.do("add", office.file({"7": 20}), sheet(f"2025年用电量(kWh)\n井号,{months}\n7" + ",1000" * 12))
    assert office.table("results")[0]["annual_energy"] == "12000"
    office.do("correct", "7", "annual_energy_kwh", "16000", "--why", "a second meter")
    assert office.table("results")[0]["annual_energy"] == "16000"


def test_a_file_of_a_shared_name_is_replaced_by_itself(office, tmp_path):
    for township, power_kw in (("甲", 12), ("乙", 12), ("甲", 16)):
        (tmp_path / township).mkdir(exist_ok=True)
        office.file({township: power_kw}, township=township).replace(tmp_path / township / "表.csv")
        if township == "乙":
            office.do("add", tmp_path / "甲", tmp_path / "乙")
    office.do("add", tmp_path / "甲" / "表.csv", "--replace")
    assert sorted(row["unit_energy"] for row in office.table("results")) == ["6", "8"]


def test_a_file_that_comes_again_with_a_namesake_replaces_its_own(office, tmp_path):
    office.add({"甲": 12}, "表.csv", township="甲")
    for township in ("甲", "乙"):
        (tmp_path / township).mkdir()
        office.file({township: 16}, township=township).replace(tmp_path / township / "表.csv")
    office.do("add", tmp_path / "甲", tmp_path / "乙", "--replace")
    assert [row["unit_energy"] for row in office.table("results")] == ["8", "8"]
