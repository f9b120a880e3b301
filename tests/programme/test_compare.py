import numpy as np
import pytest

from audit import audit_survey, compare_surveys, load_settings
from tests.wells import WORN


def test_saving_achieved_is_corrected_for_lift_and_volume(audited):
    before = audited(WORN, WORN | {"flow_m3h": 49}, WORN | {"flow_m3h": 48})
    later = {"net_lift_m": 50, "input_power_kw": 12.5, "annual_volume_m3": 80_000}
    table = compare_surveys(before, audited(later, {"flow_m3h": 49, "input_power_kw": 15.8})).set_index("well_id")
    assert dict(table["outcome"]) == {"w1": "saved", "w2": "within_uncertainty", "w3": "only_before"}
    # 4000 kt·m at 8 and at 5 kWh, each ±5 %; the promise was made for 4000 kt·m too.
    assert table.loc["w1", ["achieved_saving", "uncertainty_money"]].tolist() == pytest.approx(
        [12_000, 0.55 * np.hypot(1600, 1000)]
    )
    assert table.loc["w1", "promised_saving_money"] == pytest.approx(before.results.loc[0, "package_saving_money"])


def test_compare_holds_a_stored_run_to_its_promise(tmp_path, sheet, pumpaudit, rows_of):
    head = "well_id,flow_m3h,net_lift_m,input_power_kw,annual_hours\n"
    audit_survey(sheet(head + "007,50,40,16,2000\n"), settings=load_settings(), budget=1e5).write(
        tmp_path / "plan", csv_only=True
    )
    assert (
        pumpaudit(
            "compare", tmp_path / "plan", sheet(head + "007,50,40,10,2000\n", "after.csv"), "--out", tmp_path / "out"
        ).status
        == 0
    )
    row = rows_of(tmp_path / "out" / "compare.csv")[0]
    assert (row["well_id"], row["achieved_saving"], row["exceeds_uncertainty"]) == ("007", "12000", "true")
    assert row["promised_saving_money"] == rows_of(tmp_path / "plan" / "results.csv")[0]["package_saving_money"]
