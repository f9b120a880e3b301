"""The photographs and loggers' files of one test, copied beside it."""

import shutil
from collections.abc import Callable
from pathlib import Path

from audit.archive.scratch import durable_file
from audit.core.wording import InputError, Message, first_few
from audit.fieldtest.history import travelling_name
from audit.fieldtest.reach import is_within
from audit.fieldtest.rig import Rig

MOST_PHOTO_MIB = 20
# A survey of a folder does not look into one whose name ends so, and so takes no logger's table for a list of wells.
_FOLDER = "attached_files"


class Attached:
    """Each file keeps its name, which reports show, in a numbered folder, since phones give many the same one."""

    def __init__(self, test_name: str, folder: Path, may_read: Path | None) -> None:
        self.test_name, self.folder, self.may_read = test_name, folder, may_read
        self.photos = 0
        self.notes: list[Message] = []
        self._places: dict[Path, Path] = {}

    def take(self, rig: Rig) -> Rig:
        """Copies what `rig` names, and gives the rig that names the copies. It can do without a photograph."""
        for path in (path for logger in rig.loggers for path in (logger.file, logger.baro) if path):
            if not self._is_at_hand(path):
                raise InputError("parcel.logger_missing", file=self.test_name, logger=path.name)
            self._copy(path)
        missing = []
        for path in (photo.file for photo in rig.photos):
            if not self._is_at_hand(path):
                missing.append(path.name)
            elif path.stat().st_size > MOST_PHOTO_MIB * 2**20:
                self.notes.append(
                    Message("parcel.photo_too_large", file=self.test_name, photo=path.name, mib=MOST_PHOTO_MIB)
                )
            else:
                self._copy(path)
                self.photos += 1
        if missing:
            self.notes.append(Message("parcel.photos_missing", file=self.test_name, photos=first_few(missing, 5)))
        return self.rename(rig)

    def rename(self, rig: Rig) -> Rig:
        """With every file named in the test's own folder, whether or not it is there."""
        return _with_files(rig, self._place)

    def _is_at_hand(self, path: Path) -> bool:
        return is_within(path, self.may_read) and path.is_file()

    def _place(self, path: Path) -> Path:
        free = self.folder / _FOLDER / str(len(self._places) + 1) / travelling_name(path)
        return self._places.setdefault(path, free)

    def _copy(self, path: Path) -> None:
        if not (place := self._place(path)).exists():
            place.parent.mkdir(parents=True)
            with path.open("rb") as source, durable_file(place) as target:
                shutil.copyfileobj(source, target)


def _with_files(rig: Rig, place: Callable[[Path], Path]) -> Rig:
    loggers = [
        each.model_copy(update={"file": place(each.file), "baro": each.baro and place(each.baro)})
        for each in rig.loggers
    ]
    photos = [each.model_copy(update={"file": place(each.file)}) for each in rig.photos]
    return rig.model_copy(update={"loggers": loggers, "photos": photos})
