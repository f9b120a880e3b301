import os

import openpyxl
import pytest
from pypdf import PdfReader

from audit import audit_survey
from audit.core.resources import SAMPLE_DATA
from audit.report.printing import engines
from audit.report.sheets import xlsx

AWKWARD = ["=1+1", "../../x", "A:1", "a/1", "CON", "<script>$x$ {0}</script>", "0012"]


@pytest.fixture(scope="module", params=["zh", "en"])
def county(request, tmp_path_factory):
    out = tmp_path_factory.mktemp("county")
    audit_survey(SAMPLE_DATA / "sample-survey.csv", budget=200_000).write(out, lang=request.param, reports=4)
    return out, request.param


@pytest.mark.slow
def test_every_report_has_its_length_its_font_and_no_bitmap(county):
    out, _ = county
    for pattern, count, lengths in (
        ("summary.pdf", 1, range(3, 11)),
        ("wells/*.pdf", 4, (2,)),
        ("stations/*.pdf", 3, (2, 3)),
    ):
        readers = [PdfReader(path) for path in out.glob(pattern)]
        assert len(readers) == count
        for reader in readers:
            assert len(reader.pages) in lengths
            assert not any(page.images for page in reader.pages)
            if "WeasyPrint" in reader.metadata.producer:  # a browser does not name the fonts that it embeds
                assert all(
                    "Report-Sans" in font.get_object()["/BaseFont"]
                    for font in reader.pages[0]["/Resources"]["/Font"].values()
                )


@pytest.mark.slow
def test_the_first_page_answers_at_a_glance(audited, tmp_path, pdf_text):
    audited({"well_id": "柳林6号", "annual_hours": 1000}).write(tmp_path)
    first = PdfReader(tmp_path / "wells" / "柳林6号.pdf").pages[0].extract_text()
    assert all(each in first for each in ("不达标", "7.00", "2,200", "建议", "示例单价"))
    assert "1000 × 14 ÷ (50 × 40)" in pdf_text(tmp_path / "wells" / "柳林6号.pdf")


@pytest.mark.slow
def test_the_workbook_is_translated_frozen_and_filtered(county, rows_of):
    out, lang = county
    book = openpyxl.load_workbook(out / "priority.xlsx")
    ranked, best = book.worksheets[0], rows_of(out / "results.csv")[0]
    assert [cell.value for cell in ranked[1][:2]] == {"zh": ["排名", "井号"], "en": ["Rank", "Well"]}[lang]
    assert (ranked["B2"].value, ranked["B2"].data_type, ranked.freeze_panes) == (best["well_id"], "s", "A2")
    assert ranked.auto_filter.ref.endswith(str(ranked.max_row))
    funded, purchases = book.worksheets[3:5]
    assert funded.max_row - 1 == sum(row["selected"] == "true" for row in rows_of(out / "results.csv"))
    assert sum(row[4] for row in purchases.iter_rows(min_row=2, values_only=True)) >= funded.max_row - 1


@pytest.mark.slow
def test_awkward_names_stay_text_and_each_gets_a_report(audited, tmp_path, rows_of, pdf_text):
    audited(*({"well_id": name, "township": name, "flow_m3h": 40 + at} for at, name in enumerate(AWKWARD))).write(
        tmp_path / "out"
    )
    assert (len(list(tmp_path.glob("out/wells/*.pdf"))), [each.name for each in tmp_path.iterdir()]) == (
        len(AWKWARD),
        ["out"],
    )
    assert [row["well_id"] for row in rows_of(tmp_path / "out" / "results.csv")] == ["'=1+1", *AWKWARD[1:]]
    book = openpyxl.load_workbook(tmp_path / "out" / "priority.xlsx")
    assert [row[1] for row in book.worksheets[0].iter_rows(min_row=2, values_only=True)] == AWKWARD
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert "<script>$x$" in pdf_text(tmp_path / "out" / "summary.pdf")


