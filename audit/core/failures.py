"""Which exceptions are the input's fault, and the words for the codes of `instruments`."""

import contextlib
import errno
import os
from collections.abc import Iterator

from audit.core.wording import InputError, Message, topic
from instruments.errors import InstrumentError, Note

_TOPICS = ("instruments", "reading", "files", "containers")
# Windows gives the same error for a file that another program holds as for one that is forbidden.
_DENIED_MEANS_HELD = os.name == "nt"


def unreadable(file: object, reason: str | None) -> Message:
    if _DENIED_MEANS_HELD and reason == os.strerror(errno.EACCES):
        return Message("files.held", file=file)
    return Message("files.cannot_read", file=file, reason=reason)


def worded(coded: InstrumentError | Note) -> Message:
    if coded.code == "cannot_read":
        return unreadable(coded.values["file"], coded.values["reason"])
    name = next(name for name in _TOPICS if coded.code in topic(name))
    values = {key: worded(each) if isinstance(each, Note) else each for key, each in coded.values.items()}
    return Message(f"{name}.{coded.code}", **values)


def input_error(error: Exception) -> InputError | None:
    """Any failure that is the input's fault, as an `InputError`; None for other exceptions."""
    if isinstance(error, InstrumentError):
        message = worded(error)
        return InputError(message.key, **message.values)
    if isinstance(error, PermissionError) and _DENIED_MEANS_HELD and os.path.isfile(error.filename or ""):
        return InputError("files.held", file=error.filename)
    if isinstance(error, OSError) and error.strerror:  # with none, it is a library's and not the system's
        return InputError("files.cannot_use", file=error.filename or "", reason=error.strerror)
    return error if isinstance(error, InputError) else None


@contextlib.contextmanager
def as_input_errors() -> Iterator[None]:
    """Around calls into `instruments`, so that callers meet one kind of error."""
    try:
        yield
    except InstrumentError as error:
        raise input_error(error) or error from None
