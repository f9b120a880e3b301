import pytest

NO_POWER, NO_LIFT = {"input_power_kw": None}, {"net_lift_m": None}
GPM, FT, HP = 0.22712470704, 0.3048, 0.745699872


@pytest.mark.parametrize(("target", "kwh", "kg"), [(40, 681, 185), (50, 1090, 296)])
def test_the_books_example(audited, target, kwh, kg):
    well = {"flow_m3h": 50, "net_lift_m": 15, "annual_hours": 400}
    sets = well | {"input_power_kw": 0.75 * 2.724 / 0.3}, well | NO_POWER | {"fuel_kg_h": 0.75 * 0.74 / 0.3}
    results = audited(*sets, target_efficiency_pct=target).results.sort_index()
    assert results["device_efficiency_pct"].tolist() == pytest.approx([30, 30], abs=0.01)
    assert results["annual_saving"].tolist() == pytest.approx([kwh, kg], abs=0.6)


def test_exactly_at_the_limit_passes_and_a_hair_above_fails(audited):
    changes = [
        {"input_power_kw": 10},
        {"input_power_kw": 10.0001},
        NO_POWER | {"fuel_kg_h": 2.7},
        NO_POWER | {"fuel_kg_h": 2.7001},
    ]
    results = audited(*changes, {"flow_m3h": 33.3, "net_lift_m": 21.7, "input_power_kw": 3.61305}).results.sort_index()
    assert results["verdict"].tolist() == ["pass", "fail", "pass", "fail", "pass"]
    assert results.loc[2, ["device_efficiency_pct", "fuel_heat_efficiency_pct"]].tolist() == pytest.approx(
        [54.8, 17.0], abs=0.05
    )


@pytest.mark.parametrize(
    ("change", "efficiency"),
    [
        ({"flow_m3h": None, "volume_m3": 30, "duration_h": 0.25, "input_power_kw": 43.585}, 30),
        (NO_LIFT | {"flow_m3h": 180, "dynamic_level_m": 0, "outlet_pressure_kpa": 200, "input_power_kw": 15}, 66.667),
        ({"flow_m3h": 2503 * GPM, "net_lift_m": 137 * FT, "input_power_kw": 105.5 * HP}, 82.198),
        (
            NO_POWER
            | {"flow_m3h": 800 * GPM, "net_lift_m": 30.596, "voltage_v": 460, "current_a": 31, "power_factor": 0.875},
            70.072,
        ),
        ({"flow_m3h": 25.14, "net_lift_m": 86.78, "input_power_kw": 15.44}, 38.491),
        (NO_POWER | {"energy_kwh": 7, "duration_h": 0.5}, 38.915),
        (NO_POWER | {"fuel_l_h": 4}, 44.048),
        (NO_POWER | {"fuel_kg": 1.68, "duration_h": 0.5}, 44.048),
    ],
)
def test_worked_examples_by_each_route(audited, change, efficiency):
    assert audited(change).results["device_efficiency_pct"].iloc[0] == pytest.approx(efficiency, abs=0.005)


def test_money_coal_and_carbon(audited):
    row = audited({"annual_hours": 1000}, prices={"electricity_per_kwh": 0.5}).results.iloc[0]
    names = [
        "water_m3_per_kwh",
        "cost_per_m3",
        "annual_saving",
        "annual_saving_money",
        "annual_saving_coal_kg",
        "annual_saving_co2_kg",
    ]
    assert row[names].tolist() == pytest.approx([50 / 14, 0.14, 4000, 2000, 491.6, 2122.4])


def test_yearly_use_by_each_route_and_the_default_is_marked(audited):
    uses = (
        {"annual_volume_m3": 5000},
        {"annual_energy_kwh": 1400},
        {"irrigated_area_mu": 20, "irrigation_quota_m3_mu": 250},
        {},
    )
    results = audited(*uses).results.sort_index()
    assert results["annual_saving"].tolist() == pytest.approx([400, 400, 400, 1600])
    assert results["use_assumed"].tolist() == [False, False, False, True]


