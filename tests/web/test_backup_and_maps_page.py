import html
import io
import re

import pytest

from audit.web.app import create_app

WELLS = "well_id,flow_m3h,net_lift_m,input_power_kw,longitude,latitude\n东1,50,40,14,{}\n"


def client_with_survey(folder, position):
    client = create_app(folder, "en").test_client()
    client.post("/surveys/", data={"files": (io.BytesIO(WELLS.format(position).encode()), "county.csv")})
    client.post("/surveys/county/budget")  # waits until it is read
    return client


def downloaded(client, address, **form):
    job_page = client.post(address, data=form).location
    assert client.application.config["SITE"].jobs[job_page.rpartition("/")[2]].finished.wait(60)
    return client.get(html.unescape(re.search(r'href="(/exports/[^"]+)"', client.get(job_page).text)[1]))


def test_map_files_are_offered_only_where_there_are_coordinates(tmp_path):
    client = client_with_survey(tmp_path / "a", "115.2,37.4")
    for what in ("kml", "geojson"):
        assert f'value="{what}"' in client.get("/surveys/county/").text
        assert "115.2,37.4" in downloaded(client, "/surveys/county/download", what=what).text
    without = client_with_survey(tmp_path / "b", ",").get("/surveys/county/").text
    assert ('value="workbook"' in without, 'value="kml"' in without) == (True, False)


def test_a_backup_goes_from_one_page_to_another(tmp_path):
    content = downloaded(client_with_survey(tmp_path / "a", "115.2,37.4"), "/backup/").data
    other = create_app(tmp_path / "b", "en").test_client()
    assert "Choose a backup" in other.post("/backup/restore").text
    assert "damaged" in other.post("/backup/restore", data={"backup": (io.BytesIO(content[:-30]), "b.zip")}).text
    assert "Restored" in other.post("/backup/restore", data={"backup": (io.BytesIO(content), "b.zip")}).text
    assert "/surveys/county/" in other.get("/surveys/").text


@pytest.mark.slow
def test_backing_up_and_restoring_in_a_browser(server, page, tmp_path):
    page.goto(server())
    (tmp_path / "work" / "settings.toml").write_text("# ours")
    page.get_by_role("link", name="备份与恢复").click()
    page.get_by_role("button", name="立即备份").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="下载").click()
    (tmp_path / "work" / "settings.toml").unlink()
    page.get_by_label("备份文件").set_input_files(download.value.path())
    page.get_by_role("button", name="恢复").click()
    page.get_by_text("已恢复").wait_for()
    assert (tmp_path / "work" / "settings.toml").read_text() == "# ours"
