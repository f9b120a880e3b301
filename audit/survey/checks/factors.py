"""A whole column that is implausible, and the usual factor that would mend it."""

import math
from typing import NamedTuple

import numpy as np

from audit.core.arrays import known
from audit.core.wording import Message
from audit.survey.checks.outcome import Outcome
from audit.survey.columns.uses import Question, Use, Uses
from instruments.notation.units import factor


class Part(NamedTuple):
    columns: tuple[tuple[str, ...], ...]  # the first of these that the sheet has is the one suspected
    exponent: int  # of its factor, in the efficiency
    usual: float  # where there is no nameplate to go by
    factors: tuple[float, ...]  # the likeliest first
    units: tuple[str, ...]  # that a factor may be named by


_CT_RATIOS = (10, 20, 15, 30, 40, 50, 60, 80, 100)
_PARTS = {
    "flow_m3h": Part(
        (("flow_m3h",), ("volume_m3",), ("water_meter_start", "water_meter_end"), ("tank_volume_m3",)),
        1,
        45,
        (3.6, 1 / 3.6, 3600, 1 / 1000, 1000, 60, 1 / 60, 0.06, 1 / 24, 10, 0.1),
        ("m3/h", "L/s", "m3/s", "m3/min", "L/min", "L/h", "m3/d", "m3", "L"),
    ),
    "input_per_h": Part(
        (
            ("input_power_kw",),
            ("energy_kwh",),
            ("energy_meter_start", "energy_meter_end"),
            ("meter_turns",),
            ("current_a",),
            ("fuel_kg_h", "fuel_l_h", "fuel_kg", "fuel_l"),
        ),
        -1,
        12,
        (1 / 1000, 1000, 3, math.sqrt(3), *_CT_RATIOS, 0.1, 1 / math.sqrt(3), 1 / 3, 1 / 60),
        ("kW", "W", "MW", "kWh", "Wh", "kg", "g", "kg/h", "g/h", "L", "mL"),
    ),
    "lift_m": Part(
        (("net_lift_m",), ("total_head_m",), ("geometric_lift_m",), ("dynamic_level_m", "static_level_m")),
        1,
        35,
        (0.01, 0.3048, 0.1, 10),
        ("m", "cm", "ft"),
    ),
}
# Medians of a sheet. These are our own: sheets of real wells lie well inside them.
_PLAUSIBLE_EFFICIENCY, _PLAUSIBLE_WITH_ASSUMED_UNIT = (0.17, 0.80), 0.21
_MENDED_EFFICIENCY, _USUAL_EFFICIENCY = (0.22, 0.72), 0.42
_HIGH_FOR_SMALL_SETS, _SMALL_SET_KW = 0.72, 45
_PLAUSIBLE_SHARE_OF_RATED, _LIGHT_LOAD = (0.33, 2.2), 0.65
# The usual scatter of each logarithm: of the efficiency, about a nameplate, and about the usual figure.
_EFFICIENCY_SCATTER, _RATED_SCATTER, _USUAL_SCATTER = 0.3, 0.25, 1.0
_LESS_LIKELY = 0.15  # for each place down the list of factors
_ROWS_ALIKE, _MOST_ROWS = 1.8, 0.65
_PRESSURE_KPA = (4, 2500)


def question_factors(uses: Uses, outcome: Outcome) -> bool:
    """Puts a question to the column most likely at fault, if there is one."""
    if _question_pressure(uses):
        return True
    has_verdict = known(outcome.unit_energy)
    is_flow_unit_assumed = any(not use.unit for use in uses.open("flow_m3h"))
    if has_verdict.sum() < 2 - is_flow_unit_assumed or outcome.agrees_with_the_sheet:
        return False
    tested = outcome[has_verdict]
    efficiency, shares = float(np.exp(np.median(np.log(tested.efficiency)))), _shares_of_rated(tested)
    # One slipped row among few moves the median, but leaves the others far from it.
    is_alike = np.mean(np.abs(np.log(tested.efficiency / efficiency)) < math.log(_ROWS_ALIKE)) >= _MOST_ROWS
    if not is_alike or _is_plausible(efficiency, shares, tested, is_flow_unit_assumed):
        return False
    mends = [
        (_misfit(name, times, efficiency, shares, tested) + _LESS_LIKELY * place, name, times)
        for name, part in _PARTS.items()
        for place, times in enumerate(part.factors)
        if _mends(name, times, efficiency, shares) and _suspects(uses, part)
    ]
    if not mends:
        return False
    _, name, times = min(mends)
    suspects = _suspects(uses, _PARTS[name])
    if any(use.meaning.is_mapped for use in suspects):
        return False
    _ask(
        suspects, times, _PARTS[name].units, Message("questions.whole_column", efficiency=100 * efficiency, times=times)
    )
    return True


