"""A bureau's year on the page, in Chinese. The county is made up.

Every well lifts 50 m³/h by 40 m, so that its unit energy, 1000 P / (Q H), is half its power in kW.
"""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

expect.set_options(timeout=60_000)

HEADINGS = "井号,乡镇,村,测试日期,流量(m³/h),动水位(m),出水口高度(m),输入功率(kW),年运行时间(h),经度,纬度"
EAST = {"01-0001": 22, "01-0002": 21, "01-0003": 20, "01-0004": 19, "01-0005": 9, "01-0006": 18.5}
LATE = {"02-0001": 26, "02-0002": 25}
BILLS = "2025年机井用电量(kWh)\n井号," + ",".join(f"{month}月" for month in range(1, 13))
BILLS += "\n01-0002,0,0,6000,9000,9000,6000,3000,0,0,6000,3000,0\n"  # 42,000 kWh


def table(township, powers_kw, day="2026-03-10"):
    lines = [
        f"{well},{township},{'前王村' if int(well[-1]) % 2 else '后李村'},{day},50,39,1,{power},1500,"
        f"{115.1 + 0.05 * int(well.split('-')[0]) + 0.01 * int(well[-1]):.4f},{37.4 + 0.004 * int(well[-1]) ** 1.5:.4f}"
        for well, power in powers_kw.items()
    ]
    return "\n".join([HEADINGS, *lines]) + "\n"


class Clerk:
    def __init__(self, page):
        self.page = page
        page.on("dialog", lambda dialog: dialog.accept())

    def open(self, tab):
        with self.page.expect_navigation():
            self.page.locator(".tabs").get_by_role("link", name=tab).click()

    def press(self, name, within="main"):
        with self.page.expect_navigation():
            self.page.locator(within).get_by_role("button", name=name, exact=True).locator("visible=true").first.click()

    def drop(self, name, text):
        file = {
            "name": name,
            "mimeType": "text/csv",
            "buffer": text if isinstance(text, bytes) else text.encode("gb18030"),
        }
        self.sees(".drop", "拖到这里")  # after any page of progress
        self.page.wait_for_load_state()
        with self.page.expect_navigation():
            self.page.set_input_files("input[name=files]", file)

    def sees(self, selector, text):
        expect(self.page.locator(selector).first).to_contain_text(text)
        words = self.page.locator("main").inner_text()
        assert not re.search(r"[a-z]_[a-z]|--[a-z]|toml|sqlite|\bnan\b|None", words), words

    def download(self, label, within=".menu"):
        if within == ".menu":
            self.page.locator(".menu summary").first.click()
        self.page.locator(within).get_by_role("button", name=label).first.click()
        with self.page.expect_download() as waiting:
            self.page.locator("a[download]").click()
        self.page.go_back()
        return waiting.value

    def funded(self):
        self.open("计划")
        expect(self.page.locator("#list")).to_be_visible()
        return set(self.page.locator("#list td a").all_inner_texts())

    def record(self, well):
        self.page.locator("#list tr", has_text=well).first.get_by_role("button", name="登记").click()
        return self.page.locator("tr.drawer:visible")


