"""Which findings are true of a plant. All but the first are lenient: a mild case counts."""

from . import stock
from .drives import Engine
from .plants import Plant
from .pumps import KW_PER_M3H_M

EFFICIENCY_GAP = 0.08
MATCHED_FLOW_SHARE = 0.25  # a stock pump is matched if rated within this of the flow
MISMATCH_SHARE = 0.15
PIPE_LOSS_SHARE, PIPE_LOSS_M = 0.08, 4.0
VALVE_LOSS_M = 1.0
LOW_LOAD, HIGH_LOAD = 0.65, 1.0
CLOGGING, DRAWDOWN_SHARE = 1.3, 0.3  # the second is of the dynamic level
THIRST, THIRSTY_KG_KWH = 1.1, 0.32


def true_findings(plant: Plant) -> dict[str, bool]:
    """For each code that is graded, whether it holds at the test's level."""
    site, pump, driver = plant.site, plant.pump, plant.driver
    flow_m3h, shaft_kw, draw = plant.duty(site.test_moment)
    head_m = pump.head_m(flow_m3h)
    efficiency = KW_PER_M3H_M * flow_m3h * head_m / shaft_kw
    pipe_m, valve_m = plant.pipe.resistance() * flow_m3h**2, plant.valve_resistance * flow_m3h**2
    drawdown_m = plant.drawdown * flow_m3h
    output_kw = shaft_kw / plant.transmission_efficiency
    off_nameplate = max(abs(pump.model.head_m / (head_m - valve_m) - 1), abs(flow_m3h / pump.best_point()[0] - 1))
    return {
        "low_pump_efficiency": efficiency <= _matched_efficiency(plant, flow_m3h) - EFFICIENCY_GAP,
        "head_mismatch": off_nameplate > MISMATCH_SHARE,
        "pipe_loss": pipe_m > min(PIPE_LOSS_SHARE * head_m, PIPE_LOSS_M),
        "throttled_valve": valve_m > VALVE_LOSS_M,
        "oversized_motor": output_kw < LOW_LOAD * driver.rated_kw,
        "overloaded_motor": plant.peak_output_kw() > HIGH_LOAD * driver.rated_kw,
        "excess_drawdown": plant.clogging > CLOGGING
        or drawdown_m > DRAWDOWN_SHARE * (site.static_level_m(site.test_moment) + drawdown_m),
        "thirsty_engine": isinstance(driver, Engine) and (driver.thirst > THIRST or draw / output_kw > THIRSTY_KG_KWH),
    }


def _matched_efficiency(plant: Plant, flow_m3h: float) -> float:
    """That of the best stock pump rated near the flow, or else of the nearest."""
    families = stock.families(plant.pump.model.submersible, plant.site.casing_mm)
    return min(
        families, key=lambda family: (max(abs(family.flow_m3h / flow_m3h - 1), MATCHED_FLOW_SHARE), -family.efficiency)
    ).efficiency
