"""Log a rig into its file, and keep enough in memory to say how the test is going."""

import math
import threading
from collections import deque
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from audit.core.wording import InputError
from audit.fieldtest.analysis import Analysis
from audit.fieldtest.result import analyse_test, correct_ratios, latest_rig
from audit.fieldtest.rig import Rig, Window
from audit.settings import Settings
from instruments.adapter import Reading, to_frame
from instruments.poller import Clock, Cycle
from instruments.recording import make_poller
from instruments.store import TestFile

_CYCLES_IN_VIEW, _FIRST_READINGS = 1800, 3000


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
        self._recent: deque[list[Reading]] = deque(maxlen=_CYCLES_IN_VIEW)
        self._first: list[Reading] = []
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
            self._utc_offset_s, self._earlier = store.utc_offset_s, store.readings(_FIRST_READINGS)
            with make_poller(self.rig.instruments, clock, self.rig.simulated_fault) as poller:
                for cycle in poller.cycles(self.rig.interval_s, duration_s, self.stop):
                    store.add_cycle(cycle)
                    self._first += cycle.readings if len(self._first) < _FIRST_READINGS else []
                    self._recent.append(cycle.readings)
                    self.latest = self.latest | {(each.instrument, each.quantity): each for each in cycle.readings}
                    self.port_errors = {name: line.error for name, line in poller.lines.items() if line.error}
                    self.cycle_count += 1
                    self.has_opened_a_port |= any(each.status != "port_error" for each in cycle.readings)
                    yield cycle
            store.mark_open(False)

    def so_far(self, settings: Settings) -> list[Analysis]:
        """On the recent readings, and the very first, to which a tape reading is tied. Safe from any thread."""
        if self._earlier is None or not self._first:
            return []
        recent = [each for cycle in self._recent.copy() for each in cycle]
        since = min((each.time for each in recent), default=math.inf)
        readings = to_frame([*(each for each in self._first[:] if each.time < since), *recent], self._utc_offset_s)
        if len(self._earlier):
            readings = pd.concat([self._earlier, readings], ignore_index=True)
        correct_ratios(readings, [(pd.Timestamp.min, self._logged_with)], self.rig)
        rig = self.rig.model_copy(
            update={"loggers": [], "window": Window(least_steady_s=self.rig.window.least_steady_s)}
        )
        try:
            analyses = analyse_test(rig, readings, settings, self.path.stem)
        except InputError:
            return []  # such as a tape reading whose time has not come; logging goes on regardless
        # What lies between the first readings and the recent ones is out of view, and no gap.
        analyses[0].log.notes[:] = [each for each in analyses[0].log.notes if each.key != "field.gap"]
        return analyses
