"""A table of bills to entries: the kWh of one meter or well in one month."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from audit.core.arrays import group_numbers, known
from audit.core.table import Bills, HeadingReading, SheetReading, Survey
from audit.core.wording import Message, first_few
from audit.survey.bills import words
from audit.survey.bills.amounts import UNSOUND
from audit.survey.bills.body import TOTALS_AGREE, Body
from audit.survey.bills.layout import KEYS, NAMES, READINGS
from audit.survey.bills.words import says

_MOST_LISTED = 10
_LAST_OF_A_SHORT_YEAR = 7  # where no meter at all runs after July, the year is taken to be in progress


class Tabulator:
    def __init__(self, body: Body) -> None:
        self.body, self.layout, self.grid, self.rows = body, body.layout, body.grid, body.rows
        self.names, self.amounts, self.used = body.names, body.amounts, body.used
        self.warnings: list[Message] = []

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
            entries = self._without_months_to_come(entries[~is_nameless])
        self._warn("under_a_well", pd.Series(self.grid.row_numbers[self.rows][self.body.may_be_second_meter]))
        has_spans = any(each.span > 1 for each in self.layout.months)
        notes = (Message(f"bills.read_{'spans' if has_spans else shape}"), *self.warnings)
        reading = SheetReading(
            self.grid.file, self.grid.sheet, tuple(self._headings()), notes, warnings=tuple(self.warnings)
        )
        return Survey(pd.DataFrame(), [], [reading], Bills(entries))

    def _without_months_to_come(self, entries: pd.DataFrame) -> pd.DataFrame:
        """A year in progress is often padded with zeros."""
        captions, last_used = "\n".join(self.layout.captions), entries["month"][entries["kwh"] > 0].max()
        made = words.month_made(captions)
        is_spread = (entries["kind"] == "spans").any()  # so that the months to come seem to have their share
        if made and made < entries["month"].max() and (last_used <= made or is_spread):
            self.warnings.append(Message("bills.made_in_the_year", month=made % 12 + 1))
            return entries.assign(kwh=entries["kwh"].mask(entries["month"] > made))
        if np.isnan(last_used) or entries["month"].max() != last_used // 12 * 12 + 11:
            return entries
        used_until, stated = last_used % 12 + 1, words.last_month_in(captions) or 0
        if used_until <= stated < 12:
            end = stated
        elif used_until <= _LAST_OF_A_SHORT_YEAR and stated != 12 and not says(captions, "全年|whole year"):
            end = used_until
        else:
            return entries
        self.warnings.append(Message("bills.year_in_progress", month=int(end)))
        return entries.assign(kwh=entries["kwh"].mask(entries["month"] >= last_used // 12 * 12 + end))

    def _across(self, names: pd.DataFrame) -> pd.DataFrame:
        layout, amounts = self.layout, self.amounts
        if not any(each.role in ("energy", *READINGS) for each in layout.months):
            for column in layout.months:
                column.role = column.role or "energy"
            said = [each.heading for each in layout.of("energy")]
            if not (says("\n".join((*layout.captions, *said)), words.ENERGY)):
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
        totals = [each for each in layout.of("energy") if says(each.heading, "实际|结算|计费")] or totals
        if len(totals) == 1 and not says(totals[0].heading, "上年|去年|last"):
            self.used += totals
            total, added = amounts.stated_kwh(totals[0]), np.nansum(kwh, axis=0)
            is_unmultiplied = (amounts.ratio > 1) & np.isclose(total, added * amounts.ratio, rtol=TOTALS_AGREE)
            kwh[:, is_unmultiplied] *= amounts.ratio[is_unmultiplied]
            differs = ~is_unmultiplied & np.isfinite(total + added) & (np.abs(total - added) > TOTALS_AGREE * total + 1)
            self._warn("total_differs", names["source_row"][differs])
            kwh[:, differs] = UNSOUND
        # The rest of such a year is on another meter's row, which only a well's number would join to this one.
        is_changed = self.body.mentions("换表|[新旧]表|新装|更换") & (names["well_id"] == "").to_numpy()
        self._warn("meter_changed", names["source_row"][is_changed])
        kwh[:, is_changed] = UNSOUND
        # Zeros before a meter was put in, or after it was taken out, are no bills.
        is_used = kwh > 0
        kwh[self.body.mentions("新装|新增|新建|新立户") & ~np.logical_or.accumulate(is_used)] = np.nan
        kwh[self.body.mentions("销户|拆除|拆表") & ~np.logical_or.accumulate(is_used[::-1])[::-1]] = np.nan
        years, spans = self.body.years(), {each.month: each.span for each in columns}
        kind = "across" if max(spans.values()) == 1 else "spans"
        names = names.assign(moment=next(map(self.body.texts, layout.of("item")), ""))
        return pd.concat(
            [
                names.assign(month=12 * np.where(years > 0, years, year) + month - 1 + later, kwh=own / span, kind=kind)
                for (year, month), own in zip(months, kwh, strict=True)
                for span in [spans[year, month]]
                for later in range(span)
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
        for column in layout.of("date", "round", "item", "energy_meter_start"):
            moment += " " + pd.Series(self.body.texts(column), dtype="str")
        if shape == "dated" and not layout.of("date"):
            self.used += layout.of("round")
            self.warnings.append(Message("bills.no_dates"))
            return names.assign(month=12 * layout.year + 5, kwh=kwh, kind="irrigations", moment=moment)
        month = self.body.months()
        is_undated = np.isnan(month) & known(kwh)
        self._warn("no_month", names["source_row"][is_undated])
        # A row whose month is not known may belong to any year of its well.
        wells = group_numbers(names, NAMES)
        kwh[np.isin(wells, wells[is_undated])] = UNSOUND
        kind = "irrigations" if self.body.is_of_irrigations() else "monthly"
        if kind == "irrigations":
            kwh[np.isnan(kwh)] = UNSOUND  # it took place, and its amount is missing
        entries = names.assign(month=np.nan_to_num(month).astype(int), kwh=kwh, kind=kind, moment=moment)
        amounts.lacks_ratio = amounts.lacks_ratio[known(month)]
        return entries[known(month)]

    def _warn(self, wording: str, source_rows: pd.Series) -> None:
        if len(rows := source_rows.unique()):
            self.warnings.append(Message(f"bills.{wording}", rows=first_few(rows, _MOST_LISTED)))

    def _headings(self) -> Iterator[HeadingReading]:
        for column in self.layout.columns:
            samples = tuple(filter(None, self.grid.columns[column.index].text.take(self.rows[:3]).to_pylist()))
            name: str | None = None
            note: Message | None = Message("reading.beside_the_point")
            if column in self.used and column.role in (*NAMES, *READINGS, "ct_ratio"):
                name, note = column.role, None
            elif column in self.used and column.role in ("month", "date", "year", "round", "item"):
                note = Message("bills.gives_the_period")
            elif column in self.used and not column.month and self.layout.months:
                note = Message("bills.checks_the_months")
            elif column in self.used:
                name, note = "period_energy_kwh", None
            scale = words.kwh_per_unit(column.heading, self.layout.unit_notes)
            unit = ("kWh" if scale == 1 else f"kWh×{scale:.0f}") if name == "period_energy_kwh" else ""
            if column.heading or samples:
                position = int(self.grid.column_numbers[column.index])
                yield HeadingReading(column.heading, position, name, unit, note, samples)