def test_a_year_from_the_first_sheet_to_next_years_settings(page, server, tmp_path, pdf_text, pumpaudit, rows_of):
    clerk, today = Clerk(page), datetime.date.today().isoformat()

    # March. A township's sheet has 2.2 kW for 22, which is more water power than power; and 19 kW for 9.6.
    page.goto(server() + "surveys/")
    page.get_by_label("名称").fill("示例县 2026")
    clerk.drop("东关镇.csv", table("东关镇", EAST | {"01-0001": 2.2}))
    clerk.sees(".next", "1 条记录无效")
    clerk.open("问题")
    clerk.sees("#problems", "01-0001")
    marked = clerk.download("下载核对表", "#returns")
    sheet = openpyxl.load_workbook(io.BytesIO(marked.path().read_bytes())).worksheets[0]
    assert {cell.row for row in sheet for cell in row if cell.comment} == {2}

    # The office puts one cell right itself, and the verdict follows.
    clerk.open("机井")
    page.get_by_role("link", name="01-0004").click()
    clerk.sees("#verdict", "9.50 kWh")
    page.locator("summary", has_text="输入功率").click()
    cell = page.locator("details.cell[open]")
    expect(cell).to_contain_text("H5")
    cell.get_by_label("更正为").fill("九点六")
    cell.get_by_label("原因").fill("与原始记录核对")
    cell.get_by_label("经办人").fill("经办甲")
    clerk.press("保存更正")
    expect(cell.get_by_label("更正为")).to_have_attribute("aria-invalid", "true")
    expect(cell.get_by_label("原因")).to_have_value("与原始记录核对")
    cell.get_by_label("更正为").fill("9.6")
    clerk.press("保存更正")
    clerk.sees("#verdict", "4.80 kWh")
    clerk.sees("#corrections", "经办甲")

    # The township sends its sheet again. The office's correction outlasts it.
    clerk.open("文件")
    clerk.drop("东关镇.csv", table("东关镇", EAST))
    clerk.sees("#offers", "1 个单元格有变化")
    expect(page.locator("#offers ins")).to_have_text("22")
    clerk.press("替换原文件")
    clerk.drop("电量.csv", BILLS)
    clerk.open("机井")
    clerk.sees("#wells tbody", "11.00 kWh")
    clerk.sees("#wells tbody", "4.80 kWh")
    expect(page.locator("#wells tbody tr")).to_have_count(6)
    page.get_by_role("link", name="01-0002").click()
    clerk.sees("#cells", "42000")
    clerk.sees("#verdict", "用电量表")

    # April. Two variants; one well is forced out; the first is approved.
    clerk.open("机井")
    page.get_by_label("01-0006").check()
    page.get_by_label("搜索井号或地名").fill("0003")
    expect(page.locator("#wells tbody tr")).to_have_count(1)
    clerk.press("不予安排")
    for variant, budget in (("#variant-a", "6万"), ("#variant-b", "1")):
        page.locator(variant).get_by_label("预算").fill(budget)
        clerk.press("计算", variant)
    clerk.sees("#between", "3 眼井不同")
    page.locator("#variant-a").get_by_label("批准人").fill("批准乙")
    clerk.press("批准", "#variant-a")
    clerk.sees("#approved", "批准乙")
    approved = clerk.funded()
    assert approved == {"01-0001", "01-0002", "01-0003"}
    paper = clerk.download("分村公示名单")
    assert paper.suggested_filename == f"示例县 2026_分村公示名单_{today}.pdf"
    assert {"前王村", "后李村", *approved} <= set(re.findall(r"01-\d{4}|前王村|后李村", pdf_text(paper.path())))

    # The program is killed. Then a late township reports worse wells, and the plan stands.
    page.goto(server() + "surveys/")
    page.get_by_role("link", name="示例县 2026").click()
    clerk.open("文件")
    clerk.drop("西河乡.csv", table("西河乡", LATE))
    assert clerk.funded() == approved
    clerk.sees("#drift", "2 眼进入")

    # Summer. Two wells are done, one is dropped, and its money goes to the next best.
    clerk.open("跟踪")
    for well, cost in (("01-0001", "9000"), ("01-0002", "11000")):
        drawer = clerk.record(well)
        drawer.get_by_label("完工日期").fill("2026-06-01")
        drawer.get_by_label("实际投资").fill(cost)
        clerk.press("登记完工")
        clerk.sees(".success", well)
    clerk.record("01-0003").get_by_label("取消原因").fill("井已报废")
    clerk.press("取消这眼井")
    clerk.sees(".figures", "40,000")  # 60,000 − 9,000 − 11,000
    clerk.press("用结余递补")
    page.locator("#variant-a").get_by_label("批准人").fill("批准乙")
    clerk.press("批准为新版", "#variant-a")
    clerk.sees("#approved", "第 2 版")
    assert clerk.funded() == approved | set(LATE)

    # Autumn. The retest writes a number another way, and counts once the clerk has joined the two.
    clerk.open("文件")
    clerk.drop("复测.csv", table("东关镇", {"1-1": 10}, "2026-09-01"))
    page.locator(".next a").click()
    clerk.sees("#lookalikes", "井号写法不同")
    clerk.press("合并，用左名")
    clerk.open("跟踪")
    # (22 − 10) kW × 1,500 h × 0.55 a kWh
    clerk.sees(".figures", "9,900")
    clerk.sees("#by_township", "9,900")
    assert "9,900" in pdf_text(clerk.download("跟踪报告").path())
    page.get_by_role("link", name="01-0001").click()
    assert re.findall(r"[\d.]+ kWh", page.locator("#tests").inner_text()) == ["11.00 kWh", "5.00 kWh"]
    page.get_by_role("link", name="在地图上看").click()
    clerk.sees(".map", "5.00")

    # December. The summary is rewritten in Word, and the results become next year's settings.
    with zipfile.ZipFile(clerk.download("可编辑").path()) as document:
        assert "02-0001" in document.read("word/document.xml").decode()
    clerk.open("跟踪")
    clerk.press("写入设置")
    clerk.sees(".success", "已写入设置")
    assert 'track_record = "track-records/' in (tmp_path / "work" / "settings.toml").read_text(encoding="utf-8")

    # A script sees the same register.
    out = tmp_path / "out"
    assert (
        pumpaudit("register", tmp_path / "work/surveys/示例县 2026", "export", "--out", out, "--csv-only").status == 0
    )
    statuses = {"01-0001": "retested", "01-0002": "done", "01-0003": "dropped"} | dict.fromkeys(LATE, "planned")
    assert {row["well_id"]: row["status"] for row in rows_of(out / "plan.csv")} == statuses
