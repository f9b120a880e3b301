"""Made-up wells of 50 m³/h and 40 m, whose unit energy is half their power in kW."""

import html
import io
import re
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

from audit.web.app import create_app
from audit.web.surveys import held

pytestmark = pytest.mark.slow

HEADINGS = "井号,乡镇,村,测试日期,流量(m³/h),净扬程(m),输入功率(kW),年运行时间(h),经度,纬度"
WELLS = {"01": 22, "02": 21, "03": 20, "04": 9}
TABS = ("", "problems", "map", "plan", "follow-up", "summary", "reading", "wells/0")


class Tab:
    def __init__(self, app):
        self.client = app.test_client()
        self.client.environ_base["HTTP_ACCEPT"] = "text/html"

    def get(self, path=""):
        while "data-job" in (response := self.client.get(f"/surveys/county/{path}", follow_redirects=True)).text:
            pass
        assert response.status_code == 200
        return response.text

    def post(self, path, **form):
        response = self.client.post(f"/surveys/county/{path}", data=form)
        assert response.status_code == 303, response.text
        return self.get(response.location.removeprefix("/surveys/county/"))

    def send(self, powers_kw, name="county.csv", day="2026-03-10", place="东关镇,前王村", to="/surveys/county/files"):
        lines = (
            f"{well},{place},{day},50,40,{kw},1500,115.{at}1,37.4" for at, (well, kw) in enumerate(powers_kw.items())
        )
        self.client.post(to, data={"files": (io.BytesIO("\n".join([HEADINGS, *lines]).encode()), name)})
        return self.get("reading")

    def correction(self, row, value):
        return hidden(self.get(f"wells/{row}"), "mark", "last_seen") | {
            "column": "input_power_kw",
            "value": value,
            "why": "asked",
        }

    def decide(self, decision):
        return self.post("offer", decision=decision, **hidden(self.get("reading"), "ticket"))

    def approval(self, budget):
        return hidden(self.post("plan/a", budget=budget), "variant", "fingerprint")

    def download(self, path="download", **form):
        job = self.client.post(f"/surveys/county/{path}", data=form).location
        self.client.application.config["SITE"].jobs[job.rpartition("/")[2]].finished.wait()
        return self.client.get(html.unescape(re.search(r'href="(/exports/[^"]+)"', self.client.get(job).text)[1]))


def hidden(page, *names):
    return {name: html.unescape(re.search(f'name="{name}" value="(.*?)"', page)[1]) for name in names}


def figures(page):
    return re.findall(r"([\d.]+) kWh</td>", page)


@pytest.fixture
def tab(tmp_path):
    first = Tab(create_app(tmp_path / "work", "en"))
    first.send(WELLS, to="/surveys/")
    return first


@pytest.fixture(params=["one server", "two servers"])
def other(request, tab, tmp_path):
    return Tab(tab.client.application if request.param == "one server" else create_app(tmp_path / "work", "en"))


def test_two_tabs_keep_both_their_corrections_and_neither_overwrites_unseen(tab, other):
    forms = [tab.correction(0, "12"), other.correction(1, "14"), other.correction(0, "16")]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda each, form: each.post("wells/0/correct", **form), (tab, other), forms))
    assert "just been corrected elsewhere" in other.post("wells/0/correct", **forms[2])
    assert figures(tab.get("?sort=well_id")) == ["6.00", "7.00", "10.00", "4.50"]


def test_a_correction_finds_its_test_after_another_tab_has_reordered_the_rows(tab, other):
    form = tab.correction(0, "12")
    other.send(dict(reversed(WELLS.items())))
    other.decide("replace")
    tab.post("wells/0/correct", **form)
    assert figures(tab.get("?sort=well_id")) == ["6.00", "10.50", "10.00", "4.50"]


def test_only_what_was_seen_is_approved_and_only_once(tab, other):
    seen = tab.approval("60000")
    other.send({"11": 28}, "late.csv")
    assert "just changed elsewhere" in tab.post("approve", **seen)
    seen = tab.approval("60000")
    assert "The plan is approved" in tab.post("approve", **seen)
    again = other.post("approve", **seen)
    assert ("just changed elsewhere" in again, "version 2" in again) == (True, False)


def test_ticks_from_before_a_change_of_rows_are_refused(tab):
    stamp = hidden(tab.get(), "stamp")
    tab.send({"11": 28}, "late.csv")
    assert "Tick again" in tab.post("force", way="never", rows="0", **stamp)


