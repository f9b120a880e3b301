"""A frame of readings to the series of one pump, with pressures turned into levels."""

import datetime
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from audit.core.wording import InputError, Message
from audit.fieldtest import clocks, levels
from audit.fieldtest.remarks import Remark, remark
from audit.fieldtest.rig import ByHand, Rig
from audit.fieldtest.signals import Series
from audit.physics.energy import pressure_head_m
from instruments.profile import DETAILS
from instruments.rig import Moment, Source

_LOGGER_ACCURACY = {"accuracy_pct": 3.0, "accuracy_m": 0.1}
_AT_THE_TAPE_S, _NEAR_THE_TAPE_S = 20, 60


@dataclass
class Log:
    """Everything recorded in a test. Seconds count from `origin`."""

    origin: pd.Timestamp | None = None
    series: list[tuple[str | None, str, Series]] = field(default_factory=list)  # pump, quantity
    accuracies: dict[str, dict[str, float]] = field(default_factory=dict)  # by source
    statuses: dict[str, dict[str, int]] = field(default_factory=dict)
    pumps: dict[str, str | None] = field(default_factory=dict)  # by source
    notes: list[Message] = field(default_factory=list)
    remarks: list[tuple[str | None, Remark]] = field(default_factory=list)  # with the pump that they are of
    tapes: list[ByHand] = field(default_factory=list)
    dry: dict[str, Series] = field(default_factory=dict)  # by probe, 1 for each reading that was taken in air

    def seconds_at(self, moment: Moment) -> float:
        if isinstance(moment, int | float):
            return float(moment)
        if self.origin is None:  # only their order matters then
            return 3600 * moment.hour + 60 * moment.minute + moment.second
        if isinstance(moment, datetime.time):
            seconds = (
                datetime.datetime.combine(self.origin.date(), moment.replace(tzinfo=None)) - self.origin
            ).total_seconds()
            return seconds + 86400 * (seconds < -43200)  # past midnight
        return (moment.replace(tzinfo=None) - self.origin).total_seconds()

    def of_pump(self, pump: str | None) -> dict[str, Series]:
        """Its own readings before shared ones, and of two alike the first."""
        chosen: dict[str, Series] = {}
        for _, quantity, series in sorted(
            (each for each in self.series if each[0] in (pump, None)), key=lambda each: each[0] is None
        ):
            chosen.setdefault(quantity, series)
        return chosen


def build_log(rig: Rig, stored: pd.DataFrame | None, files: list[pd.DataFrame]) -> Log:
    """`files` has the readings of each of the rig's loggers."""
    names = [logger.file.name for logger in rig.loggers]
    files, notes = clocks.in_one_zone(stored, files, names)
    remarks: list[Remark] = []
    if len(rig.pump_names) < 2 and rig.window.mode == "steady":
        files, remarks = clocks.in_step(stored, files, names)
    frames = [frame for frame in (stored, *files) if frame is not None and len(frame)]
    log = Log(frames[0]["time"].min() if frames else None, notes=notes)
    log.tapes = [each for each in rig.hand if each.method == "tape"]
    log.remarks += [(None, each) for each in remarks]
    if stored is not None:
        instruments = {each.name: each for each in rig.instruments}
        for (name, quantity), group in stored.groupby(["instrument", "quantity"], observed=True, sort=False):
            if instrument := instruments.get(name):
                kind = instrument.kind
                _add(
                    log,
                    group,
                    name,
                    quantity,
                    instrument,
                    instrument.pump,
                    {"accuracy_pct": kind.accuracy_pct, "accuracy_m": kind.accuracy_m},
                )
    for logger, frame in zip(rig.loggers, files, strict=True):
        is_compensated = (frame["quantity"] == "submergence_m").any()
        for (name, quantity), group in frame.groupby(["instrument", "quantity"], sort=False):
            if not (is_compensated and quantity == "absolute_pressure_kpa"):
                pump = group["pump"].iloc[0]
                _add(
                    log,
                    group,
                    name,
                    quantity,
                    logger,
                    pump if isinstance(pump, str) else None,
                    _LOGGER_ACCURACY,
                )
    return log


