"""Devices on a line that misbehaves. Register values here are from the makers' tables, not from the profiles."""

import struct
import threading
import time
from types import SimpleNamespace

import pytest
import serial
from pydantic import ValidationError
from serial.tools import list_ports

from instruments.adapter import Adapter
from instruments.connection import Setup
from instruments.line import Format, Line, open_port
from instruments.poller import Clock
from instruments.profile import Profile, built_in
from instruments.protocols import modbus

pytestmark = pytest.mark.slow


def registers(values, missing=()):
    """A Modbus meter whose memory holds (format, value) at each address."""
    memory = bytearray(0x9000)
    for address, (form, *value) in values.items():
        struct.pack_into(">" + form, memory, 2 * address, *value)

    def answer(request):
        unit, function, start, count = struct.unpack(">BBHH", request[:6].ljust(6, b"\0"))
        if not request or any(start <= each < start + count for each in missing):
            return request and modbus.frame(bytes([unit, function | 0x80, 2]), "rtu")
        return modbus.frame(bytes([unit, function, 2 * count]) + memory[2 * start :][: 2 * count], "rtu")

    return answer


KELLER = registers({2: ("f", 0.980665)})
LMAG = {0x1010: ("f", 10), 0x1018: ("If", 28785, 0.5), 0x1020: ("HH", 0, 1)}


@pytest.mark.parametrize(
    ("device", "setup", "memory", "expected"),
    [
        ("lmag", {}, LMAG, {"flow_m3h": 36, "volume_m3": 28785.5}),
        (
            "dtsu666",
            {"ct_ratio": "100/5"},
            {6: ("H", 20), 0x2000: ("3f", *[3800] * 3), 0x2012: ("f", 6000), 0x101E: ("f", 5)},
            {"input_power_kw": 12, "voltage_v": 380, "energy_kwh": 100},
        ),
        ("dtsu666_2016", {}, {0x401E: ("f", 5)}, {"energy_kwh": 5}),
        (
            "adl400",
            {"ct_ratio": 10},
            {0x64: ("3H", *[946] * 3), 0x16A: ("i", 5200), 0x0A: ("I", 250)},
            {"current_a": 94.6, "input_power_kw": 52, "energy_kwh": 25},
        ),
        ("level_transmitter", {"unit": "cm"}, {3: ("Hh", 1, 1234), 6: ("h", 3000)}, {"submergence_m": 1.234}),
        (
            "level_transmitter",
            {"unit": "MPa", "quantity": "outlet_pressure_kpa"},
            {3: ("Hh", 3, -5)},
            {"outlet_pressure_kpa": -5},
        ),
        (
            "waveshare_8ch",
            {"channel": 3, "quantity": "flow_m3h", "range": [0, 200]},
            {2: ("H", 8000), 0x1002: ("H", 2)},
            {"flow_m3h": 50},
        ),
    ],
)
def test_registers_become_our_units(meter, device, setup, memory, expected):
    readings = meter(device, registers(memory), **setup)()
    assert {name: readings[name] for name in expected} == {
        name: (pytest.approx(value), "ok") for name, value in expected.items()
    }


@pytest.mark.parametrize(
    ("device", "setup", "memory", "status"),
    [
        ("lmag", {}, LMAG | {0x1024: ("H", 1)}, "empty_pipe"),
        ("lmag", {}, LMAG | {0x1020: ("H", 9)}, "unknown_unit"),
        ("keller", {}, {2: ("f", float("nan"))}, "bad_value"),
        ("keller", {}, {2: ("f", 1e20)}, "out_of_range"),
        ("dtsu666", {}, {6: ("H", 20)}, "ratio_not_stated"),
        ("waveshare_8ch", {"quantity": "flow_m3h", "range": [0, 200]}, {0x1000: ("H", 2)}, "broken_loop"),
        ("waveshare_8ch", {"quantity": "flow_m3h", "range": [0, 200]}, {0: ("H", 8000)}, "wrong_mode"),
    ],
)
def test_alarms_make_a_reading_not_ok(meter, device, setup, memory, status):
    assert next(iter(meter(device, registers(memory), **setup)().values()))[1] == status


@pytest.mark.parametrize(
    ("device", "setup", "replies", "expected"),
    [
        ("mt_sics", {}, {b"SI\r\n": b"SI D     12.500 kg\r\n"}, {"fuel_mass_kg": 12.5}),
        ("and_scale", {}, {b"Q\r\n": b"US,+01250.00  g\r\n"}, {"fuel_mass_kg": 1.25}),
        ("xk3190", {"unit": "g"}, {b"": b"60019\x03\x02+001560019\x03"}, {"fuel_mass_kg": 1.56}),
        (
            "adam4017",
            {"address": 18, "quantity": "submergence_m", "range": [0, 40]},
            {b"#120\r": b">+12.000\r"},
            {"submergence_m": 20},
        ),
        (
            "sdi12",
            {"unit": "m", "channel": 2},
            {b"0CC!": b"000003\r\n", b"0D0!": b"0+3.14+2.718+1.414Ipz\r\n"},
            {"submergence_m": 2.718},
        ),
    ],
)
def test_text_devices(meter, device, setup, replies, expected):
    assert meter(device, replies.__getitem__, **setup)() == {
        name: (pytest.approx(value), "ok") for name, value in expected.items()
    }


