"""Whatever files a user gives, as one survey."""

from audit.archive.unpacking import begins_with
from audit.core.failures import input_error
from audit.core.progress import Progress, silent
from audit.core.table import Survey
from audit.core.wording import InputError, Message
from audit.fieldtest.parcel import DAY_MANIFEST
from audit.settings import Settings
from audit.survey.containers.files import Paths, list_files
from audit.survey.reader import Mappings, combine, lost, read_spreadsheets
from instruments.store import is_test_file


def read_survey(
    paths: Paths, mappings: Mappings = (), settings: Settings | None = None, progress: Progress = silent
) -> Survey:
    """Read spreadsheets, field tests and folders of them.

    `mappings` are "HEADING=column" or "HEADING=column:unit", or a dict of the same. Raises `InputError`.
    """
    return combine(read_parts(paths, mappings, settings or Settings(), progress))


def read_parts(paths: Paths, mappings: Mappings, settings: Settings, progress: Progress) -> list[Survey]:
    """A survey for each table and each test. A file that cannot be read stops none of the others."""
    files = list_files(paths)
    tests = [path for path in files if is_test_file(path) or path.suffix.lower() == ".toml"]
    days = [path for path in files if begins_with(path, DAY_MANIFEST)]
    parts = read_spreadsheets([path for path in files if path not in (*tests, *days)], mappings, settings, progress)
    # Reports read a test's photographs long after this, so a day's file needs a lasting folder, as a register has.
    parts += [lost(str(path), InputError("parcel.for_a_register", file=str(path))) for path in days]
    for done, path in enumerate(tests):
        from audit.fieldtest.result import analyse_file, as_surveys  # with SciPy, which a plain survey does not need

        progress(Message("reading.stage"), done, len(tests))
        try:
            parts += as_surveys(analyse_file(path, settings), str(path))
        except (InputError, OSError) as error:
            parts.append(lost(str(path), input_error(error) or InputError("reading.damaged", file=str(path))))
    return parts
