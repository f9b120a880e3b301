"""Each well as a set of plants that all agree with its test (docs/methods.md).

What was not seen is drawn from the priors. The test then fixes how good the pump must be in each draw, and draws are
weighed by how usual such a pump is and by how well it fits its nameplate. Arrays have a row for each well and a
column for each draw.
"""

import math
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from audit.core.arrays import Arrays, either, known
from audit.core.choices import PumpType
from audit.diagnosis import parts
from audit.diagnosis.draws import FLOAT, Draws
from audit.diagnosis.plant import BEST_PUMP_EFFICIENCY, Plant
from audit.diagnosis.record import Record
from audit.physics import energy, motors
from audit.physics.pump_curves import Quadratic, efficiency_with_run_out
from audit.settings.priors import Span, Spans

PLANT_COUNT = 64
DRAWS = Draws(
    256,
    (
        *("outlet", "pressure", "is_throttled", "valve", "is_poor_pipe", "pipe", "flow", "input", "cable"),
        *("motor", "is_worn_engine", "engine", "curve", "flow_share", "head_wear", "run_out"),
    ),
)
# The kinds of each matter, with the share of the draws that tries each. Rare kinds get more than their due.
OPEN, BURIED_PIPE, SPRINKLER = range(3)
_TRIED = {
    "outlet": (0.42, 0.12, 0.46),
    "is_throttled": (0.75, 0.25),
    "is_poor_pipe": (0.75, 0.25),
    "is_worn_engine": (0.5, 0.5),
}
KINDS = {matter: np.searchsorted(np.cumsum(shares)[:-1], DRAWS.uniform(matter)) for matter, shares in _TRIED.items()}

# The rest are our own assumptions. A spread is the standard deviation of a logarithm.
# A sound, a worn and a badly worn pump: the logarithm of what is left of its efficiency, and its spread.
_WEAR = ((-0.02, 0.055), (-0.18, 0.09), (-0.45, 0.2))
_HEAD_WEAR, _HEAD_WEAR_SPREAD = 0.55, 0.33  # the share by which wear lowers the head, for each share of efficiency
_NAMEPLATE_SPREAD, _MOTOR_SIZE_SPREAD = 0.05, 0.22
_WRONG_NAMEPLATE = 0.02  # a density, which no misfit falls under
_WATER_KW_PER_MOTOR_KW = 0.61  # 0.57 to 0.66 in the usual pairs of a census in Tianjin
USUAL_EFFICIENCY, RUN_OUT = Quadratic(-1, 2, 0), Span(low=1, high=2.1)  # about a best point at 1, 1
_SHUT_OFF_RATIOS = (1.17, 1.45)  # head at no flow, over head at the best point
_FLOW_SHARE_SPREAD, _THROTTLED_FLOW_SHARE, _FLOW_SHARES = 0.2, 0.8, (0.3, 1.5)  # of the flow at the best point
_INPUT_SPREAD, _MOTOR_LOSS_SPREAD, _ENGINE_SPREAD = 0.015, 0.15, 0.06
PIPE_BEYOND_LIFT_M = 15
_LEAST_LOAD = 0.05
_LEAST_WEIGHT = 1e-30


class Beliefs(NamedTuple):
    """The priors, as the survey has corrected them. Each array of shares has one for each kind."""

    outlet: np.ndarray
    is_throttled: np.ndarray
    is_poor_pipe: np.ndarray
    is_worn_engine: np.ndarray
    wear: np.ndarray
    spans: Spans


@dataclass
class Plants(Arrays):
    """Efficiencies and wear are fractions."""

    flow_m3h: np.ndarray
    input_kw: np.ndarray
    unseen_pressure_m: np.ndarray
    pipe_loss_m: np.ndarray
    throttle_m: np.ndarray
    head_m: np.ndarray
    cable_kw: np.ndarray
    motor_loss: np.ndarray  # at full load, as a share of the rated power
    engine_excess: np.ndarray  # the share by which it burns more than when it was sound
    shaft_kw: np.ndarray
    pump_efficiency: np.ndarray
    flow_share: np.ndarray  # of the flow at the pump's best point
    shut_off_ratio: np.ndarray
    run_out: np.ndarray  # how steeply its efficiency falls beyond the best point
    wear: np.ndarray  # the share of its efficiency that the pump has lost
    head_wear: np.ndarray  # and of its head


class Weighed(NamedTuple):
    plants: Plants
    fit_by_wear: list[np.ndarray]  # how well each draw fits the test, if the pump is of each kind


def column(values: np.ndarray) -> np.ndarray:
    """One figure for each well, to go with all its draws."""
    return values.astype(FLOAT if values.dtype.kind == "f" else values.dtype)[:, None]