def test_a_large_register_shows_a_new_verdict_before_its_advice(tab, monkeypatch):
    monkeypatch.setattr(held, "MOST_ROWS_WAITED_FOR", 0)
    monkeypatch.setattr(held, "_QUIET_S", 600)
    page = tab.post("wells/0/correct", **tab.correction(0, "8"))
    assert (figures(page), "being worked out again" in page) == (["4.00"], True)
    assert figures(tab.get("?sort=well_id")) == ["4.00", "10.50", "10.00", "4.50"]
    assert "being worked out again" not in tab.post("budget", budget="1e4")


def test_a_file_sent_again_under_another_name_waits_and_a_retest_does_not(tab):
    assert "was sent again" in tab.send(WELLS | {"01": 12}, "county (mended).csv")
    assert "11.00" in figures(tab.get())
    tab.decide("replace")
    assert "was sent again" not in tab.send(WELLS | {"02": 8}, "retest.csv", "2026-09-01")
    assert figures(tab.get("?search=02&show=every_test&sort=test_date")) == ["10.50", "4.00"]


def test_a_conflict_is_settled_either_way(tab):
    for row in (0, 1):
        tab.post(f"wells/{row}/correct", **tab.correction(row, "12"))
    tab.send(WELLS | {"01": 16, "02": 18})
    assert "in conflict" in tab.decide("replace")
    tab.post("wells/0/correct", **tab.correction(0, "12"))
    assert 'id="conflicts"' not in tab.post("undo", correction=2)
    assert figures(tab.get("?sort=well_id"))[:2] == ["6.00", "9.00"]


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"budget": "much"}, "budget"),
        ({"always": "01\n99"}, "always"),
        ({"always": "01", "never": "02, 01"}, "never"),
        ({"township.1": "东关镇", "floor.1": "9", "cap.1": "8"}, "floor.1"),
        ({"catalogue": (io.BytesIO(b"a,b\n1,2"), "pumps.csv")}, "catalogue"),
    ],
)
def test_a_variants_error_marks_its_field_and_keeps_what_was_typed(tab, typed, field):
    page = tab.post("plan/a", **{"budget": "5万", "cap": "777"} | typed)
    assert re.findall(r'name="([\w.]+)"[^>]*aria-invalid', page) == [field]
    assert ('name="cap" value="777"' in page, "fingerprint" in page) == (True, False)


def test_a_variant_obeys_its_shares_and_catalogue(tab):
    tab.send({"11": 28}, "late.csv", place="西河乡,后李村")
    pumps = "型号,流量(m³/h),扬程(m),效率(%),配套功率(kW),价格\n虚构50-53,50,53,78,9.2,2321\n"
    shares = {"township.2": "西河乡", "cap.2": "0", "never": "02"}
    page = tab.post("plan/a", budget="90000", catalogue=(io.BytesIO(pumps.encode()), "pumps.csv"), **shares)
    assert set(re.findall(r'wells/\d+">(\d+)<', page)) == {"01", "03"}
    assert "虚构50-53" in tab.get("wells/0")


def test_a_register_is_renamed_put_away_and_brought_back(tab):
    assert '<h1 class="wrap">Wells 2026' in tab.post("rename", title=" Wells  2026 ")
    for form, is_listed in (({}, False), ({"back": 1}, True)):
        page = tab.client.post("/surveys/county/put-away", data=form, follow_redirects=True).text
        assert ('id="surveys"' in page, "Wells 2026" in page) == (is_listed, True)


def test_a_hand_test_is_added_by_its_button_or_dropped_and_counts_once(tab, tmp_path):
    text = '[well]\nwell_id = "77"\nflow_m3h = 50\nnet_lift_m = 40\ninput_power_kw = 13\n'
    (tmp_path / "work" / "tests").mkdir()
    (tmp_path / "work" / "tests" / "77.toml").write_text(text)
    assert "Add to the register" in tab.client.get("/tests/77.toml/").text
    tab.client.post("/tests/77.toml/register", data={"survey": "county"})
    tab.post("files", files=(io.BytesIO(text.encode()), "77.toml"))
    assert figures(tab.get("?search=77&show=every_test")) == ["6.50"]
    tab.client.application.config["SITE"].surveys.clear()
    assert "6.50" in tab.get("wells/4.html")


