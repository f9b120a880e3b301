"""Did a retrofit work? Two audits, joined by well."""

import numpy as np
import pandas as pd

from audit.core.arrays import either, known, positive
from audit.core.table import PLACE_COLUMNS, numbers, texts
from audit.settings import Settings
from audit.verdict import savings

_SAME_HOURS = 0.1
_BY_ENERGY = ("bills", "electricity", "fuel")
_CSV_DIGITS = 1e-5  # one side may have been read back from results.csv


def compare(before: pd.DataFrame, after: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """From two tables of results, a row for each well that counts in either.

    The saving achieved is what the old set would have spent on the later lift and volume, less what the new one does.
    The promise is scaled to the same work.
    """
    before, after = (each[each["counted"]].reset_index(drop=True) for each in (before, after))
    keys = ["well_id"]
    if not (before["well_id"].is_unique and after["well_id"].is_unique):
        keys += [name for name in (*PLACE_COLUMNS, "station_id") if name in before and name in after]
    sides = [pd.DataFrame({name: texts(each, name) for name in keys}).reset_index() for each in (before, after)]
    is_unclear = [side.duplicated(keys, keep=False) for side in sides]
    unclear = pd.concat([side[mask] for side, mask in zip(sides, is_unclear, strict=True)])[keys].drop_duplicates()
    pairs = sides[0].drop_duplicates(keys).merge(sides[1].drop_duplicates(keys), "outer", on=keys)
    is_twice = pairs.merge(unclear, "left", on=keys, indicator=True)["_merge"].eq("both").to_numpy()
    old, new = (each.reindex(pairs[name].mask(is_twice)) for each, name in ((before, "index_x"), (after, "index_y")))

    # Yearly use that the later survey only assumes says nothing of a change.
    later_volume = np.where(new["use_assumed"].eq(False), numbers(new, "volume_used_m3"), np.nan)
    # Nor does the same bill on both sides, which would seem to lift more water once the set is mended.
    is_same_bill = texts(new, "use_from").isin(_BY_ENERGY).to_numpy() & np.isclose(
        numbers(old, "annual_energy"), numbers(new, "annual_energy"), rtol=_CSV_DIGITS
    )
    later_volume[is_same_bill] = np.nan
    volume = either(later_volume, numbers(old, "volume_used_m3"))
    work_kt_m = volume * numbers(new, "net_lift_m") / 1000
    used, bills, errors = [], [], []
    for side in (old, new):
        used.append(work_kt_m * numbers(side, "unit_energy"))
        bills.append(
            used[-1] * savings.by_source(savings.prices(settings), (side["energy_source"] == "diesel").to_numpy())
        )
        errors.append(bills[-1] * savings.relative_error(side, settings))
    achieved, error = bills[0] - bills[1], np.hypot(*errors)
    # A promise made on other hours than the row's is for their volume.
    hours_ratio = either(numbers(old, "expected_hours") / numbers(old, "hours_used"), 1)
    promised_for_m3 = numbers(old, "volume_used_m3") * np.where(np.abs(hours_ratio - 1) > _SAME_HOURS, hours_ratio, 1)
    scale = work_kt_m / positive(promised_for_m3 * numbers(old, "net_lift_m") / 1000)
    promised = numbers(old, "package_saving_money") * scale
    is_same_source = texts(old, "energy_source").to_numpy() == texts(new, "energy_source").to_numpy()
    outcomes = {
        "ambiguous": is_twice,
        "only_before": pairs["index_y"].isna().to_numpy(),
        "only_after": pairs["index_x"].isna().to_numpy(),
        "saved": achieved > error,
        "worse": achieved < -error,
    }
    table = pairs[keys].assign(
        outcome=np.select(list(outcomes.values()), list(outcomes), "within_uncertainty"),
        unit_energy_before=numbers(old, "unit_energy"),
        unit_energy_after=numbers(new, "unit_energy"),
        lift_before_m=numbers(old, "net_lift_m"),
        lift_after_m=numbers(new, "net_lift_m"),
        volume_used_m3=volume,
        use_assumed=np.isnan(later_volume) & old["use_assumed"].eq(True).to_numpy(),
        achieved_saving=np.where(is_same_source, used[0] - used[1], np.nan),
        achieved_saving_money=achieved,
        uncertainty_money=error,
        exceeds_uncertainty=pd.arrays.BooleanArray(np.abs(achieved) > error, ~known(achieved)),
        measures=texts(old, "measures").array,
        promised_saving_money=promised,
        achieved_share_pct=100 * achieved / positive(promised),
        verdict=texts(new, "verdict").array,
    )
    if "track_record_pct" in old:  # by which the promise was already scaled
        table["track_record_pct"] = numbers(old, "track_record_pct")
    return table.sort_values("achieved_saving_money", ascending=False, kind="stable", ignore_index=True)


def funded_promises(results: pd.DataFrame) -> pd.DataFrame:
    """A programme promises something only for the wells that it funds."""
    return results.assign(
        **{name: results[name].where(results["selected"]) for name in ("package_saving_money", "measures")}
    )
