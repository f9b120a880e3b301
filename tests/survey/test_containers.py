import base64
import zipfile
from pathlib import Path

import openpyxl
import pytest

from audit import InputError, audit_survey
from instruments.tables import limits

MESSY = Path(__file__).with_name("messy")
HEADINGS = ["井号", "流量(m³/h)", "净扬程(m)", "输入功率(kW)"]
ROWS = [HEADINGS, ["0012", 50, 40, 14], ["3-12", 40, 50, 9.5]]
ENERGIES = {"0012": 7, "3-12": 4.75}
TEXT = "\n".join(",".join(map(str, row)) for row in ROWS) + "\n"
HTML = "<table>" + "".join("<tr>" + "".join(f"<td>{cell}" for cell in row) for row in ROWS) + "</table>"


def energies(path, **options):
    return dict(audit_survey(path, **options).results[["well_id", "unit_energy"]].to_numpy())


def rewritten(path, name, change):
    with zipfile.ZipFile(path) as archive:
        entries = {each: archive.read(each) for each in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for each, content in entries.items():
            archive.writestr(each, change(content) if each == name else content)
    return path


@pytest.mark.parametrize(
    "name", [each.name for each in sorted(MESSY.iterdir()) if each.stem not in ("expected", "README")]
)
def test_each_messy_form_gives_the_known_answers(name, rows_of):
    expected = {row["well_id"]: float(row["unit_energy"]) for row in rows_of(MESSY / "expected.csv")}
    assert energies(MESSY / name) == pytest.approx(expected, rel=0.002)


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gb18030"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", "，", "  "])
def test_text_in_any_encoding_and_separator(sheet, encoding, separator):
    assert energies(sheet(TEXT.replace(",", separator), "a.xls", encoding)) == ENERGIES


def test_western_text_with_decimal_commas(sheet):
    path = sheet("Well;Flow (m³/h);Net lift (m);Input power (kW)\nPré 1;1.250,0;4,0;35\n", encoding="cp1252")
    assert energies(path) == {"Pré 1": 7}


def test_a_web_archive(sheet):
    page = base64.b64encode(HTML.encode()).decode()
    text = 'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\nContent-Type: text/html\n'
    assert energies(sheet(f"{text}Content-Transfer-Encoding: base64\n\n{page}\n--b--\n", "a.xls")) == ENERGIES


def test_open_document_with_a_million_empty_rows(tmp_path):
    def cell(value):
        typed = "" if isinstance(value, str) else f'o:value-type="float" o:value="{value}"'
        return f"<t:table-cell {typed}><x:p>{value}</x:p></t:table-cell>"

    rest = '<t:table-cell t:number-columns-repeated="16000"/>'
    rows = "".join(f"<t:table-row>{''.join(map(cell, row))}{rest}</t:table-row>" for row in ROWS)
    rows += f'<t:table-row t:number-rows-repeated="1048000">{rest}</t:table-row>'
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("content.xml", f'<o:d xmlns:o="o" xmlns:t="t" xmlns:x="x"><t:table>{rows}</t:table></o:d>')
    assert energies(tmp_path / "a.xlsx") == ENERGIES


@pytest.mark.parametrize("corner", ["XFD1048576", "A1048576", "XFD2"])
def test_a_stray_cell_far_away_is_left_out_and_named(sheet, pumpaudit, corner):
    book = openpyxl.load_workbook(path := sheet(ROWS))
    book.active[corner] = "x"
    book.save(path)
    assert energies(path) == ENERGIES
    assert corner in pumpaudit("check", path).out


def test_broken_styles(sheet):
    assert energies(rewritten(sheet(ROWS), "xl/styles.xml", lambda xml: xml[: len(xml) // 2])) == ENERGIES


def test_an_error_value_is_not_taken_for_a_blank(sheet):
    problems = audit_survey(sheet([[*HEADINGS, "出口压力(MPa)"], [*ROWS[1], "#DIV/0!"]])).problems()
    assert problems[["cell", "code"]].to_numpy().tolist() == [["E2", "not_a_number"]]


def test_a_formula_with_no_stored_value_is_named(sheet):
    problem = audit_survey(sheet([HEADINGS, ["a", "=25*2", 40, 14]])).problems("en").iloc[0]
    assert (problem.cell, problem.severity, "has no stored value" in problem.message) == ("B2", "invalid", True)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "empty"),
        (b"%PDF-1.7\n1 0 obj", "not a spreadsheet"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a spreadsheet"),
        ((MESSY / "official-form.xlsx").read_bytes()[:3000], "damaged"),
        ((MESSY / "old-excel.xls").read_bytes()[:2000], "damaged"),
        ((MESSY / "xml-2003.xls").read_bytes()[:1500], "damaged"),
        (HTML.encode()[:-12], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (TEXT.replace("0012", '"0012').encode(), "never closed"),
        (",".join(HEADINGS).encode(), "no rows"),
        (b"a,b,c\n1,2,3\n", "--map"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_unusable_files_are_refused_with_their_cause(tmp_path, pumpaudit, content, said):
    (path := tmp_path / "sent.xlsx").write_bytes(content)
    run = pumpaudit("survey", path, "--out", tmp_path / "out")
    assert (run.status, said in run.err, "sent.xlsx" in run.err) == (2, True, True)


@pytest.mark.parametrize("limit", ["workbook_mib", "unpacked_mib", "workbook_cells", "text_mib", "rows", "columns"])
def test_limits(sheet, monkeypatch, limit):
    path = sheet(TEXT if limit in ("text_mib", "rows", "columns") else ROWS)
    monkeypatch.setitem(limits.LIMITS, limit, 0 if limit.endswith("mib") else 2)
    with pytest.raises(InputError, match="over the limit"):
        audit_survey(path)


def test_broken_lines_are_invalid(sheet):
    result = audit_survey(sheet(TEXT + "x,1,200,40,14\ny,50,4"))
    assert dict(result.problems()[["well_id", "code"]].to_numpy()) == {"x": "too_many_cells", "y": "cut_off"}


def test_a_folder_is_read_without_lock_files_or_our_own_output(tmp_path, sheet, pumpaudit):
    sheet(ROWS[:2], "a.xlsx"), sheet([HEADINGS, ROWS[2]], "b.xlsx"), sheet("x", "~$a.xlsx")
    pumpaudit("survey", tmp_path, "--out", tmp_path / "out", "--csv-only")
    assert energies(tmp_path) == ENERGIES


def test_zeros_that_a_format_adds_belong_to_the_identifier(sheet):
    book = openpyxl.load_workbook(path := sheet([HEADINGS, [12, 50, 40, 14], ROWS[2]]))
    for cell in ("A2", "A3", "B2"):
        book.active[cell].number_format = "0000"
    book.save(path)
    assert energies(path) == ENERGIES
