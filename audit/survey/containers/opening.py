"""A file, or each file in a zip archive, as grids."""

import zipfile
from collections.abc import Iterator
from pathlib import Path

from audit.archive.scratch import unpacking_folder
from audit.core.failures import as_input_errors, input_error, unreadable
from audit.core.wording import InputError
from audit.survey.containers.archives import UNREADABLE, Allowance, unpack, wanted_members
from audit.survey.containers.files import is_a_whole_test
from audit.survey.containers.returned import as_handed_in
from instruments.errors import InstrumentError
from instruments.loggers.formats import logger_maker
from instruments.tables import opening
from instruments.tables.grid import Grid

Opened = tuple[str, list[Grid] | InputError]
Found = tuple[str, Path | InputError]

_MOST_LEVELS = 2  # a county's archive of its townships' archives


def read_grids(path: Path, encoding: str | None = None) -> list[Grid]:
    with as_input_errors():
        return opening.read_grids(path, encoding)


def open_file(path: Path, encoding: str | None, name: str | None = None) -> Iterator[Opened]:
    """The name of the file, or of each one in an archive, with its grids or with why it cannot be read."""
    for file, found in files_in(path, name):
        grids = found if isinstance(found, InputError) else grids_of(found, file, encoding)
        if not isinstance(grids, InputError):
            grids = as_handed_in(grids) or InputError("reading.empty_file", file=file)
        yield file, grids


def files_in(path: Path, name: str | None = None) -> Iterator[Found]:
    """The file, or each one in an archive, by name. A member's path holds only until the next is asked for."""
    return _open(path, name or str(path), Allowance(), level=0)


def is_archive(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return not opening.is_document(archive)
    except UNREADABLE:
        return False


def grids_of(path: Path, file: str, encoding: str | None) -> list[Grid] | InputError:
    """Every sheet as it is stored, or why there is none."""
    try:
        return opening.read_grids(path, encoding, file) or InputError("reading.empty_file", file=file)
    except Exception as error:  # whatever a parser makes of a bad file, the other files must still be read
        return _refusal(error, file)


def _open(path: Path, file: str, allowance: Allowance, level: int) -> Iterator[Found]:
    """`level` is the number of archives that the file came out of."""
    try:
        head = opening.read_head(path, file)
        if opening.is_zip(head):
            with _zip(path, file) as archive:
                if not opening.is_document(archive):
                    yield from _open_members(archive, file, allowance, level)
                    return
                if level:  # a workbook is packed too
                    allowance.spend(sum(part.file_size for part in archive.infolist()), file)
        elif maker := logger_maker(head):
            raise InstrumentError("logger_file", file=file, maker=maker)
        elif level and head.startswith(b"SQLite format"):
            raise InstrumentError("packed_test", file=file)
    except Exception as error:
        yield file, _refusal(error, file)
    else:
        yield file, path


def _zip(path: Path, file: str) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(path)
    except UNREADABLE:
        raise InstrumentError("damaged_archive" if file.lower().endswith(".zip") else "damaged", file=file) from None


def _open_members(archive: zipfile.ZipFile, file: str, allowance: Allowance, level: int) -> Iterator[Found]:
    if level >= _MOST_LEVELS:
        raise InstrumentError("nested_too_deep", file=file)
    members = wanted_members(archive)
    allowance.admit([member for _, member in members], file)
    holds_something = False
    with unpacking_folder() as folder:
        scratch = Path(folder, "member")  # never the member's own name, which could lead anywhere
        for name, member in members:
            member_file = f"{file}/{name}"
            try:
                unpack(archive, member, scratch, member_file, allowance)
                if name.lower().endswith(".toml"):
                    if not _describes_a_test(scratch):
                        continue
                    raise InstrumentError("packed_test", file=member_file)
            except (InstrumentError, OSError) as error:
                yield member_file, _refusal(error, member_file)
            else:
                yield from _open(scratch, member_file, allowance, level + 1)
            holds_something = True
    if not holds_something:
        raise InstrumentError("empty_archive", file=file)


def _describes_a_test(path: Path) -> bool:
    try:
        return is_a_whole_test(path)
    except InputError:
        return False


def _refusal(error: Exception, file: str) -> InputError:
    if isinstance(error, OSError):  # its own file name may be that of the scratch copy
        message = unreadable(file, error.strerror)
        return InputError(message.key, **message.values)
    return input_error(error) or InputError("reading.damaged", file=file)
