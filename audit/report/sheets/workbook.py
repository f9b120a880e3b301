"""priority.xlsx: the ranked list, the totals, the programme and the problems."""

from collections.abc import Iterator

import pandas as pd

from audit.core.table import PLACE_COLUMNS
from audit.core.wording import say
from audit.programme.outcome import Audit
from audit.programme.purchases import purchases
from audit.report.sheets.xlsx import Sheet
from audit.report.words import basis
from audit.retrofit.irrigation import irrigation_effects

_WELL = ("rank", "well_id", *PLACE_COLUMNS, "station_id")
_PACKAGE = ("measures", "cost", "package_saving_money", "payback_years", "npv", "chance_it_pays_pct", "reaches_limit")
_RANKED = (
    *(
        *_WELL,
        "verdict",
        "pressure_may_decide",
        "energy_source",
        "unit_energy",
        "device_efficiency_pct",
        "annual_saving_money",
    ),
    *("annual_saving", "use_assumed", "use_from", "doubtful", "estimated"),
    *("flow_m3h", "net_lift_m", "input_power_kw", "fuel_kg_h"),
    *("water_m3_per_kwh", "cost_per_m3", "findings", "suspected", *_PACKAGE, "why"),
    *("measure_first", "measure_first_worth", "source_row"),
)
_FUNDED = (
    *(*_WELL, *_PACKAGE, "package_saving_low", "package_saving_high", "package_saving_coal_kg", "use_assumed"),
    *("unit_energy", "unit_energy_after", "flow_after_m3h", "order_head_m", "order_motor_kw", "order_model"),
    *("order_head_low_m", "order_head_high_m", "order_pipe_mm", "order_pipe_m", "hours_used", "hours_after"),
    *("expected_hours", "chance_of_limit_pct", "why", "next_measures", "next_cost", "next_npv", "measure_first"),
)
_STATIONS = (
    *("station_id", "verdict", "energy_source", "station_efficiency_pct", "unit_energy", "station_head_m"),
    *("head_assumed", "flow_m3h", "units_counted", "units_left_out", "annual_saving_money", "pool_saving_money"),
)


def priority_sheets(audit: Audit, problems: pd.DataFrame, lang: str) -> Iterator[Sheet]:
    results = audit.results

    def sheet(name: str, table: pd.DataFrame) -> Sheet:
        return Sheet(say(f"survey.sheet_{name}", lang), table)

    def listed(columns: tuple[str, ...], wanted: pd.Series | None = None) -> pd.DataFrame:
        rows = audit.order if wanted is None else audit.order[wanted.to_numpy()[audit.order]]
        return results[[name for name in columns if name in results and results[name].notna().any()]].iloc[rows]

    yield sheet("ranked", listed((*_RANKED, "selected") if audit.programme else _RANKED))
    yield sheet("totals", audit.totals)
    if len(audit.stations):
        yield sheet("stations", audit.stations[list(_STATIONS)])
    if audit.programme:
        yield sheet("funded", listed(_FUNDED, results["selected"]))
        yield sheet("purchases", purchases(results))
    if (to_retest := (results["retest_first"] & results["counted"]) | (results["verdict"] == "invalid")).any():
        reasons = problems[problems["severity"] != "note"].drop_duplicates("row").set_index("row")["message"]
        retest = listed((*_WELL, "verdict", "annual_saving_money"), to_retest)
        yield sheet("retest", retest.assign(message=reasons.reindex(retest.index)))
    yield sheet(
        "problems", problems[["well_id", "severity", "file", "sheet", "source_row", "cell", "heading", "message"]]
    )
    if (irrigation := irrigation_effects(results, audit.settings))["wells_counted"].any():
        yield sheet("irrigation", irrigation)
    if len(audit.coefficients):
        yield Sheet(say("bills.sheet_coefficients", lang), audit.coefficients)
    if audit.bills is not None:
        yield Sheet(say("bills.sheet_bills", lang), audit.bills)
    yield sheet("reading", basis.reading_table(audit.sheets, lang))
    notes = [
        *basis.headlines(audit, lang),
        *basis.programme_lines(audit, lang),
        basis.cost_warning(audit, lang),
        *basis.settings_lines(audit.settings, lang, (results["energy_source"] == "diesel").any()),
        *basis.retrofit_lines(audit, lang),
        say("report.irrigation_basis", lang),
        *basis.assumption_lines(audit, lang),
    ]
    yield sheet("notes", pd.DataFrame({"message": list(filter(None, notes))}))
