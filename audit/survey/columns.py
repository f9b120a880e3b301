"""Which column of the table each heading of a sheet becomes, and in which unit."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from audit.core.table import CHOICE_COLUMNS, MEASURED_COLUMNS, USE_COLUMNS
from audit.core.wording import InputError, Message
from audit.physics.motors import STANDARD_SIZES_KW
from audit.survey.layout.header import Header
from audit.survey.meaning.headings import STANDARD_UNIT, WORD_COLUMNS, Headings, Meaning
from audit.survey.meaning.values import choice_words, parse_clock
from instruments.notation.figures import Quantity, is_blank, parse_quantity
from instruments.notation.units import factor, is_unit, key, kind_of
from instruments.tables.grid import Cells, Grid, column_letters

_SAMPLED_CELLS = 500
# With these kinds no unit is the usual one, so none is assumed.
_NEEDS_UNIT = ("pressure", "time", "fuel_mass_rate", "fuel_volume_rate", "fuel_mass", "fuel_volume")
_ENGINE_SIZES_KW = (4.4, 5.9, 8.8, 10.6, 12.1, 14.7, 16.2)
_SIZES_HP = (3, 5, 7.5, 10, 15, 20, 25, 30, 40, 50, 60, 75, 100, 125, 150, 200)


@dataclass
class Use:
    """What becomes of one column of the sheet."""

    index: int
    heading: str
    meaning: Meaning
    column: str | None = None
    unit: str = ""
    note: Message | None = None

    def ignore(self, note: Message) -> None:
        self.column, self.note = None, note


def is_decisive(column: str) -> bool:
    """Whether a verdict or a saving rests on it."""
    return column in (*MEASURED_COLUMNS, *USE_COLUMNS, "ct_ratio", "pt_ratio", "phase_voltage_v") or "meter_" in column


def choose_uses(grid: Grid, header: Header, headings: Headings) -> list[Use]:
    refused: dict[int, Message] = {}
    while True:
        try:
            return _choose_uses(grid, header, headings, refused)
        except _Refusal as refusal:
            if not headings.is_preview:
                raise
            refused[refusal.index] = refusal.message


def _choose_uses(grid: Grid, header: Header, headings: Headings, refused: dict[int, Message]) -> list[Use]:
    uses, samples, corrections = [], {}, headings.layouts.get(header.layout, {})
    for index, parts in enumerate(header.parts):
        position = grid.column_numbers[index]
        meaning = headings.meaning(
            parts, "" if grid.across else column_letters(position), corrections.get(str(position))
        )
        meaning = Meaning((), note=refused[index]) if index in refused else meaning
        use = Use(index, header.name(index), meaning or Meaning(()))
        use.note = use.meaning.note or (None if meaning else Message("reading.unknown_heading"))
        if use.meaning.columns:
            samples[index] = _sample(grid.columns[index], header.rows.stop)
            _choose_column(use, samples[index], grid, header)
        elif use.meaning.strength == 3:
            use.note = Message("reading.ignored_by_user")
        uses.append(use)
    _settle_bare(uses, samples)
    _settle_rivals(uses, samples, grid, header)
    for use in uses:
        if use.column and use.column not in WORD_COLUMNS:
            is_timed = any(each.column == "duration_h" for each in uses)
            _settle_unit(use, samples[use.index], grid, header, is_timed)
            use.note = use.note or (Message("reading.upper_heading_guessed") if use.index in header.guessed else None)
    return uses


def _sample(cells: Cells, start: int) -> list[str]:
    positions = np.flatnonzero(cells.filled()[start:])[:_SAMPLED_CELLS] + start
    return [text for text in cells.text.take(positions).to_pylist() if not is_blank(text)]


def _quantities(sample: list[str]) -> list[Quantity]:
    found = []
    for text in sample:
        try:
            found.append(parse_clock(text) or parse_quantity(text))
        except ValueError:
            continue
    return found


class _Refusal(InputError):
    """A heading that cannot be settled without the user."""

    def __init__(self, problem: str, use: Use, grid: Grid, header: Header, **values: str) -> None:
        cell = grid.cell_name(max(header.rows.stop - 1, 0), use.index)
        super().__init__(problem, place=grid.place, cell=cell, heading=use.heading, **values)
        self.index = use.index


def _choose_column(use: Use, sample: list[str], grid: Grid, header: Header) -> None:
    columns, unit = use.meaning.columns, use.meaning.unit
    use.column, use.unit = columns[0], unit
    if use.column in CHOICE_COLUMNS and sample and not any(key(text) in choice_words(use.column) for text in sample):
        use.ignore(Message("reading.no_known_choice"))
    if columns[0] in WORD_COLUMNS or unit == STANDARD_UNIT:
        return
    if columns[0] == "duration_h" and not unit and any(re.match(r"\d{4}[-/.年]\d", text) for text in sample):
        use.column = "test_date"
        return
    typed = [each.unit for each in _quantities(sample) if each.unit]
    for shown in [unit] if unit else typed:
        if fitting := [column for column in columns if factor(shown, column) is not None]:
            use.column = fitting[0]
            return
    if unit and is_decisive(columns[0]) and sample and columns[0] != "energy_kwh":
        raise _Refusal("reading.wrong_unit", use, grid, header, unit=unit, column=columns[0])
    if unit:
        use.ignore(Message("reading.other_unit", unit=unit))


def _settle_bare(uses: list[Use], samples: dict[int, list[str]]) -> None:
    """功率, 扬程, 运行时间 and 管材 say too little by themselves."""
    present = {use.column for use in uses if samples.get(use.index)}
    is_register = False
    for use in (use for use in uses if use.column == "bare_power"):
        is_rating = "motor_rated_kw" not in present and (
            bool(
                present & {"input_power_kw", "fuel_kg_h", "fuel_l_h", "fuel_kg", "fuel_l"}
                and _are_ratings(use, samples)
            )
            or "input_power_kw" in present
            or not present & {"flow_m3h", "volume_m3", "water_meter_end"}
            or _are_ratings(use, samples)
        )
        use.column = "motor_rated_kw" if is_rating else "input_power_kw"
        use.note = Message("reading.taken_as_nameplate" if is_rating else "reading.taken_as_measured")
        is_register = is_rating and not present & {
            "input_power_kw",
            "energy_kwh",
            "current_a",
            "energy_meter_end",
            "net_lift_m",
        }
        is_register &= not any(str(column).startswith(("fuel", "meter_turns")) for column in present)
    for use in uses:
        if use.column == "bare_head" and is_register:
            use.column, use.note = "rated_head_m", Message("reading.taken_as_nameplate_head")
        elif use.column == "bare_head" and present & {"net_lift_m", "dynamic_level_m", "total_head_m"}:
            use.ignore(Message("reading.which_head"))
        elif use.column == "bare_head":
            use.column, use.note = "total_head_m", Message("reading.taken_as_total_head")
        elif use.column == "duration_h" and "annual_hours" not in present and _is_yearly(use, samples, present):
            use.column, use.note = "annual_hours", Message("reading.taken_as_yearly")
        elif use.column == "bare_material" and present & {"pipe_diameter_mm", "pipe_length_m"}:
            use.column = "pipe_material"
        elif use.column == "bare_material":
            use.ignore(Message("reading.which_material"))
        elif use.column == "flow_m3h" and is_register and use.meaning.strength == 1 and "rated_flow_m3h" not in present:
            use.column, use.note = "rated_flow_m3h", Message("reading.taken_as_nameplate_flow")


def _is_yearly(use: Use, samples: dict[int, list[str]], present: set[str | None]) -> bool:
    """Hundreds of hours, with nothing on the sheet that was counted over them."""
    is_counted = present & {"volume_m3", "energy_kwh", "fuel_kg", "fuel_l"} or any(
        "meter_" in str(each) for each in present
    )
    hours = [
        each.value * (factor(each.unit or use.unit, "duration_h") or 0) for each in _quantities(samples[use.index])
    ]
    return not is_counted and use.meaning.strength == 1 and bool(hours) and bool(np.median(hours) > 48)


def _are_ratings(use: Use, samples: dict[int, list[str]]) -> bool:
    """Motors come in standard sizes, and measurements seldom do."""
    values = [each.value for each in _quantities(samples[use.index])]
    sizes = _SIZES_HP if use.unit in ("hp", "马力") else (*STANDARD_SIZES_KW, *_ENGINE_SIZES_KW)
    return bool(values) and np.isin(values, sizes).mean() >= 0.8


def _settle_rivals(uses: list[Use], samples: dict[int, list[str]], grid: Grid, header: Header) -> None:
    """Several headings for one column: the plainest statement wins, and phases or trials are averaged."""
    rivals = defaultdict(list)
    for use in uses:
        if use.column:
            rivals[use.column].append(use)

    def standing(use: Use) -> tuple[bool, ...]:
        is_name = bool(re.search("名|name", use.heading.lower())) or key(use.heading) in ("编号", "id")
        strength = use.meaning.strength
        return (
            strength == 3,
            bool(samples[use.index]),
            strength == 2,
            not use.note,
            not use.meaning.is_repeat,
            not is_name,
        )

    for column, group in rivals.items():
        best = max(map(standing, group))
        winner, *equals = [use for use in group if standing(use) == best]
        for use in group:
            if use in equals and use.meaning.is_repeat:
                winner.note = use.note = Message("reading.averaged")
            elif use in equals and is_decisive(column) and samples[use.index] != samples[winner.index]:
                if use.unit and winner.unit and factor(use.unit, column) != factor(winner.unit, column):
                    winner.note = use.note = Message("reading.two_units")
                    use.meaning = replace(use.meaning, is_repeat=True)
                    continue
                other = grid.cell_name(max(header.rows.stop - 1, 0), winner.index)
                letters = column_letters(grid.column_numbers[use.index])
                raise _Refusal("reading.two_headings", use, grid, header, other=other, column=column, letters=letters)
            elif use is not winner:
                use.ignore(Message("reading.other_heading_used", heading=winner.heading))


def _settle_unit(use: Use, sample: list[str], grid: Grid, header: Header, is_timed: bool) -> None:
    column = use.column or ""
    kind = kind_of(column)
    if use.unit or kind in ("count", "fraction", "angle", "pulse_rate"):
        return
    bare = [each for each in _quantities(sample) if not each.unit and each.value]
    if not bare:
        return
    stated = {
        piece
        for text in header.preamble
        for listed in re.findall(r"(?<![报])单位\s*[:：](.+)", text)
        for piece in re.split(r"[、,，;；\s]+", listed)
        if is_unit(piece) and factor(piece, column) is not None
    }
    typed = {each.unit for each in _quantities(sample) if each.unit and factor(each.unit, column) is not None}
    shown = {factor(unit, column): unit for unit in typed or stated}
    if len(shown) == 1 and (typed or kind not in ("pressure", "bore")):
        use.unit = next(iter(shown.values()))
        use.note = use.note or Message("reading.unit_from_elsewhere", unit=use.unit)
        return
    is_hours = column == "annual_hours" or bool(re.search("hours|小时数?$", use.heading.lower()))
    is_open = (kind in _NEEDS_UNIT and not is_hours) or len(shown) > 1 or bool(use.meaning.remark)
    # Beside a duration, 出水量 may be a volume as well as a rate.
    is_open = is_open or (is_timed and column == "flow_m3h" and "volume_m3" in use.meaning.columns)
    if is_open and is_decisive(column) and use.meaning.strength < 3:
        raise _Refusal("reading.needs_unit", use, grid, header, column=column, example=_example_unit(kind))
    if use.meaning.strength < 3:
        use.note = use.note or Message("reading.unit_assumed")


def _example_unit(kind: str) -> str:
    examples = {"pressure": "MPa", "time": "min", "flow": "L/s", "power": "kW", "length": "m", "volume": "m3"}
    return examples.get(
        kind, {"fuel_mass_rate": "kg/h", "energy": "kWh", "voltage": "V", "current": "A"}.get(kind, "kg")
    )
