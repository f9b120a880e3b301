"""A script, the command and the page give one answer."""

import io

from audit import audit_survey
from audit.web.app import create_app

WELL = "井号,流量(m³/h),净扬程(m),输入功率(kW)\nw1,50,40,14.62\n"  # 1000 × 14.62 ÷ (50 × 40) = 7.31


def test_the_three_fronts_agree(sheet, pumpaudit, rows_of, tmp_path):
    path = sheet(WELL)
    pumpaudit("survey", path, "--out", tmp_path / "out", "--csv-only")
    page = create_app(tmp_path / "work").test_client()
    page.post("/surveys/", data={"files": (io.BytesIO(WELL.encode()), "one.csv")})
    page.post("/surveys/one/budget")  # unlike a GET, it waits until the files are read
    assert round(audit_survey(path).results.loc[0, "unit_energy"], 9) == 7.31
    assert rows_of(tmp_path / "out" / "results.csv")[0]["unit_energy"] == "7.31"
    assert "7.31" in page.get("/surveys/one/").text
