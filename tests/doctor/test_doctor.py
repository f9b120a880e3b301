"""The check of a machine, and what becomes of the program's own faults."""

import importlib
import shutil
import tempfile
from pathlib import Path
from types import SimpleNamespace

import jinja2
import pylopdf_fonts_zh_cn
import pytest

from audit.api import surveys
from audit.core import faults
from audit.doctor import checks, usb
from audit.report.printing import pluto
from audit.report.printing.engines import ENGINE_VARIABLE, ENGINES, choose_engine
from audit.web.app import create_app
from audit.web.jobs import Job
from instruments import line

pytestmark = pytest.mark.slow

SURVEY = "well_id,flow_m3h,net_lift_m,input_power_kw\n柳林6号,50,40,14\n"


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    """The default one, on a machine of the test's own."""
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "张三")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    monkeypatch.setattr(faults, "_workspace", None)
    monkeypatch.setattr(line, "available_ports", lambda: {"COM3": "USB-SERIAL CH340"})
    return tmp_path / "张三" / "pumpaudit-workspace"


@pytest.fixture
def doctor(pumpaudit):
    return lambda *arguments: pumpaudit("doctor", "--lang", "en", *arguments)


def fail(*_, **__):
    raise KeyError("well\n2026 柳林6号")


def test_a_sound_machine_passes_and_only_the_report_is_left(pumpaudit, workspace):
    run = pumpaudit("doctor")
    assert (run.status, "[故障]" in run.out, "COM3 (USB-SERIAL CH340)" in run.out) == (0, False, True)
    assert [path.name for path in workspace.iterdir()] == ["pumpaudit-doctor.txt"]
    report = (workspace / "pumpaudit-doctor.txt").read_text(encoding="utf-8-sig")
    assert ("试印成功" in report, "Python 3." in report, "张三" in report) == (True, True, False)


def test_with_no_engine_it_fails(doctor, monkeypatch):
    for name in ("weasyprint", "plutoprint", "browser"):
        monkeypatch.setattr(ENGINES[name], "is_available", lambda: False)
    run = doctor()
    assert (run.status, "[Failed] PDFs: This machine cannot" in run.out, "not ready" in run.err) == (2, True, True)


@pytest.mark.parametrize("convert", [fail, lambda *_: b""])
def test_an_engine_that_loads_but_does_not_print_fails(doctor, monkeypatch, convert):
    monkeypatch.setattr(choose_engine(for_batch=True), "convert", convert)
    run = doctor()
    assert (run.status, "[Failed] PDFs" in run.out, "[OK] Workspace" in run.out) == (2, True, True)


@pytest.mark.parametrize(("wanted", "status", "told"), [("html", 2, "Remove it"), ("pluto", 0, "names “pluto”")])
def test_the_variable_is_named_where_it_is_the_cause(doctor, monkeypatch, wanted, status, told):
    monkeypatch.setenv(ENGINE_VARIABLE, wanted)
    run = doctor()
    assert (run.status, told in run.out) == (status, True)


def test_a_missing_font_or_library_fails(doctor, monkeypatch, tmp_path):
    monkeypatch.setattr(pylopdf_fonts_zh_cn, "sans_path", lambda: str(tmp_path / "gone.otf"))
    monkeypatch.setattr(checks, "_LIBRARIES", ["a_quarantined_library"])
    run = doctor()
    assert (run.status, "[Failed] Report font" in run.out, "a_quarantined_library" in run.out) == (2, True, True)


def test_a_workspace_that_cannot_be_written_fails_and_the_report_goes_elsewhere(doctor, tmp_path):
    (tmp_path / "file").touch()
    run = doctor("--workspace", tmp_path / "file" / "work")
    assert (run.status, "[Failed] Workspace" in run.out) == (2, True)
    assert "cannot be written" in (tmp_path / "temp" / "pumpaudit-doctor.txt").read_text(encoding="utf-8")


def test_little_space_and_no_port_only_warn(doctor, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=80 * 2**20))
    monkeypatch.setattr(line, "available_ports", dict)
    run = doctor()
    assert (run.status, "only 80 MB free" in run.out, "[Note] Serial ports: None" in run.out) == (0, True, True)


class ConfigurationManager:
    """cfgmgr32, for devices with these problem codes."""

    def __init__(self, devices):
        self.devices, self.names = devices, "\0".join(devices) + "\0\0"

    def CM_Get_Device_ID_List_SizeW(self, length, _filter, _flags):
        length[0] = len(self.names)

    def CM_Get_Device_ID_ListW(self, _filter, names, _length, _flags):
        names[:] = self.names

    def CM_Locate_DevNodeW(self, node, device, _flags):
        node[0] = list(self.devices).index(device)

    def CM_Get_DevNode_Status(self, status, code, node, _flags):
        code[0] = list(self.devices.values())[node.value]
        status[0] = 0x400 if code[0] else 0x8


