"""A well's drawdown against its flow."""

from collections.abc import Sequence

import numpy as np

from audit.physics.pump_curves import Quadratic


def fit_drawdown(flow_m3h: Sequence[float], drawdown_m: Sequence[float]) -> Quadratic:
    """Jacob's s = B Q + C Q², as a straight line of s/Q on Q. One step gives B alone. `a` is C and `b` is B.

    >>> curve = fit_drawdown([20, 40, 60], [2.4, 5.6, 9.6])
    >>> round(curve.b, 6), round(curve.a, 6)
    (0.1, 0.001)
    """
    specific = np.divide(drawdown_m, flow_m3h)
    if len(set(flow_m3h)) == 1:
        return Quadratic(0.0, float(specific.mean()), 0.0)
    slope, intercept = np.polyfit(flow_m3h, specific, 1)
    return Quadratic(float(slope), float(intercept), 0.0)
