import numpy as np
import pandas as pd
import pytest

from audit.core.resources import SAMPLE_DATA
from audit.register.lookalikes import lookalikes

EAST, NORTH = 115.123456, 37.412345
METRE_DEG = 1 / 111_195  # of latitude, on a sphere of 6371 km


def well(well_id, township=None, village=None, north_m=None, **more):
    position = {} if north_m is None else {"longitude": EAST, "latitude": NORTH + north_m * METRE_DEG}
    return {"well_id": well_id, "township": township, "village": village, **position, **more}


def proposed(*wells):
    return list(lookalikes(pd.DataFrame(wells))[["row", "other_row", "reason"]].itertuples(index=False, name=None))


@pytest.mark.parametrize(
    "ids",
    [
        *[("05-0179", other) for other in ("5-179", "05_0179", "０５－０１７９", "05—0179", "5 / 179", "050179")],
        *[("1号井", other) for other in ("1#", "01", "#1", "1#机井", "第1号", "一号井", "No. 1", "1.0", " 1 ")],
        *[("JJ-007", "jj7"), ("二十一号", "21"), ("十号井", "10"), ("王庄3号井", "王庄-03")],
    ],
)
def test_one_number_written_two_ways(ids):
    assert proposed(*(well(each, "东关镇", "王庄") for each in ids)) == [(0, 1, "same_number")]


@pytest.mark.parametrize(
    "ids",
    [
        *[("1-11", "11-1"), ("1-11", "111"), ("1-01", "101"), ("10", "1"), ("100", "10"), ("1-10", "1-1")],
        *[("A1", "B1"), ("1", "1A"), ("东1", "西1"), ("新1号井", "1号井"), ("1", "1(2)"), ("#", "井"), ("", None)],
    ],
)
def test_numbers_that_only_look_alike(ids):
    assert proposed(*(well(each, "东关镇", "王庄") for each in ids)) == []


def test_every_village_and_station_has_its_own_number_one():
    villages = [well("1", "东关镇", "王庄"), well("01", "东关镇", "李庄"), well("1#", "西关镇", "王庄")]
    units = [well("1", "东关镇", "王庄", station_id=name) for name in ("一站", "二站")]
    assert proposed(*villages, *units) == []
    assert proposed(well("1", "城关镇", county="甲县"), well("01", "城关镇", county="乙县")) == []


def test_three_spellings_need_two_proposals():
    assert proposed(well("1"), well("01"), well("1#")) == [(0, 1, "same_number"), (0, 2, "same_number")]


def test_a_place_with_and_without_its_ending():
    assert proposed(well("1", "东关", "王庄村"), well("01", "东关镇", "王庄")) == [(0, 1, "same_place_name")]
    assert proposed(well("1", "东关", "王庄"), well("1", "东关", "王家庄")) == []
    assert proposed(well("1", "城关镇"), well("1", "城关乡")) == []
    assert proposed(well("1", "城关镇"), well("1", "城关乡"), well("1", "城关")) == []


def test_a_place_left_out_where_just_one_well_fits():
    known = [well("1", "东关镇", "王庄"), well("1", "东关镇", "李庄"), well("1", "西关镇", "赵庄")]
    assert proposed(*known, well("01", "西关")) == [(2, 3, "place_left_out")]
    assert proposed(well("1", None, "李庄村"), *known) == [(0, 2, "place_left_out")]
    assert proposed(*known, well("1", "东关镇")) == []
    assert proposed(*known, well("1")) == []
    assert proposed(well("1", "东关镇"), well("1", None, "王庄")) == []


def test_each_file_may_leave_out_another_place():
    lacking = well("1", "东关镇", county="甲县")
    assert proposed(lacking, well("1", "东关镇", "王庄")) == [(0, 1, "place_left_out")]
    assert proposed(lacking, well("1", "东关镇", "王庄"), well("1", "东关镇", "李庄")) == []


