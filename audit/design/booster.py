"""Boosters on a main (Yang et al.): one central station, relay stations with pools, or inline boosters."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from audit.core.tomlfile import Strict
from audit.core.wording import InputError, Message
from audit.design import parts
from audit.design.parts import NotNegative, Percent, Positive, Result, Signed
from audit.physics.energy import water_power_kw
from audit.physics.pipes import head_loss_m

_DEFAULT_HOURS = 1000


class Offtake(Strict):
    """A point of the main. Its bore is that of the pipe which leads to it."""

    distance_m: Positive
    flow_m3h: NotNegative = 0
    ground_m: Signed = 0
    diameter_mm: float | None = Field(None, ge=3, le=20_000)
    min_head_m: NotNegative | None = None
    candidate: bool = True


class Case(Strict):
    name: str = ""
    min_head_m: NotNegative
    efficiency_pct: Percent
    boosters: int = Field(1, ge=0, le=50)
    annual_hours: float | None = Field(None, gt=0, le=8784)
    hydraulic_gradient: NotNegative | None = None
    length_m: Positive | None = None
    inflow_m3h: Positive | None = None
    ground_slope: float | None = Field(None, ge=-1, le=1)
    source_level_m: Signed = 0
    pipe: parts.Material | None = None
    offtakes: list[Offtake] = Field(default_factory=list, max_length=3000)

    @model_validator(mode="after")
    def _is_one_kind_of_main(self) -> Self:
        parts.require_one_of(self, "length_m", "offtakes")
        parts.require_one_of(self, "inflow_m3h", "offtakes")
        parts.require_one_of(self, "hydraulic_gradient", "pipe")
        if self.offtakes and self.ground_slope is not None:
            parts.require_one_of(self, "ground_slope", "offtakes")
        if self.pipe and not (self.offtakes and all(each.diameter_mm for each in self.offtakes)):
            raise InputError("calc.needs", name="offtakes.diameter_mm")
        if any(b.distance_m <= a.distance_m for a, b in pairwise(self.offtakes)) or (
            self.offtakes and not self.offtakes[-1].flow_m3h
        ):
            raise InputError("calc.offtake_order")
        return self


@dataclass
class Scheme:
    positions_m: list[float]  # of each station, the central one first
    flows_m3h: list[float]
    heads_m: list[float]
    line: np.ndarray  # distance, ground level and pressure line, with two points at each station


def solve(case: Case) -> Result:
    lay_out = _Main(case).scheme if case.offtakes else lambda count, has_pools: _uniform(case, count, has_pools)
    schemes = {
        "central": lay_out(0, False),
        "relay": lay_out(case.boosters, True),
        "inline": lay_out(case.boosters, False),
    }
    hours, figures = case.annual_hours or _DEFAULT_HOURS, {}  # type: ignore[var-annotated]
    for name, scheme in schemes.items():
        power_kw = water_power_kw(np.array(scheme.flows_m3h), np.array(scheme.heads_m)).sum() / (
            case.efficiency_pct / 100
        )
        central_kw = figures.get("central", {}).get("power_kw", power_kw)
        figures[name] = {
            **{"positions_m": scheme.positions_m[1:], "flows_m3h": scheme.flows_m3h, "heads_m": scheme.heads_m},
            **{"power_kw": power_kw, "saving_pct": 100 * (1 - power_kw / central_kw) if central_kw else 0},
            **{"annual_energy_kwh": power_kw * hours, "max_pressure_m": np.max(scheme.line[2] - scheme.line[1])},
        }
    notes = [Message("calc.hours_assumed", hours=hours)] * (case.annual_hours is None)
    for name in ("relay", "inline"):
        if (count := len(figures[name]["positions_m"])) < case.boosters:
            notes.append(
                Message(
                    "calc.fewer_boosters" if count else "calc.no_booster_helps",
                    scheme=Message(f"figures.{name}"),
                    count=count,
                )
            )
    return Result(figures, notes, {name: scheme.line for name, scheme in schemes.items()})


def _uniform(case: Case, count: int, has_pools: bool) -> Scheme:
    """The closed forms. Inline boosters are evenly spaced; each relay's reach is h/k shorter than the one before."""
    length, inflow, least, slope = case.length_m or 0, case.inflow_m3h or 0, case.min_head_m, case.ground_slope or 0
    rise = slope + (case.hydraulic_gradient or 0)
    shortening = least / rise if has_pools and rise > 0 else 0
    count = max((n for n in range(count + 1) if rise > 0 and length / (n + 1) > n * shortening / 2), default=0)
    reaches = length / (count + 1) + shortening * (count / 2 - np.arange(count + 1))
    starts = np.cumsum(reaches) - reaches
    pressures = least + max(rise, 0) * reaches
    heads = pressures - np.where((starts > 0) & (not has_pools), least, 0)
    distance = np.column_stack([starts, starts + reaches]).ravel()
    above_ground = np.column_stack([pressures, pressures - rise * reaches]).ravel()
    line = np.array([distance, slope * distance, slope * distance + above_ground])
    return Scheme(starts.tolist(), (inflow * (1 - starts / length)).tolist(), heads.tolist(), line)


