"""What titles and footnotes say: units, the meaning of symbols, values that hold for every well, and methods."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property

from audit.survey.meaning.meaning import Meaning
from audit.survey.meaning.phrases import phrases, take_apart
from audit.survey.meaning.vocabulary import vocabulary
from instruments.notation.units import factor, fold, is_unit, key, kind_of, kinds_of_unit

_LONGEST_TEXT = 1000
_CLAUSE_END = re.compile(
    r"[;；。，\n]|(?<=[\dA-Za-z米伏])、(?=[^、]*[按为取是][\d ])"
    r"|,(?!\d)|\.\s|\s{2,}|\s(?=[\u4e00-\u9fff][^\s:：]*[:：])"
)
_LEAD = re.compile(r"(?i)^\s*(?:(?:备?注|说明|附注|notes?)\s*\d?\s*[:：]|\d[.、)）](?!\d))\s*")
_NAMED = re.compile(r"(.*?[^\d\s])\s*[:：=]\s*(\S.*)")
_SAID = re.compile(
    r"(\D+?)\s*(?:均|都|统一|一律)?(?:为|按|取|是|\bis|\bare|\bof)?\s*(-?\d[\d./]*\s*\S{0,7}?)(?:计算?|考虑|取值)?\.?"
)
_LEGEND = re.compile(r"(\w{1,4}?)\s*(?:[-—–=:：]+|为|表示|是)\s*(\D{2,})")
# Senses under which a note may speak of a heading, where it does not use the heading's own word.
_KINDRED = [
    {"flow", "volume", "water_used"},
    {"level", "depth", "drawdown"},
    {"time", "duration"},
    {"energy", "energy_meter"},
]
_TOO_GENERAL = {*vocabulary()["senses"]["harmless"].split(), "input", "outlet", "length", "aside", "line"}


class Remarks:
    def __init__(self, texts: Iterable[str]) -> None:
        self.texts = [text[:_LONGEST_TEXT] for text in dict.fromkeys(texts)]

    @cached_property
    def senses(self) -> frozenset[str]:
        return frozenset().union(*(take_apart(fold(text)).senses for text in self.texts))

    @cached_property
    def clauses(self) -> list[str]:
        return [clause for text in self.texts for clause in _clauses(text)]

    @cached_property
    def _units(self) -> list[tuple[frozenset[str], str]]:
        """Each unit that is named, with the senses of the words before it."""
        found = []
        for clause in self.clauses:
            senses: frozenset[str] = frozenset()
            for piece in re.split(r"[、\s]+|(?<=[a-z\d])(?=[\u4e00-\u9fff])", fold(clause)):
                phrase = phrases(re.sub(r"(?<=[^\W\d])(?:计算?|表示|记|为单位)$|\.$", "", piece.replace("单位", " ")))[
                    0
                ]
                senses |= phrase.senses - _TOO_GENERAL
                is_a_value = phrase.index or re.search(r"\d[\d.]*\s*$", piece[: -len(phrase.unit)])
                if phrase.unit and not is_a_value and piece not in ("in", "a"):
                    found.append((senses, phrase.unit))
                    senses = frozenset()
        return found

    def units_for(self, meaning: Meaning) -> list[str]:
        """Those named for such a quantity; or else those named for nothing in particular, if they are of its kind."""
        columns = [column for column in (meaning.column, *meaning.also) if column]
        own = meaning.senses.union(*(kin for kin in _KINDRED if kin & meaning.senses))
        fitting = [(senses, unit) for senses, unit in self._units if any(factor(unit, each) for each in columns)]
        closest = max((len(senses & meaning.senses) + bool(senses & own) for senses, _ in fitting), default=0)
        if closest:
            units = [unit for senses, unit in fitting if len(senses & meaning.senses) + bool(senses & own) == closest]
        else:
            units = [unit for senses, unit in fitting if not senses and kinds_of_unit(unit)[0] == kind_of(columns[0])]
        return list(
            {(kinds_of_unit(unit)[0], *(factor(unit, each) for each in columns)): unit for unit in units}.values()
        )

    def legend_for(self, symbol: str) -> str | None:
        """As in "h动—动水位埋深"."""
        legends = (_LEGEND.fullmatch(fold(clause)) for clause in self.clauses)
        return next((found[2] for found in legends if found and key(found[1]) == key(symbol)), None)


def _clauses(text: str) -> Iterator[str]:
    """Also those within brackets, unless they are only a label's unit."""
    inside = [each for each in re.findall(r"[(（]([^()（）]*)[)）]", text) if not is_unit(each) and len(each) > 3]
    for each in inside:
        text = re.sub(rf"[(（]{re.escape(each)}[)）](?!\s*[:：])", "；", text)
    for part in (text, *inside):
        yield from filter(None, (_LEAD.sub("", _LEAD.sub("", clause)).strip() for clause in _CLAUSE_END.split(part)))


def named_values(text: str) -> Iterator[tuple[str, str]]:
    """Labels with their values, from one cell.

    >>> list(named_values("抽水试验记录  井号：SY-1")), list(named_values("注：功率因数均按0.85计。"))
    ([('井号', 'SY-1')], [('功率因数', '0.85')])
    """
    for clause in _clauses(text[:_LONGEST_TEXT]):
        if re.match(r"[\d.]+\s*[^\d\s]+\d?(/\w+)?\s*=", clause):
            continue  # 1L/s=3.6m³/h
        if found := _NAMED.fullmatch(clause) or _SAID.fullmatch(clause):
            yield found[1].strip(), found[2].strip()
