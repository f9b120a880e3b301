"""Whatever files a user gives, as one survey."""

from audit.progress import Progress, silent
from audit.settings import Settings
from audit.survey.files import Paths, list_files
from audit.survey.reader import Mappings, combine, read_spreadsheets
from audit.table import Survey


def read_survey(
    paths: Paths, mappings: Mappings = (), settings: Settings | None = None, progress: Progress = silent
) -> Survey:
    """Read spreadsheets, field tests and folders of them.

    `mappings` are "HEADING=column" or "HEADING=column:unit", or a dict of the same. Raises `InputError`.
    """
    settings = settings or Settings()
    return combine(read_spreadsheets(list_files(paths), mappings, settings, progress))
