"""The use that is made of each column, and the questions that stay open about it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from audit.core.wording import Message
from audit.survey.layout.tables import Table
from audit.survey.meaning.meaning import Meaning
from audit.survey.meaning.times import parse_duration
from instruments.notation.figures import Quantity, parse_quantity


class Way(NamedTuple):
    """One way to read a column of the sheet."""

    position: int  # in the grid
    column: str | None
    unit: str = ""
    scale: float = 1.0


@dataclass
class Question:
    """Something about a column that could be otherwise. It makes doubtful the rows whose figures it would change."""

    why: Message
    alternatives: list[tuple[Way, ...]]
    # The readings are all that there can be, so one that alone gives a possible pump set is the true one.
    is_exhaustive: bool = False
    is_only_asked: bool = False  # the sheet says otherwise, so no other reading is taken without the user


@dataclass
class Use:
    index: int
    heading: str
    meaning: Meaning
    sample: list[str]  # of the cells that are not blank
    column: str | None = None
    unit: str = ""
    scale: float = 1.0
    note: Message | None = None
    question: Question | None = None
    order: int | None = None  # of the test, where a row holds several; None if it belongs to them all
    trial: int = 0
    joined_by: Literal["first", "mean", "sum", "parts"] = "first"  # with the other uses of its column

    @cached_property
    def quantities(self) -> list[Quantity]:
        found = []
        for text in self.sample:
            try:
                found.append(parse_duration(text) or parse_quantity(text))
            except ValueError:
                continue
        return found

    @property
    def figures(self) -> np.ndarray:
        return np.array([each.value for each in self.quantities])

    @property
    def median(self) -> float:
        """Of the figures that are not zero."""
        figures = self.figures[self.figures != 0]
        return float(np.median(figures)) if len(figures) else np.nan

    @property
    def holds_figures(self) -> bool:
        return len(self.quantities) >= max(len(self.sample) / 2, 1)

    def says(self, *senses: str) -> bool:
        return not self.meaning.senses.isdisjoint(senses)

    def way(self, column: str | None, unit: str | None = None, scale: float = 1.0) -> Way:
        return Way(self.index, column, self.unit if unit is None else unit, self.scale * scale)

    def take_as(self, column: str | None, why: str = "", /, **values: object) -> None:
        self.column = column
        self.note = Message(f"reading.{why}", **values) if why else self.note

    def ask(self, why: str, *ways: Way, is_exhaustive: bool = False, **values: object) -> None:
        """The first question stands."""
        asked = Question(Message(f"questions.{why}", **values), [(way,) for way in ways], is_exhaustive)
        self.question = self.question or asked


@dataclass
class Uses:
    table: Table
    all: list[Use]
    constants: dict[str, float] = field(default_factory=dict)  # what titles and headings state for every row

    def of(self, *columns: str) -> Iterator[Use]:
        return (use for use in self.all if use.column in columns)

    def has(self, *columns: str) -> bool:
        return any(use.sample for use in self.of(*columns)) or not self.constants.keys().isdisjoint(columns)

    def first(self, *columns: str) -> Use | None:
        return next((use for use in self.of(*columns) if use.sample), None)

    def open(self, *columns: str) -> list[Use]:
        """Those that the user has not settled."""
        return [use for use in self.of(*columns) if not use.meaning.is_mapped and not use.meaning.is_standard]

    def before(self, use: Use, *columns: str) -> Use | None:
        """The nearest on its left."""
        return next((each for each in reversed(self.all[: use.index]) if each.column in columns), None)

    def mentions(self, *senses: str) -> bool:
        """In a title, a note or any heading."""
        return not self.table.remarks.senses.isdisjoint(senses) or any(use.says(*senses) for use in self.all)
