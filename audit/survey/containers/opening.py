"""A file, or each file in a zip archive, as grids."""

import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from audit.core.failures import as_input_errors, input_error, unreadable
from audit.core.wording import InputError
from audit.survey.containers.archives import UNREADABLE, Allowance, unpack, wanted_members
from audit.survey.containers.files import is_a_whole_test
from instruments.errors import InstrumentError
from instruments.loggers.formats import logger_maker
from instruments.tables import opening
from instruments.tables.grid import Grid

Opened = tuple[str, list[Grid] | InputError]

_MOST_LEVELS = 2  # a county's archive of its townships' archives


def read_grids(path: Path, encoding: str | None = None) -> list[Grid]:
    with as_input_errors():
        return opening.read_grids(path, encoding)


def open_file(path: Path, encoding: str | None, name: str | None = None) -> Iterator[Opened]:
    """The name of the file, or of each one in an archive, with its grids or with why it cannot be read."""
    return _open(path, name or str(path), encoding, Allowance(), level=0)


def _open(path: Path, file: str, encoding: str | None, allowance: Allowance, level: int) -> Iterator[Opened]:
    """`level` is the number of archives that the file came out of."""
    try:
        head = opening.read_head(path, file)
        if opening.is_zip(head):
            with _zip(path, file) as archive:
                if not opening.is_document(archive):
                    yield from _open_members(archive, file, encoding, allowance, level)
                    return
                if level:  # a workbook is packed too
                    allowance.spend(sum(part.file_size for part in archive.infolist()), file)
        elif maker := logger_maker(head):
            raise InstrumentError("logger_file", file=file, maker=maker)
        elif level and head.startswith(b"SQLite format"):
            raise InstrumentError("packed_test", file=file)
        grids = opening.read_grids(path, encoding, file)
        if not grids:
            raise InstrumentError("empty_file", file=file)
    except Exception as error:  # whatever a parser makes of a bad file, the other files must still be read
        yield file, _refusal(error, file)
    else:
        yield file, grids


def _zip(path: Path, file: str) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(path)
    except UNREADABLE:
        raise InstrumentError("damaged_archive" if file.lower().endswith(".zip") else "damaged", file=file) from None


def _open_members(
    archive: zipfile.ZipFile, file: str, encoding: str | None, allowance: Allowance, level: int
) -> Iterator[Opened]:
    if level >= _MOST_LEVELS:
        raise InstrumentError("nested_too_deep", file=file)
    members = wanted_members(archive)
    allowance.admit([member for _, member in members], file)
    holds_something = False
    with tempfile.TemporaryDirectory() as folder:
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
                yield from _open(scratch, member_file, encoding, allowance, level + 1)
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
