import io
import json
import sys

import pytest

from audit.cli import main
from audit.core.resources import SAMPLE_DATA


@pytest.fixture
def redirected(monkeypatch):
    """Runs the command with both outputs in one pipe of this code page, and gives the bytes."""

    def run(code_page, *arguments):
        pipe = io.TextIOWrapper(io.BytesIO(), code_page, write_through=True)
        with monkeypatch.context() as patch, pytest.raises(SystemExit):
            patch.setattr(sys, "stdout", pipe)
            patch.setattr(sys, "stderr", pipe)
            main([str(argument) for argument in arguments])
        return pipe.buffer.getvalue()

    return run


def test_messages_are_in_the_chinese_code_page_with_what_it_lacks_spelt_plainly(redirected):
    assert "流量m3.csv：无法读取" in redirected("gbk", "check", "流量m³.csv").decode("gbk")


def test_a_code_page_without_chinese_gives_way_to_utf_8(redirected):
    assert "流量m³.csv：无法读取" in redirected("cp1252", "check", "流量m³.csv").decode()


def test_json_and_toml_stay_utf_8(redirected):
    case = SAMPLE_DATA / "cases" / "well.toml"
    assert redirected("gbk", "well", "--example").decode().splitlines() == case.read_text("utf-8").splitlines()
    for arguments in (["settings"], ["well", case, "--json"]):
        printed = redirected("gbk", *arguments)
        assert (printed.isascii(), printed) == (False, redirected("utf-8", *arguments))
    assert json.loads(printed)


def test_csv_stays_utf_8(redirected, sheet):
    log = sheet("时间,水位\n2025-05-01 08:00:00,20.1\n2025-05-01 08:01:00,20.2\n", "东关井.csv")
    printed = redirected("gbk", "logger", log, "--map", "水位=dynamic_level_m")
    assert "东关井" in printed.decode()
