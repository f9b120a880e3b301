"""The kWh in the cells of a table of bills. A blank is NaN, and what cannot be believed is infinite."""

import numpy as np

from audit.core.arrays import either, known
from audit.survey.bills import words
from audit.survey.bills.layout import READINGS, Column, Layout
from audit.survey.meaning.cells import read_numbers
from instruments.notation.figures import decimal_mark
from instruments.tables.columns import decimal_marks_shown

UNSOUND = np.inf  # so that it spoils every sum that it enters
_NIL = r"^([-—–－/]+|无|未用|未用电|停用|未灌溉?|未浇)$"
_LOSSES_AT_MOST = 0.25  # that a bill adds to the meter's advance, for the line and the transformer


class Amounts:
    def __init__(self, layout: Layout, rows: np.ndarray, mark: str | None) -> None:
        self.layout, self.rows = layout, rows
        shown = set().union(*(decimal_marks_shown(each.take(rows[:2000])) for each in layout.grid.columns))
        self.mark = mark or decimal_mark(shown, [], layout.grid.separator) or "."
        self.ratio = np.full(len(rows), np.nan)
        self.lacks_ratio = np.zeros(len(rows), bool)  # where readings were taken as they stand
        if ratios := layout.of("ct_ratio"):
            self.ratio = self.figures(([each for each in ratios if "综合" in each.heading] or ratios)[0], "ct_ratio")
            self.ratio[self.ratio == 0] = np.nan

    def figures(self, column: Column, name: str = "energy_kwh") -> np.ndarray:
        grid = self.layout.grid
        cells = grid.columns[column.index].take(self.rows)
        parsed = read_numbers(cells, name, "", self.mark)
        values = np.where(cells.matches(_NIL), 0, parsed.values)
        for code, groups in parsed.problems.items():
            if code != "approximate":
                values[np.concatenate(groups)] = UNSOUND
        struck = [row for row, number in grid.struck if number == grid.column_numbers[column.index]]
        values[(values < 0) | np.isin(grid.row_numbers[self.rows], struck)] = UNSOUND
        return values

    def stated_kwh(self, column: Column) -> np.ndarray:
        told = column.meaning.unit if column.meaning.is_mapped else ""
        return self.figures(column) * words.kwh_per_unit(f"({told})", column.heading, self.layout.unit_notes)

    def kwh(self, columns: list[Column]) -> np.ndarray:
        """From the columns of one period. A stated amount has the multiplier in it, unless the readings show not."""
        stated = np.full(len(self.rows), np.nan)
        energy = [each for each in columns if each.role == "energy"]
        bands = [each for each in energy if words.says(each.heading, words.TARIFF_BAND)]
        if whole := [each for each in energy if each not in bands]:
            billed = [
                each for each in whole if words.says(each.heading, "结算|计费|实用|实际|总|合计|本[月期次]|total")
            ]
            stated = self.stated_kwh((billed or whole)[0])
        elif bands:
            parts = np.array([self.stated_kwh(each) for each in bands])
            stated = np.where(known(parts).any(axis=0), np.nansum(parts, axis=0), np.nan)
        starts, ends = ([each for each in columns if each.role == role] for role in READINGS)
        if not (starts and ends):
            return stated
        pairs = list(zip(starts, ends, strict=False))
        pairs = [pair for pair in pairs if not words.says(pair[0].heading, words.TARIFF_BAND)][:1] or pairs
        advances = np.array([self.figures(end) - self.figures(start) for start, end in pairs])
        advance = np.where(advances < 0, UNSOUND, advances).sum(axis=0)
        has_readings = known(self.figures(starts[0])) | known(self.figures(ends[0]))
        metered = np.where(has_readings & np.isnan(advance), UNSOUND, advance * either(self.ratio, 1))
        if (self.ratio == 1).any():  # where 1 is written out, a blank does not stand for it
            metered[np.isnan(self.ratio) & (advance > 0)] = UNSOUND
        self.lacks_ratio |= np.isfinite(metered) & np.isnan(stated) & np.isnan(self.ratio) & (advance > 0)
        is_checked = np.isfinite(metered) & known(self.ratio)
        differs = is_checked & (np.abs(stated - metered) > _LOSSES_AT_MOST * metered + self.ratio)
        is_unmultiplied = is_checked & np.isclose(stated, advance, atol=0.5)
        return np.select([np.isnan(stated) | is_unmultiplied, differs], [metered, UNSOUND], stated)
