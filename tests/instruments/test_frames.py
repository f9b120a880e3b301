"""Real bytes, from manuals and captures, through the parsers."""

import contextlib
import json
import struct
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from instruments.errors import NoValue
from instruments.profile import built_in
from instruments.protocols import modbus, text, utility

KINDS = {"f32": "float32", "i32": "int32", "u16": "uint16", "i16": "int16", "lo8": "uint16"}
SCALES = {
    **{"mt-sics": text.sics_parse, "and-standard": text.and_parse, "adam-ascii": text.adam_parse},
    **{
        "xk3190-stx": text.xk3190_parse,
        "xk3190-a12e": text.xk3190_a12e_parse,
        "xk3190-reversed": text.xk3190_reversed_parse,
    },
}


@pytest.fixture(scope="module")
def frames(shared):
    tables = json.loads(shared("reference/frames.json").read_text(encoding="utf-8"))
    listed = next(each for each in tables.values() if isinstance(each, list))
    return {
        each["id"]: each | {side: bytes.fromhex(each[side] or "") for side in ("request", "response")}
        for each in listed
    }


def of(frames, *protocols):
    found = [each for each in frames.values() if each["protocol"] in protocols]
    assert found
    return found


def test_modbus(frames):
    for frame in of(frames, "modbus-rtu"):
        read = (
            modbus.Read(*struct.unpack(">BBHH", frame["request"][:6]))
            if frame["request"]
            else modbus.Read(1, 0x10, 0, 1)
        )
        if frame["outcome"] == "exception":
            with pytest.raises(NoValue, match="exception_1"):
                modbus.parse(frame["response"], read, "rtu")
            continue
        assert modbus.request(read, "rtu") == frame["request"]
        for expected in frame["expected"]:
            offset, _, kind = expected["at"].partition(":")
            data = modbus.parse(frame["response"], read, "rtu")[2 * int(offset) :][: 2 * modbus.width(KINDS[kind[:3]])]
            value = modbus.decode(data, KINDS[kind[:3]], "sw" in kind) * float(kind.partition("*")[2] or 1)
            assert (value % 256 if kind == "lo8" else value) == pytest.approx(expected["value"], rel=1e-5), frame["id"]
    assert modbus.request(modbus.Read(1, 3, 0, 10), "ascii") == frames["tuf-modbus-ascii-request"]["request"]


def test_dlt645(frames):
    cases = {
        "dlt07-energy": ("dlt645", "imported", "161"),
        "dlt07-voltage": ("dlt645", "ua", "161"),
        "dlt07-current": ("dlt645", "ia", "161"),
        "dlt07-power": ("dlt645", "kw", "161"),
        "dlt07-negative-power": ("dlt645", "kw", None),
        "dlt97-energy": ("dlt645_1997", "imported", "138000130754"),
    }
    for name, (device, item, address) in cases.items():
        frame, (identifier, _, decimals, signed) = frames[name], built_in()[device].items[item]
        assert utility.dlt645_request(address, identifier).endswith(frame["request"])
        assert (
            utility.bcd(utility.dlt645_parse(frame["response"], address, identifier), decimals, signed)
            == frame["expected"][0]["value"]
        )
    assert utility.dlt645_parse(frames["dlt07-energy"]["response"], "162", "00010000") is None
    assert utility.dlt645_parse(frames["dlt07-energy"]["response"], "161", "02030000") is None
    assert utility.dlt645_parse_address(frames["dlt07-address"]["response"]) == "129078563412"
    with pytest.raises(NoValue, match="refused"):
        utility.dlt645_parse(frames["dlt07-error"]["response"], "398192000337", "00010000")


def test_cjt188(frames):
    assert utility.cjt188_request("78330011223344", b"\x1f\x90", 0) == frames["cjt188-read"]["request"]
    assert utility.cjt188_parse(frames["cjt188-read"]["response"], "78330011223344", 0) == 556677
    assert utility.cjt188_parse(frames["cjt188-read"]["response"], "78330011223344", 1) is None
    assert utility.cjt188_parse(frames["cjt188-ff-fields"]["response"], None, 0xAA) == 5959
    assert frames["cjt188-address"]["request"] == utility.CJT188_ADDRESS_REQUEST
    assert utility.cjt188_parse_address(frames["cjt188-address"]["response"]) == "00000000000012"


def test_text_protocols(frames):
    for frame in of(frames, "sdi-12"):
        assert text.sdi12_parse_data(frame["response"], "0") == [each["value"] for each in frame["expected"]]
    for frame in of(frames, *SCALES):
        if frame["expected"]:
            expected = frame["expected"][0]
            assert SCALES[frame["protocol"]](frame["response"]) == pytest.approx(
                expected["value"] / (1000 if expected["unit"] == "g" else 1)
            )
        else:
            with pytest.raises(NoValue, match=frame["outcome"]):
                SCALES[frame["protocol"]](frame["response"])


def test_a_real_tuf2000m_with_a_poor_signal_is_not_believed(frames, meter):
    memory = frames["tuf-dump-poor-signal"]["response"][3:-2].ljust(3000, b"\0")

    def answer(request):
        start, count = struct.unpack(">HH", request[2:6])
        return modbus.frame(bytes([1, 3, 2 * count]) + memory[2 * start :][: 2 * count], "rtu")

    assert meter("tuf2000m", answer)()["flow_m3h"] == (pytest.approx(-0.8598267), "poor_signal")


REPLIES = [
    (partial(modbus.parse, read=modbus.Read(1, 4, 0, 2), framing="rtu"), bytes.fromhex("010404436633341B38")),
    (partial(modbus.parse, read=modbus.Read(1, 3, 0, 1), framing="ascii"), b":0103020001F9\r\n"),
    (
        partial(utility.dlt645_parse, address="161", identifier="02020100"),
        bytes.fromhex("68610100000000689107 33343535CC7C331616"),
    ),
    (
        partial(utility.cjt188_parse, address=None, sequence=0),
        bytes.fromhex("681044332211003378 8116 1F9000 007766552C 007766552C 31012211051520 2184 1316"),
    ),
    (partial(text.sdi12_parse_data, address="0"), b"0+3.14OqZ\r\n"),
    (text.xk3190_parse, b"\x02+001560019\x03"),
    (text.xk3190_a12e_parse, b"WG004.139kg3D\r\n"),
]


def outcome(parse, received):
    with contextlib.suppress(NoValue):
        return parse(received)


@pytest.mark.parametrize(("parse", "reply"), REPLIES)
@given(data=st.data())
def test_pieces_noise_and_flipped_bits_never_give_another_value(parse, reply, data):
    truth = parse(reply)
    assert truth is not None
    assert parse(reply[: data.draw(st.integers(0, len(reply) - 1))]) is None
    assert outcome(parse, data.draw(st.binary(max_size=12)) + b"\0" + reply + b"\0") in (truth, None)
    assert parse(b"\0" + reply + b"\0") == truth
    flipped = bytearray(reply)
    flipped[data.draw(st.integers(0, len(reply) - 1))] ^= 1 << data.draw(st.integers(0, 7))
    assert outcome(parse, bytes(flipped)) in (truth, None)


def test_nothing_but_a_read_can_be_sent():
    with pytest.raises(ValueError, match="only reading"):
        modbus.request(modbus.Read(1, 6, 0, 1), "rtu")
