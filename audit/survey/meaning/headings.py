"""What a heading means, from its words, its unit and the headings above it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from audit.core.table import CHOICE_COLUMNS, COLUMNS, DATE_COLUMNS, FUEL_COLUMNS, MEASURED_COLUMNS, TEXT_COLUMNS
from audit.core.wording import InputError, Message, topic
from audit.survey.meaning.vocabulary import vocabulary
from instruments.notation.units import BRACKETS, PER_YEAR, canonical, factor, fold, is_unit, key

IGNORE = "ignore"
STANDARD_UNIT = "="  # the column's own
WORD_COLUMNS = (*TEXT_COLUMNS, *DATE_COLUMNS, *CHOICE_COLUMNS, "bare_material")
_AS_NAMEPLATE = {
    "flow_m3h": "rated_flow_m3h",
    **dict.fromkeys(("net_lift_m", "total_head_m", "bare_head"), "rated_head_m"),
    **dict.fromkeys(("input_power_kw", "bare_power"), "motor_rated_kw"),
}
_AS_MEASURED = {"bare_power": "input_power_kw", "motor_rated_kw": "input_power_kw", "bare_head": "total_head_m"}
_AS_YEARLY = {
    **{"volume_m3": "annual_volume_m3", "duration_h": "annual_hours", "energy_kwh": "annual_energy_kwh"},
    **{"fuel_kg": "annual_fuel_kg", "fuel_l": "annual_fuel_l"},
}
_SYMBOL = re.compile(r"(?<=[\u4e00-\u9fff])\s*(?:[qhnpeuisη]\d?|[hq][a-z净动静])\s*$")  # as in 流量Q
_LONGEST_HEADING = 80


@dataclass(frozen=True)
class Meaning:
    columns: tuple[str, ...]  # the unit chooses among them; none if the heading is understood, and of no use
    unit: str = ""
    remark: str = ""  # words in brackets that are not understood
    strength: int = 1  # 3: mapped by the user; 2: said to be measured, or a standard name
    is_repeat: bool = False  # one phase or one trial of several
    note: Message | None = None


@cache
def targets() -> tuple[str, ...]:
    """What a heading can be mapped to."""
    steps = [name for name in vocabulary()["headings"] if name not in COLUMNS and not name.startswith("bare_")]
    return (*COLUMNS, *steps, "annual_fuel_l")


def parse_mappings(mappings: Sequence[str] | Mapping[str, str]) -> dict[str, Meaning]:
    """From "HEADING=column" or "HEADING=column:unit". A heading may also be a column's letters after an @."""
    pairs = mappings.items() if isinstance(mappings, Mapping) else (each.rpartition("=")[::2] for each in mappings)
    meanings = {}
    for heading, target in pairs:
        parts = re.fullmatch(r"\s*(\w+)\s*[:：\s]?\s*(.*?)\s*", target)
        if not heading.strip() or not parts or parts[1] not in (*targets(), IGNORE):
            raise InputError("reading.bad_mapping", mapping=f"{heading}={target}".strip("="))
        column, unit = parts.groups()
        if unit and factor(unit, column) is None:
            raise InputError("reading.bad_mapping_unit", unit=unit, column=column)
        meanings[heading.strip()] = Meaning(() if column == IGNORE else (column,), unit, strength=3)
    return meanings


