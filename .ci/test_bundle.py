"""The zip that `python run.py bundle` built, used under Wine as on a laptop. `.ci/run` runs this."""

import csv
import io
import json
import re
import shutil
import threading
import time
import urllib.request
import zipfile

import openpyxl
import pytest
from PIL import Image
from pypdf import PdfReader

from bundle import ROOT
from bundle.build import ARCHIVE
from bundle.wine import TIMEOUT_S, booted, let_pyserial_load

# 14 kW for 50 m³/h over 40 m is 7 kWh per kt·m, and 9 kW is 4.5.
SURVEY = "井号,流量(m3/h),净扬程(m),输入功率(kW)\r\n东关1号,50,40,14\r\n西关2号,50,40,9\r\n".encode("gbk")
PRINTING_BROWSER = {"BROWSER": "cmd /c echo opened %s"}
DOCUMENTS = "我的 资料"
START = r".\start.bat"  # without its folder, cmd takes it for its own command `start`


def files_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def text_of(pdf):
    return "".join("".join(page.extract_text() for page in PdfReader(pdf).pages).split())


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    home = tmp_path_factory.mktemp("wine")
    with booted(home) as wine:
        yield wine
    shutil.rmtree(home, ignore_errors=True)


@pytest.fixture(scope="module")
def program(wine):
    with zipfile.ZipFile(ARCHIVE) as archive:
        archive.extractall(wine.drive / "水利局 软件 (1)")
    (folder,) = (wine.drive / "水利局 软件 (1)").iterdir()
    let_pyserial_load(folder)
    return folder


@pytest.fixture
def documents(wine, program):
    """The user's own folder. The test fails if anything else is written to, but the workspace and Temp."""
    (folder := wine.drive / DOCUMENTS).mkdir()
    (folder / "调查 表.csv").write_bytes(SURVEY)
    before = files_in(wine.drive)
    yield folder
    written = {path.relative_to(wine.drive) for path, _ in files_in(wine.drive).items() - before.items()}
    shutil.rmtree(folder)
    assert [path for path in written if not {DOCUMENTS, "pumpaudit-workspace", "Temp"} & set(path.parts)] == []


def windows_path(wine, path):
    return "C:\\" + "\\".join(path.relative_to(wine.drive).parts)


@pytest.fixture
def pumpaudit(wine, program, documents):
    def run(*arguments, status=0):
        done = wine.run(
            "cmd", "/c", "pumpaudit.bat", *arguments, folder=documents, WINEPATH=windows_path(wine, program)
        )
        assert done.returncode == status, (done.stdout + done.stderr).decode("gbk", "replace")
        return done

    return run


def test_the_zip_is_within_its_limit():
    assert ARCHIVE.stat().st_size < 150e6


def test_the_demo_prints_its_reports(pumpaudit, documents):
    said = pumpaudit("demo").stderr.decode("gbk")
    reports = list(documents.glob("pumpaudit-demo/wells/*.pdf"))
    assert ("虚构" in said, len(reports)) == (True, 20)
    assert "示例县" in text_of(documents / "pumpaudit-demo" / "summary.pdf")
    with zipfile.ZipFile(documents / "pumpaudit-demo" / "summary.docx") as word:
        assert "示例县" in word.read("word/document.xml").decode()
    assert "装置效率" in text_of(reports[0])
    assert openpyxl.load_workbook(documents / "pumpaudit-demo" / "priority.xlsx").sheetnames


def test_a_gbk_survey_and_then_one_whose_report_is_open(wine, program, pumpaudit, documents):
    pumpaudit("survey", "调查 表.csv", "--out", "结果")
    rows = csv.DictReader(io.StringIO((documents / "结果" / "results.csv").read_text(encoding="utf-8-sig")))
    assert {row["well_id"]: float(row["unit_energy"]) for row in rows} == {"东关1号": 7, "西关2号": 4.5}
    assert "东关1号" in text_of(documents / "结果" / "wells" / "东关1号.pdf")

    before = files_in(documents / "结果")
    viewer = "import subprocess, sys; held = open(sys.argv[1]); sys.exit(subprocess.call(sys.argv[2:]))"
    python = windows_path(wine, program / "python" / "python.exe")
    again = [python, "-m", "audit", "survey", "调查 表.csv", "--out", "结果"]
    refused = wine.run(python, "-c", viewer, "结果/wells/东关1号.pdf", *again, folder=documents)
    assert (refused.returncode, files_in(documents / "结果")) == (2, before)
    assert re.search("东关1号.pdf.*请关闭", refused.stderr.decode("gbk"))


def test_a_batch_is_printed_by_several_processes(pumpaudit, documents):
    rows = "".join(f"井{number},50,40,14\n" for number in range(45))
    (documents / "多.csv").write_text(f"井号,流量(m3/h),净扬程(m),输入功率(kW)\n{rows}", encoding="gbk")
    pumpaudit("survey", "多.csv", "--out", "结果", "--reports", "all")
    assert len(list(documents.glob("结果/wells/*.pdf"))) == 45
    assert "井44" in text_of(documents / "结果" / "wells" / "井44.pdf")


def test_a_photograph_reaches_the_report(pumpaudit, documents):
    Image.new("RGB", (2000, 1500), "grey").save(documents / "铭牌.jpg")
    well = '[well]\nwell_id = "东关1号"\nflow_m3h = 50\ndynamic_level_m = 40\ninput_power_kw = 14\n'
    (documents / "井.toml").write_text(f'photos = [{{ file = "铭牌.jpg" }}]\n{well}', encoding="utf-8")
    pumpaudit("test", "井.toml", "--out", "结果")
    assert any(page.images for page in PdfReader(documents / "结果" / "wells" / "东关1号.pdf").pages)


