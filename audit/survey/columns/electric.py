"""Electric readings: at the shaft or the meter, of a phase or the line, before or behind a transformer."""

from audit.core.wording import Message
from audit.survey.columns import families
from audit.survey.columns.uses import Question, Uses

_LEAST_LINE_VOLTS, _MOST_LOW_VOLTS = 300, 500  # a 380 V supply has 220 V to a phase
_MOST_SECONDARY_AMPS = 6  # a transformer gives 5 A at its rated current
_SINGLE_PHASE = 1
_BEHIND_TRANSFORMERS = {
    "energy_kwh": "energy_meter_advance_kwh",
    "input_power_kw": "secondary_power_kw",
    "wattmeter_power_kw": "secondary_power_kw",
}


def settle_electric(uses: Uses) -> None:
    _settle_wattmeters(uses)
    _settle_pump_input(uses)
    _settle_supply(uses)
    _settle_ratios(uses)


def _settle_wattmeters(uses: Uses) -> None:
    powers = [use for use in uses.open("input_power_kw") if use.meaning.index or use.meaning.phase]
    phases = {use.meaning.phase for use in powers}
    is_said = uses.mentions("two_wattmeters") or any(use.says("sym_w", "instrument") for use in powers)
    is_a_pair = len({(use.meaning.index, use.meaning.phase) for use in powers}) == 2
    if is_a_pair and (is_said or all(len(phase) == 2 for phase in phases)):
        for use in powers:
            use.take_as("wattmeter_power_kw")
            use.note = None


def _settle_pump_input(uses: Uses) -> None:
    """What goes into a pump is the power on its shaft, though some write so for the whole set."""
    for use in uses.open("input_power_kw"):
        words = use.heading.lower()
        if not any(each in words for each in ("泵输入", "泵的输入", "pump input")) or use.says(
            "motor", "electric", "set"
        ):
            continue
        if len(list(uses.of("input_power_kw"))) > 1 or uses.has("motor_rated_efficiency_pct", *families.CURRENTS):
            use.take_as("shaft_power_kw", "taken_as_shaft")
        else:
            use.ask("shaft_or_input", use.way("shaft_power_kw"))


def _settle_supply(uses: Uses) -> None:
    has_three_phases = uses.mentions("three_phase") or any(use.meaning.phase for use in uses.all)
    is_single_phase = uses.mentions("single_phase") and not has_three_phases
    for use in uses.open("phase_voltage_v"):
        if _LEAST_LINE_VOLTS < use.median < _MOST_LOW_VOLTS:
            use.take_as("voltage_v", "taken_as_line_voltage")
        elif is_single_phase:
            use.take_as("voltage_v")
    low = [
        use
        for use in uses.open("voltage_v")
        if use.median < _LEAST_LINE_VOLTS and not use.says("line") and use.unit.lower() != "kv"
    ]
    if uses.has("supply_phases") or not low:
        return
    if is_single_phase:
        uses.constants["supply_phases"] = _SINGLE_PHASE
    elif has_three_phases and not uses.mentions("single_phase"):
        for use in (use for use in low if len(use.meaning.phase) != 2):
            use.take_as("phase_voltage_v", "taken_as_phase_voltage")


def _settle_ratios(uses: Uses) -> None:
    multiplied = (
        *families.ENERGY_COUNTS,
        *families.CURRENTS,
        "secondary_power_kw",
        "input_power_kw",
        "wattmeter_power_kw",
    )
    water = ("water_meter_start", "water_meter_end", "water_meter_reading", "water_meter_pair_m3")
    for use in uses.open("bare_ratio"):
        neighbour = uses.before(use, *water, *multiplied)
        could_be_of_water = (
            uses.has(*water) and not uses.has("water_meter_ratio") and not any("/" in text for text in use.sample)
        )
        could_be_electric = uses.has(*families.ENERGY_READINGS, "meter_turns", *families.CURRENTS) and not uses.has(
            "ct_ratio"
        )
        is_of_water = could_be_of_water and (not could_be_electric or bool(neighbour and neighbour.column in water))
        use.take_as("water_meter_ratio" if is_of_water else "ct_ratio")
        if could_be_of_water and could_be_electric and not any(uses.of("bare_ratio")):
            use.ask("whose_ratio", use.way("ct_ratio" if is_of_water else "water_meter_ratio"), is_exhaustive=True)
    ratio = uses.first("ct_ratio")
    if not ratio or uses.has(*families.ENERGY_READINGS, "meter_turns", "secondary_current_a", "secondary_power_kw"):
        return
    for use in uses.open("current_a"):
        if use.quantities and use.figures.max() <= _MOST_SECONDARY_AMPS and not use.says("primary"):
            use.take_as("secondary_current_a", "taken_as_secondary")
    for column, behind in _BEHIND_TRANSFORMERS.items():
        if own := uses.open(column):
            ways = tuple(use.way(behind) for use in own)
            own[0].question = own[0].question or Question(
                Message("questions.is_ratio_applied"), [ways], is_exhaustive=True
            )
