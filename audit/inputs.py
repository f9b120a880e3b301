"""Whatever files a user gives, as one survey."""

from pathlib import Path

import pandas as pd

from audit.assess.audit import LEADING_COLUMNS, assess
from audit.assess.compare import funded_promises
from audit.progress import Progress, silent
from audit.settings import Settings
from audit.survey.files import Paths, list_files
from audit.survey.reader import Mappings, combine, read_spreadsheets
from audit.table import TEXT_COLUMNS, Survey
from audit.wording import InputError, Message, input_error
from instruments.errors import InstrumentError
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
        from audit.fieldtest.result import read_test  # with SciPy, which a plain survey does not need

        progress(Message("reading.stage"), done, len(tests))
        try:
            parts += read_test(path, settings)
        except InstrumentError as error:
            raise input_error(error) or error from None
    return combine(parts)


def read_results(path: Path, mappings: Mappings, settings: Settings) -> tuple[pd.DataFrame, bool]:
    """The results of a survey, with what it promised; and whether they are those stored by an earlier run."""
    stored = path / "results.csv" if path.is_dir() else path
    if stored.is_file():
        with stored.open("rb") as stream:
            is_ours = stream.readline(2000).decode("utf-8-sig", "replace").startswith(",".join(LEADING_COLUMNS))
        if is_ours:
            return _stored_results(stored), True
    return assess(read_survey(path, mappings, settings), settings).results, False


def _stored_results(path: Path) -> pd.DataFrame:
    try:
        texts = dict.fromkeys(TEXT_COLUMNS, "str")
        results = pd.read_csv(
            path, dtype=texts, encoding="utf-8-sig", keep_default_na=False, na_values=[""], low_memory=False
        )
        results = results.astype(
            {"counted": bool, "selected": bool, "unit_energy": float, "package_saving_money": float}
        )
    except (ValueError, KeyError):
        raise InputError("reading.damaged", file=str(path)) from None
    results["well_id"] = results["well_id"].str.replace(r"^'(?=[=+@-])", "", regex=True)
    return funded_promises(results) if results["selected"].any() else results
