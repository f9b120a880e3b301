"""Spraying a shape by varying the pump's speed (Tang et al. 2010): an open-loop schedule of frequency against time."""

from functools import partial
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from audit.core.tomlfile import Strict
from audit.core.wording import InputError, Message
from audit.design import fits, parts
from audit.design.parts import NotNegative, Positive, Result, Signed
from audit.physics import energy
from audit.physics.pump_curves import fit_quadratic

Polynomial = Annotated[list[float], Field(min_length=1, max_length=8)]
_FINE_DEG, _HIGHEST_KPA, _TOLERATED_TURN_DEG = 0.05, 2000, 5


class Points(parts.Curve):
    """A calibration: two lists of one length. The first is what the second depends on."""

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        parts.require_points(2, *(values for _, values in self))
        return self

    def pairs(self) -> np.ndarray:
        return np.array(sorted(zip(*(values for _, values in self), strict=True))).T


class RangePoints(Points):
    pressure_kpa: list[Positive]
    range_m: list[Positive]


class FrequencyPoints(Points):
    pressure_kpa: list[Positive]
    frequency_hz: list[Positive]


class HeadPoints(Points):
    flow_m3h: list[NotNegative]
    head_m: list[NotNegative]


class Case(Strict):
    name: str = ""
    outline_m: list[tuple[Signed, Signed]] = Field(min_length=3, max_length=2000)
    sector_deg: tuple[Signed, Signed] | None = None
    rotation_rad_s: Positive
    step_deg: float = Field(1, ge=0.1, le=45)
    nozzle_m3h_per_sqrt_kpa: Positive
    range_m_from_kpa: Polynomial | None = None
    range_points: RangePoints | None = None
    nozzle_mm: Positive | None = None
    frequency_hz_from_kpa: Polynomial | None = None
    frequency_points: FrequencyPoints | None = None
    pump_head_m_from_m3h: Polynomial | None = None
    pump_points: HeadPoints | None = None
    system_head_m_from_m3h: Polynomial | None = None
    system_points: HeadPoints | None = None
    min_pressure_kpa: NotNegative | None = None
    max_pressure_kpa: Positive | None = None
    max_frequency_hz: Positive = 50
    max_ramp_hz_s: Positive | None = None
    timing_error_pct: Positive = 1

    @model_validator(mode="after")
    def _is_calibrated(self) -> Self:
        parts.require_one_of(self, "range_m_from_kpa", "range_points", "nozzle_mm")
        parts.require_one_of(self, "frequency_hz_from_kpa", "frequency_points")
        parts.require_one_of(self, "pump_head_m_from_m3h", "pump_points")
        parts.require_one_of(self, "system_head_m_from_m3h", "system_points")
        return self


