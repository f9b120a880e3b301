"""Several measurements by hand of one quantity, to its one figure. Where they disagree, that is said."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from audit.core.wording import Message
from audit.fieldtest import signals
from audit.fieldtest.channels import Log
from audit.fieldtest.hand import HandResult
from audit.fieldtest.remarks import Remark, name_of, remark
from audit.fieldtest.rig import ByHand, Rig
from audit.fieldtest.steady import Stretch

# Our own. Two figures agree within this share, or within twice their error.
AGREE, LEVELS_AGREE = 0.05, 0.02


class Run(NamedTuple):
    window: Stretch
    near_the_window: Stretch  # and with the pump running
    first_started_s: float


@dataclass
class Settled:
    row: dict[str, float] = field(default_factory=dict)
    errors: dict[str, float] = field(default_factory=dict)  # relative
    remarks: list[Remark] = field(default_factory=list)
    outside_window: set[str] = field(default_factory=set)


def agreement(quantity: str) -> float:
    return LEVELS_AGREE if quantity.endswith("level_m") else AGREE


def settle(rig: Rig, pump: str | None, log: Log, run: Run | None = None) -> Settled:
    """Of timed readings, those in the window count, and a level taken before the pump started is the static one."""
    settled, typed = Settled(), rig.given(pump)
    by_quantity: dict[str, list[tuple[ByHand, HandResult]]] = {}
    for each in (each for each in rig.hand if each.pump in (pump, None)):
        result = each.result()
        is_before = run and each.time is not None and log.seconds_at(each.time) < run.first_started_s
        quantity = "static_level_m" if is_before and result.quantity == "dynamic_level_m" else result.quantity
        by_quantity.setdefault(quantity, []).append((each, result))
        if not result.is_in_range:
            words = {"method": Message(f"hand.{each.method}"), "range": Message(f"hand.{each.method}_range")}
            settled.remarks.append(remark("doubtful", "outside_method_range", **words))
        if each.method == "clamp":
            settled.row["power_factor"] = (each.model_extra or {})["power_factor"]
    for quantity, taken in by_quantity.items():
        results = _that_count(taken, log, run) if quantity != "static_level_m" else [own for _, own in taken]
        if not results:
            results = [taken[-1][1]]
            settled.outside_window.add(quantity)
        _average(settled, quantity, results, typed.get(quantity))
    return settled


def _that_count(taken: list[tuple[ByHand, HandResult]], log: Log, run: Run | None) -> list[HandResult]:
    untimed = [result for each, result in taken if each.time is None]
    timed = [(log.seconds_at(each.time), result) for each, result in taken if each.time is not None]
    timed.sort(key=lambda each: each[0])
    if not run:
        return untimed + _settled_end([result for _, result in timed])
    inside, near = ([result for second, result in timed if start <= second <= end] for start, end in run[:2])
    return untimed + _settled_end(inside or near)


def _settled_end(results: list[HandResult]) -> list[HandResult]:
    """Of levels in order of time, those that agree with the last; and the last two in any case."""
    if not results or results[0].quantity != "dynamic_level_m":
        return results
    is_off = [abs(each.value - results[-1].value) > LEVELS_AGREE / 2 * results[-1].value for each in results]
    first = max((at + 1 for at, holds in enumerate(is_off) if holds), default=0)
    return results[min(first, max(len(results) - 2, 0)) :]


def _average(settled: Settled, quantity: str, results: list[HandResult], typed: float | None) -> None:
    values, errors = np.array([each.value for each in results]), [each.error for each in results]
    mean = signals.mean_of(values)
    settled.row[quantity] = mean.value
    settled.errors[quantity] = float(np.hypot(np.mean(errors), mean.scatter / max(mean.value, 1e-9)))
    allowed = max(agreement(quantity), 2 * max(errors)) * mean.value
    if np.ptp(values) > allowed:
        figures = {"low": values.min(), "high": values.max(), "mean": mean.value}
        settled.remarks.append(remark("doubtful", "hand_readings_differ", name=name_of(quantity), **figures))
    if typed is not None and abs(typed - mean.value) > allowed:
        figures = {"typed": typed, "measured": mean.value}
        settled.remarks.append(remark("doubtful", "typed_differs", name=name_of(quantity), **figures))
