"""Problems and assumptions, collected while a table is worked through."""

from dataclasses import dataclass, field

import numpy as np

from audit.core.table import Flag, Severity


@dataclass
class Notes:
    """What is found while working through the table: problems, and for each assumption the rows that rest on it."""

    flags: list[Flag] = field(default_factory=list)
    assumed: dict[str, np.ndarray] = field(default_factory=dict)

    def flag(self, key: str, severity: Severity, mask: np.ndarray, column: str = "", **values: object) -> None:
        if (rows := np.flatnonzero(mask)).size:
            own = {name: each[rows] if isinstance(each, np.ndarray) else each for name, each in values.items()}
            self.flags.append(Flag(key, severity, rows, column, own))

    def rows_with(self, severity: Severity, count: int, other_than: str = "") -> np.ndarray:
        mask = np.zeros(count, bool)
        for flag in self.flags:
            mask[flag.rows] |= flag.severity == severity and flag.key != other_than
        return mask
