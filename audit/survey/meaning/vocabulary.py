"""The words and rules of templates/vocabulary.toml."""

import tomllib
from collections import defaultdict
from functools import cache
from typing import Any, NamedTuple

from audit.core.resources import TEMPLATES

ASIDE = "aside"  # the sense, and the column, of what is beside the point
_LONGEST_INITIALS = 4  # i_d is a bore, and id is not


class Rule(NamedTuple):
    column: str
    needs: tuple[frozenset[str], ...]  # one sense of each
    accounts_for: frozenset[str]


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads((TEMPLATES / "vocabulary.toml").read_text(encoding="utf-8"))


@cache
def senses_by_word(table: str = "words") -> dict[str, frozenset[str]]:
    senses = defaultdict(set)
    for sense, words in vocabulary()[table].items():
        for word in words.split():
            senses[word].add(sense)
            if len(word) > _LONGEST_INITIALS:
                senses[word.replace("_", "")].add(sense)
    return {word: frozenset(own) for word, own in senses.items()}


@cache
def rules() -> list[Rule]:
    always = {*" ".join(vocabulary()["senses"].values()).split(), *vocabulary()["symbols"]}
    found = []
    for column, texts in vocabulary()["rules"].items():
        for text in texts:
            needed, _, allowed = text.partition(";")
            needs = tuple(frozenset(each.split("|")) for each in needed.split())
            found.append(Rule(column, needs, frozenset(always.union(allowed.split(), *needs))))
    return found
