"""Cycles over all the instruments of a rig, at a steady pace."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, Self

from instruments.adapter import Adapter, Reading
from instruments.awake import staying_awake
from instruments.connection import Setup
from instruments.line import Format, Line, open_port

_JUMP_S = 2.0


class Clock:
    """Time is counted, so that setting the laptop's clock back bends no test. After a sleep it catches up."""

    def __init__(self, not_before: float = 0.0) -> None:
        self._origin = max(time.time(), not_before) - time.monotonic()
        self._known_lead = 0.0

    def now(self) -> float:
        return self._origin + time.monotonic()

    def wait(self, seconds: float, stop: threading.Event) -> None:
        # In short steps, because Windows does not let Ctrl+C into a wait.
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0 and not stop.wait(min(left, 0.2)):
            pass

    def jump_s(self) -> float:
        """How far the wall clock has been set back since this was last asked. What it gains on us was slept."""
        jump = time.time() - self.now() - self._known_lead
        if abs(jump) < _JUMP_S:
            return 0.0
        slept = jump if jump > 0 and abs(jump + self._known_lead) > _JUMP_S else 0.0  # or else it was put right again
        self._origin += slept
        self._known_lead += jump - slept
        return jump - slept


@dataclass
class Cycle:
    time: float
    readings: list[Reading] = field(default_factory=list)
    exchanges: list[tuple[str, bytes, bytes]] = field(default_factory=list)  # instrument, sent, received
    clock_jump_s: float = 0.0


class Poller:
    """Each port has a thread of its own; the meters on one port take turns."""

    def __init__(self, setups: Sequence[Setup], clock: Clock, opener: Callable[[str, Format], Any] = open_port) -> None:
        self.clock = clock
        self.lines = {setup.port: Line(setup.port, opener) for setup in setups}
        self._adapters = [Adapter(setup, self.lines[setup.port]) for setup in setups]
        self._pool = ThreadPoolExecutor(max(len(self.lines), 1))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_details: object) -> None:
        self._pool.shutdown()
        for line in self.lines.values():
            line.close()

    def cycle(self) -> Cycle:
        jump_s = self.clock.jump_s()
        cycle = Cycle(self.clock.now(), clock_jump_s=jump_s)
        for part in self._pool.map(self._poll_line, self.lines.values()):
            cycle.readings += part.readings
            cycle.exchanges += part.exchanges
        return cycle

    def _poll_line(self, line: Line) -> Cycle:
        part = Cycle(0)
        for adapter in (each for each in self._adapters if each.setup.port == line.name):
            part.readings += adapter.poll(self.clock.now())
            part.exchanges += [(adapter.name, *exchange) for exchange in line.exchanges]
            line.exchanges.clear()
        return part

    def cycles(self, interval_s: float, duration_s: float | None, stop: threading.Event) -> Iterator[Cycle]:
        due = self.clock.now()
        end = float("inf") if duration_s is None else due + duration_s
        with staying_awake():
            while due <= end and not stop.is_set():
                yield self.cycle()
                due = max(due + interval_s, self.clock.now())
                self.clock.wait(min(due, end) - self.clock.now(), stop)
