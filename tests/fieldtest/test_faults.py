"""Mistakes at the wellhead: each is right within its uncertainty, or is named; and a sound test raises nothing."""

import json

import numpy as np
import pandas as pd
import pytest

from audit.api.fieldtests import run_test
from audit.core.resources import SAMPLE_DATA
from audit.fieldtest import signals
from audit.fieldtest.checks import wiring
from audit.fieldtest.recorder import Recorder
from audit.fieldtest.rig import Rig, load_rig
from audit.settings import Settings
from benchmarks import field_faults
from instruments.simulator import FastClock

pytestmark = pytest.mark.slow

RIG = load_rig(SAMPLE_DATA / "simulated-rig.toml").tables()
UTILITY_METER = {"device": "dlt645", "port": "simulator", "address": "000000000161", "ct_ratio": 10}


def simulated(path, seconds=170, **changes):
    for _ in Recorder(Rig.model_validate(RIG | {"interval_s": 1.5} | changes), path, FastClock).cycles(seconds):
        pass
    return run_test(path, Settings()).audit


def codes(audit):
    return audit.problems("en")["code"].tolist()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "code"),
    [
        ("reversed_clamp", "reversed_clamp"),
        ("open_clamp", "open_clamp"),
        ("lost_voltage", "lost_voltage"),
        ("swapped_clamps", "clamps_on_wrong_phases"),
        ("wrong_pipe_size", "transit_time_off"),
        ("dry_probe", "probe_dry"),
        ("frozen_flow", "frozen_value"),
        ("air_in_pipe", "air_in_pipe"),
        ("gulping_air", "pump_gulps_air"),
    ],
)
def test_each_fault_of_the_simulated_well_is_named(tmp_path, fault, code):
    audit = simulated(tmp_path / "t.sqlite", simulated_fault=fault)
    assert code in codes(audit)
    assert audit.results["doubtful"].item() or audit.results["verdict"].item() == "invalid"


def test_a_reversed_clamp_on_a_utility_meter_gives_no_verdict(tmp_path):
    meters = [RIG["instruments"][0], UTILITY_METER, RIG["instruments"][2]]
    audit = simulated(tmp_path / "t.sqlite", instruments=meters, simulated_fault="reversed_clamp")
    assert audit.results["verdict"].item() == "invalid"
    assert "on phase B is reversed" in audit.problems("en")["message"].str.cat()


@pytest.mark.parametrize(("fault", "is_found"), [(None, False), ("unbalance", True)])
def test_unbalance_is_a_finding_and_no_fault_of_the_test(tmp_path, fault, is_found):
    audit = simulated(tmp_path / "t.sqlite", simulated_fault=fault)
    assert (codes(audit), "phase_unbalance" in audit.results["findings"].item()) == ([], is_found)
    assert audit.results["unit_energy"].item() == pytest.approx(12_400 / 41 / 42.3, rel=0.01)


@pytest.mark.parametrize(
    ("volts", "amps", "kw", "fault"),
    [
        # 380 V and 20 A at a power factor of 0.8: cos(30° ± 36.87°) of 7.6 kVA.
        ((380, 0, 380), (20, 0, 20), (2.985, 0, 7.545), None),
        ((0, 0, 0), (20, 20, 20), (0, 0, 0), None),
        ((380, 0, 380), (20, 0, 20), (-2.985, 0, 7.545), "reversed_clamp"),
        ((380, 0, 380), (20, 0, 20), (2.985, 0, -7.545), "reversed_clamp"),
        ((380, 0, 380), (20, 0, 0.1), (2.985, 0, 0), "open_clamp"),
        ((220, 0, 220), (20, 20, 20), (3.52, 0, 3.52), "lost_voltage"),
        ((220, 220, 220), (20, -20, 20), (np.nan,) * 3, "reversed_clamp"),
    ],
)
def test_three_wires_are_sound_and_are_checked_too(volts, amps, kw, fault):
    names = [f"phase_{phase}_{unit}" for unit in ("v", "a", "kw") for phase in "abc"]
    phases = wiring.Phases.of(dict(zip(names, (*volts, *amps, *kw), strict=True)))
    found = [each.message.key for each in wiring.check_phases(phases, np.nansum(kw) or 10.53)]
    assert found == ([f"problems.{fault}"] if fault else [])


