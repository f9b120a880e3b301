import itertools
import json
import math
import tomllib

import numpy as np
import pytest

from audit import InputError, solve_booster, solve_spray, solve_sprinkler, solve_station, solve_well
from audit.core.resources import SAMPLE_DATA
from audit.design import NAMES


def example(name, *without):
    tables = tomllib.loads((SAMPLE_DATA / "cases" / f"{name}.toml").read_text(encoding="utf-8"))
    return {key: value for key, value in tables.items() if key not in without}


def agrees(ours, theirs):
    if isinstance(theirs, dict):
        return all(agrees(ours[name], each) for name, each in theirs.items())
    if isinstance(theirs, list):
        return all(agrees(*pair) for pair in zip(ours, theirs, strict=True))
    return ours == pytest.approx(theirs, rel=0.002)


@pytest.mark.parametrize("name", NAMES)
def test_the_independent_answers(shared, pumpaudit, name):
    ours = json.loads(pumpaudit(name, shared(f"cases/{name}.toml"), "--json").out)
    assert agrees(ours, json.loads(shared(f"cases/{name}.expected.json").read_text()))


@pytest.mark.parametrize(("name", "lang"), list(itertools.product(NAMES, ["zh", "en"])))
@pytest.mark.slow
def test_each_example_prints_a_table_and_a_pdf(pumpaudit, sheet, tmp_path, pdf_text, name, lang):
    run = pumpaudit(name, sheet(pumpaudit(name, "--example").out, "case.toml"), "--out", tmp_path, "--lang", lang)
    figure = {"well": "47.76", "station": "40.74", "booster": "98.07", "sprinkler": "30.19", "spray": "1,301"}[name]
    assert (figure in run.out, figure in pdf_text(tmp_path / f"{name}.pdf")) == (True, True)


@pytest.mark.parametrize(
    ("solve", "case", "said"),
    [
        (solve_well, example("well") | {"static_level_m": 90}, "cannot reach the lift"),
        (solve_well, example("well") | {"pump_depth_m": 35}, "run dry"),
        (solve_well, example("well", "pump_depth_m") | {"installation": "surface"}, "more than the air"),
        (
            solve_well,
            example("well", "static_level_m") | {"static_levl_m": 1},
            "static_levl_m.*Did you mean static_level_m",
        ),
        (
            solve_well,
            example("well") | {"pump": {"flow_m3h": [1, 2], "head_m": [9, 8], "efficiency_pct": [0.6, 0.7]}},
            "percent",
        ),
        (
            solve_well,
            example("well") | {"pump": {"flow_m3h": [1, 2], "head_m": [9], "efficiency_pct": [60, 70]}},
            "one length",
        ),
        (solve_station, example("station") | {"seasons": [{"device_head_m": 40}]}, "No blade angle"),
        (solve_sprinkler, example("sprinkler") | {"ground_slope": 0.4}, "runs dry"),
        (solve_booster, example("booster") | {"efficiency_pct": 0.7}, "efficiency_pct"),
        (solve_spray, example("spray") | {"outline_m": [[1, 1], [5, 1], [5, 5]]}, "must be inside"),
        (
            solve_spray,
            example("spray") | {"outline_m": [[-6, -6], [6, -6], [6, 6], [4, 6], [4, 2], [2, 2], [2, 6], [-6, 6]]},
            "cannot see",
        ),
        (solve_spray, example("spray") | {"outline_m": [[6, 0], [0, 0.3], [-6, 0], [0, -6]]}, "no pressure gives"),
    ],
)
def test_an_impossible_case_gets_its_reason(solve, case, said):
    with pytest.raises(InputError, match=said):
        solve(case)


def test_a_well_beyond_its_curve_is_marked_and_a_catalogue_ranked(sheet):
    catalogue = sheet("model,flow (m3/h),head (m),efficiency (%)\nweak,50,15,75\nright,40,48,75\npoor,40,48,60\n")
    result = solve_well(
        example("well")
        | {
            "static_level_m": 5,
            "catalogue": catalogue,
            "pipe": {"material": "plastic", "diameter_mm": 150, "length_m": 30},
        }
    )
    assert (result["extrapolated"], result["in_efficient_zone"]) == (True, False)
    ranked = solve_well(example("well") | {"catalogue": catalogue})["catalogue"]
    assert ([row["model"] for row in ranked], ranked[-1]["flow_m3h"]) == (["right", "poor", "weak"], None)


def test_speed_and_stages_follow_the_affinity_laws():
    case = example("well") | {
        "drawdown": {"flow_m3h": [99], "drawdown_m": [0]},
        "pipe": {"material": "steel", "diameter_mm": 80, "length_m": 0},
    }
    case["pump"] = {"flow_m3h": [0, 50, 80], "head_m": [60, 47.5, 28], "efficiency_pct": [0, 70, 60], "stages": 4}
    flows = [row["flow_m3h"] for row in solve_well(case | {"what_if": [{"speed_pct": 90}, {"stages": 3}]})["what_if"]]
    assert flows == pytest.approx([math.sqrt((60 * 0.81 - 33) / 0.005), math.sqrt((60 - 33 / 0.75) / 0.005)])


def test_a_station_saves_against_todays_angle():
    work_kwh = 4e6 * 2.07 / 367.1, 6e6 * 2.87 / 367.1
    expected = work_kwh[0] * (1 / 0.36766 - 1 / 0.40742) + work_kwh[1] * (1 / 0.44133 - 1 / 0.48433)
    assert solve_station(example("station"))["saving_kwh"] == pytest.approx(expected, rel=0.002)


