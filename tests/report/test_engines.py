import base64
import http.server
import io
import json
import subprocess
import threading
import time
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from pypdf import PdfReader

from audit.core.wording import InputError
from audit.report.printing import browser, pdf
from audit.report.printing.engines import ENGINE_VARIABLE, ENGINES, choose_engine
from audit.report.printing.fonts import subset_font

ALL = "weasyprint plutoprint browser"


@pytest.mark.parametrize(
    ("present", "wanted", "single", "batch"),
    [
        (ALL, "", "weasyprint", "plutoprint"),
        ("plutoprint browser", "", "plutoprint", "plutoprint"),
        ("weasyprint browser", "", "weasyprint", "weasyprint"),
        ("browser", "", "browser", "browser"),
        ("", "", "html", "html"),
        *((ALL, name, name, name) for name in ENGINES),
        (ALL, "WeasyPrint ", "weasyprint", "weasyprint"),
        ("plutoprint", "weasyprint", "plutoprint", "plutoprint"),
        (ALL, "misspelt", "weasyprint", "plutoprint"),
    ],
)
def test_the_choice_of_engine(monkeypatch, present, wanted, single, batch):
    for name in ALL.split():
        monkeypatch.setattr(ENGINES[name], "is_available", lambda name=name: name in present)
    monkeypatch.setenv(ENGINE_VARIABLE, wanted)
    assert (choose_engine().name, choose_engine(for_batch=True).name) == (single, batch)


@pytest.mark.parametrize(
    ("system", "machine", "kernel", "python", "has_wheel"),
    [
        ("win32", "AMD64", "10.0.19045", "3.11", True),
        ("win32", "ARM64", "10.0.26100", "3.13", False),
        ("win32", "AMD64", "10.0.26100", "3.16", False),
        ("linux", "x86_64", "#1 SMP", "3.15", True),
        ("linux", "aarch64", "#1 SMP", "3.12", False),
        ("darwin", "arm64", "Darwin Kernel Version 24.1.0", "3.12", True),
        ("darwin", "arm64", "Darwin Kernel Version 23.6.0", "3.12", False),
        ("darwin", "x86_64", "Darwin Kernel Version 24.1.0", "3.12", False),
    ],
)
def test_plutoprint_is_required_only_where_it_has_a_wheel(system, machine, kernel, python, has_wheel):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    there = {"sys_platform": system, "platform_machine": machine, "platform_version": kernel, "python_version": python}
    needs = [each for each in map(Requirement, project["dependencies"]) if each.name == "plutoprint"]
    assert any(each.marker.evaluate(there) for each in needs) == has_wheel


def require(name):
    if not ENGINES[name].is_available():
        pytest.skip(f"{name} does not load here")
    return ENGINES[name]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["plutoprint", "weasyprint"])
def test_nothing_but_data_addresses_is_fetched(name, tmp_path):
    engine, asked = require(name)(subset_font("")), []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    (tmp_path / "sheet.css").write_text("p::after { content: ' file' }")
    inline = base64.b64encode(b"p::before { content: 'data ' }").decode()
    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        own = f"http://127.0.0.1:{server.server_port}"
        addresses = (f"data:text/css;base64,{inline}", (tmp_path / "sheet.css").as_uri(), f"{own}/sheet.css")
        links = "".join(f'<link rel="stylesheet" href="{address}">' for address in addresses)
        content = engine.convert(f'{links}<p style="font-family: Report Sans">text</p><img src="{own}/a.png">')
        server.shutdown()
    assert (PdfReader(io.BytesIO(content)).pages[0].extract_text().split(), asked) == (["data", "text"], [])


def test_a_null_or_a_stray_byte_does_not_stop_plutoprint():
    content = require("plutoprint")(subset_font("")).convert('<p style="font-family: Report Sans">a\0b\udcbe</p>')
    assert PdfReader(io.BytesIO(content)).pages[0].extract_text().strip() == "ab?"


@pytest.mark.slow
def test_a_survey_s_reports_are_printed_by_plutoprint(audited, tmp_path):
    require("plutoprint")
    audited({}, {}).write(tmp_path)
    assert ["cairo" in PdfReader(path).metadata.producer for path in tmp_path.glob("wells/*.pdf")] == [True, True]


@pytest.mark.slow
def test_a_batch_comes_back_in_order_from_several_processes(monkeypatch):
    count = 2 * require("plutoprint").documents_per_worker
    monkeypatch.setattr(pdf.os, "cpu_count", lambda: 2)
    documents = [f'<p style="font-family: Report Sans">井{number}</p>' for number in range(count)]
    contents = pdf.convert_all(documents, parallel=True, for_batch=True)
    assert [PdfReader(io.BytesIO(each)).pages[0].extract_text().strip() for each in contents] == [
        f"井{number}" for number in range(count)
    ]


class RelaunchingBrowser:
    """Ends at once with `status`. Its PDF grows only while the caller sleeps."""

    def __init__(self, monkeypatch, parts=(b"%PDF-", b"pages", b"%%EOF\n"), status=0):
        self.launches, self.parts, self.status, self.now = [], parts, status, 0.0
        monkeypatch.setattr(browser.subprocess, "run", self.run)
        monkeypatch.setattr(browser, "time", self)
        self.time = time.time

    def run(self, command, **_):
        switches = dict(each.partition("=")[::2] for each in command)
        state = json.loads(Path(switches["--user-data-dir"], "Local State").read_text())
        self.launches.append((switches, state["password_manager"]))
        self.pdf, self.unwritten = Path(switches["--print-to-pdf"]), list(self.parts)
        return subprocess.CompletedProcess(command, self.status)

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds
        if self.unwritten:
            with self.pdf.open("ab") as file:
                file.write(self.unwritten.pop(0))


def test_the_browser_keeps_one_profile_which_answers_the_test_for_a_blank_password(monkeypatch):
    edge = RelaunchingBrowser(monkeypatch)
    for _ in range(2):
        browser.BrowserEngine(b"").convert("")
    (first, answer), (second, _) = edge.launches
    assert first["--user-data-dir"] == second["--user-data-dir"]
    assert {"--do-not-de-elevate", "--edge-skip-compat-layer-relaunch"} <= set(first)
    assert answer["os_password_blank"] is False
    assert int(answer["os_password_last_changed"]) / 1e6 > time.time() + (369 * 365 + 89) * 86400


def test_a_browser_that_returns_early_is_waited_for(monkeypatch):
    RelaunchingBrowser(monkeypatch)
    assert browser.BrowserEngine(b"").convert("") == b"%PDF-pages%%EOF\n"


@pytest.mark.parametrize(("status", "is_waited_for"), [(0, True), (1, False)])
def test_half_a_pdf_is_a_failure(monkeypatch, status, is_waited_for):
    edge = RelaunchingBrowser(monkeypatch, [b"%PDF-"], status)
    with pytest.raises(InputError, match="did not print"):
        browser.BrowserEngine(b"").convert("")
    assert (edge.now > 0) == is_waited_for
