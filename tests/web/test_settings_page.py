"""The settings' form: a catalogue, forced wells and shares, and what it must leave alone."""

import io

import pytest
from pydantic import BaseModel

from audit.core.tomlfile import read_toml
from audit.settings import Settings, load_settings
from audit.web.app import create_app
from tests.web.shown import Shown, submit

CATALOGUE = "型号,流量(m3/h),扬程(m),效率(%)\n200QJ40-52/4,40,52,72\n"


@pytest.fixture
def work(tmp_path):
    return tmp_path / "work"


@pytest.fixture
def client(work):
    return create_app(work, "en").test_client()


def upload(text=CATALOGUE):
    return {"retrofit.catalogue:upload": (io.BytesIO(text.encode()), "样本.csv")}


def stored(work):
    return load_settings(work / "settings.toml")


def test_every_table_of_the_settings_has_its_section(client):
    tables = {name for name, value in Settings() if isinstance(value, BaseModel)}
    assert tables - {name.partition(".")[0] for name in Shown(client.get("/settings")).form} == {"factors", "priors"}


def test_an_untouched_form_changes_nothing(client, work):
    (work / "settings.toml").write_text(
        '[retrofit]\nnever = ["3,4"]\ntownships."东.关" = { cap = 9 }\n[reading.map]\nQ = "flow_m3h:L/s"\n', "utf-8"
    )
    before = stored(work).model_dump()
    assert submit(client, "/settings", {}).status == 200
    assert stored(work).model_dump() == before


def test_a_catalogue_is_named_from_the_workspace_through_later_changes(client, work):
    assert "In use: 样本.csv" in submit(client, "/settings", upload()).text
    submit(client, "/settings", {"prices.diesel_per_kg": "9"})
    assert read_toml(work / "settings.toml")["retrofit"]["catalogue"] == "catalogues/样本.csv"
    assert stored(work).retrofit.catalogue.read_text("utf-8") == CATALOGUE
    submit(client, "/settings", {"retrofit.catalogue:drop": "on"})
    assert stored(work).retrofit.catalogue is None


def test_a_catalogue_need_not_be_sent_again_after_a_refusal(client, work):
    refused = submit(client, "/settings", upload() | {"prices.diesel_per_kg": "dear"})
    client.post("/settings", data=refused.form | {"prices.diesel_per_kg": "9"})
    assert stored(work).retrofit.catalogue.name == "样本.csv"


def test_a_table_that_is_no_catalogue_is_refused_and_not_kept(client, work):
    page = submit(client, "/settings", upload("井号,乡镇\n1,东关镇\n"))
    assert (page.status, page.invalid, page.code) == (400, ["retrofit.catalogue:upload"], [])
    assert list(work.rglob("*.csv")) == []


@pytest.mark.parametrize("name", ["../private.csv", "catalogues/../../private.csv"])
def test_a_catalogue_outside_the_workspace_is_refused(client, tmp_path, name):
    (tmp_path / "private.csv").write_text(CATALOGUE, "utf-8")
    assert submit(client, "/settings", {"retrofit.catalogue": name}).status == 400


def test_forced_wells_and_shares_are_saved_and_cleared(client, work):
    typed = {
        "always": "0012\r\n东关村/7",
        "never": "0107",
        "townships.1.township": "东关镇",
        "townships.1.cap": "80000",
    }
    submit(client, "/settings", {f"retrofit.{name}": text for name, text in typed.items()})
    retrofit = stored(work).retrofit
    assert (list(retrofit.always), list(retrofit.never)) == (["0012", "东关村/7"], ["0107"])
    assert {name: share.cap for name, share in retrofit.townships.items()} == {"东关镇": 80000}
    submit(
        client, "/settings", {f"retrofit.{name}": "" for name in ("always", "townships.0.township", "townships.0.cap")}
    )
    retrofit = stored(work).retrofit
    assert (list(retrofit.always), list(retrofit.never), retrofit.townships) == ([], ["0107"], {})
