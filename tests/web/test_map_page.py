import io
import json
import re

import pytest
from playwright.sync_api import expect

from audit.web.app import create_app
from audit.web.surveys import boundary_files

PANEL = "/surveys/county/map"  # the page that holds the panel
ROUTES = "/surveys/county/map/"
MARKUP = "<img src=x onerror=alert(1)>"
WELLS = [
    "1,东关镇,前王村,14,115.10,37.40",
    "2,东关镇,前王村,9,115.12,37.42",
    f"{MARKUP},东关镇,<b>后王村,14,115.14,37.44",
    "4,柳林乡,南李村,14,37.46,115.16",
    "5,柳林乡,南李村,14,,",
]
SQUARE = {"type": "Polygon", "coordinates": [[[115, 37], [116, 37], [116, 38], [115, 38], [115, 37]]]}
IN_METRES = {"type": "LineString", "coordinates": [[38512345, 4141234], [38512999, 4141999]]}


def put_survey(workspace, wells=WELLS):
    (files := workspace / "surveys" / "county" / "files").mkdir(parents=True)
    lines = ["well_id,township,village,input_power_kw,longitude,latitude,flow_m3h,net_lift_m"]
    (files / "wells.csv").write_text("\n".join(lines + [f"{each},50,40" for each in wells]), encoding="utf-8")
    return files.parent


@pytest.fixture
def client(tmp_path):
    put_survey(tmp_path)
    return create_app(tmp_path, "en").test_client()


def upload(client, name, content):
    return client.post(f"{ROUTES}boundaries", data={"file": (io.BytesIO(json.dumps(content).encode()), name)})


def test_a_move_is_answered_and_a_senseless_one_refused(client):
    move = {"longitude": 115.1, "latitude": 37.4, "zoom": 10, "width_px": 900, "height_px": 600}
    assert len(client.get(f"{ROUTES}view", query_string=move).json["marks"]) == 4
    for wrong in ({"zoom": "nan"}, {"zoom": 9999}, {"latitude": "north"}, {"colour": "depth"}):
        assert client.get(f"{ROUTES}view", query_string=move | wrong).status_code == 400
    assert "not here" in client.get(f"{ROUTES}card?row={10**30}").json["error"]
    assert client.get("/surveys/other/map/outline").status_code == 404


def test_boundaries_are_kept_as_sent_replaced_by_name_and_set_aside(client, tmp_path):
    folder = tmp_path / "surveys" / "county" / "boundaries"
    assert upload(client, "图/县界.json", SQUARE).json["names"] == ["县界"]
    assert "projected" in upload(client, "县界.json", IN_METRES).json["error"]
    assert json.loads((folder / "县界.geojson").read_bytes()) == SQUARE
    assert upload(client, "县界.geojson", SQUARE).json["names"] == ["县界"]
    assert client.post(f"{ROUTES}boundaries/remove", data={"file": "../files/wells"}).status_code == 404
    assert client.post(f"{ROUTES}boundaries/remove", data={"file": "县界"}).json["names"] == []
    assert (list(folder.iterdir()), len(list((tmp_path / "earlier").iterdir()))) == ([], 2)


def test_boundary_files_are_limited_and_a_damaged_one_is_named(client, tmp_path, monkeypatch):
    monkeypatch.setattr(boundary_files, "MOST_FILES", 1)
    assert "20 MB" in upload(client, "a.json", SQUARE).json["limits"]
    assert "b.json was not added" in upload(client, "b.json", SQUARE).json["error"]
    (tmp_path / "surveys" / "county" / "boundaries" / "a.geojson").write_text("{")
    assert "damaged" in client.get(f"{ROUTES}boundaries/shapes?file=a").json["error"]


def part(page, name):
    return page.locator(f'.map [data-part="{name}"]')


def settled(page):
    page.locator('.map[aria-busy="false"]').wait_for()
    return page.evaluate("history.state?.map")


@pytest.fixture
def show(server, page, tmp_path):
    def visit(query="", wells=WELLS):
        put_survey(tmp_path / "work", wells)
        page.goto(server().rstrip("/") + PANEL + query)
        return settled(page)

    return visit


