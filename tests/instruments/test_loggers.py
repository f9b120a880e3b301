import io

import pandas as pd
import pytest

CM, M, PSI = 0.0980665, 9.80665, 6.894757


@pytest.fixture
def printed(pumpaudit):
    def run(*arguments):
        result = pumpaudit("logger", *arguments)
        assert result.status == 0, result.err
        return pd.read_csv(io.StringIO(result.out), parse_dates=["time"])

    return run


@pytest.mark.parametrize(
    ("name", "rows", "last_time", "first_kpa", "last_kpa"),
    [
        ("solinst_edge.xle", 200, "2017-05-05 14:45", 1919.32 * CM, 1920.85 * CM),
        ("solinst_edge.lev", 200, "2017-03-09 20:45", 14.6861 * M, 14.5130 * M),
        ("solinst_decimal_comma.csv", 10, "2016-11-23 21:15", 1813.03 * CM, 1812.59 * CM),
        ("solinst_l5_subsecond.xle", 587, "2023-12-22 10:17:50.25", 10.2388 * M, 10.2390 * M),
        ("diver_cera.MON", 2000, "2017-12-20 09:35", 1184.992 * CM, 1251.725 * CM),
        ("diver_cera_baro.csv", 5874, "2015-10-06 06:51:48", 1042.250 * CM, 1042.425 * CM),
        ("hobo_u20.csv", 3693, "2014-10-13 09:00", 14.1187 * PSI, 14.2308 * PSI),
        ("campbell_toa5.dat", 665, "2017-03-10 12:00", 214.6089, 195.9949),
    ],
)
def test_real_files(shared, printed, name, rows, last_time, first_kpa, last_kpa):
    frame = printed(shared(f"samples/loggers/{name}"))
    assert (len(frame), frame["time"].iloc[-1], set(frame["quantity"])) == (
        rows,
        pd.Timestamp(last_time),
        {"absolute_pressure_kpa"},
    )
    assert frame["value"].iloc[[0, -1]].tolist() == pytest.approx([first_kpa, last_kpa])


def test_compensation_matches_hobowares_own_depths(shared, printed):
    path = shared("samples/loggers/hobo_u20.csv")
    ours = printed(path, "--baro", path).query("quantity == 'submergence_m'")["value"]
    assert ours.to_numpy() / 0.9982 / 0.3048 == pytest.approx(
        pd.read_csv(path, skiprows=1).iloc[:, 4].to_numpy(), abs=0.002
    )


def solinst(unit, rows, serial=2_048_469):
    return f"Serial_number:\n{serial}\nLEVEL\nUNIT: {unit}\nDate,Time,ms,LEVEL\n" + "".join(
        f"2026/04/08,{time},0,{value}\n" for time, value in rows
    )


def test_the_barometer_is_interpolated_and_never_extrapolated(sheet, printed):
    water, air = (
        sheet(solinst("m", [("10:15:00", 15), ("11:30:00", 15)])),
        sheet(solinst("kPa", [("10:00:00", 100), ("11:00:00", 104)]), "air.csv"),
    )
    levels = printed(water, "--baro", air).query("quantity == 'submergence_m'")
    assert (levels["value"].iloc[0], levels["status"].tolist()) == (pytest.approx(15 - 101 / M), ["ok", "no_barometer"])


def test_an_old_solinst_gets_its_offset_back(sheet, printed):
    assert printed(sheet(solinst("m", [("10:00:00", 2)], serial=1_020_000)))["value"].tolist() == pytest.approx(
        [11.5 * M]
    )


def test_what_cannot_be_compensated_is_refused(sheet, pumpaudit):
    air, deep = (
        sheet(solinst("kPa", [("10:00:00", 100)]), "air.csv"),
        sheet(solinst("m", [("10:00:00", 25)]), "deep.csv"),
    )
    cases = {
        "already compensated": (sheet(solinst("m", [("10:00:00", 2)])), air),
        "swapped": (air, deep),
        "does not overlap": (sheet(solinst("m", [("15:00:00", 15)]), "later.csv"), air),
    }
    assert [
        said for said, (water, baro) in cases.items() if said not in pumpaudit("logger", water, "--baro", baro).err
    ] == []


def test_dates_that_read_several_ways_need_their_order(sheet, pumpaudit, printed):
    path = sheet(
        '"Plot Title: x"\n"#","Date Time, GMT+08:00","Abs Pres, kPa"\n'
        "1,04/08/16 01:00:00 PM,120\n2,04/08/16 01:10:00 PM,\n"
    )
    assert "--date-order" in pumpaudit("logger", path).err
    assert printed(path, "--date-order", "mdy")["time"].tolist() == [pd.Timestamp("2016-04-08 13:00")]
