"""A marked workbook that has come back: its list of problems is passed over, and the rest reads as the original did.

A hidden cell in the list's first row tells it from a township's own sheets, whatever it is renamed to. It also holds
what a workbook cannot, if the original was a file of another kind.
"""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from pydantic import TypeAdapter, ValidationError

from instruments.tables.grid import Grid

_TAG = "pumpaudit-marked-1 "


@dataclass(frozen=True)
class Origin:
    sheets: dict[str, str] = field(default_factory=dict)  # by its tab, the name of a sheet that Excel would not take
    separator: str = ""  # of a text file: it hints at the decimal mark, and shows that a row may have shifted
    cut_row: int = 0  # a checksum of the row in which the text broke off, which stays invalid until it is changed

    @classmethod
    def of(cls, grids: Sequence[Grid], tabs: Sequence[str]) -> "Origin":
        renamed = {tab: grid.sheet for tab, grid in zip(tabs, grids, strict=True) if tab != grid.sheet}
        is_cut = grids[0].cut_row == grids[0].row_numbers[-1]
        return cls(renamed, grids[0].separator, _last_row_checksum(grids[0]) if is_cut else 0)

    def tag(self) -> str:
        return _TAG + TypeAdapter(Origin).dump_json(self, exclude_defaults=True).decode()

    def tab_of(self, sheet: str) -> str:
        return next((tab for tab, name in self.sheets.items() if name == sheet), sheet)


def find_list(grids: Sequence[Grid]) -> tuple[str, Origin]:
    """The tab of the list, or "" in a file that was never marked."""
    for grid in grids:
        if tag := _tag_in(grid):
            try:
                return grid.sheet, TypeAdapter(Origin).validate_json(tag.removeprefix(_TAG))
            except ValidationError:
                return grid.sheet, Origin()
    return "", Origin()


def as_handed_in(grids: list[Grid]) -> list[Grid]:
    """Without the list, and without any copies of it."""
    if not any(map(_tag_in, grids)):
        return grids
    origin = find_list(grids)[1]
    return [_restored(grid, origin) for grid in grids if not _tag_in(grid)]


def _tag_in(grid: Grid) -> str:
    first_row = grid.row(0) if grid.columns and len(grid.row_numbers) else []
    return next((text for text in first_row if text.startswith(_TAG)), "")


def _restored(grid: Grid, origin: Origin) -> Grid:
    if not (grid.columns and len(grid.row_numbers)):
        return grid
    is_cut = origin.cut_row and origin.cut_row == _last_row_checksum(grid)
    return replace(
        grid,
        sheet=origin.sheets.get(grid.sheet, grid.sheet),
        separator=origin.separator,
        cut_row=int(grid.row_numbers[-1]) if is_cut else 0,
    )


def _last_row_checksum(grid: Grid) -> int:
    return zlib.crc32("\t".join(filter(None, grid.row(len(grid.row_numbers) - 1))).encode())
