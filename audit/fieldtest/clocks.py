"""Put loggers' files on one clock: by the zones that they state, and by the pump's start, which all of them see."""

import time

import numpy as np
import pandas as pd

from audit.core.wording import Message
from audit.fieldtest import levels, steady
from audit.fieldtest.remarks import Remark, remark
from audit.fieldtest.signals import Series
from audit.physics.energy import pressure_head_m

_HOUR_S, _MOST_HOURS = 3600, 24
# A level follows the start only after a while, and a logger reads seldom. Both are our own figures.
_IN_STEP_S, _HARMLESS_S = 180, 600
_LEAST_STAND_S = 5
_AS_DEPTH = {"dynamic_level_m": 1.0, "submergence_m": -1.0, "absolute_pressure_kpa": -pressure_head_m(1.0)}


def in_one_zone(
    stored: pd.DataFrame | None, files: list[pd.DataFrame], names: list[str]
) -> tuple[list[pd.DataFrame], list[Message]]:
    """That of the test file; or else the first local zone that is stated; or else this computer's."""
    zones = [frame.attrs.get("utc_offset_s") for frame in files]
    local_s = 0 if zones and set(zones) == {0} else time.localtime().tm_gmtoff
    own_s = next(filter(None, zones), local_s) if stored is None else stored.attrs.get("utc_offset_s", local_s)
    shifts_s = [0 if zone_s is None else own_s - zone_s for zone_s in zones]
    notes = [
        Message("instruments.zone_converted", file=name, hours=shift_s / _HOUR_S)
        for name, shift_s in zip(names, shifts_s, strict=True)
        if shift_s
    ]
    return [_shifted(frame, shift_s) for frame, shift_s in zip(files, shifts_s, strict=True)], notes


def in_step(
    stored: pd.DataFrame | None, files: list[pd.DataFrame], names: list[str]
) -> tuple[list[pd.DataFrame], list[Remark]]:
    """For one pump. The first readings that show it start, by flow or power, keep their clock."""
    if len(files) + (stored is not None) < 2:
        return files, []
    keeper = next((each for each in (stored, *files) if each is not None and len(_starts_of_rates(each))), None)
    if keeper is None:
        return files, []
    started, moved, remarks = _starts_of_rates(keeper), [], []
    for frame, name in zip(files, names, strict=True):
        own, interval_s = _starts(frame)
        leads_s = (own[:, None] - started).ravel()
        lead_s, allowed_s = min(leads_s, key=abs, default=0), _IN_STEP_S + interval_s
        if frame is keeper or abs(lead_s) <= allowed_s or abs(lead_s) > _MOST_HOURS * _HOUR_S + allowed_s:
            moved.append(frame)
            continue
        whole_s = _HOUR_S * round(lead_s / _HOUR_S)
        is_whole = abs(lead_s - whole_s) <= allowed_s
        shift_s = -(whole_s if is_whole else round(lead_s))
        # With several starts, the nearest may be another run of the pump.
        is_sure = len(leads_s) == 1 and (is_whole or abs(lead_s) < _HARMLESS_S)
        remarks.append(remark("note" if is_sure else "doubtful", "logger_clock_off", file=name, shift=shift_s))
        moved.append(_shifted(frame, shift_s))
    return moved, remarks


def _shifted(frame: pd.DataFrame, seconds: float) -> pd.DataFrame:
    return frame.assign(time=frame["time"] + pd.Timedelta(seconds=seconds)) if seconds else frame


def _series(frame: pd.DataFrame, quantity: str) -> Series | None:
    own = frame[((frame["quantity"] == quantity) & (frame["status"] == "ok")).to_numpy()].sort_values("time")
    seconds = own["time"].to_numpy("datetime64[ms]").astype(float) / 1000
    return Series("", seconds, own["value"].to_numpy()) if len(own) > 1 else None


def _starts_of_rates(frame: pd.DataFrame) -> np.ndarray:
    rate = _series(frame, "input_power_kw") or _series(frame, "flow_m3h")
    if not rate:
        return np.array([])
    is_on = pd.Series(steady.running([steady.Trace(rate.values, 0)], len(rate.values)).astype(float))
    count = int(_LEAST_STAND_S / max(rate.interval_s, 1e-3)) | 1  # a moment's dropout is no stop
    return rate.seconds[np.flatnonzero(is_on.rolling(count, center=True, min_periods=1).median().round().diff() == 1)]


def _starts(frame: pd.DataFrame) -> tuple[np.ndarray, float]:
    """With the time between its readings."""
    times = np.unique(frame["time"].to_numpy("datetime64[ms]").astype(float)) / 1000
    interval_s = float(np.median(np.diff(times))) if len(times) > 1 else 0
    if len(starts := _starts_of_rates(frame)):
        return starts, interval_s
    for quantity, scale in _AS_DEPTH.items():
        if series := _series(frame, quantity):
            is_wet = (scale > 0) | ~levels.is_dry(-scale * series.values, quantity.endswith("_kpa"))
            depth = Series("", series.seconds[is_wet], scale * series.values[is_wet])
            return levels.starts_of_drawdown(depth) if is_wet.any() else starts, interval_s
    return starts, interval_s
