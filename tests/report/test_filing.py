"""The organisation, the number and the signatures of a report; the summary's list and map."""

import re

import pandas as pd
import pytest

from audit.core.progress import silent
from audit.report.charts import survey_charts
from audit.report.documents import summary
from audit.report.documents.well import Reports
from audit.report.maps import points
from audit.report.printing import pdf

BUREAU = {"name": "示例县水利局", "report_prefix": "SL"}
# Far over the limit and much used, so that work on it pays.
WASTEFUL = {"input_power_kw": 24, "annual_hours": 3000}


def report(audit, row=0, kind="wells"):
    return Reports.of_one(audit, kind, row, audit.problems("zh"), "zh")


def summary_of(audit, lang="zh"):
    return summary.summary_html(audit, audit.problems(lang), lang)


def number_of(page):
    return re.search('class="number">(.*?)<', page)[1]


def drawn_map(audit):
    figures = []
    survey_charts.positions(audit, "en", lambda figure, _: figures.append(figure))
    return figures[0].axes[0], figures[0].legends[0].get_title().get_text()


@pytest.mark.slow
def test_every_report_has_the_organisation_a_number_and_places_to_sign(audit_of):
    audit = audit_of({"station_id": "s"}, organisation=BUREAU)
    pages = [report(audit), report(audit, kind="stations"), summary_of(audit)]
    for page in pages:
        assert all(each in page for each in ("示例县水利局", "检测", "校核", "批准", "盖章"))
        assert re.fullmatch("SL(-[0-9A-F]{4}){3}", number_of(page))
    assert len(set(map(number_of, pages))) == 3


def test_without_a_name_there_is_a_line_for_it(audit_of):
    assert "单位名称：____" in report(audit_of({}))


def test_the_number_stays_with_the_content_and_changes_with_it(audit_of):
    twins = audit_of({}, {})
    assert number_of(report(twins)) == number_of(report(audit_of({}, {})))
    others = [report(twins), report(twins, 1), report(audit_of({"flow_m3h": 50.1}, {}))]
    assert len(set(map(number_of, others))) == 3


def test_the_settings_command_shows_the_organisation(pumpaudit, tmp_path):
    pumpaudit("settings", path := tmp_path / "settings.toml")
    assert re.search(r'\[organisation\]\n#.*\nname = ""\n#.*\nreport_prefix = ""', path.read_text(encoding="utf-8-sig"))


@pytest.mark.slow
def test_an_awkward_name_and_prefix_stay_text_in_the_head_and_the_foot(audit_of, tmp_path, pdf_text):
    audit = audit_of({"well_id": "<!--number-->"}, organisation={"name": "<b>A&B</b>", "report_prefix": '"}</style>'})
    (path := tmp_path / "well.pdf").write_bytes(next(pdf.convert_all([report(audit)], for_batch=True)))
    text = pdf_text(path).replace(" ", "")
    # Once in the head, and at the foot of both pages.
    assert ("<b>A&B</b>" in text, "<!--number-->" in text, text.count('"}</style>')) == (True, True, 3)


@pytest.mark.slow
def test_the_summary_lists_the_funded_wells_and_says_when_it_stops_short(audit_of, monkeypatch):
    sound = {"input_power_kw": 8, "annual_hours": 100}
    audit = audit_of(WASTEFUL, sound, WASTEFUL | {"flow_m3h": 48}, WASTEFUL | {"flow_m3h": 46}, budget=1e6)

    def listed():
        return summary_of(audit, "en").partition("The funded wells")[2].partition("</table>")[0]

    assert (sorted(re.findall(r">(w\d)<", listed())), "The first" in listed()) == (["w1", "w3", "w4"], False)
    monkeypatch.setattr(summary, "MOST_FUNDED", 2)
    assert (len(re.findall(r">w\d<", listed())), "The first 2 of 3" in listed()) == (2, True)
    assert "The funded wells" not in summary_of(audit.with_budget(None), "en")


@pytest.mark.slow
def test_the_map_has_a_retested_well_once_its_townships_and_a_true_scale(audit_of):
    east = {"well_id": "a", "township": "East", "longitude": 115.2, "latitude": 45}
    audit = audit_of(
        east | {"test_date": "2025-04-01"},
        east | {"test_date": "2026-04-01", "input_power_kw": 9},
        {"township": "West", "longitude": 115.0, "latitude": 45},
    )
    axes, _ = drawn_map(audit)
    dots = {line.get_label(): list(line.get_xdata()) for line in axes.lines if line.get_gid() != "scale"}
    assert dots == {"Pass": [115.2], "Fail": [115.0]}
    assert {"East", "West", "2 km"} <= {text.get_text() for text in axes.texts}
    # On the WGS 84 ellipsoid at 45°, a degree of longitude is 78.85 km, and one of latitude 111.13 km.
    (left, right), (low, high) = axes.get_xlim(), axes.get_ylim()
    start, end = next(line for line in axes.lines if line.get_gid() == "scale").get_xdata()
    assert (end - start) * (right - left) * 78.85 == pytest.approx(2, rel=0.005)
    assert (right - left) * 78.85 / axes.bbox.width == pytest.approx(
        (high - low) * 111.13 / axes.bbox.height, rel=0.005
    )


@pytest.mark.slow
def test_a_far_off_well_is_left_off_the_map_and_counted(audit_of):
    near = [{"longitude": 115 + at / 100, "latitude": 37 + at / 200, "flow_m3h": 40 + at} for at in range(20)]
    axes, title = drawn_map(audit_of(*near, {"longitude": 101.77, "latitude": 25.31}))
    assert (axes.get_xlim()[0] > 114, "20 drawn of 21" in title, title.endswith("coordinates: 1")) == (True,) * 3


def test_a_sample_of_the_points_has_no_well_twice(audit_of):
    wells = points.well_points(audit_of(*({"longitude": 115 + at / 100, "latitude": 37} for at in range(7))))
    assert [pd.concat(wells.sample(most).tables(silent))["well_id"].nunique() for most in (3, 6, 9)] == [3, 6, 7]
