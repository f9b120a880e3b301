"""Failures and notes carry a code, and no words: the program that uses this package has those."""

from typing import Any


class InstrumentError(ValueError):
    """A set-up or a file that cannot be used."""

    def __init__(self, code: str, /, **values: Any) -> None:
        super().__init__(code, values)
        self.code, self.values = code, values

    def __str__(self) -> str:
        return f"{self.code}: " + ", ".join(f"{name} = {value}" for name, value in self.values.items())


class Note:
    """Something that was assumed or passed over."""

    def __init__(self, code: str, /, **values: Any) -> None:
        self.code, self.values = code, values

    def __repr__(self) -> str:
        return f"{self.code} {self.values}"


class NoValue(Exception):
    """An exchange gave no value. `status` is stored with the reading."""

    def __init__(self, status: str) -> None:
        super().__init__(status)
        self.status = status
