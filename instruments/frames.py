"""Meters, test files and loggers' files as pandas frames. `instruments` exports these names.

Each frame has `time` (by the local clock), `instrument`, `quantity`, `value` and `status`. Only a value whose status
is "ok" is to be trusted. A meter that does not answer gives a status; a wrong set-up or file raises `InstrumentError`.
"""

import contextlib
import json
import os
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
from pydantic import ValidationError

from instruments.adapter import Reading, to_frame
from instruments.errors import InstrumentError
from instruments.loggers.reader import read_log
from instruments.poller import Clock
from instruments.recording import first_readings, make_poller
from instruments.rig import INTERVAL_RANGE_S, Instrument, Logger, named_apart
from instruments.store import TestFile
from instruments.tomlfile import read_toml

AnyPath: TypeAlias = str | os.PathLike[str]
_TYPES = {"time": "datetime64[ms]", "instrument": "str", "quantity": "str", "value": "float64", "status": "str"}


def read_meter(device: str, port: str, **keys: Any) -> pd.DataFrame:
    """One cycle of one meter. The keys are an instrument's in a rig, such as `address` and `ct_ratio`.

    >>> read_meter("level_transmitter", "simulator", address=3, unit="m")[["quantity", "status"]].values.tolist()
    [['submergence_m', 'ok']]
    """
    with make_poller([_instrument({"device": device, "port": port, **keys})], Clock()) as poller:
        return _uniform(to_frame(first_readings(poller), time.localtime().tm_gmtoff))


def record(
    instruments: Iterable[Mapping[str, Any]], duration_s: float, *, interval_s: float = 1, path: AnyPath | None = None
) -> pd.DataFrame:
    """A run of several meters, each a table of the keys of `read_meter`.

    With `path`, each cycle is also saved at once to that test file. It must be new, so that two wells are never mixed.
    """
    given = list(instruments)
    _require(bool(given) and all(isinstance(table, Mapping) for table in given), "instruments")
    setups = named_apart(map(_instrument, given))
    _require(0 <= duration_s < float("inf"), "duration_s")
    _require(INTERVAL_RANGE_S[0] <= interval_s <= INTERVAL_RANGE_S[1], "interval_s")
    readings: list[Reading] = []
    with _test_file(path) as store:
        clock = Clock()
        if store:
            tables = [each.model_dump(mode="json", exclude_defaults=True) for each in setups]
            store.add_rig(clock.now(), json.dumps({"interval_s": interval_s, "instruments": tables}))
        with make_poller(setups, clock) as poller:
            for cycle in poller.cycles(interval_s, duration_s, threading.Event()):
                readings += cycle.readings
                if store:
                    store.add_cycle(cycle)
        return _uniform(to_frame(readings, store.utc_offset_s if store else time.localtime().tm_gmtoff))


def load_test(path: AnyPath) -> pd.DataFrame:
    """The readings of a test file, as `pumpaudit export` prints them."""
    with TestFile(Path(path)) as store:
        return _uniform(store.readings())


def read_logger(
    path: AnyPath,
    *,
    baro: AnyPath | None = None,
    columns: Mapping[str, Any] | None = None,
    channel: str | None = None,
    date_order: str | None = None,
) -> pd.DataFrame:
    """A logger's file, as `pumpaudit logger` prints it.

    `baro` is the barometer's file. `columns` gives for each heading of a plain table its "quantity" or "quantity:unit".
    """
    table = {"file": path, "baro": baro, "columns": dict(columns or {}), "channel": channel, "date_order": date_order}
    with _as_instrument_errors():
        return _uniform(read_log(Logger.model_validate(table))[0])


def _uniform(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[list(_TYPES)].astype(_TYPES)


def _require(is_sound: bool, key: str) -> None:
    if not is_sound:
        raise InstrumentError("bad_key", key=key, reason="empty, out of range, or of the wrong kind")


def _instrument(table: Mapping[str, Any]) -> Instrument:
    with _as_instrument_errors():
        if isinstance(table.get("profile"), str | os.PathLike):
            table = {**table, "profile": read_toml(table["profile"])}
        return Instrument.model_validate(table)


@contextlib.contextmanager
def _as_instrument_errors() -> Iterator[None]:
    try:
        yield
    except ValidationError as failure:
        first = failure.errors()[0]
        if isinstance(own := first.get("ctx", {}).get("error"), InstrumentError):
            raise own from None
        raise InstrumentError("bad_key", key=".".join(map(str, first["loc"])), reason=first["msg"]) from None
    except OSError as failure:
        raise InstrumentError("cannot_read", file=failure.filename, reason=failure.strerror) from None


def _test_file(path: AnyPath | None) -> contextlib.AbstractContextManager[TestFile | None]:
    if path is None:
        return contextlib.nullcontext()
    if Path(path).exists():
        raise InstrumentError("test_exists", file=str(path))
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    return TestFile(Path(path), create=True)
