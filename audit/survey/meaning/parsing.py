"""A heading, with the headings above it, to the column whose rule accounts for its words best."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from audit.survey.meaning import qualifiers
from audit.survey.meaning.meaning import Meaning
from audit.survey.meaning.phrases import Phrase, Word, phrases
from audit.survey.meaning.steps import WORD_COLUMNS, decides_verdict
from audit.survey.meaning.vocabulary import ASIDE, Rule, rules, vocabulary
from instruments.notation.units import PER_YEAR, canonical, factor, is_unit, kinds_of_unit

# Alone under a group's heading, these only say which of its columns this is.
_SUBHEADINGS = {
    "static",
    "dynamic",
    "start",
    "end",
    "switch_on",
    "switch_off",
    "phase",
    "mean",
    "total",
    "plain",
    "reading",
    "measured",
    "nameplate",
    "running",
    "steady",
    "present",
    "trial",
    *vocabulary()["senses"]["qualifying"].split(),
}
_NO_READING = "气|损失|[承耐]压|等级|公称|精度|量程|rating|class|accuracy|loss"
_DECIDING = {"flow", "level", "head", "lift", "power", "outlet"}
# These units measure several things, and so imply none.
_AMBIGUOUS_UNITS = {"m", "ft", "kg", "mm", "cm", "in", "m2", "g", "斤"}


class _Match(NamedTuple):
    rule: Rule
    odd: tuple[str, ...]
    merit: tuple[int, ...]


def parse(parts: Sequence[str], unit: str = "") -> Meaning:
    """`parts` go from the top row down. `unit` is what the cells or a note show, where the heading shows none.

    >>> meaning = parse(["改造后", "水位(m)", "抽水时"])
    >>> meaning.column, meaning.unit, meaning.occasion
    ('dynamic_level_m', 'm', (0, 2))
    """
    if len(parts) > 1 and is_unit(parts[-1]):
        parts, unit = parts[:-1], parts[-1]
    if not parts:
        return Meaning()
    above = [min(phrases(part), key=_unknown_length) for part in parts[:-1]]
    group_unit = next((each.unit for each in reversed(above) if each.unit), "")
    readings = (
        _read(own, above, shown)
        for own in phrases(parts[-1])
        for shown in dict.fromkeys([own.unit] if own.unit else [unit] if unit else [group_unit, ""])
    )
    return min(readings, key=lambda each: (not (each.column or each.is_aside), len("".join(each.left_over))))


def _unknown_length(phrase: Phrase) -> int:
    return len("".join(phrase.unknown))


def _read(own: Phrase, above: list[Phrase], unit: str) -> Meaning:
    every = [*above, own]
    implied = _implied_senses(unit)
    senses = frozenset().union(*(each.senses for each in every))
    is_a_subheading = all(word.senses & _SUBHEADINGS for word in own.words) and "well" not in own.senses
    words = own.words if not (above and is_a_subheading) else [*above[-1].words, *own.words]
    matches = sorted(_matches(words, senses, implied, unit), key=lambda each: each.merit, reverse=True)
    meaning = Meaning(
        unit=unit,
        senses=senses | implied,
        unknown=tuple(text for each in every for text in each.unknown),
        phase=next((each.phase for each in every if each.phase), ""),
        trial=max(each.trial for each in every),
        index=own.index or max(each.index for each in every),
        figures=tuple(figure for each in every for figure in each.figures),
    )
    best = matches[0] if matches else None
    if _is_aside(words, above, meaning, best):
        return Meaning(unit=unit, senses=meaning.senses, is_aside=True)
    if not best or ((best.odd or own.unknown) and not decides_verdict(best.rule.column)):
        return qualifiers.unplaced(meaning)
    equals = (each.rule.column for each in matches if each.merit[:-1] == best.merit[:-1])
    also = tuple(column for column in dict.fromkeys(equals) if column != best.rule.column)
    said_above = any(ASIDE in each.senses for each in above) and not own.words
    return qualifiers.apply(meaning, best.rule.column, best.odd, also, every, is_aside=said_above)


def _implied_senses(unit: str) -> frozenset[str]:
    if not unit or canonical(unit) in _AMBIGUOUS_UNITS:
        return frozenset()
    implied = {vocabulary()["implied"].get(kind) for kind in kinds_of_unit(unit)[:1]}
    return frozenset(filter(None, {*implied, PER_YEAR.search(canonical(unit)) and "yearly"}))


def _matches(words: list[Word], senses: frozenset[str], implied: frozenset[str], unit: str) -> Iterator[_Match]:
    """`words` must be accounted for; `senses` also has those of the headings above."""
    own = frozenset().union(*(word.senses for word in words))
    for order, rule in enumerate(rules()):
        if not all(need & senses or need & implied for need in rule.needs) or not _fits(unit, rule.column):
            continue
        by_own_words = sum(bool(need & own) for need in rule.needs)
        if by_own_words or rule.needs[0] & implied or not words:
            odd = tuple(word.text for word in words if not word.senses & rule.accounts_for)
            by_symbol = any(
                not any(not each.startswith("sym_") for each in need & (senses | implied)) for need in rule.needs
            )
            yield _Match(rule, odd, (-len(odd), len(rule.needs) - by_symbol, by_own_words, not by_symbol, -order))


def _fits(unit: str, column: str) -> bool:
    if not unit or column == ASIDE:
        return True
    if column in WORD_COLUMNS:
        return False
    return factor(PER_YEAR.sub("", canonical(unit)), column) is not None or column == "other_fuel_used"


def _is_aside(words: list[Word], above: list[Phrase], meaning: Meaning, best: _Match | None) -> bool:
    if best and best.rule.column == ASIDE and not best.odd and not meaning.unknown:
        return True
    is_clear = bool(best and not best.odd and not meaning.unknown)
    asides = [word.text for word in words if word.senses == {ASIDE}]
    if asides and len(max(asides, key=len)) == 1 and meaning.senses & _DECIDING:
        return False  # one character may be a slip, or part of a word that is not known
    if asides:
        # A pressure at the filter or in the pump house may still be the outlet's.
        return "pressure" not in meaning.senses or any(re.search(_NO_READING, text) for text in asides)
    is_of_something_else = any(each.senses <= {ASIDE, "plain"} and ASIDE in each.senses for each in above)
    return is_of_something_else and not (is_clear and best and decides_verdict(best.rule.column))
