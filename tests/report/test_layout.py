"""Every kind of report, from both libraries, in both languages."""

import html
import io
import re

import pytest
from pypdf import PdfReader

from audit.api.calculators import calculate
from audit.api.surveys import run_audit
from audit.cli import main
from audit.core.resources import SAMPLE_DATA
from audit.core.wording import say
from audit.design import NAMES
from audit.report.documents import calculator, summary
from audit.report.documents.well import Reports
from audit.report.printing.engines import ENGINES
from audit.report.printing.fonts import subset_font
from audit.settings import Settings

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("field")
    with pytest.raises(SystemExit):
        main(["demo", "--field", "--out", str(folder)])
    return (
        run_audit(SAMPLE_DATA / "sample-survey.csv", Settings(), budget=300_000),
        run_audit(folder / "simulated-test.sqlite", Settings()),
        {name: calculate(name, SAMPLE_DATA / "cases" / f"{name}.toml") for name in NAMES},
    )


@pytest.fixture(scope="module", params=["zh", "en"])
def lang(request):
    return request.param


@pytest.fixture(scope="module")
def documents(results, lang):
    county, field_test, cases = results
    problems = county.problems(lang)
    reports = Reports(county, county.order, problems, lang)
    kinds = {
        "longest well": max(map(reports.well, county.order), key=len),
        "station": reports.station(0),
        "summary": summary.summary_html(county, problems, lang),
        "field test": Reports.of_one(field_test, "wells", 0, field_test.problems(lang), lang),
        **{f"{name} calculator": calculator.report_html(name, *case, lang) for name, case in cases.items()},
    }
    return {kind: str(document) for kind, document in kinds.items()}


@pytest.fixture(scope="module", params=["plutoprint", "weasyprint"])
def engine(request, documents):
    if not ENGINES[request.param].is_available():
        pytest.skip(f"{request.param} does not load here")
    return ENGINES[request.param](subset_font(set().union(*documents.values())))


def printed(engine, document):
    return PdfReader(io.BytesIO(engine.convert(document))).pages


def squeezed(text):
    return "".join(text.split())


def lines_of(page):
    """From top to bottom, without the footer and stray bullets."""
    lines = map(squeezed, page.extract_text(extraction_mode="layout").splitlines())
    return [line for line in lines if not re.fullmatch(r"([0-9A-F-]{14}|pumpaudit|\d+/\d+|[·•])*", line)]


def test_wherever_pages_break_no_heading_is_stranded_and_no_signature_alone(engine, documents, lang):
    for kind, document in documents.items():
        headings = {squeezed(html.unescape(each)) for each in re.findall(r"<h[23][^>]*>(.*?)</h[23]>", document)}
        # A chart's lettering is outlines, so it gets a word by which to find it.
        marked = re.sub(r'<svg class="chart"[^>]*>', r'\g<0><text y="40">chart</text>', document)
        for pushed_mm in range(0, 100, 20) if engine.name == "plutoprint" else [40]:
            pages = printed(engine, marked.replace("<h1>", f'<div style="height: {pushed_mm}mm"></div><h1>', 1))
            texts = [lines_of(page) for page in pages]
            assert [lines[-1] for lines in texts if lines[-1] in headings] == [], (kind, pushed_mm)
            assert not any(page.images for page in pages), kind
            if "calculator" not in kind:
                assert squeezed(say("report.assumptions", lang)) in texts[-1], (kind, pushed_mm)
                assert squeezed(say("papers.checker", lang)) in texts[-1][-2], (kind, pushed_mm)


def test_a_long_report_on_a_well_is_set_closer_to_fit_one_sheet(engine, documents):
    document = documents["longest well"].replace("<h1>", '<div style="height: 15mm"></div><h1>', 1)
    assert len(printed(engine, document.replace("one-sheet", ""))) == 3
    assert len(printed(engine, document)) == 2


def test_a_logged_test_fits_one_sheet_too(engine, documents):
    assert len(printed(engine, documents["field test"])) == 2


def test_quotation_marks_are_wide_only_in_chinese(engine, documents, lang):
    def line_count(text):
        head = documents["station"].partition("<body")[0]
        return len(lines_of(printed(engine, f'{head}<body><p class="wrap">{text}</p></body></html>')[0]))

    # Sixty full-width marks overrun a line, which holds 56. Sixty narrow ones fill half of it.
    assert line_count("“”" * 30) == {"zh": 2, "en": 1}[lang]


def test_words_are_not_broken_and_long_names_stay_on_the_page(engine, documents):
    name, sentence = "W" * 90, "unverified assumptions " * 30
    body = f'<p class="wrap">{sentence}</p><table><tr><td class="wrap">{name}</td><td>end</td></tr></table>'
    page = printed(engine, f"{documents['station'].partition('<body')[0]}<body>{body}</body></html>")[0]
    words = page.extract_text().split()
    assert (words.count("unverified"), words.count("assumptions")) == (30, 30)
    assert ("".join(words).count("W"), name in words) == (90, False)
