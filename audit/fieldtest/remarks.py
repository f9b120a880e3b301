"""What a check has to say of a test."""

from typing import Any, NamedTuple

from audit.core.table import Severity
from audit.core.wording import Message, topic


class Remark(NamedTuple):
    severity: Severity
    message: Message


def remark(severity: Severity, code: str, **values: Any) -> Remark:
    return Remark(severity, Message(f"problems.{code}", **values))


def name_of(column: str) -> Message:
    return Message(f"columns.{column}")


def status_message(status: str) -> Message | str:
    """A profile may name statuses of its own."""
    if status.startswith("exception_"):
        return Message("statuses.exception", code=status.removeprefix("exception_"))
    return Message(f"statuses.{status}") if status in topic("statuses") else status
