"""Which exceptions are the input's fault, and the words for the codes of `instruments`."""

import contextlib
from collections.abc import Iterator

from audit.core.wording import InputError, Message, topic
from instruments.errors import InstrumentError, Note

_TOPICS = ("instruments", "reading", "files", "containers")


def worded(coded: InstrumentError | Note) -> Message:
    name = next(name for name in _TOPICS if coded.code in topic(name))
    values = {key: worded(each) if isinstance(each, Note) else each for key, each in coded.values.items()}
    return Message(f"{name}.{coded.code}", **values)


def input_error(error: Exception) -> InputError | None:
    """Any failure that is the input's fault, as an `InputError`; None for other exceptions."""
    if isinstance(error, InstrumentError):
        message = worded(error)
        return InputError(message.key, **message.values)
    if isinstance(error, OSError):
        return InputError("files.cannot_use", file=error.filename or "", reason=error.strerror)
    return error if isinstance(error, InputError) else None


@contextlib.contextmanager
def as_input_errors() -> Iterator[None]:
    """Around calls into `instruments`, so that callers meet one kind of error."""
    try:
        yield
    except InstrumentError as error:
        raise input_error(error) or error from None
