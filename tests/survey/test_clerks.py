import json
from pathlib import Path

import pytest

from audit import audit_survey

CLERKS = Path(__file__).parent / "clerks"
EXPECTED = json.loads((CLERKS / "expected.json").read_text(encoding="utf-8"))


def check(path, expected):
    results = audit_survey(path).results
    counted = results[results["counted"]]
    for well, want in expected.get("want", {}).items():
        rows = results[results["well_id"] == well].sort_values("counted", ascending=False, kind="stable")
        for name, value in want.items():
            near = value if isinstance(value, str) else pytest.approx(value, rel=expected.get("tolerance", 0.012))
            assert rows.iloc[0][name] == near, (well, name)
    assert len(counted) == expected.get("want_wells_counted", len(counted))
    assert not set(counted.loc[~counted["doubtful"], "well_id"]) & set(expected.get("not_trusted", ()))
    return counted[counted["well_id"].isin(expected.get("want", ()))]


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPECTED)
def test_each_kind_is_read_right_and_raises_no_doubt(name):
    assert not check(CLERKS / name, EXPECTED[name])["doubtful"].any()


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("hidden-row-counted.xlsx", "hidden"),
        ("row-of-no-height.xlsx", "hidden"),
        ("struck-out-row.xlsx", "struck"),
        ("motor-efficiency-clash.xlsx", "50"),
        ("petrol-as-diesel.csv", "etrol"),
        ("yearly-water-and-power.xlsx", "estimate"),
    ],
)
def test_the_user_is_told(pumpaudit, name, said):
    assert said in pumpaudit("check", CLERKS / name, "--lang", "en").out
