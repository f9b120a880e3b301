"""Files that arrive at a register: new ones, the same again, and changed ones, which wait for a decision."""

import filecmp
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from audit.api.register.store import TESTS, Register
from audit.core.table import Survey
from audit.core.wording import InputError, Message
from audit.register import fieldtests
from audit.register.changes import Changes, changes, sent_again_as
from audit.register.files import kept_name
from audit.survey.containers.files import list_files


@dataclass
class Offer:
    """A file that waits, against the one that it would replace. `earlier` is None where that has since gone."""

    name: str
    earlier: str | None
    changes: Changes
    cause: Message | None  # why nothing in it can be read


@dataclass
class Report:
    told: list[Message] = field(default_factory=list)
    refused: list[Message] = field(default_factory=list)


def receive(register: Register, sent_name: str, stream: IO[bytes], who: str) -> list[Message]:
    """From the page, where a file that is not understood is kept too, since its headings can be put right there."""
    files = register.files
    name = files.offer(sent_name, stream)
    if fieldtests.holds_tests(path := files.offered()[name]) or path.suffix.lower() == ".toml":
        try:
            # A hand test names other files, which must not be looked for anywhere on this machine.
            return add_tests(register, path, may_read=path.parent / "none")
        finally:
            files.withdraw(name)
    if twin := files.identical_to(name):
        files.withdraw(name)
        return [Message("register.same_file", name=name, other=twin)]
    if _earlier_of(register, name, _offered_parts(register, name)):
        return []
    return [Message("register.added", name=files.accept(name, who))]


def add_tests(register: Register, path: Path, may_read: Path | None) -> list[Message]:
    if not fieldtests.holds_tests(path):
        raise InputError("reading.not_a_table", file=path.name)
    added = fieldtests.add_tests(register.folder / TESTS, path, may_read=may_read)
    return [message for each in added for message in (each.message, *each.notes)]


def offers(register: Register) -> list[Offer]:
    held, waiting = {each.name: each for each in register.sources()}, []
    for name in register.files.offered():
        parts = _offered_parts(register, name)
        earlier = _earlier_of(register, name, parts)
        before = register.parts_of(held[earlier]) if earlier else []
        waiting.append(Offer(name, earlier, changes(before, parts), _why_unusable(parts)))
    return waiting


def remove(register: Register, name: str, who: str) -> None:
    """A spreadsheet or a test. It is kept, and no longer counts."""
    if name in register.files.paths():
        register.files.remove(name, who)
    elif name in (path.name for path in fieldtests.test_files(register.folder / TESTS)):
        fieldtests.set_test_aside(register.folder / TESTS, Path(name))
    else:
        raise InputError("register.file_gone", file=name)


def named_files(paths: Sequence[Path]) -> dict[str, Path]:
    """By the names that they are kept under. Townships often send files of one name, each in its own folder."""
    files = list_files(paths)
    if missing := next((path for path in files if not path.is_file()), None):
        raise InputError("register.no_such_file", file=str(missing))
    own = [path.name.casefold() for path in files]
    names = [
        kept_name(f"{path.resolve().parent.name} {path.name}" if own.count(path.name.casefold()) > 1 else path.name)
        for path in files
    ]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError("register.named_twice", name=twice)
    return dict(zip(names, files, strict=True))


def add_files(register: Register, files: dict[str, Path], replace: bool, options: dict[str, Any], who: str) -> Report:
    """From a command. Nothing is added if a file needs `replace`; one that cannot be read is listed and left out."""
    held, report = register.files.paths(), Report()
    for name, path in files.items():
        is_changed = not any(filecmp.cmp(path, each, shallow=False) for each in held.values())
        if is_changed and not replace and register.files.namesake_of(name) and not fieldtests.holds_tests(path):
            raise InputError("register.needs_replace", name=name)
    for name, path in files.items():
        try:
            if fieldtests.holds_tests(path):
                report.told += add_tests(register, path, may_read=None)
            else:
                report.told += _add_sheets(register, name, path, replace, options, who)
        except InputError as refusal:
            if refusal.message.key.startswith(("register.not_saved", "files.")):
                raise
            report.refused.append(refusal.message)
    return report


def _add_sheets(
    register: Register, name: str, path: Path, replace: bool, options: dict[str, Any], who: str
) -> list[Message]:
    files, known = register.files, register.reading_options()
    with path.open("rb") as stream:
        files.offer(name, stream)
    if twin := files.identical_to(name):
        files.withdraw(name)
        if options:
            register.database.keep_fact("reading_options", known | {twin: options})
        return [Message("register.same_file", name=name, other=twin)]
    earlier = files.namesake_of(name)
    options = options or known.get(earlier or "", {})
    parts = register.parts_of(register.source(name, files.offered()[name], options))
    if cause := _why_unusable(parts):
        files.withdraw(name)
        raise InputError("register.not_added", name=name, cause=cause)
    register.database.keep_fact("reading_options", known | {earlier or name: options})
    if not earlier:
        similar = _earlier_of(register, name, parts)
        added = Message("register.added", name=files.accept(name, who))
        return [added, *([Message("register.resembles", name=name, other=similar)] if similar else [])]
    (before,) = (each for each in register.sources() if each.name == earlier and not each.is_test)
    differences = changes(register.parts_of(before), parts)
    files.replace(name, earlier, who)
    warning = [Message("register.replaced_by_later_tests", name=name)] if differences.looks_like_new_tests else []
    return [Message("register.replaced", name=earlier, **differences.counts), *warning]


def _offered_parts(register: Register, name: str) -> list[Survey]:
    options = register.reading_options().get(register.files.namesake_of(name) or "", {})
    return register.parts_of(register.source(name, register.files.offered()[name], options))


def _earlier_of(register: Register, name: str, parts: Sequence[Survey]) -> str | None:
    if namesake := register.files.namesake_of(name):
        return namesake
    others = {each.name: register.parts_of(each) for each in register.sources() if not each.is_test}
    return sent_again_as(parts, others)


def _why_unusable(parts: Sequence[Survey]) -> Message | None:
    if any(len(part.tests) or part.bills for part in parts):
        return None
    sheets = sorted((part.sheets[0] for part in parts), key=lambda sheet: not sheet.is_lost)
    return next((sheet.notes[-1] for sheet in sheets if sheet.notes), Message("reading.no_rows"))
