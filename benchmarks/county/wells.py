"""Make up the wells of a county on the North China Plain."""

import math
from random import Random
from typing import NamedTuple

from . import stock
from .drives import Engine, Motor, cable_for
from .plants import EARLY, LATE, Pipe, Plant, Site, pipe_for
from .pumps import Pump, Shape

DIESEL_SHARE = 0.10
DEEP_SHARE = 0.25  # of electric wells
METHOD_SHARES = {"flood": 0.52, "piped": 0.23, "sprinkler": 0.14, "drip": 0.11}
OUTLET_NEED_M = {"flood": (0, 0), "piped": (2, 9), "sprinkler": (20, 38), "drip": (12, 25)}
QJ_FLOW_SHARES = {20: 0.10, 32: 0.32, 40: 0.24, 50: 0.19, 63: 0.07, 80: 0.06, 100: 0.02}
CASINGS_MM = (200, 250, 300, 300, 350, 400)
HOURS_RANGE, HOURS_MEDIAN, HOURS_LOG_SD = (300, 3000), 900, 0.55
ROUGHNESS_MM = {"steel": 0.15, "plastic": 0.02}
STEEL_SHARE = 0.7
DESIGN_VELOCITY_M_S = 2.2
BELT_EFFICIENCY = {"flat_belt": (0.84, 0.93), "v_belt": (0.91, 0.96)}
LEAST_FLOW_SHARE = 0.4  # of rated flow, late in the season: a weaker plant would not have been kept in use
MOST_LOAD = 1.2  # nor would a motor loaded beyond this have lasted

# Shares of plants at a fault scale of 1, before those that could not run are drawn again.
FAULT_RATES = {
    "worn_pump": 0.38,
    "too_much_head": 0.22,
    "too_little_head": 0.10,
    "oversized_motor": 0.15,
    "rewound_motor": 0.15,
    "throttled": 0.12,
    "narrow_pipe": 0.14,
    "long_pipe": 0.10,
    "scaled_pipe": 0.15,
    "poor_cable": 0.12,
    "clogged": 0.12,
    "worn_engine": 0.40,
}
LOW_YIELD_SHARE = 0.35  # of throttled wells: the valve is there because the well gives no more


class Aquifer(NamedTuple):
    """Ranges, all in m."""

    level: tuple[float, float]
    fall: tuple[float, float]
    drawdown: tuple[float, float]  # clean, at rated flow
    depth_below_level: tuple[float, float]


NEAR_SURFACE = Aquifer((3, 10), (0.5, 2.5), (1, 3.5), (25, 50))
SHALLOW = Aquifer((10, 42), (1, 5), (2, 8), (40, 90))
DEEP = Aquifer((42, 85), (5, 16), (4, 13), (100, 220))


class Well(NamedTuple):
    well_id: str
    plant: Plant
    annual_hours: float

    @property
    def annual_volume_m3(self) -> float:
        """Half is lifted at the early level and half at the late one."""
        return 2 * self.annual_hours / (1 / self.plant.flow_m3h(EARLY) + 1 / self.plant.flow_m3h(LATE))


def make_wells(count: int, seed: int, fault_scale: float = 1.0) -> list[Well]:
    return [_well(f"W{number:05d}", Random(f"well {seed} {number}"), fault_scale) for number in range(1, count + 1)]


def _well(well_id: str, rng: Random, fault_scale: float) -> Well:
    diesel = rng.random() < DIESEL_SHARE
    method = rng.choices(list(METHOD_SHARES), list(METHOD_SHARES.values()))[0]
    hours = min(max(rng.lognormvariate(math.log(HOURS_MEDIAN), HOURS_LOG_SD), HOURS_RANGE[0]), HOURS_RANGE[1])
    while True:
        faults = {fault for fault, rate in FAULT_RATES.items() if rng.random() < rate * fault_scale}
        plant = _plant(rng, diesel, method, faults)
        gives_water = plant.flow_m3h(LATE) >= LEAST_FLOW_SHARE * plant.pump.model.flow_m3h
        if gives_water and plant.peak_output_kw() <= MOST_LOAD * plant.driver.rated_kw:
            return Well(well_id, plant, hours)


def _plant(rng: Random, diesel: bool, method: str, faults: set[str]) -> Plant:
    family = _family(rng, diesel)
    site = _site(rng, family, method)
    pipe = _pipe(rng, site, family.flow_m3h, faults)
    plant = Plant(site, Pump(family), Engine(0), pipe)
    as_laid = plant._replace(pipe=pipe._replace(scale_mm=0, roughness_mm=ROUGHNESS_MM[pipe.material]))
    pump = _pump(rng, family, as_laid.system(0.5).head_m(family.flow_m3h), faults)
    plant = plant._replace(pump=pump, clogging=rng.uniform(1.7, 3.5) if "clogged" in faults else rng.uniform(1, 1.15))
    plant = _with_engine(rng, plant, faults) if diesel else _with_motor(rng, plant, faults)
    open_m3h = plant.flow_m3h(EARLY)
    if "throttled" in faults and open_m3h:
        held_m3h = open_m3h * rng.uniform(0.55, 0.88)
        plant = plant.throttled_to(held_m3h)
        if rng.random() < LOW_YIELD_SHARE:
            return plant._replace(yield_m3h=held_m3h * rng.uniform(1, 1.05))
    return plant._replace(yield_m3h=max(open_m3h, family.flow_m3h) * rng.uniform(1.1, 1.9))


