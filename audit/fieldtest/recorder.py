"""Log a rig into its file, and keep enough in memory to say how the test is going."""

import threading
from collections import deque
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from audit.core.wording import InputError, Message
from audit.fieldtest.analysis import Analysis
from audit.fieldtest.result import analyse_test, correct_ratios, latest_rig
from audit.fieldtest.rig import Rig, Window
from audit.settings import Settings
from instruments.adapter import Reading, to_frame
from instruments.poller import Clock, Cycle
from instruments.recording import make_poller
from instruments.store import TestFile

_CYCLES_IN_VIEW, _THINNED_TO_S, _EARLIER_READINGS = 1800, 15, 40_000


class Recorder:
    def __init__(self, rig: Rig, path: Path, clock: type[Clock] = Clock) -> None:
        if not rig.instruments:
            raise InputError("field.no_instruments")
        self.rig, self.path, self._clock = rig, path, clock
        self._logged_with = rig  # `rig` may be amended while logging
        self.stop = threading.Event()
        self.latest: dict[tuple[str, str], Reading] = {}
        self.port_errors: dict[str, str] = {}
        self.cycle_count = 0
        self.has_opened_a_port = False
        self.refusal: Message | None = None  # why there is no result so far
        self._recent: deque[Cycle] = deque(maxlen=_CYCLES_IN_VIEW)
        self._older: deque[Cycle] = deque(maxlen=_CYCLES_IN_VIEW)
        self._earlier: pd.DataFrame | None = None  # the start of a test that is resumed
        self._utc_offset_s = 0

    def cycles(self, duration_s: float | None = None) -> Iterator[Cycle]:
        """Each is on the disk before it is given."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with TestFile(self.path, create=True) as store:
            names = [rig.given().get("well_id") for rig in (latest_rig(store), self.rig)] if store.rigs() else [None]
            if all(names) and names[0] != names[1]:
                raise InputError("field.other_well", file=str(self.path), stored=names[0], given=names[1])
            # Even if the laptop's clock was set back, a run comes after the one before.
            clock = self._clock(not_before=store.last_time + self.rig.interval_s)
            store.add_rig(clock.now(), self.rig.to_json(self.path.parent))
            store.mark_open(True)
            self._utc_offset_s, self._earlier = store.utc_offset_s, store.readings(_EARLIER_READINGS)
            with make_poller(self.rig.instruments, clock, self.rig.simulated_fault) as poller:
                for cycle in poller.cycles(self.rig.interval_s, duration_s, self.stop):
                    store.add_cycle(cycle)
                    self._keep_in_view(cycle)
                    self.latest = self.latest | {(each.instrument, each.quantity): each for each in cycle.readings}
                    self.port_errors = {name: line.error for name, line in poller.lines.items() if line.error}
                    self.cycle_count += 1
                    self.has_opened_a_port |= any(each.status != "port_error" for each in cycle.readings)
                    yield cycle
            store.mark_open(False)

    def _keep_in_view(self, cycle: Cycle) -> None:
        """Older cycles are thinned, and kept for the static level and for a tape reading that is tied to them."""
        oldest = self._recent[0] if len(self._recent) == _CYCLES_IN_VIEW else None
        if oldest and (not self._older or oldest.time - self._older[-1].time >= _THINNED_TO_S):
            self._older.append(Cycle(oldest.time, oldest.readings))
        self._recent.append(Cycle(cycle.time, cycle.readings))

    def so_far(self, settings: Settings) -> list[Analysis]:
        """On the readings in view. Safe from any thread."""
        cycles = {cycle.time: cycle for kept in (self._older.copy(), self._recent.copy()) for cycle in kept}
        readings = to_frame((each for cycle in cycles.values() for each in cycle.readings), self._utc_offset_s)
        if self._earlier is None or not len(readings):
            return []
        readings = pd.concat([self._earlier, readings], ignore_index=True) if len(self._earlier) else readings
        correct_ratios(readings, [(pd.Timestamp.min, self._logged_with)], self.rig)
        window = Window(least_steady_s=self.rig.window.least_steady_s)
        try:
            rig = self.rig.model_copy(update={"loggers": [], "window": window})
            analyses, self.refusal = analyse_test(rig, readings, settings, self.path.stem), None
        except InputError as refusal:  # such as a tape reading whose time has not come; logging goes on regardless
            analyses, self.refusal = [], refusal.message
        return analyses
