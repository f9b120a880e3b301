"""No form shows code, and a refusal marks its field and keeps what was typed."""

import re
import time

import pytest

from audit.core.wording import LANGUAGES
from audit.design import NAMES
from audit.fieldtest import hand
from audit.web.app import create_app
from instruments.profile import built_in
from tests.web.shown import Shown, submit

pytestmark = pytest.mark.slow

HAND_TEST = {
    "well.well_id": "W1",
    "well.flow_m3h": "50",
    "well.input_power_kw": "14",
    "well.dynamic_level_m": "39",
    "action": "start",
}
START = {"action": "start"}
SIMULATED = "/tests/new?simulated=1"


@pytest.fixture(params=LANGUAGES)
def client(tmp_path, request):
    return create_app(tmp_path, request.param).test_client()


@pytest.mark.parametrize("address", ["/settings", "/tests/new", SIMULATED, *(f"/calculators/{each}" for each in NAMES)])
def test_no_code_shows_on_a_form(client, address):
    page = Shown(client.get(address))
    assert (page.status, page.code) == (200, [])


def test_no_code_shows_for_any_device_or_method(client):
    form = {f"instruments.{at}.device": name for at, name in enumerate([*built_in(), "modbus"])}
    form |= {f"hand.{at}.method": name for at, name in enumerate(hand.METHODS)} | {"add": "unit"}
    assert Shown(client.post("/tests/new", data=form)).code == []
    refused = Shown(client.post("/tests/new", data=form | START))
    assert (refused.status, refused.code) == (400, [])


def test_no_code_shows_on_a_test_or_in_their_list(client):
    page = submit(client, "/tests/new", HAND_TEST)
    assert (page.status, "W1" in page.text, page.code) == (200, True, [])
    assert Shown(client.get("/tests/")).code == []


@pytest.mark.parametrize(
    ("address", "typed", "marked"),
    [
        ("/calculators/well", {"static_level_m": ""}, ["static_level_m"]),
        ("/calculators/well", {"pump.head_m.1": "五十"}, ["pump.head_m.1"]),
        ("/calculators/well", {"pump.head_m.1": ""}, ["pump.head_m.1"]),
        ("/calculators/well", {"pipe.hazen_williams_c": "120"}, None),
        ("/calculators/well", {"pump_depth_m": "33"}, ["pump_depth_m"]),
        ("/calculators/well", {"what_if.2.trim_pct": "500"}, ["what_if.2.trim_pct"]),
        ("/calculators/station", {"current_angle_deg": "20"}, ["current_angle_deg"]),
        ("/calculators/station", {"blades.2.flow_m3s.0": "-1"}, ["blades.2.flow_m3s.0"]),
        ("/calculators/station", {"heads:by": "log"}, None),
        ("/calculators/booster", {"efficiency_pct": "170", "boosters": "1.5"}, ["efficiency_pct", "boosters"]),
        ("/calculators/booster", {"main:by": "real"}, None),
        ("/calculators/sprinkler", {"spacing_m": "wide"}, ["spacing_m"]),
        ("/calculators/sprinkler", {"alternative.lateral.diameter_mm": "-80"}, ["alternative.lateral.diameter_mm"]),
        ("/calculators/sprinkler", {"search.diameters_mm": "50, big"}, ["search.diameters_mm"]),
        ("/calculators/spray", {"outline_m.1.1": "north"}, ["outline_m.1.1"]),
        ("/calculators/spray", {"range:by": "bore"}, ["nozzle_mm"]),
        ("/settings", {"prices.diesel_per_kg": "dear"}, ["prices.diesel_per_kg"]),
        ("/settings", {"standard": "own"}, ["own.electric_kwh_per_kt_m"]),
        ("/settings", {"retrofit.always": "7", "retrofit.never": "7"}, ["retrofit.never"]),
        ("/settings", {"retrofit.townships.0.cap": "9"}, ["retrofit.townships.0.township"]),
        ("/tests/new", HAND_TEST | {"well.well_id": ""}, ["well.well_id"]),
        ("/tests/new", HAND_TEST | {"well.static_level_m": "deep"}, ["well.static_level_m"]),
        ("/tests/new", HAND_TEST | {"hand.0.method": "tank", "hand.0.volume_l": "200"}, ["hand.0.time_s"]),
        (SIMULATED, START | {"instruments.1.address": "999"}, ["instruments.1.address"]),
        (SIMULATED, START | {"instruments.2.unit": ""}, ["instruments.2.unit"]),
    ],
)
def test_a_refusal_marks_its_field_and_keeps_what_was_typed(client, address, typed, marked):
    """With `marked` None, several fields share the blame."""
    before, page = Shown(client.get(address)), submit(client, address, typed)
    assert (page.status, page.code) == (400, [])
    assert page.invalid == marked if marked else page.invalid
    sent = {name: text for name, text in (before.form | typed).items() if text and name != "action"}
    assert {name: page.form.get(name) for name in sent} == sent


@pytest.mark.parametrize("wrong", ["?", "-1e30"])
@pytest.mark.parametrize("address", ["/settings", *(f"/calculators/{each}" for each in NAMES)])
def test_every_figure_of_a_form_can_be_marked(tmp_path, address, wrong):
    client = create_app(tmp_path).test_client()
    form = Shown(client.get(address)).form
    for name in (name for name, text in form.items() if re.fullmatch(r"-?[\d.]+", text)):
        page = Shown(client.post(address, data=form | {name: wrong}))
        assert (page.status, page.code) == (400, []), name
        assert page.invalid if wrong != "?" else (page.invalid, page.form[name]) == ([name], wrong), name


def test_a_refused_pressure_keeps_its_unit(client):
    typed = {"well.outlet_pressure_kpa": "0.25", "well.outlet_pressure_kpa:unit": "MPa", "well.static_level_m": "?"}
    page = submit(client, "/tests/new", HAND_TEST | typed)
    assert {name: page.form[name] for name in typed} == typed


def test_a_refused_reading_or_window_is_marked_beside_the_log(client):
    address = client.post(SIMULATED, data=Shown(client.get(SIMULATED)).form | START).location
    deadline = time.monotonic() + 60
    while not re.search('data-cycles="[1-9]', client.get(address).text) and time.monotonic() < deadline:
        time.sleep(0.2)
    client.post(address + "stop")
    for action, typed, marked in [
        ("reading", {"tape.depth_m": "34", "gauge.pressure_kpa": "high"}, ["gauge.pressure_kpa"]),
        ("reading", {"tape.depth_m": "34", "time": "noon"}, ["time"]),
        ("window", {"start": "9000", "end": "9100"}, ["start", "end"]),
    ]:
        page = Shown(client.post(address + action, data=typed))
        assert (page.status, page.invalid, page.code) == (400, marked, [])
        assert {name: page.form[name] for name in typed} == typed
