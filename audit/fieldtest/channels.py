"""A frame of readings to the series of one pump, with pressures turned into levels."""

import datetime
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from audit.core.wording import InputError, Message
from audit.fieldtest.rig import Rig
from audit.fieldtest.signals import Series
from audit.physics.energy import pressure_head_m
from instruments.rig import Moment, Source

_LOGGER_ACCURACY = {"accuracy_pct": 3.0, "accuracy_m": 0.1}


@dataclass
class Log:
    """Everything recorded in a test. Seconds count from `origin`."""

    origin: pd.Timestamp | None = None
    series: list[tuple[str | None, str, Series]] = field(default_factory=list)  # pump, quantity
    accuracies: dict[str, dict[str, float]] = field(default_factory=dict)  # by source
    statuses: dict[str, dict[str, int]] = field(default_factory=dict)
    pumps: dict[str, str | None] = field(default_factory=dict)  # by source
    notes: list[Message] = field(default_factory=list)

    def seconds_at(self, moment: Moment) -> float:
        if self.origin is None or isinstance(moment, int | float):
            return float(moment) if isinstance(moment, int | float) else 0.0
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
    frames = [frame for frame in (stored, *files) if frame is not None and len(frame)]
    log = Log(frames[0]["time"].min() if frames else None)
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
                _add(log, group, name, quantity, logger, pump if isinstance(pump, str) else None, _LOGGER_ACCURACY)
    return log


def _add(
    log: Log, group: pd.DataFrame, name: str, quantity: str, source: Source, pump: str | None, usual: dict[str, float]
) -> None:
    log.accuracies[name] = {
        kind: value if getattr(source, kind) is None else getattr(source, kind) for kind, value in usual.items()
    }
    log.pumps[name] = pump
    counts = log.statuses.setdefault(name, {})
    for status, count in group["status"].value_counts().items():
        counts[str(status)] = counts.get(str(status), 0) + int(count)
    sound = group[(group["status"] == "ok").to_numpy()]
    if not len(sound):
        return
    seconds = (sound["time"] - log.origin).dt.total_seconds().to_numpy()
    order = np.argsort(seconds, kind="stable")
    series = Series(name, seconds[order], sound["value"].to_numpy()[order])
    if quantity in ("submergence_m", "absolute_pressure_kpa"):
        if not (depth := _depth_to_water(log, series, source, quantity == "absolute_pressure_kpa")):
            return
        quantity, series = "dynamic_level_m", depth
    log.series.append((pump, quantity, series))


def _depth_to_water(log: Log, series: Series, source: Source, is_absolute: bool) -> Series | None:
    column_m = pressure_head_m(series.values) if is_absolute else series.values
    # A probe that hangs in air says only that the water is somewhere below it.
    is_wet = column_m > (0.02 if not is_absolute else 0)
    if not is_wet.all():
        log.notes.append(Message("field.probe_dry", name=series.source))
    if source.tape_depth_m is not None:
        moment = log.seconds_at(source.tape_time)
        nearest = np.argmin(np.abs(series.seconds - moment))
        if abs(series.seconds[nearest] - moment) > max(2 * series.interval_s, 60) or not is_wet[nearest]:
            raise InputError("field.tape_outside", name=series.source)
        probe_depth_m = source.tape_depth_m + column_m[nearest]
        log.notes.append(
            Message(
                "field.tied_without_barometer" if is_absolute else "field.tied_to_tape",
                name=series.source,
                depth=source.tape_depth_m,
            )
        )
    elif source.probe_depth_m is None or is_absolute:
        log.notes.append(Message("field.no_probe_depth", name=series.source))
        return None
    else:
        probe_depth_m = source.probe_depth_m
    return Series(series.source, series.seconds[is_wet], probe_depth_m - column_m[is_wet]) if is_wet.any() else None
