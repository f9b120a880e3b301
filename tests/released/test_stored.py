"""What version 1 stored opens whole. Expected values are read from the stored files, or worked out by hand."""

import csv
import datetime
import io
import json
import re
import shutil
import sqlite3
import statistics
import time
import tomllib
from contextlib import closing
from pathlib import Path

import pytest

import audit
from audit.design.run import case_model
from audit.fieldtest.rig import load_rig
from audit.web.app import create_app
from tests.released.surface import CALCULATORS, STORED, lost

LOGGED_TEST = "workspace/tests/0311.sqlite"
HAND_TEST = "workspace/tests/2026-12-23 1346 0107.toml"
EVERY_METHOD = "workspace/tests/2026-12-23 1346 every-method.toml"


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    """Opening a file may migrate it, and the originals must stay as they are."""
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "copy"))


@pytest.fixture
def client():
    return create_app(Path("workspace"), "en").test_client()


def stored(name):
    tables = tomllib.loads((STORED / name).read_text(encoding="utf-8"))
    assert tables.pop("format_version") == 1
    return json.loads(json.dumps(tables, default=str))


def stored_rows(query):
    with closing(sqlite3.connect(f"{(STORED / LOGGED_TEST).as_uri()}?immutable=1", uri=True)) as db:
        return db.execute(query).fetchall()


def values(model):
    return model.model_dump(mode="json")


def page(client, address):
    for _ in range(600):
        response = client.get(address)
        if "/jobs/" not in response.text:
            assert response.status_code == 200
            return response.text
        time.sleep(0.1)
    raise AssertionError(f"{address} is still being read")


def typed(html):
    return dict(re.findall(r'<input name="([^"]+)"[^>]*? value="([^"]*)"', html))


def only_result(source):
    (row,) = audit.audit_survey(source).results.to_dict("records")
    return row


@pytest.mark.parametrize("name", ["default-settings.toml", "workspace/settings.toml"])
def test_settings(name):
    assert lost(stored(name), values(audit.load_settings(name))) == []


def test_a_catalogue_in_settings_counts_from_their_folder():
    path = Path("workspace/settings.toml")
    path.write_bytes(path.read_bytes().replace(b'# catalogue = "pumps.xlsx"', b'catalogue = "cases/pumps.csv"'))
    assert audit.load_settings(path).retrofit.catalogue.samefile("workspace/cases/pumps.csv")


@pytest.mark.parametrize("name", ["workspace/rigs/typed.toml", "workspace/rigs/van.toml"])
def test_a_rig_with_the_users_profile(name):
    expected = stored(name)
    expected["instruments"][1]["profile"] = stored("workspace/rigs/my-meter.toml")
    assert lost(expected, values(load_rig(name))) == []


def test_the_users_profile_still_reads_its_meter(pumpaudit):
    assert pumpaudit("log", "workspace/rigs/van.toml", "--out", "new.sqlite", "--duration", 0).status == 0
    rows = csv.DictReader(io.StringIO(pumpaudit("export", "new.sqlite").out))
    assert [(row["quantity"], row["status"]) for row in rows if row["instrument"] == "panel"] == [
        ("input_power_kw", "ok")
    ]


def test_a_rig_with_a_loggers_file():
    expected = stored("with-logger/rig.toml")
    expected["loggers"][0]["file"] = str(Path("with-logger/logger.csv").absolute())
    assert lost(expected, values(load_rig("with-logger/rig.toml"))) == []
    # 12.5 L/s is 45 m³/h, and 7.2 kW is scaled by 2. The window leaves out the first two rows.
    row = only_result("with-logger/rig.toml")
    assert (row["well_id"], row["station_id"], row["unit_energy"]) == ("S1-1", "S1", pytest.approx(14.4e3 / 45 / 40))


@pytest.mark.parametrize("name", [HAND_TEST, EVERY_METHOD])
def test_a_hand_test(name):
    assert lost(stored(name), values(load_rig(name))) == []