@pytest.mark.slow
def test_a_second_run_leaves_nothing_stale_and_loses_nothing(audited, tmp_path):
    audited({"station_id": "s"}, {"flow_m3h": 45}).write(tmp_path)
    (tmp_path / "wells" / "w3.pdf").write_text("mine")
    (tmp_path / "priority.xlsx").write_text("my notes")
    notices = audited({"well_id": "w3"}).write(tmp_path, lang="en")
    assert sorted(path.name for path in tmp_path.glob("*/*.pdf")) == ["w3 (2).pdf", "w3.pdf"]
    assert not (tmp_path / "stations.csv").exists()
    assert ((tmp_path / "wells" / "w3.pdf").read_text(), (tmp_path / "priority (kept).xlsx").read_text()) == (
        "mine",
        "my notes",
    )
    assert "priority (kept).xlsx" in notices[0]


def test_a_workbook_that_is_open_gets_a_clear_message(sheet, tmp_path, pumpaudit, monkeypatch):
    def replace(source, target, real=os.replace):
        if str(target).endswith(".xlsx"):
            raise PermissionError(13, "in use")  # as Windows does
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    run = pumpaudit("survey", sheet("flow_m3h,net_lift_m,input_power_kw\n50,40,14\n"), "--out", tmp_path / "out")
    assert (run.status, "priority.xlsx" in run.err, "open in Excel" in run.err) == (2, True, True)


def test_a_long_list_is_split_over_sheets(audited, tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "ROWS_PER_SHEET", 2)
    audited(*({"flow_m3h": 40 + step} for step in range(5))).write(tmp_path, lang="en", reports="none")
    book = openpyxl.load_workbook(tmp_path / "priority.xlsx")
    assert [book[name].max_row - 1 for name in ("Ranked", "Ranked 2", "Ranked 3")] == [2, 2, 1]


def test_a_survey_with_no_valid_row_still_gets_its_summary(audited, tmp_path, pdf_text):
    audited({"flow_m3h": 0}, budget=1000).write(tmp_path, lang="en")
    assert "1 invalid" in pdf_text(tmp_path / "summary.pdf")


@pytest.mark.slow
def test_a_browser_prints_where_neither_library_loads(audited, tmp_path, monkeypatch, pdf_text):
    if not engines.find_browser() and not os.environ.get("CI"):
        pytest.skip("no Edge, Chrome or Chromium")
    monkeypatch.setattr(engines.ENGINES["weasyprint"], "is_available", lambda: False)
    monkeypatch.setattr(engines.ENGINES["plutoprint"], "is_available", lambda: False)
    audited({}).write(tmp_path)
    assert "Skia" in PdfReader(tmp_path / "wells" / "w1.pdf").metadata.producer
    assert "不达标" in pdf_text(tmp_path / "wells" / "w1.pdf")


def test_with_no_engine_the_html_is_written_and_the_user_told(audited, tmp_path, monkeypatch):
    monkeypatch.setattr(engines.ENGINES["weasyprint"], "is_available", lambda: False)
    monkeypatch.setattr(engines.ENGINES["plutoprint"], "is_available", lambda: False)
    monkeypatch.setattr(engines.ENGINES["browser"], "is_available", lambda: False)
    assert "Edge" in audited({}).write(tmp_path)[0]
    assert "不达标" in (tmp_path / "wells" / "w1.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("lang", ["zh", "en"])
def test_the_template_reads_back_cleanly(tmp_path, pumpaudit, lang):
    pumpaudit("template", path := tmp_path / "blank.xlsx", "--lang", lang)
    book = openpyxl.load_workbook(path)
    rules = {str(rule.sqref).partition(":")[0]: rule for rule in book.active.data_validations.dataValidation}
    for cell, value in {
        "A2": "0012",
        "F2": rules["F2"].formula1.strip('"').split(",")[0],
        "G2": 50,
        "I2": 39,
        "J2": 1,
        "L2": 14,
    }.items():
        book.active[cell] = value
    book.save(path)
    result = audit_survey(path)
    assert (result.results.loc[0, ["well_id", "unit_energy"]].tolist(), len(result.problems())) == (["0012", 7], 0)
    assert "not recognised" not in pumpaudit("check", path, "--lang", "en").out.lower()
    assert pumpaudit("template", path).status == 2
