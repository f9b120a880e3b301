"""People's spreadsheets to the table, with a record of how they were read."""

from audit.survey.files import list_files
from audit.survey.reader import read_survey

__all__ = ["list_files", "read_survey"]
