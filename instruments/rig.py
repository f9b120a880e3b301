"""The tables of a rig that describe its instruments and its loggers' files."""

import datetime
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import Field, field_validator

from instruments.connection import Setup
from instruments.profile import QUANTITIES, Declaration

INTERVAL_RANGE_S = (0.01, 3600)
Moment = datetime.datetime | datetime.time | float  # a time of day, or seconds from the first reading


class Calibrated(Declaration):
    serial_number: str | None = Field(None, coerce_numbers_to_str=True)
    calibrated_on: datetime.date | None = None
    calibration_months: int = Field(12, ge=1, le=120)  # for which it holds


class Source(Calibrated):
    """What an instrument and a logger's file both need."""

    pump: str | None = None  # the unit of a station that it measures; all of them, if none is named
    accuracy_pct: float | None = Field(None, ge=0, le=50)
    accuracy_m: float | None = Field(None, ge=0, le=50)
    probe_depth_m: float | None = Field(None, gt=0)
    tape_depth_m: float | None = Field(None, ge=0)
    tape_time: Moment = 0.0


class Instrument(Setup, Source):
    """How it is connected, and what it measures."""


class Column(Declaration):
    quantity: Literal[tuple(QUANTITIES)]  # type: ignore[valid-type]
    pump: str | None = None
    unit: str | None = None
    scale: float = 1
    offset: float = 0


class Logger(Source):
    file: Path
    baro: Path | None = None
    channel: str | None = None
    clock_offset_s: float = 0  # added to the file's times
    date_order: Literal["ymd", "dmy", "mdy"] | None = None
    time: str | None = None  # the heading of the times, in a table with `columns`
    columns: dict[str, Column] = Field(default_factory=dict)

    @field_validator("columns", mode="before")
    @classmethod
    def _short_form(cls, columns: Any) -> Any:
        """A column may be given as "quantity" or "quantity:unit"."""
        if not isinstance(columns, dict):
            return columns
        return {
            heading: dict(zip(("quantity", "unit"), each.split(":"), strict=False)) if isinstance(each, str) else each
            for heading, each in columns.items()
        }


Named = TypeVar("Named", bound=Setup)


def named_apart(instruments: Iterable[Named]) -> list[Named]:
    """Each under its name or its device's, and a second of one name as "name#2"."""
    seen: Counter[str] = Counter()
    named = []
    for each in instruments:
        name = each.name or each.device
        seen[name] += 1
        named.append(each.model_copy(update={"name": f"{name}#{seen[name]}" if seen[name] > 1 else name}))
    return named
