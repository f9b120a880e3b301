"""Money over time."""


def annuity(years: float, rate_pct: float) -> float:
    """The present value of 1 at the end of each year.

    >>> round(annuity(10, 6), 4)
    7.3601
    """
    return years if rate_pct == 0 else (1 - (1 + rate_pct / 100) ** -years) / (rate_pct / 100)
