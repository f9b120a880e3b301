"""The months of meters to the months of their wells. A well's month is known only where all its meters' are."""

import numpy as np
import pandas as pd

from audit.survey.bills.amounts import UNSOUND

_METER = ["owner", "level", "meter"]
_WELL_MONTH = ["owner", "level", "month"]


def named_meters(entries: pd.DataFrame) -> pd.DataFrame:
    """With `meter`, and the `level` that names it. Those of one level add up; two levels tell of the same use."""
    meter, account = entries["meter_id"], entries["account_id"]
    if entries["kind"].iloc[0] == "irrigations":  # each farmer has an account, and a meter may rest all year
        account = pd.Series("", entries.index, "str")
        meter = meter.where(meter.groupby(entries["owner"]).transform("nunique") == 1, "")
    level = np.select([meter != "", account != ""], [0, 1], 2)
    return entries.assign(level=level, meter=meter.where(meter != "", account))


def months_of_wells(tables: pd.DataFrame) -> pd.DataFrame:
    """`kwh`, `is_blank` and `lacks_meter` for each `owner` and `month`."""
    meters = _once(tables, [*_METER, "month"])
    has_several = meters.groupby(["owner", "level"])["meter"].transform("nunique") > 1
    wells = [meters[~has_several].assign(lacks_meter=False)]
    if has_several.any():
        wells.append(_added(_without_twins(meters[has_several])))
    months = _once(pd.concat(wells, ignore_index=True), ["owner", "month"], lacks_meter=("lacks_meter", "any"))
    return months.assign(lacks_meter=months["lacks_meter"] & months["kwh"].isna())


def _once(tables: pd.DataFrame, keys: list[str], **more: tuple[str, str]) -> pd.DataFrame:
    """The same month in two tables counts once, and not at all if they differ."""
    is_written = tables["kwh"].notna() & ~tables["is_blank"]
    is_outdone = tables["is_blank"] & is_written.groupby([tables[key] for key in keys]).transform("any")
    both = tables[~is_outdone].groupby(keys, as_index=False)
    months = both.agg(
        low=("kwh", "min"), kwh=("kwh", "max"), is_blank=("is_blank", "any"), table=("table", "min"), **more
    )
    months.loc[months["kwh"] - months.pop("low") > 1, "kwh"] = UNSOUND
    return months


def _without_twins(meters: pd.DataFrame) -> pd.DataFrame:
    """Two tables may give one meter two kinds of number. Its figures are then the same wherever both have any."""
    filled = meters[meters["kwh"] > 0]
    pairs = filled.merge(filled, on=_WELL_MONTH, suffixes=("", "_first"))
    pairs = pairs[pairs["meter"] > pairs["meter_first"]]
    is_copy = (pairs["table"] != pairs["table_first"]) & ((pairs["kwh"] - pairs["kwh_first"]).abs() <= 1)
    copies = is_copy.groupby([pairs[key] for key in (*_METER, "meter_first")]).agg(["all", "size"]).reset_index()
    twins = copies.loc[copies["all"] & (copies["size"] > 1), [*_METER, "meter_first"]].drop_duplicates(_METER)
    meters = meters.merge(twins, how="left", on=_METER)
    return _once(meters.assign(meter=meters["meter_first"].fillna(meters["meter"])), [*_METER, "month"])


def _added(meters: pd.DataFrame) -> pd.DataFrame:
    due = meters[_WELL_MONTH].drop_duplicates().merge(_service(meters), on=["owner", "level"])
    due = due.merge(meters, how="left", on=[*_METER, "month"])
    is_due, is_unsound = due["month"].between(due["since"], due["until"]), np.isinf(due["kwh"])
    due = due.assign(
        kwh=due["kwh"].mask(is_unsound, 0),
        is_unsound=is_unsound,
        is_missing=is_due & due["kwh"].isna(),
        # The zeros of a meter that is gone say nothing of the month.
        is_there=is_due & due["kwh"].notna(),
        is_blank=is_due & due["is_blank"].eq(True),
    )
    wells = due.groupby(_WELL_MONTH, as_index=False).agg(
        kwh=("kwh", "sum"),
        table=("table", "min"),
        **{name: (name, "any") for name in ("is_unsound", "is_missing", "is_there", "is_blank")},
    )
    is_known = wells["is_there"] & ~wells["is_missing"]
    return wells.assign(
        kwh=wells["kwh"].where(is_known).mask(wells["is_unsound"], UNSOUND),
        is_blank=wells["is_blank"] & is_known,
        lacks_meter=wells["is_there"] & wells["is_missing"],
    )


def _service(meters: pd.DataFrame) -> pd.DataFrame:
    """The months for which each meter owes a figure: all, unless it took over from another or handed over to one."""
    used = meters["month"].where(meters["kwh"] > 0)
    own = meters.assign(used=used).groupby(_METER, as_index=False)
    spans = own.agg(first=("used", "min"), last=("used", "max"), figures=("kwh", "count"))
    pairs = spans.merge(spans, on=["owner", "level"], suffixes=("", "_other"))
    is_other = pairs["meter"] != pairs["meter_other"]
    others = pairs.assign(
        took_over=is_other & (pairs["last_other"] <= pairs["first"]),
        handed_over=is_other & (pairs["first_other"] >= pairs["last"]),
        runs=pairs["first_other"].notna(),
    )
    spans = spans.merge(others.groupby(_METER, as_index=False)[["took_over", "handed_over", "runs"]].any())
    is_at_rest = spans["first"].isna() & (spans["figures"] > 0) & spans["runs"]
    since = spans["first"].where(spans["took_over"], -np.inf).mask(is_at_rest, np.inf)
    return spans[_METER].assign(since=since, until=spans["last"].where(spans["handed_over"], np.inf))
