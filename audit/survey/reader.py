"""Files to one survey."""

import unicodedata
from typing import Any

import pandas as pd

from audit.progress import Progress, silent
from audit.survey.files import Paths, list_files
from audit.table import CHOICE_COLUMNS, COLUMNS, NUMBER_COLUMNS, HeadingReading, SheetReading, Survey
from audit.wording import topic


def read_survey(paths: Paths, mappings: Any = (), settings: Any = None, progress: Progress = silent) -> Survey:
    """CSV and xlsx under the standard names, in the standard units."""
    known = {name: column for column in COLUMNS for name in (column, *topic("columns")[column].values())}
    known |= mappings if isinstance(mappings, dict) else dict(each.split("=") for each in mappings)
    choices = {name: choice for choice, names in topic("choices").items() for name in (choice, *names.values())}
    frames, sheets = [], []
    for index, path in enumerate(list_files(paths)):
        raw = (
            pd.read_excel(path, dtype=str, engine="calamine")
            if path.suffix == ".xlsx"
            else pd.read_csv(path, dtype=str)
        )
        frame = pd.DataFrame({"source_row": raw.index + 2, "sheet_index": index})
        headings = []
        for position, heading in enumerate(raw, 1):
            column = known.get(unicodedata.normalize("NFKC", heading).split("(")[0].strip())
            headings.append(HeadingReading(heading, position, column))
            if column in NUMBER_COLUMNS:
                frame[column] = pd.to_numeric(raw[heading], errors="coerce").astype(float)
            elif column == "test_date":
                frame[column] = pd.to_datetime(raw[heading], errors="coerce")
            elif column:
                frame[column] = raw[heading].map(choices) if column in CHOICE_COLUMNS else raw[heading]
        frames.append(frame)
        sheets.append(SheetReading(str(path), headings=tuple(headings)))
    return Survey(pd.concat(frames, ignore_index=True), [], sheets)
