"""Measures on the pump that is there. Those that take head off it are set on site, with the valve open."""

from dataclasses import replace

import numpy as np

from audit.core.choices import PumpType, is_belt
from audit.diagnosis.examine import Cases
from audit.physics.pump_curves import ratio_for_duty, trim_efficiency_share
from audit.retrofit.measures.measure import Measure, Site, Step
from audit.retrofit.measures.system import frees_head
from audit.retrofit.works import FUTURE, Works

# Our own assumptions.
_LEAST_MEAN_WEAR = 0.08
_LEAST_TRIM, _LEAST_SPEED = 0.8, 0.6
_LATE_MARGIN, _DRY_YEAR = 1.03, 0.8  # over the least flow at low water; the share of years that fall less
_SPARE_VALVE_SHARE, _RUN_OUT_FLOW_SHARE, _LEAST_CHANCE_OF_SPARE = 0.05, 1.12, 0.3


def _overhaul(works: Works, site: Site) -> Works:
    """Head comes back with efficiency, so the pump gives more water and may draw more power."""
    recovered = np.minimum(FUTURE.within("repair", site.settings.priors.spans.repair_recovers_pct) / 100, 1)

    def gain(lost: np.ndarray) -> np.ndarray:
        return (1 - lost * (1 - recovered)) / (1 - lost)

    return replace(
        works,
        head=works.head.stretched(1, gain(works.head_wear)),
        efficiency=works.efficiency.stretched(1, gain(works.wear)),
    )


OVERHAUL_PUMP = Measure(
    "overhaul_pump",
    {"pump"},
    Step.PUMP,
    applies=lambda cases: cases.plants.wear.mean(axis=1) > _LEAST_MEAN_WEAR,
    change=_overhaul,
)


def _may_have_spare_head(cases: Cases) -> np.ndarray:
    plants = cases.plants
    has_spare = (plants.throttle_m > _SPARE_VALVE_SHARE * plants.head_m) | (plants.flow_share > _RUN_OUT_FLOW_SHARE)
    return (has_spare.mean(axis=1) >= _LEAST_CHANCE_OF_SPARE) | frees_head(cases)


def _opened(works: Works) -> Works:
    return replace(works, valve=np.zeros_like(works.static_m))


def _duties(works: Works, fall_m: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The flows and heads that the pump must still give: at the tested level, and at low water."""
    late_m3h = _LATE_MARGIN * works.least_late_m3h
    return [(works.wanted_m3h, works.system(works.wanted_m3h)), (late_m3h, works.system(late_m3h) + fall_m)]


def _least_ratio(works: Works, fall_m: np.ndarray) -> np.ndarray:
    """Of speeds or diameters."""
    return np.maximum(*(ratio_for_duty(works.head, flow, head_m) for flow, head_m in _duties(works, fall_m)))


def _trim(works: Works, site: Site) -> Works:
    """Whole stages are taken off; a lone impeller is cut. That cannot be undone, so it allows for a dry year."""
    works = _opened(works)
    fall_m = works.season_fall_m[:, [FUTURE.at_share("fall", _DRY_YEAR)]]
    needed = np.maximum(*(head_m / works.head(flow) for flow, head_m in _duties(works, fall_m)))
    kept = np.clip(np.ceil(works.stages * needed), 1, works.stages) / works.stages
    ratio = np.where(works.stages > 1, 1, np.clip(_least_ratio(works, fall_m), _LEAST_TRIM, 1))
    return replace(
        works,
        head=works.head.stretched(ratio, ratio**2 * kept),
        efficiency=works.efficiency.stretched(ratio, trim_efficiency_share(ratio)),
    )


TRIM_PUMP = Measure(
    "trim_pump",
    {"head"},
    Step.MATCHING,
    applies=lambda cases: _may_have_spare_head(cases) & (cases.plant.pump_type != PumpType.AXIAL),
    change=_trim,
)


def _slow(works: Works, site: Site) -> Works:
    """By the affinity laws. The speed can be raised again as the level falls."""
    works = _opened(works)
    ratio = np.clip(_least_ratio(works, works.season_fall_m), _LEAST_SPEED, 1)
    return replace(works, head=works.head.stretched(ratio, ratio**2), efficiency=works.efficiency.stretched(ratio, 1))


CHANGE_SPEED = Measure(
    "change_speed",
    {"head", "coupling"},
    Step.MATCHING,
    applies=lambda cases: _may_have_spare_head(cases) & (cases.plant.is_diesel | is_belt(cases.plant.transmission)),
    change=_slow,
)
FIT_FREQUENCY_DRIVE = Measure(
    "fit_frequency_drive",
    {"head"},
    Step.MATCHING,
    applies=lambda cases: _may_have_spare_head(cases) & ~cases.plant.is_diesel,
    change=lambda works, site: replace(_slow(works, site), has_frequency_drive=~works.is_diesel),
)
