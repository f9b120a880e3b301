"""What a route is."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from audit.physics.energy import Numeric


@dataclass(frozen=True)
class Route:
    name: str
    gives: str
    formula: Callable[..., Numeric]
    # Where the sheet also states the figure: which is used if they differ, or that they need not agree.
    beside_stated: Literal["stated wins", "route wins", "unchecked"] = "stated wins"
    is_rough: bool = False  # it rests on a guess that can change the verdict
    uses_up: tuple[str, ...] = ()  # inputs that must not be counted a second time

    @cached_property
    def inputs(self) -> dict[str, float | None]:
        """With their defaults, or None for those that are needed."""
        parameters = inspect.signature(self.formula).parameters
        return {name: None if each.default is each.empty else each.default for name, each in parameters.items()}
