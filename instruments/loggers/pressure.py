"""A logger's channels to absolute pressure and submergence."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from instruments.connection import KPA_PER_M, KPA_PER_UNIT
from instruments.errors import InstrumentError
from instruments.loggers.formats import LoggerFile
from instruments.profile import QUANTITIES

_SPELLINGS = {"feet": "ft", "meters": "m", "metres": "m", "millibar": "mbar"}
_AIR_KPA = (50, 110)
_WITHOUT_AIR = re.compile("(?i)water head|depth|water.?level|(?<!un)compensated|diff|gau?ge|埋深|水位|水深|差压")
_FROM_A_DATUM, _DOWNWARDS = (
    re.compile("(?i)water.?level|水位"),
    re.compile("(?i)depth.to.water|dtw|埋深|toc\\b|top.of.casing|wellhead|井口"),
)
_COMPENSATED_FILE, _ABSOLUTE = re.compile("(?i)(?<!un)(?<!no[tn].)compensated"), re.compile("(?i)abs|绝对|绝压")
_LEAST_LOW_SHARE, _LEAST_LOW_READINGS = 0.2, 5
_LONGEST_GAP_S = 6 * 3600  # the weather changes too much to bridge more
# Solinst loggers before the Edge store their level less this, and less again for each metre of altitude.
_OLD_SOLINST_M, _OLD_SOLINST_PER_M, _FIRST_EDGE_SERIAL = 9.5, 0.0012, 2_000_000


class Pressure(NamedTuple):
    times: pd.DatetimeIndex
    kpa: np.ndarray
    is_absolute: bool
    channel: str
    offset_m: float = 0.0  # what was put back
    is_from_a_datum: bool = False  # a height above a point of the user's choice, and not above the probe


def kpa_per(unit: str) -> float | None:
    name = re.sub(r"\s|h2o|of water", "", unit.lower())
    return KPA_PER_UNIT.get(_SPELLINGS.get(name, name))


def pressure_channels(log: LoggerFile) -> list[str]:
    return [name for name, (unit, _) in log.channels.items() if kpa_per(unit)]


def pressure_of(
    log: LoggerFile, file: str, channel: str | None = None, of_air: bool = False, wants_absolute: bool = False
) -> Pressure:
    names = pressure_channels(log)
    barometers = [name for name in names if re.search("baro|气压", name, re.IGNORECASE)]
    candidates = (
        [channel]
        if channel
        else barometers
        if of_air and barometers
        else [name for name in names if name not in barometers] or names
    )
    if of_air or wants_absolute:
        candidates = [name for name in candidates if not _WITHOUT_AIR.search(name)] or candidates
    if log.maker == "toa5" and not channel:
        # Its names are free text. Only a channel that reads at least the air's pressure can be an absolute one.
        high = [
            name
            for name in candidates
            if np.mean(log.channels[name][1] * (kpa_per(log.channels[name][0]) or 0) > _AIR_KPA[0]) > 0.5
        ]
        candidates = [name for name in high if not re.search("_(Avg|Max|Min)$", name)] or high
    if not set(candidates) <= set(names) or not candidates or (log.maker == "toa5" and len(candidates) > 1):
        raise InstrumentError("which_channel", file=file, known=", ".join(names) or "—")
    unit, values = log.channels[candidates[0]]
    kpa, offset_m = values * (kpa_per(unit) or 0), 0.0
    name = candidates[0]
    is_compensated = bool(_WITHOUT_AIR.search(name) or _COMPENSATED_FILE.search(file))
    is_old = 0 < log.serial < _FIRST_EDGE_SERIAL or "LTC_EDGE" in log.model.upper().replace(" ", "_")
    if log.maker == "solinst" and is_old and unit.strip().lower() in ("m", "cm", "ft") and not is_compensated:
        offset_m = _OLD_SOLINST_M - _OLD_SOLINST_PER_M * log.altitude_m
        kpa = kpa + offset_m * KPA_PER_M
    # Less than any air pressure, for long or from the start: the air is off already. A stray one is a lost reading.
    is_low = kpa < _AIR_KPA[0]
    shows_it = is_low.mean() >= _LEAST_LOW_SHARE or (is_low & (kpa != 0)).sum() >= _LEAST_LOW_READINGS
    is_compensated |= log.maker != "toa5" and bool(shows_it or (is_low[0] and kpa[0] != 0))
    is_compensated &= not _ABSOLUTE.search(name)
    if _DOWNWARDS.search(name):
        return Pressure(log.times, -np.abs(kpa), False, name, is_from_a_datum=True)
    is_from_a_datum = bool(_FROM_A_DATUM.search(name))
    kpa = kpa if is_compensated else np.where(is_low, np.nan, kpa)
    return Pressure(log.times, kpa, not is_compensated, name, offset_m, is_from_a_datum)


def is_below_the_wellhead(water: Pressure) -> bool:
    """Water over a probe is never negative, beyond a small error of its zero."""
    return not water.is_absolute and bool(np.mean(water.kpa < -KPA_PER_M / 2) > 0.5 * np.mean(~np.isnan(water.kpa)))


def readings(
    times: pd.DatetimeIndex, instrument: str, quantity: str, values: np.ndarray, cause: str | np.ndarray = "missing"
) -> pd.DataFrame:
    status = np.select([np.isnan(values), np.abs(values) > QUANTITIES[quantity]], [cause, "out_of_range"], "ok")
    return pd.DataFrame(
        {"time": times, "instrument": instrument, "quantity": quantity, "value": values, "status": status}
    )


def level_readings(water: Pressure, air: Pressure | None, instrument: str, air_file: str = "") -> pd.DataFrame:
    """The barometer is interpolated, and never carried beyond its own times."""
    if not water.is_absolute:
        if air:
            raise InstrumentError("already_compensated", file=instrument)
        if is_below_the_wellhead(water):
            return readings(water.times, instrument, "dynamic_level_m", -water.kpa / KPA_PER_M)
        return readings(water.times, instrument, "submergence_m", water.kpa / KPA_PER_M)
    frames = [readings(water.times, instrument, "absolute_pressure_kpa", water.kpa)]
    if air:
        known = np.flatnonzero(~np.isnan(air.kpa))
        if not len(known) or not _AIR_KPA[0] < np.median(air.kpa[known]) < _AIR_KPA[1]:
            raise InstrumentError("not_a_barometer", file=air_file)
        wanted, taken = (each.to_numpy("datetime64[ms]").astype(float) / 1000 for each in (water.times, air.times))
        known = known[np.argsort(taken[known], kind="stable")]
        taken = taken[known]
        barometric = np.interp(wanted, taken, air.kpa[known], left=np.nan, right=np.nan)
        after = np.clip(np.searchsorted(taken, wanted), 0, len(taken) - 1)
        barometric[(taken[after] - taken[np.maximum(after - 1, 0)] > _LONGEST_GAP_S) & (taken[after] != wanted)] = (
            np.nan
        )
        if np.isnan(barometric).all():
            raise InstrumentError("no_overlap", file=air_file, first=air.times.min(), last=air.times.max())
        cause = np.where(np.isnan(water.kpa), "missing", "no_barometer")
        frames.append(readings(water.times, instrument, "submergence_m", (water.kpa - barometric) / KPA_PER_M, cause))
    return pd.concat(frames).sort_index(kind="stable", ignore_index=True)
