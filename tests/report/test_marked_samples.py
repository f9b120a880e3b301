"""Every sample, once marked, reads as it did; and marking it again changes nothing."""

import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from audit.api.marking import mark_file
from audit.api.surveys import run_audit
from audit.core.files import write_file
from audit.core.wording import InputError, page_words
from audit.report.sheets.marking.comments import MOST_COMMENTS
from audit.settings import Settings

pytestmark = pytest.mark.slow
ROOT = Path(__file__).parents[2]
OWN = ["tests/survey/clerks", "tests/survey/messy", "sample_data"]
SHARED = [f"samples/{name}" for name in ("clerks", "messy", "reported", "surveys")]


def audit_of(path):
    return run_audit([path], Settings(), verdicts_only=True)


def saved(folder, marked):
    write_file(folder / marked.name, marked.content)
    return folder / marked.name


def samples(folder, shared):
    for file in sorted((ROOT / folder if folder in OWN else shared(folder)).glob("*.*")):
        if file.suffix not in (".md", ".json", ".toml"):
            try:
                yield file, audit_of(file)
            except InputError:
                continue


def readings(audit):
    """The encoding of a text file is the one thing that its workbook has no note on."""
    return [
        (each.sheet, each.headings, each.layout, each.is_lost, each.warnings, notes)
        for each in audit.sheets
        for notes in [[note for note in each.notes if note.key != "reading.encoding"]]
    ]


def assert_reads_alike(audit, original, name):
    pd.testing.assert_frame_equal(audit.results, original.results, check_exact=True, obj=name)
    problems = (each.problems("zh").drop(columns="file") for each in (audit, original))
    pd.testing.assert_frame_equal(*problems, obj=name)
    assert readings(audit) == readings(original), name


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("folder", OWN + SHARED)
def test_a_marked_sample_reads_as_the_original(folder, shared, tmp_path):
    seen = 0
    for file, original in samples(folder, shared):
        before = file.read_bytes()
        once = saved(tmp_path / "once", mark_file(file, original, "zh"))
        assert file.read_bytes() == before
        assert_reads_alike(returned := audit_of(once), original, file.name)
        twice = saved(tmp_path / "twice", mark_file(once, returned, "zh"))
        if once.suffix == ".xlsx":
            assert parts(twice) == parts(once), file.name
            book = openpyxl.load_workbook(once)
            assert book.sheetnames[-1] == "核对清单"
            comments = [cell.comment.text for each in book for row in each for cell in row if cell.comment]
            with page_words():
                problems = original.problems("zh").query("severity != 'note' and code != 'not_read'")
            told = set(problems["message"].str.split().str.join(" "))
            assert told <= {" ".join(cell.value.split()) for cell in book["核对清单"]["G"] if cell.value}, file.name
            assert len(comments) >= MOST_COMMENTS or all(each in "".join(comments) for each in told), file.name
        else:
            assert_reads_alike(audit_of(twice), original, file.name)
        seen += 1
    assert seen
