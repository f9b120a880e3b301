"""Carry out a package of measures on a true plant."""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

from . import sizing, stock
from .drives import Engine, Motor, cable_for
from .plants import Pipe, Plant, pipe_for
from .pumps import Pump, Shape, System
from .wells import ROUGHNESS_MM, draw_shape

OPEN_THE_VALVE = frozenset({"trim_pump", "change_speed", "fit_frequency_drive", "replace_pump"})
NEW_PIPE_VELOCITY_M_S = 1.5
NEW_CABLE_M = 30
COUPLING_EFFICIENCY = 0.99


class Order(NamedTuple):
    """What the contractor is told. `flow_m3h` is wanted at the test's level."""

    measures: frozenset[str]
    flow_m3h: float
    model: stock.Model | None = None
    head_m: float | None = None
    motor_kw: float | None = None
    pipe_mm: float | None = None


class Workmanship(NamedTuple):
    """How well the work turns out. The defaults are the means of `draw_workmanship`."""

    wear_left: float = 0.25  # share, after an overhaul
    clogging_left: float = 0.35
    thirst_left: float = 0.35
    setting: float = 1.0  # flow set on site, over the flow wanted
    shape: Shape = Shape()  # this and the rest are of new equipment
    head_factor: float = 1.0
    efficiency_factor: float = 0.98
    motor_loss_factor: float = 1.0


EXPECTED = Workmanship()


def draw_workmanship(rng: Random) -> Workmanship:
    return Workmanship(
        wear_left=rng.triangular(0, 0.6, 0.15),
        clogging_left=rng.triangular(0.05, 0.8, 0.2),
        thirst_left=rng.uniform(0.1, 0.6),
        setting=rng.gauss(1, 0.02),
        shape=draw_shape(rng),
        head_factor=rng.gauss(1, 0.025),
        efficiency_factor=rng.gauss(0.98, 0.025),
        motor_loss_factor=rng.uniform(0.92, 1.08),
    )


def _clean_well(plant: Plant, order: Order, work: Workmanship) -> Plant:
    clogging = 1 + (plant.clogging - 1) * work.clogging_left
    return plant._replace(clogging=clogging, yield_m3h=plant.yield_m3h * plant.clogging / clogging)


def _shorten_pipe(plant: Plant, order: Order, work: Workmanship) -> Plant:
    pipe = plant.pipe
    return plant._replace(pipe=pipe._replace(length_m=pipe.length_m - pipe.needless_m, needless_m=0.0))


def _widen_pipe(plant: Plant, order: Order, work: Workmanship) -> Plant:
    old = plant.pipe
    if order.pipe_mm and order.pipe_mm >= old.bore_mm:
        bore_mm = order.pipe_mm
    else:
        bore_mm = max(pipe_for(order.flow_m3h, NEW_PIPE_VELOCITY_M_S), stock.step(stock.PIPES_MM, old.bore_mm, 1))
    return plant._replace(pipe=Pipe(bore_mm, old.length_m, old.material, ROUGHNESS_MM[old.material], old.needless_m))


def _direct_drive(plant: Plant, order: Order, work: Workmanship) -> Plant | None:
    if plant.transmission == "direct":
        return None
    return plant._replace(transmission="direct", transmission_efficiency=COUPLING_EFFICIENCY)


def _service_engine(plant: Plant, order: Order, work: Workmanship) -> Plant | None:
    engine = plant.driver
    if not isinstance(engine, Engine):
        return None
    return plant._replace(driver=engine._replace(thirst=min(engine.thirst, 1 + (engine.thirst - 1) * work.thirst_left)))


def _overhaul_pump(plant: Plant, order: Order, work: Workmanship) -> Plant:
    return plant._replace(pump=plant.pump._replace(wear=plant.pump.wear * work.wear_left))


def _replace_pump(plant: Plant, order: Order, work: Workmanship) -> Plant:
    """An ordered pump that will not go down the casing gives way to the nearest that will."""
    site, model = plant.site, order.model
    if model is None:
        system = System(order.head_m) if order.head_m else plant.system(site.test_moment)
        model = sizing.choose_model(system, order.flow_m3h, plant.pump.model.submersible, site.casing_mm)
    elif model.bore_mm > site.casing_mm:
        model = sizing.choose_model(System(model.head_m), model.flow_m3h, True, site.casing_mm)
    plant = plant._replace(pump=Pump(model, work.shape, work.head_factor, work.efficiency_factor))
    if model.submersible and (not plant.diesel or "electrify" in order.measures):
        return plant._replace(transmission="direct", transmission_efficiency=1.0)
    return plant