def plausible_plants(plant: Plant, record: Record, beliefs: Beliefs) -> Plants:
    """`PLANT_COUNT` plants for each well, all equally likely."""
    weighed = weigh_draws(plant, record, beliefs)
    fit = sum(FLOAT(share) * each for share, each in zip(beliefs.wear, weighed.fit_by_wear, strict=True))
    chosen = _resample(fit * prior_weights(record, beliefs) + _LEAST_WEIGHT)
    flat = chosen + DRAWS.count * np.arange(len(chosen))[:, None]
    drawn = (getattr(weighed.plants, each.name) for each in fields(Plants))
    return Plants(*(values[chosen] if values.ndim == 1 else values.ravel()[flat] for values in drawn))


def is_unknown(record: Record) -> dict[str, np.ndarray]:
    """For each matter, the wells of which the row says nothing."""
    return {
        "outlet": record.is_pressure_unknown & ~record.is_sprinkler_or_drip & ~record.is_piped,
        "is_throttled": record.is_valve_unknown,
        "is_poor_pipe": np.isnan(record.pipe_spread),
        "is_worn_engine": record.has_engine,
    }


def prior_weights(record: Record, beliefs: Beliefs) -> np.ndarray:
    weights = np.ones((1, DRAWS.count), FLOAT)
    for matter, is_open in is_unknown(record).items():
        due = (getattr(beliefs, matter) / _TRIED[matter]).astype(FLOAT)[KINDS[matter]]
        weights = weights * np.where(column(is_open), due, 1)
    return weights


def weigh_draws(plant: Plant, record: Record, beliefs: Beliefs) -> Weighed:
    spans = beliefs.spans
    flow = column(plant.flow_m3h) * np.exp(column(record.flow_spread) * DRAWS.normal("flow"))
    input_kw = column(plant.input_kw) * np.exp(_INPUT_SPREAD * DRAWS.normal("input"))
    pressure_m, pipe_m, throttle_m = _unseen_heads(plant, record, spans)
    head_m = column(plant.lift_m) + pressure_m + pipe_m + throttle_m

    cable_share = np.where(
        column(record.is_cable_unknown),
        DRAWS.within("cable", spans.cable_loss_pct) / 100,
        column(plant.cable_kw / plant.input_kw),
    )
    cable_kw = cable_share * input_kw
    motor_loss = column(1 / plant.motor_rated_efficiency - 1) * np.exp(_MOTOR_LOSS_SPREAD * DRAWS.normal("motor"))
    engine_excess = np.where(KINDS["is_worn_engine"], DRAWS.within("engine", spans.worn_engine_excess_pct) / 100, 0)
    shaft_kw = _shaft_kw(plant, input_kw - cable_kw, motor_loss, engine_excess)
    if plant.is_diesel.any():  # what it burns beyond a sound engine at full load is excess in any case
        engine_excess = np.maximum(
            engine_excess, input_kw / column(parts.engine_heat_kw(plant.motor_kw, plant.motor_kw)) - 1
        )
    efficiency = energy.water_power_kw(flow, head_m) / (shaft_kw * column(plant.transmission_efficiency))

    share = _flow_share(plant, flow, throttle_m)
    run_out = DRAWS.within("run_out", RUN_OUT)
    off_best = efficiency_with_run_out(USUAL_EFFICIENCY, share, run_out)
    log_left = np.log(efficiency / (column(record.new_efficiency) * off_best))
    wear = np.maximum(1 - np.exp(log_left), 0)
    shut_off = _SHUT_OFF_RATIOS[0] + (_SHUT_OFF_RATIOS[1] - _SHUT_OFF_RATIOS[0]) * DRAWS.uniform("curve")
    best_head_m = head_m / (shut_off - (shut_off - 1) * share**2).clip(0.2)
    plate_fit, head_wear = _against_nameplate(plant, best_head_m, flow / share, wear)

    plants = Plants(
        *(flow, input_kw, pressure_m, pipe_m, throttle_m, head_m, cable_kw, motor_loss, engine_excess, shaft_kw),
        *(np.minimum(efficiency, BEST_PUMP_EFFICIENCY), share, shut_off, run_out, wear, head_wear),
    )
    return Weighed(plants, [plate_fit * _density(log_left - mean, spread) for mean, spread in _WEAR])


