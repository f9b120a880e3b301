"""What a register records of one state of a field test, and how two states stand to each other."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal, Self

from audit.core.wording import InputError
from audit.fieldtest.parcel.gathering import Gathered

Outcome = Literal["added", "same", "amended", "older"]
FORMAT_VERSION = 1


@dataclass(frozen=True)
class State:
    is_logged: bool
    well: str
    day: str
    history: list[str]
    readings: int
    changed_at_s: float
    photos: int

    @classmethod
    def of(cls, test: Gathered) -> Self:
        is_logged = test.path.suffix == ".sqlite"
        return cls(is_logged, test.well, test.day, test.history, test.readings, test.changed_at_s, test.photos)

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            record = dict(json.loads(path.read_bytes()))
            if (version := record.pop("format_version")) == FORMAT_VERSION:
                return cls(**record)
        except (ValueError, KeyError, TypeError):
            raise InputError("parcel.record_damaged", file=path) from None
        raise InputError("files.newer_format", file=path, version=version)

    def to_json(self) -> str:
        return json.dumps({"format_version": FORMAT_VERSION} | asdict(self))

    def is_same_test(self, other: Self) -> bool:
        """A logged test is known by the instant at which it began.

        Two hand tests can begin alike, with only the well's number, so one must be an earlier state of the other.
        """
        return self.history[0] == other.history[0] and (self.is_logged or self._is_in_line_with(other))

    def is_twin_of(self, other: Self) -> bool:
        """Another test, which may yet be a correction that was made outside the page."""
        by_hand = not (self.is_logged or other.is_logged)
        return by_hand and bool(self.well) and (self.well, self.day) == (other.well, other.day)

    def against(self, held: Self) -> Outcome:
        """Of the same test. Photographs that were missing amend it; their absence takes nothing away."""
        if self._is_in_line_with(held):  # whatever the laptop's clock said
            own, other = (len(self.history), self.readings), (len(held.history), held.readings)
            if own == other:
                return "amended" if self.photos > held.photos else "same"
            return "amended" if own > other else "older"
        return "amended" if self.changed_at_s > held.changed_at_s else "older"  # amended apart, on two laptops

    def _is_in_line_with(self, other: Self) -> bool:
        return all(one == another for one, another in zip(self.history, other.history, strict=False))