def solve(case: Case) -> Result:
    start = case.sector_deg[0] if case.sector_deg else 0
    sweep = ((case.sector_deg[1] - start) % 360 if case.sector_deg else 0) or 360
    corners = (np.degrees([np.arctan2(y, x) for x, y in case.outline_m if x or y]) - start) % 360
    marks = np.round(np.concatenate([np.arange(0, sweep, case.step_deg), corners[corners < sweep], [sweep]]), 6)
    turned = np.unique(np.concatenate([marks, np.round(np.arange(0, sweep, _FINE_DEG), 6)]))
    seconds, angles = np.radians(turned) / case.rotation_rad_s, start + turned
    ranges = _ranges(np.array(case.outline_m), angles)
    pressure = _pressures(case, ranges, angles)
    frequency = (
        _through(case.frequency_points.pairs(), pressure)
        if case.frequency_points
        else np.polyval(case.frequency_hz_from_kpa or [], pressure)
    )
    flow = case.nozzle_m3h_per_sqrt_kpa * np.sqrt(pressure)
    pump_m, system_m = (
        fit_quadratic(*points.pairs())(flow) if points else np.polyval(polynomial or [], flow)
        for points, polynomial in (
            (case.pump_points, case.pump_head_m_from_m3h),
            (case.system_points, case.system_head_m_from_m3h),
        )
    )
    if np.all(system_m > pump_m) or min(pump_m.min(), system_m.min()) <= 0:
        raise InputError("calc.cannot_lift", head=pump_m.min(), lift=system_m.min())
    throttled_j, variable_j = (
        1000 * np.trapezoid(energy.water_power_kw(flow, head), seconds) for head in (pump_m, system_m)
    )
    slopes = np.abs(np.diff(frequency) / np.diff(seconds))
    ramp = np.maximum(np.append(slopes, 0), np.insert(slopes, 0, 0))
    calibrated = [
        (pressure, case.range_points),
        (pressure, case.frequency_points),
        (flow, case.pump_points),
        (flow, case.system_points),
    ]
    outside = {
        "pressure_too_low": pressure < (case.min_pressure_kpa or 0),
        "pressure_too_high": (pressure > (case.max_pressure_kpa or np.inf) * (1 + 1e-5)) | (system_m > pump_m),
        "frequency_outside": (frequency > case.max_frequency_hz) | (frequency <= 0),
        "ramp_too_steep": ramp > (case.max_ramp_hz_s or np.inf),
        "beyond_calibration": np.any(
            [np.zeros(len(flow), bool), *(_is_beyond(values, points) for values, points in calibrated if points)],
            axis=0,
        ),
    }
    arcs = [arc for name, mask in outside.items() for arc in _arcs(angles, mask, name)]
    drift_deg = sweep * case.timing_error_pct / 100
    columns = {
        "time_s": seconds,
        "angle_deg": angles,
        "range_m": ranges,
        "pressure_kpa": pressure,
        "frequency_hz": frequency,
    }
    figures: dict[str, Any] = {
        **{"period_s": seconds[-1], "throttled_j": throttled_j, "variable_speed_j": variable_j},
        **{
            "saving_pct": 100 * (1 - variable_j / throttled_j),
            "wetted_area_m2": np.trapezoid(ranges**2 / 2, np.radians(angles)),
        },
        **{
            "pressure_range_kpa": [pressure.min(), pressure.max()],
            "frequency_range_hz": [frequency.min(), frequency.max()],
        },
        **{
            "steepest_ramp_hz_s": ramp.max(),
            "drift_deg_per_period": drift_deg,
            "drift_deg_per_hour": drift_deg * 3600 / seconds[-1],
        },
        "outside_limits": arcs,
        "schedule": [
            {name: values[row] for name, values in columns.items()} for row in np.flatnonzero(np.isin(turned, marks))
        ],
    }
    notes = [
        Message(
            "calc.open_loop",
            error=case.timing_error_pct,
            degrees=_TOLERATED_TURN_DEG,
            seconds=_TOLERATED_TURN_DEG / drift_deg * seconds[-1],
        )
    ]
    notes += [Message("calc.parts_outside")] * bool(arcs) + [Message("calc.range_formula")] * bool(case.nozzle_mm)
    notes += [Message("calc.sector_sweep")] * (sweep < 360)
    notes += [
        Message("calc.unchecked", limit=Message(f"keys.{name}"))
        for name in ("min_pressure_kpa", "max_pressure_kpa", "max_ramp_hz_s")
        if getattr(case, name) is None
    ]
    return Result(
        figures,
        notes,
        columns | {"outline": np.array(case.outline_m), "outside": np.any(list(outside.values()), axis=0)},
        _fits(case, [pressure.min(), pressure.max()], [flow.min(), flow.max()]),
    )


def _fits(case: Case, used_kpa: list[float], used_m3h: list[float]) -> list[fits.Fit]:
    found = []
    for key, y_key in (("range_points", "range_m"), ("frequency_points", "frequency_hz")):
        if points := getattr(case, key):
            lines = partial(_through, points.pairs())
            found.append(
                fits.Fit(key, "pressure_kpa", y_key, points.pressure_kpa, getattr(points, y_key), lines, used_kpa)
            )
    for key in ("pump_points", "system_points"):
        if points := getattr(case, key):
            found += fits.of_pump(key, points, "flow_m3h", used_m3h)
    return found


