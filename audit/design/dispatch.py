"""Which units to run, at which angle and speed, to deliver a flow for the least power."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from audit.design.station_case import Case, Season, Unit, UnitGroup

_FLOW_STEPS = 20_000  # of choices this close in flow, only the cheapest is kept
_DEMANDS = 6


class Setting(NamedTuple):
    unit: str
    angle_deg: float
    speed_pct: float
    extrapolated: bool


def _front(groups: list[UnitGroup], head_m: float) -> tuple[np.ndarray, np.ndarray, list[tuple[Setting, ...]]]:
    """Flows, powers and settings of the choices that no other beats on both, added to unit by unit. By rising flow."""
    flows, powers = np.zeros(1), np.zeros(1)
    plans: list[tuple[Setting, ...]] = [()]
    for number, group in enumerate(groups):
        unit, has_drive = Unit(group), group.speeds_pct != [100]
        tried = [
            (speed, unit.operate(angle, Season(device_head_m=head_m), speed / 100, has_drive))
            for angle in unit.angles
            for speed in group.speeds_pct
        ]
        usable = [(speed, point) for speed, point in tried if point["feasible"]]
        settings = [
            (),
            *(
                (Setting(group.name or chr(ord("A") + number), point["angle_deg"], speed, point["extrapolated"]),)
                for speed, point in usable
            ),
        ]
        own_flow, own_power = (
            np.array([0, *(point[name] for _, point in usable)]) for name in ("flow_m3s", "input_power_kw")
        )
        for _ in range(group.count):
            flows, powers = np.add.outer(flows, own_flow).ravel(), np.add.outer(powers, own_power).ravel()
            order = np.lexsort((powers, -np.round(flows / max(flows.max(), 1e-9) * _FLOW_STEPS)))
            kept = order[powers[order] < np.minimum.accumulate(np.concatenate([[np.inf], powers[order][:-1]]))][::-1]
            flows, powers = flows[kept], powers[kept]
            plans = [plans[each // len(settings)] + settings[each % len(settings)] for each in kept.tolist()]
    return flows, powers, plans


def operating_chart(case: Case, heads_m: list[float]) -> list[dict[str, Any]]:
    """A row for each head and demand. `run` is empty where the station cannot deliver that."""
    groups = [case.filled(group) for group in case.units or [UnitGroup()]]
    fronts = {head: _front(groups, head) for head in case.chart.device_head_m or heads_m}
    most = max(flows[-1] for flows, _, _ in fronts.values())
    demands = case.chart.demand_m3s or [
        float(f"{most * step / (_DEMANDS + 0.4):.2g}") for step in range(1, _DEMANDS + 1) if most
    ]
    rows = []
    for head, (flows, powers, plans) in fronts.items():
        for demand in demands:
            best = int(np.searchsorted(flows, demand))
            is_met = best < len(flows)
            run = [
                setting._asdict() | {"count": count}
                for setting, count in sorted(Counter(plans[best] if is_met else ()).items())
            ]
            figures = (
                {"flow_m3s": flows[best], "input_power_kw": powers[best]}
                if is_met
                else dict.fromkeys(("flow_m3s", "input_power_kw"))
            )
            rows.append({"device_head_m": head, "demand_m3s": demand, "run": run} | figures)
    return rows
