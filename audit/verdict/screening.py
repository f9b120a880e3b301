"""Which untested wells to test first. This is a screening on nameplates and registers, and never a verdict."""

import datetime

import numpy as np
import pandas as pd

from audit.core.arrays import either, join_codes, known, positive
from audit.core.equipment import Equipment
from audit.core.table import numbers, texts
from audit.core.well_uses import supplies_mains
from audit.physics.energy import water_power_kw
from audit.settings import Settings

_PIPE_ALLOWANCE, _OUTLET_M = 1.1, 1.0
_USUAL_PUMP_EFFICIENCY = 0.70


def screen(tests: pd.DataFrame, equipment: Equipment, is_untested: np.ndarray, settings: Settings) -> dict[str, object]:
    """Points, up to 3 for head, 2 for motor, 2 for age and 3 for use; each grows from where its reason begins."""
    defaults, methods = settings.defaults, settings.retrofit.irrigation
    level = either(
        positive(numbers(tests, "dynamic_level_m")), positive(numbers(tests, "static_level_m")) + defaults.drawdown_m
    )
    pressures = {name: method.pressure_head_m for name, method in methods}
    pressure = either(texts(tests, "irrigation_method").map(pressures).to_numpy(float), 0)
    pressure[supplies_mains(tests)] = defaults.mains_pressure_head_m
    lift = either(positive(numbers(tests, "net_lift_m")), level + _OUTLET_M + pressure)
    head_ratio = equipment.rated_head_m / (_PIPE_ALLOWANCE * lift)
    duty_kw = water_power_kw(equipment.rated_flow_m3h, either(_PIPE_ALLOWANCE * lift, equipment.rated_head_m))
    motor_ratio = equipment.motor_kw / (duty_kw / _USUAL_PUMP_EFFICIENCY)
    built = numbers(tests, "built_year")
    age = np.where(built > 1900, datetime.date.today().year - built, np.nan)
    quota = either(positive(numbers(tests, "irrigation_quota_m3_mu")), defaults.irrigation_quota_m3_mu)
    volume = either(numbers(tests, "annual_volume_m3"), positive(numbers(tests, "irrigated_area_mu")) * quota)
    hours = either(numbers(tests, "annual_hours"), volume / equipment.rated_flow_m3h, defaults.annual_hours)
    use_kwh = np.where(is_untested, either(numbers(tests, "annual_energy_kwh"), hours * equipment.motor_kw), np.nan)
    usual_kwh = np.nanmedian(use_kwh) if known(use_kwh).any() else np.nan
    parts = {
        "head_too_high": np.interp(head_ratio, [1.3, 2.5], [0, 3]),
        "head_too_low": np.interp(head_ratio, [0.5, 0.85], [3, 0]),
        "large_motor": np.interp(motor_ratio, [1.6, 3], [0, 2]),
        "old_well": np.interp(age, [20, 45], [0, 2]),
        "heavy_use": np.interp(use_kwh / max(usual_kwh, 1), [1.3, 5], [0, 3]),
    }
    points = np.where(is_untested, np.nansum(list(parts.values()), axis=0), np.nan)
    order = np.lexsort((-either(use_kwh, 0), -either(points, -1)))
    rank = np.empty(len(tests))
    rank[order] = np.arange(1, len(tests) + 1)
    reasons = {name: is_untested & (part > 0) for name, part in parts.items()}
    reasons["no_pump_data"] = is_untested & np.isnan(equipment.rated_head_m) & np.isnan(equipment.motor_kw)
    figures = {
        **{
            "screening_rank": rank,
            "screening_points": points,
            "likely_lift_m": lift,
            "screening_head_ratio": head_ratio,
        },
        **{"screening_motor_ratio": motor_ratio, "screening_age_years": age, "likely_energy_kwh": use_kwh},
    }
    columns: dict[str, object] = {name: np.where(is_untested, each, np.nan) for name, each in figures.items()}
    return columns | {"screening_reasons": join_codes(reasons, len(tests))}
