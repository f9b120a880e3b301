"""The efficiency that a good new pump has at its best point, as a fraction.

Each fit takes the nearest value within its range, and says where it had to.
"""

import numpy as np

from audit.physics.energy import Numeric

# EU Regulation 547/2012, annex III, at the minimum efficiency index 0.40.
EU547_SUBMERSIBLE, EU547_END_SUCTION_2900, EU547_END_SUCTION_1450 = 128.79, 130.27, 128.07
_LINE_SHAFT_M3H = (5, 10, 18, 30, 50, 80, 130, 160, 210, 340, 550, 900, 1000, 1500)
_LINE_SHAFT_PCT = (51.5, 60, 65, 68, 71.5, 73.5, 75, 75.5, 76.5, 78, 79, 80, 80.5, 81)


def specific_speed_nq(flow_m3h: Numeric, stage_head_m: Numeric, speed_rpm: Numeric) -> Numeric:
    """nq = n √q / H^0.75, with q in m³/s. The Chinese ns is 3.65 nq.

    >>> round(3.65 * specific_speed_nq(400.0, 12.0, 1470.0), 1)  # GB 19762-2007, one side of a double suction
    277.4
    """
    return speed_rpm * (flow_m3h / 3600) ** 0.5 / stage_head_m**0.75


def bep_efficiency_eu547(flow_m3h: Numeric, nq: Numeric, constant: Numeric) -> tuple[Numeric, Numeric]:
    """For 6 to 1000 m³/h and nq 6 to 80; and whether the pump lies outside that.

    >>> round(float(bep_efficiency_eu547(50.0, 45.0, EU547_SUBMERSIBLE)[0]), 4)
    0.7608
    """
    flow, speed = np.clip(flow_m3h, 6, 1000), np.clip(nq, 6, 80)
    x, y = np.log(speed), np.log(flow)
    percent = 88.59 * x + 13.46 * y - 11.48 * x**2 - 0.85 * y**2 - 0.38 * x * y - constant
    return percent / 100, (flow != flow_m3h) | (speed != nq)


def bep_efficiency_line_shaft(flow_m3h: Numeric) -> tuple[Numeric, Numeric]:
    """The least allowed for the bowls of a Chinese deep-well pump, 5 to 1500 m³/h."""
    return np.interp(flow_m3h, _LINE_SHAFT_M3H, _LINE_SHAFT_PCT) / 100, (flow_m3h < 5) | (flow_m3h > 1500)


def bep_efficiency_gulich_axial(flow_m3h: Numeric, nq: Numeric) -> tuple[Numeric, Numeric]:
    """For mixed and axial flow, from 18 m³/h and nq 45 to 400. The formula is unverified.

    >>> round(float(bep_efficiency_gulich_axial(3000.0, 250.0)[0]), 3)
    0.86
    """
    flow_m3s, speed = np.maximum(flow_m3h, 18) / 3600, np.clip(nq, 45, 400)
    exponent = 0.1 * np.where(flow_m3s <= 1, 1, 0.5) * flow_m3s**-0.15 * (45 / speed) ** 0.06
    return 1 - 0.095 * flow_m3s**-exponent - 0.09 * np.log10(speed / 45) ** 2.5, (flow_m3h < 18) | (speed != nq)