def _ranges(outline: np.ndarray, angles_deg: np.ndarray) -> np.ndarray:
    """Where each ray from the sprinkler leaves the outline. It must do so once."""
    # The first and the last ray of a sector may run along an edge, so they lean a hair inwards.
    radians = np.radians(np.clip(angles_deg, angles_deg[0] + 1e-4, angles_deg[-1] - 1e-4))
    east, north = np.cos(radians), np.sin(radians)
    nearest, farthest = np.full(len(radians), np.inf), np.zeros(len(radians))
    for (x, y), (along_x, along_y) in zip(outline, np.roll(outline, -1, axis=0) - outline, strict=True):
        with np.errstate(divide="ignore", invalid="ignore"):
            across = east * along_y - north * along_x
            distance, share = (x * along_y - y * along_x) / across, (x * north - y * east) / across
        is_hit = (distance > 1e-6) & (share >= -1e-9) & (share <= 1 + 1e-9) & (np.abs(across) > 1e-12)
        nearest, farthest = (
            np.where(is_hit, np.minimum(nearest, distance), nearest),
            np.where(is_hit, np.maximum(farthest, distance), farthest),
        )
    if (missed := np.isinf(nearest)).any():
        raise InputError("calc.sprinkler_outside", angle=angles_deg[missed.argmax()])
    # One ray may graze a corner; a hidden part takes two or more.
    is_hidden = farthest > 1.001 * nearest
    if (is_hidden := is_hidden[:-1] & is_hidden[1:]).any():
        raise InputError("calc.outline_hidden", angle=angles_deg[is_hidden.argmax()])
    return nearest


def _pressures(case: Case, ranges: np.ndarray, angles: np.ndarray) -> np.ndarray:
    if case.nozzle_mm:
        return (ranges / 1.35) ** 2 / case.nozzle_mm * energy.GRAVITY_M_S2
    if case.range_points:
        known_kpa, known_m = case.range_points.pairs()
        if np.any(np.diff(known_m) <= 0):
            raise InputError("calc.range_must_rise")
        pressure = _through(np.array([known_m, known_kpa]), ranges)
    else:
        known_kpa = np.linspace(0, _HIGHEST_KPA, 40_001)
        known_m = np.polyval(case.range_m_from_kpa or [], known_kpa)
        rising = np.flatnonzero(np.diff(known_m) > 0)
        if not len(rising):
            raise InputError("calc.range_must_rise")
        rising = rising[rising - rising[0] == np.arange(len(rising))]
        pressure = np.interp(ranges, known_m[rising], known_kpa[rising], left=0, right=0)
    if (unreached := pressure <= 0).any():
        raise InputError("calc.range_unreachable", angle=angles[unreached.argmax()], range=ranges[unreached.argmax()])
    return pressure


def _through(points: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Straight lines through the points, carried on beyond the ends."""
    x, y = points
    after = np.clip(np.searchsorted(x, wanted), 1, len(x) - 1)
    return y[after - 1] + (y[after] - y[after - 1]) * (wanted - x[after - 1]) / (x[after] - x[after - 1])


def _is_beyond(values: np.ndarray, points: Points) -> np.ndarray:
    known = points.pairs()[0]
    return (values < 0.995 * known[0]) | (values > 1.005 * known[-1])


def _arcs(angles: np.ndarray, mask: np.ndarray, reason: str) -> list[dict[str, Any]]:
    edges = np.flatnonzero(np.diff(np.concatenate([[False], mask, [False]]))).reshape(-1, 2)
    return [
        {"from_deg": angles[first], "to_deg": angles[after - 1], "remarks": [Message(f"calc.{reason}")]}
        for first, after in edges
    ]
