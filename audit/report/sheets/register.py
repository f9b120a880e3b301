"""The tables that a register adds to those of its audit."""

from collections.abc import Iterator, Sequence

import pandas as pd

from audit.core.table import PLACE_COLUMNS, WELL_KEY
from audit.core.wording import say
from audit.programme.names import full_name
from audit.register.cells import Cell, worded
from audit.register.corrections import Correction
from audit.register.follow_up import FollowUp
from audit.register.joins import Join
from audit.register.plan import Plan
from audit.report.sheets.xlsx import Sheet
from audit.report.words import formats

_CORRECTION_COLUMNS = (
    *("well_id", "column", "was", "value", "why", "who", "when", "status", "number", "in_file"),
    *(*PLACE_COLUMNS, "station_id", "test_date", "file", "sheet", "source_row", "undone_by", "undone_when"),
)
_PLAN_COLUMNS = (
    *("well_id", "measures", "cost", "promised_saving_money", "status", "done_on", "real_cost", "why_dropped"),
    *(*PLACE_COLUMNS, "station_id", "unit_energy", "unit_energy_after", "npv", "payback_years"),
    *("package_saving_low", "package_saving_high", "use_assumed", "order_model", "order_head_m", "order_motor_kw"),
    *("plan_number", "plan_version"),
)
_COMPARED_COLUMNS = (
    *("well_id", "township", "village", "measures", "outcome", "verdict", "unit_energy_before", "unit_energy_after"),
    *("achieved_saving_money", "uncertainty_money", "promised_saving_money", "achieved_share_pct", "use_assumed"),
)


def register_tables(
    corrections: Sequence[Correction], joins: Sequence[Join], follow_ups: Sequence[FollowUp]
) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "corrections.csv", correction_table(corrections)
    if joins:
        names = [[full_name(each.well), full_name(each.other)] for each in joins]
        decided = pd.DataFrame([(each.is_same, each.who, each.at) for each in joins], columns=["joined", "who", "when"])
        yield "joins.csv", pd.DataFrame(names, columns=["well", "other"]).join(decided)
    if follow_ups:
        yield "plan.csv", pd.concat([plan_table(each.plan) for each in follow_ups], ignore_index=True)
        compared = [
            each.compared.drop(columns="promise_id").assign(plan_number=each.plan.number) for each in follow_ups
        ]
        yield "compare.csv", pd.concat(compared, ignore_index=True)


def correction_sheets(corrections: Sequence[Correction], lang: str) -> list[Sheet]:
    table = correction_table(corrections)
    cells = {
        name: pd.array([_worded(each.column, getattr(each, own), lang) for each in corrections], dtype="str")
        for name, own in (("was", "was"), ("corrected_to", "value"), ("in_file", "in_file"))
    }
    shown = table.assign(
        corrected_item=pd.array([formats.heading(name, lang) for name in table["column"]], dtype="str"),
        status=pd.array([say(f"register.state_{state}", lang) for state in table["status"]], dtype="str"),
        reason=table["why"],
        **cells,
    )
    names = ("number", "well_id", "township", "village", "corrected_item", "was", "corrected_to", "reason", "who")
    further = ("when", "status", "in_file", "file", "sheet", "source_row", "undone_by", "undone_when")
    return [Sheet(say("office.corrections", lang), shown[[*names, *further]])]


def plan_sheets(follow_up: FollowUp, lang: str) -> list[Sheet]:
    wells = plan_table(follow_up.plan).drop(columns=["plan_number", "plan_version"])
    wells["status"] = pd.array([say(f"register.status_{status}", lang) for status in wells["status"]], dtype="str")
    compared = follow_up.compared[follow_up.compared["status"] == "retested"]
    return [
        Sheet(say("office.tab_plan", lang), wells),
        Sheet(say("survey.sheet_compare", lang), compared[list(_COMPARED_COLUMNS)]),
    ]


def correction_table(corrections: Sequence[Correction]) -> pd.DataFrame:
    rows = [
        dict(zip(WELL_KEY, each.mark.well, strict=True))
        | {name: _text(getattr(each, name)) for name in ("was", "value", "in_file")}
        | {"column": each.column, "why": each.why, "who": each.who, "when": each.at, "status": each.state}
        | {"number": each.id, "test_date": each.mark.date, "undone_by": each.undone_by, "undone_when": each.undone_at}
        | {"file": each.mark.source, "sheet": each.mark.sheet, "source_row": each.mark.row}
        for each in corrections
    ]
    table = pd.DataFrame(rows, columns=list(_CORRECTION_COLUMNS))
    return table.astype({name: int if name in ("number", "source_row") else "str" for name in table})


def plan_table(plan: Plan) -> pd.DataFrame:
    wells = plan.wells
    why_dropped = wells["step_why"].where(wells["status"] == "dropped", "")
    return wells.assign(why_dropped=why_dropped, plan_number=plan.number, plan_version=plan.version)[
        list(_PLAN_COLUMNS)
    ]


def _text(cell: Cell) -> str | None:
    return cell if cell is None or isinstance(cell, str) else f"{cell:.10g}"


def _worded(column: str, cell: Cell, lang: str) -> str:
    text = worded(column, cell)
    return text if isinstance(text, str) else text.text(lang)
