"""Give each well the yearly electricity of its bills, and say what became of every bill."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from audit.core.arrays import either, group_numbers, known
from audit.core.notes import Notes
from audit.core.table import PLACE_COLUMNS, Billing, Bills, Survey, numbers, texts
from audit.core.wording import Message, first_few
from audit.survey.bills.layout import KEYS
from audit.survey.bills.owners import NOBODY, by_name, find_owners, keys_of, lacking_a_meter, one_number_a_row
from audit.survey.bills.periods import years_by_test
from audit.survey.bills.years import years_of

_SHOWN = ("well_id", *PLACE_COLUMNS, "meter_id", "account_id")
_TYPED_AGREES = 0.1
_MOST_LISTED = 10


def join_bills(survey: Survey, bills: Mapping[int, Bills]) -> Survey:
    """`bills` are by the position of their sheet. A whole billed year takes the place of a typed one."""
    if not bills:
        return survey
    tests = survey.tests.copy()
    well_of_row = group_numbers(tests, ("well_id", *PLACE_COLUMNS, "station_id"))
    listed = one_number_a_row(tests[[name for name in _SHOWN if name in tests]])
    wells = keys_of(listed).assign(well=well_of_row[listed.index])
    tables = [own.entries.assign(sheet_index=index) for index, own in bills.items()]
    for links in (each for each in tables if "kwh" not in each):
        wells = _with_links(tests, well_of_row, wells, one_number_a_row(links).reset_index(drop=True))
    if not (tables := [each for each in tables if "kwh" in each and len(each)]):
        return replace(survey, tests=tests)

    entries = pd.concat(tables, ignore_index=True)
    source = group_numbers(entries, _SHOWN)
    sources = entries.iloc[np.unique(source, return_index=True)[1]].reset_index(drop=True)
    keys = keys_of(sources)
    well, why, pairs = find_owners(keys, wells)
    # A bill with no well is an owner of its own, numbered after the wells.
    owner = np.where(well == NOBODY, len(tests) + sources.index, well)
    own_numbers = {name: keys[name].array[source] for name in ("meter_id", "account_id")}
    years = years_of(entries.assign(owner=owner[source], **own_numbers))
    # Bills for the well as a whole have all its meters in them.
    lacking = np.setdiff1d(lacking_a_meter(keys, wells), well[keys["meter_id"] == ""])
    years.loc[years["owner"].isin(lacking) & (years["status"] == "whole"), "status"] = "meter_missing"
    years["year"] = [_year_name(month) for month in years["first_month"]]
    _fill_aquifers(tests, well_of_row, sources["aquifer"], well)

    notes = Notes(list(survey.flags))
    is_used = _fill(tests, well_of_row, years, notes)
    for cause in ("shared_meter", "unclear"):
        in_question = pairs["well"][why[pairs["source"]] == cause]
        notes.flag(f"bills.bill_{cause}", "note", np.isin(well_of_row, in_question), "well_id")
    ledger = years.merge(
        sources[[*_SHOWN, "sheet_index", "source_row"]].assign(owner=owner, why=why).drop_duplicates("owner")
    )
    ledger["meter_id"] = _all_meters(sources["meter_id"], owner).reindex(ledger["owner"]).fillna("").array
    first_rows = np.unique(well_of_row, return_index=True)[1]
    is_joined = ledger["why"] == ""
    for name in ("well_id", *PLACE_COLUMNS):
        ledger.loc[is_joined, name] = texts(tests, name).array[first_rows[ledger["owner"][is_joined]]]
    used = np.where(ledger["owner"].isin(well_of_row[is_used]), "used", "not_needed")
    used = np.where(ledger["kwh"] > 0, used, "no_use")
    ledger["bill_status"] = np.select(
        [~is_joined, ledger["status"] != "whole"], [ledger["why"], ledger["status"]], used
    )

    sheets = list(survey.sheets)
    for index, own in ledger.groupby("sheet_index"):
        told = tuple(_told(own))
        sheets[index] = replace(sheets[index], notes=sheets[index].notes + told, warnings=sheets[index].warnings + told)
    first = int(entries["sheet_index"].iloc[0])
    count = Message("bills.filled", count=len(set(well_of_row[is_used])), wells=len(first_rows))
    sheets[first] = replace(sheets[first], notes=(*sheets[first].notes, count), workings=(count,))
    origin = {name: [getattr(sheets[at], name) for at in ledger["sheet_index"]] for name in ("file", "sheet")}
    ledger = ledger.rename(columns={"year": "billed_years", "kwh": "billed_kwh"}).assign(**origin)
    shown = [*_SHOWN, "billed_years", "months_billed", "billed_kwh", "bill_status", "file", "sheet", "source_row"]
    return Survey(tests, notes.flags, sheets, ledger=ledger[shown], billing=Billing(well_of_row, _years_in_use(years)))


def _all_meters(meters: pd.Series, owner: np.ndarray) -> pd.Series:
    own = pd.DataFrame({"owner": owner, "meter": meters})[meters != ""].drop_duplicates()
    return (own["meter"].astype(object) + ";").groupby(own["owner"]).sum().astype("str").str.rstrip(";")


def _with_links(tests: pd.DataFrame, well_of_row: np.ndarray, wells: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """A list of which meter is whose. A well may have several."""
    keys = keys_of(links)
    pairs = by_name(keys, wells).drop_duplicates("source", keep=False)
    well = np.full(len(links), NOBODY)
    well[pairs["source"]] = pairs["well"]
    _fill_aquifers(tests, well_of_row, links["aquifer"], well)
    # The wells that the survey lacks are kept too, or a meter shared with one would seem a single well's.
    more = keys.assign(well=np.where(well == NOBODY, NOBODY - 1 - keys.index, well), well_id="")
    more.loc[well == NOBODY, "account_id"] = ""
    shares = more["meter_id"].isin(more["meter_id"][well != NOBODY]) & (more["meter_id"] != "")
    return pd.concat([wells, more[(well != NOBODY) | shares]], ignore_index=True)


def _fill_aquifers(tests: pd.DataFrame, well_of_row: np.ndarray, aquifers: pd.Series, well: np.ndarray) -> None:
    is_given = (aquifers != "").to_numpy() & (well != NOBODY)
    if is_given.any():
        given = aquifers[is_given].groupby(well[is_given]).first().reindex(well_of_row).array
        own = texts(tests, "aquifer")
        tests["aquifer"] = own.where(own != "", given)


def _years_in_use(years: pd.DataFrame) -> pd.DataFrame:
    """A year of nothing beside years of use is mostly one from before the well or its meter."""
    whole = years[years["status"] == "whole"]
    return whole[(whole["kwh"] > 0) | (whole.groupby("owner")["kwh"].transform("max") == 0)]


def _fill(tests: pd.DataFrame, well_of_row: np.ndarray, years: pd.DataFrame, notes: Notes) -> np.ndarray:
    """With the mean of each well's whole years, since wet and dry ones differ. Returns the rows that took it."""
    whole = _years_in_use(years)
    billed = years_by_test(tests, well_of_row, whole)
    billed_kwh, typed_kwh = billed["billed_kwh"].to_numpy(), numbers(tests, "annual_energy_kwh")
    # With no power measured, the verdict rests on the typed water and electricity being of one and the same year.
    is_measured = known(either(*(numbers(tests, name) for name in ("input_power_kw", "energy_kwh", "current_a"))))
    stands = (typed_kwh > 0) & (numbers(tests, "annual_volume_m3") > 0) & ~is_measured
    is_used = (billed_kwh > 0) & ~stands & (texts(tests, "energy_source") != "diesel").to_numpy()
    if is_used.any():
        tests["billed_kwh"] = np.where(is_used, billed_kwh, np.nan)
        tests["annual_energy_kwh"] = either(numbers(tests, "billed_kwh"), typed_kwh)
        tests["billed_years"] = billed["billed_years"].where(is_used).astype("str").array
        if (is_anothers := is_used & billed["bill_is_of_another_test"].to_numpy()).any():
            tests["bill_is_of_another_test"] = is_anothers
    differs = (typed_kwh > 0) & (np.abs(typed_kwh - billed_kwh) > _TYPED_AGREES * billed_kwh)
    both = {"typed": typed_kwh, "billed": billed_kwh}
    notes.flag("bills.bill_differs", "note", differs & ~is_used, "annual_energy_kwh", **both)
    notes.flag("bills.bill_outranks", "note", differs & is_used, "annual_energy_kwh", **both)
    notes.flag("bills.bill_of_nothing", "doubtful", (billed_kwh == 0) & ~(typed_kwh > 0), "well_id")
    for status in ("part_year", "unsound", "meter_missing"):
        own = years[years["status"] == status].groupby("owner")["months_billed"].max().reindex(well_of_row).to_numpy()
        notes.flag(f"bills.bill_{status}", "note", known(own) & np.isnan(billed_kwh), "well_id", months=own)
    return is_used


def _year_name(first_month: int) -> str:
    """
    >>> _year_name(12 * 2024), _year_name(12 * 2023 + 9), _year_name(0)
    ('2024', '2023-10/2024-09', '?')
    """
    year, month = divmod(first_month, 12)
    return f"{year}-{month + 1:02}/{year + 1}-{month:02}" if month else str(year or "?")


def _told(ledger: pd.DataFrame) -> Iterator[Message]:
    names = ledger[KEYS[0]]
    for name in KEYS[1:]:
        names = names.where(names != "", ledger[name])
    cases = {
        status: ledger["bill_status"] == status
        for status in ("no_well", "unclear", "shared_meter", "part_year", "unsound", "meter_missing")
    }
    is_undated = ledger["year"] == "?"
    cases["part_year"] &= ~ledger["owner"].isin(ledger["owner"][ledger["bill_status"] == "used"])
    cases["undated"] = is_undated & ledger["bill_status"].isin(("unsound", "undated"))
    for status, holds in (cases | {"blanks": (ledger["bill_status"] == "used") & (ledger["blanks"] > 0)}).items():
        if len(own := names[holds].groupby(ledger["owner"]).first()):
            yield Message(f"bills.some_{status}", count=len(own), names=first_few(own, _MOST_LISTED))