def test_a_hand_test_gives_its_figures():
    # 500 L in 36 s; 14 pulses of 1200 to the kWh in 60 s, behind a ratio of 20.
    expected = {"flow_m3h": 50, "input_power_kw": 14, "static_level_m": 33, "net_lift_m": 40, "unit_energy": 7}
    expected |= stored(HAND_TEST)["well"]
    row = only_result(HAND_TEST)
    assert {name: row[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("name", CALCULATORS)
def test_a_case(name, client):
    file = f"{name} made-up.toml"
    expected = stored(f"workspace/cases/{file}")
    assert lost(expected, values(case_model(name).model_validate(expected))) == []
    # The page opens the file itself, solves it, and shows each of its figures.
    shown = typed(page(client, f"/calculators/{name}?case={file}"))
    figures = {key: each for key, each in expected.items() if type(each) in (int, float)}
    assert {key: float(shown[key]) for key in figures} == figures


def test_a_cases_catalogue_counts_from_its_folder():
    ranked = audit.solve_well("workspace/cases/well made-up.toml")["catalogue"]
    assert {row["model"] for row in ranked} == {"Made-up A", "Made-up B"}


def test_a_logged_test_gives_every_reading(pumpaudit):
    ((offset_s,),) = stored_rows("SELECT utc_offset_s FROM rigs ORDER BY rowid LIMIT 1")
    expected = stored_rows("SELECT time, instrument, quantity, value, status FROM readings")
    rows = list(csv.DictReader(io.StringIO(pumpaudit("export", LOGGED_TEST).out)))
    assert (len(rows), offset_s) == (52, 8 * 3600)
    for row, (seconds, instrument, quantity, value, status) in zip(rows, expected, strict=True):
        local = datetime.datetime.fromisoformat(row["time"]).replace(tzinfo=datetime.UTC)
        assert local.timestamp() == pytest.approx(seconds + offset_s, abs=0.001, rel=0)
        assert (row["instrument"], row["quantity"], row["status"]) == (instrument, quantity, status)
        assert float(row["value"]) == pytest.approx(value, rel=1e-11)


def test_a_logged_test_is_worked_out_with_its_amended_rig():
    """The last amendment puts the window where the level is still falling, so no other rig gives these figures."""
    rig = json.loads(stored_rows("SELECT rig FROM rigs ORDER BY rowid")[-1][0])
    assert (rig["window"]["start"], rig["window"]["end"]) == (22, 42)

    def mean(quantity):
        in_window = "time - (SELECT min(time) FROM readings) BETWEEN 22 AND 42"
        query = f"SELECT value FROM readings WHERE quantity = '{quantity}' AND {in_window}"
        return statistics.mean(value for (value,) in stored_rows(query))

    expected = {"input_power_kw": mean("input_power_kw"), "flow_m3h": mean("flow_m3h")}
    expected["net_lift_m"] = 55 - mean("submergence_m") + 0.8
    row = only_result(LOGGED_TEST)
    # A reading at the window's edge may count or not. The settled lift is 2 % away.
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=0.005)
    assert lost(rig["well"], row) == []


def test_logging_goes_on_in_a_stored_test_and_loses_nothing(pumpaudit):
    assert pumpaudit("log", "workspace/rigs/typed.toml", "--out", LOGGED_TEST, "--duration", 0).status == 0
    with closing(sqlite3.connect(LOGGED_TEST)) as db:
        for query in (
            "SELECT time, instrument, quantity, value, status FROM readings ORDER BY time, instrument, quantity",
            "SELECT time, instrument, sent, received FROM exchanges ORDER BY rowid",
        ):
            earlier, now = stored_rows(query), db.execute(query).fetchall()
            assert (now[: len(earlier)], len(now) > len(earlier)) == (earlier, True)
        rigs = [json.loads(text) for (text,) in db.execute("SELECT rig FROM rigs ORDER BY rowid")]
    assert lost([json.loads(text) for (text,) in stored_rows("SELECT rig FROM rigs ORDER BY rowid")], rigs[:-1]) == []


def write_again(pumpaudit, sheet):
    """Every table differs from the stored one, and there are neither stations nor options."""
    survey = sheet("well_id,flow_m3h,net_lift_m,input_power_kw\nnew,50,40,14\n")
    assert pumpaudit("survey", survey, "--out", "output", "--csv-only").status == 0
    return {path.name: path.read_bytes() for path in Path("output").glob("[!.]*")}


def test_an_output_folders_files_are_known_as_ours(pumpaudit, sheet):
    listed = json.loads((STORED / "output/.pumpaudit-files.json").read_bytes())["files"]["survey"]
    earlier = {(STORED / "output" / name).read_bytes() for name in listed}
    files = write_again(pumpaudit, sheet)
    assert len(earlier) == 6
    assert [name for name, content in files.items() if content in earlier] == []


def test_the_users_files_in_an_output_folder_are_kept(pumpaudit, sheet):
    own = {name: f"the user's {name}".encode() for name in ("notes.txt", "totals.csv", "options.csv")}
    for name, content in own.items():
        Path("output", name).write_bytes(content)
    files = write_again(pumpaudit, sheet)
    assert [files[name] for name in ("notes.txt", "totals (kept).csv", "options.csv")] == list(own.values())


def test_compare_reads_an_output_folder(pumpaudit, sheet, rows_of):
    before = {row["well_id"]: row for row in rows_of(STORED / "output/results.csv") if row["counted"] == "true"}
    after = sheet("well_id,flow_m3h,net_lift_m,input_power_kw,annual_hours\n0012,50,40,10,2000\n")
    assert pumpaudit("compare", "output", after, "--out", "compared").status == 0
    rows = {row["well_id"]: row for row in rows_of("compared/compare.csv")}
    assert {name: (row["unit_energy_before"], row["lift_before_m"]) for name, row in rows.items()} == {
        name: (row["unit_energy"], row["net_lift_m"]) for name, row in before.items()
    }
    assert float(rows["0012"]["achieved_saving"]) == (18 - 10) * 2000
    # The promise is the one that was made then, whatever would be advised today.
    promised = (rows["0012"]["measures"], rows["0012"]["promised_saving_money"])
    assert promised == (before["0012"]["measures"], before["0012"]["package_saving_money"])


def test_a_workspaces_survey_is_read_as_its_settings_say():
    """The flow's heading is mapped, the level's is the user's word, and the pressure's was corrected on the page."""
    settings = audit.load_settings("workspace/settings.toml")
    results = audit.audit_survey("workspace/surveys/county/files", settings=settings).results.sort_index()
    assert results["well_id"].tolist() == ["0012", "0107"]
    assert [str(day)[:10] for day in results["test_date"]] == ["2026-04-03", "2026-05-04"]
    assert results["verdict"].tolist() == ["fail", "pass"]
    expected = {
        "flow_m3h": [12.5 * 3.6, 10 * 3.6],
        "net_lift_m": [29 + 1 + 10, 39 + 1 + 10],
        "unit_energy": [8, 5],
        "limit": [6.5, 6.5],
        "annual_cost": [14.4 * 1000 * 0.8, 9 * 1000 * 0.8],
    }
    for name, figures in expected.items():
        assert results[name].tolist() == pytest.approx(figures), name


def test_the_page_opens_a_survey_with_its_correction_and_budget(client):
    assert "/surveys/county/" in page(client, "/surveys/")
    overview = page(client, "/surveys/county/")
    assert float(typed(overview)["budget"]) == stored("workspace/surveys/county/survey.toml")["budget"] == 23456
    # Without the correction these would be 10.67 and 6.25.
    assert ("8.00 kWh" in overview, "5.00 kWh" in overview) == (True, True)


def test_the_page_opens_the_tests_and_rigs_of_a_workspace(client):
    listed = page(client, "/tests/")
    names = [path.stem for folder in ("tests", "rigs") for path in (STORED / "workspace" / folder).iterdir()]
    assert [name for name in names if name not in listed] == []
    for query, expected in {
        "rig=van.toml": {"well.township": "东关镇", "instruments.0.baudrate": "4800", "interval_s": "5"},
        "test=0311.sqlite": {"well.well_id": "0311", "instruments.2.probe_depth_m": "55"},
        f"test={Path(HAND_TEST).name}": {"well.well_id": "0107", "hand.0.volume_l": "500"},
    }.items():
        assert lost(expected, typed(page(client, f"/tests/new?{query}"))) == []


def test_settings_stay_whole_when_the_page_saves_them_again(client):
    client.post("/surveys/county/reading", data={"layout": "another", "column.1": "well_id"})
    saved = values(audit.load_settings("workspace/settings.toml"))
    assert "another" in saved["reading"]["layouts"]
    assert lost(stored("workspace/settings.toml"), saved) == []