def _shares_of_rated(tested: Outcome) -> dict[str, float]:
    shares = {
        "flow_m3h": tested.flow_m3h / tested.rated_flow_m3h,
        "input_per_h": np.where(tested.is_diesel, np.nan, tested.input_per_h / tested.rated_kw),
        "lift_m": tested.lift_m / tested.rated_head_m,
    }
    return {name: float(np.nanmedian(own)) for name, own in shares.items() if known(own).mean() >= 0.5}


def _is_plausible(efficiency: float, shares: dict[str, float], tested: Outcome, is_flow_unit_assumed: bool) -> bool:
    low, high = _PLAUSIBLE_EFFICIENCY
    is_small = bool(np.median(tested.input_per_h) < _SMALL_SET_KW and not tested.is_diesel.any())
    if not (_PLAUSIBLE_WITH_ASSUMED_UNIT if is_flow_unit_assumed else low) < efficiency < (high if is_small else 0.9):
        return False
    if is_small and efficiency > _HIGH_FOR_SMALL_SETS and shares.get("input_per_h", 0) < _LIGHT_LOAD:
        return False
    return all(
        _PLAUSIBLE_SHARE_OF_RATED[0] < share < _PLAUSIBLE_SHARE_OF_RATED[1]
        for name, share in shares.items()
        if name != "lift_m"
    )


def _mends(name: str, times: float, efficiency: float, shares: dict[str, float]) -> bool:
    mended = efficiency * times ** _PARTS[name].exponent
    own = [share * (times if each == name else 1) for each, share in shares.items() if each in (name, "flow_m3h")]
    is_near_rated = all(_PLAUSIBLE_SHARE_OF_RATED[0] < share < 1.5 for share in own)
    return _MENDED_EFFICIENCY[0] < mended < _MENDED_EFFICIENCY[1] and is_near_rated


def _misfit(name: str, times: float, efficiency: float, shares: dict[str, float], tested: Outcome) -> float:
    """How unusual the sheet would still be: a sum of squared deviations."""
    total = (math.log(efficiency * times ** _PARTS[name].exponent / _USUAL_EFFICIENCY) / _EFFICIENCY_SCATTER) ** 2
    for each, part in _PARTS.items():
        usual = part.usual / 5 if each == "input_per_h" and tested.is_diesel.all() else part.usual
        share = shares.get(each) or float(np.median(np.abs(getattr(tested, each)))) / usual
        total += (
            math.log(share * (times if each == name else 1)) / (_RATED_SCATTER if each in shares else _USUAL_SCATTER)
        ) ** 2
    return total


def _suspects(uses: Uses, part: Part) -> list[Use]:
    return next((list(uses.of(*columns)) for columns in part.columns if uses.has(*columns)), [])


def _question_pressure(uses: Uses) -> bool:
    for use in uses.open("outlet_pressure_kpa"):
        kpa = use.median * (factor(use.unit, "outlet_pressure_kpa") or 1) * use.scale
        if (
            not use.question
            and kpa > 0
            and not _PRESSURE_KPA[0] < kpa < _PRESSURE_KPA[1]
            and use.unit.lower() in ("kpa", "mpa")
        ):
            times = (1000 if kpa < 1 else 98.0665) if kpa < _PRESSURE_KPA[1] else 0.001 if kpa > 12_000 else 0.0980665
            _ask([use], times, ("kPa", "MPa", "kgf/cm2"), Message("questions.whole_pressure", kpa=kpa))
            return True
    return False


def _ask(suspects: list[Use], times: float, units: tuple[str, ...], why: Message) -> None:
    ways = []
    for use in suspects:
        column = use.column or ""
        wanted = (factor(use.unit, column) or 1) * times
        named = next((unit for unit in units if math.isclose(factor(unit, column) or 0, wanted, rel_tol=1e-3)), None)
        ways.append(use.way(column, named) if named else use.way(column, scale=times))
    is_stated = bool(suspects[0].unit) and not suspects[0].note
    suspects[0].question = Question(why, [tuple(ways)], is_only_asked=is_stated)
