"""The headings of a sheet that may hold bills, and what each of its columns is for."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from audit.core.table import ELECTRIC_COLUMNS, LABEL_COLUMNS, NUMBER_COLUMNS, PLACE_COLUMNS
from audit.survey.bills import words
from audit.survey.bills.words import NO_YEAR, says
from audit.survey.columns import families
from audit.survey.meaning.headings import Headings
from audit.survey.meaning.meaning import Meaning
from instruments.tables.grid import Grid, column_letters

KEYS = ("well_id", "meter_id", "account_id")
NAMES = ("well_id", *PLACE_COLUMNS, *LABEL_COLUMNS)
READINGS = ("energy_meter_start", "energy_meter_end")
_MOST_ROWS_ABOVE, _MOST_HEADING_ROWS, _MOST_FOOTNOTES = 12, 3, 5
_MAPPED = {
    **{name: name for name in (*NAMES, *READINGS, "ct_ratio")},
    **{"period_energy_kwh": "energy", "energy_kwh": "energy", "test_date": "date"},
}
_OF_A_TEST = {*families.PUMPING_LEVELS, *families.LIFTS, "flow_m3h", "input_power_kw", "current_a", *families.FUELS}
# The power company's own tables have voltages and power factors.
_OF_A_REGISTER = {"pump_model", "pump_type", *NUMBER_COLUMNS} - {*ELECTRIC_COLUMNS, "annual_energy_kwh", "volume_m3"}


@dataclass
class Column:
    index: int
    heading: str
    meaning: Meaning  # as a survey would take it
    role: str
    month: tuple[int, int] | None = None  # year and month, where months run across
    span: int = 1  # the months that it covers, from that one on


@dataclass
class Layout:
    grid: Grid
    first_row: int
    columns: list[Column]
    title: str  # all that stands above the headings
    heading_row: int = 0
    is_block: bool = False  # one of several on its sheet, whose name may be true of another

    def of(self, *roles: str) -> list[Column]:
        """Leaving out the columns of single months."""
        return [each for each in self.columns if each.role in roles and not each.month]

    @property
    def months(self) -> list[Column]:
        return [each for each in self.columns if each.month]

    @property
    def captions(self) -> tuple[str, str, str]:
        """The nearest to the table first."""
        return self.title, self.grid.sheet, Path(self.grid.file).stem

    @cached_property
    def unit_notes(self) -> str:
        """The title, and footnotes that name a unit."""
        count = len(self.grid.row_numbers)
        last = (
            text for row in range(max(count - _MOST_FOOTNOTES, self.first_row), count) for text in self.grid.row(row)
        )
        return "\n".join((self.title, *(text for text in last if says(text, "单位|unit"))))

    @property
    def year(self) -> int:
        title, sheet, stem = self.captions
        return next(filter(None, map(words.year_in, (title if self.is_block else "", sheet, title, stem))), NO_YEAR)

    @property
    def own_month(self) -> tuple[int, int] | None:
        """Of a sheet that is one month's bill."""
        title, sheet, stem = self.captions
        texts = (words.undated(title) if self.is_block else "", sheet, words.undated(title), words.undated(stem))
        found = next(filter(None, map(words.month_in, texts)), None)
        return found and (found[0] or self.year, found[1])

    @property
    def has_tests(self) -> bool:
        return self._has(_OF_A_TEST)

    @property
    def describes_wells(self) -> bool:
        return self.has_tests or (bool(self.of("well_id")) and self._has(_OF_A_REGISTER))

    def _has(self, names: set[str]) -> bool:
        others = (each for each in self.columns if each.role not in ("item", "money", *NAMES))
        return any(each.meaning.column in names and not says(each.heading, "容量|单位$") for each in others)


def find_layout(grid: Grid, headings: Headings, block_title: str | None = None) -> Layout | None:
    """Of a table whose rows name a well, a meter or an account. Only the top of the sheet is looked at."""
    rows = [grid.row(row) for row in range(min(len(grid.row_numbers), _MOST_ROWS_ABOVE + _MOST_HEADING_ROWS))]
    letters = [column_letters(int(number)) for number in grid.column_numbers]
    for top, row in enumerate(rows[:_MOST_ROWS_ABOVE]):
        if sum(map(bool, row)) < 2:
            continue
        keys = [
            index
            for index, text in enumerate(row)
            if text and not says(text, r"\d|:.") and _column(index, [text], letters[index], headings).role in KEYS
        ]
        if not keys:
            continue
        stop = top + 1
        while stop < min(len(rows), top + _MOST_HEADING_ROWS) and _goes_on(rows[stop], row, keys):
            stop += 1
        start = top - (top > 0 and _spans_months(rows[top - 1]))
        parts = _stacked(rows[start:stop])
        columns = [_column(index, own, letters[index], headings) for index, own in enumerate(parts)]
        title = block_title or "\n".join(text for each in rows[:start] for text in each if text)
        layout = Layout(grid, stop, columns, title, start, block_title is not None)
        _settle_months(layout, parts)
        _settle_spans(layout)
        for column in layout.of(""):  # under any heading, a column may say which rows are money and which kWh
            if all(grid.columns[column.index].words_match(each)[stop:].any() for each in ("^电量", "^(电费|金额)")):
                column.role = "item"
        return layout
    return None


def _goes_on(row: list[str], first: list[str], keys: list[int]) -> bool:
    """Whether it is a further row of headings."""
    filled = [text for text in row if text]
    is_unnamed = all(row[index] in ("", first[index]) for index in keys)
    is_numbered = [str(month) for month in range(1, 7)] == [text for text in filled if text.isdigit()][:6]
    has_figures = any(re.fullmatch(r"[\d.,]+", text) and not words.month_in(text) for text in filled)
    return is_unnamed and len(filled) > 1 and (is_numbered or not has_figures)


