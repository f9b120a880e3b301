"""A township's file, marked and sent back."""

import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from audit.api.marking import mark_file
from audit.api.surveys import run_audit
from audit.core.files import write_file
from audit.core.wording import InputError
from audit.settings import Settings

HEADINGS = ["井号", "乡镇", "流量(m³/h)", "动水位埋深(m)", "输入功率(kW)"]
ROWS = [HEADINGS, ["A1", "东关镇", 50, 30, 9], ["A2", "东关镇", "看不清", 30, 9], ["B1", "西河乡", 40, 35, "坏了"]]
CSV = "\n".join(",".join(map(str, row)) for row in ROWS)
LIST = "核对清单"


def audit_of(*paths):
    return run_audit(list(paths), Settings(), verdicts_only=True)


def book_of(marked):
    return openpyxl.load_workbook(io.BytesIO(marked.content))


def comments(page):
    return {cell.coordinate: cell.comment.text for row in page for cell in row if cell.comment}


def coloured(page):
    return {str(area) for each in page.conditional_formatting for area in each.sqref.ranges}


def words(book):
    return [str(cell.value) for page in book for row in page for cell in row if cell.value is not None]


def zipped(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("content", [ROWS, CSV], ids=["xlsx", "csv"])
def test_doubtful_cells_are_marked_and_mending_them_clears_the_marks(sheet, tmp_path, content):
    source = sheet(content)
    before, marked = source.read_bytes(), mark_file(source, audit_of(source), "zh")
    assert (marked.name, source.read_bytes()) == ("survey.xlsx", before)
    book = book_of(marked)
    page = book.worksheets[0]
    assert coloured(page) == set(comments(page)) == {"C3", "E4"}
    assert "看不清" in comments(page)["C3"]
    page["C3"], page["E4"] = 45, 10
    book[LIST].title = "已核对"
    book.save(returned := tmp_path / "returned.xlsx")
    audit = audit_of(returned)
    assert audit.results["flow_m3h"].tolist() == [50, 45, 40]
    assert len(audit.sheets) == 1
    assert audit.problems("zh").query("severity != 'note'").empty
    again = book_of(mark_file(returned, audit, "zh"))
    assert len(again.sheetnames) == 2
    assert not coloured(again.worksheets[0]) | set(comments(again.worksheets[0]))


def test_a_workbook_keeps_its_look_and_its_own_comments(sheet):
    book = openpyxl.load_workbook(source := sheet(ROWS))
    book.active["A1"].font, book.active["C3"].comment = Font(bold=True), Comment("水表坏了", "王")
    book.active.column_dimensions["B"].width, book.active.freeze_panes = 33, "A2"
    book.save(source)
    page = book_of(mark_file(source, audit_of(source), "zh")).worksheets[0]
    assert (page["A1"].font.b, page.column_dimensions["B"].width, page.freeze_panes) == (True, 33, "A2")
    assert comments(page)["C3"].startswith("水表坏了\n")


def test_users_text_stays_text(sheet):
    source = sheet(CSV.replace("A2", "=1+1").replace("看不清", "=SUM(A1)<b>&"))
    book = book_of(mark_file(source, audit_of(source), "en"))
    assert not [cell for page in book for row in page for cell in row if cell.data_type == "f"]
    assert {"=1+1", "=SUM(A1)<b>&"} <= set(words(book))


@pytest.mark.parametrize("lang", ["zh", "en"])
def test_a_missing_column_is_explained_without_code_names(sheet, tmp_path, lang):
    source = sheet([["井号", "流量(m³/h)", "井深(m)", "输入功率(kW)"], ["A1", 50, 80, 9]])
    book = book_of(mark_file(source, audit_of(source), lang))
    said = " ".join([*words(book), *comments(book.worksheets[0]).values()])
    assert comments(book.worksheets[0])
    assert not re.search(r"--[a-z]|[a-z]_[a-z]|toml", said)
    assert tmp_path.name not in said


def test_an_archive_comes_back_as_one(tmp_path):
    source = zipped(tmp_path / "all.zip", {"east/a.csv": CSV, "broken.xlsx": b"PK\x03\x04broken"})
    marked = mark_file(source, original := audit_of(source), "zh")
    write_file(returned := tmp_path / "back" / marked.name, marked.content)
    with zipfile.ZipFile(returned) as archive:
        assert set(comments(openpyxl.load_workbook(archive.open("east/a.xlsx")).worksheets[0])) == {"C3", "E4"}
        assert "broken.xlsx" in archive.read(archive.namelist()[-1]).decode()
    again = audit_of(returned)
    pd.testing.assert_frame_equal(*(each.results.drop(columns="sheet_index") for each in (again, original)))


def test_what_cannot_be_marked_is_refused_in_words(sheet, tmp_path):
    write_file(broken := tmp_path / "broken.xlsx", b"PK\x03\x04broken")
    audit = audit_of(sheet(ROWS), broken)
    for file in (sheet(CSV), broken):
        with pytest.raises(InputError) as refused:
            mark_file(file, audit, "zh")
        assert refused.value.message.text("zh").startswith(file.name)
