"""One cell of a heading, taken apart: its words, its unit, its figures, and whatever is not known."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from audit.survey.meaning.vocabulary import senses_by_word
from instruments.notation.figures import Quantity
from instruments.notation.units import BRACKETS, fold, is_unit

_HAN = "\u4e00-\u9fff"
_LONGEST_WORD, _MOST_ENGLISH_PARTS, _LONGEST_UNIT = 7, 4, 20
_NUMERALS = {"半": 0.5, "两": 2, **dict(zip("一二三四五六七八九十", range(1, 11), strict=True))}
_ORDINAL = re.compile(
    r"第\s*([\d一二三四五六七八九十]+)\s*(?:次|遍|回|组|测回)|(?:\b(?:trial|run|test|reading|rep)|测次|测回)\s*#?\s*(\d\d?)\b"
    r"|\b(\d)(?:st|nd|rd|th)\b(?:\s*(?:trial|run|test))?|^头?([1-9一二三四五])\s*(?:次|遍|回)$"
)
_PHASE = re.compile(
    r"(?<![a-z])([abc]{1,2}|[uvw](?=\s*相))\s*(?=[相线])相?|\bphase\s*([abcryb123])\b|\b([abcryb])[ -]?phase\b"
    r"|(?<![a-z])(l[123](?:-?l[123]|-?n)?)(?![a-z\d])|(?<![a-z])(a-?b|b-?c|c-?a|a-?c)(?![a-z/-])(?=\s*$|\s*[^\x00-\x7f])"
)
_SYMBOL_WITH_PHASE = re.compile(r"(?<![a-z])([uvip])_?(ab|bc|ca|ac|[abc]n|[abc]|12|23|31|ry|yb|br|[ry])(?![a-z\d])")
_SYMBOL_AFTER_WORDS = re.compile(rf"[{_HAN}] ?([hqnuiz][a-z])(?![a-z/])")  # the Hc of 出水口高Hc
_SYMBOL_WORDS = {"u": "电压", "v": "电压", "i": "电流", "p": "功率"}
_YEAR = re.compile(r"(?<!\d)((?:19|20)\d\d)(?!\d|\s*[a-z])\s*(年度?)?")
_MONTH = re.compile(r"(?<![\d.])(\d\d?)\s*月份?")
_FIGURE = re.compile(
    rf"(\d+(?:\.\d+)?|[半两一二三五十](?=个?小时|分钟|转|圈))\s*([a-z°]+\d?(?:/[a-z]+)?|[{_HAN}]{{0,3}})"
)
_TOKEN = re.compile(rf"[{_HAN}]+|[a-zα-ω]+|\d+(?:\.\d+)?|[$¥℃#]")
_SIGNS = {"#": "号", "$": "元", "¥": "元"}
# These are English words or letters more often than they are units.
_SELDOM_UNITS = {"in", "a", "s", "t", "d", "h", "l", "r", "v", "w", "g", "ac", "rev", "day", "hour", "years", "points"}


class Word(NamedTuple):
    text: str
    senses: frozenset[str]


@dataclass
class Phrase:
    unit: str = ""
    words: list[Word] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    figures: list[Quantity] = field(default_factory=list)  # such as the 200 L of "200L桶接满时间"
    phase: str = ""  # "a", or "ab" between two lines
    trial: int = 0  # said outright: 第二次
    index: int = 0  # a bare number, which may or may not be a trial's
    year: int = 0
    month: int = 0

    @property
    def senses(self) -> frozenset[str]:
        return frozenset().union(*(word.senses for word in self.words))


@lru_cache(maxsize=8192)
def phrases(text: str) -> list[Phrase]:
    """The ways to take it apart, which differ in what is taken for the unit. The likeliest come first.

    >>> first = phrases("第2次 B相电流I/A")[0]
    >>> first.trial, first.phase, first.unit, [word.text for word in first.words]
    (2, 'b', 'a', ['电流', 'i', '相'])
    """
    return [take_apart(rest, unit) for rest, unit in _unit_splits(_normal(text))]


def _normal(text: str) -> str:
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))  # FlowRate
    text = re.sub(rf"(?<=[{_HAN}])\s+(?=[{_HAN}](?:\s|$))", "", fold(text))  # 井 号
    text = re.sub("[以之](?=[前后])", "", re.sub("^时(?=[出抽提耗用供])", "每小时", text))  # 换泵以后, 时出水量
    text = re.sub(r"cos\s*[φϕф∅øθ]", " cosphi ", text).replace("°c", "℃").replace("囗", "口")
    return re.sub(r"^\(?\d\d?[.、)](?!\d)|^[一二三四五六七八九十]、|^\*", "", text).strip(" :")  # the column's number


def _unit_splits(text: str) -> Iterator[tuple[str, str]]:
    for bracket in BRACKETS.finditer(text):
        pieces = [bracket[1]] if is_unit(bracket[1]) else re.split("[,;]", bracket[1])
        for piece in filter(is_unit, pieces):
            others = " ".join(each for each in pieces if each is not piece)
            yield f"{text[: bracket.start()]} {others} {text[bracket.end() :]}", piece.strip()
            return
    if text in _SELDOM_UNITS:
        yield text, ""
    for cut in range(max(0, len(text) - _LONGEST_UNIT), len(text)):  # 流量/(L·s⁻¹), 历时h
        is_within_word = cut > 0 and text[cut - 1 : cut + 1].isascii() and text[cut - 1 : cut + 1].isalnum()
        if not is_within_word and text[cut].isalnum() and is_unit(text[cut:]) and not _cuts_a_word(text, cut):
            yield text[:cut], text[cut:].strip("_-/, )")
    for word in re.finditer(r"(?<![a-z\d/])(?<!\d )[a-z]+\d?(?:/[a-z]+)?(?![a-z\d/])", text):  # kW input, (m bgl)
        if word[0] not in _SELDOM_UNITS and is_unit(word[0]):
            yield f"{text[: word.start()]} {text[word.end() :]}", word[0]
    yield text, ""


def _cuts_a_word(text: str, cut: int) -> bool:
    """The 度 of 高度 is no unit, and the 时 of 抽水时 is none either."""
    ends_a_word = any(text[start:] in senses_by_word() for start in range(max(0, cut - 3), cut))
    return ends_a_word or (cut > 0 and text[cut:] in ("时", "日", "天", "年", "级", "次", "倍", "圈", "个", "in"))


def take_apart(text: str, unit: str = "") -> Phrase:
    phrase = Phrase(unit)
    text = _take_numbers(_take_phase(text, phrase), phrase)
    english: list[str] = []
    for token in [*_TOKEN.findall(text), ""]:
        if token.isalpha() and token.isascii():
            english.append(token)
            continue
        _add_english(english, phrase)
        english = []
        if token.isdecimal() and len(token) <= 2 and not phrase.index:
            phrase.index = int(token)
        elif re.match(f"[{_HAN}]", token := _SIGNS.get(token, token).replace("℃", "温")):
            _add_chinese(token, phrase)
        elif token:
            _add_word(token, phrase)
    symbols = _SYMBOL_AFTER_WORDS.findall(text)
    phrase.unknown = [each for each in phrase.unknown if each not in symbols]
    return phrase


def _take_phase(text: str, phrase: Phrase) -> str:
    if found := _SYMBOL_WITH_PHASE.search(text):
        phrase.phase, text = found[2], text.replace(found[0], f" {_SYMBOL_WORDS[found[1]]} ", 1)
    elif found := _PHASE.search(text):
        phrase.phase, text = re.sub("[l-]", "", next(filter(None, found.groups()))), text.replace(found[0], " ", 1)
    phrase.phase = phrase.phase.removesuffix("n")
    return f"{text} 相" if len(phrase.phase) == 1 else text


def _take_numbers(text: str, phrase: Phrase) -> str:
    if found := _ORDINAL.search(text.strip()):
        number = next(filter(None, found.groups()))
        phrase.trial, text = (
            int(number if number.isdecimal() else _NUMERALS.get(number, 0)),
            text.replace(found[0], " "),
        )
    if found := _YEAR.search(text):
        phrase.year, text = int(found[1]), text.replace(found[0], " ")
    if found := _MONTH.search(text):
        phrase.month, text = int(found[1]), text.replace(found[0], " ")
    for found in _FIGURE.finditer(text):
        units = (
            found[2][:size] for size in range(len(found[2]), 0, -1) if size == len(found[2]) or not found[2].isascii()
        )
        if unit := next(filter(is_unit, units), ""):
            phrase.figures.append(Quantity(float(_NUMERALS.get(found[1], found[1])), unit))
            text = text.replace(found[0], " " + found[2].removeprefix(unit), 1)
    return text


def _add_word(text: str, phrase: Phrase) -> None:
    known = senses_by_word()
    senses = (known.get(text) or frozenset()) | (senses_by_word("symbols").get(text) or frozenset())
    if senses := senses or known.get(text.removesuffix("s")) or frozenset():
        phrase.words.append(Word(text, senses))
    else:
        phrase.unknown.append(text)


def _add_english(tokens: list[str], phrase: Phrase) -> None:
    known = senses_by_word()
    while tokens:
        sizes = range(min(len(tokens), _MOST_ENGLISH_PARTS), 1, -1)
        size = next(
            (
                size
                for size in sizes
                if "_".join(tokens[:size]).removesuffix("s") in known or "_".join(tokens[:size]) in known
            ),
            1,
        )
        word, tokens = "_".join(tokens[:size]), tokens[size:]
        for part in _run_together(word):
            _add_word(part, phrase)


def _run_together(word: str) -> list[str]:
    """wellid and inputpower are two words each."""
    known = senses_by_word()
    if word in known or word.removesuffix("s") in known:
        return [word]
    for cut in range(len(word) - 2, 1, -1):
        if (
            word[:cut] in known
            and (cut > 2 or word[:cut] == "of")
            and all(
                len(part) > 1 and (part in known or part.removesuffix("s") in known)
                for part in _run_together(word[cut:])
            )
        ):
            return [word[:cut], *_run_together(word[cut:])]
    return [word]


def _add_chinese(text: str, phrase: Phrase) -> None:
    """Cut so that the fewest characters are unknown, then into the fewest words, then the fewest that add nothing."""
    known = senses_by_word()
    best: list[tuple[int, int, int, list[str]]] = [(0, 0, 0, [])]
    for end in range(1, len(text) + 1):
        ways = []
        for start in range(max(0, end - _LONGEST_WORD), end):
            unknown, count, idle, pieces = best[start]
            piece = text[start:end]
            if piece in known or len(piece) == 1:
                is_idle = known.get(piece) == {"plain"}
                ways.append((unknown + (piece not in known), count + 1, idle + is_idle, [*pieces, piece]))
        best.append(min(reversed(ways), key=lambda way: way[:3]))
    is_after_unknown = False
    for piece in best[-1][-1]:
        if piece not in known and is_after_unknown:
            phrase.unknown[-1] += piece
        else:
            _add_word(piece, phrase)
        is_after_unknown = piece not in known
