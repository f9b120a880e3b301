"""How much of its promise a bureau's past work has delivered, from the compare.csv of that work."""

from pathlib import Path

import pandas as pd

from audit.core.wording import InputError

_COLUMNS = ["achieved_saving_money", "promised_saving_money"]
_PRIOR_WELLS = 10  # assumption: what our own estimate weighs, as a number of wells that kept their promise
_BOUNDS = (0.2, 1.3)


def read_track_record(path: Path) -> float:
    try:
        table = pd.read_csv(path, usecols=_COLUMNS, dtype=float, encoding="utf-8-sig", encoding_errors="replace")
    except (OSError, ValueError):
        raise InputError("retrofit.bad_track_record", file=str(path)) from None
    table = table[table["promised_saving_money"] > 0].dropna()
    if not len(table):
        raise InputError("retrofit.bad_track_record", file=str(path))
    share = table["achieved_saving_money"].sum() / table["promised_saving_money"].sum()
    drawn_in = (len(table) * share + _PRIOR_WELLS) / (len(table) + _PRIOR_WELLS)
    return float(min(max(drawn_in, _BOUNDS[0]), _BOUNDS[1]))
