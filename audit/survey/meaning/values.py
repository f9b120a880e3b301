"""What only surveys hold in their cells: ratios, angles, years, several figures in one, and choices."""

import re
from functools import cache

from audit.core.table import CHOICE_COLUMNS
from audit.core.wording import topic
from audit.survey.meaning.phrases import take_apart
from audit.survey.meaning.steps import CODED_STEPS
from audit.survey.meaning.times import parse_duration
from audit.survey.meaning.vocabulary import vocabulary
from instruments.notation.dates import parse_date
from instruments.notation.figures import Quantity, parse_quantity
from instruments.notation.units import fold, is_unit, key

DITTO = r'(?i)^(同上|同前|〃|″|"|”|ditto)$'


def parse_ratio(text: str) -> Quantity:
    """A transformer's ratio.

    >>> parse_ratio("100/5A").value, parse_ratio("×20").value
    (20.0, 20.0)
    """
    found = re.fullmatch(r"[x×*]?(\d+\.?\d*)[av倍]?(?:[/:比](\d+\.?\d*)[av]?)?", fold(text).replace(" ", ""))
    if fold(text) in ("直通", "直接", "直读", "direct"):
        return Quantity(1.0)
    if not found or not float(found[2] or 1) or not float(found[1]):
        raise ValueError(text)
    return Quantity(float(found[1]) / float(found[2] or 1))


def parse_free_discharge(text: str) -> Quantity | None:
    """Words that stand for no pressure at the outlet.

    >>> parse_free_discharge("自由出流").value, parse_free_discharge("0.2")
    (0.0, None)
    """
    words = (word for mark in ("free_discharge_remark", "no_pressure") for word in vocabulary()["marks"][mark].split())
    return Quantity(0.0) if key(text) in map(key, words) else None


def parse_year(text: str) -> Quantity:
    if found := re.match(r"(19\d\d|20\d\d)(?:\D|$|\d\d$|\d{4}$)", fold(text)):
        return Quantity(float(found[1]))
    return Quantity(float(parse_date(text, "dmy").year))


@cache
def choice_words(column: str) -> dict[str, str]:
    return {
        key(word): choice
        for choice in CHOICE_COLUMNS[column]
        for word in (choice, *topic("choices")[choice].values(), *vocabulary()["choices"][choice].split())
    }


def parse_angle(text: str) -> Quantity:
    """Degrees, decimal or with minutes and seconds. South and west are negative.

    >>> parse_angle("117°24′36″E").value, parse_angle("S 17 30 00").value, parse_angle("117.40'00").hedge
    (117.41, -17.5, 'marked_angle')
    """
    plain = re.sub("东经|西经|北纬|南纬|[ensw:：]$|^[ensw]", "", fold(text).strip()).strip(" :")
    sign = -1 if re.search("西经|南纬|^[sw-]|[sw]$", fold(text).strip()) else 1
    if found := re.fullmatch(r"(\d+\.\d+)['′](\d*)[\"′']*", plain):
        return Quantity(float(found[1] + found[2]), hedge="marked_angle")
    number = r"(\d+(?:\.\d+)?)"
    if found := re.fullmatch(rf"-?(\d+)[°度o˚ :-]\s*(?:{number}\s*['′’分 :-]?\s*(?:{number}[\"′'”’秒]*)?)?", plain):
        degrees, minutes, seconds = (float(part or 0) for part in found.groups())
        if max(minutes, seconds) > 60:
            raise ValueError(text)
        return Quantity(sign * round(degrees + minutes / 60 + seconds / 3600, 8))
    figure = parse_quantity(plain)
    return Quantity(sign * abs(figure.value), figure.unit)


def parse_coordinates(text: str) -> list[Quantity]:
    """Longitude and latitude from one cell. Where no letter tells them apart, the larger is the longitude.

    >>> [each.value for each in parse_coordinates("37.5, 115.25")]
    [115.25, 37.5]
    """
    pieces = re.split(
        r"\s*[,;/、]\s*|(?<=\S)\s*(?=[东西]经|[南北]纬)|(?<=[\d\"′'秒])\s*(?=[ensw]\s?\d)|(?<=[ensw])\s+(?=\d+[°.])",
        fold(text),
    )
    pieces = [piece for piece in pieces if piece] if len(pieces) > 1 else text.split()
    if len(pieces) != 2:
        raise ValueError(text)
    angles = [(not re.search("[ew经]", fold(piece)), -abs(parse_angle(piece).value), piece) for piece in pieces]
    return [parse_angle(piece) for *_, piece in sorted(angles)]


def parse_several(text: str) -> list[Quantity]:
    """The figures of a cell such as 19.4/30.6 m or 静12 动20, each with the unit that one of them shows.

    >>> [(each.value, each.unit) for each in parse_several("19.4～30.6米")]
    [(19.4, '米'), (30.6, '米')]
    """
    bare = re.sub(r"[静动](?:水位)?:?|[起止](?:数|码)?:?|[abc]相?:", " ", fold(text))
    pieces = re.split(r"\s*(?:[/~、;,→至到—]|(?<=[\d米m])-+>?)\s*|\s+(?=-?\d)", bare.strip())
    figures = [parse_quantity(piece) for piece in pieces if piece]
    if not figures:
        raise ValueError(text)
    return [Quantity(each.value, each.unit or figures[-1].unit) for each in figures]


def parse_phases(text: str) -> Quantity | None:
    """The mean of three phases in one cell, such as 24/25/23."""
    if len(re.findall(r"\d+(?:\.\d+)?", text)) != 3 or not re.search(r"[/、 ;]", text):
        return None
    phases = parse_several(text)
    return Quantity(sum(each.value for each in phases) / len(phases), phases[0].unit)


def parse_code(text: str, step: str) -> Quantity:
    """A word such as 单相 or 改造后, as the number that the step takes."""
    senses = take_apart(fold(text)).senses
    for sense, code in CODED_STEPS[step].items():
        if sense in senses:
            return Quantity(code)
    return parse_quantity(text)


def parse_trial(text: str) -> Quantity:
    phrase = take_apart(fold(text))
    return Quantity(phrase.trial or phrase.index or "一二三四五".index(text[0]) + 1)


def is_quantity(text: str) -> bool:
    """A figure, with at most a unit; or a duration."""
    if text[:1].isdigit() and parse_duration(text):
        return True
    try:
        unit = parse_quantity(text).unit
    except ValueError:
        return bool(re.fullmatch(r"[\d.,:/ °′″'\"~-]*\d[\d.,:/ °′″'\"~-]*", fold(text)))
    return not unit or is_unit(unit) or not re.search(r"[^\W\d]", unit)


def choice_in(text: str, column: str) -> str | None:
    """The choice that a cell names; for the kind of drive also within other words, as in S195柴油机."""
    words, name = choice_words(column), key(text)
    if name in words or column != "energy_source":
        return words.get(name)
    named = {choice for word, choice in words.items() if len(word) > 1 and word != "engine" and word in name}
    return named.pop() if len(named) == 1 else None
