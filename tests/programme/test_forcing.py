"""The bureau's own wishes: the objective, wells forced in or out, and townships of one name."""

from types import SimpleNamespace

import pytest
from scipy import optimize

from audit import InputError, load_settings
from audit.api.surveys import run_audit
from audit.report.words import basis
from audit.report.words.advice import Advice
from benchmarks import made_up
from tests.wells import WORN

KNOWN = WORN | {"pressure_before_valve_kpa": 0}
BUSY, IDLE = KNOWN | {"annual_hours": 2400}, KNOWN | {"annual_hours": 100, "flow_m3h": 49}


def funded(audit):
    return sorted(audit.results.query("selected")["well_id"])


def test_forcing_has_the_price_of_what_it_displaces(audited):
    free = audited(BUSY, IDLE, budget=1e5)
    forced = audited(BUSY, IDLE, budget=1e5, retrofit={"always": ["w2"], "never": ["w1"]})
    assert (funded(free), funded(forced)) == (["w1"], ["w2"])
    assert forced.results.sort_index()["why"].tolist() == ["barred", "forced"]
    npv = [each.results.query("selected")["npv"].sum() for each in (free, forced)]
    assert forced._audit.programme.price_of_forcing == pytest.approx(npv[0] - npv[1])


@pytest.mark.parametrize(
    ("retrofit", "budget", "message"),
    [
        ({"always": ["w9"]}, 1e5, "no such well"),
        ({"always": ["w1"], "never": ["w1"]}, 1e5, "both always and never"),
        ({"always": ["w1"]}, 10, "over the budget"),
    ],
)
def test_what_cannot_be_forced_is_named(audited, retrofit, budget, message):
    with pytest.raises(InputError, match=message):
        audited(BUSY, budget=budget, retrofit=retrofit)


def test_a_place_tells_wells_of_one_name_apart(audited):
    wells = [BUSY | {"well_id": "1", "village": "东村"}, BUSY | {"well_id": "1", "village": "西村", "flow_m3h": 51}]
    with pytest.raises(InputError, match="Several wells"):
        audited(*wells, budget=1e5, retrofit={"never": ["1"]})
    assert (
        audited(*wells, budget=1e5, retrofit={"never": ["东村/1"]}).results.query("selected")["village"].item()
        == "西村"
    )


def test_townships_of_one_name_have_their_own_caps(audited):
    wells = [BUSY | {"county": county, "township": "城关镇"} for county in ("甲县", "乙县")]
    assert funded(audited(*wells, budget=1e5, retrofit={"townships": {"甲县/城关镇": {"cap": 0}}})) == ["w2"]
    assert funded(audited(*wells, budget=1e5, retrofit={"every_township": {"cap": 9000}})) == ["w1", "w2"]


@pytest.mark.slow
def test_the_objective_of_the_limit_brings_more_wells_within_it():
    wells = made_up.county(400).assign(outlet_pressure_kpa=0, cable_length_m=40, cable_section_mm2=25)
    brought = {}
    for objective in ("npv", "limit"):
        settings = load_settings(
            retrofit={"objective": objective},
            standard="own",
            standards={"own": {"electric_kwh_per_kt_m": 6.05, "diesel_kg_per_kt_m": 1.85}},
        )
        results = run_audit(wells, settings, budget=2e5).results.query("selected and verdict == 'fail'")
        brought[objective] = results["reaches_limit"].sum()
    assert brought["limit"] > 1.3 * brought["npv"] > 0


def test_a_cheaper_package_is_explained_by_the_budget(audited):
    audit = audited(BUSY, budget=3000)._audit
    row = audit.results.iloc[0].to_dict()
    assert (row["measures"], row["why"], row["next_measures"]) == ("overhaul_pump", "best_is_too_dear", "replace_pump")
    assert f"“Replace the pump set” is better, at {row['next_cost'] - row['cost']:,.0f} yuan more" in "".join(
        Advice(audit, row, "en").paragraphs()
    )


def test_the_total_is_less_sure_than_independent_wells_would_make_it():
    audit = run_audit(made_up.county(1500), load_settings(), budget=2e6)
    chosen = audit.results.query("selected")
    total, own = chosen["package_saving_money"].sum(), chosen["package_saving_high"] - chosen["package_saving_low"]
    plan = audit.programme
    assert plan.saving_low < total < plan.saving_high
    assert 2 * (own**2).sum() ** 0.5 < plan.saving_high - plan.saving_low < own.sum()


def test_a_time_limit_is_not_impossible(monkeypatch, capfd):
    audit = run_audit(made_up.county(300), load_settings(), budget=3e5)
    assert capfd.readouterr().out == ""
    monkeypatch.setattr(optimize, "milp", lambda *_, **__: SimpleNamespace(status=1, x=None))
    late = audit.with_budget(3e5)
    assert 0.9 * audit.programme.value < late.programme.value
    assert late.programme.cost <= 3e5
    assert "ran out of time" in " ".join(basis.programme_lines(late, "en"))


def test_a_stations_saving_holds_what_its_pools_lose(audited):
    unit = {"station_id": "S", "station_head_m": 36, "input_power_kw": 10, "annual_hours": 1000}
    station = audited(unit).stations.iloc[0]
    # The unit is at the limit on 40 m. On 36 m, a tenth of its 10,000 kWh is over.
    assert station[["annual_saving_money", "pool_saving_money"]].tolist() == pytest.approx([550, 550])