class Headings:
    """The vocabulary, with the user's own words and mappings."""

    def __init__(
        self,
        mapped: Mapping[str, Meaning],
        extra: Mapping[str, Sequence[str]],
        layouts: Mapping[str, Mapping[str, str]] | None = None,
        is_preview: bool = False,
    ) -> None:
        self.mapped, self.layouts = dict(mapped), {name: parse_mappings(each) for name, each in (layouts or {}).items()}
        self.is_preview = is_preview  # a heading that would be refused is only noted, so that it can be corrected
        self.used: set[str | None] = set()
        self._mapped_keys = {key(heading): heading for heading in mapped if key(heading) and heading[0] != "@"}
        self._words: dict[str, tuple[str, ...]] = {}
        self._known: dict[tuple[str, ...], Meaning | None] = {}
        for column in extra:
            if column not in targets():
                raise InputError("reading.bad_mapping", mapping=f"[reading.headings] {column}")
        for column, words in vocabulary()["headings"].items():
            for word in words.split():
                self._words[word] = (
                    *self._words.get(word, ()),
                    *(FUEL_COLUMNS if column == FUEL_COLUMNS[0] else [column]),
                )
        for column in COLUMNS:
            for name in topic("columns")[column].values():
                self._words.setdefault(
                    key(BRACKETS.sub("", fold(name))), FUEL_COLUMNS if column in FUEL_COLUMNS else (column,)
                )
        self._words |= {key(word): (column,) for column, words in extra.items() for word in words}
        self._standard = {key(column): column for column in targets()}

    def meaning(self, parts: Sequence[str], letters: str = "", corrected: Meaning | None = None) -> Meaning | None:
        """Of a heading given from its top row down."""
        parts = tuple(parts)
        if parts not in self._known:
            self._known[parts] = self._recognise(parts)
        named = self._mapping(parts, letters)
        self.used.add(named)
        meaning = self.mapped[named] if named else corrected
        if meaning is None:
            return self._known[parts]
        if meaning.unit or not meaning.columns:
            return meaning
        readings = (reading for part in reversed(parts) for reading in _readings(part))
        fitting = (unit for _, unit, _ in readings if unit and factor(unit, meaning.columns[0]) is not None)
        return replace(meaning, unit=next(fitting, ""))

    def _mapping(self, parts: tuple[str, ...], letters: str) -> str | None:
        if f"@{letters}" in self.mapped:
            return f"@{letters}"
        if not self.mapped or not parts:
            return None
        words = [part for part in parts if not is_unit(part)] or list(parts)
        forms = ["/".join(parts), "/".join(words), words[-1], BRACKETS.sub("", fold(words[-1]))]
        exact = [form for form in forms if form in self.mapped]
        return next(
            iter(exact or [self._mapped_keys[key(each)] for each in forms if key(each) in self._mapped_keys]), None
        )

    def _recognise(self, parts: tuple[str, ...]) -> Meaning | None:
        row_unit = ""
        if len(parts) > 1 and is_unit(parts[-1]):
            parts, row_unit = parts[:-1], parts[-1]
        if not parts or len(parts[-1]) > _LONGEST_HEADING:
            return None
        *above, own = parts
        inherited = {kind for part in above for kind in _qualifiers_in(part)} - {"plain"}
        joined = [own] if not above else [f"{above[-1]} {own}", _before_brackets(own, above[-1]), own]
        for text in joined:
            for name, unit, remark in _readings(text):
                if found := self._look_up(name):
                    columns, kinds = found
                    kinds |= _qualifiers_in(remark)
                    kinds |= inherited - ({"nameplate", "measured"} if kinds & {"nameplate", "measured"} else set())
                    remark = "" if _qualifiers_in(remark) else remark
                    return _qualified(Meaning(columns, unit or row_unit, remark), kinds)
                if name in self._standard:
                    column = self._standard[name]
                    unit = unit or row_unit or ("" if column in WORD_COLUMNS else "=")
                    return _qualified(Meaning((column,), unit, strength=2), inherited & {"nameplate"})
        return None

    def _look_up(self, name: str, depth: int = 3) -> tuple[tuple[str, ...], set[str]] | None:
        """The columns, and the kinds of qualifier that were taken off the name to find them."""
        if name in self._standard and name not in self._words and depth == 3:
            return None
        if name in self._words:
            return self._words[name], {"measured"} & _qualifiers_in(name)
        if depth == 0 or name in ("pumpefficiency", "水泵效率"):
            return None
        for kind, words in vocabulary()["qualifiers"].items():
            for word in words.split():
                for rest in (name.removeprefix(word), name.removesuffix(word)):
                    if (
                        (len(rest) > 1 or not rest.isascii())
                        and rest != name
                        and (found := self._look_up(rest, depth - 1))
                    ):
                        if kind == "plain" and word in ("水泵", "pump") and found[0] == ("bare_power",):
                            return ("motor_rated_kw",), found[1]
                        return found[0], found[1] | {kind}
        return None


