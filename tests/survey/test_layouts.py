import csv
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit import audit_survey
from audit.api.inputs import read_survey

HEAD = "井号,流量(m³/h),净扬程(m),输入功率(kW)\n"


def table(path, *columns):
    return read_survey(path).tests[list(columns)].to_numpy().tolist()


def test_upper_headings_saved_as_text_change_the_meaning(sheet):
    path = sheet(
        "表1\n\n,井号,铭牌,,实测,,水位(m),\n,,流量,功率,流量,功率,静,动\n,,m³/h,kW,L/s,kW,,\n,甲,1,2,3,4,5,6\n,a,50,11,10,12,20,25\n"
    )
    columns = (
        "rated_flow_m3h",
        "motor_rated_kw",
        "flow_m3h",
        "input_power_kw",
        "static_level_m",
        "dynamic_level_m",
        "source_row",
    )
    assert table(path, *columns) == [[50, 11, 36, 12, 20, 25, 7]]


def test_pages_totals_and_signatures_are_not_wells(sheet):
    page = "测试表\n" + HEAD + "{0},50,40,14\n小 计,50,,14\n填表人：,,审核人：,\n第1页\n"
    text = page.format("a") + page.format("b") + "东关镇合计,100,,28\n平均值,50,40,14\n注：自井口算起,,,\n"
    assert table(sheet(text), "well_id") == [["a"], ["b"]]


def test_a_total_with_no_label_is_not_a_well(sheet):
    assert table(sheet(HEAD + "a,50,40,14\nb,30,40,9\n,80,,23\n"), "well_id") == [["a"], ["b"]]


def test_wells_with_names_like_totals_are_kept(sheet):
    names = ["合计庄1号", "平均村2号", "Summit 3", "A:1", "Total Farm 2", "注水井"]
    assert table(sheet(HEAD + "".join(f"{name},50,40,14\n" for name in names)), "well_id") == [[name] for name in names]


def test_a_second_table_with_other_headings_is_read_by_its_own(sheet):
    path = sheet(HEAD + "a,50,40,14\n\n井号,净扬程(m),流量(L/s),耗油量(kg/h)\nb,20,10,2\n")
    assert table(path, "well_id", "flow_m3h", "net_lift_m") == [["a", 50, 40], ["b", 36, 20]]


@pytest.mark.parametrize("cells", [("甲镇", "同上", "乙乡", "〃"), ("甲镇", "", "乙乡", "")])
def test_townships_carry_down(sheet, cells):
    path = sheet("乡镇," + HEAD + "".join(f"{cell},w{number},50,40,14\n" for number, cell in enumerate(cells)))
    assert table(path, "township") == [["甲镇"], ["甲镇"], ["乙乡"], ["乙乡"]]


def test_a_row_that_names_a_township_heads_its_wells(sheet):
    assert table(sheet(HEAD + "一、东关镇,,,\na,50,40,14\n柳林乡,,,\nb,5,4,1\n"), "township") == [
        ["东关镇"],
        ["柳林乡"],
    ]


def test_wells_across_point_at_the_right_cell(sheet):
    rows = [
        ["项目", "单位", None, None],
        ["井号", None, "a", "b"],
        ["流量", "L/s", 10, "坏"],
        ["净扬程", "m", 50, 50],
        ["输入功率", "kW", 9, 9],
    ]
    result = audit_survey(sheet(rows))
    assert result.results["unit_energy"].iloc[0] == 5
    assert result.problems()["cell"].tolist() == ["D3"]


def test_a_register_is_joined_to_tests_and_leftovers_are_listed(sheet):
    register = sheet("井号,乡镇,配套功率(kW),动水位(m)\na,甲镇,30,5\nb,甲镇,11,5\n", "register.csv")
    result = audit_survey([register, sheet(HEAD + "a,50,40,14\nc,40,40,14\n")])
    rows = result.results.set_index("well_id")
    assert dict(rows["verdict"]) == {"a": "fail", "c": "fail", "b": "untested"}
    assert (rows.loc["a", "township"], rows.loc["a", "motor_rated_kw"], rows.loc["a", "unit_energy"]) == ("甲镇", 30, 7)
    assert dict(result.problems()[["well_id", "code"]].to_numpy()) == {"b": "no_test", "c": "not_in_register"}


WIDE = str.maketrans("0123456789.", "０１２３４５６７８９．")
FLOWS = [("流量(m³/h)", 1, ""), ("出水量（L/s）", 3.6, ""), ("Flow [m3/min]", 60, ""), ("实测流量", 3.6, " 升/秒")]
LIFTS = [("净扬程（米）", 1, ""), ("Net lift (ft)", 0.3048, ""), ("净 扬 程", 1, "m")]
NAMES = st.sampled_from(["0012", "3-12", "1E5", "130528104211000017", "柳林6号", "a,b", 'say "x"', "1.10"])
FIGURES = st.integers(101, 99_999).map(lambda each: each / 100)


