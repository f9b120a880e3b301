"""The figures of a test against its nameplate, its meters' own settings, and their calibration."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from audit.core.equipment import read_equipment
from audit.fieldtest.remarks import Remark, remark
from instruments.rig import Calibrated

SOUND_TRANSIT_TIME_PCT = (97, 103)  # the TUF-2000M's manual
# Our own bounds, as shares of the rating. No pump passes its shut-off head, nor gives more flow and more head at once.
_POWER_SHARES, _FLOW_SHARES, _MOST_HEAD_SHARE, _MOST_OF_BOTH = (0.25, 1.6), (0.25, 1.7), 1.5, 1.15


def check_transit_time(ratio_pct: float) -> Iterator[Remark]:
    """A meter that does not work it out sends zero."""
    if ratio_pct and not SOUND_TRANSIT_TIME_PCT[0] <= ratio_pct <= SOUND_TRANSIT_TIME_PCT[1]:
        yield remark("doubtful", "transit_time_off", ratio=ratio_pct)


def check_nameplate(row: Mapping[str, Any], flow_m3h: float, lift_m: float, power_kw: float) -> Iterator[Remark]:
    plate = read_equipment(pd.DataFrame([row]))
    rated_m3h, rated_m, rated_kw = plate.rated_flow_m3h[0], plate.rated_head_m[0], plate.motor_kw[0]
    load, flow_share, head_share = power_kw / rated_kw, flow_m3h / rated_m3h, lift_m / rated_m
    if load < _POWER_SHARES[0] or load > _POWER_SHARES[1]:
        yield remark("doubtful", "far_from_nameplate", power=power_kw, rated=rated_kw)
    if flow_share < _FLOW_SHARES[0] or flow_share > _FLOW_SHARES[1]:
        yield remark("doubtful", "flow_far_from_nameplate", flow=flow_m3h, rated=rated_m3h)
    elif head_share > _MOST_HEAD_SHARE:
        yield remark("doubtful", "lift_above_nameplate", lift=lift_m, rated=rated_m)
    elif flow_share > _MOST_OF_BOTH and head_share > _MOST_OF_BOTH:
        yield remark("doubtful", "beyond_the_curve", flow=flow_m3h, lift=lift_m, rated_m3h=rated_m3h, rated_m=rated_m)


def calibration_ends(instrument: Calibrated) -> datetime.date | None:
    if not instrument.calibrated_on:
        return None
    return (pd.Timestamp(instrument.calibrated_on) + pd.DateOffset(months=instrument.calibration_months)).date()


def check_calibrations(instruments: Iterable[tuple[Any, Calibrated]], test_date: Any) -> Iterator[Remark]:
    """Each with its name. A test with no date is taken as today's."""
    day = pd.Timestamp(test_date or datetime.date.today()).date()
    for name, instrument in instruments:
        if (ends := calibration_ends(instrument)) and ends < day:
            yield remark("note", "calibration_expired", name=name, ends=ends.isoformat())
