import numpy as np
import pandas as pd
import pytest

from audit import audit_survey
from audit.core.resources import SAMPLE_DATA
from audit.fieldtest import signals
from audit.fieldtest.result import analyse_test
from audit.fieldtest.rig import Rig
from audit.settings import Settings
from benchmarks.field import ORIGIN, coverage, readings_frame

SECONDS = np.arange(1500.0)
ON = (SECONDS >= 100) & (SECONDS < 1400)


def noise(share, seed=0):
    return np.random.default_rng(seed).normal(1, share, len(SECONDS))


def analysed(series, well=None, **rig):
    instruments = [{"device": "lmag", "port": "x", "name": name} for name in series]
    rig = Rig.model_validate({"well": {"outlet_height_m": 0} | (well or {}), "instruments": instruments} | rig)
    return analyse_test(rig, readings_frame(SECONDS, series), Settings(), "w")[0]


def codes(analysis):
    return {remark.key.partition(".")[2] for _, remark in analysis.remarks}


def run(settling_s=60):
    fading = np.exp(-np.maximum(SECONDS - 100, 0) / settling_s)
    flow = ON * 50 * (1 + 0.3 * fading) * noise(0.01)
    return {
        "flow_m3h": flow,
        "input_power_kw": ON * 14 * noise(0.005, 1),
        "dynamic_level_m": 30 + ON * 10 * (1 - fading),
    }


def test_start_stop_and_spikes_are_left_out():
    series = run()
    series["flow_m3h"][[700, 900, 901, 902, 903]] = 400, 0, 0, 0, 0
    analysis = analysed(series)
    assert (analysis.state, codes(analysis)) == ("steady", set())
    assert 300 < analysis.window.start < 500
    assert 1380 < analysis.window.end < 1405
    assert (analysis.outcome["unit_energy"], analysis.row["static_level_m"]) == (pytest.approx(7, rel=0.002), 30)


def test_a_level_that_is_still_falling_gives_a_marked_result():
    analysis = analysed(run(settling_s=1500))
    assert (analysis.state, bool(analysis.outcome)) == ("unsteady", True)


def test_a_hunting_pump_is_unsteady():
    analysis = analysed(run() | {"flow_m3h": ON * (50 + 10 * np.sin(SECONDS / 25))})
    assert ("unsteady_run" in codes(analysis), analysis.row["flow_m3h"]) == (True, pytest.approx(50, abs=1.5))


@pytest.mark.parametrize(
    "window", [{"start": 600, "end": 700}, {"start": f"{ORIGIN + pd.Timedelta(600, 's'):%H:%M:%S}", "end": 700}]
)
def test_the_user_sets_the_window(window):
    analysis = analysed(run(), window=window)
    assert (tuple(analysis.window), codes(analysis)) == ((600, 700), {"short_run"})


def test_a_pump_that_never_ran_gives_no_figure():
    analysis = analysed({"flow_m3h": 0 * SECONDS, "input_power_kw": -14 + 0 * SECONDS}, {"net_lift_m": 40})
    assert (codes(analysis), analysis.outcome) == ({"not_running"}, {})


@pytest.mark.parametrize("resolution", [0.001, 0.01, 0.1, 1])
@pytest.mark.parametrize("mishap", ["none", "wrap", "reset", "dropout"])
def test_a_counter_alone_gives_the_flow(resolution, mishap):
    total = np.floor((995 + np.cumsum(ON * 50 / 3600)) / resolution) * resolution
    total = {
        "none": total,
        "wrap": total % 1000,
        "reset": total - total[800] * (SECONDS >= 800),
        "dropout": total * (np.abs(SECONDS - 800) > 2),
    }[mishap]
    analysis = analysed({"volume_m3": total}, {"net_lift_m": 40, "input_power_kw": 14})
    assert analysis.row["flow_m3h"] == pytest.approx(50, rel=0.02)
    assert "unsteady_run" not in codes(analysis)


def test_a_rate_is_checked_against_its_totaliser_and_power_against_the_nameplate():
    analysis = analysed(run() | {"volume_m3": np.cumsum(ON * 60 / 3600)}, {"motor_rated_kw": 90})
    assert codes(analysis) == {"totaliser_differs", "far_from_nameplate"}


@pytest.mark.parametrize(("resolution", "shaking"), [(0.001, 0.003), (0.02, 0), (0.005, 0)])
def test_fuel_is_fitted_across_a_refill_and_a_hand_on_the_tank(resolution, shaking):
    mass = 20 - 3 * SECONDS / 3600 + np.clip(SECONDS - 700, 0, 10) * 0.5 + 2 * (SECONDS == 300) + shaking * noise(1)
    estimate = signals.draining_rate(signals.Series("", SECONDS, np.round(mass / resolution) * resolution))
    assert (estimate.value, estimate.breaks) == (pytest.approx(3, rel=0.005), 1)
    analysis = analysed({"fuel_mass_kg": mass, "flow_m3h": 50 * noise(0.01)}, {"net_lift_m": 40})
    assert analysis.outcome["unit_energy"] == pytest.approx(1.5, rel=0.01)


def test_steps_give_the_drawdown_curve():
    flow = np.array([0, 20, 40, 60])[np.searchsorted([100, 550, 1000], SECONDS)]
    analysis = analysed(
        {"flow_m3h": flow * noise(0.005), "dynamic_level_m": 30 + 0.1 * flow + 0.001 * flow**2}, {"input_power_kw": 14}
    )
    assert [step.head_m for step in analysis.steps] == pytest.approx([32.4, 35.6, 39.6])
    assert analysis.drawdown_curve[:2] == pytest.approx((0.001, 0.1), rel=0.02)


def test_a_limit_inside_the_uncertainty_is_too_close_to_call():
    analysis = analysed({"flow_m3h": 50 * noise(0.002)}, {"net_lift_m": 40, "input_power_kw": 10.1})
    assert (codes(analysis), next(iter(analysis.errors))) == ({"too_close_to_call"}, "power")


@pytest.mark.slow
def test_the_interval_covers_the_truth_about_95_times_in_100():
    assert 0.91 < coverage(300) < 0.99


def test_the_real_station_log(shared, tmp_path):
    for path in (shared("samples/surveys/hsy_pump_station_scada.xlsx"), SAMPLE_DATA / "hsy-station.toml"):
        (tmp_path / path.name).write_bytes(path.read_bytes())
    results = audit_survey(tmp_path / "hsy-station.toml").results.set_index("well_id")
    published = {"1.1": 4.334, "1.2": 4.213, "1.4": 4.694, "2.1": 4.313, "2.2": 4.500, "2.3": 4.365, "2.4": 4.433}
    assert results["unit_energy"].dropna().to_dict() == pytest.approx(published, abs=0.0006)
    assert (results["running_time_pct"].dropna().sort_index() * 15.36).round().tolist() == [
        427,
        189,
        541,
        268,
        716,
        656,
        554,
    ]
