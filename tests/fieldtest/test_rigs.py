import pandas as pd
import pytest
from pypdf import PdfReader

from audit import InputError, audit_survey
from audit.fieldtest import hand
from audit.fieldtest.recorder import Recorder
from audit.fieldtest.rig import load_rig
from instruments.simulator import FastClock

FT, PSI, GPM = 0.3048, 6.894757, 0.2271247


@pytest.mark.parametrize(
    ("method", "inputs", "value", "is_in_range"),
    [
        ("tank", (30_000, 900), 120, True),
        ("tank", (100, 6), 60, False),
        ("water_meter", (8120, 8141.25, 1800), 42.5, True),
        ("v_notch", (0.2,), 88.9, True),
        ("v_notch", (0.6, 45), 0.15893 * 3600, False),
        ("rectangular_weir", (0.2, 1, 0.5), 0.15546 * 3600, True),
        ("full_width_weir", (0.2, 1, 0.5), 609.7, True),
        ("trapezoidal_weir", (0.1, 0.5), 105.87, True),
        ("orifice", (1, 100, 150, 0.65), 81.39, True),
        ("trajectory", (101.6, 2 * FT, 13 / 12 * FT), 301.87 * GPM, True),
        ("air_line", (150 * FT, 18 * PSI), 108.48 * FT, True),
        ("meter_pulses", (600, 1000, 900, 20), 48, True),
        ("meter_disc", (1, 7.2, 30, 1), 0.864, True),
        ("meter_dial", (951.2, 951.515, 1800, 20), 12.6, True),
        ("clamp", (460, 31, 0.875), 21.612, True),
        ("fuel_weight", (5, 4.5, 600), 3, True),
        ("fuel_volume", (0.2, 180), 4, True),
    ],
)
def test_methods_by_hand(method, inputs, value, is_in_range):
    result = hand.measure(method, dict(zip(hand.inputs_of(method), inputs, strict=False)))
    assert (result.value, result.is_in_range) == (pytest.approx(value, rel=0.001), is_in_range)


BY_HAND = """
well = { well_id = 417, outlet_height_m = 1 }
hand = [
    { method = "tank", volume_l = 500, time_s = 36 },
    { method = "tape", depth_m = 39 },
    { method = "tape", depth_m = 33, at_rest = true },
    { method = "meter_pulses", count = 14, constant_per_kwh = 1200, time_s = 60, ct_ratio = 20 },
]
"""


def test_a_test_with_no_instrument_is_found_in_its_folder(sheet):
    sheet("[prices]", "settings.toml"), sheet(SIMULATED.format(ratio="ct_ratio = 1"), "to-log.toml")
    ((_, row),) = audit_survey(sheet(BY_HAND, "rig.toml").parent).results.iterrows()
    assert row[["well_id", "unit_energy", "static_level_m"]].tolist() == ["417", pytest.approx(7), 33]
    # 2.17 % on flow, 2.06 % on power and 0.22 % on lift
    assert row["efficiency_uncertainty_pct"] == pytest.approx(38.915 * 0.0300, abs=0.01)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (BY_HAND.replace("volume_l", "volume"), "volume"),
        (BY_HAND.replace("time_s = 36", "time_s = 0"), "above zero"),
        ("[well]\ndynamic_level = 3", "Did you mean dynamic_level_m"),
        ('instruments = [{ device = "tuf", port = "COM3" }]', "tuf2000m"),
        ('instruments = [{ device = "level_transmitter", port = "COM3" }]', "give unit"),
        ('instruments = [{ device = "tuf2000m", port = "COM3", ct_ratio = 20 }]', "no use for"),
        ('instruments = [{ device = "sdm630", port = "COM3", address = 0 }]', "not an address"),
        ('instruments = [{ device = "sdm630", port = "COM3" }]', "pumpaudit log"),
    ],
)
def test_a_wrong_rig_is_refused_by_name(sheet, text, said):
    with pytest.raises(InputError, match=said):
        audit_survey(sheet(text, "rig.toml"))


SIMULATED = """
interval_s = 2
well = {{ well_id = "s", outlet_height_m = 0.8 }}
instruments = [
    {{ device = "tuf2000m", port = "simulator", framing = "ascii" }},
    {{ device = "dlt645", port = "simulator", address = "000000000161", {ratio} }},
    {{ device = "level_transmitter", port = "simulator", address = 3, unit = "m", tape_depth_m = 34 }},
]
"""


def test_a_forgotten_ct_ratio_can_be_given_afterwards(sheet, tmp_path, pumpaudit, rows_of):
    list(
        Recorder(
            load_rig(sheet(SIMULATED.format(ratio="ct_ratio = 1"), "a.toml")), path := tmp_path / "t.sqlite", FastClock
        ).cycles(400)
    )
    assert audit_survey(path).problems()["code"].tolist() == ["missed_ct_ratio"]
    pumpaudit(
        "test",
        path,
        "--rig",
        sheet(SIMULATED.format(ratio="ct_ratio = 10"), "b.toml"),
        "--out",
        tmp_path / "out",
        "--csv-only",
    )
    assert float(rows_of(tmp_path / "out" / "results.csv")[0]["unit_energy"]) == pytest.approx(
        12.4e3 / 41 / 42.3, rel=0.005
    )


def test_a_loggers_file_is_merged_by_time_with_its_clock_offset(sheet):
    times = pd.date_range("2026-04-08 10:00", periods=60, freq="min")
    sheet(
        "time,Q (L/s),kW\n" + "".join(f"{time},{10 * (at >= 10)},{9 * (at >= 10)}\n" for at, time in enumerate(times)),
        "scada.csv",
    )
    rows = "".join(
        f"{time - pd.Timedelta(hours=8):%Y/%m/%d,%H:%M:%S},0,{30 - 6 * (at >= 10)}\n" for at, time in enumerate(times)
    )
    sheet("Serial_number:\n2048469\nLEVEL\nUNIT: m\nDate,Time,ms,LEVEL\n" + rows, "level.csv")
    rig = """loggers = [
        { file = "scada.csv", columns = { "Q (L/s)" = "flow_m3h", kW = "input_power_kw" } },
        { file = "level.csv", clock_offset_s = 28800, tape_depth_m = 34 },
    ]"""
    row = audit_survey(sheet(rig, "rig.toml")).results.iloc[0]
    assert row[["static_level_m", "net_lift_m", "unit_energy"]].tolist() == pytest.approx([34, 40, 6.25])


def test_a_stations_units_are_tested_together(sheet):
    rig = """well = { station_id = "s", station_head_m = 5, net_lift_m = 5.5 }
    pumps = { 1 = { flow_m3h = 1000, input_power_kw = 25 }, 2 = { flow_m3h = 4000, input_power_kw = 150 } }"""
    assert audit_survey(sheet(rig, "rig.toml")).stations["unit_energy"].tolist() == pytest.approx([7])


@pytest.mark.slow
def test_the_field_demo_runs_from_logging_to_pdf_and_into_a_survey(tmp_path, pumpaudit, pdf_text):
    assert pumpaudit("demo", "--field", "--out", tmp_path, "--lang", "en").status == 0
    (report,) = tmp_path.glob("wells/*.pdf")
    assert len(PdfReader(report).pages) <= 4
    assert all(each in pdf_text(report) for each in ("7.15", "TUF-2000M", "poor signal", "The largest part is flow"))
    assert audit_survey(tmp_path).results["verdict"].tolist() == ["fail"]
