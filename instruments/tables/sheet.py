"""A sheet that is filled cell by cell, as markup is read."""

from collections import defaultdict
from typing import Any

from instruments.tables.grid import Grid, Merge, sparse_grid
from instruments.tables.marks import Marks


class Sheet:
    def __init__(self, name: str = "") -> None:
        self.name = name
        self.rows: dict[int, dict[int, Any]] = defaultdict(dict)
        self.merges: list[Merge] = []
        self.marks = Marks()
        self.row = self.column = 0

    def put(self, value: Any, down: int = 1, along: int = 1, is_struck: bool = False) -> None:
        if value != "":
            self.rows[self.row][self.column] = value
            if is_struck:
                self.marks.struck.add((self.row, self.column))
        if down > 1 or along > 1:
            self.merges.append((self.row, self.column, self.row + down - 1, self.column + along - 1))

    def hide_rows(self, count: int = 1) -> None:
        """From the present row down."""
        self.marks.hidden_rows.append(range(self.row, self.row + count))

    def grid(self, file: str) -> Grid:
        return self.marks.on(sparse_grid(file, self.name, self.rows, self.merges))
