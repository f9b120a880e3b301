"""A table of bills to entries: the kWh of one meter or well in one month."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from audit.core.arrays import group_numbers, known
from audit.core.table import PLACE_COLUMNS, Bills, HeadingReading, SheetReading, Survey
from audit.core.wording import Message
from audit.settings import Settings
from audit.survey.bills import words
from audit.survey.bills.amounts import UNSOUND, Amounts
from audit.survey.bills.labels import read_names
from audit.survey.bills.layout import KEYS, NAMES, READINGS, Column, Layout, find_layout
from audit.survey.bills.words import says
from audit.survey.meaning.headings import Headings
from audit.survey.meaning.values import DITTO
from audit.survey.places import places_in_names
from instruments.tables.columns import read_dates
from instruments.tables.grid import Grid

_TOTAL_ROW = r"(?i)^.{0,8}[合总小共]\s*计.{0,6}$|^(sub|grand )?total|^(备?注|说明|制表|填表|审核|抄表[员人]|负责人)"
_OF_BILLS = r"抄表|电费|账|结算|月度|[灌浇].{0,4}(?:记录|明细|台账)|用电.{0,2}(?:记录|明细|台账|统计)|bill"
_TOTALS_AGREE = 0.01
_MOST_LISTED = 10


def read_bills(grid: Grid, headings: Headings, settings: Settings) -> tuple[Survey | None, bool]:
    """The bills on a sheet, if it has any, and whether it is to be read as a survey as well."""
    layout = find_layout(grid, headings) if grid.columns else None
    if not layout or not (shape := _shape(layout)):
        return None, True
    table = _Table(layout, settings)
    if not len(table.rows) or (shape == "dated" and not table.is_a_history()):
        return None, True
    if refusal := table.refusal(shape):
        if layout.describes_wells:
            return None, True
        return Survey(pd.DataFrame(), [], [SheetReading(grid.file, grid.sheet, notes=(refusal,), is_lost=True)]), False
    with np.errstate(invalid="ignore"):
        return table.survey(shape), shape == "across" and layout.describes_wells


def _shape(layout: Layout) -> str:
    """across, monthly, dated, links (which meter is whose), or nothing."""
    if not layout.of(*KEYS):
        return ""
    if len({each.month for each in layout.months}) > (not layout.of("meter_id", "account_id")):
        is_said = any(each.role in ("energy", *READINGS) for each in layout.months) or says(layout.title, words.ENERGY)
        is_other = says("\n".join(layout.captions), words.OTHER_AMOUNT) or layout.describes_wells
        is_an_estimate = layout.has_tests and any(each.role == "other" for each in layout.months)
        has_amounts = any(each.role not in ("other", "aside") for each in layout.months)
        return "across" if has_amounts and (is_said or not is_other) and not is_an_estimate else ""
    if layout.has_tests or any(says(each.heading, "测试|试验|实测|test") for each in layout.columns):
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


class _Table:
    def __init__(self, layout: Layout, settings: Settings) -> None:
        self.layout, self.grid, self.settings = layout, layout.grid, settings
        self.used: list[Column] = []
        self.warnings: list[Message] = []
        self.rows = self._body()
        self.names = self._names()
        self.amounts = Amounts(layout, self.rows, settings.reading.decimal_mark)

    def _body(self) -> np.ndarray:
        """The rows with a figure, without totals, signatures and repeated headings."""
        layout, cells = self.layout, self.grid.columns
        is_kept = np.any([each.filled() for each in cells], axis=0)
        is_kept[: layout.first_row] = False
        for column in (*layout.columns[:2], *layout.of(*NAMES, "month", "date")):
            is_kept &= ~cells[column.index].matches(_TOTAL_ROW)
        for column in layout.of(*KEYS):
            is_kept &= ~cells[column.index].matches(f"^{re.escape(column.heading.split('/')[0])}$".replace("\\ ", " "))
        is_named = np.any([cells[each.index].filled() for each in layout.of(*KEYS)], axis=0)
        return np.flatnonzero(is_kept & (is_named | (np.sum([each.filled() for each in cells], axis=0) > 1)))

    def _names(self) -> pd.DataFrame:
        layout, names = self.layout, pd.DataFrame(index=range(len(self.rows)))
        for name in NAMES:
            # 井号 goes before a bare 编号 or a well's name.
            columns = sorted(
                layout.of(name), key=lambda each: (not says(each.heading, "井|well"), "名" in each.heading)
            )
            if columns:
                self.used.append(columns[0])
                own = read_names(self.grid, columns[0].index, self.rows, name)
                names[name] = own.mask(own.str.match(DITTO)).ffill().where(own.notna())
        for name in (name for name in PLACE_COLUMNS if name in names and names[name].dropna().is_unique):
            names[name] = names[name].ffill()
        if layout.of("month", "date", "round", "year"):  # a well is named once, at the head of its rows
            is_named = names[[name for name in KEYS if name in names]].notna().any(axis=1)
            head = np.maximum.accumulate(np.where(is_named, names.index, 0))
            names = names.iloc[head].reset_index(drop=True)
        for name, place in places_in_names(self.grid).items():
            names[name] = names.get(name, place)
        return names.reindex(columns=list(NAMES)).astype("str").fillna("")

    def is_a_history(self) -> bool:
        """Dated rows may also be tests whose water or lift is on another sheet."""
        layout = self.layout
        said = "\n".join((*layout.captions, *(each.heading for each in layout.of("date"))))
        if says(said, "测试|试验|test"):
            return False
        if layout.of("round") and not layout.of("date"):
            return says(said + layout.of("round")[0].heading, "灌|浇|轮|水次")
        days = pd.Series(self._texts(layout.of("date")[0])).str.slice(0, 10)
        recurs = days.groupby(group_numbers(self.names, KEYS)).nunique().median() > 2
        return bool(recurs) or says(said, _OF_BILLS + "|灌溉[日时]|浇地")

    def refusal(self, shape: str) -> Message | None:
        layout = self.layout
        own = layout.months if shape == "across" else layout.columns
        roles = {each.role for each in own}
        if shape == "links" or "energy" in roles or roles >= set(READINGS):
            return None
        if "" not in roles or shape != "across":
            return Message("bills.only_money" if roles == {"money"} else "bills.only_registers")
        if says(layout.title, words.MONEY) and not says(layout.title, words.ENERGY):
            return Message("bills.only_money")
        figures = np.array([self.amounts.figures(each) for each in own if not each.role])
        steps = np.diff(figures[:, np.isfinite(figures).all(axis=0) & (figures[0] > 0)], axis=0)
        only_rises = (
            len(steps) >= 11 and steps.shape[1] > 2 and (steps >= 0).all() and (steps == 0).any() and steps.any()
        )
        is_said = says(layout.title, words.REGISTER) and not says(layout.title, "电量")
        return Message("bills.only_registers") if only_rises or is_said else None

    def survey(self, shape: str) -> Survey:
        entries = self.names.assign(source_row=self.grid.row_numbers[self.rows])
        if shape == "across":
            entries = self._across(entries)
        elif shape != "links":
            entries = self._down(entries, shape)
        if shape != "links":
            self._warn("no_ratio", entries["source_row"].iloc[: len(self.rows)][self.amounts.lacks_ratio])
            is_nameless = (entries[list(KEYS)] == "").all(axis=1)
            self._warn("no_name", entries["source_row"][is_nameless & (entries["kwh"] > 0)])
            entries = entries[~is_nameless]
        notes = (Message(f"bills.read_{shape}"), *self.warnings)
        reading = SheetReading(
            self.grid.file, self.grid.sheet, tuple(self._headings()), notes, warnings=tuple(self.warnings)
        )
        return Survey(pd.DataFrame(), [], [reading], Bills(entries))

    def _across(self, names: pd.DataFrame) -> pd.DataFrame:
        layout, amounts = self.layout, self.amounts
        if not any(each.role in ("energy", *READINGS) for each in layout.months):
            for column in layout.months:
                column.role = column.role or "energy"
            totals = [each.heading for each in layout.of("energy")]
            if not (says("\n".join((*layout.captions, *totals)), words.ENERGY)):
                self.warnings.append(Message("bills.taken_as_kwh"))
        elif any(each.meaning.is_mapped and each.role == "energy" for each in layout.months):
            for column in layout.months:
                column.role = column.role or "energy"
        columns = [each for each in layout.months if each.role in ("energy", *READINGS)]
        months = list(dict.fromkeys(each.month for each in columns if each.month))
        kwh = np.array([amounts.kwh([each for each in columns if each.month == month]) for month in months])
        self.used += columns + (layout.of("ct_ratio") if any(each.role in READINGS for each in columns) else [])
        if len({each.heading for each in columns}) < len(columns):
            self.warnings.append(Message("bills.months_twice"))
            kwh[:] = UNSOUND
        totals = [each for each in layout.of("", "energy") if says(each.heading, words.TOTAL)]
        if len(totals) == 1 and not says(totals[0].heading, "上年|去年|last"):
            self.used += totals
            total, added = amounts.stated_kwh(totals[0]), np.nansum(kwh, axis=0)
            is_unmultiplied = (amounts.ratio > 1) & np.isclose(total, added * amounts.ratio, rtol=_TOTALS_AGREE)
            kwh[:, is_unmultiplied] *= amounts.ratio[is_unmultiplied]
            differs = (
                ~is_unmultiplied & np.isfinite(total + added) & (np.abs(total - added) > _TOTALS_AGREE * total + 1)
            )
            self._warn("total_differs", names["source_row"][differs])
            kwh[:, differs] = UNSOUND
        years = self._years()
        return pd.concat(
            [
                names.assign(month=12 * np.where(years > 0, years, year) + month - 1, kwh=own, kind="across", moment="")
                for (year, month), own in zip(months, kwh, strict=True)
            ],
            ignore_index=True,
        )

    def _down(self, names: pd.DataFrame, shape: str) -> pd.DataFrame:
        layout, amounts = self.layout, self.amounts
        columns = layout.of("energy", *READINGS)
        columns = [each for each in columns if not says(each.heading, "累计|上[月期].{0,2}电量|全年")] or columns
        self.used += columns + (layout.of("ct_ratio") if layout.of(*READINGS) else [])
        # A multiplier is often written once for each meter.
        amounts.ratio = pd.Series(amounts.ratio).groupby(group_numbers(names, NAMES)).ffill().to_numpy()
        kwh, moment = amounts.kwh(columns), pd.Series("", names.index, "str")
        for column in layout.of("date", "round", "energy_meter_start"):
            moment += " " + pd.Series(self._texts(column), dtype="str")
        if shape == "dated" and not layout.of("date"):
            self.used += layout.of("round")
            self.warnings.append(Message("bills.no_dates"))
            return names.assign(month=12 * layout.year + 5, kwh=kwh, kind="irrigations", moment=moment)
        month = self._months()
        is_undated = np.isnan(month) & known(kwh)
        self._warn("no_month", names["source_row"][is_undated])
        # A row whose month is not known may belong to any year of its well.
        wells = group_numbers(names, NAMES)
        kwh[np.isin(wells, wells[is_undated])] = UNSOUND
        kind = "irrigations" if self._is_of_irrigations() else "monthly"
        entries = names.assign(month=np.nan_to_num(month).astype(int), kwh=kwh, kind=kind, moment=moment)
        amounts.lacks_ratio = amounts.lacks_ratio[known(month)]
        return entries[known(month)]

    def _is_of_irrigations(self) -> bool:
        dates = self.layout.of("date")
        if self.layout.of("round") or (dates and says(dates[0].heading, words.IRRIGATION)):
            return True
        if not dates or self.layout.of("month") or says(dates[0].heading, _OF_BILLS + "|read"):
            return False
        # Meters are read on the same few days of every month.
        days = pd.Series(self._texts(dates[0])).str.extract(r"\d[-/.月](\d\d?)日?(?: .*)?$")[0].dropna().astype(int)
        return days[days < 28].nunique() > 2

    def _months(self) -> np.ndarray:
        """Counted from the year 0, and NaN where a row's cannot be read."""
        layout = self.layout
        if not (columns := layout.of("month") or layout.of("date")):
            year, month = layout.own_month or (0, 0)
            return np.full(len(self.rows), 12.0 * year + month - 1)
        self.used.append(columns[0])
        cells = self.grid.columns[columns[0].index].take(self.rows)
        codes, distinct = pd.factorize(np.array(cells.text.to_pylist(), object))
        # Excel drops the last zero of 2024.10, so a January written 2024.01 shows which is meant.
        is_padded = any(re.fullmatch(r"20\d\d\.0\d", text) for text in distinct)
        spelt = [re.sub(r"^(20\d\d\.1)$", r"\g<1>0", text) if is_padded else text for text in distinct]
        found = [words.month_in(f"{text}月" if re.fullmatch(r"\d\d?", text) else text) for text in spelt]
        year, month = np.array([each or (0, np.nan) for each in found], float)[codes].T
        own = self._years()
        months = 12 * np.where(year > 0, year, np.where(own > 0, own, layout.year)) + month - 1
        if np.isnan(months).any():
            dates = read_dates(cells, self.settings.reading.date_order).values.astype("datetime64[M]")
            months = np.where(np.isnan(months) & ~np.isnat(dates), dates.astype(int) + 12 * 1970, months)
        return months

    def _years(self) -> np.ndarray:
        if not (columns := self.layout.of("year")):
            return np.zeros(len(self.rows), int)
        self.used.append(columns[0])
        years = pd.Series(self._texts(columns[0])).str.extract(r"(20\d\d)")[0]
        return years.ffill().fillna("0").astype(int).to_numpy()

    def _texts(self, column: Column) -> list[str]:
        return self.grid.columns[column.index].text.take(self.rows).to_pylist()

    def _warn(self, wording: str, source_rows: pd.Series) -> None:
        if len(rows := source_rows.unique()):
            listed = ", ".join(map(str, rows[:_MOST_LISTED])) + " …" * (len(rows) > _MOST_LISTED)
            self.warnings.append(Message(f"bills.{wording}", rows=listed))

    def _headings(self) -> Iterator[HeadingReading]:
        for column in self.layout.columns:
            samples = tuple(filter(None, self.grid.columns[column.index].text.take(self.rows[:3]).to_pylist()))
            name: str | None = None
            note: Message | None = Message("reading.beside_the_point")
            if column in self.used and column.role in (*NAMES, *READINGS, "ct_ratio"):
                name, note = column.role, None
            elif column in self.used and column.role in ("month", "date", "year", "round"):
                note = Message("bills.gives_the_period")
            elif column in self.used and not column.month and self.layout.months:
                note = Message("bills.checks_the_months")
            elif column in self.used:
                name, note = "period_energy_kwh", None
            scale = words.kwh_per_unit(column.heading, self.layout.title)
            unit = ("kWh" if scale == 1 else f"kWh×{scale:.0f}") if name == "period_energy_kwh" else ""
            if column.heading or samples:
                position = int(self.grid.column_numbers[column.index])
                yield HeadingReading(column.heading, position, name, unit, note, samples)
