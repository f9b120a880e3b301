"""What each row says of the things that a test may leave unseen."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from audit.core.arrays import Arrays, either, known, positive
from audit.core.choices import PumpType
from audit.core.table import numbers, texts
from audit.core.well_uses import supplies_mains
from audit.diagnosis.plant import Plant
from audit.physics import energy
from audit.physics.pump_names import least_bore_mm
from audit.settings import Settings
from audit.settings.stock import Stock
from audit.verdict import savings

# Assumptions. A pump that is not from stock is never quite at the benchmark's best point.
NEW_PUMP_SHORTFALL = 0.03
# Standard deviations of a logarithm: of a pipe's loss by each way of knowing it, and of a test against its season.
_GAUGED_PIPE_SPREAD, _MEASURED_PIPE_SPREAD, _GUESSED_LENGTH_SPREAD, _SEASON_SPREAD = 0.1, 0.22, 0.35, 0.03
_Z_975 = 1.96


@dataclass
class Record(Arrays):
    pressure_m: np.ndarray  # as recorded, and within the lift; 0 where there is none
    is_pressure_unknown: np.ndarray
    is_sprinkler_or_drip: np.ndarray  # or on a main
    is_piped: np.ndarray
    is_valve_unknown: np.ndarray
    pipe_spread: np.ndarray  # NaN where nothing is known of the pipe
    is_cable_unknown: np.ndarray
    has_engine: np.ndarray
    flow_spread: np.ndarray
    casing_mm: np.ndarray  # or else the bore that today's pump needs
    grid_distance_m: np.ndarray
    new_efficiency: np.ndarray  # of this pump when it was new, at its best point


def read_record(
    results: pd.DataFrame, plant: Plant, assumed: dict[str, np.ndarray], settings: Settings, stock: Stock
) -> Record:
    """`assumed` has the assumptions of the verdict and of the plant, for these rows."""
    method = texts(results, "irrigation_method").to_numpy()
    is_pressurised = np.isin(method, ("sprinkler", "drip")) | supplies_mains(results)
    is_said_to_be_free = (method == "flood") | (settings.retrofit.free_discharge & ~is_pressurised & (method == ""))
    # A total head holds every loss, seen or not.
    is_all_gauged = assumed["lift_is_total_head"] | assumed["pipe_loss_gauged"]
    is_in_station = (texts(results, "station_id") != "").to_numpy()
    is_submersible = plant.pump_type == PumpType.SUBMERSIBLE
    pressure_m = either(positive(energy.pressure_head_m(numbers(results, "outlet_pressure_kpa"))), 0)
    return Record(
        pressure_m=np.minimum(pressure_m, plant.lift_m - either(plant.drawdown_m, 0)),
        is_pressure_unknown=assumed["open_outlet"] & ~is_said_to_be_free & ~is_all_gauged & ~is_in_station,
        is_sprinkler_or_drip=is_pressurised,
        is_piped=method == "piped",
        is_valve_unknown=~known(numbers(results, "pressure_before_valve_kpa")) & ~is_all_gauged & ~is_in_station,
        pipe_spread=np.select(
            [is_all_gauged, assumed["pipe_length"], plant.has_pipe],
            [_GAUGED_PIPE_SPREAD, _GUESSED_LENGTH_SPREAD, _MEASURED_PIPE_SPREAD],
            np.nan,
        ),
        is_cable_unknown=assumed["no_cable_data"],
        has_engine=plant.is_diesel,
        flow_spread=np.hypot(savings.relative_error(results, settings) / _Z_975, _SEASON_SPREAD),
        casing_mm=either(positive(numbers(results, "well_diameter_mm")), _bores_mm(texts(results, "pump_model"))),
        grid_distance_m=numbers(results, "grid_distance_m"),
        new_efficiency=np.where(
            is_submersible,
            stock.usual_efficiency(either(plant.rated_flow_m3h, plant.flow_m3h)),
            plant.attainable - NEW_PUMP_SHORTFALL,
        ),
    )


def _bores_mm(models: pd.Series) -> np.ndarray:
    model_of_row, names = pd.factorize(models)
    return np.array([least_bore_mm(name) for name in names], float)[model_of_row]