@pytest.mark.parametrize("lang", ["zh", "en"])
def test_every_tab_keeps_users_text_as_text_and_shows_no_code(tab, lang):
    tab.send({"<i>1": 28, "=1+1": "<i>"}, "<i>.csv", place="<i>镇,<i>村")
    tab.post("wells/0/correct", **tab.correction(0, "23") | {"why": "=2+2<i>", "who": "<i>"})
    tab.post("approve", **tab.approval("60000"), approver="<i>", note="<i>")
    tab.post("steps/1", status="dropped", why="<i>")
    tab.post("rename", title="<i>")
    tab.send({"<i>1": 27}, "<i>.csv", place="<i>镇,<i>村")
    for path in (*TABS, "wells/4", "wells/5"):
        page = tab.get(f"{path}?lang={lang}")
        words = re.sub(r"<(style|svg).*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)
        assert ("<i>" in page, re.findall(r"[a-z]+_[a-z]+|--[a-z]+|\bnan\b|None", words)) == (False, []), path
    for what, typed in (("corrections", "=2+2<i>"), ("plan_workbook", "<i>1")):
        cells = [
            cell for row in openpyxl.load_workbook(io.BytesIO(tab.download(what=what).data)).active for cell in row
        ]
        assert [cell.data_type for cell in cells if cell.value == typed] == ["s"]


def test_the_marked_sheet_shows_the_offices_corrections(tab):
    tab.post("wells/0/correct", **tab.correction(0, "12"))
    sheet = openpyxl.load_workbook(io.BytesIO(tab.download("return", file="county.csv").data)).worksheets[0]
    assert (sheet["G2"].value, "from 22 to 12" in sheet["G2"].comment.text) in (("22", True), (22, True))


def test_townships_files_of_one_name_are_all_kept_and_each_is_replaced_by_its_own(tab):
    for township in ("西河乡", "南山乡"):
        assert "was sent again" not in tab.send({"01": 12, "02": 13}, place=f"{township},前王村")
    assert "Against county (2).csv" in tab.send({"01": 16, "02": 13}, place="西河乡,前王村")
    tab.decide("replace")
    assert sorted(figures(tab.get("?search=01"))) == ["11.00", "6.00", "8.00"]


def test_an_offer_is_decided_only_as_it_was_shown(tab, other):
    tab.send(WELLS | {"01": 12})
    tickets = re.findall(r'name="ticket" value="(.*?)"', other.send(WELLS | {"01": 16}))
    other.post("offer", decision="replace", ticket=tickets[1])
    assert "just changed elsewhere" in tab.post("offer", decision="replace", ticket=tickets[0])
    assert figures(tab.get("?search=01")) == ["8.00"]


def test_an_old_form_does_not_undo_forced_wells(tab, other):
    stamp = hidden(tab.get("plan"), "stamp")
    other.post("force", way="never", row=0)
    assert "just been changed elsewhere" in tab.post("plan/a", budget="9", **stamp)
    assert ">01</textarea>" in tab.get("plan")


def test_an_office_programs_lock_file_stops_no_other(tab):
    files = [(io.BytesIO(b"x"), "~$a.xlsx"), (io.BytesIO(f"{HEADINGS}\n9,,,,50,40,13".encode()), "b.csv")]
    page = tab.post("files", files=files)
    assert ("temporary file" in page, "Added b.csv" in page) == (True, True)


def test_a_replaced_files_name_can_be_used_again_and_no_correction_moves(tab):
    tab.post("wells/0/correct", **tab.correction(0, "12"))
    tab.send(WELLS | {"02": 14}, "mended.csv")
    tab.decide("replace")
    tab.send({"11": 28})
    assert figures(tab.get("?sort=well_id")) == ["6.00", "7.00", "10.00", "4.50", "14.00"]


def test_a_replaced_file_that_cannot_be_taken_away_does_not_count(tab, monkeypatch):
    def held_open(path, **keys):
        if path.exists():
            raise PermissionError

    tab.send(WELLS | {"02": 14}, "mended.csv")
    monkeypatch.setattr("pathlib.Path.unlink", held_open)
    tab.decide("replace")
    assert figures(tab.get("?sort=well_id&show=every_test")) == ["11.00", "7.00", "10.00", "4.50"]


def test_an_old_form_does_not_undo_a_change_of_the_settings(tab, other):
    stamp = hidden(tab.client.get("/settings").text, "stamp")
    other.client.post("/settings", data={"prices.electricity_per_kwh": "0.9"} | stamp)
    page = tab.client.post("/settings", data={"prices.electricity_per_kwh": "0.55"} | stamp).text
    assert ("just been changed elsewhere" in page, 'value="0.9"' in page) == (True, True)
