"""Totals by place and by station: all the energy over all the work, never a mean of percentages."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from audit.core.arrays import either, group_numbers, known, positive
from audit.core.notes import Notes
from audit.core.table import PLACE_COLUMNS, numbers, texts
from audit.physics import energy
from audit.settings import Settings
from audit.verdict import savings


def totals(results: pd.DataFrame, by: Sequence[str] = ()) -> pd.DataFrame:
    """A row for each place, or one for the whole survey. Only counted tests add to the figures."""
    groups = group_numbers(results, by)
    counted, verdict = results["counted"].to_numpy(), results["verdict"]
    is_diesel = (results["energy_source"] == "diesel").to_numpy()

    def count(mask: np.ndarray | pd.Series) -> np.ndarray:
        return np.bincount(groups, np.asarray(mask)).astype(int)

    def add(values: np.ndarray | str, mask: np.ndarray = counted) -> np.ndarray:
        figures = numbers(results, values) if isinstance(values, str) else values
        return np.bincount(groups, np.where(mask & known(figures), figures, 0))

    first_rows = np.unique(groups, return_index=True)[1]
    table = pd.DataFrame({name: texts(results.iloc[first_rows], name).array for name in by})
    table["wells_counted"], table["wells_passed"] = count(counted), count(counted & (verdict == "pass"))
    table["rows_invalid"], table["wells_untested"] = count(verdict == "invalid"), count(verdict == "untested")
    table["pass_rate_pct"] = 100 * table["wells_passed"] / positive(table["wells_counted"].to_numpy())
    work_kt_m = numbers(results, "volume_used_m3") * numbers(results, "net_lift_m") / 1000
    for source, unit, mask in (("electric", "kwh", counted & ~is_diesel), ("diesel", "kg", counted & is_diesel)):
        bought = add("annual_energy", mask)
        unit_energy = positive(bought) / positive(add(work_kt_m, mask))
        table[f"{source}_unit_energy"] = unit_energy
        table[f"{source}_efficiency_pct"] = 100 * energy.device_efficiency(unit_energy, np.array(source == "diesel"))
        table[f"total_energy_{unit}"], table[f"total_saving_{unit}"] = bought, add("annual_saving", mask)
    for name in ("annual_cost", "annual_saving_money", "annual_saving_coal_kg", "annual_saving_co2_kg"):
        table[name] = add(name)
    table["assumed_saving_money"] = add("annual_saving_money", counted & results["use_assumed"].to_numpy())
    table["doubtful_saving_money"] = add("annual_saving_money", counted & results["doubtful"].to_numpy())
    return table.sort_values("annual_saving_money", ascending=False, kind="stable", ignore_index=True)


def totals_by_level(results: pd.DataFrame) -> pd.DataFrame:
    """The whole survey, then each county, township and village, with `level` saying which."""
    present = [name for name in PLACE_COLUMNS if name in results and results[name].notna().any()]
    tables = [totals(results).assign(level="all")]
    tables += [totals(results, present[: depth + 1]).assign(level=name) for depth, name in enumerate(present)]
    table = pd.concat(tables, ignore_index=True)
    return table[["level", *present, *tables[0].columns[:-1]]]


def stations(results: pd.DataFrame, has_rates: np.ndarray, settings: Settings, notes: Notes) -> pd.DataFrame:
    """A row for each station; two for one that has both motors and engines."""
    names = texts(results, "station_id")
    rows = np.flatnonzero((names != "").to_numpy())
    units = results.iloc[rows]
    if not len(rows):
        return pd.DataFrame()
    stated = pd.Series(positive(numbers(units, "station_head_m")), units.index)
    # A station's head is often written once, beside its first unit.
    head = either(stated.to_numpy(), stated.groupby(names.iloc[rows]).transform("mean").to_numpy())
    lift, counted = numbers(units, "net_lift_m"), units["counted"].to_numpy()
    is_above = np.zeros(len(results), bool)
    is_above[rows] = counted & (head > 1.02 * lift)
    notes.flag("problems.station_head_above_lift", "doubtful", is_above, "station_head_m")
    rate = either(numbers(units, "input_power_kw"), numbers(units, "fuel_kg_h"))
    # Units logged over days count for the share of the time that they ran.
    weight = either(numbers(units, "running_time_pct") / 100, 1)
    # On the station's head, each unit also answers for what the pools and the inlet lose.
    target = savings.by_source(savings.targets(settings), (units["energy_source"] == "diesel").to_numpy())
    on_station_head = numbers(units, "unit_energy") * lift / np.fmin(head, lift)
    with_pools = numbers(units, "annual_cost") * np.maximum(1 - target / on_station_head, 0)
    own_saving = numbers(units, "annual_saving_money")
    pool_saving = np.where(counted & (head < lift), with_pools - own_saving, 0)
    parts = {
        "units_counted": counted,
        "units_left_out": units["verdict"].isin(["invalid", "untested"]).to_numpy(),
        "lacks_rates": counted & ~has_rates[rows],
        "head_assumed": counted & np.isnan(head),
        "flow_m3h": np.where(counted, weight * numbers(units, "flow_m3h"), 0),
        "work": np.where(counted, weight * numbers(units, "flow_m3h") * either(head, lift), 0),
        "energy_per_h": np.where(counted, weight * rate, 0),
        "annual_saving_money": np.where(counted, own_saving + pool_saving, 0),
    }
    source = np.where(units["energy_source"] == "diesel", "diesel", "electric")
    keys = {"station_id": names.iloc[rows].array, "energy_source": source}
    table = (
        pd.DataFrame(keys | parts | {"pool_saving_money": pool_saving})
        .groupby(list(keys), sort=False, as_index=False)
        .sum()
    )
    is_diesel, flow = (table["energy_source"] == "diesel").to_numpy(), positive(table["flow_m3h"].to_numpy())
    head = table.pop("work").to_numpy() / flow
    unit_energy = energy.unit_energy(table["energy_per_h"].to_numpy(), flow, head)
    limit = savings.by_source(savings.limits(settings), is_diesel)
    table.insert(1, "station_efficiency_pct", 100 * energy.device_efficiency(unit_energy, is_diesel))
    table.insert(2, "unit_energy", unit_energy)
    table.insert(
        3,
        "verdict",
        np.select([np.isnan(unit_energy), savings.passes(unit_energy, limit)], ["invalid", "pass"], "fail"),
    )
    table.loc[table.pop("lacks_rates") > 0, ["flow_m3h", "energy_per_h"]] = np.nan
    table = table.assign(station_head_m=head, limit=limit, head_assumed=table["head_assumed"] > 0)
    table["pool_saving_money"] = table.pop("pool_saving_money")  # after the released columns
    return table.sort_values("annual_saving_money", ascending=False, kind="stable", ignore_index=True)
