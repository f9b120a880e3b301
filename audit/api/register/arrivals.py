"""Files that arrive at a register: new ones, the same again, and changed ones, which wait for a decision."""

import filecmp
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from audit.api.register.store import TESTS, Register
from audit.core.table import Survey
from audit.core.wording import InputError, Message
from audit.register import fieldtests
from audit.register.changes import Changes, are_of_other_places, changes, sent_again_as, share_a_number
from audit.register.files import FILES, kept_name, names_in
from audit.survey.containers.files import list_files

_ADDED_NUMBER = r" \(\d+\)(?=\.[^.]*$|$)"  # as in "a (2).csv"
_OF_THE_DISK = ("register.not_saved", "files.disk_full")


@dataclass
class Offer:
    """A file that waits, against the one that it would replace. `earlier` is None where that has since gone."""

    ticket: str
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
    with files.arriving(sent_name, stream) as path:
        if fieldtests.holds_tests(path) or path.suffix.lower() == ".toml":
            # A hand test names other files, which must not be looked for anywhere on this machine.
            return add_tests(register, path, may_read=path.parent)
        with files.in_turn():
            if twin := _identical(path, files.paths().values()):
                return [Message("register.same_file", name=path.name, other=twin.name)]
            if not _earlier_of(register, path.name, _parts_of(register, path)):
                return [Message("register.added", name=files.accept(path, who))]
            if not _identical(path, files.offered()):
                files.hold(path)
            return []


def add_tests(register: Register, path: Path, may_read: Path | None) -> list[Message]:
    if not fieldtests.holds_tests(path):
        raise InputError("reading.not_a_table", file=path.name)
    added = fieldtests.add_tests(register.folder / TESTS, path, may_read=may_read)
    return [message for each in added for message in (each.message, *each.notes)]


def offers(register: Register) -> list[Offer]:
    held, waiting = {each.name: each for each in register.sources()}, []
    for path in register.files.offered():
        parts = _parts_of(register, path)
        earlier = _earlier_of(register, path.name, parts)
        before = register.parts_of(held[earlier]) if earlier else []
        seen = held[earlier].key if earlier else ""
        waiting.append(
            Offer(f"{path.parent.name} {seen}", path.name, earlier, changes(before, parts), _why_unusable(parts))
        )
    return waiting


def decide(register: Register, ticket: str, decision: str, who: str) -> Message:
    """`decision` is "replace", "add" or "decline". The ticket holds only while both files are as they were shown."""
    files, (folder, _, seen) = register.files, ticket.partition(" ")
    with files.in_turn():
        path = next((each for each in files.offered() if each.parent.name == folder), None)
        earlier = next((each.name for each in register.sources() if each.key == seen), None)
        if not path or (decision == "replace" and not earlier):
            raise InputError("register.offer_moved")
        if decision == "add":
            return Message("register.added", name=files.accept(path, who))
        if decision == "replace" and earlier:
            files.replace(path, earlier, who)
            return Message("office.replaced", name=earlier)
        files.decline(path, who)
        return Message("office.declined", name=path.name)


def remove(register: Register, name: str, who: str) -> None:
    """A spreadsheet or a test. It is kept, and no longer counts."""
    if name in (path.name for path in fieldtests.test_files(register.folder / TESTS)):
        fieldtests.set_test_aside(register.folder / TESTS, Path(name))
        return
    with register.files.in_turn():
        register.files.remove(name, who)


def named_files(paths: Sequence[Path], folder: Path) -> dict[str, Path]:
    """By the names that the register in `folder` keeps them under.

    Townships often send files of one name, each in its own folder, whose name then goes before the file's.
    """
    files = list_files(paths)
    if missing := next((path for path in files if not path.is_file()), None):
        raise InputError("register.no_such_file", file=str(missing))
    own, held, names = [path.name.casefold() for path in files], names_in(folder / FILES), []
    for path in files:
        with_folder = kept_name(f"{path.resolve().parent.name} {path.name}")
        is_shared = own.count(path.name.casefold()) > 1 or with_folder in held
        names.append(with_folder if is_shared else kept_name(path.name))
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError("register.named_twice", name=twice)
    return dict(zip(names, files, strict=True))


