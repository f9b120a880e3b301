"""The share of faulty field tests that are caught, and of sound ones that are flagged.

`python -m benchmarks.field_faults`. Wells, meters and faults are made up, and differ from test to test.
"""

import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from audit.api.fieldtests import judge_analyses
from audit.fieldtest.result import analyse_test
from audit.fieldtest.rig import Rig
from audit.settings import Settings
from benchmarks.field import ORIGIN, readings_frame

KPA_PER_M = 9.80665


@dataclass
class Trial:
    """A sound test, for a variant or a fault to change. Series are by the second until they are sampled."""

    random: np.random.Generator
    folder: Path
    series: dict[str, np.ndarray] = field(default_factory=dict)
    rig: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        between = self.random.uniform
        self.seconds = np.arange(between(1800, 3000))
        self.started_s, self.interval_s = between(60, 240), int(self.random.choice([1, 1, 2, 5]))
        self.is_on, self.is_logged = self.seconds > self.started_s, np.ones(len(self.seconds), bool)
        fading = np.exp(-np.maximum(self.seconds - self.started_s, 0) / between(20, 120))
        self.static_m, self.drawdown_m, self.flow_m3h = between(8, 70), between(2, 15), between(20, 100)
        self.level_m = self.static_m + self.drawdown_m * (1 - fading)
        self.water = self.is_on * self.flow_m3h * (1 + between(0, 0.2) * fading)
        self.unit_energy = between(5.8, 11)
        self.kw = self.unit_energy * self.flow_m3h * (self.static_m + self.drawdown_m) / 1000
        self.power = self.is_on * self.kw * (1 + 3 * (np.abs(self.seconds - self.started_s) < 1.5))
        self.lag = np.arccos(between(0.6, 0.88))
        self.probe = {"probe_depth_m": self.static_m + self.drawdown_m + between(3, 15)}
        self.rig = {"well": {"outlet_height_m": 0}}
        self.series = {"flow_m3h": self.damped(self.water * self.noise(0.03))}
        self.wire()
        self.hang()

    def noise(self, most: float) -> np.ndarray:
        return self.random.normal(1, self.random.uniform(0.1, 1) * most, len(self.seconds))

    def damped(self, values: np.ndarray) -> np.ndarray:
        share = 1 / self.random.choice([1, 3, 10])
        return np.asarray(lfilter([share], [1, share - 1], values)).round(self.random.choice([1, 2, 4]))

    def hang(self, zero_m: float = 0) -> None:
        column_m = np.maximum(self.probe["probe_depth_m"] - self.level_m, 0) + zero_m
        self.series["submergence_m"] = (column_m + self.noise(0.02) - 1).round(self.random.choice([2, 3]))

    def wire(self, amps: Any = (1, 1, 1), volts: Any = (1, 1, 1), degrees: Any = (0, 0, 0), wires: int = 4) -> None:
        """Shares of the current and voltage that the meter sees on each phase, and further angles between them."""
        true_v, uneven = self.random.uniform(210, 235), self.random.normal(1, 0.015, 3)
        true_a = self.power * self.noise(0.01) * 1000 / (3 * true_v * np.cos(self.lag))
        if wires == 3:
            volts, degrees = np.multiply(volts, (3**0.5, 0, 3**0.5)), np.add(degrees, (30, 0, -30))
            amps = np.multiply(amps, (1, 0, 1))
        total = np.zeros(len(self.seconds))
        for phase, a, v, turn in zip("abc", amps * uneven / uneven.mean(), volts, degrees, strict=True):
            kw = true_v * v * true_a * a * np.cos(self.lag + np.radians(turn)) / 1000
            own = {"v": np.full(len(kw), true_v * v), "a": true_a * a, "kw": kw}
            self.series |= {f"phase_{phase}_{unit}": values for unit, values in own.items()}
            total += kw
        self.series["input_power_kw"] = total.round(3)

    def to_logger(self, late_s: float = 0) -> None:
        """The level comes from a file of its own."""
        every = slice(None, None, int(self.random.choice([5, 10, 30])))
        times = ORIGIN + pd.to_timedelta(self.seconds + late_s, "s")
        table = pd.DataFrame({"time": times, "level": self.series.pop("submergence_m")})[every]
        table.to_csv(path := self.folder / "level.csv", index=False)
        self.rig["loggers"] = [{"file": path, "columns": {"level": "submergence_m"}, **self.probe}]

    def outcome(self) -> str:
        kept = np.flatnonzero(self.is_logged)[:: self.interval_s]
        readings = readings_frame(self.seconds[kept], {name: values[kept] for name, values in self.series.items()})
        meter = {"device": "lmag", "port": "x", "accuracy_pct": 2}
        instruments = [meter | {"name": name} | self.probe for name in self.series]
        rig = Rig.model_validate(self.rig | {"instruments": instruments})
        result = judge_analyses(analyse_test(rig, readings, Settings(), "w"), Settings()).audit.results.iloc[0]
        if result["verdict"] not in ("pass", "fail") or result["doubtful"]:
            return "flagged"
        error = result["efficiency_uncertainty_pct"] / result["device_efficiency_pct"]
        return "right" if abs(result["unit_energy"] / self.unit_energy - 1) <= error else "wrong"


