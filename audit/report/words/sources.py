"""Where each figure of a test came from."""

from collections.abc import Mapping
from typing import Any

from audit.core.problems import cell_name
from audit.core.table import HeadingReading, SheetReading
from audit.core.wording import say
from audit.report.words import formats


def source_of(column: str, test: Mapping[str, Any], sheet: SheetReading, lang: str) -> str:
    """`test` is its row of the table, as the files have it."""
    if formats.is_blank(test.get(column)):
        return ""
    if column == "annual_energy_kwh" and not formats.is_blank(test.get("billed_years")):
        return say("office.from_bills", lang, years=test["billed_years"])
    if sheet.field_test:
        return say("office.from_field_test", lang)
    own, steps = (_headings(names, test, sheet) for names in ((column,), sheet.sources.get(column, ())))
    cells = ("、" if lang == "zh" else ", ").join(_cell(each, test, sheet, lang) for each in (*own, *steps))
    if not cells:
        return say("office.from_elsewhere", lang)
    return say("office.worked_out_from", lang, cells=cells) if steps and not own else cells


def _headings(columns: tuple[str, ...], test: Mapping[str, Any], sheet: SheetReading) -> list[HeadingReading]:
    return [
        each for each in sheet.headings if each.column in columns and each.test_order in (None, test.get("test_order"))
    ]


def _cell(heading: HeadingReading, test: Mapping[str, Any], sheet: SheetReading, lang: str) -> str:
    cell = cell_name(heading, test["source_row"], sheet.across) if heading.position or heading.cell else ""
    text = say("office.cell_under", lang, cell=cell, heading=heading.heading).strip()
    return say("office.read_in", lang, cell=text, unit=heading.unit) if heading.unit not in heading.heading else text
