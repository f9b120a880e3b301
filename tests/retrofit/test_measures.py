import pandas as pd
import pytest

from tests.wells import SOUND, WORN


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


def test_no_package_asks_more_than_the_well_yields(county_results, audited):
    advised = county_results.dropna(subset="measures")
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
