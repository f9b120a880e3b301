import re

import pandas as pd
import pytest

from tests.wells import SOUND, WORN


def test_a_replacement_by_hand(audited, sheet):
    catalogue = sheet("型号,流量(m³/h),扬程(m),效率(%),配套功率(kW),价格\nP1,50,40,73,9.2,2000\n")
    costs = {"overhaul_pump": {"fixed": 1e6, "per_unit": 0, "life_years": 5}}
    nothing_unseen = {"pipe_length_m": 0, "outlet_pressure_kpa": 0, "pressure_before_valve_kpa": 0}
    well = WORN | nothing_unseen | {"cable_length_m": 1, "cable_section_mm2": 50}
    row = audited(well, retrofit={"costs": costs, "catalogue": catalogue}).results.iloc[0]
    # 50 m³/h at 40 m and 73 % is 7.46 kW at the shaft of a 9.2 kW motor of 78.8 %.
    input_kw = 7.46 + 9.2 * (1 / 0.788 - 1) * (0.45 + 0.55 * (7.46 / 9.2) ** 2)
    saving = (16 - input_kw) * 2000 * 0.55
    assert row[["measures", "order_motor_kw", "cost", "reaches_limit"]].tolist() == ["replace_pump", 9.2, 5000, True]
    assert row[["package_saving_money", "npv", "payback_years", "order_head_m"]].tolist() == pytest.approx(
        [saving, 7.3601 * saving - 5000, 5000 / saving, 40], rel=0.03
    )
    # Hours that are good to -30 and +40 % alone make it that wide.
    assert row["package_saving_low"] < 0.72 * saving < 1.35 * saving < row["package_saving_high"]


def test_a_new_pump_is_not_credited_with_the_loss_of_an_unseen_pipe(audited):
    station = {"flow_m3h": 4000, "net_lift_m": 3, "input_power_kw": 90, "pump_type": "axial", "annual_hours": 3000}
    row = audited(station).results.iloc[0]
    assert row["measures"] == "replace_pump"
    assert 3.5 < row["order_head_m"] < 5.5


def test_nothing_pays_on_a_well_that_hardly_runs(audited):
    assert pd.isna(audited(WORN | {"annual_hours": 20}).results["measures"].iloc[0])


def test_a_small_new_submersible_can_still_miss_the_limit(audited):
    small, usual = WORN | {"flow_m3h": 12, "input_power_kw": 5, "motor_rated_kw": 4}, WORN
    results = audited(small, usual).results.sort_index()
    assert results["limit_out_of_reach"].tolist() == [True, False]  # 63 % of 75 % is under the 54 % asked for
    assert not results["reaches_limit"].iloc[0]


@pytest.mark.slow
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
    assert (advised["flow_after_m3h"] / advised["flow_m3h"]).between(0.7, 1.45).all()
    assert (advised["package_saving_money"] < advised["annual_cost"]).all()
    assert audited(WORN | {"well_yield_m3h": 46}).results["flow_after_m3h"].iloc[0] <= 46


def test_the_bureaus_catalogue_names_the_pump(audited, sheet):
    catalogue = sheet(
        "型号,流量(m³/h),扬程(m),效率(%),配套功率(kW),价格\n200QJ50-26,50,26,76,5.5,2000\n200QJ50-44,50,44,76,9.2,3100\n200QJ50-91,50,91,77,22,5000\n"
    )
    row = audited(WORN, retrofit={"catalogue": catalogue}).results.iloc[0]
    assert row[["order_model", "order_motor_kw", "cost"]].tolist() == ["200QJ50-44", 9.2, 6100]


def test_without_a_catalogue_a_stock_size_is_ordered_that_fits_the_casing(audited):
    deep = WORN | {"net_lift_m": 70, "input_power_kw": 28, "motor_rated_kw": 25, "pressure_before_valve_kpa": 0}
    for casing_mm in (175, 250):
        options = audited(deep | {"well_diameter_mm": casing_mm}).results.iloc[0]
        bore, flow, head, stages = map(
            float, re.fullmatch(r"(\d+)QJ(\d+)-(\d+)/(\d+)", options["order_model"]).groups()
        )
        assert bore <= casing_mm
        assert (flow, head / stages) in {(32, 12), (40, 12), (50, 12), (32, 13), (40, 13), (50, 13), (50, 20)}
        assert options["order_motor_kw"] in (13, 15, 18.5)


def test_a_repair_gives_more_water_and_the_hours_must_fall(audited):
    worn = WORN | {"flow_m3h": 40, "input_power_kw": 13, "rated_flow_m3h": 50, "rated_head_m": 48}
    costs = {"replace_pump": {"fixed": 1e6, "per_unit": 0, "life_years": 5}}
    row = audited(worn, retrofit={"costs": costs}).results.iloc[0]
    assert (row["measures"], row["flow_after_m3h"] > 42) == ("overhaul_pump", True)
    assert row["hours_after"] == pytest.approx(2000 * 40 / row["flow_after_m3h"])


def test_the_line_to_the_grid_is_paid_for(audited):
    diesel = SOUND | {"pump_type": "centrifugal", "input_power_kw": None, "fuel_kg_h": 3}
    options = audited(diesel, diesel | {"grid_distance_m": 600, "fuel_kg_h": 3.01}, budget=1e6).options
    near, far = options[options["measures"] == "electrify"].sort_values("well_id")["cost"]
    assert far - near == (600 - 100) * 60


def test_a_thirsty_engine_is_offered_a_service(audited):
    rated = {"pump_type": "centrifugal", "rated_flow_m3h": 49, "rated_head_m": 42, "motor_rated_kw": 9.2}
    audit = audited(SOUND | rated | {"input_power_kw": None, "fuel_kg_h": 3.5}, budget=1e6)
    assert "thirsty_engine" in audit.results["findings"].iloc[0]
    assert "service_engine" in audit.options["measures"].tolist()
