import pytest
import wntr

from audit import solve_booster, solve_sprinkler, solve_well

PUMP = {"flow_m3h": [0, 50, 80], "head_m": [60, 47.5, 28], "efficiency_pct": [65, 65, 65]}


@pytest.fixture
def network():
    model = wntr.network.WaterNetworkModel()
    model.options.hydraulic.inpfile_units, model.options.hydraulic.accuracy = "LPS", 1e-6
    model.add_curve(
        "pump", "HEAD", [(flow / 3600, head) for flow, head in zip(PUMP["flow_m3h"], PUMP["head_m"], strict=True)]
    )
    model.add_reservoir("source", 0)
    model.add_junction("0")
    return model


def solved(network, tmp_path):
    return wntr.sim.EpanetSimulator(network).run_sim(file_prefix=str(tmp_path / "epanet"))


def test_well(network, tmp_path):
    network.add_pump("pump", "source", "0", "HEAD", "pump")
    network.add_reservoir("outlet", 32)
    network.add_pipe("pipe", "0", "outlet", 300, 0.1, 140)
    pipe = {"hazen_williams_c": 140, "diameter_mm": 100, "length_m": 300}
    ours = solve_well(
        {"static_level_m": 32, "drawdown": {"flow_m3h": [80], "drawdown_m": [0]}, "pump": PUMP, "pipe": pipe}
    )
    theirs = solved(network, tmp_path)
    assert (ours["flow_m3h"], ours["head_m"]) == pytest.approx(
        (3600 * theirs.link["flowrate"]["pump"][0], theirs.node["head"]["0"][0]), rel=2e-4
    )


@pytest.mark.parametrize("slope", [0, 0.02, -0.03])
def test_sprinkler(network, tmp_path, slope):
    network.add_pump("pump", "source", "0", "HEAD", "pump")
    for number in range(1, 16):
        network.add_junction(str(number), elevation=12 * slope * number)
        network.add_junction(f"nozzle{number}", elevation=12 * slope * number + 1.5)
        network.get_node(f"nozzle{number}").emitter_coefficient = 1.8 / 3600 / 30**0.5
        network.add_pipe(f"span{number}", str(number - 1), str(number), 12, 0.065, 140)
        network.add_pipe(f"riser{number}", str(number), f"nozzle{number}", 1.5, 0.02, 140)
    case = {
        "sprinklers": 15,
        "spacing_m": 12,
        "ground_slope": slope,
        "drive_efficiency_pct": 85,
        "application_efficiency_pct": 80,
    }
    case |= {"pump": PUMP, "nozzle": {"rated_flow_m3h": 1.8, "rated_head_m": 30}, "search": {"most_sprinklers": 1}}
    case |= {
        "lateral": {"hazen_williams_c": 140, "diameter_mm": 65},
        "riser": {"hazen_williams_c": 140, "diameter_mm": 20, "height_m": 1.5},
    }
    pressures = solved(network, tmp_path).node["pressure"]
    assert solve_sprinkler(case)["nozzle_heads_m"] == pytest.approx(
        [pressures[f"nozzle{number}"][0] for number in range(1, 16)], rel=3e-4
    )


def test_booster(network, tmp_path):
    """With the heads that we choose, EPANET finds the least pressure of each reach to be just what was asked."""
    points = [(900, 200, 3, 400), (1500, 100, 12, 350), (2100, 150, 9, 300), (4000, 270, 16, 250)]
    offtakes = [dict(zip(("distance_m", "flow_m3h", "ground_m", "diameter_mm"), each, strict=True)) for each in points]
    ours = solve_booster(
        {"min_head_m": 5, "efficiency_pct": 70, "pipe": {"hazen_williams_c": 130}, "offtakes": offtakes}
    )["inline"]
    duties = dict(zip([0, *ours["positions_m"]], zip(ours["flows_m3h"], ours["heads_m"], strict=True), strict=True))
    network.remove_node("0")
    upstream, before = "source", 0
    for distance, flow, ground, bore in points:
        if before in duties:
            network.add_curve(f"duty{before}", "HEAD", [(duties[before][0] / 3600, duties[before][1])])
            network.add_junction(f"after{before}")
            network.add_pump(f"pump{before}", upstream, f"after{before}", "HEAD", f"duty{before}")
            upstream = f"after{before}"
        network.add_junction(str(distance), base_demand=flow / 3600, elevation=ground)
        network.add_pipe(f"to{distance}", upstream, str(distance), distance - before, bore / 1000, 130)
        upstream, before = str(distance), distance
    pressures = solved(network, tmp_path).node["pressure"]
    (position,) = ours["positions_m"]
    least = [
        min(pressures[str(each[0])][0] for each in points if (each[0] > position) == is_beyond)
        for is_beyond in (False, True)
    ]
    assert least == pytest.approx([5, 5], abs=0.01)
