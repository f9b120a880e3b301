"""A register's folder, and all that it holds at one moment."""

import getpass
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from audit.api.inputs import read_parts
from audit.archive.scratch import unpacking_in
from audit.core.progress import silent
from audit.core.table import Survey
from audit.core.tomlfile import validate
from audit.core.wording import InputError
from audit.register import approvals, fieldtests, readings, variants
from audit.register.corrections import Correction, load_corrections
from audit.register.database import Database
from audit.register.files import FILES, Files
from audit.register.joins import Join, load_joins
from audit.settings import Settings
from audit.settings.reading import Reading
from audit.survey.containers.files import REGISTER
from audit.survey.reader import read_kept_file

TESTS = "tests"  # the folder in the register's
LONGEST_TITLE = 80


@dataclass(frozen=True)
class Source:
    """A spreadsheet or a field test. `key` changes with anything that its reading depends on."""

    name: str
    key: str
    path: Path = field(compare=False)
    settings: Settings = field(compare=False)
    is_test: bool = False


@dataclass(frozen=True)
class Contents:
    """Two that are equal give the same results."""

    sources: tuple[Source, ...]
    joins: tuple[Join, ...]
    corrections: tuple[Correction, ...]
    variants: dict[str, variants.Variant]
    plan_revision: tuple[int, int]
    title: str
    settings: Settings
    named_files: tuple[int, ...]  # when the catalogue and the like were last written


def is_register(folder: Path) -> bool:
    """A survey of the first release is one too, and has only its files."""
    return (folder / REGISTER).is_file() or (folder / FILES).is_dir()


def this_user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "?"


class Register:
    """Holds nothing in memory, so every tab and command sees what the others did."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        if not is_register(folder):
            raise InputError("register.none_here", file=str(folder))
        self.folder, self.settings = folder, settings
        self.database = Database(folder)
        self.files = Files(folder, self.database)

    @classmethod
    def made(cls, folder: Path, settings: Settings) -> "Register":
        (folder / FILES).mkdir(parents=True, exist_ok=True)
        return cls(folder, settings)

    @property
    def title(self) -> str:
        return self.database.fact("title") or self.folder.resolve().name

    def rename(self, title: str) -> None:
        """The folder keeps its name, so that links and scripts still find it."""
        if not 0 < len(title := " ".join(title.split())) <= LONGEST_TITLE:
            raise InputError("register.bad_title", most=LONGEST_TITLE)
        self.database.keep_fact("title", title)

    @property
    def is_put_away(self) -> bool:
        return self.database.fact("is_put_away", False)

    def put_away(self, is_away: bool) -> None:
        self.database.keep_fact("is_put_away", is_away)

    def contents(self) -> Contents:
        with self.database.reading() as connection:
            revision = approvals.plan_revision(connection)
        retrofit = self.settings.retrofit
        named = (each for each in (retrofit.catalogue, retrofit.stock, retrofit.track_record) if each and each.exists())
        return Contents(
            sources=self.sources(),
            joins=load_joins(self.database),
            corrections=load_corrections(self.database),
            variants={name: variants.load_variant(self.database, name) for name in variants.NAMES},
            plan_revision=revision,
            title=self.title,
            settings=self.settings,
            named_files=tuple(each.stat().st_mtime_ns for each in named),
        )

    def sources(self) -> tuple[Source, ...]:
        options = self.reading_options()
        sheets = [self.source(name, path, options.get(name, {})) for name, path in self.files.paths().items()]
        tests = [self.source(path.name, path, {}, is_test=True) for path in fieldtests.test_files(self.folder / TESTS)]
        return (*sheets, *tests)

    def reading_options(self) -> dict[str, dict[str, Any]]:
        """For each file that was added with some, its own keys of the settings' `reading`."""
        return self.database.fact("reading_options", {})

    def source(self, name: str, path: Path, options: dict[str, Any], is_test: bool = False) -> Source:
        settings = self.settings
        if options:
            shared = settings.reading.model_dump()
            own = shared | options | {"map": shared["map"] | options.get("map", {})}
            settings = settings.model_copy(update={"reading": validate(Reading, own, name)})
        # An amended test keeps its name, and moves to another folder.
        key = readings.reading_key(f"{path.parent.name}/{name}" if is_test else name, path, settings)
        return Source(name, key, path, settings, is_test)

    def parts_of(self, source: Source) -> list[Survey]:
        """From the file only if it has not been read before."""
        return readings.remembered(self.folder, source.key, lambda: _read(source, self.folder))


def _read(source: Source, folder: Path) -> list[Survey]:
    if not source.is_test and not fieldtests.holds_tests(source.path):
        with unpacking_in(folder):
            return read_kept_file(source.path, source.settings)
    # The first release kept logged tests among the spreadsheets.
    parts = read_parts([source.path], (), source.settings, silent)
    for part in parts:
        part.sheets[0] = replace(part.sheets[0], file=source.name)
    return parts
