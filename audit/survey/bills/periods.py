"""Which billed years go with which of a well's tests. Work between two tests changes what a year takes."""

import numpy as np
import pandas as pd

from audit.core.arrays import either
from audit.core.table import numbers

_ONE_TEST = ["owner", "month", "order"]


def years_by_test(
    tests: pd.DataFrame, well_of_row: np.ndarray, whole: pd.DataFrame, work_month: np.ndarray | float = np.nan
) -> pd.DataFrame:
    """For each row, `billed_kwh` (the mean of its years), `billed_years` and `bill_is_of_another_test`.

    `whole` has `owner`, `first_month`, `year` and `kwh`. A test has the years from it to the next, and the first test
    also those before it. Where `work_month` says when a test's set was changed, that parts it from the next instead.
    A test that has no years shows all the well's, as another's.
    """
    billed = _mean_and_names(whole, "owner").reindex(well_of_row).reset_index(drop=True)
    periods = _periods(tests, well_of_row, work_month)
    pairs = periods.merge(whole, on="owner")
    is_within = (pairs["first_month"] >= pairs["start"]) & (pairs["first_month"] + 11 <= pairs["end"])
    # A year with no name is taken for the one before the first test.
    own = _mean_and_names(pairs[is_within.where(pairs["first_month"] >= 12, np.isneginf(pairs["start"]))], "row")
    billed.loc[own.index] = own
    return billed.assign(bill_is_of_another_test=billed.index.isin(periods["row"]) & ~billed.index.isin(own.index))


def month_numbers(dates: pd.Series) -> np.ndarray:
    """From the year 0, as bills count them."""
    return (12 * dates.dt.year + dates.dt.month - 1).to_numpy(float)


def _mean_and_names(years: pd.DataFrame, by: str) -> pd.DataFrame:
    listed = (years["year"].astype(object) + ";").groupby(years[by]).sum()
    names = listed.astype("str").str.rstrip(";")
    return pd.DataFrame({"billed_kwh": years.groupby(by)["kwh"].mean(), "billed_years": names})


def _periods(tests: pd.DataFrame, well_of_row: np.ndarray, work_month: np.ndarray | float) -> pd.DataFrame:
    """`row`, `owner`, and `start` and `end` in months, for the wells that have tests of several months or stages."""
    dates = pd.to_datetime(tests["test_date"]) if "test_date" in tests else pd.Series(pd.NaT, tests.index)
    rows = pd.DataFrame(
        {
            "row": np.arange(len(tests)),
            "owner": well_of_row,
            "month": month_numbers(dates),
            "order": either(numbers(tests, "test_order"), 0),
            "work": work_month,
        }
    )
    # As in choosing the test that counts, one with no date is the oldest, unless it is the "after".
    rows["month"] = rows["month"].fillna(pd.Series(np.where(rows["order"] > 1, np.inf, 0)))
    distinct = rows.groupby(_ONE_TEST, as_index=False)["work"].max()
    distinct = distinct[distinct.duplicated("owner", keep=False)]
    by_well = distinct.groupby("owner")
    start = np.fmin(distinct["month"], by_well["work"].shift(1) + 1).where(by_well.cumcount() > 0, -np.inf)
    end = np.fmin(by_well["month"].shift(-1), distinct["work"] - 1).fillna(np.inf)
    return distinct[_ONE_TEST].assign(start=start, end=end).merge(rows, on=_ONE_TEST)