def _unseen_heads(plant: Plant, record: Record, spans: Spans) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pressure at the outlet that was not recorded, and the heads lost in pipe and valve."""
    high_m, low_m = DRAWS.within("pressure", spans.sprinkler_or_drip_m), DRAWS.within("pressure", spans.buried_pipe_m)
    any_m = np.choose(KINDS["outlet"], [0 * low_m, low_m, high_m])
    method = np.select([~record.is_pressure_unknown, record.is_sprinkler_or_drip, record.is_piped], [0, 1, 2], 3)
    pressure_m = np.array([0 * low_m, high_m, low_m, any_m])[method]

    gradient = np.where(
        KINDS["is_poor_pipe"],
        DRAWS.within("pipe", spans.poor_pipe_m_per_100m),
        DRAWS.within("pipe", spans.sound_pipe_m_per_100m),
    )
    pipe_m = np.where(
        column(known(record.pipe_spread)),
        column(plant.pipe_loss_m) * np.exp(column(record.pipe_spread) * DRAWS.normal("pipe")),
        column(plant.lift_m - record.pressure_m + PIPE_BEYOND_LIFT_M) * (gradient / 100),
    )
    valve_share = np.where(KINDS["is_throttled"], DRAWS.within("valve", spans.valve_loss_pct) / 100, 0)
    beyond_m = column(plant.lift_m) + pressure_m + pipe_m
    throttle_m = np.where(column(record.is_valve_unknown), valve_share * beyond_m, column(plant.throttle_m))
    # A gauge before the valve holds the outlet's pressure too: that of the pipes or sprinklers which the row names.
    is_gauged = column(~record.is_valve_unknown & record.is_pressure_unknown)
    within_it_m = np.minimum(pressure_m, throttle_m) * column(record.is_sprinkler_or_drip | record.is_piped)
    return np.where(is_gauged, within_it_m, pressure_m), pipe_m, throttle_m - is_gauged * within_it_m


def _shaft_kw(plant: Plant, drawn_kw: np.ndarray, motor_loss: np.ndarray, engine_excess: np.ndarray) -> np.ndarray:
    rated_kw = column(plant.motor_kw)
    shaft_kw = rated_kw * motors.motor_load(drawn_kw, rated_kw, 1 / (1 + motor_loss))
    if (engines := plant.is_diesel).any():
        burn = (1 + engine_excess) * np.exp(_ENGINE_SPREAD * DRAWS.normal("motor"))
        shaft_kw[engines] = parts.engine_shaft_kw(
            drawn_kw[engines] / energy.DIESEL_KWH_PER_KG / burn, rated_kw[engines]
        )
    return np.maximum(shaft_kw, _LEAST_LOAD * np.minimum(rated_kw, drawn_kw))


def _flow_share(plant: Plant, flow_m3h: np.ndarray, throttle_m: np.ndarray) -> np.ndarray:
    usual = np.where(throttle_m > 0, FLOAT(_THROTTLED_FLOW_SHARE), FLOAT(1))
    guessed = usual * np.exp(_FLOW_SHARE_SPREAD * DRAWS.normal("flow_share"))
    rated = column(plant.rated_flow_m3h)
    return np.where(np.isnan(rated), guessed, flow_m3h / rated).clip(*_FLOW_SHARES)


def _against_nameplate(
    plant: Plant, best_head_m: np.ndarray, best_flow_m3h: np.ndarray, wear: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """How well the pump's head fits its rating and its wear; and the share of its head that it has lost."""
    has_head = known(plant.rated_head_m)
    # With no rated head, the size of a well motor tells what its pump was built for.
    has_motor = plant.has_motor_size & (plant.pump_type == PumpType.SUBMERSIBLE)
    from_motor_m = column(_WATER_KW_PER_MOTOR_KW * plant.motor_kw) / energy.water_power_kw(best_flow_m3h, 1)
    lost = 1 - best_head_m / np.where(column(has_head), column(either(plant.rated_head_m, 1)), from_motor_m)
    own_spread = column(np.where(has_head, _NAMEPLATE_SPREAD, _MOTOR_SIZE_SPREAD))
    spread = np.sqrt(own_spread**2 + (_HEAD_WEAR_SPREAD * wear) ** 2)
    fit = _density(lost - _HEAD_WEAR * wear, spread) + _WRONG_NAMEPLATE
    guessed = wear * (_HEAD_WEAR + _HEAD_WEAR_SPREAD * DRAWS.normal("head_wear"))
    head_wear = np.minimum(np.where(column(has_head), lost, guessed), 1.2 * wear).clip(0, 0.6)
    return np.where(column(has_head | has_motor), fit, 1), head_wear


def _density(deviation: np.ndarray, spread: np.ndarray | float) -> np.ndarray:
    """Student's t of 7 degrees of freedom: near the normal law, but an odd well is never impossible."""
    base = 1 / (1 + (deviation / spread) ** 2 / 7)
    base *= base
    return base * base / (math.sqrt(7) * 5 * math.pi / 16 * spread)


def _resample(weights: np.ndarray) -> np.ndarray:
    """For each well, the draws at evenly spaced points of their summed weights."""
    summed = np.cumsum(np.nan_to_num(weights, nan=_LEAST_WEIGHT), axis=1)
    reached = np.floor(summed / summed[:, -1:] * PLANT_COUNT + 0.5).astype(np.intp)
    copies = np.diff(reached, axis=1, prepend=0)
    return np.repeat(np.tile(np.arange(DRAWS.count), len(weights)), copies.ravel()).reshape(-1, PLANT_COUNT)
