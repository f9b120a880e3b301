import json

import pandas as pd
import pytest

from audit import audit_survey
from benchmarks import made_up
from benchmarks.diagnosis import naming_rate
from tests.wells import SOUND, WORN


def test_the_parts_add_up_to_the_input_and_none_is_negative(county_results):
    parts = county_results.filter(regex="^loss_|^water_power")
    assert parts.sum(axis=1).to_numpy() == pytest.approx(
        county_results["input_power_kw"].fillna(county_results["fuel_kg_h"] * 42.652 / 3.6), rel=1e-12
    )
    assert parts.min().min() > -1e-9


def test_pipe_efficiency_follows_the_friction_formula(audited):
    row = audited(WORN | {"flow_m3h": 40, "pipe_length_m": 100, "pipe_material": "plastic"}).results.iloc[0]
    assert row["pipe_efficiency_pct"] == pytest.approx(100 * 40 / 41.87, abs=0.02)


def test_load_and_pump_efficiency_agree_with_measur(shared):
    cases = json.loads(shared("reference/measur_values.json").read_text())["pump_cases"]
    cases = [each for each in cases if each["outputs"]["motor_load"] >= 0.5]
    rows = [
        {
            "flow_m3h": given["flow_m3_h"],
            "net_lift_m": given["pump_head_m"],
            "input_power_kw": out["input_power_kw"],
            "motor_rated_kw": given["motor_rated_kw"],
        }
        | {
            "motor_rated_efficiency_pct": 100 * (given["motor_nameplate_efficiency"] or out["motor_efficiency"]),
            "pump_type": "centrifugal",
        }
        | {"transmission": "v_belt" if given["drive"] == "V_BELT_DRIVE" else "direct"}  # a toothed belt loses 1 %
        for given, out in ((each["inputs"], each["outputs"]) for each in cases)
    ]
    ours = audit_survey(pd.DataFrame(rows)).results.sort_index()
    assert len(cases) > 10
    for name in ("motor_load", "pump_efficiency"):
        assert ours[f"{name}_pct"].tolist() == pytest.approx([100 * each["outputs"][name] for each in cases], abs=2)


@pytest.mark.slow
@pytest.mark.parametrize("fault", made_up.FAULTS)
def test_a_planted_fault_is_named(fault):
    assert naming_rate(fault, 400) > 0.85


def test_sound_wells_are_seldom_accused():
    assert naming_rate(None, 2000) < 0.03


def test_a_sound_well_gets_no_finding_and_no_measure(audited):
    row = audited(SOUND).results.iloc[0]
    assert (row["findings"], pd.isna(row["measures"])) == ("", True)
