"""The rows of a table of bills: whose each is, and of which month."""

import re

import numpy as np
import pandas as pd

from audit.core.table import PLACE_COLUMNS
from audit.settings import Settings
from audit.survey.bills import words
from audit.survey.bills.amounts import Amounts
from audit.survey.bills.labels import both_meters, is_further_meter, read_names
from audit.survey.bills.layout import KEYS, NAMES, Column, Layout
from audit.survey.bills.words import says
from audit.survey.meaning.values import DITTO
from audit.survey.places import places_in_names, places_in_title
from instruments.tables.columns import read_dates

TOTALS_AGREE = 0.01
_TOTAL_ROW = r"(?i)^.{0,8}[合总小共]\s*计.{0,6}$|^(sub|grand )?total|^(备?注|说明|制表|填表|审核|抄表[员人]|负责人)"


class Body:
    def __init__(self, layout: Layout, settings: Settings) -> None:
        self.layout, self.grid, self.settings = layout, layout.grid, settings
        self.used: list[Column] = []
        self.rows = self._rows()
        self.may_be_second_meter = np.zeros(len(self.rows), bool)
        self.names = self._names()
        for column in layout.of("item"):  # after the names, which a row of money may hold for those below it
            self.used.append(column)
            is_wanted = self._is_of_active_energy(column)[self.rows]
            self.rows, self.names = self.rows[is_wanted], self.names[is_wanted].reset_index(drop=True)
            self.may_be_second_meter = self.may_be_second_meter[is_wanted]
        self.amounts = Amounts(layout, self.rows, settings.reading.decimal_mark)

    def _rows(self) -> np.ndarray:
        """The rows with a figure, without totals, signatures and repeated headings."""
        layout, cells = self.layout, self.grid.columns
        is_kept = np.any([each.filled() for each in cells], axis=0)
        is_kept[: layout.first_row] = False
        for column in (*layout.columns[:2], *layout.of(*NAMES, "month", "date")):
            is_kept &= ~cells[column.index].matches(_TOTAL_ROW)
        for column in layout.of(*KEYS):
            is_kept &= ~cells[column.index].matches(f"^{re.escape(column.heading.split('/')[0])}$".replace("\\ ", " "))
        has_more = np.sum([each.filled() for each in cells], axis=0) > 1
        for column in layout.of("meter_id"):  # a well's second meter may stand alone below its first
            has_more |= cells[column.index].matches(r"^[0-9A-Za-z]*\d{3}$") & (column.index > 0)
        return np.flatnonzero(is_kept & has_more)

    def _is_of_active_energy(self, items: Column) -> np.ndarray:
        """A meter may have a row for money, for reactive energy, and for each band of the tariff beside their total."""
        cells = self.grid.columns[items.index]
        is_band = cells.matches("[尖峰平谷]")
        is_wanted = ~cells.matches("无功|反向|需量|费|金额|水量")
        has_totals = (is_wanted & cells.matches("总|合计")).any()
        return is_wanted & ~(is_band & has_totals)

    def _sections(self, endings: str) -> pd.Series:
        """A row that only names a place heads the wells below it."""
        cells = self.grid.columns
        alone = np.flatnonzero(np.sum([each.filled() for each in cells], axis=0) == 1)
        names = pd.Series(["".join(self.grid.row(row)) for row in alone.tolist()], alone, "str")
        names = names.str.extract(rf"^(?:.、)?([^\d\s:：]{{1,8}}[{endings}])$")[0].dropna()
        return names.reindex(self.rows, method="ffill").reset_index(drop=True)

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
                for other in (each for each in columns[1:] if is_further_meter(each.heading, columns[0].heading)):
                    self.used.append(other)
                    own = both_meters(own, read_names(self.grid, other.index, self.rows, name))
                names[name] = own.mask(own.str.match(DITTO)).ffill().where(own.notna())
        for name in (name for name in PLACE_COLUMNS if name in names and names[name].dropna().is_unique):
            names[name] = names[name].ffill()
        if "well_id" in names and "meter_id" in names:
            self._name_second_meters(names)
        if layout.of("month", "date", "round", "year", "item"):  # a well is named once, at the head of its rows
            is_named = names[[name for name in KEYS if name in names]].notna().any(axis=1)
            head = np.maximum.accumulate(np.where(is_named, names.index, 0))
            names = names.iloc[head].reset_index(drop=True)
            if "well_id" in names:  # and so may its meter and place be
                run = (names["well_id"] != names["well_id"].shift()).cumsum()
                names = names.groupby(run).ffill()
        for name, endings in (("township", "镇乡"), ("village", "村")):
            if name not in names and (sections := self._sections(endings)).notna().any():
                names[name] = sections
        for name, place in (places_in_title(layout.title) | places_in_names(self.grid)).items():
            names[name] = names.get(name, place)
        return names.reindex(columns=list(NAMES)).astype("str").fillna("")

    def _name_second_meters(self, names: pd.DataFrame) -> None:
        """A meter with no well beside it is the well's above only where the list gives it no serial number either."""
        above = names["well_id"].ffill()
        is_below = names["well_id"].isna() & names["meter_id"].notna() & above.notna()
        is_below &= ~names["meter_id"].isin(names["meter_id"][names["well_id"].notna()])
        is_second = pd.Series(False, names.index)
        for column in [each for each in self.layout.columns if says(each.heading, r"^(?:序号|no\.?)$")][:1]:
            has_serial = pd.Series(self.texts(column)) != ""
            is_of_a_well = names["well_id"].notna().where(has_serial).ffill().eq(True)
            is_second = is_below & ~has_serial & is_of_a_well
            is_below &= not has_serial.any()
        for name in (name for name in ("well_id", *PLACE_COLUMNS) if name in names):
            names[name] = names[name].mask(is_second & names[name].isna(), names[name].ffill())
        self.may_be_second_meter = is_below.to_numpy()

    def is_of_irrigations(self) -> bool:
        dates = self.layout.of("date")
        if self.layout.of("round") or (dates and says(dates[0].heading, words.IRRIGATION)):
            return True
        if not dates or self.layout.of("month") or says(dates[0].heading, words.OF_BILLS + "|read"):
            return False
        if says("\n".join((self.layout.title, *(each.heading for each in self.layout.columns))), "月度|[本当]月"):
            return False
        # Meters are read on the same few days of every month.
        days = pd.Series(self.texts(dates[0])).str.extract(r"\d[-/.月](\d\d?)日?(?: .*)?$")[0].dropna().astype(int)
        return days[days < 28].nunique() > 2

    def months(self) -> np.ndarray:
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
        own = self.years()
        months = 12 * np.where(year > 0, year, np.where(own > 0, own, layout.year)) + month - 1
        if np.isnan(months).any():
            dates = read_dates(cells, self.settings.reading.date_order).values.astype("datetime64[M]")
            months = np.where(np.isnan(months) & ~np.isnat(dates), dates.astype(int) + 12 * 1970, months)
        return months

    def years(self) -> np.ndarray:
        if not (columns := self.layout.of("year")):
            return np.zeros(len(self.rows), int)
        self.used.append(columns[0])
        years = pd.Series(self.texts(columns[0])).str.extract(r"(20\d\d)")[0]
        return years.ffill().fillna("0").astype(int).to_numpy()

    def mentions(self, pattern: str) -> np.ndarray:
        return np.any([cells.matches(pattern) for cells in self.grid.columns], axis=0)[self.rows]

    def texts(self, column: Column) -> list[str]:
        return self.grid.columns[column.index].text.take(self.rows).to_pylist()
