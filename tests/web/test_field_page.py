"""What a technician can do on the page, without a browser."""

import io
import re
import time
from html import unescape

import pytest
from PIL import Image

from audit.web.app import create_app
from instruments.store import TestFile

WELL = {"well.well_id": "W1", "well.flow_m3h": "50", "well.input_power_kw": "14", "well.outlet_height_m": "0"}
PROBE = {"device": "level_transmitter", "port": "simulator", "address": "3", "unit": "m"}


@pytest.fixture
def client(tmp_path):
    return create_app(tmp_path / "workspace", "en").test_client()


def started(client, form):
    answer = client.post("/tests/new", data=form | {"action": "start"})
    assert answer.status_code == 303, re.findall(r'class="error" role="alert">(.*)', answer.text)
    return answer.location


def hidden(page):
    return {name: unescape(value) for name, value in re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', page)}


def test_entries_take_units_and_the_banner_shows_the_verdict(client):
    typed = {"well.dynamic_level_m": "39米", "well.outlet_pressure_kpa": "0.1", "well.outlet_pressure_kpa:unit": "MPa"}
    tank = {"hand.0.method": "tank", "hand.0.volume_l": "1250", "hand.0.time_s": "1:30"}
    page = client.get(started(client, WELL | typed | tank)).text
    assert "unit energy 5.69" in page  # 14 kW on 50 m³/h and 39 + 10.2 m
    assert re.search(r'class="sign bad".*?× Fail', page, re.DOTALL)
    assert "the pipe&#39;s bore and length" in page


def test_an_impossible_result_gets_no_tick(client):
    page = client.get(started(client, WELL | {"well.dynamic_level_m": "400"})).text
    assert ('class="sign wait"' in page, "Put the measurement right first" in page) == (True, True)


def test_a_station_needs_no_well_number(client):
    unit = {"flow_m3h": "800", "input_power_kw": "30", "net_lift_m": "7", "motor_rated_kw": "37"}
    units = {f"pumps.{at}.{name}": value for at in (0, 1) for name, value in (unit | {"name": f"{at + 1}号"}).items()}
    report = client.get(started(client, {"well.station_id": "北站"} | units) + "report.html").text
    assert all(text in report for text in ("Pump station energy audit", "北站", "2号"))


def test_a_table_a_photograph_and_a_calibration_reach_the_report_and_move_with_the_workspace(client, tmp_path):
    rows = "".join(f"2026-05-12 09:{minute:02}:00,40\n" for minute in range(20))
    Image.new("RGB", (2000, 1500), "grey").save(photo := io.BytesIO(), "JPEG")
    files = {
        "loggers": (io.BytesIO(f"时间,埋深(m)\n{rows}".encode()), "水位.csv"),
        "photos": (io.BytesIO(photo.getvalue()), "a.jpg"),
    }
    form = WELL | hidden(client.post("/tests/new", data=WELL | files).text) | {"loggers.0.columns.0": "dynamic_level_m"}
    address = started(client, form | {"loggers.0.serial_number": "SN-77", "loggers.0.calibrated_on": "2024.5.1"})
    (tmp_path / "workspace").rename(tmp_path / "moved")
    report = create_app(tmp_path / "moved", "en").test_client().get(address + "report.html").text
    assert all(text in report for text in ("measured 7.00", "SN-77", "expired on 2025-05-01", "data:image/jpeg"))


def test_a_form_can_name_no_other_file_and_a_photograph_must_be_one(client):
    assert client.post("/tests/new", data=WELL | {"photos.0.file": "../../private.jpg"}).status_code == 400
    assert "must be JPEG" in client.post("/tests/new", data=WELL | {"photos": (io.BytesIO(b"text"), "a.jpg")}).text


def test_another_meter_is_described_in_the_form(client):
    own = {"device": "modbus", "port": "simulator", "address": "2", "own.function": "4", "own.look_from": "0xC8"}
    own |= {"own.rows.0.quantity": "voltage_v", "own.rows.0.address": "200", "own.rows.0.type": "float32"}
    form = {f"instruments.0.{name}": value for name, value in own.items()}
    assert re.search(
        r"200 \(0x00C8\):.*float32 38\d", client.post("/tests/try/0?registers", data=form).json["instrument-0"]
    )
    assert re.search(r"\(V\) · 38\d", client.post("/tests/try/0", data=form).json["instrument-0"])


def test_what_is_typed_outlives_the_program(client, tmp_path):
    client.post("/tests/preview", data=WELL | {"typed": "1", "well.village": "东村"})
    again = create_app(tmp_path / "workspace", "en").test_client()
    assert 'value="东村"' in again.get("/tests/new").text
    again.post("/tests/new", data={"action": "discard"})
    assert "东村" not in again.get("/tests/new").text


def test_a_tape_reading_ties_the_probe_while_logging_and_a_crash_is_marked(client, tmp_path):
    address = started(client, WELL | {f"instruments.0.{name}": value for name, value in PROBE.items()})
    while 'data-cycles="0"' in client.get(address).text:
        time.sleep(0.05)
    assert client.post(address + "reading", data={"tape.depth_m": "deep"}).status_code == 400
    client.post(address + "reading", data={"tape.depth_m": "34米"})
    assert "tied to a tape reading of 34 m" in client.get(address).text
    client.post(address + "stop")
    assert "Interrupted" not in client.get("/tests/").text
    with TestFile(next((tmp_path / "workspace" / "tests").iterdir())) as store:
        store.mark_open(True)
    assert "Interrupted" in client.get("/tests/").text
