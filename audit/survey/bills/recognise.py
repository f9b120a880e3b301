"""Tell a table of bills from a survey, and from months of something else."""

import numpy as np
import pandas as pd

from audit.core.arrays import group_numbers
from audit.core.table import SheetReading, Survey
from audit.core.wording import Message
from audit.settings import Settings
from audit.survey.bills import words
from audit.survey.bills.blocks import blocks_of
from audit.survey.bills.body import TOTALS_AGREE, Body
from audit.survey.bills.layout import KEYS, NAMES, READINGS, Layout, find_layout
from audit.survey.bills.table import Tabulator
from audit.survey.bills.words import says
from audit.survey.meaning.headings import Headings
from instruments.tables.grid import Grid

_LEAST_MONTHS_TO_TELL = 7


def read_bills(grid: Grid, headings: Headings, settings: Settings) -> tuple[list[Survey], bool]:
    """The tables of bills on a sheet, and whether it is to be read as a survey as well."""
    if not (layout := find_layout(grid, headings) if grid.columns else None):
        return [], True
    blocks = blocks_of(layout, headings)
    read = [_read_block(block, settings) for block in blocks]
    if any(block.describes_wells for block in blocks[1:]) or not any(bills for bills, _ in read):
        read = read if blocks and blocks[0] is layout else [_read_block(layout, settings)]
    elif len(blocks) > 1:
        return [bills or _lost(block, _unread(block)) for block, (bills, _) in zip(blocks, read, strict=True)], False
    bills, has_wells = read[0]
    return [bills] if bills else [], has_wells


def _unread(block: Layout) -> Message:
    first, last = block.grid.row_numbers[[min(block.first_row, len(block.grid.row_numbers) - 1), -1]].tolist()
    return Message("bills.block_unread", first=first, last=last)


def _lost(layout: Layout, why: Message) -> Survey:
    return Survey(pd.DataFrame(), [], [SheetReading(layout.grid.file, layout.grid.sheet, notes=(why,), is_lost=True)])


def _read_block(layout: Layout, settings: Settings) -> tuple[Survey | None, bool]:
    if not (shape := _shape(layout)):
        return None, True
    body = Body(layout, settings)
    if not len(body.rows) or _is_a_survey(body, shape):
        return None, True
    if refusal := _refusal(body, shape):
        if layout.describes_wells:
            return None, True
        return _lost(layout, refusal), False
    with np.errstate(invalid="ignore"):
        return Tabulator(body).survey(shape), shape == "across" and layout.describes_wells


def _shape(layout: Layout) -> str:
    """across, monthly, dated, links (which meter is whose), or nothing."""
    if not layout.of(*KEYS):
        return ""
    said = "\n".join((*layout.captions, *(each.heading for each in layout.columns)))
    if says(said, f"水表|{words.OTHER_AMOUNT}") and not says(said, f"电(?![话井])|{words.ENERGY}"):
        return ""  # a water meter is read in just the same way
    has_spans = any(each.span > 1 for each in layout.months)
    if has_spans or len({each.month for each in layout.months}) > (not layout.of("meter_id", "account_id")):
        is_said = any(each.role in ("energy", *READINGS) for each in layout.months) or says(layout.title, words.ENERGY)
        is_other = says("\n".join(layout.captions), words.OTHER_AMOUNT) or layout.describes_wells
        is_an_estimate = layout.has_tests and any(each.role == "other" for each in layout.months)
        has_amounts = any(each.role not in ("other", "aside") for each in layout.months)
        return "across" if has_amounts and (is_said or not is_other) and not is_an_estimate else ""
    if layout.has_tests or any(says(each.heading, "测试|试验|实测|test") for each in layout.columns):
        return ""
    if {each.meaning.column for each in layout.of("energy", *READINGS)} == {"annual_energy_kwh"}:
        return ""
    if layout.of("energy", "register") or all(map(layout.of, READINGS)):
        if layout.of("month"):
            return "monthly"
        if layout.of("date", "round"):
            return "dated"
        is_yearly = any(says(each.heading, "年|annual|year") for each in layout.of("energy"))
        return "monthly" if layout.own_month and not (is_yearly or layout.describes_wells or _is_timed(layout)) else ""
    is_bare = all(each.role in NAMES or says(each.heading, "^$|序号|名|备注|地址|电话|所$") for each in layout.columns)
    return "links" if is_bare and layout.of("well_id") and layout.of("meter_id", "account_id", "aquifer") else ""


def _is_timed(layout: Layout) -> bool:
    return any(each.meaning.column in ("duration_h", "volume_m3", "start_time") for each in layout.columns)


def _is_a_survey(body: Body, shape: str) -> bool:
    layout = body.layout
    if shape == "across":  # some months, beside a figure for the whole year
        yearly = [each for each in layout.of("energy") if each.meaning.column == "annual_energy_kwh"]
        if not yearly or sum({each.month: each.span for each in layout.months}.values()) >= 12:
            return False
        months = [body.amounts.stated_kwh(each) for each in layout.months if each.role in ("", "energy")]
        return bool((body.amounts.stated_kwh(yearly[0]) > (1 + TOTALS_AGREE) * np.nansum(months, axis=0) + 1).all())
    if layout.describes_wells and not body.names.duplicated().any() and not layout.of("month"):
        return True
    return shape == "dated" and not _is_a_history(body)


def _is_a_history(body: Body) -> bool:
    """Dated rows may also be tests whose water or lift is on another sheet."""
    layout = body.layout
    said = "\n".join((*layout.captions, *(each.heading for each in layout.of("date"))))
    if says(said, "测试|试验|test"):
        return False
    if layout.of("round") and not layout.of("date"):
        return says(said + layout.of("round")[0].heading, "灌|浇|轮|水次")
    days = pd.Series(body.texts(layout.of("date")[0])).str.slice(0, 10)
    recurs = days.groupby(group_numbers(body.names, KEYS)).nunique().median() > 2
    return bool(recurs) or says(said, words.OF_BILLS + "|灌溉[日时]|浇地")


def _refusal(body: Body, shape: str) -> Message | None:
    layout = body.layout
    own = layout.months if shape == "across" else layout.columns
    roles = {each.role for each in own}
    if shape == "links" or "energy" in roles or roles >= set(READINGS):
        return None
    if "" not in roles or shape != "across":
        return Message("bills.only_money" if roles == {"money"} else "bills.only_registers")
    if says(layout.title, words.MONEY) and not says(layout.title, words.ENERGY):
        return Message("bills.only_money")
    units = "\n".join(each for each in layout.unit_notes.splitlines() if says(each, "单位|unit"))
    if says(units, "[:(]万?元|yuan") and not says(units, r"度|千瓦|kw"):
        return Message("bills.only_money")
    figures = np.array([body.amounts.figures(each) for each in own if not each.role])
    is_said = says(layout.title, words.REGISTER) and not says(layout.title, "电量")
    return Message("bills.only_registers") if is_said or _mostly_rise(figures) else None


def _mostly_rise(figures: np.ndarray) -> bool:
    """Months down, meters across. Use comes and goes with the season; a meter's count never falls."""
    months = pd.DataFrame(np.where(np.isfinite(figures) & (figures > 0), figures, np.nan))
    steps = months.ffill().diff()
    is_telling = months.count() >= _LEAST_MONTHS_TO_TELL
    rises = (steps.min() >= 0) & (steps.max() > 0)
    return bool(is_telling.any() and rises[is_telling].mean() > 0.5)
