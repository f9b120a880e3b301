"""The members of a zip archive that a folder walk would read, unpacked one at a time within the limits."""

import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from audit.survey.containers.files import walk_names
from instruments.errors import InstrumentError
from instruments.tables.decoding import is_gbk_in_disguise
from instruments.tables.limits import MIB, require_within

UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError, OSError)
_ENCRYPTED_FLAG, _UTF8_FLAG = 0x1, 0x800
# Other methods unpack a whole block at once, however large it turns out, so that no limit would hold.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class Allowance:
    """What an archive and everything inside it has used of the limits."""

    def __init__(self) -> None:
        self._bytes = self._members = 0

    def admit(self, members: list[zipfile.ZipInfo], file: str) -> None:
        """By what the archive declares, so that one that is too large is refused before any work is done."""
        require_within("archive_members", self._members + len(members), file)
        require_within("unpacked_mib", (self._bytes + sum(member.file_size for member in members)) / MIB, file)
        self._members += len(members)

    def spend(self, size: int, file: str) -> None:
        self._bytes += size
        require_within("unpacked_mib", self._bytes / MIB, file)


def wanted_members(archive: zipfile.ZipFile) -> list[tuple[str, zipfile.ZipInfo]]:
    named = [(_name(member), member) for member in archive.infolist()]
    files = [(name, member) for name, member in named if not name.endswith("/")]
    wanted = set(walk_names([PurePosixPath(name) for name, _ in files]))
    return sorted((each for each in files if PurePosixPath(each[0]) in wanted), key=lambda each: each[0].split("/"))


def _name(member: zipfile.ZipInfo) -> str:
    name = member.orig_filename
    if not member.flag_bits & _UTF8_FLAG:
        name = _decoded(name.encode("cp437"))
    # Only now, since the second byte of a GBK character can be that of a backslash.
    return name.replace("\\", "/")


def _decoded(name: bytes) -> str:
    try:
        text = name.decode()
    except UnicodeDecodeError:
        return name.decode("gb18030", "replace")
    return name.decode("gb18030") if is_gbk_in_disguise(text) else text


def unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo, target: Path, file: str, allowance: Allowance) -> None:
    if member.flag_bits & _ENCRYPTED_FLAG:
        raise InstrumentError("encrypted_member", file=file)
    if member.compress_type not in _METHODS:
        raise InstrumentError("unknown_packing", file=file)
    with target.open("wb") as copy:
        for chunk in _chunks(archive, member, file):
            allowance.spend(len(chunk), file)
            copy.write(chunk)


def _chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo, file: str) -> Iterator[bytes]:
    try:
        with archive.open(member) as stream:
            while chunk := stream.read(MIB):
                yield chunk
    except UNREADABLE:
        raise InstrumentError("damaged_archive", file=file) from None
