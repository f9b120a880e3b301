"""Days' files of field tests, read for one audit and kept in no register."""

import shutil
import tempfile
import weakref
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from audit.core.failures import input_error
from audit.core.table import Survey
from audit.core.wording import InputError, Message
from audit.fieldtest.result import analyse_file, as_surveys
from audit.register.fieldtests import add_tests, test_files
from audit.settings import Settings
from audit.survey.reader import lost


class _Folder:
    """Reports read a test's photographs long after its figures, so the folder lasts as long as any test in it."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="pumpaudit-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def keep_for(self, user: object) -> None:
        weakref.finalize(user, lambda: self)


def read_days(day_files: Sequence[Path], settings: Settings) -> list[Survey]:
    """As a register would take them: a test that is in several counts once, in its latest state."""
    folder, parts = _Folder(), []
    origins: dict[str, tuple[Path, list[Message]]] = {}
    for day_file in day_files:
        try:
            added = add_tests(folder.path, day_file, may_read=folder.path)
        except (InputError, OSError) as error:
            parts.append(_lost(str(day_file), error))
        else:
            origins |= {each.name: (day_file, each.notes) for each in added if each.outcome not in ("same", "older")}
    for path in test_files(folder.path):
        day_file, notes = origins.get(path.name, (day_files[0], []))
        file = f"{day_file}/{path.name}"
        try:
            first, *others = as_surveys(analyse_file(path, settings), file)
        except (InputError, OSError) as error:
            parts.append(_lost(file, error))
            continue
        sheet = first.sheets[0]
        first.sheets[0] = replace(sheet, notes=(*sheet.notes, *notes), warnings=(*sheet.warnings, *notes))
        for part in (first, *others):
            folder.keep_for(part.sheets[0].field_test)
            parts.append(part)
    return parts


def _lost(file: str, error: Exception) -> Survey:
    refusal = input_error(error) or InputError("reading.damaged", file=file)
    # By the name that its user knows, and not that of the unpacked copy.
    is_copy = Path(str(refusal.message.values.get("file", ""))).name == Path(file).name
    return lost(file, InputError(refusal.message.key, **refusal.message.values | ({"file": file} if is_copy else {})))