@pytest.mark.parametrize(
    ("in_meter", "in_rig", "current_a", "fault"),
    [
        (20, 20, 30, None),
        (1, 20, 30, None),  # a meter that was never set
        (20, 1, 30, None),  # one that applies its own
        (40, 20, 30, "ct_ratio_differs"),
        (20, 1, 1.5, "ct_ratio_differs"),
        (20, 20, 600, "ct_ratio_twice"),
    ],
)
def test_the_meters_ratio_against_the_rigs(in_meter, in_rig, current_a, fault):
    found = [each.message.key for each in wiring.check_ratio(in_meter, in_rig, current_a)]
    assert found == ([f"problems.{fault}"] if fault else [])


@pytest.mark.parametrize("kind", field_faults.SOUND)
def test_a_sound_test_is_right_and_unflagged(kind):
    assert field_faults.outcomes(field_faults.SOUND[kind], 2, seed=7) == {"right": 2}


@pytest.mark.slow
@pytest.mark.parametrize("kind", field_faults.FAULTY)
def test_a_faulty_test_is_right_or_flagged(kind):
    assert field_faults.outcomes(field_faults.FAULTY[kind], 2, seed=7)["wrong"] == 0


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("air-in-pipe", "air_in_pipe"),
        ("pump-gulps-air", "pump_gulps_air"),
        ("probe-left-dry", "probe_dry"),
        ("flow-frozen", "frozen_value"),
        ("tank-refilled", "refilled"),
        ("logger-clock-off", "logger_clock_off"),
        ("logger-left-in", None),
        ("tape-tied-in-air", "tape_tied_in_air"),
    ],
)
def test_logs_with_a_known_truth(shared, name, code):
    audit = run_test(shared(f"samples/field/{name}/rig.toml"), Settings()).audit
    assert (codes(audit) or [None])[0] == code
    if name not in ("air-in-pipe", "probe-left-dry", "flow-frozen"):
        truth = json.loads(shared("samples/field/expected.json").read_text())[name]
        column = next(key for key in truth if key != "what")
        assert audit.results[column].item() == pytest.approx(truth[column], rel=0.005)


WELL = {"well_id": "w", "flow_m3h": 50, "input_power_kw": 14, "outlet_height_m": 0}


def by_hand(well=None, **rig):
    return run_test(Rig.model_validate({"well": WELL | (well or {"dynamic_level_m": 40})} | rig), Settings()).audit


@pytest.mark.parametrize(
    ("well", "hand", "code"),
    [
        ({"dynamic_level_m": 30}, [{"method": "tape", "depth_m": 40}], "typed_differs"),
        ({"tester": ""}, [{"method": "tape", "depth_m": each} for each in (38, 40)], "hand_readings_differ"),
        ({"dynamic_level_m": 40, "pump_model": "200QJ20-41/3"}, [], "flow_far_from_nameplate"),
        ({"dynamic_level_m": 40, "pump_model": "200QJ40-26/2"}, [], "lift_above_nameplate"),
        ({"dynamic_level_m": 40, "pump_model": "200QJ40-33/3"}, [], "beyond_the_curve"),
        (
            {"test_date": "2026-03-02"},
            [{"method": "tape", "depth_m": 40, "calibrated_on": "2025-03-01"}],
            "calibration_expired",
        ),
    ],
)
def test_what_is_typed_is_checked(well, hand, code):
    assert codes(by_hand(well, hand=hand))[0] == code


def test_timed_tape_readings_give_both_levels(tmp_path):
    hand = [{"method": "tape", "depth_m": depth, "time": at} for at, depth in ((2, 34.0), (15, 38.0), (160, 41.5))]
    audit = simulated(tmp_path / "t.sqlite", instruments=RIG["instruments"][:2], hand=hand)
    assert (codes(audit), audit.results[["static_level_m", "dynamic_level_m"]].values.tolist()) == ([], [[34, 41.5]])


def test_a_clamp_that_is_put_right_spoils_only_what_came_before(tmp_path):
    simulated(tmp_path / "t.sqlite", 200, simulated_fault="reversed_clamp")
    audit = simulated(tmp_path / "t.sqlite", 150)
    assert (codes(audit), audit.results["input_power_kw"].item()) == ([], pytest.approx(12.4, rel=0.005))


