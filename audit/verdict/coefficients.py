"""以电折水: the water that a kWh lifts in each township, deep and shallow wells apart."""

import numpy as np
import pandas as pd

from audit.core.table import numbers, texts


def coefficients(results: pd.DataFrame, deep_from_m: float | None = None) -> pd.DataFrame:
    """All the water over all the electricity of the tested wells, with their plain mean and range beside it.

    An estimate from totals is left out, as its water has often been worked out from such a coefficient. So is a
    station's unit that names no aquifer, which lifts surface water.
    """
    aquifer = texts(results, "aquifer")
    is_a_well = (texts(results, "station_id") == "") | (aquifer != "")
    if deep_from_m:
        depth_m = numbers(results, "well_depth_m")
        aquifer = aquifer.where(
            aquifer != "", np.select([depth_m >= deep_from_m, depth_m > 0], ["deep", "shallow"], "")
        )
    is_tested = results["counted"] & ~results["estimated"] & results["water_m3_per_kwh"].notna()
    rows = np.flatnonzero(is_a_well & is_tested)
    places = {name: texts(results, name) for name in ("county", "township") if name in results}
    keys = {name: each.array[rows] for name, each in (places | {"aquifer": aquifer.replace("", "unstated")}).items()}
    figures = {name: numbers(results, name)[rows] for name in ("water_m3_per_kwh", "volume_used_m3", "annual_energy")}
    marks = {name: results[name].to_numpy()[rows] for name in ("doubtful", "use_assumed")}
    table = (
        pd.DataFrame(keys | figures | marks)
        .groupby(list(keys), as_index=False)
        .agg(
            wells_counted=("water_m3_per_kwh", "size"),
            water_m3_per_kwh=("volume_used_m3", "sum"),
            mean_m3_per_kwh=("water_m3_per_kwh", "mean"),
            least_m3_per_kwh=("water_m3_per_kwh", "min"),
            most_m3_per_kwh=("water_m3_per_kwh", "max"),
            wells_doubtful=("doubtful", "sum"),
            wells_use_assumed=("use_assumed", "sum"),
            total_energy_kwh=("annual_energy", "sum"),
        )
    )
    return table.assign(water_m3_per_kwh=table["water_m3_per_kwh"] / table["total_energy_kwh"])