def test_a_simulated_field_test_is_reported_and_exported_in_utf_8(pumpaudit, documents):
    pumpaudit("demo", "--field", "--out", "现场")
    (report,) = documents.glob("现场/wells/*.pdf")
    assert "模拟井" in text_of(report)
    readings = csv.DictReader(io.StringIO(pumpaudit("export", r"现场\simulated-test.sqlite").stdout.decode()))
    assert "flow_m3h" in {row["quantity"] for row in readings}


def test_a_calculator_gives_its_case_and_its_json_in_utf_8(pumpaudit, documents):
    (documents / "算例.toml").write_bytes(pumpaudit("well", "--example").stdout)
    assert json.loads(pumpaudit("well", "算例.toml", "--json", "--out", "计算").stdout.decode())
    assert list(documents.glob("计算/*.pdf"))


def test_a_register_is_corrected_approved_and_sent_a_file_again(pumpaudit, documents):
    pumpaudit("register", "台账", "add", "调查 表.csv")
    pumpaudit("register", "台账", "correct", "东关1号", "input_power_kw", "24", "--why", "抄错")
    pumpaudit("register", "台账", "approve", "--budget", "50000")
    (documents / "调查 表.csv").write_bytes(SURVEY.replace(b",9", b",8"))
    pumpaudit("register", "台账", "add", "调查 表.csv", "--replace")
    pumpaudit("register", "台账", "export", "--out", "结果", "--reports", "none")
    results = csv.DictReader((documents / "结果" / "results.csv").read_text("utf-8-sig").splitlines())
    assert [row["unit_energy"] for row in results] == ["12", "4"]
    assert "东关1号" in text_of(documents / "结果" / "plan.pdf")
    assert list((documents / "台账").glob(".pumpaudit-part-*")) == []


def test_a_refusal_keeps_its_exit_status(pumpaudit):
    assert "无法读取" in pumpaudit("survey", "没有.csv", "--out", "结果", status=2).stderr.decode("gbk")


def test_the_doctor_finds_it_fit(pumpaudit):
    assert "plutoprint" in pumpaudit("doctor").stdout.decode("gbk")


def fetch(address, content=None, **headers):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    return direct.open(urllib.request.Request(address, content, headers), timeout=TIMEOUT_S)


def opened_address(server):
    """What the stand-in for a browser was given."""
    (watchdog := threading.Timer(TIMEOUT_S, server.kill)).start()
    try:
        for line in server.stdout:
            if found := re.match(rb"opened (http://127\.0\.0\.1:\d+)/", line):
                return found[1].decode()
            assert b"cannot start" not in line
    finally:
        watchdog.cancel()
    raise AssertionError(server.stderr.read().decode("gbk", "replace"))


def download(site, survey, what):
    job = fetch(f"{survey}/download", f"what={what}".encode()).url
    deadline = time.monotonic() + TIMEOUT_S
    while not json.load(fetch(f"{job}?poll=1"))["finished"]:
        assert time.monotonic() < deadline
        time.sleep(0.5)
    link = re.search(r'href="(/exports/[^"]+)"', fetch(job).read().decode())[1]
    return io.BytesIO(fetch(site + link).read())


def test_the_page_from_a_double_click_to_a_download(wine, program, documents):
    wine.call("wine", "reg", "add", r"HKCR\.js", "/v", "Content Type", "/d", "text/plain", "/f")
    site = opened_address(wine.start("cmd", "/c", START, folder=program, **PRINTING_BROWSER))
    assert fetch(f"{site}/static/page.js").headers.get_content_type() == "text/javascript"
    assert fetch(f"{site}/tests/new").status == 200

    heading = '--cut\r\nContent-Disposition: form-data; name="files"; filename="调查 表.csv"\r\n\r\n'
    form = heading.encode() + SURVEY + b"\r\n--cut--\r\n"
    reading = fetch(f"{site}/surveys/", form, **{"Content-Type": "multipart/form-data; boundary=cut"})
    survey = reading.url.removesuffix("/reading")
    assert "东关1号" in text_of(download(site, survey, "summary"))
    workbook = openpyxl.load_workbook(download(site, survey, "workbook"))
    assert any("东关1号" in row for sheet in workbook for row in sheet.values)

    second = wine.run("cmd", "/c", START, folder=program, **PRINTING_BROWSER)
    assert (second.returncode, f"opened {site}/" in second.stdout.decode("gbk")) == (0, True)


@pytest.mark.parametrize("name", ["start.bat", "pumpaudit.bat"])
def test_inside_the_unopened_zip_it_says_to_unpack(wine, program, documents, name):
    shutil.copy(program / name, documents)  # Explorer unpacks only the file that is clicked
    assert "请先解压" in wine.run("cmd", "/c", f".\\{name}", folder=documents).stdout.decode("gbk")


def test_a_python_that_cannot_run_is_explained(wine, program, documents):
    shutil.copy(program / "start.bat", documents)
    shutil.copytree(program / "python", documents / "python", ignore=shutil.ignore_patterns("Lib", "DLLs"))
    assert "Windows 10 或 11" in wine.run("cmd", "/c", START, folder=documents).stdout.decode("gbk")


def test_the_checkout_on_a_laptop_with_no_python_gives_advice(wine, documents):
    shutil.copy(ROOT / "start.bat", documents)
    shutil.copytree(ROOT / "templates", documents / "templates")
    done = wine.run("cmd", "/c", START, folder=documents)
    assert (done.returncode, b"has no Python" in done.stdout) == (1, True)