def add_files(register: Register, files: dict[str, Path], replace: bool, options: dict[str, Any], who: str) -> Report:
    """From a command. Nothing is added if a file needs `replace`; one that cannot be read is listed and left out."""
    report = Report()
    with register.files.in_turn():
        for name, path in files.items():
            is_changed = register.files.namesake_of(name) and not _identical(path, register.files.paths().values())
            if is_changed and not replace and not fieldtests.holds_tests(path):
                raise InputError("register.needs_replace", name=name)
        for name, path in files.items():
            try:
                if fieldtests.holds_tests(path):
                    report.told += add_tests(register, path, may_read=None)
                else:
                    with path.open("rb") as stream, register.files.arriving(name, stream) as copy:
                        report.told += _add_sheets(
                            register, copy, kept_name(path.name) if replace else "", options, who
                        )
            except InputError as refusal:
                if refusal.message.key in _OF_THE_DISK:
                    raise
                report.refused.append(Message("register.not_added", name=name, cause=refusal.message))
    return report


def _add_sheets(register: Register, path: Path, may_replace: str, options: dict[str, Any], who: str) -> list[Message]:
    """`may_replace` is the name that it would have been kept under, had it come without its namesakes."""
    files, known, name = register.files, register.reading_options(), path.name
    if twin := _identical(path, files.paths().values()):
        if options:
            register.database.keep_fact("reading_options", known | {twin.name: options})
        return [Message("register.same_file", name=name, other=twin.name)]
    earlier = files.namesake_of(name)
    options = options or known.get(earlier or "", {})
    parts = register.parts_of(register.source(name, path, options))
    if cause := _why_unusable(parts):
        raise InputError(cause.key, **cause.values)
    similar = None if earlier else _earlier_of(register, name, parts)
    if similar == may_replace:
        earlier = similar
    if earlier:
        differences = changes(before := _held_parts(register)[earlier], parts)
        name = files.replace(path, earlier, who)
        told = [Message("register.replaced", name=earlier, **differences.counts)]
        told += [Message("register.replaced_by_later_tests", name=name)] * differences.looks_like_new_tests
        told += [Message("register.replaced_other_places", name=earlier)] * are_of_other_places(before, parts)
    else:
        told = [Message("register.added", name=(name := files.accept(path, who)))]
        told += [Message("register.resembles", name=name, other=similar)] * bool(similar)
    if options != known.get(name, {}):
        register.database.keep_fact("reading_options", known | {name: options})
    return told


def _identical(path: Path, others: Iterable[Path]) -> Path | None:
    return next((each for each in others if filecmp.cmp(path, each, shallow=False)), None)


def _parts_of(register: Register, path: Path) -> list[Survey]:
    options = register.reading_options().get(register.files.namesake_of(path.name) or "", {})
    return register.parts_of(register.source(path.name, path, options))


def _held_parts(register: Register) -> dict[str, list[Survey]]:
    return {each.name: register.parts_of(each) for each in register.sources() if not each.is_test}


def _earlier_of(register: Register, name: str, parts: Sequence[Survey]) -> str | None:
    """The file that this one is probably a new state of. Townships' own files often share just their name."""
    held = _held_parts(register)
    names = {name.casefold(), register.files.successors().get(name, name).casefold()}
    namesakes = {
        each: own
        for each, own in held.items()
        if names & {each.casefold(), re.sub(_ADDED_NUMBER, "", each).casefold()} and not are_of_other_places(own, parts)
    }
    # A name that was only once a file's must also share a well with it.
    sharing = (
        each for each, own in namesakes.items() if each.casefold() == name.casefold() or share_a_number(own, parts)
    )
    return sent_again_as(parts, namesakes | held) or next(sharing, None)


def _why_unusable(parts: Sequence[Survey]) -> Message | None:
    if any(len(part.tests) or part.bills for part in parts):
        return None
    sheets = sorted((part.sheets[0] for part in parts), key=lambda sheet: not sheet.is_lost)
    return next((sheet.notes[-1] for sheet in sheets if sheet.notes), Message("reading.no_rows"))