def _family(rng: Random, diesel: bool) -> stock.Model:
    if diesel:
        return rng.choice(stock.SURFACE_FAMILIES[1:-1])
    flow_m3h = rng.choices(list(QJ_FLOW_SHARES), list(QJ_FLOW_SHARES.values()))[0]
    choices = [family for family in stock.QJ_FAMILIES if family.flow_m3h == flow_m3h]
    return rng.choices(choices, [5 if family.bore_mm == 200 else 1 for family in choices])[0]


def _site(rng: Random, family: stock.Model, method: str) -> Site:
    aquifer = (DEEP if rng.random() < DEEP_SHARE else SHALLOW) if family.submersible else NEAR_SURFACE
    level_m = rng.uniform(*aquifer.level)
    return Site(
        early_level_m=level_m,
        fall_m=rng.uniform(*aquifer.fall),
        test_moment=rng.random(),
        clean_drawdown=rng.uniform(*aquifer.drawdown) / family.flow_m3h,
        depth_m=round(level_m + rng.uniform(*aquifer.depth_below_level)),
        casing_mm=max(rng.choice(CASINGS_MM), family.bore_mm),
        outlet_height_m=round(rng.uniform(0.2, 1.5), 1),
        method=method,
        outlet_resistance=rng.uniform(*OUTLET_NEED_M[method]) / family.flow_m3h**2,
    )


def _setting_depth_m(site: Site, flow_m3h: float) -> float:
    """Deep enough to stay under water late in the season, with the drawdown doubled."""
    return site.static_level_m(LATE) + 2 * site.clean_drawdown * flow_m3h + 3


def _pipe(rng: Random, site: Site, flow_m3h: float, faults: set[str]) -> Pipe:
    bore_mm = stock.step(stock.PIPES_MM, pipe_for(flow_m3h, DESIGN_VELOCITY_M_S), -("narrow_pipe" in faults))
    run_m = rng.uniform(40, 200) if "long_pipe" in faults else 0.0
    length_m = round(_setting_depth_m(site, flow_m3h) + rng.uniform(2, 12) + run_m)
    material = "steel" if rng.random() < STEEL_SHARE else "plastic"
    pipe = Pipe(bore_mm, length_m, material, ROUGHNESS_MM[material], run_m * rng.uniform(0.2, 0.8))
    if "scaled_pipe" in faults and material == "steel":
        return pipe._replace(roughness_mm=rng.uniform(0.6, 2.5), scale_mm=rng.uniform(1, 4))
    return pipe


def _pump(rng: Random, family: stock.Model, needed_m: float, faults: set[str]) -> Pump:
    if "too_much_head" in faults:
        bought_m = needed_m * rng.uniform(1.3, 1.9)
    elif "too_little_head" in faults:
        bought_m = needed_m * rng.uniform(0.75, 0.9)
    else:
        bought_m = needed_m * rng.uniform(1, 1.12)
    return Pump(
        model=min(stock.around(family, bought_m), key=lambda model: abs(math.log(model.head_m / bought_m))),
        shape=draw_shape(rng),
        head_factor=rng.gauss(1, 0.025),
        efficiency_factor=rng.gauss(0.98, 0.025),
        wear=rng.triangular(0.1, 0.48, 0.2) if "worn_pump" in faults else rng.uniform(0, 0.07),
    )


def draw_shape(rng: Random) -> Shape:
    return Shape(rng.uniform(1.2, 1.44), rng.uniform(0, 0.12), rng.uniform(0.4, 0.6))


def _rated_shaft_kw(model: stock.Model) -> float:
    return Pump(model).shaft_kw(model.flow_m3h)


def _with_motor(rng: Random, plant: Plant, faults: set[str]) -> Plant:
    model = plant.pump.model
    rated_kw = stock.at_least(stock.MOTORS_KW, stock.MOTOR_MARGIN * _rated_shaft_kw(model))
    if "oversized_motor" in faults:
        rated_kw = stock.at_least(stock.MOTORS_KW, rated_kw * rng.uniform(1.35, 2.1))
    poor_cable = "poor_cable" in faults
    lead_m = rng.uniform(60, 250) if poor_cable else rng.uniform(5, 25)
    motor = Motor(
        rated_kw=rated_kw,
        submerged=True,
        cable_m=round(_setting_depth_m(plant.site, model.flow_m3h) + lead_m),
        cable_mm2=stock.step(stock.CABLES_MM2, cable_for(rated_kw), -poor_cable),
        loss_factor=rng.uniform(1.15, 1.4) if "rewound_motor" in faults else rng.uniform(0.92, 1.12),
    )
    return plant._replace(driver=motor)


def _with_engine(rng: Random, plant: Plant, faults: set[str]) -> Plant:
    margin = rng.uniform(2, 3.5) if "oversized_motor" in faults else rng.uniform(1.3, 1.9)
    engine = Engine(
        rated_kw=stock.at_least(stock.ENGINES_KW, margin * _rated_shaft_kw(plant.pump.model)),
        thirst=rng.uniform(1.15, 1.55) if "worn_engine" in faults else rng.uniform(0.97, 1.08),
    )
    belt = rng.choice(list(BELT_EFFICIENCY))
    return plant._replace(driver=engine, transmission=belt, transmission_efficiency=rng.uniform(*BELT_EFFICIENCY[belt]))
