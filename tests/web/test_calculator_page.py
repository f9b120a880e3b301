"""The calculators' forms give the cases that were typed."""

import io

import pytest
from playwright.sync_api import expect

from audit.core.resources import SAMPLE_DATA
from audit.core.tomlfile import read_toml
from audit.web.app import create_app
from tests.web.shown import CODE, Shown, submit

pytestmark = pytest.mark.slow

TOO_MUCH = {"seasons.0.required_flow_m3s": "3"}


@pytest.fixture
def client(tmp_path):
    return create_app(tmp_path, "en").test_client()


def saved(client, tmp_path, name, typed):
    assert submit(client, f"/calculators/{name}", typed | {"action": "save"}).status == 200
    (path,) = (tmp_path / "cases").glob("*.toml")
    return read_toml(path)


@pytest.mark.parametrize("name", ["well", "station", "booster", "sprinkler", "spray"])
def test_an_example_goes_through_its_form_unchanged(client, tmp_path, name):
    example = read_toml(SAMPLE_DATA / "cases" / f"{'spray-points' if name == 'spray' else name}.toml")
    assert saved(client, tmp_path, name, {}) == example


def test_the_first_releases_fields_are_still_read(client, tmp_path):
    form = Shown(client.get("/calculators/sprinkler")).form
    form = {name: text for name, text in form.items() if not name.startswith(("pump.", "alternative."))}
    form |= {"pump.flow_m3h": "15, 30, 45", "pump.head_m": "47, 42, 32", "pump.efficiency_pct": "46, 64, 60"}
    client.post("/calculators/sprinkler", data=form | {"alternative": "sprinklers = 12", "action": "save"})
    case = read_toml(tmp_path / "cases" / "sprinkler.toml")
    assert (case["pump"]["head_m"], case["alternative"]) == ([47, 42, 32], {"sprinklers": 12})


def test_a_compared_pipe_of_another_material_keeps_the_size_shown_in_grey(client, tmp_path):
    typed = {"alternative.lateral.material": "plastic", "alternative.lateral.diameter_mm": ""}
    lateral = saved(client, tmp_path, "sprinkler", typed)["alternative"]["lateral"]
    assert lateral == {"material": "plastic", "diameter_mm": 65, "fittings_length_m": 1}


def test_only_the_way_that_is_chosen_counts(client, tmp_path):
    case = saved(client, tmp_path, "spray", {"range:by": "polynomial", "range_m_from_kpa": "0.0482, 0.6"})
    assert ("range_points" in case, case["range_m_from_kpa"]) == (False, [0.0482, 0.6])


def test_measured_points_show_their_fit(client):
    # H = 60 − 0.005 Q², plus 0.1 × (−1, 3, −3, 1): a cubic at even steps, which least squares leaves whole.
    points = {"flow_m3h": (20, 40, 60, 80), "head_m": (57.9, 52.3, 41.7, 28.1), "efficiency_pct": (50, 70, 70, 50)}
    typed = {f"pump.{key}.{at}": each for key, column in points.items() for at, each in enumerate(column)}
    assert "y = −0.005x² + 60 Largest 0.3, RMS 0.22 20–80" in submit(client, "/calculators/well", typed).text


def test_a_catalogue_is_sent_with_a_well(client):
    table = io.BytesIO(b"model,flow (m3/h),head (m),efficiency (%)\n200QJ40-52/4,40,52,72\n")
    page = submit(client, "/calculators/well", {"catalogue:upload": (table, "pumps.csv")})
    assert ("200QJ40-52/4" in page.text, page.form["catalogue"]) == (True, "pumps.csv")


def test_no_feasible_angle_is_said_above_the_form(client):
    assert "No feasible" not in Shown(client.get("/calculators/station")).text
    top = submit(client, "/calculators/station", TOO_MUCH).text.partition("Download the PDF")[0]
    # Liu et al. (2006): 2.5593 m³/s at +4° under the drainage head.
    assert ("No feasible" in top, "2.559" in top) == (True, True)


def test_no_feasible_angle_heads_the_pdf(client, pdf_text):
    form = Shown(client.get("/calculators/station")).form | TOO_MUCH | {"action": "pdf"}
    text = pdf_text(io.BytesIO(client.post("/calculators/station", data=form).data))
    assert 0 < text.find("No feasible") < 200
    assert CODE.findall(text) == []


def test_a_curve_is_pasted_refused_and_put_right(page, server):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(server() + "calculators/well?lang=zh")
    cells = "扬程(m)\t流量(L/s)\t效率(%)\n62\t7.5\t60\n58\t10\t68\n五十\t12.5\t73\n48\t15\t73\n42\t17.5\t69\n"
    page.evaluate("text => navigator.clipboard.writeText(text)", cells)
    page.locator("[name='pump.flow_m3h.0']").press("ControlOrMeta+v")
    expect(page.locator("[name='pump.flow_m3h.4']")).to_have_value("63")  # 17.5 × 3.6
    page.get_by_role("button", name="计算", exact=True).click()
    expect(wrong := page.locator("[aria-invalid]")).to_have_value("五十")
    expect(wrong).to_be_focused()
    wrong.fill("53")
    page.keyboard.press("Enter")
    expect(page.locator("#result")).to_contain_text("27–63")
