"""Which billed years go with which of a well's tests. Work between two tests changes what a year takes."""

import numpy as np
import pandas as pd


def years_by_test(tests: pd.DataFrame, well_of_row: np.ndarray, whole: pd.DataFrame) -> tuple[np.ndarray, pd.Series]:
    """For each row, the mean kWh of its years, and their names. `whole` has `owner`, `first_month`, `year` and `kwh`.

    A test has the years from it to the next, and the first test also those before it. One that has none takes those of
    the test before it, or else all the well's.
    """
    kwh, names = (each.reindex(well_of_row).reset_index(drop=True) for each in _mean_and_names(whole, "owner"))
    periods = _periods(tests, well_of_row)
    pairs = periods.merge(whole[whole["first_month"] >= 12], on="owner")
    pairs = pairs[(pairs["first_month"] >= pairs["start"]) & (pairs["first_month"] + 11 <= pairs["end"])]
    for whole_column, own in zip((kwh, names), _mean_and_names(pairs, "row"), strict=True):
        own = own.reindex(periods["row"]).groupby(periods["owner"].to_numpy()).ffill().dropna()
        whole_column[own.index] = own
    return kwh.to_numpy(float), names


def _mean_and_names(years: pd.DataFrame, by: str) -> tuple[pd.Series, pd.Series]:
    listed = (years["year"].astype(object) + ";").groupby(years[by]).sum()
    return years.groupby(by)["kwh"].mean(), listed.astype("str").str.rstrip(";")


def _periods(tests: pd.DataFrame, well_of_row: np.ndarray) -> pd.DataFrame:
    """`row`, `owner`, and `start` and `end` in months, for the wells tested in several months; the earliest first."""
    dates = pd.to_datetime(tests["test_date"]) if "test_date" in tests else pd.Series(pd.NaT, tests.index)
    rows = pd.DataFrame(
        {"row": np.arange(len(tests)), "owner": well_of_row, "month": 12 * dates.dt.year + dates.dt.month - 1}
    )
    months = rows.dropna().drop_duplicates(["owner", "month"]).sort_values(["owner", "month"])
    months = months[months.duplicated("owner", keep=False)].drop(columns="row")
    months["start"] = months["month"].where(months.duplicated("owner"), -np.inf)
    months["end"] = months.groupby("owner")["month"].shift(-1).fillna(np.inf)
    return months.merge(rows, on=["owner", "month"])
