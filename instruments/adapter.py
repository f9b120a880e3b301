"""A meter's raw values to readings in our units, each with its status."""

import math
import time
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from instruments.connection import Setup
from instruments.drivers import Raw, driver_for
from instruments.errors import NoValue
from instruments.formulas import evaluate, names_in
from instruments.line import Line
from instruments.profile import DETAILS, QUANTITIES

if TYPE_CHECKING:
    import pandas as pd

OK = "ok"
# Customary, and unverified: below the first the loop is broken, and above the second the sensor has failed.
_LOOP_MA = (3.6, 21.0)
_LONGEST_REST = 10  # in timeouts


class Reading(NamedTuple):
    time: float  # seconds since 1970, UTC
    instrument: str
    quantity: str
    value: float | None
    status: str


def to_frame(readings: Iterable[Reading], utc_offset_s: float) -> "pd.DataFrame":
    """With times as the local clock showed them."""
    import pandas as pd

    frame = pd.DataFrame(list(readings), columns=Reading._fields).astype({"value": float, "time": float})
    return frame.assign(time=pd.to_datetime(((frame["time"] + utc_offset_s) * 1000).round().astype("int64"), unit="ms"))


class Adapter:
    def __init__(self, setup: Setup, line: Line) -> None:
        self.setup, self.name = setup, setup.name or setup.device
        self._driver = driver_for(setup, line)
        ratios = {"ct_ratio": setup.ct_ratio or 1, "pt_ratio": setup.pt_ratio or 1}
        self._settings: Raw = {**ratios, "ratio_stated": setup.ct_ratio is not None, "channel": setup.channel}
        self._silences, self._rest_until, self._silence = 1, 0.0, "no_reply"

    def read(self) -> "pd.DataFrame":
        """One cycle, as a frame of time, instrument, quantity, value and status."""
        return to_frame(self.poll(time.time()), time.localtime().tm_gmtoff)

    def poll(self, now: float) -> list[Reading]:
        raw = self._fetch()
        if raw is None:
            return []
        readings = []
        for name in self.setup.kind.quantities:
            quantity, scale, offset = self.setup.stands_for(name)
            value, status = (None, raw) if isinstance(raw, str) else self._value(name, raw | self._settings)
            if quantity in DETAILS and value is None:
                continue
            if value is not None:
                value = value * scale + offset
                status = "out_of_range" if status == OK and abs(value) > QUANTITIES[quantity] else status
            readings.append(Reading(now, self.name, quantity, value, status))
        return readings

    def _fetch(self) -> Raw | str | None:
        """A meter that stays silent is asked less and less often, so that it does not starve the others."""
        if time.monotonic() < self._rest_until:
            return self._silence
        began, answers_before = time.monotonic(), self._driver.answers
        raw: Raw | str | None
        try:
            raw = self._driver.fetch()
        except NoValue as failure:
            raw = failure.status
        outcomes = [raw] if isinstance(raw, str) else (raw or {}).values()
        silence = next((each for each in outcomes if each in ("no_reply", "bad_reply")), None)
        if silence and self._driver.answers == answers_before:
            rest = min(3 * self._silences, _LONGEST_REST) * (time.monotonic() - began)
            self._silences, self._rest_until, self._silence = self._silences + 1, time.monotonic() + rest, str(silence)
        else:
            self._silences = 0
        return raw

    def _value(self, name: str, raw: Raw) -> tuple[float | None, str]:
        def look_up(register: str) -> float:
            if isinstance(value := raw[register], str):
                raise NoValue(value)
            return value

        value = None
        try:
            value = evaluate(self.setup.kind.quantities[name], look_up)
            if not math.isfinite(value):
                return None, "bad_value" if math.isnan(value) else "out_of_range"
            for alarm in self.setup.kind.alarms:
                is_lacking = alarm.optional and any(
                    str(raw[each]).startswith("exception") for each in names_in(alarm.when)
                )
                if name in (alarm.quantities or [name]) and not is_lacking and evaluate(alarm.when, look_up):
                    return value, alarm.status
        except NoValue as failure:
            return value, failure.status
        if name == "loop_ma" and not _LOOP_MA[0] <= value <= _LOOP_MA[1]:
            return value, "broken_loop" if value < _LOOP_MA[0] else "out_of_range"
        return value, OK
