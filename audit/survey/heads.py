"""A station's logged heads, from one column of a spreadsheet."""

from pathlib import Path

import numpy as np

from audit.core.wording import InputError
from audit.survey.containers.opening import read_grids
from instruments.notation.units import bracketed_unit
from instruments.tables.columns import read_plain_table


def read_heads(path: Path, heading: str) -> np.ndarray:
    for grid in read_grids(path):
        for number, column in enumerate(grid.columns):
            if heading in (opening := column.text[:60].to_pylist()):
                body = grid.part(opening.index(heading) + 1)
                heads = read_plain_table(body, {number: ("net_lift_m", bracketed_unit(heading))})[number].values
                if len(bad := np.flatnonzero(body.columns[number].filled() & ~(heads > 0))):
                    raise InputError("calc.bad_head", place=grid.place, cell=body.cell_name(bad[0], number))
                if (heads > 0).any():
                    return heads[heads > 0]
    raise InputError("instruments.no_such_heading", file=str(path), heading=heading)
