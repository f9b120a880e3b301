"""Pump curves, the affinity laws and the operating point. Coefficients may be arrays, for many pumps at once."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from audit.physics.energy import Numeric, water_power_kw


class Quadratic(NamedTuple):
    a: Numeric
    b: Numeric
    c: Numeric

    def __call__(self, x: Numeric) -> Numeric:
        return (self.a * x + self.b) * x + self.c

    def stretched(self, along_x: Numeric, along_y: Numeric) -> "Quadratic":
        return Quadratic(self.a * along_y / along_x**2, self.b * along_y / along_x, self.c * along_y)


def fit_quadratic(x: Sequence[float], y: Sequence[float]) -> Quadratic:
    """By least squares; a straight line through two points.

    >>> round(float(fit_quadratic([0, 50, 80], [60, 47.5, 28])(20)), 6)
    58.0
    """
    coefficients = np.polyfit(x, y, min(len(set(x)) - 1, 2))
    return Quadratic(*map(float, np.pad(coefficients, (3 - len(coefficients), 0))))


class Pump(NamedTuple):
    """Head [m], and efficiency or shaft power [kW], against flow [m³/h]; with the flows between which they hold."""

    head: Quadratic
    efficiency_curve: Quadratic | None
    power_curve: Quadratic | None
    low_m3h: Numeric
    high_m3h: Numeric

    def efficiency(self, flow_m3h: Numeric) -> Numeric:
        if self.efficiency_curve:
            return self.efficiency_curve(flow_m3h)
        return water_power_kw(flow_m3h, self.head(flow_m3h)) / self.shaft_kw(flow_m3h)

    def shaft_kw(self, flow_m3h: Numeric) -> Numeric:
        if self.power_curve:
            return self.power_curve(flow_m3h)
        return water_power_kw(flow_m3h, self.head(flow_m3h)) / self.efficiency(flow_m3h)

    def scaled(self, ratio: Numeric = 1.0, stages: Numeric = 1.0) -> "Pump":
        """At `ratio` of its speed or diameter (Q ∝ r, H ∝ r², P ∝ r³), and with that share of its stages."""
        return Pump(
            self.head.stretched(ratio, ratio**2 * stages),
            self.efficiency_curve and self.efficiency_curve.stretched(ratio, 1.0),
            self.power_curve and self.power_curve.stretched(ratio, ratio**3 * stages),
            self.low_m3h * ratio,
            self.high_m3h * ratio,
        )


def typical_pump(best_flow_m3h: Numeric, best_head_m: Numeric, best_efficiency: Numeric) -> Pump:
    """The usual shape about a best point: shut-off head a third above it, and efficiency as a parabola.

    >>> pump = typical_pump(50.0, 60.0, 0.75)
    >>> round(pump.head(0.0), 6), round(pump.head(50.0), 6), pump.efficiency(50.0)
    (80.0, 60.0, 0.75)
    """
    head = Quadratic(-1 / 3, 0.0, 4 / 3).stretched(best_flow_m3h, best_head_m)
    efficiency = Quadratic(-1.0, 2.0, 0.0).stretched(best_flow_m3h, best_efficiency)
    return Pump(head, efficiency, None, 0.5 * best_flow_m3h, 1.4 * best_flow_m3h)


def efficiency_with_run_out(curve: Quadratic, flow: Numeric, steepness: Numeric) -> Numeric:
    """Beyond its best point a pump loses efficiency `steepness` times as fast as the parabola.

    >>> efficiency_with_run_out(Quadratic(-1.0, 2.0, 0.0), np.array([0.8, 1.2]), 1.5).round(6).tolist()
    [0.96, 0.94]
    """
    beyond = np.maximum(flow + curve.b / (2 * curve.a), 0)
    return curve(flow) + (steepness - 1) * curve.a * beyond**2


def trim_efficiency_share(ratio: Numeric) -> Numeric:
    """What is left of its efficiency when an impeller is cut to `ratio`: about 2 points go for each tenth."""
    return 1 - 0.25 * (1 - ratio)


def crossing_flow(head: Quadratic, system: Quadratic) -> Numeric:
    """Where the pump's head falls through the system's; NaN if it never does. The other crossing is unstable.

    >>> round(float(crossing_flow(Quadratic(-0.005, 0, 60), Quadratic(0.005, 0, 35))), 6)
    50.0
    """
    a, b, c = (np.subtract(ours, theirs) for ours, theirs in zip(head, system, strict=True))
    with np.errstate(invalid="ignore", divide="ignore"):
        root = np.sqrt(b**2 - 4 * a * c)
        flow = 2 * c / (root - b)
        if not (b <= 0).all():  # a humped curve, for which the other form is the exact one
            flow = np.where(b < 0, flow, (-b - root) / (2 * a))
    return np.where(np.isfinite(flow) & (flow > 0), flow, np.nan)


def operating_flow(head: Quadratic, system: Callable[[Numeric], Numeric], most_m3h: float) -> float:
    """`crossing_flow` for one pump and a system curve of any shape, searched up to `most_m3h`."""
    from scipy.optimize import brentq

    flows = np.linspace(0, most_m3h, 401)
    surplus = head(flows) - system(flows)
    falls = np.flatnonzero((surplus[:-1] > 0) & (surplus[1:] <= 0))
    if not len(falls):
        return float("nan")
    return brentq(lambda flow: head(flow) - system(flow), flows[falls[-1]], flows[falls[-1] + 1])


def ratio_for_duty(head: Quadratic, flow: Numeric, head_m: Numeric) -> Numeric:
    """The ratio of speeds or diameters at which the curve passes through the duty.

    >>> round(float(ratio_for_duty(Quadratic(-0.005, 0, 60), 40, 30.4)), 6)
    0.8
    """
    with np.errstate(invalid="ignore"):
        root = np.sqrt((head.b * flow) ** 2 - 4 * head.c * (head.a * flow**2 - head_m))
    return (root - head.b * flow) / (2 * head.c)