@pytest.mark.slow
def test_panning_and_zooming(show, page):
    first, canvas = show(), part(page, "canvas")
    assert first["point"][0] == pytest.approx(115.13)  # with the swapped well turned round
    scale = part(page, "scale").inner_text()
    page.get_by_role("button", name="放大").click()
    canvas.press("+")
    assert settled(page)["zoom"] == pytest.approx(first["zoom"] + 2)
    expect(part(page, "scale")).not_to_have_text(scale)
    canvas.press("ArrowRight")
    assert (east := settled(page)["point"][0]) > first["point"][0]
    canvas.drag_to(canvas, source_position={"x": 200, "y": 200}, target_position={"x": 400, "y": 200})
    assert settled(page)["point"][0] < east
    page.mouse.wheel(0, 200)
    page.wait_for_function("zoom => history.state.map.zoom < zoom", arg=first["zoom"] + 1.5)
    canvas.press("Home")
    assert settled(page) == first


@pytest.mark.slow
def test_from_a_link_to_the_card_to_the_well_and_back(show, page):
    assert show("?well=1")["point"][0] == pytest.approx(115.12)
    card = page.get_by_role("dialog", name="2")
    expect(card).to_contain_text("4.50 kWh")
    page.keyboard.press("Escape")
    expect(card).to_be_hidden()
    page.get_by_role("button", name="按改造计划").click()
    expect(part(page, "legend")).to_contain_text("未列入4")
    left = settled(page)
    part(page, "canvas").click()  # in the middle, where the well is
    card.get_by_role("link", name="查看该井详情").click()
    page.wait_for_url(re.compile("/surveys/county/wells/1$"))
    page.go_back()
    assert settled(page) == left
    expect(page.get_by_role("button", name="按改造计划")).to_have_attribute("aria-pressed", "true")


@pytest.mark.slow
def test_searching_and_flags_with_users_text_as_text(show, page):
    show("?lang=en")
    search, card = part(page, "search"), part(page, "card")
    search.fill("<img")
    search.press("Enter")
    expect(part(page, "card-name")).to_have_text(MARKUP)
    assert page.locator(".map img, .map b").count() == 0
    search.fill("前王")
    part(page, "found").get_by_role("button", name="Wells: 2").click()
    assert settled(page)["point"][0] == pytest.approx(115.11)
    search.fill("nowhere")
    expect(part(page, "found")).to_contain_text("Nothing found")
    search.fill("5")
    search.press("Enter")
    expect(card).to_contain_text("has no coordinates")
    part(page, "flagged").get_by_role("button", name="Swapped").click()
    expect(card).to_contain_text("drawn turned round")


@pytest.mark.slow
def test_adding_and_removing_boundaries(show, page):
    def ground():
        return part(page, "canvas").evaluate("canvas => canvas.toDataURL()")

    show()
    expect(part(page, "limits")).to_contain_text("20 MB")
    bare = ground()
    files = {
        "县界.json": SQUARE,
        "投影.json": IN_METRES,
        "外县.json": {"type": "LineString", "coordinates": [[99, 30]] * 2},
    }
    page.get_by_label("添加边界文件").set_input_files(
        [{"name": name, "mimeType": "text/plain", "buffer": json.dumps(each).encode()} for name, each in files.items()]
    )
    expect(part(page, "refusals")).to_contain_text("投影坐标")
    expect(page.locator(".map-file", has_text="外县")).to_contain_text("不在机井所在的范围内")
    page.reload()
    settled(page)
    expect(page.locator(".map-file")).to_have_count(2)
    page.evaluate("new Promise(requestAnimationFrame)")
    assert ground() != bare
    page.get_by_role("button", name="移除 县界").click()
    expect(page.locator(".map-file")).to_have_count(1)


@pytest.mark.slow
def test_a_survey_without_coordinates_says_so(show, page):
    show(wells=WELLS[-1:])
    expect(page.get_by_text("还没有可标在地图上的机井")).to_be_visible()
    expect(part(page, "canvas")).to_be_hidden()
