"""Copy one test into a folder of its own, with the files that it names."""

import contextlib
import datetime
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from audit.archive.scratch import durable_file
from audit.archive.snapshot import snapshot
from audit.core.failures import as_input_errors
from audit.core.files import safe_stem
from audit.core.tomlfile import read_toml, toml_text
from audit.core.wording import InputError, Message
from audit.fieldtest.history import history_of, mark_of
from audit.fieldtest.parcel.attached import Attached
from audit.fieldtest.rig import Rig, rig_within, stored_rig
from instruments.store import TestFile, is_test_file


@dataclass
class Gathered:
    path: Path  # the test's main file; its folder holds nothing else but the files that it names
    well: str
    day: str  # such as 2026-05-12, or empty
    history: list[str]  # a mark for each state that it has had, the present one last
    photos: int  # that came with it
    notes: list[Message]
    readings: int = 0  # of a logged test, as is the next
    changed_at_s: float = 0.0


def gather(source: Path, folder: Path, may_read: Path | None) -> Gathered:
    """`folder` is made here. Files that the test names are taken from `may_read` only, or with None from anywhere."""
    folder.mkdir()
    attached = Attached(source.name, folder, may_read)
    with _named(source.name, source, folder), as_input_errors():
        return _logged(source, attached) if is_test_file(source) else _by_hand(source, attached)


def day_of(rig: Rig, store: TestFile | None = None) -> str:
    """As the test states it, or else that on which logging began, by the clock of that place."""
    if stated := rig.given().get("test_date"):
        return stated.isoformat()
    if not store or not (rigs := store.rigs()):
        return ""
    return datetime.datetime.fromtimestamp(rigs[0][0] + store.utc_offset_s, datetime.UTC).date().isoformat()


def _by_hand(source: Path, attached: Attached) -> Gathered:
    rig = rig_within(read_toml(source), source, attached.may_read)
    if rig.instruments and not (rig.hand or rig.loggers or "flow_m3h" in rig.given()):
        raise InputError("parcel.only_a_rig", file=source.name)
    moved = attached.take(rig)
    path = attached.folder / f"{_stem(source, rig, day_of(rig))}.toml"
    with durable_file(path) as stream:
        names_files = rig.photos or rig.loggers or rig.instruments  # or else it stays as typed, with its comments
        stream.write(toml_text(moved.tables(path.parent)).encode() if names_files else source.read_bytes())
    return Gathered(path, _well(rig), day_of(rig), history_of(moved), attached.photos, attached.notes)


def _logged(source: Path, attached: Attached) -> Gathered:
    copy = attached.folder / "test"
    with snapshot(source, attached.folder) as stream, durable_file(copy) as target:
        shutil.copyfileobj(stream, target)
    with TestFile(copy) as store:
        store.require_sound()
        rows = store.rigs()
        *earlier, rig = [stored_rig(text, source, attached.may_read) for _, _, text in rows]
        moved = attached.take(rig)
        rigs = [*map(attached.rename, earlier), moved]
        store.rewrite_rigs([each.to_json(attached.folder) for each in rigs])
        day, readings, was_open = day_of(rig, store), store.reading_count, store.is_open
    first = mark_of(rigs[0].model_copy(update={"loggers": [], "photos": []}), rows[0][0])
    history = [first, *(repr(since_s) for since_s, _, _ in rows[1:])]
    notes = attached.notes + [Message("parcel.unfinished", file=source.name)] * was_open
    path = copy.rename(copy.with_name(f"{_stem(source, rig, day)}.sqlite"))
    return Gathered(path, _well(rig), day, history, attached.photos, notes, readings, rows[-1][0])


def _well(rig: Rig) -> str:
    return rig.given().get("well_id") or rig.given().get("station_id") or ""


def _stem(source: Path, rig: Rig, day: str) -> str:
    """Its own, unless that does not say which well it is of."""
    says_which = not _well(rig) or safe_stem(_well(rig)) in source.stem
    return safe_stem((source.stem if says_which else f"{day} {_well(rig)}").lstrip("~$. "))


@contextlib.contextmanager
def _named(name: str, source: Path, folder: Path) -> Iterator[None]:
    """Refusals name the test as its user knows it, and no scratch copy."""
    try:
        yield
    except InputError as refusal:
        key, values = refusal.message.key, refusal.message.values
        if key == "instruments.cannot_store":  # whose advice is on logging
            key = "files.cannot_copy"
        elif key == "files.not_toml" and source.suffix.lower() != ".toml":
            key = "instruments.not_a_test"
        file = Path(values.get("file", ""))
        raise InputError(key, **values | ({"file": name} if source == file or folder == file.parent else {})) from None
