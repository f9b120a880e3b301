"""The yearly use of a well that was tested again. Its fields need the same water, whatever was done to the pump."""

import numpy as np
import pandas as pd

from audit.core.arrays import either, group_numbers, known
from audit.core.table import WELL_KEY, numbers


def other_tests_volume_m3(
    tests: pd.DataFrame, counted: np.ndarray, is_tested: np.ndarray, volume_m3: np.ndarray, bought: np.ndarray
) -> np.ndarray:
    """The yearly water of the well's nearest other test, for each that has none of its own; NaN for the rest.

    `volume_m3` is what each row's figures give beyond doubt, and `bought` its yearly kWh or kg, where that gave it.
    Energy that another set used gives none: it would seem to lift more water once the set is mended.
    """
    found = np.full(len(tests), np.nan)
    if not (is_tested & ~counted).any():
        return found
    rows = pd.DataFrame(
        {
            "well": group_numbers(tests, WELL_KEY),
            "counted": counted,
            "date": tests.get("test_date", pd.NaT),
            "order": either(numbers(tests, "test_order"), 0),
            "volume": volume_m3,
            "bought": bought,
            "is_billed": known(numbers(tests, "billed_kwh")),
            "is_anothers": numbers(tests, "bill_is_of_another_test") == 1,
        }
    )[is_tested]
    rows = rows[rows.duplicated("well", keep=False)]
    rows = rows.sort_values(["well", "counted", "date", "order"], na_position="first")
    # Of rows that neither date nor stage tells apart, only the last is a test: the others are copies that it mends.
    rows = rows[~rows.duplicated(["well", "date", "order"], keep="last")]
    has_own_bill = rows["is_billed"] & ~rows["is_anothers"] & rows["volume"].notna()
    lacks_its_bill = rows["is_anothers"] & has_own_bill.groupby(rows["well"]).transform("any")
    repeats_the_energy = rows["bought"].notna() & rows.duplicated(["well", "bought"]) & ~has_own_bill
    own = rows["volume"].mask(lacks_its_bill | repeats_the_energy)
    by_well = own.groupby(rows["well"])
    found[rows.index] = by_well.ffill().fillna(by_well.bfill().where(lacks_its_bill)).where(own.isna())
    return found
