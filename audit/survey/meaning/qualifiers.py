"""What nameplate, planned, before and after, and per hour, day or year do to the column that a rule found."""

from dataclasses import replace

from audit.core.wording import Message
from audit.survey.meaning.meaning import Meaning
from audit.survey.meaning.phrases import Phrase
from audit.survey.meaning.steps import PERIOD_STEPS, WORD_COLUMNS, decides_verdict
from instruments.notation.units import PER_YEAR, canonical, factor

_AS_NAMEPLATE = {
    "flow_m3h": "rated_flow_m3h",
    **dict.fromkeys(("net_lift_m", "total_head_m", "bare_head", "geometric_lift_m"), "rated_head_m"),
    **dict.fromkeys(("input_power_kw", "bare_power"), "motor_rated_kw"),
}
# A meter's or a bucket's nameplate is what it is.
_RATED_BY_NATURE = ("ct_ratio", "pt_ratio", "bare_ratio", "meter_constant", "meter_wh_per_turn", "tank_volume_m3")
_AS_MEASURED = {"bare_power": "input_power_kw", "bare_head": "total_head_m"}
AS_YEARLY = {
    "volume_m3": "annual_volume_m3",
    "duration_h": "annual_hours",
    "energy_kwh": "annual_energy_kwh",
    "fuel_kg": "annual_fuel_kg",
    "fuel_l": "annual_fuel_l",
}
AS_RATE = {"volume_m3": "flow_m3h", "energy_kwh": "input_power_kw", "fuel_kg": "fuel_kg_h", "fuel_l": "fuel_l_h"}
_RATE_UNITS = {"flow_m3h": "m3/h", "input_power_kw": "kW", "fuel_kg_h": "kg/h", "fuel_l_h": "L/h"}
# Over a day or a year, these are amounts too.
_AS_AMOUNT = {
    **dict.fromkeys(("tank_volume_m3", "water_meter_reading"), "volume_m3"),
    **dict.fromkeys(("flow_time_h", "elapsed_h", "start_time"), "duration_h"),
    "energy_meter_reading": "energy_kwh",
}
_HOURS_IN = {"per_hour": 1, "per_minute": 1 / 60, "per_second": 1 / 3600}
_ORDER = {
    "before": 1,
    "after": 2,
    "spring": 3,
    "summer": 6,
    "autumn": 9,
    "winter": 12,
    "dry_season": 0,
    "wet_season": -1,
}
_SEASONS = ("spring", "summer", "autumn", "winter", "dry_season", "wet_season")


def unplaced(meaning: Meaning) -> Meaning:
    """Of a heading that no rule fits. Whatever a plan or a nameplate says, no verdict rests on it."""
    is_no_measurement = meaning.senses & {"planned", "nameplate"} and "measured" not in meaning.senses
    return Meaning(unit=meaning.unit, senses=meaning.senses, is_aside=True) if is_no_measurement else meaning


def apply(
    meaning: Meaning, column: str, odd: tuple[str, ...], also: tuple[str, ...], phrases: list[Phrase], is_aside: bool
) -> Meaning:
    """`phrases` go from the top row down, and the lowest that speaks of a matter has the last word."""
    # "Before" is a meter's first reading where the rule has a use for that, and otherwise of the retrofit.
    of_retrofit = [word for word in odd if word in ("before", "after")]
    occasion = _occasion(phrases, set(of_retrofit))
    odd = tuple(word for word in odd if word not in of_retrofit)
    meaning = replace(meaning, column=column, odd=odd, also=also, occasion=occasion)
    if column in WORD_COLUMNS and (meaning.index or meaning.figures):
        return replace(meaning, column=None)  # 1号井 is a well, and no heading
    standing = next(
        (own for each in reversed(phrases) if (own := each.senses & {"nameplate", "planned", "measured"})), ()
    )
    if is_aside or "planned" in standing:
        return _aside(meaning, "planned_unused")
    if "nameplate" in standing and column not in _RATED_BY_NATURE and not _is_measured_anyway(phrases[-1], column):
        if column in _AS_NAMEPLATE and "yearly" not in meaning.senses:
            return replace(meaning, column=_AS_NAMEPLATE[column], also=())
        is_measurement = decides_verdict(column) or column.startswith("stated_")
        return _aside(meaning, "nameplate_unused") if is_measurement else meaning
    if "measured" in standing:
        meaning = replace(meaning, column=_AS_MEASURED.get(column, column))
    return _over_its_period(meaning, phrases)