def _one_of_three(trial: Trial, odd: float, others: float) -> np.ndarray:
    return trial.random.permutation([odd, others, others])


def _glitches(trial: Trial) -> None:
    at = trial.random.integers(0, len(trial.seconds), 12)
    trial.series["flow_m3h"][at] *= trial.random.choice([0, 3], 12)


def _level_alone(trial: Trial) -> None:
    stopped_s = trial.random.uniform(0.5, 0.6) * trial.seconds[-1]
    trial.level_m = trial.static_m + (trial.level_m - trial.static_m) * np.exp(
        np.minimum(stopped_s - trial.seconds, 0) / 60
    )
    trial.series = {}
    trial.hang()
    trial.rig["well"] |= {"flow_m3h": trial.flow_m3h, "input_power_kw": trial.kw}


def _refilled_tank(trial: Trial) -> None:
    trial.series = {name: trial.series[name] for name in ("flow_m3h", "submergence_m")}
    trial.unit_energy, between = trial.unit_energy * 0.27, trial.random.uniform
    poured = between(1, 8) * np.clip((trial.seconds - between(600, 1500)) / between(5, 120), 0, 1)
    trial.series["fuel_mass_kg"] = 30 - np.cumsum(trial.is_on) * 0.27 * trial.kw / 3600 + poured + trial.noise(0.03)


def _crash(trial: Trial) -> None:
    from_s = trial.random.uniform(300, 700)
    trial.is_logged = (trial.seconds < from_s) | (trial.seconds > from_s + trial.random.uniform(100, 600))


def _dry_probe(trial: Trial, as_absolute: bool = False) -> None:
    trial.probe["probe_depth_m"] = trial.static_m + trial.drawdown_m * trial.random.uniform(0.3, 0.7)
    trial.hang(zero_m=0 if as_absolute else trial.random.uniform(-0.1, 0.25))
    if as_absolute:
        _as_absolute(trial)


def _as_absolute(trial: Trial) -> None:
    trial.series["absolute_pressure_kpa"] = trial.series.pop("submergence_m") * KPA_PER_M + trial.random.uniform(
        85, 102
    )
    trial.probe = {"tape_depth_m": trial.static_m}


def _tape_in_air(trial: Trial) -> None:
    trial.series["submergence_m"] *= np.clip((trial.seconds - 10) / 30, 0, 1)
    _as_absolute(trial)


def _frozen(trial: Trial) -> None:
    values = trial.series[trial.random.choice(["flow_m3h", "submergence_m"])]
    at = int(trial.started_s + trial.random.uniform(15, 90))
    values[at:] = values[at]


