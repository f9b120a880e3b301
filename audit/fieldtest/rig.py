"""The rig file: the well, its instruments, what is measured by hand, and loggers' files."""

import datetime
import json
import math
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, ValidationInfo, create_model, field_validator, model_validator

from audit.core.table import CHOICE_COLUMNS, NUMBER_COLUMNS, TEXT_COLUMNS
from audit.core.tomlfile import NamedPath, Strict, beside_the_file, read_toml, validate
from audit.core.wording import InputError
from audit.fieldtest import hand
from audit.fieldtest.reach import is_within, reach_of
from instruments import rig as declared
from instruments import simulator
from instruments.rig import Moment

_COLUMN_TYPES: dict[str, Any] = {
    **dict.fromkeys(TEXT_COLUMNS, (str | None, None)),
    **dict.fromkeys(NUMBER_COLUMNS, (float | None, None)),
    **{name: (Literal[choices] | None, None) for name, choices in CHOICE_COLUMNS.items()},
    "test_date": (datetime.date | None, None),
}
Columns: Any = create_model(
    "Columns", __config__=ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True), **_COLUMN_TYPES
)


class Instrument(declared.Instrument):
    @field_validator("profile", mode="before")
    @classmethod
    def _from_its_file(cls, profile: Any, info: ValidationInfo) -> Any:
        return read_toml(beside_the_file(Path(profile), info)) if isinstance(profile, str) else profile


class Logger(declared.Logger):
    @field_validator("file", "baro")
    @classmethod
    def _beside_the_rig(cls, path: Path | None, info: ValidationInfo) -> Path | None:
        return path and beside_the_file(path, info).absolute()


class Photo(Strict):
    file: NamedPath
    shows: Literal["nameplate", "set_up", "other"] = "other"


class ByHand(Strict, declared.Calibrated):
    model_config = ConfigDict(extra="allow")

    method: str
    pump: str | None = None
    time: Moment | None = None
    at_rest: bool = False  # a level taken before the pump started
    accuracy_pct: float | None = Field(None, ge=0, le=50)

    @model_validator(mode="after")
    def _can_be_worked_out(self) -> Self:
        self.result()
        return self

    def result(self) -> hand.HandResult:
        result = hand.measure(self.method, self.model_extra or {})
        if self.at_rest and result.quantity == "dynamic_level_m":
            result = result._replace(quantity="static_level_m")
        return result if self.accuracy_pct is None else result._replace(error=self.accuracy_pct / 100)


class Window(Strict):
    start: Moment | None = None
    end: Moment | None = None
    mode: Literal["steady", "running"] = "steady"
    least_steady_s: float = Field(300, ge=0)
    least_frequency_hz: float = Field(0, ge=0)


class Rig(Strict):
    interval_s: float = Field(1, ge=declared.INTERVAL_RANGE_S[0], le=declared.INTERVAL_RANGE_S[1])
    well: Columns = Field(default_factory=Columns)
    pumps: dict[str, Columns] = Field(default_factory=dict)
    instruments: list[Instrument] = Field(default_factory=list)
    hand: list[ByHand] = Field(default_factory=list)
    loggers: list[Logger] = Field(default_factory=list)
    window: Window = Field(default_factory=lambda: Window())
    photos: list[Photo] = Field(default_factory=list)
    simulated_fault: Literal[simulator.FAULTS] | None = None  # type: ignore[valid-type]
    history: list[str] = Field(default_factory=list)  # of a hand test that the page has amended; see `history.py`

    @field_validator("instruments")
    @classmethod
    def _named_apart(cls, instruments: list[Instrument]) -> list[Instrument]:
        return declared.named_apart(instruments)

    def given(self, pump: str | None = None) -> dict[str, Any]:
        """The columns that the rig states, for the well or for one unit."""
        tables: list[Any] = [self.well, self.pumps.get(pump or "")]
        return {name: value for table in tables if table for name, value in table if value is not None}

    @property
    def pump_names(self) -> list[str]:
        """The units of a station; none for a well."""
        columns = (column for logger in self.loggers for column in logger.columns.values())
        owned: list[Any] = [*self.instruments, *self.hand, *self.loggers, *columns]
        owners = (each.pump for each in owned)
        return [name for name in dict.fromkeys((*self.pumps, *owners)) if name]

    @property
    def is_simulated(self) -> bool:
        return any(each.port == simulator.PORT for each in self.instruments)

    def tables(self, folder: Path | None = None) -> dict[str, Any]:
        """As a file holds them. Files in or beside `folder` are named from it, so that all can be moved together."""
        tables = self.model_dump(mode="json", exclude_defaults=True)
        for table in (*tables.get("loggers", ()), *tables.get("photos", ())):
            for key in {"file", "baro"} & set(table):
                path = Path(os.path.abspath(table[key]))
                is_near = folder and path.is_relative_to(Path(os.path.abspath(folder)).parent)
                table[key] = Path(os.path.relpath(path, folder) if is_near else path).as_posix()
        return tables

    def to_json(self, folder: Path | None = None) -> str:
        return json.dumps(self.tables(folder), ensure_ascii=False)


def load_rig(path: str | Path) -> Rig:
    return rig_within(read_toml(path), Path(path))


def stored_rig(text: str, file: Path, may_read: Path | None = None) -> Rig:
    try:
        return rig_within(json.loads(text), file, may_read)
    except json.JSONDecodeError:
        raise InputError("instruments.not_a_test", file=str(file)) from None


def rig_within(tables: Any, file: Path, may_read: Path | None = None) -> Rig:
    """Meters' profiles are read from `may_read` only. A test in a register may name nothing outside its folder."""
    own_folder = reach_of(file)

    def require_within(paths: Iterable[Path | None], folder: Path | None) -> None:
        if outside := [path for path in paths if path and not is_within(path, folder)]:
            raise InputError("parcel.outside", file=file.name, other=outside[0].name)

    require_within((file.parent / name for name in _named_profiles(tables)), own_folder or may_read)
    rig = validate(Rig, tables, str(file), file.parent)
    require_within((photo.file for photo in rig.photos), own_folder)
    require_within((path for logger in rig.loggers for path in (logger.file, logger.baro)), own_folder)
    return rig


def _named_profiles(tables: Any) -> list[str]:
    """Of tables that may be anything, because validating them reads these files."""
    rows = tables.get("instruments") if isinstance(tables, dict) else None
    profiles = (row.get("profile") for row in rows if isinstance(row, dict)) if isinstance(rows, list) else ()
    return [each for each in profiles if isinstance(each, str)]


def ratio_of(instrument: Instrument, quantity: str) -> float:
    """What the transformers' ratios multiplied a stored reading by."""
    formula = instrument.kind.quantities.get(quantity, "")
    return math.prod(getattr(instrument, name) or 1 for name in ("ct_ratio", "pt_ratio") if name in formula)


def with_window(rig: Rig, start: str | float | None, end: str | float | None) -> Rig:
    """With the window as the user typed it, where they did."""
    typed = {name: each for name, each in (("start", start), ("end", end)) if each not in (None, "")}
    typed = {name: float(each) if re.fullmatch(r"\d+\.?\d*", str(each)) else each for name, each in typed.items()}
    return rig.model_copy(update={"window": validate(Window, dict(rig.window) | typed, "window")})
