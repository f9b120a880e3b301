"""The four functions that `instruments` exports."""

import io
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from pymodbus.server import ModbusTcpServer

import instruments
from audit import audit_survey
from instruments import simulator

COLUMNS = ["time", "instrument", "quantity", "value", "status"]
LEVEL = {"device": "level_transmitter", "port": "simulator", "address": 3, "unit": "m", "probe_depth_m": 55}
PROFILE = """format_version = 1
[registers]
litres_a_second = { address = 2, type = "float32" }
[quantities]
flow_m3h = "3.6 * litres_a_second"
"""


def test_a_meter_is_read_by_its_users_profile_from_another_programs_server(modbus_server, sheet):
    words = list(struct.unpack(">HH", struct.pack(">f", 12.5)))
    server = modbus_server(ModbusTcpServer, {7: {2: words}}, address=("127.0.0.1", 0))
    port = f"tcp://127.0.0.1:{server.transport.sockets[0].getsockname()[1]}"
    frame = instruments.read_meter("mine", port, address=7, profile=sheet(PROFILE, "mine.toml"))
    assert list(frame) == COLUMNS
    assert frame[COLUMNS[1:]].to_numpy().tolist() == [["mine", "flow_m3h", 45, "ok"]]


def test_a_silent_meter_gives_a_status():
    assert instruments.read_meter("keller", "loop://", timeout_s=0.05)["status"].tolist() == ["no_reply"]


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: instruments.read_meter("nothing", "loop://"), "unknown_device.*sdm630"),
        (lambda: instruments.read_meter("keller", "loop://", adress=1), "bad_key.*adress"),
        (lambda: instruments.record([], 1), "instruments"),
        (lambda: instruments.record([LEVEL], 1, interval_s=0), "interval_s"),
        (lambda: instruments.record(LEVEL, 1), "instruments"),
        (lambda: instruments.read_meter("mine", "loop://", profile=__file__), "not_toml"),
        (lambda: instruments.read_logger("absent.csv"), "cannot_read.*absent"),
        (lambda: instruments.load_test("absent.sqlite"), "no_such_test"),
        (lambda: instruments.read_logger(__file__), "unknown_logger"),
        (lambda: instruments.read_logger(__file__, columns={"a": "flwo"}), "bad_key.*flow_m3h"),
    ],
)
def test_a_wrong_call_names_its_cause(call, said):
    with pytest.raises(instruments.InstrumentError, match=said):
        call()


def test_a_recorded_run_is_a_test_file_that_can_be_loaded_and_audited(tmp_path):
    path = tmp_path / "new" / "run.sqlite"
    first = instruments.record([LEVEL, LEVEL], 0, path=path)
    assert first["instrument"].tolist() == ["level_transmitter", "level_transmitter#2"]
    assert first["value"].tolist() == pytest.approx([simulator.PROBE_DEPTH_M - simulator.STATIC_LEVEL_M] * 2, abs=0.1)
    with pytest.raises(instruments.InstrumentError, match="test_exists"):
        instruments.record([LEVEL], 0, path=path)
    pd.testing.assert_frame_equal(instruments.load_test(path), first)
    assert audit_survey(path).results["dynamic_level_m"].iloc[0] == pytest.approx(simulator.STATIC_LEVEL_M, abs=0.1)


def test_a_test_file_loads_as_the_command_exports_it(pumpaudit, tmp_path):
    path = shutil.copy(Path(__file__).with_name("format-1.sqlite"), tmp_path)
    printed = pd.read_csv(io.StringIO(pumpaudit("export", path).out), parse_dates=["time"])
    pd.testing.assert_frame_equal(instruments.load_test(path), printed, check_dtype=False)


ROWS = [
    ["导出"],
    ["时间", "流量(L/s)", "功率"],
    ["", "", "W"],
    ["2026/4/8 9:00", 10.5, 1250],
    ["2026/4/8 9:01", "坏", 1300],
]


def as_text(separator):
    return "".join(separator.join(map(str, row)) + "\n" for row in ROWS)


@pytest.mark.parametrize(
    ("content", "encoding"),
    [(ROWS, ""), (as_text(","), "gb18030"), (as_text("\t"), "utf-16"), (as_text(";").replace(".", ","), "utf-8")],
    ids=["xlsx", "commas", "tabs", "decimal commas"],
)
def test_a_plain_table_is_read_alike_by_the_function_and_the_command(sheet, pumpaudit, content, encoding):
    path = sheet(content, encoding=encoding)
    frame = instruments.read_logger(path, columns={"流量(L/s)": "flow_m3h", "功率": "input_power_kw"})
    assert frame["value"].tolist() == pytest.approx([37.8, float("nan"), 1.25, 1.3], nan_ok=True)
    assert frame.loc[1, ["time", "status"]].tolist() == [pd.Timestamp("2026-04-08 09:01"), "missing"]
    printed = pumpaudit("logger", path, "--map", "流量(L/s)=flow_m3h", "--map", "功率=input_power_kw").out
    pd.testing.assert_frame_equal(frame, pd.read_csv(io.StringIO(printed), parse_dates=["time"]), check_dtype=False)


def test_the_command_also_reads_a_table_that_a_web_system_exported(sheet, pumpaudit):
    page = "<table><tr><td>时间<td>流量(L/s)<tr><td>2026-04-08 09:00<td>10</table>"
    assert "flow_m3h,36,ok" in pumpaudit("logger", sheet(page, "log.xls"), "--map", "流量(L/s)=flow_m3h").out


def test_a_level_logger_is_compensated_by_its_barometer(sheet):
    def solinst(kpa):
        return f"Serial_number:\n2048469\nLEVEL\nUNIT: kPa\nDate,Time,LEVEL\n2026/04/08,10:00:00,{kpa}\n"

    frame = instruments.read_logger(sheet(solinst(198.0665)), baro=sheet(solinst(100), "air.csv"))
    assert dict(frame[["quantity", "value"]].to_numpy()) == pytest.approx(
        {"absolute_pressure_kpa": 198.0665, "submergence_m": 10}
    )


def test_it_needs_nothing_of_audit():
    script = "import sys, instruments; instruments.read_meter; sys.exit('audit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