def test_an_adapter_without_its_driver_is_named(doctor, monkeypatch):
    devices = {
        r"USB\VID_1A86&PID_7523\5&2D1": 28,
        r"USB\VID_10C4&PID_EA60\0001": 0,
        r"USB\VID_067B&PID_2303\6&11": 10,
        r"FTDIBUS\VID_0403+PID_6001+A50285BIA\0000": 28,
        r"USB\VID_1234&PID_0001\7": 28,
        r"USB\VID_04F2&PID_B6DD\camera": 22,
        r"PCI\VEN_8086&DEV_A0E0\3": 28,
    }
    monkeypatch.setattr(usb, "configuration_manager", lambda: ConfigurationManager(devices))
    run = doctor()
    told = [each for each in run.out.splitlines() if "USB adapters" in each]
    expected = ["CH343 (1A86:7523) is plugged in, but has no driver", "code 10", "FTDI (0403:6001)", "(1234:0001)"]
    assert (run.status, [words in each for words, each in zip(expected, told, strict=True)]) == (0, [True] * 4)


def test_a_fault_in_a_command_is_logged_and_reported_without_the_survey_s_data(
    pumpaudit, doctor, monkeypatch, sheet, tmp_path, workspace
):
    def fail_with_data(*_, **__):
        raise RuntimeError("no well\n2026 柳林6号")

    monkeypatch.setattr(surveys, "run_audit", fail_with_data)
    run, log = pumpaudit("survey", sheet(SURVEY), "--out", tmp_path / "out"), workspace / faults.LOG_NAME
    assert (run.status, "Traceback" in run.err) == (1, False)
    assert all(each in run.err for each in ("程序内部出错", "The program failed", str(log)))
    assert all(each in log.read_text(encoding="utf-8") for each in ("Traceback", "柳林6号"))
    doctor()
    report = (workspace / "pumpaudit-doctor.txt").read_text(encoding="utf-8")
    assert ("RuntimeError" in report, "cli/survey.py:" in report, "柳林" in report) == (True, True, False)


def test_a_command_that_cannot_even_load_is_logged(pumpaudit, monkeypatch, workspace):
    with monkeypatch.context() as patched:
        patched.setattr(importlib, "import_module", fail)
        run = pumpaudit("--help")
    assert (run.status, len(faults.recent_faults(workspace))) == (1, 1)


def test_the_log_falls_back_on_the_temporary_folder_and_then_on_the_screen(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    faults.log_in(tmp_path / "file" / "work")
    assert str(tmp_path / "temp" / faults.LOG_NAME) in faults.log_fault(KeyError()).text("en")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "file"))
    assert "could not write its log" in faults.log_fault(KeyError()).text("en")


def test_the_log_does_not_grow_without_end(workspace):
    for _ in range(8):
        faults.log_fault(ValueError("x" * 600_000))
    assert sum(path.stat().st_size for path in workspace.iterdir()) < 2_500_000


def test_the_page_checks_and_gives_the_report(tmp_path):
    client = create_app(tmp_path / "work", "en").test_client()
    assert 'href="/doctor"' in client.get("/").text
    assert "can print reports" in client.get("/doctor").text
    download = client.post("/doctor")
    assert ("attachment" in download.headers["Content-Disposition"], "[OK] PDFs" in download.text) == (True, True)


def test_faults_of_the_page_and_its_jobs_go_to_its_workspace(tmp_path):
    app = create_app(tmp_path / "work", "en")
    app.add_url_rule("/broken", view_func=fail)
    answer, job = app.test_client().get("/broken"), Job(fail)
    job.finished.wait()
    assert (answer.status_code, faults.LOG_NAME in answer.text, "Traceback" in answer.text) == (500, True, False)
    assert faults.LOG_NAME in job.error.text("en")
    assert (tmp_path / "work" / faults.LOG_NAME).read_text(encoding="utf-8").count("Traceback") == 2


def test_a_missing_template_is_our_fault_and_the_doctor_finds_it(pumpaudit, doctor, monkeypatch, sheet, tmp_path):
    load = jinja2.Environment.get_template

    def without_the_well(environment, name, *rest):
        return load(environment, "gone.html" if name == "report/well.html" else name, *rest)

    monkeypatch.setattr(jinja2.Environment, "get_template", without_the_well)
    assert pumpaudit("survey", sheet(SURVEY), "--out", tmp_path / "out").status == 1
    assert "[Failed] PDFs: It did not work (TemplateNotFound" in doctor().out


def test_plutoprint_that_is_there_but_does_not_load_fails(doctor, monkeypatch):
    pytest.importorskip("plutoprint")
    monkeypatch.setattr(pluto, "load_plutoprint", fail)
    assert "[Failed] Libraries" in doctor().out


def test_serving_an_unwritable_workspace_says_how_to_name_another(pumpaudit, tmp_path):
    (tmp_path / "file").touch()
    run = pumpaudit("serve", "--port", "0", "--no-browser", "--workspace", tmp_path / "file" / "work")
    assert (run.status, "--workspace" in run.err) == (2, True)
