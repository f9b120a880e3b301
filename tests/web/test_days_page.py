"""The list of tests, the day's file, and two tabs on one test."""

import io
import re
import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor
from html import unescape
from pathlib import Path

import pytest

from audit.fieldtest.result import load_test
from audit.web.app import create_app

LOGGED = Path(__file__).parents[1] / "released" / "version-1" / "workspace" / "tests" / "0311.sqlite"
WELL = '[well]\nwell_id = "{}"\ntest_date = {}\nflow_m3h = 50\ninput_power_kw = 14\nnet_lift_m = 40\n'


@pytest.fixture
def tests(tmp_path):
    (folder := tmp_path / "work" / "tests").mkdir(parents=True)
    for well, day in (("甲", "2027-05-12"), ("乙", "2027-05-13"), ("丙", "2027-05-13")):
        (folder / f"{well}.toml").write_text(WELL.format(well, day), encoding="utf-8")
    shutil.copy(LOGGED, folder)
    return folder


@pytest.fixture
def client(tests):
    return create_app(tests.parent, "en").test_client()


def ticked(page):
    return set(re.findall(r'name="test" value="([^"]+)"[^>]*checked', page))


def form_address(client, name):
    return unescape(re.search(r'href="(/tests/new\?[^"]+)"', client.get(f"/tests/{name}/").text)[1])


def test_the_list_is_by_day_with_the_latest_ticked(client, tests):
    (tests / "2020-01-02 0900 damaged.sqlite").write_bytes(LOGGED.read_bytes()[:500])
    page = client.get("/tests/").text
    assert re.findall(r"<legend>(.*?)<", page) == ["2027-05-13", "2027-05-12", "2026-12-23", "2020-01-02"]
    assert (ticked(page), ticked(client.get("/tests/?day=2027-05-12").text)) == ({"乙.toml", "丙.toml"}, {"甲.toml"})


def test_the_download_is_named_for_its_days_and_leaves_nothing_behind(client, tests):
    with client.post("/tests/", data={"test": ["甲.toml", "乙.toml"]}) as answer:
        assert "Field tests 2027-05-12 ~ 2027-05-13.zip" in answer.headers["Content-Disposition"]
        assert zipfile.ZipFile(io.BytesIO(answer.data)).namelist()[1:] == ["tests/1/甲.toml", "tests/2/乙.toml"]
    assert [path.name for path in tests.parent.iterdir()] == ["tests"]
    assert "Tick the tests" in client.post("/tests/").text


def test_what_is_missing_is_said_before_the_download(client, tests):
    with (tests / "甲.toml").open("a") as test:
        test.write('[[photos]]\nfile = "plate.jpg"\n')
    page = client.post("/tests/", data={"test": "甲.toml"}).text
    assert ("missing (plate.jpg)" in page, ticked(page)) == (True, {"甲.toml"})
    with client.post("/tests/", data={"test": "甲.toml", "noted": "甲.toml"}) as answer:
        assert answer.mimetype == "application/zip"


@pytest.mark.parametrize("name", ["甲.toml", "0311.sqlite"])
def test_a_stale_form_undoes_no_amendment_but_a_later_reading_is_no_obstacle(client, tests, name):
    one = other = form_address(client, name)
    client.post(f"/tests/{name}/reading", data={"tape.depth_m": "34"})
    assert client.post(one, data={"action": "amend", "well.village": "东村"}).status_code == 303
    page = client.post(other, data={"action": "amend", "well.village": "西村"}).text
    assert ("changed in another window" in page, 'value="西村"' in page) == (True, True)
    assert load_test(tests / name)[0].well.village == "东村"
    assert client.post(form_address(client, name), data={"action": "amend", "well.village": "西村"}).status_code == 303


def test_readings_from_two_tabs_are_all_kept(client, tests):
    def add(depth_m):
        client.application.test_client().post("/tests/0311.sqlite/reading", data={"tape.depth_m": depth_m})

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(add, range(101, 109)))
    depths = {each.model_extra.get("depth_m") for each in load_test(tests / "0311.sqlite")[0].hand}
    assert depths >= set(range(101, 109))


@pytest.mark.slow
def test_a_day_is_packed_in_the_browser(tests, server, page):
    page.goto(server() + "tests/?lang=zh")
    page.get_by_label("勾选 丙").uncheck()
    with page.expect_download() as download:
        page.get_by_role("button", name="打包下载所选测试").click()
    assert download.value.suggested_filename == "现场测试 2027-05-13.zip"
    assert zipfile.ZipFile(download.value.path()).namelist()[1:] == ["tests/1/乙.toml"]
