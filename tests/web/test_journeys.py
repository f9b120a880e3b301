import re
import zipfile

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

expect.set_options(timeout=60_000)

UNTIDY = """某县机井测试表（虚构）
井号,乡镇,出水量(L/s),抽后水位,出水口高度(m),实测功率
0012,东关镇,10,49,1,12.6KW
<b>7</b>,同上,20,24,1,7.2
0107,柳林乡,坏了,51,1,13.9
合计,,30,,,33.7
"""


def downloaded(page, name):
    with page.expect_download() as waiting:
        page.get_by_text(name).first.click()
    return waiting.value.path()


def test_an_untidy_file_becomes_a_pdf(page, server, tmp_path, pdf_text, pumpaudit, rows_of):
    (file := tmp_path / "乡镇报表.csv").write_bytes(UNTIDY.encode("gb18030"))
    page.goto(server() + "surveys/")
    page.set_input_files("input[type=file]", file)
    page.get_by_label("抽后水位", exact=True).select_option("dynamic_level_m")
    page.get_by_role("button", name="保存更正").click()
    page.get_by_role("link", name="问题").click()
    expect(page.get_by_role("cell", name="C5", exact=True)).to_be_visible()
    page.get_by_role("link", name="机井", exact=True).click()
    # 12.6 kW × 1000 / (36 m³/h × 50 m), and 7.2 × 1000 / (72 × 25)
    expect(page.locator("#wells")).to_contain_text("7.00 kWh")
    expect(page.locator("#wells")).to_contain_text("4.00 kWh")
    expect(page.get_by_role("link", name="<b>7</b>")).to_be_visible()
    page.get_by_label("搜索井号或地名").fill("001")
    expect(page.locator("#wells tr")).to_have_count(2)
    page.get_by_role("link", name="0012").click()
    expect(page.locator("#verdict").get_by_text("不达标")).to_be_visible()
    assert "7.00" in pdf_text(downloaded(page, "下载 PDF"))

    # The correction and the upload outlast a restart, and the commands read the same files.
    page.goto(server() + "surveys/?lang=en")
    page.get_by_role("link", name="乡镇报表").click()
    page.get_by_label("0012").check()
    page.get_by_role("button", name="ticked").click()
    assert zipfile.ZipFile(downloaded(page, "Download 乡镇报表_Well reports_")).namelist() == ["wells/0012.pdf"]
    kept = tmp_path / "work" / "surveys" / "乡镇报表"
    assert (kept / "files" / file.name).read_bytes() == file.read_bytes()
    pumpaudit(
        "survey", kept, "--settings", tmp_path / "work" / "settings.toml", "--out", tmp_path / "out", "--csv-only"
    )
    assert rows_of(tmp_path / "out" / "results.csv")[0]["unit_energy"] == "7"


def test_the_funded_list_follows_the_budget_and_the_prices(page, server):
    page.goto(server() + "surveys/?lang=en")
    page.get_by_role("button", name="made-up county").click()
    page.get_by_role("link", name="See the results").click()
    counts = []
    for budget in ("20000", "200000"):
        page.get_by_label("Budget").first.fill(budget)
        page.get_by_role("button", name="Choose for this budget").click()
        expect(page.get_by_label("Budget").first).to_have_attribute("value", budget)
        counts.append(int(re.search(r"would fund (\d+) wells", page.locator(".figures").inner_text())[1]))
        expect(page.locator("#wells")).to_contain_text(f"; {counts[-1]} rows")
    assert 0 < counts[0] < counts[1]
    address = page.url.partition("?")[0] + "summary"
    page.get_by_role("link", name="Plan", exact=True).click()
    page.get_by_role("link", name="Edit prices").click()
    page.get_by_label("Price of a kWh").fill("0.91")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_contain_text("Saved")
    page.goto(address)
    expect(page.locator("main")).to_contain_text("Electricity costs 0.91")


def test_the_simulated_well_is_logged_through_a_reload(page, server, pdf_text):
    page.goto(server() + "tests/?lang=en")
    page.get_by_role("link", name="Simulated well").click()
    page.get_by_role("button", name="Try the connection").nth(2).click()
    expect(page.locator("#instrument-2")).to_contain_text("ok")
    page.get_by_label("Interval").fill("0.25")
    page.get_by_label("Least steady time").fill("5")
    page.get_by_role("button", name="Start logging").click()
    expect(page.locator("#live")).to_contain_text("efficiency")
    before = int(page.locator("[data-cycles]").get_attribute("data-cycles"))
    page.reload()
    expect(page.locator("[data-state=steady]")).to_be_visible(timeout=180_000)
    assert int(page.locator("[data-cycles]").get_attribute("data-cycles")) > before
    page.get_by_role("button", name="Stop logging").click()

    page.locator("#plot-area").scroll_into_view_if_needed()
    area, span_s = (
        page.locator("#plot-area").bounding_box(),
        float(page.locator("[data-span]").get_attribute("data-span")),
    )
    with page.expect_navigation():
        page.mouse.move(area["x"] + 0.85 * area["width"], area["y"] + 10)
        page.mouse.down()
        page.mouse.move(area["x"] + area["width"], area["y"] + 10)
        page.mouse.up()
    assert float(page.get_by_label("From (s)").input_value()) == pytest.approx(0.85 * span_s, abs=1)
    text = pdf_text(downloaded(page, "Download the PDF"))
    # 41 m³/h lifted 34 + 7.5 + 0.8 m by 12.4 kW
    assert float(re.search(r"measured (\d\.\d\d)", text)[1]) == pytest.approx(7.15, rel=0.015)
    assert "simulated well" in text


def test_measurements_by_hand_show_their_result_while_typing(page, server):
    page.goto(server() + "tests/new?lang=en")
    page.get_by_label("Method", exact=True).select_option("tank")
    page.get_by_role("button", name="Add the method").click()
    page.get_by_role("button", name="see the report").click()
    expect(page.get_by_role("alert").last).to_be_in_viewport()
    page.get_by_text("figures given outright").click()
    typed = {"Volume (L)": "500", "Time (s)": "36", "Well": "H1", "Pumping level (m)": "40", "Input power (kW)": "14"}
    for label, text in typed.items():
        page.get_by_label(label, exact=True).fill(text)
    expect(page.locator("#hand-0")).to_contain_text("(m³/h): 50 ")
    expect(page.locator("#outcome")).to_contain_text("7.00 kWh")
    page.get_by_role("button", name="see the report").click()
    expect(page.frame_locator("iframe").get_by_text("Tank and stopwatch")).to_be_visible()


def test_a_calculator_gives_its_figures_its_reasons_and_a_pdf(page, server, pdf_text):
    page.goto(server() + "calculators/booster?lang=en")
    page.get_by_label("Least head (m)", exact=True).fill("0")
    page.get_by_label("Least head (m)", exact=True).press("Enter")
    expect(page.get_by_role("row", name="Inline booster")).to_contain_text("84.06")  # 3/4 of 720 m³/h × 40 m at 70 %
    assert "84.06" in pdf_text(downloaded(page, "Download the PDF"))
    page.get_by_role("link", name="Operating point of a well").click()
    page.get_by_label("Static level").fill("90")
    page.get_by_role("button", name="Calculate").click()
    expect(page.get_by_role("alert").last).to_contain_text("cannot reach the lift")