def test_no_feasible_angle_gives_no_angle():
    result = solve_station(example("station") | {"motor_rated_kw": 90})
    assert [result["best_average_angle_deg"], *(season["max_flow_angle_deg"] for season in result["seasons"])] == [
        None
    ] * 3
    assert any("no angle is feasible" in note for note in result["notes"])


def test_angles_between_and_logged_heads(sheet):
    series = {"file": sheet("time,head\n" + "1,2.3\n" * 3 + "2,\n3,3.2\n"), "column": "head", "required_flow_m3s": 2.2}
    result = solve_station(example("station", "seasons") | {"head_series": series, "angle_step_deg": 1})
    # At 3.2 m, 0° gives 2.117 m³/s and 2° gives 2.3066.
    assert [season["best_efficiency_angle_deg"] for season in result["seasons"]] == [0, 1]
    assert result["seasons"][1]["points"][3]["flow_m3s"] == pytest.approx(2.212, abs=0.003)


def test_units_are_chosen_as_by_trying_every_choice():
    small = [{"angle_deg": 0, "flow_m3s": [0.9, 1.1], "head_m": [4.2, 2.6], "efficiency_pct": [80, 78]}]
    case = example("station") | {"units": [{"count": 2}, {"blades": small, "motor_rated_kw": 60}]}
    case |= {"seasons": [{"device_head_m": 2.6}], "chart": {"demand_m3s": [0.8, 2.2, 3.1, 4.5, 5.8, 9]}}
    points = [
        solve_station(case | own)["seasons"][0]["points"]
        for own in ({}, {}, {"blades": small, "motor_rated_kw": 60, "current_angle_deg": 0})
    ]
    choices = [
        np.sum(each, axis=0)
        for each in itertools.product(
            *([(0, 0), *((p["flow_m3s"], p["input_power_kw"]) for p in own)] for own in points)
        )
    ]
    for row in solve_station(case)["operating_chart"]:
        assert row["input_power_kw"] == pytest.approx(
            min((power for flow, power in choices if flow >= row["demand_m3s"]), default=None)
        )


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_real_main_tends_to_the_closed_forms(count):
    uniform = solve_booster(example("booster") | {"boosters": count})
    assert uniform["inline"]["power_kw"] == pytest.approx(
        720 / 367.1 / 0.7 * (5 + 40 * (count + 2) / (2 * count + 2)), rel=1e-4
    )
    offtakes = [{"distance_m": 4 * step, "flow_m3h": 0.72, "ground_m": 0.016 * step} for step in range(1, 1001)]
    real = solve_booster(
        example("booster", "length_m", "inflow_m3h", "ground_slope") | {"boosters": count, "offtakes": offtakes}
    )
    for scheme in ("central", "relay", "inline"):
        for name in ("power_kw", "positions_m", "max_pressure_m"):
            assert real[scheme][name] == pytest.approx(uniform[scheme][name], rel=0.01)


def test_downhill_no_booster_helps():
    result = solve_booster(example("booster") | {"ground_slope": -0.01})
    assert (result["inline"]["positions_m"], result["inline"]["power_kw"]) == (
        [],
        pytest.approx(720 * 5 / 367.1 / 0.7, rel=1e-4),
    )


def test_a_better_pump_saves_the_papers_7_9_percent():
    pump = {"flow_m3h": [15, 30, 45], "head_m": [47, 42, 32]}
    case = example("sprinkler") | {
        "pump": pump | {"efficiency_pct": [61.5] * 3},
        "alternative": {"pump": pump | {"efficiency_pct": [66.75] * 3}},
    }
    assert solve_sprinkler(case)["comparison"][1]["saving_pct"] == pytest.approx(7.9, abs=0.05)


def test_the_search_keeps_its_limits_and_diesel_its_burn():
    case = example("sprinkler", "alternative")
    best = solve_sprinkler(case)["search"][0]
    built = solve_sprinkler(
        case | {"sprinklers": best["sprinklers"], "lateral": case["lateral"] | {"diameter_mm": best["diameter_mm"]}}
    )
    assert (min(built["nozzle_heads_m"]) >= 30, built["unit_energy_kwh_mm_ha"] < 2.6192) == (True, True)
    diesel = solve_sprinkler(case | {"energy_source": "diesel", "engine_g_per_kwh": 250})
    assert diesel["season_fuel_kg"] == pytest.approx(2.6192 * 4 * 180 * 0.25, rel=0.002)


def test_a_sector_from_a_corner_with_measured_points():
    case = example("spray", "range_m_from_kpa") | {"outline_m": [[0, 0], [5, 0], [5, 5], [0, 5]], "sector_deg": [0, 90]}
    result = solve_spray(
        case
        | {"range_points": {"pressure_kpa": [80, 160], "range_m": [4, 8]}, "min_pressure_kpa": 110, "max_ramp_hz_s": 99}
    )
    assert (result["period_s"], result["wetted_area_m2"]) == pytest.approx((math.pi / 2 / 0.118, 25), rel=1e-4)
    assert result["schedule"][45]["pressure_kpa"] == pytest.approx(100 * math.sqrt(2))
    edge = math.degrees(math.acos(5 / 5.5))
    assert [end for arc in result["outside_limits"] for end in (arc["from_deg"], arc["to_deg"])] == pytest.approx(
        [0, edge, 90 - edge, 90], abs=0.1
    )
