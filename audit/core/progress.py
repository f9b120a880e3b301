"""How long work tells a front where it is."""

from collections.abc import Callable
from typing import TypeAlias

from audit.core.wording import Message

# Called with the stage, the steps done and their total (0 if unknown). It may raise, to cancel the work.
Progress: TypeAlias = Callable[[Message, int, int], None]


def silent(stage: Message, done: int, total: int) -> None:
    """Show no progress."""
