"""Labels with their values beside or below them: a form for one well, or the particulars around a table."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from audit.core.table import CHOICE_COLUMNS, MEASURED_COLUMNS
from audit.survey.layout.header import holds_pairs, is_label
from audit.survey.meaning.headings import Headings
from audit.survey.meaning.phrases import phrases
from audit.survey.meaning.remarks import named_values
from audit.survey.meaning.steps import WORD_COLUMNS
from audit.survey.meaning.values import choice_in, is_quantity, parse_free_discharge
from instruments.notation.figures import is_blank
from instruments.notation.units import is_unit
from instruments.tables.grid import Grid

_LONGEST_SECTION = 14
_ROWS_OF_A_TABLE = 2


class Cell(NamedTuple):
    row: int  # positions in the grid
    column: int
    text: str


class Field(NamedTuple):
    parts: tuple[str, ...]  # its label, after the headings that it stands under
    cell: Cell
    is_inline: bool = False  # label and value share the cell


@dataclass
class Harvest:
    fields: list[Field] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)  # titles and notes
    blocks: list[list[Field]] = field(default_factory=list)  # rows of labels with one row of values below
    has_table: bool = False  # rows of figures with no label of their own
    # For each label with several values and nothing above to say that they are of one well, their columns.
    rows_across: list[list[int]] = field(default_factory=list)


@dataclass
class _Entry:
    label: Cell
    unit: str = ""
    values: list[Cell] = field(default_factory=list)


class Harvester:
    """Goes down the rows, and remembers which section, group and column headings are in force."""

    def __init__(self, grid: Grid, headings: Headings) -> None:
        self.grid, self.headings, self.found = grid, headings, Harvest()
        self._section = ""
        self._group: Cell | None = None
        self._heads: dict[int, str] = {}
        self._rows_of_figures = 0

    def harvest(self, positions: Iterable[int]) -> Harvest:
        rows = [cells for position in positions if (cells := self._cells(position))]
        while rows:
            cells = rows.pop(0)
            self._count_table_rows(cells)
            if len(cells) == 1 and not (
                rows and len(rows[0]) == 1 and is_quantity(rows[0][0].text) and self._column(cells[0])
            ):
                self._take_lone_cell(cells[0])
            elif self._are_column_heads(cells):
                self._heads = {cell.column: cell.text for cell in cells}
            elif (
                rows
                and self._are_labels(cells)
                and not self._are_labels(rows[0])
                and not self._begins_with_quantity_label(rows[0])
            ):
                self._count_table_rows(rows[0])
                self._take_below(cells, rows.pop(0))
            else:
                self._take_beside(cells)
        return self.found

    def _cells(self, position: int) -> list[Cell]:
        return [Cell(position, column, text) for column, text in enumerate(self.grid.row(position)) if text]

    def _column(self, cell: Cell) -> str | None:
        return self.headings.meaning([cell.text]).column if is_label(cell.text, self.headings) else None

    def _begins_with_quantity_label(self, cells: list[Cell]) -> bool:
        return any(
            not is_quantity(cell.text)
            and not is_unit(cell.text)
            and self.headings.meaning([cell.text]).column not in (None, *WORD_COLUMNS)
            and not self.headings.meaning([cell.text]).unknown
            and not choice_in(cell.text, "energy_source")
            for cell in cells[:3]
        ) or holds_pairs([cell.text for cell in cells], self.headings)

    def _count_table_rows(self, cells: list[Cell]) -> None:
        is_of_figures = sum(is_quantity(cell.text) for cell in cells) >= 2 and not self._begins_with_quantity_label(
            cells
        )
        is_of_figures = (
            is_of_figures
            and sum(is_label(cell.text, self.headings) for cell in cells[::2]) < len(cells) / 2
            and not any(is_unit(cell.text) for cell in cells)
        )
        self._rows_of_figures = self._rows_of_figures + 1 if is_of_figures else 0
        self.found.has_table |= self._rows_of_figures >= _ROWS_OF_A_TABLE

    def _are_labels(self, cells: list[Cell]) -> bool:
        if any(is_quantity(cell.text) or self._holds_its_value(cell) for cell in cells):
            return False
        labels = [is_label(cell.text, self.headings) for cell in cells]
        return sum(labels) > len(cells) / 2 and not self._is_choice(cells[0], cells[min(1, len(cells) - 1)])

    def _are_column_heads(self, cells: list[Cell]) -> bool:
        """项目, 单位, 第一次, 第二次: they name no quantity, and the labels stand in the rows below."""
        read = [phrases(cell.text)[0] for cell in cells]
        names_nothing = all(
            self._column(cell) in (None, "well_id", "test_order", "pump_type") and not is_quantity(cell.text)
            for cell in cells
        )
        are_known = all(not each.unknown and not each.index for each in read)
        is_telling = any(
            each.trial or each.senses & {"item", "before", "after", "nameplate", "measured"} for each in read
        )
        return (
            names_nothing
            and are_known
            and (is_telling or any(cell.text == "单位" for cell in cells))
            and not any("well" in each.senses for each in read)
        )

    def _is_choice(self, label: Cell, value: Cell) -> bool:
        column = self._column(label)
        return label != value and column in CHOICE_COLUMNS and bool(choice_in(value.text, column or ""))

    def _holds_its_value(self, cell: Cell) -> bool:
        return bool(re.search(r"[^\d\s]\s*[:：]\s*[^\s)）]", re.sub(r"[(（].*?[)）]", "", cell.text)))

    def _take_lone_cell(self, cell: Cell) -> None:
        self._take_inline(cell)
        phrase = phrases(cell.text)[0]
        if (
            len(cell.text) <= _LONGEST_SECTION
            and not self._holds_its_value(cell)
            and not re.search("表$|单$|卡$|记录$", cell.text)
        ):
            # Only what qualifies the labels below is kept: any other word would make them all uncertain.
            kept = [
                word.text
                for word in phrase.words
                if word.senses & {"nameplate", "planned", "measured", "before", "after"}
            ]
            self._section, self._group = " ".join(kept), None

    def _take_inline(self, cell: Cell) -> None:
        self.found.texts.append(cell.text)
        for label, value in named_values(cell.text):
            is_of_a_figure = self.headings.meaning([label]).column in MEASURED_COLUMNS
            if is_of_a_figure and not (
                re.search(r"[\d一两二三四五六七八九十半]", value) or parse_free_discharge(value)
            ):
                continue  # a title, such as "Diesel pump set: test sheet"
            self.found.fields.append(Field(_parts(self._section, label), cell._replace(text=value), is_inline=True))

    def _take_below(self, labels: list[Cell], values: list[Cell]) -> None:
        by_column = {cell.column: cell for cell in values}
        block = [
            Field(_parts(self._section, label.text), by_column[label.column])
            for label in labels
            if label.column in by_column
        ]
        self.found.fields += block
        self.found.blocks.append(block)

    def _take_beside(self, cells: list[Cell]) -> None:
        if self._group and cells[0].column <= self._group.column:
            self._group = None
        entries = self._entries(cells)
        if (
            len(entries) > 1
            and not entries[0].values
            and entries[0].label == cells[0]
            and self._is_a_group(entries[0].label)
        ):
            self._group = entries.pop(0).label
        for entry in entries:
            values = [cell for cell in entry.values if not self._is_under_a_useless_head(cell)]
            are_several = sum(is_quantity(cell.text) for cell in values) > 1 or (
                len(values) > 1 and self._column(entry.label) == "well_id"
            )
            heads = [self._qualifying_head(cell) for cell in values]
            if are_several and not any(heads):
                self.found.rows_across.append([cell.column for cell in values])
                heads = [f"第{number}次" for number in range(1, len(values) + 1)]
            for head, cell in zip(heads, values if are_several or any(heads) else values[:1], strict=False):
                group = self._group.text if self._group else ""
                self.found.fields.append(Field(_parts(head, self._section, group, entry.label.text, entry.unit), cell))

    def _entries(self, cells: list[Cell]) -> list[_Entry]:
        entries: list[_Entry] = []
        for cell, following in zip(cells, [*cells[1:], None], strict=True):
            last = entries[-1] if entries else None
            if self._holds_its_value(cell):
                self._take_inline(cell)
            elif last and is_unit(cell.text) and not last.unit and not is_quantity(cell.text):
                last.unit = cell.text
            elif last and self._is_value(cell, last, following):
                last.values.append(cell)
            elif not is_quantity(cell.text) and not is_blank(cell.text):
                entries.append(_Entry(cell))
        return entries

    def _is_value(self, cell: Cell, entry: _Entry, following: Cell | None) -> bool:
        if is_quantity(cell.text) or is_blank(cell.text) or (not entry.values and self._is_choice(entry.label, cell)):
            return True
        if is_label(cell.text, self.headings) and (following or self._column(cell)):
            return False
        has_its_own_figure = following is not None and (is_quantity(following.text) or is_unit(following.text))
        if entry.values:
            return (
                not has_its_own_figure and self._column(entry.label) == "well_id" and bool(re.search(r"\d", cell.text))
            )
        return not has_its_own_figure or self._column(entry.label) in WORD_COLUMNS

    def _is_a_group(self, cell: Cell) -> bool:
        is_merged_down = any(
            rows[0] == cell.row and columns[0] == cell.column and len(rows) > 1 for rows, columns in self.grid.spans()
        )
        return (
            is_merged_down
            or self._column(cell) in (None, "pump_model", "energy_source")
            or str(self._column(cell)).startswith("bare_")
        )

    def _is_under_a_useless_head(self, cell: Cell) -> bool:
        """Remarks, limits and the like."""
        senses = phrases(self._heads[cell.column])[0].senses if cell.column in self._heads else frozenset()
        return bool(senses & {"aside", "planned"})

    def _qualifying_head(self, cell: Cell) -> str:
        head = self._heads.get(cell.column, "")
        phrase = phrases(head)[0]
        return (
            head
            if phrase.trial
            or phrase.senses & {"before", "after", "nameplate", "measured", "mean", "start", "end", "phase"}
            else ""
        )


def _parts(*texts: str) -> tuple[str, ...]:
    return tuple(text.rstrip(":： ") for text in texts if text)
