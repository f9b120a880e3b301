"""The day's file: a zip that begins with a manifest, and has each test whole in `tests/1/`, `tests/2/` and so on."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from audit.archive.packing import add_member, new_archive
from audit.archive.scratch import scratch_folder
from audit.archive.unpacking import Archive, Kind
from audit.core.wording import InputError, Message
from audit.fieldtest.parcel.gathering import Gathered, gather
from audit.fieldtest.parcel.recognising import DAY_MANIFEST, is_day_file
from audit.fieldtest.reach import reach_of
from instruments.tables.limits import LIMITS, MIB

MOST_FILES = LIMITS["archive_members"]
MOST_MIB = 1000  # unpacked, and a little under what the page accepts in one upload


def _require_within_limits(files: int, size_bytes: int, name: object) -> None:
    """Both ways, so that nothing is packed in the field that the office would refuse."""
    if files > MOST_FILES or size_bytes > MOST_MIB * MIB:
        raise InputError("parcel.too_large", file=name, files=MOST_FILES, mib=MOST_MIB)


_DAY_FILE = Kind(DAY_MANIFEST, 1, "tests/", _require_within_limits, "parcel.damaged", "parcel.foreign_entry")


def pack_tests(tests: Iterable[Path], out: Path, *, may_read: Path | None = None) -> list[Message]:
    """Returns notes on what is incomplete. `out` appears whole or not at all, and replaces only a day's file."""
    sources = list({path.resolve(): path for path in tests}.values())
    if not sources:
        raise InputError("parcel.none_chosen")
    if out.exists() and not is_day_file(out):
        raise InputError("parcel.in_the_way", file=out)
    with scratch_folder(out.parent) as scratch:
        (folder := scratch / "tests").mkdir()
        gathered = [
            gather(path, folder / str(number), reach_of(path) or may_read) for number, path in enumerate(sources, 1)
        ]
        files = sorted(path for path in folder.rglob("*") if path.is_file())
        _require_within_limits(len(files), sum(path.stat().st_size for path in files), out.name)
        with new_archive(scratch / "unfinished", _DAY_FILE, tests=len(gathered)) as archive:
            for path in files:
                add_member(archive, path, path.relative_to(scratch).as_posix(), scratch)
        try:
            os.replace(scratch / "unfinished", out)
        except PermissionError:
            raise InputError("files.held", file=out) from None
    return [note for each in gathered for note in each.notes]


def unpack_tests(day_file: Path, scratch: Path) -> Iterator[Gathered]:
    """Each in a new folder under `scratch`, gathered afresh, since nothing in the file is taken on trust."""
    with day_file.open("rb") as stream:
        archive = Archive(stream, day_file.name, _DAY_FILE)
        archive.unpack(unpacked := scratch / "u")
    folders = [unpacked / str(number) for number in range(1, len(list(unpacked.iterdir())) + 1)]
    tests = [[path for path in folder.glob("*") if path.is_file()] for folder in folders]
    if not tests or len(tests) != archive.manifest.get("tests") or any(len(found) != 1 for found in tests):
        raise InputError("parcel.damaged", file=day_file.name)
    for (path,) in tests:
        yield gather(path, scratch / path.parent.name, may_read=path.parent)
