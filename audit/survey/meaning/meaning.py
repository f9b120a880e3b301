"""What a heading is found to say."""

from dataclasses import dataclass

from audit.core.wording import Message
from instruments.notation.figures import Quantity

STANDARD_UNIT = "="  # the column's own


@dataclass(frozen=True)
class Meaning:
    """A quantity, its qualifiers and its unit."""

    column: str | None = None  # None where it is beside the point, or not understood
    unit: str = ""
    scale: float = 1.0  # beyond the unit: 6 for the water of ten minutes, read as a flow
    senses: frozenset[str] = frozenset()  # of all its words, and of those above it
    is_aside: bool = False
    is_mapped: bool = False  # by the user
    is_chosen: bool = False  # mapped to what it would have been read as anyway
    is_standard: bool = False  # it is the column's own name
    unknown: tuple[str, ...] = ()  # words that are not in the vocabulary
    odd: tuple[str, ...] = ()  # words that are known, and do not go with this column
    also: tuple[str, ...] = ()  # columns that fit the words as well; a unit would tell
    phase: str = ""
    trial: int = 0
    index: int = 0
    occasion: tuple[int, int] | None = None  # year and order, of tests that share a row
    period: str = ""  # over which an amount was counted, where that is neither the test nor a year
    figures: tuple[Quantity, ...] = ()
    note: Message | None = None

    @property
    def left_over(self) -> tuple[str, ...]:
        return (*self.unknown, *self.odd)

    @property
    def is_clear(self) -> bool:
        return bool(self.column or self.is_aside) and not self.left_over