class _Main:
    """A real main. Point 0 is the source, and a booster stands just downstream of its point's offtake."""

    def __init__(self, case: Case) -> None:
        def column(value: Callable[[Offtake], Any], at_source: float) -> np.ndarray:
            return np.array([at_source, *map(value, case.offtakes)], float)

        self.distance, self.ground = (
            column(lambda each: each.distance_m, 0),
            column(lambda each: each.ground_m, case.source_level_m),
        )
        taken = column(lambda each: each.flow_m3h, 0)
        self.onward = taken.sum() - taken.cumsum()
        spans = np.diff(self.distance)
        if case.pipe:
            loss = head_loss_m(self.onward[:-1], column(lambda each: each.diameter_mm, 0)[1:], spans, case.pipe.law)
        else:
            loss = (case.hydraulic_gradient or 0) * spans
        self.lost = np.concatenate([[0], loss.cumsum()])
        # A point with no offtake only has to stay under pressure.
        least = column(
            lambda each: case.min_head_m * (each.flow_m3h > 0) if each.min_head_m is None else each.min_head_m, 0
        )
        self.needed = self.ground + least + self.lost  # the level at the source that would just serve each point
        self.is_candidate = column(lambda each: each.candidate, 1) > 0

    def _heads(self, start: int, has_pools: bool) -> tuple[float, np.ndarray]:
        """The level that a station at `start` draws from, and its head if it serves up to each later point."""
        level = self.ground[start] + self.lost[start] if has_pools else self.needed[: start + 1].max()
        return level, np.maximum(np.maximum.accumulate(self.needed[start + 1 :]) - level, 0)

    def scheme(self, count: int, has_pools: bool) -> Scheme:
        """Exact, by dynamic programming: the least power to serve up to each point with so many stations."""
        last = len(self.distance) - 1
        cost, before = np.full((count + 2, last + 1), np.inf), np.zeros((count + 2, last + 1), int)
        cost[0, 0] = 0
        for start in np.flatnonzero(self.is_candidate[:last]).tolist():
            offered = cost[:-1, start, None] + self.onward[start] * self._heads(start, has_pools)[1]
            before[1:, start + 1 :][offered < cost[1:, start + 1 :]] = start
            cost[1:, start + 1 :] = np.minimum(cost[1:, start + 1 :], offered)
        points = [last]
        for stations in range(int(np.argmax(cost[:, last] <= cost[:, last].min() * (1 + 1e-9))), 0, -1):
            points.insert(0, int(before[stations, points[0]]))
        heads, lines = [], []
        for start, end in pairwise(points):
            level, by_reach = self._heads(start, has_pools)
            heads.append(float(by_reach[end - start - 1]))
            lines.append(np.array([self.distance, self.ground, level + heads[-1] - self.lost])[:, start : end + 1])
        return Scheme(self.distance[points[:-1]].tolist(), self.onward[points[:-1]].tolist(), heads, np.hstack(lines))
