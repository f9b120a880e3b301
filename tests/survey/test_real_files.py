import openpyxl
import pandas as pd
import pytest

from audit import audit_survey


def test_solar_pumps_match_their_publishers_efficiencies(shared):
    path = shared("samples/surveys/solar_submersible_curves.csv")
    ours, published = audit_survey(path).results.sort_index(), pd.read_csv(path)["efficiency (%)"]
    assert (ours["device_efficiency_pct"] - published)[published > 0].abs().le(0.85).sum() == 219
    assert ours["assumptions"][published > 0].str.contains("lift_is_total_head").all()


def test_factory_tests_match_and_their_zero_flows_are_problems(shared):
    path = shared("samples/surveys/factory_pump_tests.csv")
    result = audit_survey(path, mappings=["cal_Flow=flow_m3h", "Head=net_lift_m", "Pumpbkw_WKW=input_power_kw"])
    theirs, problems = pd.read_csv(path), result.problems()
    assert (result.results.sort_index()["device_efficiency_pct"] - theirs["Pump_Efficiency"]).abs().le(
        0.4
    ).sum() == 3295
    assert set(problems.loc[problems["severity"] == "invalid", "source_row"]) == set(
        theirs.index[theirs["cal_Flow"] == 0] + 2
    )


@pytest.mark.slow
def test_the_census_is_screened_and_its_list_can_be_handed_back(shared, tmp_path):
    census = shared("samples/surveys/cn_well_census_4830.xlsx")
    result = audit_survey(census)
    assert result.results["verdict"].value_counts().loc[lambda counts: counts > 0].to_dict() == {"untested": 4830}
    assert result.results["screening_rank"].tolist() == list(range(1, 4831))
    result.write(tmp_path)
    book = openpyxl.load_workbook(tmp_path / "screening.xlsx")
    places = {cell.value: cell.column for cell in book.active[1]}
    for heading, value in {"实测流量（m³/h）": 31, "动水位埋深（m）": 25, "输入功率（kW）": 6.2}.items():
        book.active.cell(2, places[heading], value)
    book.save(tmp_path / "filled.xlsx")
    for files in ([tmp_path / "filled.xlsx"], [census, tmp_path / "filled.xlsx"]):
        back = audit_survey(files).results
        assert (len(back), (back["verdict"] == "untested").sum()) == (4830, 4829)
        assert back.iloc[0][["well_id", "unit_energy"]].tolist() == [
            result.results["well_id"].iloc[0],
            pytest.approx(8),
        ]
