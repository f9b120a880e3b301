"""A township's file, marked to be sent back."""

from dataclasses import dataclass
from pathlib import Path

from audit.core.wording import InputError, page_words
from audit.programme.outcome import Audit
from audit.report.sheets.marked import marked_content, marked_suffix, member_of


@dataclass(frozen=True)
class MarkedFile:
    """`name` ends in .xlsx; or in .xlsm for a workbook with macros, and in .zip for an archive of marked workbooks."""

    name: str
    content: bytes


@page_words()  # a township has no command line
def mark_file(source: Path, audit: Audit, lang: str) -> MarkedFile:
    """A copy of `source`, which the audit knows by this path or by its bare name, with its doubtful cells marked.

    Raises `InputError` where no copy can be made.
    """
    if not any(member_of(source, sheet.file) is not None for sheet in audit.sheets):
        raise InputError("marked.not_in_survey", file=source.name)
    content = marked_content(source, audit.problems(lang), audit.sheets, lang, audit.settings.reading.encoding)
    return MarkedFile(source.stem + marked_suffix(content), content)  # the stem may give a township or a village