def test_other_limits(audited):
    well = {"input_power_kw": 9}
    own = {"standard": "x", "standards": {"x": {"electric_kwh_per_kt_m": 4.5, "diesel_kg_per_kt_m": 1}}}
    assert [audited(well, **each).results["verdict"].iloc[0] for each in ({}, {"standard": "nebraska"}, own)] == [
        "pass",
        "fail",
        "pass",
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "code", "cell"),
    [
        ({"input_power_kw": 0.7}, "missed_ct_ratio", "D2"),
        ({"flow_m3h": 180}, "too_efficient", "B2"),
        (NO_POWER | {"fuel_kg_h": 1}, "too_efficient", "B2"),
        ({"input_power_kw": 14000}, "too_inefficient", "B2"),
        ({"flow_m3h": 0}, "not_positive", "B2"),
        ({"net_lift_m": -3}, "lift_not_positive", "C2"),
        ({"flow_m3h": "broken"}, "not_a_number", "B2"),
        (NO_LIFT | {"dynamic_level_m": 30, "static_level_m": 35}, "level_above_static", "E2"),
        (NO_LIFT | {"static_level_m": 35, "rated_head_m": 40}, "no_lift", "C2"),
        (NO_POWER | {"motor_rated_kw": 15}, "no_power", "D2"),
        (NO_POWER | {"voltage_v": 380, "current_a": 25}, "no_power_factor", ""),
        ({"fuel_kg_h": 3}, "two_sources", "E2"),
        ({"annual_hours": 9000}, "too_many_hours", "E2"),
    ],
)
def test_a_row_that_cannot_be_true_stays_and_counts_nowhere(audited, change, code, cell):
    result = audited(change, {"flow_m3h": 40})
    assert result.problems()[["code", "cell", "severity"]].to_numpy().tolist() == [[code, cell, "invalid"]]
    assert result.results["verdict"].tolist() == ["fail", "invalid"]
    assert result.totals.loc[0, ["wells_counted", "electric_unit_energy"]].tolist() == [1, pytest.approx(8.75)]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"volume_m3": 30, "duration_h": 0.5}, "routes_disagree"),
        ({"dynamic_level_m": 30, "outlet_height_m": 1}, "routes_disagree"),
        ({"voltage_v": 380, "current_a": 35, "power_factor": 0.85}, "routes_disagree"),
        ({"motor_rated_kw": 14}, "equals_nameplate"),
        ({"pump_model": "200QJ50-52/4"}, "equals_nameplate"),
        ({"stated_efficiency_pct": 55}, "stated_differs"),
        ({"flow_m3h": 13.9}, "rarely_so_poor"),
        (NO_LIFT | {"dynamic_level_m": 40, "irrigation_method": "drip"}, "no_pressure"),
    ],
)
def test_doubts(audited, change, code):
    result = audited(change)
    assert (result.problems()["code"].tolist(), result.results["doubtful"].tolist()) == ([code], [True])


def test_copies_and_outliers_within_a_township(audited):
    wells = [{"township": "a", "net_lift_m": 36 + step} for step in range(9)]
    problems = audited(
        *wells, wells[0], wells[0] | {"township": "b"}, {"township": "a", "net_lift_m": 200, "flow_m3h": 10}
    ).problems()
    assert dict(problems[["well_id", "code"]].to_numpy()) == {"w1": "copied_row", "w10": "copied_row", "w12": "outlier"}


def test_a_wells_latest_valid_test_counts(audited):
    tests = [
        {"test_date": "2026-05-01", "input_power_kw": 12},
        {"test_date": "2026-04-01"},
        {"test_date": "2026-06-01", "flow_m3h": 0},
    ]
    result = audited(
        *({"well_id": "1", "village": "a"} | each for each in tests), {"well_id": "1", "village": "b", "flow_m3h": 45}
    )
    assert result.results.sort_index()["rank"].fillna(0).tolist() == [2, 0, 0, 1]


def test_ranks_are_by_money_and_totals_by_energy(audited):
    result = audited(
        {"annual_hours": 100},
        {"input_power_kw": 11, "annual_hours": 3000},
        NO_POWER | {"fuel_kg_h": 3, "annual_hours": 1000},
    )
    assert result.results["well_id"].tolist() == ["w3", "w2", "w1"]  # 2550, 1650 and 220 yuan
    assert result.totals.loc[0, "electric_unit_energy"] == pytest.approx((1400 + 33000) / (200 + 6000))


def test_a_station_is_all_useful_power_over_all_input(audited):
    units = (
        {"flow_m3h": 1000, "net_lift_m": 5.5, "input_power_kw": 25, "station_head_m": 5},
        {"flow_m3h": 4000, "net_lift_m": 5.4, "input_power_kw": 150},
    )
    station = audited(*({"station_id": "s"} | each for each in (*units, {"flow_m3h": 0}))).stations.iloc[0]
    assert station[["unit_energy", "station_efficiency_pct", "units_left_out"]].tolist() == pytest.approx(
        [7, 38.915, 1], abs=0.001
    )


def test_screening_puts_the_mismatched_old_well_first(audited):
    plain = dict.fromkeys(["flow_m3h", "net_lift_m", "input_power_kw"]) | {
        "static_level_m": 26,
        "pump_model": "QJ200-32-39",
        "motor_rated_kw": 5.5,
    }
    results = audited(plain, plain | {"pump_model": "200QJ32-91/7", "motor_rated_kw": 13, "built_year": 1975}).results
    assert results["well_id"].tolist() == ["w2", "w1"]
    assert results["screening_reasons"].tolist() == ["head_too_high;large_motor;old_well;heavy_use", ""]
