"""The 95 % uncertainty of a test's efficiency. Its parts are taken as independent, and a stated accuracy as 95 %."""

import math

from audit.fieldtest.analysis import Analysis
from audit.physics.energy import pressure_head_m

# For a figure that is typed into the rig with no method.
TYPED_ERRORS = {"flow": 0.05, "power": 0.03, "fuel": 0.03}
_TYPED_LEVEL_M, _TYPED_LEVEL_SHARE, _TYPED_GAUGE_SHARE, _OUTLET_M = 0.1, 0.005, 0.025, 0.03


def error_parts(analysis: Analysis, lift_m: float, is_diesel: bool) -> dict[str, float]:
    """Relative, and the largest first."""
    inputs = {"fuel": ("fuel_kg_h", "fuel_l_h")} if is_diesel else {"power": ("input_power_kw",)}
    parts = {"scatter": 0.0, "resolution": 0.0}

    def add(name: str, error: float) -> None:
        parts[name] = math.hypot(parts.get(name, 0), error)

    for part, names in {"flow": ("flow_m3h",), **inputs}.items():
        name = next((each for each in names if each in analysis.row), names[0])
        if estimate := analysis.estimates.get(name):
            add(part, analysis.log.accuracies[analysis.sources[name]]["accuracy_pct"] / 100)
            add("scatter", estimate.scatter / estimate.value)
            add("resolution", estimate.resolution / estimate.value)
        else:
            add(part, analysis.hand_errors.get(name, TYPED_ERRORS[part]))
    heads = ("net_lift_m",) if "net_lift_m" in analysis.row else ("dynamic_level_m", "outlet_pressure_kpa")
    add("lift", _OUTLET_M / lift_m)
    for name in (each for each in heads if each in analysis.row):
        as_head = pressure_head_m(1) if name.endswith("_kpa") else 1
        head_m = abs(analysis.row[name]) * as_head
        if estimate := analysis.estimates.get(name):
            add("lift", analysis.log.accuracies[analysis.sources[name]]["accuracy_m"] / lift_m)
            add("scatter", estimate.scatter * as_head / lift_m)
        elif name in analysis.hand_errors:
            add("lift", analysis.hand_errors[name] * head_m / lift_m)
        else:
            add(
                "lift",
                math.hypot(
                    _TYPED_LEVEL_M, head_m * (_TYPED_GAUGE_SHARE if name.endswith("_kpa") else _TYPED_LEVEL_SHARE)
                )
                / lift_m,
            )
    return dict(sorted(((name, error) for name, error in parts.items() if error), key=lambda part: -part[1]))


def combined(parts: dict[str, float]) -> float:
    return math.hypot(*parts.values())