def test_a_well_written_twice_is_still_the_only_one_that_fits():
    found = proposed(well("1", "东关镇", "王庄"), well("01", "东关镇", "王庄"), well("1", "东关镇"))
    assert found == [(0, 1, "same_number"), (0, 2, "place_left_out")]


def test_wells_far_apart_are_not_one():
    assert proposed(well("1", north_m=0), well("01", north_m=2000)) == []
    assert proposed(well("1", "东关", north_m=0), well("1", north_m=2000)) == []
    assert proposed(well("1", north_m=0), well("01", north_m=2000), well("1#", north_m=2010)) == [(1, 2, "same_number")]


def test_a_rough_position_parts_wells_only_beyond_its_roughness():
    assert proposed(well("1", north_m=0), well("01", longitude=115.1, latitude=37.4)) == [(0, 1, "same_number")]
    assert proposed(well("1", north_m=0), well("01", longitude=115.1, latitude=37.9)) == []


def test_the_distance_is_given_where_it_is_known():
    swapped = well("02", longitude=NORTH + 5000 * METRE_DEG, latitude=EAST)
    wells = [well("1", north_m=0), well("01", north_m=300), well("2", north_m=5040), swapped, well("3"), well("03")]
    assert lookalikes(pd.DataFrame(wells))["distance_m"].tolist() == pytest.approx(
        [300, 40, np.nan], abs=0.1, nan_ok=True
    )


def test_one_spot_under_two_numbers():
    wells = [well("7", "东关", "王庄", 0), well("8", "东关", "王庄", 60), well("D-31", "东关", "王庄", 3)]
    assert proposed(*wells) == [(0, 2, "same_spot")]
    assert proposed(*wells[:2], well("D-31", "东关", "王庄", 0)) == [(0, 2, "same_spot")]
    assert proposed(well("7", north_m=0), well("07", north_m=1)) == [(0, 1, "same_number")]


SHARED_SPOTS = {
    "a station": [well(each, north_m=at, station_id="一站") for at, each in enumerate("12")],
    "units by name": [well("1号机组", north_m=0), well("2号机组", north_m=2)],
    "three decimals": [well(each, longitude=115.123, latitude=37.412) for each in "12"],
    "whole seconds": [well(each, longitude=115.403611, latitude=37.201944) for each in "12"],
    "a village of two": [well(each, "东关", "王庄", 0) for each in "12"],
    "copied down": [well(each, north_m=0) for each in "123"],
    "entered at the office": [well(each, north_m=at) for at, each in enumerate("1234")],
    "zero for unknown": [well(each, longitude=0, latitude=0) for each in "12"],
    "metres": [well(each, longitude=38512345.678, latitude=4141234.567) for each in "12"],
}


@pytest.mark.parametrize("case", SHARED_SPOTS)
def test_a_shared_spot_that_says_nothing(case):
    assert proposed(*SHARED_SPOTS[case]) == []


def test_no_wells():
    found = lookalikes(pd.DataFrame({"well_id": []}))
    assert (list(found), len(found)) == (["row", "other_row", "reason", "distance_m"], 0)


def test_the_sample_has_no_well_twice():
    names = {"井号": "well_id", "乡镇": "township", "村": "village", "泵站编号": "station_id"}
    names |= {"经度（°）": "longitude", "纬度（°）": "latitude"}
    wells = pd.read_csv(SAMPLE_DATA / "sample-survey.csv", skiprows=1).rename(columns=names)
    assert lookalikes(wells.drop_duplicates(["well_id", "village", "station_id"], ignore_index=True)).empty


@pytest.mark.slow
def test_a_hundred_thousand_wells_of_one_number_on_one_spot():
    wells = pd.DataFrame({"well_id": "1", "village": [f"v{n}" for n in range(100_000)]})
    assert lookalikes(wells.assign(longitude=EAST, latitude=NORTH)).empty