def _with_tape(log: Log, source: Source, series: Series, is_wet: np.ndarray, pump: str | None) -> Source:
    """A probe of unknown depth is tied to the first timed tape reading at which it was under water."""
    if (source.probe_depth_m, source.tape_depth_m) != (None, None):
        return source
    wet = Series("", series.seconds[is_wet], series.values[is_wet])
    for tape in (each for each in log.tapes if each.pump in (pump, None) and each.time is not None):
        if wet.distance_s(np.array([log.seconds_at(tape.time or 0)]))[0] <= max(series.interval_s, _AT_THE_TAPE_S):
            return source.model_copy(update={"tape_depth_m": tape.result().value, "tape_time": tape.time})
    return source


def _add(
    log: Log, group: pd.DataFrame, name: str, quantity: str, source: Source, pump: str | None, usual: dict[str, float]
) -> None:
    log.accuracies[name] = {
        kind: value if getattr(source, kind) is None else getattr(source, kind) for kind, value in usual.items()
    }
    log.pumps[name] = pump
    counts = log.statuses.setdefault(name, {})
    for status, count in () if quantity in DETAILS else group["status"].value_counts().items():
        counts[str(status)] = counts.get(str(status), 0) + int(count)
    sound = group[(group["status"] == "ok").to_numpy()]
    if not len(sound):
        return
    seconds = (sound["time"] - log.origin).dt.total_seconds().to_numpy()
    order = np.argsort(seconds, kind="stable")
    series = Series(name, seconds[order], sound["value"].to_numpy()[order])
    is_tied = quantity == "dynamic_level_m" and source.tape_depth_m is not None and not source.probe_depth_m
    if quantity in ("submergence_m", "absolute_pressure_kpa") or is_tied:
        if not (depth := _depth_to_water(log, series, source, quantity, pump)):
            return
        quantity, series = "dynamic_level_m", depth
    log.series.append((pump, quantity, series))


def _depth_to_water(log: Log, series: Series, source: Source, quantity: str, pump: str | None) -> Series | None:
    is_absolute, name = quantity == "absolute_pressure_kpa", series.source
    if quantity == "dynamic_level_m":  # from some datum, and never dry
        column_m, is_wet = -series.values, np.ones(len(series.values), bool)
    else:
        column_m = pressure_head_m(series.values) if is_absolute else series.values
        is_wet = ~levels.is_dry(column_m, is_absolute)
    if not is_wet.all():
        log.dry[name] = Series(name, series.seconds, (~is_wet).astype(float))
    if not is_wet.any():
        return None
    source = _with_tape(log, source, series, is_wet, pump)
    if source.tape_depth_m is not None:
        tied_at = _reading_of_the_tape(log, series, source, column_m, is_wet, pump)
        probe_depth_m = source.tape_depth_m + column_m[tied_at]
        wording = "field.tied_without_barometer" if is_absolute else "field.tied_to_tape"
        log.notes.append(Message(wording, name=name, depth=source.tape_depth_m))
    elif source.probe_depth_m is None or is_absolute:
        log.notes.append(Message("field.no_probe_depth", name=name))
        return None
    else:
        probe_depth_m = source.probe_depth_m
    return Series(name, series.seconds[is_wet], probe_depth_m - column_m[is_wet])


def _reading_of_the_tape(
    log: Log, series: Series, source: Source, column_m: np.ndarray, is_wet: np.ndarray, pump: str | None
) -> int:
    """A tape with no time is of the test's first reading, unless the probe was then still on its way down."""
    moment = log.seconds_at(source.tape_time)
    apart_s = np.abs(series.seconds - moment)
    nearest = int(np.argmin(apart_s + _AT_THE_TAPE_S * ~is_wet))
    is_near = abs(series.seconds[nearest] - moment) <= max(2 * series.interval_s, _NEAR_THE_TAPE_S)
    hanging = levels.first_hanging_still(column_m, is_wet, series.seconds)
    if is_near and nearest < hanging and is_wet[hanging] and abs(column_m[hanging] - column_m[nearest]) > 0.1:
        figures = {"name": series.source, "depth": source.tape_depth_m, "at": series.seconds[hanging]}
        log.remarks.append((pump, remark("doubtful", "tape_tied_in_air", **figures)))
        return hanging
    if not (is_near and is_wet[nearest]):
        raise InputError("field.tape_outside", name=series.source)
    return nearest
