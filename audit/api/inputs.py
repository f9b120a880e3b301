"""Whatever files a user gives, as one survey."""

from audit.core.failures import input_error
from audit.core.progress import Progress, silent
from audit.core.table import Survey
from audit.core.wording import InputError, Message
from audit.fieldtest.parcel.recognising import is_day_file
from audit.settings import Settings
from audit.survey.containers.files import Paths, list_files
from audit.survey.reader import Mappings, combine, lost, read_spreadsheets
from instruments.store import is_test_file


def read_survey(
    paths: Paths, mappings: Mappings = (), settings: Settings | None = None, progress: Progress = silent
) -> Survey:
    """Read spreadsheets, field tests, days' files of tests, and folders of them.

    `mappings` are "HEADING=column" or "HEADING=column:unit", or a dict of the same. Raises `InputError`.
    """
    return combine(read_parts(paths, mappings, settings or Settings(), progress))


def read_parts(paths: Paths, mappings: Mappings, settings: Settings, progress: Progress) -> list[Survey]:
    """A survey for each table and each test. A file that cannot be read stops none of the others."""
    files = list_files(paths)
    tests = [path for path in files if is_test_file(path) or path.suffix.lower() == ".toml"]
    days = [path for path in files if is_day_file(path)]
    parts = read_spreadsheets([path for path in files if path not in (*tests, *days)], mappings, settings, progress)
    if days:
        from audit.api.days import read_days  # with SciPy, as below

        parts += read_days(days, settings)
    for done, path in enumerate(tests):
        from audit.fieldtest.result import analyse_file, as_surveys  # with SciPy, which a plain survey does not need

        progress(Message("reading.stage"), done, len(tests))
        try:
            parts += as_surveys(analyse_file(path, settings), str(path))
        except (InputError, OSError) as error:
            parts.append(lost(str(path), input_error(error) or InputError("reading.damaged", file=str(path))))
    return parts
