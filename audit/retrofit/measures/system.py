"""Measures on the pipe and the well."""

from dataclasses import replace

import numpy as np

from audit.diagnosis import findings, parts
from audit.diagnosis.examine import Cases
from audit.diagnosis.plant import Plant
from audit.diagnosis.plausible import column
from audit.physics import pipes
from audit.retrofit.measures.measure import Measure, Site, Step
from audit.retrofit.works import FUTURE, Works

# Our own assumptions.
ECONOMIC_VELOCITY_M_S = 1.8
_LOSSY_SHARE = 0.08  # of the pump's head
_OVERLONG = 1.4  # times the length needed
_CLEANING_SPREAD = 0.45


def _is_lossy(plant: Plant) -> np.ndarray:
    return plant.has_pipe & (plant.pipe_loss_m > _LOSSY_SHARE * plant.head_m)


def _economic_bore_mm(plant: Plant) -> np.ndarray:
    return np.asarray(pipes.bore_for_velocity_mm(plant.flow_m3h, ECONOMIC_VELOCITY_M_S))


def _widen(works: Works, site: Site) -> Works:
    bore_mm = _economic_bore_mm(site.plant)
    left = (site.plant.pipe_diameter_mm / bore_mm) ** parts.friction_law(site.plant.material).b
    return replace(works, pipe=works.pipe * column(left), bore_mm=column(bore_mm))


WIDEN_PIPE = Measure(
    "widen_pipe",
    {"pipe"},
    Step.SURROUNDINGS,
    applies=lambda cases: _is_lossy(cases.plant) & (_economic_bore_mm(cases.plant) > cases.plant.pipe_diameter_mm),
    change=_widen,
    units=lambda works, site: column(site.plant.pipe_length_m) * works.bore_mm / 100,
)


def _hangs_too_deep(cases: Cases) -> np.ndarray:
    """A longer run than the well is deep leads somewhere, and stays."""
    plant = cases.plant
    is_overlong = plant.pipe_length_m > _OVERLONG * plant.needed_length_m
    return _is_lossy(plant) & is_overlong & (plant.pipe_length_m < plant.well_depth_m)


def _shorten(works: Works, site: Site) -> Works:
    return replace(works, pipe=works.pipe * column(site.plant.needed_length_m / site.plant.pipe_length_m))


SHORTEN_PIPE = Measure(
    "shorten_pipe",
    {"pipe"},
    Step.SURROUNDINGS,
    applies=_hangs_too_deep,
    change=_shorten,
    units=lambda works, site: column(site.plant.pipe_length_m),
)


def _clean(works: Works, site: Site) -> Works:
    usual = site.settings.retrofit.drawdown_recovered_pct / 100
    recovered = np.clip(usual * (1 + _CLEANING_SPREAD * FUTURE.normal("cleaning")), 0, 0.9)
    return replace(works, drawdown_per_m3h=works.drawdown_per_m3h * (1 - recovered))


CLEAN_WELL = Measure(
    "clean_well",
    {"well"},
    Step.SURROUNDINGS,
    applies=lambda cases: findings.has_excess_drawdown(cases.plant),
    change=_clean,
    units=lambda works, site: column(site.plant.well_depth_m),
)


def frees_head(cases: Cases) -> np.ndarray:
    """Where work on the pipe or the well would leave the pump with head to spare."""
    return np.any([each.applies(cases) for each in (WIDEN_PIPE, SHORTEN_PIPE, CLEAN_WELL)], axis=0)
