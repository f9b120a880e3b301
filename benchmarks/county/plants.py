"""A true plant, and how it runs at each moment of the season: 0 is early and 1 is late."""

import math
from typing import NamedTuple

from .drives import Engine, Motor
from .pumps import Pump, System
from .stock import PIPES_MM, at_least

GRAVITY_M_S2 = 9.81
FITTINGS_VELOCITY_HEADS = 3.5
REYNOLDS = 150_000
EARLY, LATE = 0.0, 1.0
SHORT_FLOW_SHARE, SHORT_PRESSURE_SHARE = 0.6, 0.8
LIMIT_KWH_KTM, LIMIT_KG_KTM = 5.0, 1.35


class Pipe(NamedTuple):
    """From the pump to the outlet gauge, riser included."""

    bore_mm: float
    length_m: float
    material: str
    roughness_mm: float
    needless_m: float = 0.0  # the part of its length that a straighter route would save
    scale_mm: float = 0.0  # deposit on the wall

    def resistance(self) -> float:
        """Darcy-Weisbach with the Swamee-Jain friction factor at one Reynolds number. [m per (m³/h)²]"""
        bore_mm = self.bore_mm - 2 * self.scale_mm
        friction = 0.25 / math.log10(self.roughness_mm / (3.7 * bore_mm) + 5.74 / REYNOLDS**0.9) ** 2
        heads = friction * self.length_m / (bore_mm / 1000) + FITTINGS_VELOCITY_HEADS
        return heads / (2 * GRAVITY_M_S2 * (3600 * math.pi / 4 * (bore_mm / 1000) ** 2) ** 2)


class Site(NamedTuple):
    """What no measure changes."""

    early_level_m: float
    fall_m: float
    test_moment: float
    clean_drawdown: float  # m per m³/h
    depth_m: float
    casing_mm: float
    outlet_height_m: float
    method: str
    outlet_resistance: float  # of nozzles or a buried network, m per (m³/h)²

    @property
    def has_nozzles(self) -> bool:
        return self.method in ("sprinkler", "drip")

    def static_level_m(self, moment: float) -> float:
        return self.early_level_m + self.fall_m * moment


class Duty(NamedTuple):
    flow_m3h: float
    shaft_kw: float
    draw: float  # kW or kg/h


class Plant(NamedTuple):
    site: Site
    pump: Pump
    driver: Motor | Engine
    pipe: Pipe
    transmission: str = "direct"
    transmission_efficiency: float = 1.0
    valve_resistance: float = 0.0  # m per (m³/h)²
    clogging: float = 1.0  # drawdown over that of the clean well
    yield_m3h: float = math.inf

    @property
    def diesel(self) -> bool:
        return isinstance(self.driver, Engine)

    @property
    def drawdown(self) -> float:
        """[m per m³/h]"""
        return self.site.clean_drawdown * self.clogging

    def system(self, moment: float) -> System:
        site = self.site
        square = self.pipe.resistance() + self.valve_resistance + site.outlet_resistance
        return System(site.static_level_m(moment) + site.outlet_height_m, self.drawdown, square)

    def flow_m3h(self, moment: float) -> float:
        return self.pump.flow_m3h(self.system(moment))

    def duty(self, moment: float) -> Duty:
        flow_m3h = self.flow_m3h(moment)
        shaft_kw = self.pump.shaft_kw(flow_m3h)
        return Duty(flow_m3h, shaft_kw, self.driver.draw(shaft_kw / self.transmission_efficiency, self.pump.speed))

    def peak_output_kw(self) -> float:
        """The most that the season asks of the motor or engine."""
        return max(self.pump.shaft_kw(self.flow_m3h(moment)) for moment in (EARLY, LATE)) / self.transmission_efficiency

    def unit_energy(self) -> float:
        """At the test's level, on the lift with outlet pressure. [kWh or kg per kt·m]"""
        site = self.site
        flow_m3h, _, draw = self.duty(site.test_moment)
        lift_m = self.system(site.test_moment)._replace(square=site.outlet_resistance).head_m(flow_m3h)
        return 1000 * draw / (flow_m3h * lift_m) if flow_m3h else math.inf

    def meets_limit(self) -> bool:
        return self.unit_energy() <= (LIMIT_KG_KTM if self.diesel else LIMIT_KWH_KTM)

    def throttled_to(self, flow_m3h: float) -> "Plant":
        """With the valve closed further, if need be, so that the flow never exceeds this."""
        spare_m = self.pump.head_m(flow_m3h) - self.system(EARLY).head_m(flow_m3h)
        return self._replace(valve_resistance=self.valve_resistance + spare_m / flow_m3h**2) if spare_m > 0 else self


def pipe_for(flow_m3h: float, velocity_m_s: float) -> float:
    """The smallest stock bore that keeps under a velocity. [mm]"""
    return at_least(PIPES_MM, 1000 * math.sqrt(4 * flow_m3h / (3600 * math.pi * velocity_m_s)))


def least_late_flow_m3h(plant: Plant) -> float:
    """Under this, work has left the well short. Nozzle pressure goes with the square of flow."""
    return plant.flow_m3h(LATE) * (math.sqrt(SHORT_PRESSURE_SHARE) if plant.site.has_nozzles else SHORT_FLOW_SHARE)
