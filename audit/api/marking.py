"""A township's file, or its part of one, marked to be sent back."""

import tempfile
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd

from audit.core.files import safe_stem
from audit.core.table import Survey, texts
from audit.core.wording import InputError, page_words, say
from audit.programme.outcome import Audit
from audit.report.sheets.marked import Extract, marked_content, marked_suffix, member_of
from audit.settings import Settings
from audit.survey.extract import township_part
from audit.survey.reader import read_kept_file


@dataclass(frozen=True)
class MarkedFile:
    """`name` ends in .xlsx; or in .xlsm for a workbook with macros, and in .zip for an archive of marked workbooks."""

    name: str
    content: bytes


@page_words()  # a township has no command line
def mark_file(
    source: Path, audit: Audit, lang: str, corrections: pd.DataFrame | None = None, township: str | None = None
) -> MarkedFile:
    """A copy of `source`, which the audit knows by this path or by its bare name, with its doubtful cells marked.

    `corrections` has `file`, `sheet`, `cell` and `message`; those that a register laid over the audit show without it.
    With `township` the copy has only that township's wells. Raises `InputError` where no copy can be made.
    """
    if not any(member_of(source, sheet.file) is not None for sheet in audit.sheets):
        raise InputError("marked.not_in_survey", file=source.name)
    problems, encoding = audit.problems(lang), audit.settings.reading.encoding
    mark = partial(marked_content, source, problems, audit.sheets, lang, corrections, encoding=encoding)
    if township:
        written = _as_written(source, audit.settings)
        townships = _townships(written, source, audit)
        if not (is_wanted := townships == township).any():
            raise InputError("marked.no_such_township", file=source.name, township=township)
        if not is_wanted.all():
            placed = replace(written, tests=written.tests.assign(township=townships))
            content = mark(extract=Extract(township, partial(township_part, survey=placed, township=township)))
            stem = say("marked.extract_name", lang, stem=source.stem, township=safe_stem(township))
            extract = MarkedFile(stem + marked_suffix(content), content)
            if not _reads_as(extract, written.tests[is_wanted], audit.settings):
                raise InputError("marked.cannot_extract", file=source.name, township=township)
            return extract
    content = mark()
    return MarkedFile(source.stem + marked_suffix(content), content)  # the stem may give a township or a village


def _as_written(path: Path, settings: Settings) -> Survey:
    """Each row by itself, with no list of wells or bills joined to it."""
    parts = read_kept_file(path, settings)
    frames = [part.tests.assign(sheet_index=index) for index, part in enumerate(parts)]
    return Survey(pd.concat(frames, ignore_index=True), [], [part.sheets[0] for part in parts])


def _townships(written: Survey, source: Path, audit: Audit) -> pd.Series:
    """Of each row, as the audit has it: a list of wells or a correction may have given it one."""

    def places(survey: Survey | Audit) -> list[tuple]:
        sheets = [(member_of(source, sheet.file), sheet.sheet) for sheet in survey.sheets]
        rows = survey.tests.reindex(columns=["sheet_index", "source_row"]).itertuples(index=False)
        return [(sheets[index], row) for index, row in rows]

    audited: dict[tuple, str] = {}
    for place, township in zip(places(audit), texts(audit.tests, "township"), strict=True):
        # Tables side by side share their rows.
        audited[place] = township if audited.get(place, township) == township else ""
    own = zip(places(written), texts(written.tests, "township"), strict=True)
    return pd.Series([audited.get(place) or township for place, township in own], dtype="str")


def _reads_as(extract: MarkedFile, wanted: pd.DataFrame, settings: Settings) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        (trial := Path(folder, extract.name)).write_bytes(extract.content)
        return _figures(_as_written(trial, settings).tests) == _figures(wanted)


def _figures(tests: pd.DataFrame) -> list[dict]:
    rows = tests.drop(columns="sheet_index").to_dict("records")
    return [{name: value for name, value in row.items() if pd.notna(value)} for row in rows]
