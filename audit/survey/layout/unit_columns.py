"""A column of units, beside the figures that they are of."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from audit.survey.layout.header import FIGURE
from audit.survey.layout.tables import Table
from audit.survey.meaning.phrases import phrases
from instruments.notation.units import is_unit
from instruments.tables.grid import TEXT, Cells

_SAMPLED_CELLS = 50


def with_units_in_cells(table: Table) -> Table:
    """As if each unit were typed after its figure."""
    columns, parts = list(table.grid.columns), list(table.header.parts)
    for index, own in enumerate(table.header.parts):
        if not (index and own and own[-1].lower().endswith(("单位", "unit", "units"))):
            continue
        sample = set(columns[index].text.take(table.body.wells[:_SAMPLED_CELLS]).to_pylist()) - {""}
        if not sample or not all(map(is_unit, sample)):
            continue
        senses = phrases(own[-1])[-1].senses - {"plain", "unit", "energy"}
        named = (at for at in reversed(range(index)) if parts[at] and senses & phrases(parts[at][-1])[0].senses)
        figures = columns[at := next(named, index - 1)]
        takes_it = figures.matches(FIGURE + r"[\d.]*$") & columns[index].filled()
        joined = pc.binary_join_element_wise(figures.text, columns[index].text, pa.scalar(" ", figures.text.type))
        columns[at] = Cells(
            pc.if_else(takes_it, joined, figures.text), np.where(takes_it, np.int8(TEXT), figures.kinds)
        )
        parts[index], columns[index] = (), Cells(pa.repeat("", len(takes_it)), np.zeros_like(figures.kinds))
    return replace(table, grid=replace(table.grid, columns=columns), header=replace(table.header, parts=parts))
