"""How well a curve follows its measured points, and whether it was used beyond them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from audit.physics.energy import Numeric
from audit.physics.pump_curves import Quadratic, fit_quadratic

ROUNDING = 0.005  # a point this near the end of a curve is on it


@dataclass
class Fit:
    """
    >>> fit = Fit("pump", "flow_m3h", "head_m", [0, 1, 2], [1, 3, 3], Quadratic(0, 1, 1), used=[1.5, 2.5])
    >>> fit.largest_error, round(fit.rms_error**2, 6), fit.is_exceeded
    (1.0, 0.333333, True)
    """

    curve_key: str  # the keys of the case: of the table of points, and of its two lists
    x_key: str
    y_key: str
    x: Sequence[float]
    y: Sequence[float]
    curve: Quadratic | Callable[[Any], Numeric]  # or else straight lines from point to point
    used: Sequence[float] = ()  # the values of x at which the result needed it
    angle_deg: float | None = None  # of a station's blades

    @property
    def errors(self) -> np.ndarray:
        return np.asarray(self.curve(np.array(self.x, float))) - self.y

    @property
    def largest_error(self) -> float:
        return float(np.abs(self.errors).max())

    @property
    def rms_error(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))

    @property
    def has_spare_points(self) -> bool:
        """With no more points than coefficients a curve meets them all, which says nothing of its error."""
        return isinstance(self.curve, Quadratic) and len(self.x) > (3 if self.curve.c else 2)

    @property
    def is_exceeded(self) -> bool:
        # Drawdown is known to be nil at no flow.
        low = 0 if self.y_key == "drawdown_m" else min(self.x)
        return any(not low * (1 - ROUNDING) <= each <= max(self.x) * (1 + ROUNDING) for each in self.used)


def of_pump(
    curve_key: str, points: Any, flow_key: str, used: Sequence[float], angle_deg: float | None = None
) -> list[Fit]:
    """Of the head, and of efficiency or shaft power, whichever `points` has."""
    flows = getattr(points, flow_key)
    return [
        Fit(curve_key, flow_key, key, flows, values, fit_quadratic(flows, values), used, angle_deg)
        for key in ("head_m", "efficiency_pct", "shaft_power_kw")
        if (values := getattr(points, key, None))
    ]