def _air_in_pipe(trial: Trial) -> None:
    has_signal = trial.random.random(len(trial.seconds)) > trial.random.uniform(0.03, 0.2)
    trial.series["flow_m3h"] = trial.damped(trial.water * trial.noise(0.03) * has_signal)


def _gulping(trial: Trial) -> None:
    between = trial.random.uniform
    gulps = (trial.seconds / between(20, 90)) % 1 < between(0.08, 0.25)
    water, power = 1 - gulps * between(0.3, 1), 1 - gulps * between(0.08, 0.3)
    trial.series["flow_m3h"] = trial.damped(trial.water * water * trial.noise(0.03))
    trial.power, trial.unit_energy = trial.power * power, trial.unit_energy * power.mean() / water.mean()
    trial.wire()


def _wrong_pipe(trial: Trial) -> None:
    bore = trial.random.choice([0.8, 0.9, 1.1, 1.25])
    trial.series["flow_m3h"] *= bore**2
    trial.series["transit_time_pct"] = 100 / bore * trial.noise(0.002)


Change = Callable[[Trial], None]
SOUND: dict[str, Change] = {
    "plain": lambda trial: None,
    "three wires": lambda trial: trial.wire(wires=3),
    "a few glitches": _glitches,
    "level from a logger": Trial.to_logger,
    "absolute pressure, tied to a tape": _as_absolute,
    "level alone, with rest after": _level_alone,
    "tank topped up": _refilled_tank,
    "crash and resume": _crash,
}
FAULTY: dict[str, Change] = {
    "clamp reversed": lambda trial: trial.wire(degrees=_one_of_three(trial, 180, 0)),
    "clamp reversed, three wires": lambda trial: trial.wire(
        degrees=(180, 0, 0)[:: trial.random.choice([1, -1])], wires=3
    ),
    "clamp open": lambda trial: trial.wire(amps=_one_of_three(trial, trial.random.uniform(0, 0.2), 1)),
    "voltage lost": lambda trial: trial.wire(volts=_one_of_three(trial, trial.random.choice([0, 0.5]), 1)),
    "two clamps swapped": lambda trial: trial.wire(degrees=trial.random.permutation([120, -120, 0])),
    "all clamps moved on": lambda trial: trial.wire(degrees=[trial.random.choice([120, -120])] * 3),
    "wrong pipe size": _wrong_pipe,
    "probe dry": _dry_probe,
    "absolute probe dry": lambda trial: _dry_probe(trial, as_absolute=True),
    "tape tied in air": _tape_in_air,
    "frozen value": _frozen,
    "air in the pipe": _air_in_pipe,
    "pump gulps air": _gulping,
    "logger's clock off": lambda trial: trial.to_logger(trial.random.choice([3600, -3600, 28800, -28800, 1500])),
}


def outcomes(change: Change, count: int, seed: int = 0) -> Counter[str]:
    """How many were right within their uncertainty, flagged, or wrong with no flag."""
    counted: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for number in range(count):
            change(trial := Trial(np.random.default_rng([seed, number]), Path(folder)))
            counted[trial.outcome()] += 1
    return counted


def main(count: int = 40, seed: int = 0) -> None:
    for title, kinds, bad in (
        ("Sound tests flagged or wrong", SOUND, ("flagged", "wrong")),
        ("Faults missed", FAULTY, ("wrong",)),
    ):
        whole: Counter[str] = Counter()
        for place, (name, change) in enumerate(kinds.items()):
            whole += (counted := outcomes(change, count, 100 * seed + place))
            print(f"  {name:36}", *(f"{each} {counted[each]:3}" for each in ("right", "flagged", "wrong")), flush=True)
        print(f"{title}: {sum(whole[each] for each in bad) / whole.total():.1%} of {whole.total()}")


if __name__ == "__main__":
    main()
