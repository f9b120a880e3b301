"""Remarks, footnotes and side columns that bear on a well's figures, and that the reading has not applied."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from audit.core.table import Flag, texts
from audit.survey.columns import families
from audit.survey.columns.uses import Use, Uses
from audit.survey.meaning.phrases import phrases
from audit.survey.meaning.vocabulary import vocabulary
from audit.survey.routes.combine import moved
from audit.survey.tabulate import Tabulated

_A_PRESSURE = r"(?i)\d\s*(?:mpa|kpa|bar|psi|兆帕|千帕|公斤压|个压)|压力?\D{0,3}[\d.]+\s*公斤"
_OF_A_TEST = {"pressure", "ratio", "power_factor", "height", "level", "flow", "power", "head", "lift"}
_FOR_EACH = re.compile(r"(?i)[单每][机台口泵]|per (?:pump|outlet)")
_HOW_MANY = re.compile(r"(?i)台数|口个?数|(?:pumps|outlets)\b")
_MOST_WELLS_NAMED = 2000  # larger tables are exports, and have no footnotes on single wells


def flag_caveats(uses: Uses, tabulated: Tabulated) -> list[Flag]:
    if not uses.has(*families.INPUTS):
        return []
    of_rows = [*_in_remarks(uses), *_counts_of_pumps(uses), *_unused_multiplier(uses)]
    flags = [moved(flag, rows) for flag in of_rows if len(flag.rows) for rows in tabulated.rows]
    return [*flags, *_in_footnotes(uses, tabulated.tests)]


def is_named_in(well: str, text: str) -> bool:
    """A bare number is a well's only before 号 or #."""
    ending = "(?=[号#])" if well.isdigit() else r"(?![\da-zA-Z])"
    return bool(well and well in text and re.search(rf"(?<![\da-zA-Z.]){re.escape(well)}{ending}", text))


def _caveat_pattern() -> str:
    return "(?i)" + "|".join(vocabulary()["caveats"]["patterns"])


def _flag(use: Use, uses: Uses, is_said: np.ndarray) -> Flag:
    table, rows = uses.table, np.flatnonzero(is_said)
    said = table.grid.columns[use.index].text.take(table.body.wells[rows]).to_pylist()
    values = {"text": np.array([f"{use.heading}: {text[:60]}" for text in said], object)}
    return Flag("problems.caveat", "doubtful", rows, "", values, int(table.grid.column_numbers[use.index]))


def _in_remarks(uses: Uses) -> Iterator[Flag]:
    table = uses.table
    patterns = [_caveat_pattern(), *([] if uses.has("outlet_pressure_kpa") else [_A_PRESSURE])]
    for use in uses.all:
        has_words = len(use.quantities) < len(use.sample)
        if has_words and not (use.column or use.meaning.is_mapped or use.says("nameplate", "planned", "model")):
            cells = table.grid.columns[use.index]
            yield _flag(use, uses, np.any([cells.matches(each)[table.body.wells] for each in patterns], axis=0))


def _counts_of_pumps(uses: Uses) -> Iterator[Flag]:
    """The flow of all the pumps beside the power of one, or the other way round."""
    flow, power = uses.first(*families.FLOWS), uses.first(*families.INPUTS)
    if not (flow and power) or bool(_FOR_EACH.search(flow.heading)) == bool(_FOR_EACH.search(power.heading)):
        return
    for use in uses.all:
        if not use.column and not use.meaning.is_mapped and _HOW_MANY.search(use.heading):
            yield _flag(use, uses, uses.table.grid.columns[use.index].matches(r"^([2-9]|\d\d)")[uses.table.body.wells])


def _unused_multiplier(uses: Uses) -> Iterator[Flag]:
    if not uses.has("water_meter_start", "water_meter_reading", "water_meter_pair_m3"):
        for use in uses.open("water_meter_ratio"):
            cells = uses.table.grid.columns[use.index]
            yield _flag(use, uses, (cells.matches(r"\d") & ~cells.matches(r"^1(\.0*)?$"))[uses.table.body.wells])


def _in_footnotes(uses: Uses, tests: pd.DataFrame) -> Iterator[Flag]:
    wells = texts(tests, "well_id").tolist() if len(tests) <= _MOST_WELLS_NAMED else []
    void = "|".join(vocabulary()["marks"]["void"].split())
    for clause in uses.table.remarks.clauses if not uses.table.is_form else ():
        named = [row for row, well in enumerate(wells) if is_named_in(well, clause)]
        senses = phrases(clause)[-1].senses
        if senses & {"planned"} or re.search("额定|配套|配用|rated", clause):
            continue
        is_a_caveat = bool(re.search(_caveat_pattern(), clause))
        if named and len(set(wells)) > 1:
            rest = clause.replace(wells[named[0]], "")
            has_a_figure = bool(re.search(r"[按取为]\s*\d", rest) or (senses & _OF_A_TEST and re.search(r"\d", rest)))
            is_a_caveat |= has_a_figure or bool(re.search(void, rest))
        elif "单位" in clause:
            continue  # of a whole column, and read as its unit
        if is_a_caveat:
            rows = np.array(named) if named else np.arange(len(tests))
            yield Flag("problems.caveat", "doubtful", rows, "", {"text": clause[:80]})
