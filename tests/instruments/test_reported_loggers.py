"""Traits of loggers' files that other people have met."""

import json

import pandas as pd
import pytest

import instruments

NAMES = (
    *("compensated-level-a.csv", "altitude-in-feet-a.xle", "date-and-time-apart-a.csv", "time-zones-differ-a.csv"),
    *("no-reading-codes-a.dat", "hobo-app-export-a.csv", "row-number-first-a.csv", "long-preamble-a.csv"),
)


@pytest.mark.parametrize("name", NAMES)
def test_each_gives_its_known_readings(shared, pumpaudit, monkeypatch, tmp_path, name):
    path = shared("samples/reported/expected.json")
    case = json.loads(path.read_text("utf-8"))[name]
    monkeypatch.chdir(path.parent)
    assert pumpaudit(*case["args"], "--out", tmp_path / "readings.csv").status == 0
    read = pd.read_csv(tmp_path / "readings.csv", parse_dates=["time"], encoding="utf-8-sig").query("status == 'ok'")
    for time, quantity, value in case["want_readings"]:
        own = read.loc[(read["time"] == time) & (read["quantity"] == quantity), "value"].tolist()
        assert own == ([] if value is None else [pytest.approx(value, rel=0.002)])


@pytest.mark.parametrize(("name", "lift_m"), [("differential-first-a", 38), ("level-from-wellhead-a", 32)])
def test_the_right_channel_gives_the_lift(shared, pumpaudit, rows_of, tmp_path, name, lift_m):
    pumpaudit("test", shared(f"samples/reported/{name}.toml"), "--out", tmp_path, "--csv-only")
    assert float(rows_of(tmp_path / "results.csv")[0]["net_lift_m"]) == pytest.approx(lift_m, rel=0.002)


def test_codes_in_a_plain_table_are_not_readings(sheet):
    rows = "".join(f"2026-05-12 09:0{at}:00,{value}\n" for at, value in enumerate((12, -9999, 65535, "1e30", 5e6)))
    read = instruments.read_logger(sheet(f"时间,P(kW)\n{rows}"), columns={"P(kW)": "input_power_kw"})
    assert (read["status"] == "ok").tolist() == [True, False, False, False, False]


def test_an_unknown_unit_does_not_pass_for_none(sheet):
    with pytest.raises(instruments.InstrumentError, match="wrong_unit"):
        instruments.read_logger(sheet("时间,Q(bbl/h)\n2026-05-12 09:00:00,5\n"), columns={"Q(bbl/h)": "flow_m3h"})


def test_the_newer_hobo_apps_export(sheet):
    text = "#,Date-Time (CST),Absolute Pressure  (kPa),Temperature  (°C)\n1,05/14/2025 09:00:00,178.45,14.2\n"
    assert instruments.read_logger(sheet(text))[["quantity", "value"]].values.tolist() == [
        ["absolute_pressure_kpa", 178.45]
    ]


def test_a_stray_low_reading_does_not_make_a_file_compensated(sheet):
    rows = "".join(f"{at},2025/05/14 09:0{at}:00,{12.3 if at == 4 else 150}\n" for at in range(9))
    path = sheet(f'"Plot Title: W1"\n"#","Date Time, GMT+08:00","Pres, kPa"\n{rows}', "not compensated.csv")
    assert instruments.read_logger(path).query("status == 'ok'")["quantity"].tolist() == ["absolute_pressure_kpa"] * 8


@pytest.mark.parametrize(("out", "told"), [("level.csv", "not overwritten"), ("level.xlsx", "ends in .csv")])
def test_readings_are_written_neither_over_their_source_nor_under_a_false_name(pumpaudit, tmp_path, out, told):
    table = "time,level\n2026-05-12 09:00:00,40\n2026-05-12 09:01:00,41\n"
    (source := tmp_path / "level.csv").write_text(table, encoding="utf-8")
    run = pumpaudit("logger", source, "--map", "level=dynamic_level_m", "--out", tmp_path / out, "--lang", "en")
    assert (run.status, told in run.err, source.read_text(encoding="utf-8")) == (2, True, table)
