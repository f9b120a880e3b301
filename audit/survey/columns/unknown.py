"""Every column is used, beside the point, or not understood. Those that could change a verdict raise a question."""

from audit.core.table import USE_COLUMNS
from audit.core.wording import Message
from audit.survey.columns import families
from audit.survey.columns.settle import are_ratings
from audit.survey.columns.uses import Use, Uses, Way
from audit.survey.meaning.steps import decides_verdict, is_decisive
from instruments.notation.units import factor, kinds_of_unit

# What a heading's words or unit suggest, and the columns that it might then be.
_SUGGESTED = {
    "pressure": ("outlet_pressure_kpa",),
    "flow": ("flow_m3h", "volume_m3"),
    "volume": ("volume_m3", "flow_m3h"),
    "power": ("input_power_kw",),
    "energy": ("energy_kwh",),
    "fuel": ("fuel_kg_h", "fuel_l_h", "fuel_kg", "fuel_l"),
    "ratio": ("ct_ratio", "water_meter_ratio"),
    "duration": ("duration_h",),
    "time": ("duration_h",),
}
_OF_A_LEVEL = ("level", "head", "lift", "drawdown", "suction", "dynamic")
_OF_A_HEIGHT = ("height", "outlet")
_OF_SOMETHING_ELSE = ("length", "width", "diameter", "wall", "area")
_HIGHEST_OUTLET_M = 10


def question_the_rest(uses: Uses) -> None:
    for use in uses.all:
        if use.meaning.is_mapped:
            continue
        if use.meaning.left_over and use.column == "motor_rated_kw":
            use.column, use.note, use.question = None, None, None  # its unit alone made it a power
        if use.meaning.unknown and use.column in USE_COLUMNS and uses.has(*families.FLOWS):
            use.column = None  # no verdict would show the doubt, and a saving would rest on it
        if use.column:
            if use.meaning.left_over and (decides_verdict(use.column) or is_decisive(use.column)):
                use.ask("words_left_over", use.way(None), words=" ".join(use.meaning.left_over))
        elif use.meaning.is_aside or (use.meaning.is_clear and not use.note):
            use.note = use.note or Message("reading.beside_the_point")
        elif not use.note:
            use.note = Message("reading.unknown_heading")
            if use.holds_figures and use.figures.any() and (ways := _ways_to_read(use, uses)):
                use.ask("not_understood", *ways)


def _ways_to_read(use: Use, uses: Uses) -> list[Way]:
    columns = [column for sense, own in _SUGGESTED.items() if use.says(sense) for column in own]
    if uses.has(*families.INPUTS) and are_ratings(use):
        columns = [column for column in columns if column != "input_power_kw"]
    is_a_length = "length" in kinds_of_unit(use.unit) if use.unit else use.says(*_OF_A_LEVEL, *_OF_A_HEIGHT)
    if is_a_length and not use.says(*_OF_SOMETHING_ELSE):
        columns += _lengths_it_may_be(use, uses)
    if use.unit == "公斤" and use.says("instrument", "reading") and not uses.has(*families.FUELS):
        return [use.way("outlet_pressure_kpa")]
    if "pressure" in use.meaning.senses and not use.unit:
        return [use.way("outlet_pressure_kpa", "MPa" if use.median < 1 else "kgf/cm2" if use.median < 12 else "kPa")]
    sign = -1 if use.says("depth") and use.says("outlet") else 1  # 出水口低于井口
    fitting = [
        use.way(column, scale=sign if column == "outlet_height_m" else 1)
        for column in columns
        if not use.unit or factor(use.unit, column)
    ]
    return fitting or [use.way(column, "") for column in columns[:1]]


def _lengths_it_may_be(use: Use, uses: Uses) -> list[str]:
    has_lift = uses.has(*families.PUMPING_LEVELS, *families.LIFTS, "drawdown_m")
    if use.says("elevation"):
        return [] if has_lift else ["dynamic_elevation_m"]
    is_low = abs(use.median) * (factor(use.unit, "outlet_height_m") or 1) < _HIGHEST_OUTLET_M
    may_be_the_outlet = use.says(*_OF_A_HEIGHT, "head", "lift") or (is_low and not use.says("depth", "level"))
    columns = ["outlet_height_m"] if may_be_the_outlet and not uses.has("outlet_height_m", "outlet_elevation_m") else []
    return columns + (["dynamic_level_m"] if not has_lift or use.says(*_OF_A_LEVEL) else [])
