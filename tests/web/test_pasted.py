"""Cells from a spreadsheet. Expected values are by hand: 1 L/s is 3.6 m³/h, and 1 MPa is 1000 kPa."""

import pytest

from audit.core.wording import InputError
from audit.web import pasted

PUMP = ["flow_m3h", "head_m", "efficiency_pct", "shaft_power_kw"]
POINTS = {"flow_m3h": ["36", "72"], "head_m": ["61", "52"]}


@pytest.mark.parametrize(
    "text",
    [
        "36\t61\r\n72\t52\r\n",
        "36,61\n\n72,52",
        "３６，６１\n７２，５２",
        "扬程（m）\t流量（L/s）\n61\t10\n52\t20",
        "200QJ 性能表\t\n流量\t扬程\nL/s\tm\n10\t61\n20\t52",
        "Q/(m³/h)\t36\t72\nH/m\t61\t52",
        "10 L/s\t61m\n20 L/s\t52m",
    ],
)
def test_a_curve_is_read_however_it_is_laid_out(text):
    assert pasted.read(text, PUMP).columns == POINTS


def test_cells_go_in_from_the_column_that_was_clicked():
    assert pasted.read("62\n74", PUMP, 2).columns == {"efficiency_pct": ["62", "74"]}


def test_other_grids_have_their_own_units():
    assert pasted.read("Q (m3/h)\tH (m)\n7200\t4", ["flow_m3s", "head_m"]).columns["flow_m3s"] == ["2"]
    assert pasted.read("压力(MPa)\t射程(m)\n0.12\t6", ["pressure_kpa", "range_m"]).columns["pressure_kpa"] == ["120"]
    shares = pasted.read("乡镇\t上限（万元）\n东关镇\t8", ["township", "floor", "cap"])
    assert shares.columns == {"township": ["东关镇"], "cap": ["80000"]}


def test_what_is_converted_left_out_or_guessed_is_said():
    notes = pasted.read("流量(L/s)\t扬程(m)\t转速\n10\t61\t2850", PUMP).notes
    assert [each.key for each in notes] == ["forms.paste_converted", "forms.paste_left_out"]
    assert [each.key for each in pasted.read("甲\t乙\n36\t61", PUMP).notes] == ["forms.paste_in_order"]


def test_a_gap_and_a_word_keep_their_rows():
    assert pasted.read("30\t\n50\t坏了\n65\t40", PUMP).columns["head_m"] == ["", "坏了", "40"]


@pytest.mark.parametrize("text", ["", "流量\t扬程", "流量(kW)\t扬程(m)\n1\t2", "1\t2\n" * 3001], ids=range(4))
def test_what_cannot_be_a_curve_is_refused(text):
    with pytest.raises(InputError):
        pasted.read(text, PUMP)


@pytest.mark.parametrize("text", ["50,000\n120,000", "单位：万元\n5\n12", "单位：万元\n乡镇\t下限\n甲\t5\n乙\t12"])
def test_money_keeps_its_thousands_and_takes_its_titles_unit(text):
    assert pasted.read(text, ["township", "floor", "cap"], 1).columns["floor"] == ["50000", "120000"]