def test_loggers_in_two_zones_meet(tmp_path):
    def write(name, heading, first_hour, zone, value):
        rows = "".join(f"2026-05-12T{first_hour:02}:{minute:02}:00{zone},{value}\n" for minute in range(20))
        (tmp_path / name).write_text(f"time,{heading}\n{rows}")
        return {"file": tmp_path / name, "columns": {heading: heading}}

    loggers = [write("a.csv", "flow_m3h", 9, "+08:00", 50), write("b.csv", "dynamic_level_m", 1, "Z", 40)]
    assert by_hand({"tester": ""}, loggers=loggers).results["unit_energy"].item() == pytest.approx(7)


def table(path, **columns):
    times = pd.date_range("2026-05-12 09:00", periods=len(next(iter(columns.values()))), freq="2s")
    pd.DataFrame({"time": times, **columns}).to_csv(path, index=False)
    return {"file": path, "columns": {name: name for name in columns}}


def test_a_tape_after_the_stop_is_not_the_pumping_level(tmp_path):
    log = table(tmp_path / "a.csv", flow_m3h=[50] * 300 + [0] * 100)
    hand = [{"method": "tape", "depth_m": 33, "time": 700}]
    assert codes(by_hand({"tester": ""}, loggers=[log], hand=hand)) == ["hand_outside_window"]


def test_a_timed_tape_checks_a_logged_depth_and_does_not_move_it(tmp_path):
    log = table(tmp_path / "a.csv", dynamic_level_m=[40] * 300)
    audit = by_hand({"tester": ""}, loggers=[log], hand=[{"method": "tape", "depth_m": 30, "time": 300}])
    assert (codes(audit), audit.results["net_lift_m"].item()) == (["hand_differs"], 40)


def test_by_hand_the_latest_readings_count_in_whatever_order_they_were_typed():
    taken = (("09:40", 40), ("09:30", 40), ("09:02", 35), ("09:03", 35.3))
    hand = [{"method": "tape", "depth_m": depth, "time": at} for at, depth in taken]
    assert by_hand({"tester": ""}, hand=hand).results["net_lift_m"].item() == 40


def test_a_long_log_is_checked_too(tmp_path):
    log = table(tmp_path / "a.csv", flow_m3h=[50] * 300, submergence_m=[3] * 60 + [0.05] * 240)
    assert (
        codes(by_hand({"tester": ""}, loggers=[log | {"probe_depth_m": 36}], window={"mode": "running"}))[0]
        == "probe_dry"
    )


def test_a_trickle_into_the_tank_is_left_out(tmp_path):
    seconds, shaking = 2.0 * np.arange(900), np.random.default_rng(1).normal(0, 0.04, 900)
    mass = 20 - 3 * seconds / 3600 + 0.5 * np.clip((seconds - 900) / 90, 0, 1) + shaking
    assert signals.draining_rate(signals.Series("", seconds, mass)).value == pytest.approx(3, rel=0.03)


def test_a_flow_that_falls_alone_is_no_step_of_the_valve(tmp_path):
    log = table(tmp_path / "a.csv", flow_m3h=[50] * 300 + [40] * 600, dynamic_level_m=[40] * 900)
    assert "flow_changed_alone" in codes(by_hand({"tester": ""}, loggers=[log]))


def test_tapes_taken_while_the_level_settles_give_its_end(tmp_path):
    hand = [{"method": "tape", "depth_m": depth, "time": 100 * at} for at, depth in enumerate((36, 39, 40, 40, 40), 1)]
    audit = by_hand({"tester": ""}, loggers=[table(tmp_path / "a.csv", flow_m3h=[50] * 300)], hand=hand)
    assert (codes(audit), audit.results["net_lift_m"].item()) == ([], 40)


def test_a_reversed_clamp_shows_also_without_the_phases_powers():
    phases = wiring.Phases.of(dict.fromkeys(("phase_a_a", "phase_b_a", "phase_c_a"), 20) | {"voltage_v": 380})
    # Of 7.6 kVA, cos φ·√3 is sound and sin φ is what is left.
    assert [len(list(wiring.check_phases(phases, kw))) for kw in (7.6 * 0.8 * 3**0.5, 7.6 * 0.6)] == [0, 1]
