"""What another method of irrigation would do to water and energy."""

import numpy as np
import pandas as pd

from audit.core.table import numbers, texts
from audit.core.well_uses import supplies_mains
from audit.settings import Settings


def irrigation_effects(results: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """For open-outlet wells, the yearly change with each method: less water at more head, at today's efficiency."""
    methods = settings.retrofit.irrigation
    is_open = texts(results, "irrigation_method").isin(["", "flood"]) & (texts(results, "station_id") == "")
    is_open &= ~(numbers(results, "outlet_pressure_kpa") > 50) & ~supplies_mains(results)
    wells = np.flatnonzero(is_open.to_numpy() & (results["counted"] & ~results["estimated"]).to_numpy())
    lift, volume, bill = (numbers(results, name)[wells] for name in ("net_lift_m", "volume_used_m3", "annual_cost"))
    rows = []
    for name, method in list(methods)[1:]:
        share = methods.flood.application_efficiency_pct / method.application_efficiency_pct
        saved = bill * (1 - share * (lift + method.pressure_head_m - methods.flood.pressure_head_m) / lift)
        rows.append((name, len(wells), (volume * (1 - share)).sum(), saved.sum(), int((saved < 0).sum())))
    return pd.DataFrame(
        rows, columns=["irrigation_method", "wells_counted", "water_saved_m3", "money_saved", "wells_dearer"]
    )
