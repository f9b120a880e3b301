import re
import tomllib

import pytest

from audit import load_settings
from audit.core.resources import SAMPLE_DATA
from audit.settings import Settings
from audit.settings.writer import settings_text


@pytest.mark.parametrize("lang", ["zh", "en"])
def test_the_settings_file_reads_back_and_so_do_its_examples(sheet, lang):
    text = settings_text(Settings(), lang)
    assert load_settings(sheet(text, "plain.toml")).model_dump() == Settings().model_dump()
    own = load_settings(sheet(re.sub(r'(?m)^# (?=\[|([a-z_]+|".+") = )', "", text), "own.toml"))
    assert own.standards["stations"].verified is False
    assert tomllib.loads(settings_text(own, lang))["retrofit"]["townships"]["东关镇"]["cap"] == 80_000


def test_a_misspelt_setting_is_named(sheet, pumpaudit):
    run = pumpaudit(
        "check", SAMPLE_DATA / "sample-survey.csv", "--settings", sheet("[prices]\nelectricty_per_kwh = 1", "s.toml")
    )
    assert (run.status, "Did you mean electricity_per_kwh" in run.err) == (2, True)