def _trim_pump(plant: Plant, order: Order, work: Workmanship) -> Plant:
    system = plant.system(plant.site.test_moment)
    return plant._replace(pump=sizing.trimmed(plant.pump, system, order.flow_m3h * work.setting))


def _slow(plant: Plant, order: Order, work: Workmanship) -> Plant:
    system = plant.system(plant.site.test_moment)
    return plant._replace(pump=sizing.slowed(plant.pump, system, order.flow_m3h * work.setting))


def _change_speed(plant: Plant, order: Order, work: Workmanship) -> Plant | None:
    return _slow(plant, order, work) if plant.diesel else None


def _fit_frequency_drive(plant: Plant, order: Order, work: Workmanship) -> Plant | None:
    if not isinstance(plant.driver, Motor):
        return None
    return _slow(plant._replace(driver=plant.driver._replace(inverter=True)), order, work)


def _electrify(plant: Plant, order: Order, work: Workmanship) -> Plant | None:
    """Bring the supply. The motor is sized once the pump is settled; the pump is then coupled to it."""
    if not plant.diesel:
        return None
    submerged = plant.pump.model.submersible
    motor = Motor(plant.driver.rated_kw, submerged, NEW_CABLE_M + submerged * plant.pipe.length_m, stock.CABLES_MM2[0])
    return plant._replace(
        driver=motor, transmission="direct", transmission_efficiency=1.0 if submerged else COUPLING_EFFICIENCY
    )


def _right_size_motor(plant: Plant, order: Order, work: Workmanship) -> Plant | None:
    return None if plant.diesel else plant


# In the order of work. Each returns None where it cannot be done on that plant.
MEASURES: dict[str, Callable[[Plant, Order, Workmanship], Plant | None]] = {
    "clean_well": _clean_well,
    "shorten_pipe": _shorten_pipe,
    "widen_pipe": _widen_pipe,
    "direct_drive": _direct_drive,
    "service_engine": _service_engine,
    "overhaul_pump": _overhaul_pump,
    "replace_pump": _replace_pump,
    "trim_pump": _trim_pump,
    "change_speed": _change_speed,
    "electrify": _electrify,
    "fit_frequency_drive": _fit_frequency_drive,
    "right_size_motor": _right_size_motor,
}
BRING_A_MOTOR = frozenset({"replace_pump", "electrify", "right_size_motor"})


def carry_out(plant: Plant, order: Order, work: Workmanship = EXPECTED) -> tuple[Plant, frozenset[str]]:
    """The plant afterwards, and the measures that could be done."""
    if unknown := order.measures.difference(MEASURES):
        raise ValueError(f"The simulated contractor does not know {', '.join(sorted(unknown))}.")
    done: set[str] = set()
    for code, measure in MEASURES.items():
        if code in order.measures:
            start = plant._replace(valve_resistance=0.0) if code in OPEN_THE_VALVE else plant
            if (changed := measure(start, order, work)) is not None:
                plant = changed
                done.add(code)
    plant = plant.throttled_to(plant.yield_m3h)
    if isinstance(plant.driver, Motor) and done & BRING_A_MOTOR:
        rated_kw = motor_for(plant, order.motor_kw)
        cable_mm2 = max(plant.driver.cable_mm2, cable_for(rated_kw)) if "electrify" in done else plant.driver.cable_mm2
        motor = plant.driver._replace(rated_kw=rated_kw, cable_mm2=cable_mm2, loss_factor=work.motor_loss_factor)
        plant = plant._replace(driver=motor)
    return plant, frozenset(done)


def motor_for(plant: Plant, ordered_kw: float | None = None) -> float:
    """The ordered size if it carries the season's peak, or else the stock size that does with a margin. [kW]"""
    inverter = isinstance(plant.driver, Motor) and plant.driver.inverter
    needed_kw = plant.peak_output_kw() / (plant.pump.speed if inverter else 1.0)
    if ordered_kw and ordered_kw >= needed_kw:
        return ordered_kw
    return stock.at_least(stock.MOTORS_KW, stock.MOTOR_MARGIN * needed_kw)
