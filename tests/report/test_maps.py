import html
import json
from xml.etree import ElementTree

import pandas as pd
import pytest

from audit.api.surveys import run_audit
from audit.core.resources import SAMPLE_DATA
from audit.report.maps import geojson, kml, points
from audit.settings import load_settings

KML = {"": "http://www.opengis.net/kml/2.2"}
PLAIN = {"flow_m3h": 50, "net_lift_m": 40, "input_power_kw": 14, "longitude": 115.123456, "latitude": 37.4}
UNTESTED = dict.fromkeys(("flow_m3h", "net_lift_m", "input_power_kw"))


@pytest.fixture
def mapped(tmp_path, monkeypatch):
    monkeypatch.setattr(points, "_CHUNK_ROWS", 2)

    def write(*changes):
        wells = points.well_points(run_audit(pd.DataFrame([PLAIN | each for each in changes]), load_settings()))
        geojson.write_geojson(tmp_path / "json", wells)
        kml.write_kml(tmp_path / "kml", wells, "en")
        features = json.loads((tmp_path / "json").read_bytes())["features"]
        flat = [each["properties"] | {"at": each["geometry"]["coordinates"]} for each in features]
        return flat, ElementTree.parse(tmp_path / "kml")

    return write


def test_each_well_once_with_its_counted_test(mapped):
    features, tree = mapped(
        {"well_id": "1", "test_date": "2026-06-01", "input_power_kw": 9, "longitude": None, "latitude": None},
        {"well_id": "1", "test_date": "2026-04-01"},
        {"well_id": "1", "village": "other"},
        {"well_id": "bad", "input_power_kw": 1},
        *[{"well_id": "waiting"} | UNTESTED] * 2,
        {"well_id": "nowhere", "longitude": 0, "latitude": 0},
    )
    assert [(each["well_id"], each["verdict"], each.get("unit_energy")) for each in features] == [
        ("1", "fail", 7),
        ("1", "pass", 4.5),
        ("bad", "invalid", None),
        ("waiting", "untested", None),
    ]
    assert (features[1]["at"], features[1]["test_date"]) == ([115.123456, 37.4], "2026-06-01")
    colours = {f"#{each.get('id')}": each.findtext(".//color", "", KML) for each in tree.iterfind(".//Style", KML)}
    red, green, *others = (colours[each.text] for each in tree.iterfind(".//styleUrl", KML))
    assert (red[6:], green[6:], len({red, green, *others})) == ("ff", "00", 4)
    assert {each.text for each in tree.iterfind(".//coordinates", KML)} == {"115.123456,37.4"}
    assert "7 kWh/(kt·m)" in tree.findtext(".//description", "", KML)


def test_swapped_wells_are_turned_round_and_impossible_ones_left_off(mapped):
    (feature,), tree = mapped({"well_id": "a", "longitude": 37.4, "latitude": 115.2}, {"well_id": "b", "latitude": 374})
    assert (feature["at"], feature["position"]) == ([115.2, 37.4], "swapped")
    assert "changed round" in tree.findtext(".//description", "", KML)


def test_users_text_stays_text(mapped):
    name = '<b>东"1\\</b>]]>&amp;$[name]'
    (feature,), tree = mapped({"well_id": name, "village": "a\x01b"})
    description = tree.findtext(".//description", "", KML)
    assert feature["well_id"] == tree.findtext(".//Placemark/name", "", KML) == name
    assert (name in html.unescape(description), "<b>" in description, "$[" in description) == (True, False, False)


@pytest.mark.slow
def test_the_output_folder_has_them_except_in_quick_runs(pumpaudit, tmp_path, monkeypatch, rows_of):
    monkeypatch.setenv("PUMPAUDIT_PDF_ENGINE", "html")
    command = ("survey", SAMPLE_DATA / "sample-survey.csv", "--out", tmp_path, "--reports", "none")
    assert pumpaudit(*command).status == 0
    placed = {row["well_id"] for row in rows_of(tmp_path / "results.csv") if row["longitude"]}
    assert len(json.loads((tmp_path / "wells.geojson").read_bytes())["features"]) == len(placed)
    assert len(ElementTree.parse(tmp_path / "wells.kml").findall(".//Placemark", KML)) == len(placed)
    assert [row for row in rows_of(tmp_path / "problems.csv") if row["code"].startswith("coordinates")] == []
    for flag in ("--csv-only", "--verdicts-only"):
        assert (pumpaudit(*command, flag).status, list(tmp_path.glob("wells.*"))) == (0, [])
