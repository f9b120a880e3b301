import json

import numpy as np
import pandas as pd
import pytest

from audit import audit_survey, compare_surveys, load_settings
from benchmarks import made_up
from benchmarks.diagnosis import naming_rate

SOUND = {
    "input_power_kw": 9.8,
    "pump_type": "submersible",
    "motor_rated_kw": 9.2,
    "pipe_diameter_mm": 100,
    "pipe_length_m": 50,
    "annual_hours": 2000,
}
WORN = SOUND | {"input_power_kw": 16, "motor_rated_kw": 15}


@pytest.fixture(scope="module")
def county():
    return audit_survey(made_up.county(1500)).results.dropna(subset="unit_energy")


def test_the_parts_add_up_to_the_input_and_none_is_negative(county):
    parts = county.filter(regex="^loss_|^water_power")
    assert parts.sum(axis=1).to_numpy() == pytest.approx(
        county["input_power_kw"].fillna(county["fuel_kg_h"] * 42.652 / 3.6), rel=1e-12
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


@pytest.mark.parametrize("fault", made_up.FAULTS)
def test_a_planted_fault_is_named(fault):
    assert naming_rate(fault, 400) > 0.85


def test_sound_wells_are_seldom_accused():
    assert naming_rate(None, 2000) < 0.03


def test_a_sound_well_gets_no_finding_and_no_measure(audited):
    row = audited(SOUND).results.iloc[0]
    assert (row["findings"], pd.isna(row["measures"])) == ("", True)


def test_a_replacement_by_hand(audited):
    costs = {
        "replace_pump": {"fixed": 5000, "per_unit": 0, "life_years": 10},
        "overhaul_pump": {"fixed": 1e6, "per_unit": 0, "life_years": 5},
    }
    row = audited(WORN | {"pipe_length_m": 0}, retrofit={"costs": costs}).results.iloc[0]
    # EU 547/2012 at 50 m³/h and nq 40 gives 76.0 %, less 3 points: 7.46 kW at the shaft of a 9.2 kW motor of 78.8 %.
    input_kw = 7.46 + 9.2 * (1 / 0.788 - 1) * (0.45 + 0.55 * (7.46 / 9.2) ** 2)
    saving = (16 - input_kw) * 2000 * 0.55
    assert (row["measures"], row["order_motor_kw"], row["order_head_m"], row["reaches_limit"]) == (
        "replace_pump",
        9.2,
        40,
        True,
    )
    assert row[["package_saving_money", "npv", "payback_years"]].tolist() == pytest.approx(
        [saving, 7.3601 * saving - 5000, 5000 / saving], rel=0.005
    )
    assert row["package_saving_low"] < saving < row["package_saving_high"]


def test_a_new_pump_is_not_credited_with_the_loss_of_an_unseen_pipe(audited):
    station = {"flow_m3h": 4000, "net_lift_m": 3, "input_power_kw": 90, "pump_type": "axial", "annual_hours": 3000}
    row = audited(station).results.iloc[0]
    assert (row["measures"], row["order_head_m"]) == ("replace_pump", pytest.approx(4))


def test_nothing_pays_on_a_well_that_hardly_runs(audited):
    assert pd.isna(audited(WORN | {"annual_hours": 20}).results["measures"].iloc[0])


def test_a_small_new_submersible_can_still_miss_the_limit(audited):
    assert (
        not audited(WORN | {"flow_m3h": 12, "input_power_kw": 5, "motor_rated_kw": 4}).results["reaches_limit"].iloc[0]
    )


@pytest.mark.parametrize(
    ("change", "measure"),
    [
        ({"pipe_diameter_mm": 65, "input_power_kw": 16.5, "motor_rated_kw": 15}, "widen_pipe"),
        (
            {
                "pipe_diameter_mm": 80,
                "pipe_length_m": 110,
                "well_depth_m": 150,
                "input_power_kw": 14.5,
                "motor_rated_kw": 13,
            },
            "shorten_pipe",
        ),
        ({"motor_rated_kw": 37, "input_power_kw": 11}, "right_size_motor"),
        ({"pressure_before_valve_kpa": 200, "input_power_kw": 14.5, "motor_rated_kw": 13}, "trim_pump"),
        ({"pressure_before_valve_kpa": 200, "input_power_kw": 14.5, "motor_rated_kw": 13}, "fit_frequency_drive"),
        ({"static_level_m": 18, "dynamic_level_m": 40}, "clean_well"),
        ({"pump_type": "centrifugal", "transmission": "flat_belt"}, "direct_drive"),
        ({"pump_type": "centrifugal", "input_power_kw": None, "fuel_kg_h": 3}, "electrify"),
        (
            {
                "pump_type": "centrifugal",
                "transmission": "v_belt",
                "pressure_before_valve_kpa": 150,
                "input_power_kw": 13,
                "motor_rated_kw": 15,
            },
            "change_speed",
        ),
    ],
)
def test_each_fault_is_offered_its_measure(audited, change, measure):
    assert audited(SOUND | change | {"annual_hours": 4000}, budget=1e6).options["measures"].str.contains(measure).any()


def test_no_package_asks_more_than_the_well_yields(county, audited):
    advised = county.dropna(subset="measures")
    assert len(advised) > 300
    assert (advised["flow_after_m3h"] <= advised["flow_m3h"] * (1 + 1e-9)).all()
    assert (advised["package_saving_money"] < advised["annual_cost"]).all()
    assert audited(WORN | {"well_yield_m3h": 35}).results["flow_after_m3h"].iloc[0] <= 35


def test_the_bureaus_catalogue_names_the_pump(audited, sheet):
    catalogue = sheet(
        "型号,流量(m³/h),扬程(m),效率(%),配套功率(kW),价格\n200QJ50-26,50,26,76,5.5,2000\n200QJ50-44,50,44,76,9.2,3100\n200QJ50-91,50,91,77,22,5000\n"
    )
    row = audited(WORN, retrofit={"catalogue": catalogue}).results.iloc[0]
    assert row[["order_model", "order_motor_kw", "cost"]].tolist() == ["200QJ50-44", 9.2, 6100]


def test_saving_achieved_is_corrected_for_lift_and_volume(audited):
    before = audited(WORN, WORN | {"flow_m3h": 49}, WORN | {"flow_m3h": 48})
    later = {"net_lift_m": 50, "input_power_kw": 12.5, "annual_volume_m3": 80_000}
    table = compare_surveys(before, audited(later, {"flow_m3h": 49, "input_power_kw": 15.8})).set_index("well_id")
    assert dict(table["outcome"]) == {"w1": "saved", "w2": "within_uncertainty", "w3": "only_before"}
    # 4000 kt·m at 8 and at 5 kWh, each ±5 %; the promise was made for 4000 kt·m too.
    assert table.loc["w1", ["achieved_saving", "uncertainty_money"]].tolist() == pytest.approx(
        [12_000, 0.55 * np.hypot(1600, 1000)]
    )
    assert table.loc["w1", "promised_saving_money"] == pytest.approx(before.results.loc[0, "package_saving_money"])


def test_compare_holds_a_stored_run_to_its_promise(tmp_path, sheet, pumpaudit, rows_of):
    head = "well_id,flow_m3h,net_lift_m,input_power_kw,annual_hours\n"
    audit_survey(sheet(head + "007,50,40,16,2000\n"), settings=load_settings(), budget=1e5).write(
        tmp_path / "plan", csv_only=True
    )
    assert (
        pumpaudit(
            "compare", tmp_path / "plan", sheet(head + "007,50,40,10,2000\n", "after.csv"), "--out", tmp_path / "out"
        ).status
        == 0
    )
    row = rows_of(tmp_path / "out" / "compare.csv")[0]
    assert (row["well_id"], row["achieved_saving"], row["exceeds_uncertainty"]) == ("007", "12000", "true")
    assert row["promised_saving_money"] == rows_of(tmp_path / "plan" / "results.csv")[0]["package_saving_money"]
