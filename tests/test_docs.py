"""The examples in the docs run, their links lead somewhere, and the tables of columns are whole."""

import re
import shlex
from pathlib import Path

import pytest

from audit import audit_survey
from audit.core.resources import SAMPLE_DATA
from audit.fieldtest import hand
from audit.survey.meaning.steps import targets
from instruments.profile import built_in

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*ROOT.glob("README*.md"), *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if re.search("```(console|python)", text_of(page))], ids=name_of
)
@pytest.mark.slow
def test_examples_run(page, tmp_path, monkeypatch, pumpaudit):
    monkeypatch.chdir(tmp_path)
    for language, title, body in BLOCK.findall(text_of(page)):
        if title:
            Path(title).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(body, {})
        for line in body.splitlines() if language == "console" else ():
            command, _, target = line.removeprefix("$ pumpaudit ").partition(" > ")
            run = pumpaudit(*shlex.split(command))
            assert run.status == 0, f"{line}\n{run.err}"
            if target:
                Path(target).write_text(run.out, encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links(page):
    links = re.findall(r"\]\(([^)#]+)", BLOCK.sub("", text_of(page)))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_every_column_device_and_method_is_documented():
    listed = {
        "docs/columns.md": [*targets(), *audit_survey(SAMPLE_DATA / "sample-survey.csv").results],
        "docs/meters.md": built_in(),
        "docs/testing.md": [name for method in hand.METHODS for name in (method, *hand.inputs_of(method))],
    }
    assert [name for page, names in listed.items() for name in names if f"`{name}`" not in text_of(page)] == []
