"""Polling beside its time on the wire, a day's log beside loading it, and the coverage of the uncertainty.

`python -m benchmarks.field`. The first needs pseudo-terminals.
"""

import contextlib
import os
import sqlite3
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd

from audit.core.resources import SAMPLE_DATA
from audit.fieldtest.recorder import Recorder
from audit.fieldtest.result import analyse_test, load_test
from audit.fieldtest.rig import Rig, load_rig
from audit.settings import Settings
from instruments.line import Format
from instruments.poller import Clock, Poller
from instruments.simulator import FastClock, SimulatedPort

ORIGIN = pd.Timestamp("2026-04-08 10:00")


def readings_frame(seconds: np.ndarray, series: dict[str, np.ndarray]) -> pd.DataFrame:
    """Each quantity from an instrument of its own name."""
    times = ORIGIN + pd.to_timedelta(seconds, "s")
    frames = (
        pd.DataFrame({"time": times, "instrument": name, "quantity": name, "value": values, "status": "ok"})
        for name, values in series.items()
    )
    return pd.concat(frames, ignore_index=True)


def coverage(trials: int) -> float:
    """The share of made-up tests whose interval holds the truth: meters err within their class, and noise is damped."""
    random, seconds, covered = np.random.default_rng(3), np.arange(600.0), 0
    errors = {"flow_m3h": 0.02, "input_power_kw": 0.01, "dynamic_level_m": 0.1 / 40}
    instruments = [
        {"device": "lmag", "port": "x", "name": name, "accuracy_pct": 100 * error} for name, error in errors.items()
    ]
    rig = Rig.model_validate({"instruments": instruments, "well": {"outlet_height_m": 0}})
    for _ in range(trials):
        series = {}
        for (name, error), truth in zip(errors.items(), (50, 14, 40), strict=True):
            damped = np.convolve(random.normal(0, 2 * error, 609), np.ones(10) / 10, "valid")
            series[name] = truth * (1 + random.normal(0, error / 1.96) + damped)
        outcome = analyse_test(rig, readings_frame(seconds, series), Settings(), "w")[0].outcome
        covered += abs(outcome["unit_energy"] - 7) <= outcome["error"] * outcome["unit_energy"]
    return covered / trials


def polling() -> None:
    """Against meters that take as long over each byte as 9600 baud does, and answer after the 3.5 characters due."""
    import tty

    meters, (master, end), character_s = SimulatedPort(Clock()), os.openpty(), Format().character_s
    tty.setraw(end)

    def serve() -> None:
        while request := os.read(master, 100):
            due = time.monotonic() + (len(request) + 3.5) * character_s
            meters.write(request)
            for byte in meters.read(1000):
                due += character_s
                time.sleep(max(0, due - time.monotonic()))
                os.write(master, bytes([byte]))

    threading.Thread(target=serve, daemon=True).start()
    setups = [
        each.model_copy(update={"port": os.ttyname(end)})
        for each in load_rig(SAMPLE_DATA / "simulated-rig.toml").instruments
    ]
    with Poller(setups, Clock()) as poller:
        poller.cycle()
        began = time.monotonic()
        exchanges = [each for _ in range(30) for each in poller.cycle().exchanges]
        elapsed_s = time.monotonic() - began
    wire_s = sum(len(sent) + len(received) for _, sent, received in exchanges) * character_s
    rests_s = {each.name: each.kind.rest_s for each in setups}
    elapsed_s -= sum(rests_s[name] for name, _, _ in exchanges)  # which the meters themselves demand
    print(f"polling: {elapsed_s / 30:.3f} s for {len(exchanges) // 30} requests, {elapsed_s / wire_s:.2f} of wire time")


def a_day() -> None:
    import resource  # not on Windows

    with tempfile.TemporaryDirectory() as folder:
        path, peaks_mib = Path(folder, "day.sqlite"), []
        for number, _ in enumerate(
            Recorder(load_rig(SAMPLE_DATA / "simulated-rig.toml"), path, FastClock).cycles(86_400)
        ):
            if number in (3600, 86_399):
                peaks_mib.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
        print(f"logging: peak MiB after an hour and a day {peaks_mib}; {path.stat().st_size / 2**20:.0f} MiB on disk")
        began = time.monotonic()
        with contextlib.closing(sqlite3.connect(path)) as db:
            pd.read_sql("SELECT * FROM readings", db)
        plain_s, began = time.monotonic() - began, time.monotonic()
        rig, readings, _notes = load_test(path)
        loading_s, began = time.monotonic() - began, time.monotonic()
        analyse_test(rig, readings, Settings(), "day")
        print(
            f"a day: analysed in {time.monotonic() - began:.2f} s, loaded in {loading_s:.2f}, by pandas {plain_s:.2f}"
        )


if __name__ == "__main__":
    polling()
    a_day()
    print(f"coverage: {coverage(3000):.1%} of 3000 tests")
