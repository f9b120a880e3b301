"""The commands against servers that others wrote."""

import io
import struct

import pandas as pd
import pytest
from dlt645 import MeterServerService
from pymodbus import FramerType
from pymodbus.server import ModbusSerialServer, ModbusTcpServer

pytestmark = pytest.mark.slow


def words(value, form="f", low_first=False):
    return list(struct.unpack(">HH", struct.pack(">" + form, value)))[:: -1 if low_first else 1]


TUF = {0: words(50, low_first=True), 8: words(8120, "i", True), 91: [0x0352], 1438: [3]}
SDM = {0x34: words(14000)}
WELL = '[well]\nwell_id = "0417"\ndynamic_level_m = 39\noutlet_height_m = 1\n'


def instrument(device, port, address, more=""):
    return f'[[instruments]]\ndevice = "{device}"\nport = "{port}"\naddress = {address}\n{more}\n'


@pytest.fixture
def logged(sheet, tmp_path, pumpaudit):
    def log(*instruments):
        rig = sheet("interval_s = 0.2\n" + WELL + "".join(instruments), "rig.toml")
        assert pumpaudit("log", rig, "--out", tmp_path / "test.sqlite", "--duration", 2.5).status == 0
        readings = pd.read_csv(io.StringIO(pumpaudit("export", tmp_path / "test.sqlite").out))
        return readings[readings["status"] == "ok"].groupby("quantity")["value"].median().to_dict()

    return log


@pytest.mark.parametrize("framer", [FramerType.RTU, FramerType.ASCII])
def test_two_meters_on_one_port_from_log_to_result(cable, modbus_server, logged, pumpaudit, tmp_path, rows_of, framer):
    modbus_server(ModbusSerialServer, {1: TUF, 2: SDM}, port=cable[0], baudrate=9600, framer=framer)
    values = logged(
        instrument("tuf2000m", cable[1], 1), instrument("sdm630", cable[1], 2, f'framing = "{framer.value}"')
    )
    assert [values[name] for name in ("flow_m3h", "volume_m3", "input_power_kw")] == [50, 8120, 14]
    run = pumpaudit("test", tmp_path / "test.sqlite", "--out", tmp_path / "out", "--csv-only", "--lang", "en")
    row = rows_of(tmp_path / "out" / "results.csv")[0]
    assert (row["well_id"], row["unit_energy"], row["verdict"], "short" in run.out) == ("0417", "7", "fail", True)


@pytest.mark.parametrize(("scheme", "framer"), [("tcp", FramerType.SOCKET), ("socket", FramerType.RTU)])
def test_modbus_tcp_and_a_serial_gateway_with_a_profile_of_the_users(modbus_server, logged, sheet, scheme, framer):
    server = modbus_server(ModbusTcpServer, {7: {20: [125]}}, address=("127.0.0.1", 0), framer=framer)
    port = server.transport.sockets[0].getsockname()[1]
    sheet('registers.litres = { address = 20 }\nquantities.flow_m3h = "litres * 0.36"\n', "meter.toml")
    assert logged(instrument("mine", f"{scheme}://127.0.0.1:{port}", 7, 'profile = "meter.toml"')) == {"flow_m3h": 45}


@pytest.fixture
def utility_meter(cable):
    server = MeterServerService.new_rtu_server(cable[0], 8, 1, 2400, "N", 1.0)
    server.set_address("123456789012")  # in the order of the wire
    server.set_00(0x00010000, 951.25)
    for identifier, value in {0x02030000: 0.7, 0x02010100: 220.0, 0x02010200: 221.0}.items():
        server.set_02(identifier, value)
    server.start()
    yield cable[1]
    server.stop()


def test_a_utility_meter_behind_transformers(utility_meter, logged):
    values = logged(instrument("dlt645", utility_meter, '"129078563412"', 'parity = "N"\nct_ratio = "100/5"'))
    assert [values[name] for name in ("input_power_kw", "energy_kwh", "voltage_v")] == pytest.approx(
        [14, 19025, 381.05], abs=0.01
    )


def test_probe_finds_a_modbus_meter(cable, modbus_server, pumpaudit):
    modbus_server(ModbusSerialServer, {5: SDM}, port=cable[0], baudrate=9600, ignore_missing_devices=True)
    assert pumpaudit("probe", cable[1]).out == 'modbus-rtu: baudrate = 9600, parity = "N", address = 5\n'


def test_probe_finds_a_utility_meters_number(utility_meter, pumpaudit):
    assert 'address = "129078563412"' in pumpaudit("probe", utility_meter, "--last-address", 1, "--baudrate", 2400).out


def test_probe_says_what_to_check(cable, pumpaudit, tmp_path):
    silent, absent = (
        pumpaudit("probe", cable[1], "--last-address", 1, "--baudrate", 9600),
        pumpaudit("probe", tmp_path / "absent"),
    )
    assert (silent.status, "A and B" in silent.err, absent.status, "plugged in" in absent.err) == (2, True, 2, True)
