"""Before and after, in words and as files."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from audit.core.folder import OutputFolder
from audit.core.wording import Message, say
from audit.report.sheets.csvfile import write_csv
from audit.report.sheets.xlsx import Sheet, write_workbook
from audit.report.words import basis, formats
from audit.settings import Settings

_DECIMALS = {
    **{"unit_energy_before": 2, "unit_energy_after": 2, "achieved_saving": 0, "achieved_saving_money": 0},
    **{"uncertainty_money": 0, "promised_saving_money": 0},
}


def summary_lines(table: pd.DataFrame, settings: Settings, lang: str) -> Iterator[str]:
    matched = table.dropna(subset="achieved_saving_money")
    counts = {
        name: int((table["outcome"] == outcome).sum())
        for name, outcome in (("saved", "saved"), ("unclear", "within_uncertainty"), ("worse", "worse"))
    }
    yield say("survey.compared", lang, count=len(matched), unmatched=len(table) - len(matched), **counts)
    promised = matched.dropna(subset="promised_saving_money")
    yield say(
        "survey.compared_money",
        lang,
        achieved=matched["achieved_saving_money"].sum(),
        error=matched["uncertainty_money"].sum(),  # added in full: one crew's instruments err alike on every well
        of_promised=promised["achieved_saving_money"].sum(),
        promised=promised["promised_saving_money"].sum(),
        money=basis.currency(settings, lang),
    )
    yield say("survey.compared_basis", lang, error=settings.defaults.test_uncertainty_pct)
    if assumed := int(matched["use_assumed"].sum()):
        text = say("assumptions.default_hours", lang, hours=settings.defaults.annual_hours)
        yield say("survey.rows", lang, count=assumed, text=text)


def shown(table: pd.DataFrame, lang: str) -> pd.DataFrame:
    figures = {name: [formats.fixed(value, decimals) for value in table[name]] for name, decimals in _DECIMALS.items()}
    return table[["well_id"]].assign(outcome=[say(f"choices.{each}", lang) for each in table["outcome"]], **figures)


def write_comparison(table: pd.DataFrame, notes: list[str], out: Path, settings: Settings, lang: str) -> list[Message]:
    sheets = [
        Sheet(say("survey.sheet_compare", lang), table),
        Sheet(say("survey.sheet_notes", lang), pd.DataFrame({"message": notes})),
    ]
    with OutputFolder(out, "compare") as folder:
        folder.require_closed(["compare.csv", "compare.xlsx"])
        with folder.file("compare.csv") as path:
            write_csv(path, table)
        with folder.file("compare.xlsx") as path:
            write_workbook(path, sheets, lang, settings.prices.currency)
    return folder.notices
