"""The yearly use of a well that was tested again. Its fields need the same water, whatever was done to the pump."""

import numpy as np
import pandas as pd

from audit.core.arrays import either, group_numbers
from audit.core.table import numbers
from audit.verdict.doubts import WELL_KEY


def earlier_volume_m3(
    tests: pd.DataFrame, counted: np.ndarray, is_valid: np.ndarray, volume_m3: np.ndarray, bought: np.ndarray
) -> np.ndarray:
    """An earlier test's yearly water, for each test that has no sound figure of its own; NaN for the others.

    `volume_m3` is what each row's own figures give, and `bought` its yearly kWh or kg where that is what gave it. The
    same energy as on an earlier test is the earlier set's, and would seem to lift more once the set is mended.
    """
    found = np.full(len(tests), np.nan)
    if not (is_valid & ~counted).any():
        return found
    rows = pd.DataFrame(
        {
            "well": group_numbers(tests, WELL_KEY),
            "counted": counted,
            "date": tests.get("test_date", pd.NaT),
            "order": either(numbers(tests, "test_order"), 0),
            "volume": volume_m3,
            "bought": bought,
        }
    )[is_valid]
    rows = rows[rows.duplicated("well", keep=False)].sort_values(
        ["well", "counted", "date", "order"], na_position="first"
    )
    # Of one day's rows only the last is a test: the others are copies that it mends.
    rows = rows[rows["date"].isna() | ~rows.duplicated(["well", "date", "order"], keep="last")]
    same_energy = rows.groupby(["well", "bought"])["volume"]
    of_same_energy = same_energy.transform("first").where(same_energy.cumcount() > 0)
    last_known = of_same_energy.fillna(rows["volume"]).groupby(rows["well"]).ffill()
    found[rows.index] = of_same_energy.fillna(last_known.where(rows["volume"].isna()))
    return found
