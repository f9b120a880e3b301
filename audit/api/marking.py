"""A township's file, or its part of one, marked to be sent back."""

import shutil
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd

from audit.core.files import replacing, safe_stem
from audit.core.table import Survey, texts
from audit.core.wording import InputError, say
from audit.programme.outcome import Audit
from audit.report.sheets.marked import Extract, marked_name, write_marked
from audit.settings import Settings
from audit.survey.containers.opening import is_archive
from audit.survey.extract import township_part
from audit.survey.reader import read_spreadsheets


def mark_file(
    folder: Path,
    source: Path,
    audit: Audit,
    lang: str,
    corrections: pd.DataFrame | None = None,
    township: str = "",
) -> Path:
    """Writes the marked copy of `source`, one of the audit's files, into `folder`, and gives its path.

    With `township` it is an extract. That is read back, and refused unless its wells come out as they did in the whole.
    """
    write = partial(
        write_marked,
        source=source,
        problems=audit.problems(lang),
        sheets=audit.sheets,
        lang=lang,
        corrections=corrections,
        encoding=audit.settings.reading.encoding,
    )
    if not township:
        write(out := folder / marked_name(source))
        return out
    whole = _as_written(source, audit.settings)
    wanted = whole.tests[texts(whole.tests, "township") == township]
    if not len(wanted):
        raise InputError("marked.no_such_township", file=str(source), township=township)
    name = say("marked.extract_name", lang, stem=source.stem, township=safe_stem(township))
    out = folder / (name + (".zip" if is_archive(source) else ".xlsx"))
    refusal = InputError("marked.cannot_extract", file=str(source), township=township)
    with tempfile.TemporaryDirectory() as scratch:
        trial = Path(scratch, safe_stem(source.parent.name), out.name)  # a folder's name may give the township
        try:
            write(trial, extract=Extract(township, partial(township_part, survey=whole, township=township)))
        except InputError:
            raise refusal from None
        if _figures(_as_written(trial, audit.settings).tests) != _figures(wanted):
            raise refusal
        with replacing(out) as target:
            shutil.copyfile(trial, target)
    return out


def _as_written(path: Path, settings: Settings) -> Survey:
    """Each row by itself, with no register or bills joined to it."""
    parts = read_spreadsheets([path], (), settings)
    frames = [part.tests.assign(sheet_index=index) for index, part in enumerate(parts)]
    return Survey(pd.concat(frames, ignore_index=True), [], [part.sheets[0] for part in parts])


def _figures(tests: pd.DataFrame) -> list[dict]:
    rows = tests.drop(columns="sheet_index").to_dict("records")
    return [{name: value for name, value in row.items() if pd.notna(value)} for row in rows]