@pytest.mark.slow
@given(
    wells=st.dictionaries(NAMES, st.tuples(FIGURES, FIGURES), min_size=1),
    flow=st.sampled_from(FLOWS),
    lift=st.sampled_from(LIFTS),
    container=st.sampled_from(["xlsx", "utf-8", "gb18030", "utf-16"]),
    separator=st.sampled_from(",;\t"),
    spelling=st.sampled_from([str, lambda text: text.translate(WIDE), lambda text: text.replace(".", ",")]),
    extras=st.sets(st.sampled_from(["title", "margin", "total", "signature", "gaps", "across"])),
)
def test_any_mix_of_forms_reads_back_the_same(
    tmp_path_factory, wells, flow, lift, container, separator, spelling, extras
):
    rows = [["井号", flow[0], lift[0], "输入功率(kW)"]]
    for name, figures in wells.items():
        cells = [spelling(f"{value:.2f}") + form[2] for value, form in zip(figures, (flow, lift), strict=True)]
        rows += [[name, *cells, "9"], *[[""] * 4] * ("gaps" in extras)]
    rows += [["合计", "1", "", ""]] * ("total" in extras)
    rows = [list(each) for each in zip(*rows, strict=True)] if "across" in extras else rows
    rows = [["测试汇总表"], []] * ("title" in extras) + rows + [["填表人：", "审核人："]] * ("signature" in extras)
    rows = [["", *row] if "margin" in extras else row for row in rows]
    path = tmp_path_factory.mktemp("forms") / "survey.xls"
    if container == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    else:
        csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
        path.write_bytes(text.getvalue().encode(container))
    expected = [[name, pytest.approx(q * flow[1]), pytest.approx(h * lift[1])] for name, (q, h) in wells.items()]
    assert table(path, "well_id", "flow_m3h", "net_lift_m") == expected


# Each gives the cells that state a figure in its own way.
FLOW_FORMS = [
    lambda q: {"实测流量(m³/h)": q, "额定流量(m³/h)": 63},
    lambda q: {"开机时间": "23:30", "停机时间": "1:30", "水表起数": 100, "水表止数": 100 + 2 * q},
    lambda q: {"历时": "7分30秒", "出水量(m³)": q / 8},
    lambda q: {"第一次流量(L/s)": q / 3.6 - 0.1, "第二次流量(L/s)": q / 3.6 + 0.1},
    lambda q: {"桶容积(L)": 200, "接满时间(s)": 720 / q},
]
LIFT_FORMS = [
    lambda h: {"动水位埋深(m)": h - 1, "出水口高度(m)": 1},
    lambda h: {"地面高程(m)": 120, "动水位高程(m)": 120 - h},
    lambda h: {"静水位(m)": h - 6, "降深(m)": 6},
    lambda h: {"动水位(m)": -h},
    lambda h: {"吸程(m)": 4, "压水扬程(m)": h - 4},
]
POWER_FORMS = [
    lambda p: {"输入功率(kW)": p, "配套功率(kW)": 15},
    lambda p: {f"{phase}相功率(kW)": p / 3 for phase in "ABC"},
    lambda p: {"相电压(V)": 225, "电流(A)": p / 0.54, "功率因数": 0.8},
    lambda p: {"视在功率(kVA)": p / 0.8, "功率因数": 0.8},
]


@pytest.mark.slow
@given(
    flow=st.integers(35, 70),
    lift=st.integers(30, 50),
    power=st.integers(111, 149).map(lambda each: each / 10),
    forms=st.tuples(*map(st.sampled_from, (FLOW_FORMS, LIFT_FORMS, POWER_FORMS))),
    layout=st.sampled_from(["table", "labels beside", "labels above"]),
    container=st.sampled_from(["xlsx", "zip"]),
)
def test_any_mix_of_routes_gives_the_same_well(tmp_path_factory, flow, lift, power, forms, layout, container):
    parts = [
        {"井号": "J-1", "联系电话": "13800000000"},
        *(form(each) for form, each in zip(forms, (flow, lift, power), strict=True)),
    ]
    cells = {label: value for part in parts for label, value in part.items()}
    rows = {
        "table": [list(cells), list(cells.values())],
        "labels beside": list(cells.items()),
        "labels above": [
            list(row) for part in (parts[0] | parts[1], parts[2] | parts[3]) for row in (part, part.values())
        ],
    }[layout]
    book = openpyxl.Workbook()
    for row in [["机井测试记录表"], *rows]:
        book.active.append(row)
    book.save(path := tmp_path_factory.mktemp("routes") / "well.xlsx")
    if container == "zip":
        with zipfile.ZipFile(path.with_suffix(".zip"), "w") as archive:
            archive.write(path, "东村/well.xlsx")
    (row,) = audit_survey(path.with_suffix(f".{container}")).results.itertuples()
    assert (row.well_id, row.unit_energy) == ("J-1", pytest.approx(1000 * power / (flow * lift), rel=1e-4))


def test_each_place_may_have_its_own_well_number_one(sheet):
    text = "所属村," + HEAD + "前村,1,50,40,14\n后村,1,45,40,14\n"
    files = [sheet(text, f"{name}.csv") for name in ("东关镇机井测试表", "柳林乡", "各乡镇汇总")]
    results = audit_survey(files).results.sort_index()
    assert results["township"].fillna("").tolist() == ["东关镇"] * 2 + ["柳林乡"] * 2 + [""] * 2
    assert results["counted"].all()
