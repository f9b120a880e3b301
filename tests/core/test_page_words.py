"""Those who use the page meet no flag, command, key or code name."""

import re
import string
from pathlib import Path

import openpyxl
import pytest

from audit.api.surveys import run_check
from audit.core.resources import TEMPLATES
from audit.core.wording import LANGUAGES, ON_PAGE, InputError, Message, page_words, pattern, say, topic
from audit.report.sheets import workbook, xlsx
from audit.report.words import basis
from audit.settings import Settings
from audit.web.app import create_app
from audit.web.jobs import Job

CODE = re.compile(
    r"--[a-z]+|[a-z][a-z0-9]*(?:_[a-z0-9]+)+|TOML|\.toml|`|pumpaudit (?!backup)[a-z]+|[\w-]+\.(?:csv|md|xlsx)|@[A-Z]"
    r"|(?<!\])\[[a-z.]{3,}\]|settings file|设置文件",
    re.ASCII,
)
TOPICS = sorted(path.stem for path in (TEMPLATES / "wording").glob("*.toml"))
# The comments of a settings file, and what speaks of the keys of a file that is written by hand.
OF_FILES = {"settings", "calc", "validation"}
OF_COMMANDS = {
    *("files.is_the_source", "files.name_a_csv", "reading.unused_mapping", "retrofit.budget_needs_advice"),
    *("survey.bad_reports", "survey.more_to_check", "web.port_taken"),
    *("register.read_as_files", "register.needs_replace", "register.lookalike", "register.some_conflict"),
    "register.some_lost",
}
SURVEY = Path(__file__).parents[1] / "survey"
NO_LIFT = "井号,流量(m3/h),输入功率(kW)\n1,50,14\n"


def fields(text):
    return {name for _, name, _, _ in string.Formatter().parse(text) if name}


@pytest.mark.parametrize("name", sorted(set(TOPICS) - OF_FILES))
def test_no_wording_of_the_page_holds_code(name):
    keys = {f"{name}.{entry}" for entry in topic(name)} - OF_COMMANDS
    with page_words():
        texts = {(key, lang): re.sub(r"\{.*?\}", "", pattern(key, lang)) for key in keys for lang in LANGUAGES}
    assert {key: found for key, text in texts.items() if (found := CODE.findall(text))} == {}


def test_a_twin_needs_no_value_that_its_sentence_lacks():
    for name in TOPICS:
        for key in (key for key in topic(name) if key.endswith(ON_PAGE)):
            assert fields(topic(name)[key]["en"]) <= fields(topic(name)[key.removesuffix(ON_PAGE)]["en"]), key


def test_the_commands_keep_their_hints():
    note = Message("reading.taken_as_yearly")
    with page_words():
        assert "表头识别" in note.text("zh")
        assert "under Reading" in str(InputError("reading.no_wells", file="a", cause=note))
    assert "--map it to duration_h" in note.text("en")


def test_a_job_has_the_words_of_the_page_and_leaves_other_threads_theirs():
    job = Job(lambda progress: say("problems.no_flow", "en"))
    assert job.finished.wait(10)
    assert "under Reading" in job.result
    assert "--map" in say("problems.no_flow", "en")


def test_a_request_has_the_words_of_the_page(tmp_path):
    app = create_app(tmp_path)
    app.add_url_rule("/said", "said", lambda: say("problems.no_flow", "en"))
    assert "under Reading" in app.test_client().get("/said").text
    assert "--map" in say("problems.no_flow", "en")


def test_a_file_goes_by_the_name_it_was_handed_in_with(tmp_path):
    with page_words():
        assert say("reading.empty_file", "en", file=tmp_path / "东乡.csv").startswith("东乡.csv: ")
        assert say("reading.empty_file", "en", file=f"{tmp_path / 'a.zip'}/东乡/b.csv").startswith("a.zip/东乡/b.csv: ")


def test_a_workbook_from_the_page_has_its_words(sheet, tmp_path):
    audit = run_check([sheet(NO_LIFT, "east")], Settings()).outcome
    with page_words():
        xlsx.write_workbook(tmp_path / "out.xlsx", workbook.priority_sheets(audit, audit.problems("en"), "en"), "en")
    cells = {str(cell) for each in openpyxl.load_workbook(tmp_path / "out.xlsx") for row in each.values for cell in row}
    assert "east" in cells
    assert [cell for cell in cells if CODE.search(cell)] == []


def all_that_is_said(checked, lang):
    yield from basis.reading_table(checked.sheets, lang)[["column", "unit", "message"]].to_numpy().ravel()
    yield from basis.reading_lines(checked.sheets, lang)
    if isinstance(audit := checked.outcome, InputError):
        yield audit.message.text(lang)
        return
    yield from audit.problems(lang)["message"].unique()
    for lines in (basis.headlines, basis.retrofit_lines, basis.assumption_lines):
        yield from lines(audit, lang)
    yield from (*basis.settings_lines(audit.settings, lang, True), basis.cost_warning(audit, lang))


@pytest.mark.slow
@pytest.mark.parametrize(
    "folder",
    ["clerks", "messy", *(f"samples/{name}" for name in ("clerks", "messy", "reported", "surveys", "loggers"))],
)
def test_nothing_said_of_a_sample_holds_code(folder, shared):
    files = sorted((shared(folder) if "/" in folder else SURVEY / folder).rglob("*.*"))
    assert files
    for file in (file for file in files if file.suffix not in (".md", ".json", ".toml")):
        checked = run_check([file], Settings())
        # The user's own headings and names may look like code.
        headings = [each for sheet in checked.sheets for each in sheet.headings]
        own = [text for each in headings for text in (each.heading, *each.samples)]
        own += [Path(sheet.file).name for sheet in checked.sheets] + [sheet.sheet for sheet in checked.sheets]
        own += [note.values.get("text", "") for sheet in checked.sheets for note in sheet.notes]
        with page_words():
            said = " ".join(text for lang in LANGUAGES for text in all_that_is_said(checked, lang))
        assert set(CODE.findall(said)) - set(CODE.findall(" ".join(own))) == set(), file.name
        assert str(file.parent) not in said
