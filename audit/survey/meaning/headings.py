"""What a heading means: as the user said, as one of our own names, or by its words."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

from audit.core.wording import InputError, topic
from audit.survey.meaning.meaning import STANDARD_UNIT, Meaning
from audit.survey.meaning.parsing import parse
from audit.survey.meaning.phrases import phrases
from audit.survey.meaning.steps import WORD_COLUMNS, targets
from instruments.notation.units import BRACKETS, factor, fold, is_unit, key

IGNORE = "ignore"
_LONGEST_HEADING = 80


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
        meanings[heading.strip()] = Meaning(
            None if column == IGNORE else column, unit, is_aside=column == IGNORE, is_mapped=True
        )
    return meanings


def _name(text: str) -> str:
    return key(BRACKETS.sub("", fold(text)))


@cache
def _our_labels() -> dict[str, str]:
    """By each label of ours, in either language, its column. The first to bear a label keeps it."""
    labels = [(_name(label), column) for column, both in topic("columns").items() for label in both.values()]
    return dict(reversed(labels))


class Headings:
    """The vocabulary, with the user's own words and mappings."""

    def __init__(
        self,
        mapped: Mapping[str, Meaning],
        extra: Mapping[str, Sequence[str]],
        layouts: Mapping[str, Mapping[str, str]] | None = None,
    ) -> None:
        for column in extra:
            if column not in targets():
                raise InputError("reading.bad_mapping", mapping=f"[reading.headings] {column}")
        self.mapped = dict(mapped)
        self.layouts = {name: parse_mappings(each) for name, each in (layouts or {}).items()}
        self.used: set[str | None] = set()
        self._mapped_keys = {key(heading): heading for heading in mapped if key(heading) and heading[0] != "@"}
        self._own_words = {key(word): column for column, words in extra.items() for word in words}
        self._standard = {key(column): column for column in targets() if "_" in column}
        self._known: dict[tuple[tuple[str, ...], str], Meaning] = {}

    def meaning(
        self, parts: Sequence[str], letters: str = "", corrected: Meaning | None = None, unit: str = ""
    ) -> Meaning:
        """Of a heading given from its top row down. `unit` stands in where the heading has none."""
        parts = tuple(parts)
        if (parts, unit) not in self._known:
            self._known[parts, unit] = self._recognise(parts, unit)
        recognised, named = self._known[parts, unit], self._mapping(parts, letters)
        self.used.add(named)
        told = self.mapped[named] if named else corrected
        if told is None:
            return recognised
        if not told.column:
            return told
        # The user names the quantity. Which phase, trial or test it is of still stands in the heading.
        which = {name: getattr(recognised, name) for name in ("senses", "phase", "trial", "occasion")}
        which["is_chosen"] = recognised.is_clear and recognised.column == told.column
        return replace(told, unit=told.unit or _fitting_unit(parts, told.column, unit), **which)

    def _mapping(self, parts: tuple[str, ...], letters: str) -> str | None:
        if f"@{letters}" in self.mapped:
            return f"@{letters}"
        if not self.mapped or not parts:
            return None
        words = [part for part in parts if not is_unit(part)] or list(parts)
        forms = ["/".join(parts), "/".join(words), words[-1], BRACKETS.sub("", fold(words[-1]))]
        exact = [form for form in forms if form in self.mapped]
        alike = [self._mapped_keys[key(form)] for form in forms if key(form) in self._mapped_keys]
        return next(iter(exact or alike), None)

    def _recognise(self, parts: tuple[str, ...], unit: str) -> Meaning:
        words = [part for part in parts if not is_unit(part)] or list(parts)
        if not words or len(words[-1]) > _LONGEST_HEADING:
            return Meaning()
        own, parsed = words[-1].strip(), parse(parts, unit)
        if column := self._own_words.get(_name(own)) or self._own_words.get(key(own)):
            return Meaning(column, _fitting_unit(parts, column, unit), senses=parsed.senses)
        column = self._standard.get(_name(own))
        if column and len(words) == 1 and (" " not in own or not parsed.is_clear):
            shown = "" if column in WORD_COLUMNS else _fitting_unit(parts[1:] or BRACKETS.findall(own), column, unit)
            return Meaning(column, shown or ("" if column in WORD_COLUMNS else STANDARD_UNIT), is_standard=True)
        if "_" in own and own in topic("columns") and own != "unit_energy":
            return Meaning(is_aside=True)  # one of our results
        if (column := _our_labels().get(_name(own))) and len(words) == 1:
            if column in targets() and parsed.column != column and (not parsed.is_clear or not parsed.column):
                return Meaning(column, _fitting_unit(parts, column, unit), senses=parsed.senses)
            return parsed if parsed.is_clear else Meaning(is_aside=True)
        return parsed


def _fitting_unit(parts: Sequence[str], column: str, otherwise: str) -> str:
    units = [*(phrase.unit for part in reversed(parts) for phrase in phrases(part)), otherwise]
    return next((unit for unit in units if unit and factor(unit, column) is not None), "")