def _is_measured_anyway(own: Phrase, column: str) -> bool:
    """配套电机实测功率 is the measured power of the motor that is fitted."""
    texts = [word.text for word in own.words]
    return (
        bool({"配套", "配用"} & set(texts)) and bool(own.senses & {"measured", "input"}) and column != "motor_rated_kw"
    )


def _aside(meaning: Meaning, why: str) -> Meaning:
    return Meaning(unit=meaning.unit, senses=meaning.senses, is_aside=True, note=Message(f"reading.{why}"))


def _occasion(phrases: list[Phrase], also_said: set[str]) -> tuple[int, int] | None:
    year, month = max(each.year for each in phrases), max(each.month for each in phrases)
    senses = {sense for each in phrases for sense in each.senses} | also_said
    # Over other headings, a bare 前 or "After" is of the retrofit.
    for group in phrases[:-1]:
        said = [word.text for word in group.words if not word.senses & {"plain", "measured"}]
        senses |= {"before"} if said in (["前"], ["before"]) else {"after"} if said in (["后"], ["after"]) else set()
    orders = [order for sense, order in _ORDER.items() if sense in senses]
    return (year, month or next(iter(orders), 0)) if year or month or orders else None


def _over_its_period(meaning: Meaning, phrases: list[Phrase]) -> Meaning:
    senses, unit = meaning.senses, canonical(meaning.unit)
    column = meaning.column or ""
    amount = next((each for each in (column, *meaning.also) if each in AS_YEARLY), _AS_AMOUNT.get(column))
    if "daily" in senses and column == "flow_m3h" and unit.endswith("/d"):
        amount, meaning = "volume_m3", replace(meaning, unit=unit.removesuffix("/d"))
    if not amount or (column == "start_time" and not unit):
        return meaning

    timed = [each for each in meaning.figures if factor(each.unit, "duration_h")]
    hours = [each.value * (factor(each.unit, "duration_h") or 0) for each in timed]
    hours += [_HOURS_IN[sense] for sense in _HOURS_IN if sense in senses]
    if amount in AS_RATE and hours and hours[0] > 0 and (meaning.unit or not amount.startswith("fuel")):
        scale = (factor(meaning.unit, amount) or 1) / hours[0]
        figures = tuple(each for each in meaning.figures if each not in timed)
        return replace(
            meaning, column=AS_RATE[amount], unit=_RATE_UNITS[AS_RATE[amount]], scale=scale, also=(), figures=figures
        )
    if hours and amount in AS_RATE:
        return replace(meaning, also=tuple(each for each in meaning.also if each not in AS_RATE))

    month = max(each.month for each in phrases)
    period = " ".join(
        [*(sense for sense in ("daily", "part_year", *_SEASONS) if sense in senses), str(month or "")]
    ).strip()
    is_of_a_test = column != amount and column not in _AS_AMOUNT and not senses & {"daily", "part_year", "yearly"}
    if period and not is_of_a_test:
        return replace(meaning, column=PERIOD_STEPS[amount], period=period, occasion=None, also=())
    if "yearly" in senses or (phrases[-1].year and not period and "measured" not in senses):
        return replace(meaning, column=AS_YEARLY[amount], unit=PER_YEAR.sub("", unit) and meaning.unit, also=())
    return meaning
