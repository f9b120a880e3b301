"""Whatever files a user gives, as one survey."""

from audit.core.progress import Progress, silent
from audit.core.table import Survey
from audit.core.wording import Message
from audit.settings import Settings
from audit.survey.containers.files import Paths, list_files
from audit.survey.reader import Mappings, combine, read_spreadsheets
from instruments.store import is_test_file


def read_survey(
    paths: Paths, mappings: Mappings = (), settings: Settings | None = None, progress: Progress = silent
) -> Survey:
    """Read spreadsheets, field tests and folders of them.

    `mappings` are "HEADING=column" or "HEADING=column:unit", or a dict of the same. Raises `InputError`.
    """
    settings = settings or Settings()
    files = list_files(paths)
    tests = [path for path in files if is_test_file(path) or path.suffix.lower() == ".toml"]
    parts = read_spreadsheets([path for path in files if path not in tests], mappings, settings, progress)
    for done, path in enumerate(tests):
        from audit.fieldtest.result import analyse_file, as_surveys  # with SciPy, which a plain survey does not need

        progress(Message("reading.stage"), done, len(tests))
        parts += as_surveys(analyse_file(path, settings), str(path))
    return combine(parts)
