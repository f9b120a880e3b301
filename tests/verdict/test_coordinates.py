import numpy as np
import pandas as pd
import pytest

from audit.core.notes import Notes
from audit.verdict.coordinates import check_coordinates


def around(east, north, count=30, spread_deg=0.04, seed=1, **place):
    offsets = np.random.default_rng(seed).normal(0, spread_deg, (2, count))
    return pd.DataFrame({"longitude": east + offsets[0], "latitude": north + offsets[1], **place})


def found(*parts):
    check_coordinates(pd.concat(parts, ignore_index=True), notes := Notes())
    return {int(row): (flag.key.partition("_")[2], flag.column) for flag in notes.flags for row in flag.rows}


def one(east, north, **place):
    return around(east, north, 1, 0, **place)


PLACE = {"county": "甲县", "township": "东关镇"}
SOUND = {
    "county": [around(115.2, 37.4, 500, 0.15)],
    "Kashgar": [around(76, 39.5)],
    "Nebraska": [around(-99, 41)],
    "equator": [around(36, 0, 200, 1)],
    "Greenwich": [around(0, 52, 200, 1)],
    "date line": [around(178.5, -17.5), one(-179.9, -16.8)],
    "Nile": [around(31, 30.5, 200, 0.4)],
    "province, unnamed": [around(85, 42, 2000, 2.5)],
    "dense centre, thin province": [around(87.6, 43.8, 300), around(84, 41, 25, 3)],
    "a handful": [around(115, 37, 5), one(118, 34)],
    "two far clusters": [around(87.6, 43.8, 300), around(76, 39.5, 2)],
    "one well in a far county": [around(106.8, 39.7, **PLACE), one(124, 50.5, county="乙旗", township="东关镇")],
    "one well in a far township": [around(88, 39, township="甲镇"), one(92, 37, township="乙镇")],
    "two 城关镇": [
        around(114.5, 36.5, township="城关镇"),
        one(117, 41, township="城关镇"),
        around(117, 41, township="乙"),
    ],
    "wide township": [around(112, 43, **PLACE), one(113.4, 43.6, **PLACE)],
    "zeros and blanks": [around(115, 37), one(0, 0), one(np.nan, 37), one(np.nan, np.nan)],
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_survey_has_no_note(name):
    assert found(*SOUND[name]) == {}


@pytest.mark.parametrize(
    ("east", "north", "expected"),
    [
        (37.4, 115.2, ("swapped", "longitude")),
        (116.2, 37.4, ("mistyped", "longitude")),
        (115.2, 34.4, ("mistyped", "latitude")),
        (115.2, -37.4, ("mistyped", "latitude")),
        (11.52, 37.4, ("mistyped", "longitude")),
        (15.2, 37.4, ("mistyped", "longitude")),
        (118.7, 33.9, ("far_off", "longitude")),
        (38512345, 4141234, ("impossible", "longitude")),
        (115.2, 374, ("impossible", "latitude")),
    ],
)
def test_a_slip_is_found_in_a_county_and_in_a_province(east, north, expected):
    home = [one(east, north, **PLACE), around(115.2, 37.4, **PLACE)]
    assert found(*home) == found(*home, around(116, 38, 900, 1.5, county="他县")) == {0: expected}


def test_slips_are_found_with_no_place_names():
    assert found(one(120.7, 33.9), around(115.2, 37.4)) == {0: ("far_off", "longitude")}
    assert found(one(40, -3.7), around(-3.7, 40)) == {0: ("swapped", "longitude")}


@pytest.mark.parametrize(("east", "north"), [(115, 37), (76, 39.5), (-99, 41)])
def test_a_whole_survey_swapped(east, north):
    assert list(found(around(north, east)).values()) == [("swapped", "longitude")] * 30


def test_the_note_gives_the_cure_and_bars_no_funding(audited):
    wells = [PLACE | {"longitude": 115.2, "latitude": 37.4, "input_power_kw": 16 + each / 10} for each in range(6)]
    wells[0]["longitude"] = 151.2036
    result = audited(*(each | {"annual_hours": 3000} for each in wells), budget=1e6)
    (note,) = result.problems().to_dict("records")
    assert (note["severity"], "should it be 115.2036?" in note["message"]) == ("note", True)
    assert result.results["selected"].all()
