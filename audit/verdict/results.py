"""The order of the columns of results.csv."""

from typing import Any

import pandas as pd

from audit.core.table import COLUMNS

# The columns that a result puts in place of what was typed; the typed ones stay in `Audit.tests`.
LEADING_COLUMNS = (
    *("well_id", "source_row", "energy_source", "flow_m3h", "net_lift_m", "input_power_kw", "fuel_kg_h"),
    *("device_efficiency_pct", "unit_energy", "verdict", "annual_saving", "annual_saving_money", "rank"),
)


def with_columns(table: pd.DataFrame, columns: dict[str, Any]) -> pd.DataFrame:
    """The table with these columns, in the order of results.csv, and with nothing copied."""
    merged = {name: table[name] for name in table} | columns
    inputs = [name for name in COLUMNS if name in merged]
    names = dict.fromkeys([*LEADING_COLUMNS, *(name for name in merged if name not in inputs), *inputs])
    return pd.DataFrame({name: merged[name] for name in names}, copy=False)
