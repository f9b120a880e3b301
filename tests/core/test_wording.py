import re
import string

import pylopdf_fonts_zh_cn
import pytest
from fontTools.ttLib import TTFont

from audit.core.resources import TEMPLATES
from audit.core.table import CHOICE_COLUMNS, COLUMNS
from audit.core.wording import InputError, Message, say, topic

TOPICS = sorted(path.stem for path in (TEMPLATES / "wording").glob("*.toml"))


def fields(pattern):
    return {name for _, name, _, _ in string.Formatter().parse(pattern) if name}


@pytest.mark.parametrize("name", TOPICS)
def test_both_languages_say_the_same_things(name):
    for key, entry in topic(name).items():
        assert set(entry) == {"zh", "en"}, key
        assert fields(entry["zh"]) == fields(entry["en"]), key


def test_every_key_in_the_source_has_wording():
    root = TEMPLATES.parent
    use = re.compile(r"""\b(?:say|t|Message|InputError|Flag)\(\s*["']([a-z_]+)\.(\w+)["']\s*[,)]""")
    files = [*(root / "audit").rglob("*.py"), *TEMPLATES.rglob("*.html"), *TEMPLATES.rglob("*.svg")]
    used = {found for path in files for found in use.findall(path.read_text(encoding="utf-8"))}
    assert len(used) > 5
    assert [f"{name}.{key}" for name, key in sorted(used) if name not in TOPICS or key not in topic(name)] == []


def test_every_column_and_choice_has_a_name():
    assert set(COLUMNS) <= set(topic("columns"))
    assert {choice for choices in CHOICE_COLUMNS.values() for choice in choices} <= set(topic("choices"))


def test_braces_in_users_text_stay_text():
    assert say("files.bad_content", "en", file="{x}.csv", cause=Message("files.unknown_key")).startswith(
        "{x}.csv: there"
    )
    assert str(InputError("files.bad_content", file="a", cause="{0}")) == "a: {0}"


@pytest.mark.slow
@pytest.mark.parametrize("name", TOPICS)
def test_the_report_font_has_every_character(name):
    drawable = TTFont(pylopdf_fonts_zh_cn.sans_path(), lazy=True).getBestCmap()
    used = set("".join(text for entry in topic(name).values() for text in entry.values()))
    assert {character for character in used if ord(character) not in drawable and not character.isspace()} == set()
