"""Poll the instruments of a rig, once or for a run."""

import threading
from collections.abc import Sequence

from instruments import simulator
from instruments.adapter import Reading
from instruments.connection import Setup
from instruments.line import Format, open_port
from instruments.poller import Clock, Poller

# Some sensors are told to measure in one cycle, and give their value in a later one.
_ASK_AGAIN_S, _SLOWEST_SENSOR_S = 0.5, 8


def make_poller(setups: Sequence[Setup], clock: Clock, simulated_fault: str | None = None) -> Poller:
    """On real ports, and on that of the simulated well."""
    well = simulator.SimulatedPort(clock, simulated_fault)

    def opener(name: str, form: Format) -> object:
        return well if name == simulator.PORT else open_port(name, form)

    return Poller(setups, clock, opener)


def first_readings(poller: Poller) -> list[Reading]:
    cycles = poller.cycles(_ASK_AGAIN_S, _SLOWEST_SENSOR_S, threading.Event())
    return next((cycle.readings for cycle in cycles if cycle.readings), [])
