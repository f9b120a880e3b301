"""Which exceptions are the input's fault."""

from audit.core.wording import InputError
from instruments.errors import InstrumentError


def input_error(error: Exception) -> InputError | None:
    """Any failure that is the input's fault, as an `InputError`; None for other exceptions."""
    if isinstance(error, InstrumentError):
        return InputError(f"instruments.{error.code}", **error.values)
    if isinstance(error, OSError):
        return InputError("files.cannot_use", file=error.filename or "", reason=error.strerror)
    return error if isinstance(error, InputError) else None