def test_a_water_meter_is_asked_both_ways_round(meter):
    def answer(request):
        body = (
            bytes.fromhex("6810 44332211003378 8116 1F90") + request[17:18] + bytes.fromhex("50120000 2C") + bytes(14)
        )
        return body + bytes([sum(body) % 256, 0x16]) if request[15:17] == b"\x1f\x90" else b""

    assert meter("cjt188", answer, address="78330011223344")() == {"volume_m3": (12.5, "ok")}


@pytest.mark.parametrize(
    ("trouble", "status"),
    [
        (lambda asked, reply: asked + reply, "ok"),
        (lambda asked, reply: b"\0" + reply + b"\0", "ok"),
        (lambda asked, reply: [(0, asked[:3]), (0.01, asked[3:] + reply[:2]), (0.06, reply[2:])], "ok"),
        (lambda asked, reply: reply[:4] + b"\xff" + reply[5:], "bad_checksum"),
        (lambda asked, reply: modbus.frame(b"\x02" + reply[1:-2], "rtu"), "bad_reply"),
        (lambda asked, reply: modbus.frame(b"\x01\x04" + reply[2:-2], "rtu"), "bad_reply"),
        (lambda asked, reply: modbus.frame(b"\x01\x03\x02" + reply[3:5], "rtu"), "bad_reply"),
        (lambda asked, reply: asked, "no_reply"),
    ],
)
def test_trouble_on_the_line(meter, trouble, status):
    poll = meter("keller", lambda asked: trouble(asked, KELLER(asked)), timeout_s=0.5)
    assert poll() == {"submergence_m": (pytest.approx(10) if status == "ok" else None, status)}


def test_a_late_reply_is_not_taken_for_another_block_of_its_size(meter):
    profile = Profile(
        registers={"a": {"address": 0, "type": "float32"}, "b": {"address": 100, "type": "float32"}},
        quantities={"flow_m3h": "a", "input_power_kw": "b"},
    )
    sound, delays = registers({0: ("f", 50), 100: ("f", 14)}), [0.01, 0.01, 0.01, 0.7, 0.3, 0.06]
    poll = meter(
        "own", lambda asked: [(delays.pop(0) if delays and asked else 0, sound(asked))], profile=profile, timeout_s=0.5
    )
    cycles = [poll() for _ in range(5)]
    assert cycles[1]["input_power_kw"] == (None, "no_reply")
    assert {(name, value) for cycle in cycles for name, (value, status) in cycle.items() if status == "ok"} == {
        ("flow_m3h", 50),
        ("input_power_kw", 14),
    }
    assert cycles[-1] == {"flow_m3h": (50, "ok"), "input_power_kw": (14, "ok")}


def test_neighbours_are_read_together_unless_the_meter_refuses(meter):
    memory = {0x34: ("f", 12000)}
    whole, holed = meter("sdm630", registers(memory)), meter("sdm630", registers(memory, missing=[0x36]))
    assert (whole()["input_power_kw"], holed()["input_power_kw"]) == ((12, "ok"), (12, "ok"))
    assert len(whole.port.requests) == 3


def test_a_dead_meter_is_left_alone_most_of_the_time(meter):
    poll = meter("sdm630", lambda asked: b"")
    assert {poll()["input_power_kw"] for _ in range(50)} == {(None, "no_reply")}
    assert len(poll.port.requests) < 5


def test_an_adapter_that_is_pulled_out_is_found_again(meter):
    port, is_in = meter("keller", KELLER).port, [True]

    def write(request, real=port.write):
        if not is_in[0]:
            raise OSError(5, "gone")
        real(request)

    port.write = write
    adapter, statuses = Adapter(Setup(device="keller", port="x://"), Line("x://", lambda *_: port)), []
    for is_in[0] in (True, False, True):
        statuses.append(adapter.read()["status"][0])
        time.sleep(0.6)
    assert statuses == ["ok", "port_error", "ok"]


def test_a_jump_of_the_wall_clock_is_noted_and_bends_no_time(monkeypatch):
    clock, real = Clock(), time.time
    before = clock.now()
    monkeypatch.setattr(time, "time", lambda: real() - 3600)
    clock.wait(0.01, threading.Event())
    assert (clock.now() > before, round(clock.jump_s(), -1), clock.jump_s()) == (True, -3600, 0)


