"""A well's plausible plants as things to work on: a pump on its system, and what drives it."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np

from audit.core.arrays import either
from audit.core.choices import is_borehole_pump
from audit.diagnosis import parts
from audit.diagnosis.draws import FLOAT, Draws
from audit.diagnosis.examine import Cases
from audit.diagnosis.plausible import PLANT_COUNT, USUAL_EFFICIENCY, column
from audit.physics import energy, motors
from audit.physics.pump_curves import Quadratic, crossing_flow, efficiency_with_run_out
from audit.settings.priors import Spans
from audit.verdict.validity import LEAST_SPRINKLER_M

# What no test can tell. The plants come in the order of the first of these, so it stands for nothing.
FUTURE = Draws(PLANT_COUNT, ("order", "use", "fall", "repair", "new_pump", "new_motor", "cleaning", "model", "run_out"))

# All of these are our own assumptions.
_MOST_FALL_SHARE = 0.12  # of the lift
_USUAL_STAGE_M = 13
# Shares of today's flow: what a set is sized for, and what it must not fall under late in the season. A sprinkler's
# pressure goes as the square of its flow, and a well that already runs for most of the season cannot run longer.
_WANTED_FREE, _WANTED_RUN_OUT, _WANTED_TIGHT = 0.88, 0.8, 0.98
_SHORT_FREE, _SHORT_TIGHT = 0.7, 0.9
_LONG_SEASON_H, _LEAST_CHANCE_OF_TIGHT = 3000, 0.1
_MOST_OVER_TESTED, _MOST_OVER_THROTTLED = 1.4, 1.1  # where the yield is not stated; a valve may be there to guard it


@dataclass
class Works:
    """Each array has a row for each well, and one column or one for each plant. Flows are in m³/h."""

    static_m: np.ndarray
    drawdown_per_m3h: np.ndarray
    # The heads that these take, for each (m³/h)².
    nozzle: np.ndarray
    pipe: np.ndarray
    valve: np.ndarray
    season_fall_m: np.ndarray
    wanted_m3h: np.ndarray
    most_m3h: np.ndarray
    least_late_m3h: np.ndarray  # under this, at low water, work has left the well short
    head: Quadratic
    efficiency: Quadratic
    run_out: np.ndarray
    stages: np.ndarray
    wear: np.ndarray
    head_wear: np.ndarray
    transmission: np.ndarray
    is_diesel: np.ndarray
    motor_kw: np.ndarray  # NaN for a new one that is yet to be sized
    motor_loss: np.ndarray
    engine_excess: np.ndarray
    drawn_factor: np.ndarray  # what it draws, over what a sound one would
    cable: np.ndarray  # the loss for each kW² drawn
    pump_type: np.ndarray
    bore_mm: np.ndarray
    model: np.ndarray  # among the pumps on offer, or -1
    price: np.ndarray  # of that pump and its motor, or NaN
    has_new_motor: np.ndarray
    has_frequency_drive: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> Self:
        def of(values: Any) -> Any:
            return Quadratic(*map(of, values)) if isinstance(values, Quadratic) else values.take(rows, axis=0)

        return type(self)(*(of(getattr(self, each.name)) for each in fields(self)))

    @property
    def system(self) -> Quadratic:
        return Quadratic(self.nozzle + self.pipe + self.valve, self.drawdown_per_m3h, self.static_m)


class Duty(NamedTuple):
    flow_m3h: np.ndarray
    head_m: np.ndarray
    lift_m: np.ndarray
    shaft_kw: np.ndarray  # of the motor or engine


def as_found(cases: Cases, hours: np.ndarray, spans: Spans) -> Works:
    plant, plants = cases.plant, cases.plants
    flow, share = plants.flow_m3h, plants.flow_share
    drawdown_m, recorded_m = column(either(plant.drawdown_m, 0)), column(cases.record.pressure_m)
    pressure_m = recorded_m + plants.unseen_pressure_m
    static_m = column(plant.lift_m) - drawdown_m - recorded_m

    # The usual shapes about the best point, made to pass through the tested duty.
    best_m3h, shut_off = flow / share, plants.shut_off_ratio
    best_head_m = plants.head_m / (shut_off - (shut_off - 1) * share**2)
    head = Quadratic(1 - shut_off, 0 * flow, shut_off).stretched(best_m3h, best_head_m)
    off_best = efficiency_with_run_out(USUAL_EFFICIENCY, share, plants.run_out)
    efficiency = USUAL_EFFICIENCY.stretched(best_m3h, plants.pump_efficiency / off_best)

    is_tight = (pressure_m >= LEAST_SPRINKLER_M) | column(hours > _LONG_SEASON_H)
    # The work is ordered for one flow, which must serve sprinklers wherever there may be some.
    may_be_tight = is_tight.mean(axis=1, keepdims=True) > _LEAST_CHANCE_OF_TIGHT
    wanted = flow * np.where(may_be_tight, _WANTED_TIGHT, (1 / share).clip(_WANTED_RUN_OUT, _WANTED_FREE))
    stated_yield = column(plant.yield_m3h)
    over_tested = np.where(plants.throttle_m > 0, FLOAT(_MOST_OVER_THROTTLED), FLOAT(_MOST_OVER_TESTED))
    most = np.where(np.isnan(stated_yield), flow * over_tested, stated_yield)
    usual_stages = np.where(is_borehole_pump(plant.pump_type), np.round(plant.head_m / _USUAL_STAGE_M), 1)
    drawn_kw, nothing = plants.input_kw - plants.cable_kw, np.zeros((len(flow), 1), bool)
    works = Works(
        static_m=static_m,
        drawdown_per_m3h=drawdown_m / flow,
        nozzle=pressure_m / flow**2,
        pipe=plants.pipe_loss_m / flow**2,
        valve=plants.throttle_m / flow**2,
        season_fall_m=np.minimum(FUTURE.within("fall", spans.season_fall_m), _MOST_FALL_SHARE * static_m),
        wanted_m3h=np.minimum(wanted, most),
        most_m3h=most,
        least_late_m3h=flow,
        head=head,
        efficiency=efficiency,
        run_out=plants.run_out,
        stages=column(np.maximum(either(plant.stages, usual_stages), 1)),
        wear=plants.wear,
        head_wear=plants.head_wear,
        transmission=column(plant.transmission_efficiency),
        is_diesel=column(plant.is_diesel),
        motor_kw=column(plant.motor_kw),
        motor_loss=plants.motor_loss,
        engine_excess=plants.engine_excess,
        drawn_factor=np.ones_like(static_m),
        cable=plants.cable_kw / drawn_kw**2,
        pump_type=column(plant.pump_type),
        bore_mm=column(plant.pipe_diameter_mm),
        model=nothing - 1,
        price=np.full_like(static_m, np.nan),
        has_new_motor=nothing,
        has_frequency_drive=nothing,
    )
    late_m3h = np.nan_to_num(flow_m3h(works, works.season_fall_m))
    works.least_late_m3h = late_m3h * np.where(is_tight, FLOAT(_SHORT_TIGHT), FLOAT(_SHORT_FREE))
    # Whatever the model misses at the tested point stays with the motor.
    shaft_kw = energy.water_power_kw(flow, plants.head_m) / plants.pump_efficiency / works.transmission
    works.drawn_factor = drawn_kw / _drawn_kw(works, shaft_kw)
    return works


def flow_m3h(works: Works, fall_m: np.ndarray | float = 0) -> np.ndarray:
    """A valve holds it to what the well yields. NaN where the pump lifts nothing."""
    system = works.system
    return np.minimum(crossing_flow(works.head, system._replace(c=system.c + fall_m)), works.most_m3h)


def duty(works: Works) -> Duty:
    flow = flow_m3h(works)
    head_m, efficiency = works.head(flow), efficiency_with_run_out(works.efficiency, flow, works.run_out)
    shaft_kw = energy.water_power_kw(flow, head_m) / np.where(efficiency > 0, efficiency, np.nan) / works.transmission
    return Duty(flow, head_m, works.system._replace(a=works.nozzle)(flow), shaft_kw)


def input_kw(works: Works, shaft_kw: np.ndarray) -> np.ndarray:
    """Of an engine, the heat in its fuel."""
    drawn_kw = _drawn_kw(works, shaft_kw)
    drawn_kw += works.cable * drawn_kw**2
    if works.has_frequency_drive.any():
        load = shaft_kw.mean(axis=1, keepdims=True) / works.motor_kw
        drawn_kw /= motors.frequency_drive_efficiency(works.motor_kw, np.nan_to_num(load, nan=1)).astype(FLOAT)
    return drawn_kw


def _drawn_kw(works: Works, shaft_kw: np.ndarray) -> np.ndarray:
    sound_kw = motors.motor_input_kw(shaft_kw, works.motor_kw, 1 / (1 + works.motor_loss))
    if works.is_diesel.any():
        sound_kw = np.where(works.is_diesel, parts.engine_heat_kw(shaft_kw, works.motor_kw), sound_kw)
    return works.drawn_factor * sound_kw
