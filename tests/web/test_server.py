import io
import threading

import pytest

from audit.core.wording import Message
from audit.design import NAMES
from audit.web.app import create_app
from audit.web.jobs import Job


@pytest.fixture
def client(tmp_path):
    return create_app(tmp_path / "work", "en").test_client()


def upload(client, name, text, address="/surveys/"):
    return client.post(address, data={"files": (io.BytesIO(text.encode()), name)}, follow_redirects=True)


def test_foreign_hosts_and_cross_site_posts_are_refused(client, tmp_path):
    assert client.get("/", headers={"Host": "other.example"}).status_code == 400
    for headers in (
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://localhost:9"},
        {"Sec-Fetch-Site": "cross-site"},
    ):
        assert client.post("/surveys/", data={"sample": 1}, headers=headers).status_code == 403
    assert list((tmp_path / "work").iterdir()) == []
    assert client.post("/surveys/", data={"sample": 1}, headers={"Origin": "http://localhost"}).status_code == 303


def test_nothing_outside_the_workspace_is_served(client, tmp_path):
    (tmp_path / "private.toml").write_text("secret = 1")
    addresses = [
        "/exports/../../private.toml",
        "/exports/%2e%2e/..%5cprivate.toml",
        "/tests/new?rig=../../private.toml",
        "/static/../../pyproject.toml",
    ]
    assert [client.get(each).status_code for each in addresses] == [404] * 4
    assert "secret" not in client.get("/calculators/well?case=../../private.toml").text
    assert (
        "in the workspace" in client.post("/calculators/well", data={"catalogue": str(tmp_path / "private.toml")}).text
    )


def test_uploads_stay_inside_and_never_overwrite(client, tmp_path):
    upload(client, "../../a.csv", "first")
    ticket = upload(client, "a.csv", "second", "/surveys/a/files").text.split('name="ticket" value="')[1].split('"')[0]
    client.post("/surveys/a/offer", data={"ticket": ticket, "decision": "add"})
    kept = {path.name: path.read_text() for path in tmp_path.rglob("*.csv")}
    assert kept == {"a.csv": "first", "a (2).csv": "second"}
    client.post("/surveys/a/remove", data={"file": "a.csv"})
    assert [path.read_text() for path in (tmp_path / "work/surveys/a/earlier").iterdir()] == ["first"]


def test_an_upload_over_the_limit_is_refused(client):
    client.application.config["MAX_CONTENT_LENGTH"] = 1000
    response = upload(client, "a.csv", "x" * 2000)
    assert (response.status_code, "over the limit" in response.text) == (413, True)


@pytest.mark.parametrize(
    ("headings", "said"),
    [("井号,流量(m³/h),动水位(m),输入功率(kW),出口压力", "No single unit"), ("甲,乙,丙,丁,戊", "Error")],
)
def test_a_refused_or_questioned_sheet_can_be_corrected(client, headings, said):
    page = upload(client, "a.csv", f"{headings}\nw,50,30,14,0.0980665\n").text
    layout = page.split('name="layout" value="')[1][:12]
    assert said in page
    columns = ["well_id", "flow_m3h", "dynamic_level_m", "input_power_kw", "outlet_pressure_kpa"]
    client.post(
        "/surveys/a/reading",
        data={"layout": layout, "unit.5": "MPa"} | {f"column.{at}": name for at, name in enumerate(columns, 1)},
    )
    client.post("/surveys/a/budget")  # waits until the survey is read
    assert "7.00 kWh" in client.get("/surveys/a/").text


@pytest.mark.slow
@pytest.mark.parametrize("lang", ["zh", "en"])
def test_every_empty_view_opens(client, lang):
    addresses = [
        "/",
        "/surveys/",
        "/surveys/template",
        "/tests/",
        "/tests/new",
        "/settings",
        *(f"/calculators/{name}" for name in NAMES),
    ]
    assert [each for each in addresses if client.get(f"{each}?lang={lang}").status_code != 200] == []


def test_a_wrong_setting_is_named_and_nothing_is_saved(client, tmp_path):
    response = client.post("/settings", data={"prices.diesel_per_kg": "dear"})
    assert (
        "must be a number" in response.text,
        'value="dear"' in response.text,
        list((tmp_path / "work").iterdir()),
    ) == (True, True, [])


def test_a_kept_rig_carries_no_figure_to_the_next_well(client):
    instrument = {"device": "keller", "port": "COM3", "tape_depth_m": "33.3"}
    form = {"well.well_id": "a", "well.dynamic_level_m": "44.4", "action": "keep", "rig_name": "van"}
    client.post("/tests/new", data=form | {f"instruments.0.{name}": value for name, value in instrument.items()})
    page = client.get("/tests/new?rig=van.toml").text
    assert ('value="COM3"' in page, "33.3" in page, "44.4" in page) == (True, False, False)


def test_long_work_can_be_cancelled():
    def work(progress):
        while not threading.Event().wait(0.01):
            progress(Message("web.working"), 0, 0)

    (job := Job(work)).cancelled.set()
    assert (job.finished.wait(30), job.error) == (True, Message("web.cancelled"))


def test_a_script_is_led_to_plain_addresses_and_told_of_a_refusal_by_its_status(client):
    sent = client.post(
        "/surveys/", data={"files": (io.BytesIO(b"flow_m3h,net_lift_m,input_power_kw\n50,40,14"), "a.csv")}
    )
    assert sent.location == "/surveys/a/reading"
    refused = [
        client.post("/surveys/a/reading", data={"layout": "x", "column.1": "flow_m3h", "unit.1": "kg"}),
        client.post("/surveys/a/download", data={"what": "ticked"}),
        client.post("/surveys/a/budget", data={"budget": "much"}),
        client.post("/surveys/a/files", data={"files": (io.BytesIO(b"x = 1"), "rig.toml")}),
    ]
    assert [each.status_code for each in refused] == [400] * 4