def test_factory_settings_and_hints():
    forms = {name: Setup(device=name, port="COM3").form for name in ("tuf2000m", "dlt645", "cjt188", "and_scale")}
    assert forms == {
        "tuf2000m": Format(9600, "N"),
        "dlt645": Format(2400, "E"),
        "cjt188": Format(2400, "E"),
        "and_scale": Format(2400, "E", 7),
    }
    assert all(set(each.title) == set(each.hints) == {"zh", "en"} for each in built_in().values())


@pytest.mark.parametrize("formula", ["__import__('os')", "a.real", "typo * 2", "[a]", "'x'"])
def test_a_profile_can_only_calculate(formula):
    with pytest.raises(ValidationError):
        Profile(registers={"a": {"address": 0}}, quantities={"flow_m3h": formula})


def test_a_meter_that_ignores_one_block_still_gives_the_rest(meter):
    sound = registers({0x34: ("f", 12000)})
    poll = meter("sdm630", lambda asked: b"" if asked[3] == 0xC8 else sound(asked))
    assert {(cycle["input_power_kw"], cycle["voltage_v"]) for cycle in (poll() for _ in range(4))} == {
        ((12, "ok"), (None, "no_reply"))
    }


def test_a_late_reply_is_not_taken_for_another_channels(meter):
    sound, delays = registers({0: ("HH", 6000, 20000), 0x1000: ("HH", 2, 2)}), [0.01] * 5 + [0.4]
    setup = {"quantity": "outlet_pressure_kpa", "range": [0, 500]}
    first = meter("waveshare_8ch", lambda asked: [(delays.pop(0) if delays else 0.15, sound(asked))], **setup)
    line = first.adapter._driver.line
    second = Adapter(Setup(device="waveshare_8ch", port="x://", channel=2, timeout_s=0.3, **setup), line)
    read = [
        (each.channel, *reading[3:])
        for _ in range(4)
        for each, reading in ((adapter.setup, adapter.poll(0)[0]) for adapter in (first.adapter, second))
    ]
    assert {each[:2] for each in read if each[2] == "ok"} == {(1, 62.5), (2, 500)}
    assert (2, None, "no_reply") in read


@pytest.mark.parametrize(("device", "memory"), [("sdm630", {0x34: ("f", 12000)}), ("dtsu666", {0x2012: ("f", 120000)})])
def test_a_meter_that_needs_the_line_to_rest_gets_it(meter, device, memory):
    sound, last_reply = registers(memory), [0.0]

    def answer(asked):
        if time.monotonic() - last_reply[0] < 0.06:
            return b""
        last_reply[0] = time.monotonic()
        return sound(asked)

    poll = meter(device, answer)
    assert [poll()["input_power_kw"] for _ in range(3)][-1] == (12, "ok")


def test_a_meter_without_the_phases_powers_still_gives_its_own(meter):
    read = meter("adl400", registers({0x16A: ("i", 5200)}, missing=[0x164, 0x61]))()
    assert (read["input_power_kw"], "phase_a_kw" in read, read["current_a"][1]) == ((5.2, "ok"), False, "ok")


@pytest.mark.parametrize(
    ("device", "setup", "stream", "kg"),
    [
        ("xk3190_a12e", {}, b"WG000125 kg\r\n", 125),
        ("xk3190_a12e", {}, b"ww012.340kg\r\n", 12.34),
        ("xk3190_reversed", {"unit": "kg"}, b"51.0700=51.0700=", 70.15),
    ],
)
def test_further_streams_of_scales(meter, device, setup, stream, kg):
    assert meter(device, lambda asked: stream, **setup)() == {"fuel_mass_kg": (kg, "ok")}


@pytest.mark.parametrize(
    ("at_first", "later", "opened"), [(["COM3", "COM4"], ["COM4"], "COM3"), (["COM3"], ["COM5"], "COM5")]
)
def test_an_adapters_twin_is_never_taken_for_it(monkeypatch, at_first, later, opened):
    line = Line("COM3")
    for present in (at_first, later):
        ports = [SimpleNamespace(device=name, serial_number="0001", location="1-2") for name in present]
        monkeypatch.setattr(list_ports, "comports", lambda ports=ports: ports)
        name = line._present_name()
    assert name == opened


def test_modbus_tcp_is_on_port_502(monkeypatch):
    monkeypatch.setattr(serial, "serial_for_url", lambda url, **_: url)
    assert [open_port(name, Format()) for name in ("tcp://127.0.0.1", "tcp://127.0.0.1:15")] == [
        "socket://127.0.0.1:502",
        "socket://127.0.0.1:15",
    ]


def test_after_a_sleep_the_time_is_true(monkeypatch):
    clock, real = Clock(), time.time
    monkeypatch.setattr(time, "time", lambda: real() + 600)
    assert (clock.jump_s(), clock.now()) == (0, pytest.approx(time.time(), abs=1))