def _before_brackets(own: str, above: str) -> str:
    """静 under 水位(m) is 静水位(m)."""
    return f"{BRACKETS.sub('', fold(own))} {above} {' '.join(f'({each})' for each in BRACKETS.findall(fold(own)))}"


def _readings(text: str) -> Iterator[tuple[str, str, str]]:
    """The ways to take a heading apart, likeliest first: name, unit and remark."""
    text = re.sub(r"^\d{4}(?=年)|^\d\d?[.、](?!\d)", "", fold(text))  # a year, or the column's number
    inside = [
        piece for each in BRACKETS.findall(text) for piece in ([each] if is_unit(each) else re.split("[,;]", each))
    ]
    unit = next(filter(is_unit, inside), "")
    remark = " ".join(piece for piece in inside if piece != unit).strip()
    name = BRACKETS.sub(" ", text).strip()
    if remark:
        yield key(name + remark), unit, ""
    yield key(name), unit, remark
    # Without a unit in brackets the letter may itself be the unit, as in 历时h.
    if (symbol := _SYMBOL.search(name)) and (unit or not is_unit(symbol[0])):
        yield key(name[: symbol.start()]), unit, remark
    if not unit:
        for cut in range(max(0, len(name) - 16), len(name)):
            is_within_word = cut > 0 and name[cut - 1 : cut + 1].isascii() and name[cut - 1 : cut + 1].isalnum()
            if not is_within_word and is_unit(name[cut:].lstrip("_-")):
                yield key(name[:cut]), name[cut:].strip("_-/, "), remark
        first, _, rest = name.replace("_", " ").partition(" ")
        if is_unit(first):
            yield key(rest), first, remark
        if canonical(name) in ("gpm", "kw", "kwh", "psi"):
            yield {"gpm": "flow", "kw": "power", "kwh": "energy", "psi": "pressure"}[canonical(name)], name, remark


def _qualifiers_in(text: str) -> set[str]:
    words, name = set(re.findall("[a-z]+", fold(text))), key(re.sub(r"\d+ *年度?", "", text))
    found = {
        kind
        for kind, listed in vocabulary()["qualifiers"].items()
        for word in listed.split()
        if (word in words or word == name if word.isascii() else word in name)
    }
    return found - {"measured"} if "nameplate" in found else found


def _qualified(meaning: Meaning, kinds: set[str]) -> Meaning:
    columns = meaning.columns
    measures = any(column in MEASURED_COLUMNS or "meter_" in column or "stated_" in column for column in columns)
    if "other" in kinds and measures:
        return Meaning((), note=Message("reading.not_a_depth"))
    if "nameplate" in kinds and (measures or columns[0] in _AS_NAMEPLATE):
        rated = tuple(_AS_NAMEPLATE[column] for column in columns if column in _AS_NAMEPLATE)
        return replace(meaning, columns=rated, note=None if rated else Message("reading.nameplate_unused"))
    if "yearly" in kinds or PER_YEAR.search(canonical(meaning.unit)):
        columns = tuple(_AS_YEARLY[column] for column in columns if column in _AS_YEARLY) or columns
    elif "measured" in kinds:
        meaning = replace(meaning, strength=2)
        columns = tuple(_AS_MEASURED.get(column, column) for column in columns)
    return replace(meaning, columns=columns, is_repeat="repeat" in kinds)
