import html
import io
import re

import docx
import pytest
from docx.oxml.ns import qn

from audit.api.surveys import run_audit
from audit.core.resources import SAMPLE_DATA
from audit.core.wording import say
from audit.report.documents.summary import summary_html
from audit.report.documents.word import summary_docx
from audit.settings import Settings

pytestmark = pytest.mark.slow


def opened(audit, lang="zh"):
    return docx.Document(io.BytesIO(summary_docx(audit, audit.problems(lang), lang)))


def words_of(document):
    return "".join(node.text or "" for node in document.element.iter(qn("w:t")))


@pytest.fixture(scope="module", params=["zh", "en"])
def county(request):
    audit, lang = run_audit(SAMPLE_DATA / "sample-survey.csv", Settings(), budget=300_000), request.param
    return opened(audit, lang), summary_html(audit, audit.problems(lang), lang), lang


def test_it_has_every_word_of_the_pdf_and_no_other(county):
    document, page, _ = county
    printed = html.unescape(re.sub("<[^>]*>", "", page.partition("</head>")[2]))
    assert "".join(words_of(document).split()) == "".join(printed.split())


def test_headings_tables_and_pictures_are_words_own(county):
    document, page, lang = county
    headings = [each.text for each in document.paragraphs if each.style.name == "Heading 1"]
    assert {say("papers.funded", lang), say("papers.map", lang)} <= set(headings)
    assert (len(headings), len(document.tables)) == (page.count("<h2"), page.count("<table"))
    assert len(document.inline_shapes) == 4  # the spread, the townships, the map and the budget's curve
    for style, font in (("Normal", "宋体"), ("Heading 1", "黑体")):
        assert document.styles[style].element.rPr.rFonts.get(qn("w:eastAsia")) == font


def test_users_text_stays_text(audit_of):
    names = ["<w:br/>&amp;", "</td><p>{0}", "a\x0cb\x0bc\uffffd", "$x^$"]
    wells = [
        {"well_id": name, "township": name, "flow_m3h": 40 + at, "longitude": 115 + at / 50, "latitude": 37}
        for at, name in enumerate(names)
    ]
    document = opened(audit_of(*wells, organisation={"name": "局\x00<i>", "report_prefix": "\x1b&"}))
    cells = {cell.text for table in document.tables for row in table.rows for cell in row.cells}
    assert {"<w:br/>&amp;", "</td><p>{0}", "a b c d", "$x^$", "局 <i>"} <= cells


def test_it_is_written_beside_the_pdf_but_not_with_the_csv_files_alone(audited, tmp_path):
    result = audited({"flow_m3h": 0}, budget=1000)
    result.write(tmp_path / "all", lang="en")
    result.write(tmp_path / "csv", csv_only=True)
    assert "1 invalid" in words_of(docx.Document(tmp_path / "all" / "summary.docx"))
    assert not (tmp_path / "csv" / "summary.docx").exists()
