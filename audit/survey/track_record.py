"""How much of its promise a bureau's past work has delivered, from the compare.csv of that work."""

from pathlib import Path

import pandas as pd

from audit.core.wording import InputError

_COLUMNS = ["achieved_saving_money", "promised_saving_money", "track_record_pct"]
_PRIOR_WELLS = 10  # assumption: what our own estimate weighs, as a number of wells that kept their promise
_BOUNDS = (0.2, 1.3)


def read_track_record(path: Path) -> float:
    try:
        table = pd.read_csv(
            path, usecols=lambda name: name in _COLUMNS, dtype=float, encoding="utf-8-sig", encoding_errors="replace"
        )
        achieved, promised = table["achieved_saving_money"], table["promised_saving_money"]
    except (OSError, ValueError, KeyError):
        raise InputError("retrofit.bad_track_record", file=str(path)) from None
    # The very same figures before and after are one test, and no retest. A promise counts as it was before any record.
    table["promised_saving_money"] /= table.get("track_record_pct", 100) / 100
    table = table[(promised > 0) & achieved.notna() & (achieved != 0)]
    if not len(table):
        raise InputError("retrofit.bad_track_record", file=str(path))
    share = table["achieved_saving_money"].sum() / table["promised_saving_money"].sum()
    drawn_in = (len(table) * share + _PRIOR_WELLS) / (len(table) + _PRIOR_WELLS)
    return float(min(max(drawn_in, _BOUNDS[0]), _BOUNDS[1]))
