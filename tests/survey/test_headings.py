import pytest

from audit import InputError, load_settings
from audit.api.inputs import read_survey
from audit.core.table import NUMBER_COLUMNS
from audit.report.words.formats import heading


def first_row(path, *mappings, **settings):
    return read_survey(path, mappings, load_settings(**settings)).tests.iloc[0].dropna().to_dict()


@pytest.mark.parametrize(
    ("text", "column", "value"),
    [
        ("出水量（方/时）", "flow_m3h", 2),
        ("流量 m3/s", "flow_m3h", 7200),
        ("流量/(L·s⁻¹)", "flow_m3h", 7.2),
        ("流量Q(t/h)", "flow_m3h", 2),
        ("Flow, gpm", "flow_m3h", 0.454249),
        ("flow_lps", "flow_m3h", 7.2),
        ("出水量(m³)", "volume_m3", 2),
        ("年提水量（万m³）", "annual_volume_m3", 20000),
        ("年用电量(度)", "annual_energy_kwh", 2),
        ("Annual hours", "annual_hours", 2),
        ("Hours per year", "annual_hours", 2),
        ("年运行时间(小时)", "annual_hours", 2),
        ("历时(min)", "duration_h", 1 / 30),
        ("出口压力(MPa)", "outlet_pressure_kpa", 2000),
        ("压力（公斤）", "outlet_pressure_kpa", 196.133),
        ("配套功率(马力)", "motor_rated_kw", 1.471),
        ("装机功率(KW)", "motor_rated_kw", 2),
        ("水泵功率（kw）", "motor_rated_kw", 2),
        ("Motor HP", "motor_rated_kw", 1.4914),
        ("Rated power (kW)", "motor_rated_kw", 2),
        ("流量（铭牌，m³/h）", "rated_flow_m3h", 2),
        ("装机流量(立方米/秒)", "rated_flow_m3h", 7200),
        ("设计扬程(m)", "rated_head_m", 2),
        ("Measured power (W)", "input_power_kw", 0.002),
        ("耗油量(kg/h)", "fuel_kg_h", 2),
        ("耗油量(升)", "fuel_l", 2),
        ("Diesel (gal/h)", "fuel_l_h", 7.570824),
        ("Static Water Level [ft]", "static_level_m", 0.6096),
        ("Depth to pumping level (m)", "dynamic_level_m", 2),
        ("动水位H2（m）", "dynamic_level_m", 2),
        ("管径(寸)", "pipe_diameter_mm", 50.8),
        ("灌溉面积(公顷)", "irrigated_area_mu", 30),
        ("相电压(V)", "voltage_v", 3.4641),
    ],
)
def test_a_heading_gives_its_column_in_our_unit(sheet, text, column, value):
    row = first_row(sheet([["井号", "经度", text], ["a", 115, 2]]))
    assert {name: each for name, each in row.items() if name in NUMBER_COLUMNS} == pytest.approx(
        {"longitude": 115, column: value}, rel=1e-4
    )


@pytest.mark.parametrize("lang", ["zh", "en"])
def test_our_own_headings_read_back(sheet, lang):
    row = first_row(sheet([[heading(name, lang) for name in NUMBER_COLUMNS], [1975.5] * len(NUMBER_COLUMNS)]))
    assert {name for name in NUMBER_COLUMNS if row.get(name) != 1975.5} == {"power_factor", "built_year", "test_order"}


@pytest.mark.parametrize(
    "text", ["动水位高程(m)", "设计动水位(m)", "额定电流(A)", "输出功率(kW)", "轴功率(kW)", "无功功率", "水泵效率(%)"]
)
def test_what_is_no_measurement_is_not_taken_for_one(sheet, text):
    assert set(first_row(sheet([["井号", "经度", text], ["a", 115, 2]]))) & set(NUMBER_COLUMNS) == {"longitude"}


@pytest.mark.parametrize(("powers", "column"), [((5.5, 11, 7.5), "motor_rated_kw"), ((5.8, 11, 7.1), "input_power_kw")])
def test_bare_power_is_a_nameplate_where_it_holds_motor_sizes(sheet, powers, column):
    survey = read_survey(
        sheet([["井号", "流量(m³/h)", "动水位(m)", "功率(kW)"], *(["a", 50, 30, each] for each in powers)])
    )
    assert survey.sheets[0].headings[3].column == column
    assert "--map" in survey.sheets[0].headings[3].note.text("en")


def test_phases_are_averaged(sheet):
    assert first_row(sheet([["井号", "A相电流", "B相电流", "C相电流"], ["a", 20, 21, 22]]))["current_a"] == 21


def test_mappings_give_columns_and_units_and_override_recognition(sheet):
    path = sheet([["名", "水", "流量", "深 (ft)"], ["a", 10, 99, 100]])
    row = first_row(path, "名=well_id", "水=flow_m3h:L/s", "深=net_lift_m")
    assert (row["well_id"], row["flow_m3h"], row["net_lift_m"]) == ("a", 36, 30.48)
    own = first_row(
        path, reading={"map": {"水": "flow_m3h", "absent": "ignore"}, "headings": {"dynamic_level_m": ["深"]}}
    )
    assert (own["flow_m3h"], own["dynamic_level_m"]) == (10, 30.48)


@pytest.mark.parametrize("mapping", ["流量", "流量=flw", "流量=flow_m3h:kW", "absent=flow_m3h"])
def test_a_wrong_mapping_is_refused(sheet, mapping):
    with pytest.raises(InputError):
        read_survey(sheet([["井号", "流量"], ["a", 1]]), [mapping])


def test_hundreds_of_hours_with_nothing_counted_over_them_are_yearly(sheet):
    row = first_row(sheet([["1.井号", "2.流量", "运行时间(h)", "2025年用电量"], [130528104211, 50, 600, 9000]]))
    assert (row["well_id"], row["annual_hours"], row["annual_energy_kwh"]) == ("130528104211", 600, 9000)