def _spans_months(row: list[str]) -> bool:
    """Whether a row above the names of the columns heads groups of them."""
    filled = [text for text in row if text]
    return len(filled) > 1 and all(
        says(text, r"^20\d\d[^:]{0,10}$") or (words.month_in(text) and not says(text, ":")) for text in filled
    )


def _stacked(rows: list[list[str]]) -> list[list[str]]:
    """Each column's headings from the top down. One that is merged, or once was, runs on to the right."""
    rows = [list(row) for row in rows]
    for depth, row in enumerate(rows[:-1]):
        for index in range(1, len(row)):
            is_one_group = not depth or rows[depth - 1][index] == rows[depth - 1][index - 1]
            if (
                not row[index]
                and is_one_group
                and all(any(each[at] for each in rows[depth + 1 :]) for at in (index - 1, index))
            ):
                row[index] = row[index - 1]
    return [list(dict.fromkeys(filter(None, own))) for own in zip(*rows, strict=True)]


def _column(index: int, parts: list[str], letters: str, headings: Headings) -> Column:
    heading, meaning = "/".join(parts), headings.meaning(parts, letters)
    if meaning.is_mapped:
        return Column(index, heading, meaning, _MAPPED.get(meaning.column or "", "aside"))
    role = next(filter(None, map(words.role_of, reversed(parts))), "")
    if says(heading, "无功|reactive|水表"):
        role = "aside"
    elif meaning.column in ("well_id", *PLACE_COLUMNS) and role not in (*LABEL_COLUMNS, "month", "year", "round"):
        is_of_a_well = meaning.column != "well_id" or not says(heading, "户|线路|台区|变压器|序号|customer")
        role = meaning.column if is_of_a_well else ""
    elif role in ("", "register") and meaning.column in READINGS:
        role = meaning.column
    elif role in ("", "energy") and says(heading, words.OTHER_AMOUNT) and not says(heading, "电量"):
        role = "other"
    return Column(index, heading, meaning, role)


def _settle_months(layout: Layout, parts: list[list[str]]) -> None:
    """Gives each month across its year: its own, that above it, or the title's, which moves on at a new January."""
    bare = [own[-1] for own in parts if own and re.fullmatch(r"\d\d?", own[-1])]
    is_numbered = bare == [str(month) for month in range(1, len(bare) + 1)] and 6 <= len(bare) <= 12
    found = {}
    for column, own in zip(layout.columns, parts, strict=True):
        if column.role in NAMES or says(column.heading, "累计"):
            continue
        if named := next(filter(None, map(words.month_in, own)), None):
            found[column.index] = (named[0] or words.year_in(column.heading), named[1])
        elif is_numbered and own and own[-1] in bare:
            found[column.index] = (words.year_in(column.heading), int(own[-1]))
    year, last, seen = layout.year, 0, set()
    runs_on = any(own for own, _ in found.values()) or says(layout.title, r"20\d\d\D.{0,6}20\d\d")
    for index, (own_year, month) in found.items():
        column = layout.columns[index]
        if month == 1 and last == 12 and year and runs_on and column.role in seen:
            year += 1
        year, last = own_year or year, month
        seen.add(column.role)
        column.month = (year, month)


def _settle_spans(layout: Layout) -> None:
    """A table with no single months may have a column for each quarter, half or year."""
    if layout.months or layout.describes_wells or layout.of("month", "date", "round"):
        return
    spans = [(each, span) for each in layout.of("", "energy") if (span := words.span_in(each.heading))]
    if len(spans) > 1:  # beside its quarters, a half is only their sum
        shortest = min(last - first for _, (first, last) in spans)
        spans = [(each, (first, last)) for each, (first, last) in spans if last - first == shortest]
    for column, (first, last) in spans or _spans_of_totals(layout):
        column.month, column.span = (words.year_in(column.heading) or layout.year, first), last - first + 1


def _spans_of_totals(layout: Layout) -> list[tuple[Column, tuple[int, int]]]:
    amounts = [each for each in layout.of("energy") if not says(each.heading, "上年|去年|last")]
    # 第二季度补测 is when the figures were gathered, and not what they are of.
    lines = "\n".join(layout.captions).splitlines()
    captions = "\n".join(line for line in lines if says(line, f"{words.ENERGY}|电费|抄表|截[至止]|期间|时段"))
    until = words.last_month_in(captions)
    if layout.own_month and not until:
        is_running_total = amounts and all(says(each.heading, "累计") for each in amounts)
        return [(each, (1, layout.own_month[1])) for each in amounts if is_running_total]
    stated = words.span_in(captions) or ((1, until) if until else None)
    dated = [each for each in layout.of("", "energy") if words.year_in(each.heading)]
    if len({words.year_in(each.heading) for each in dated}) > 1 and (amounts or says(captions, words.ENERGY)):
        latest = max(words.year_in(each.heading) for each in dated)
        return [(each, stated if stated and words.year_in(each.heading) == latest else (1, 12)) for each in dated]
    if stated:
        return [(each, stated) for each in amounts]
    # One yearly figure for each numbered well is a survey's own column.
    if layout.of("well_id") and not layout.of("year"):
        return []
    is_yearly = layout.of("year") or says(captions, "全年|年度|whole year|annual")
    whole = (each for each in amounts if is_yearly or says(each.heading, "年|annual|year"))
    return [(each, (1, 12)) for each in whole if not says(each.heading, "月|累计|month")]
