"""What only surveys hold in their cells: blanks in words, ratios, durations, angles, years and choices."""

import re
from functools import cache

from audit.core.table import CHOICE_COLUMNS
from audit.core.wording import topic
from audit.survey.meaning.vocabulary import vocabulary
from instruments.notation.dates import parse_date
from instruments.notation.figures import Quantity, parse_quantity
from instruments.notation.units import fold, key

DITTO = r'(?i)^(同上|同前|〃|″|"|”|ditto)$'


def parse_ratio(text: str) -> Quantity:
    """A transformer's ratio.

    >>> parse_ratio("100/5A").value, parse_ratio("×20").value
    (20.0, 20.0)
    """
    found = re.fullmatch(r"[x×*]?(\d+\.?\d*)[av倍]?(?:[/:](\d+\.?\d*)[av]?)?", fold(text).replace(" ", ""))
    if fold(text) in ("直通", "直接", "直读", "direct"):
        return Quantity(1.0)
    if not found or not float(found[2] or 1) or not float(found[1]):
        raise ValueError(text)
    return Quantity(float(found[1]) / float(found[2] or 1))


def parse_clock(text: str) -> Quantity | None:
    """A duration such as 1:30:00 or 1小时30分, in hours."""
    spelt = re.fullmatch(
        r"(?:(\d+)(?:小时|时|h))?(?:(\d+)(?:分钟|分|min))?(?:(\d+)(?:秒|s))?", fold(text).replace(" ", "")
    )
    found = re.fullmatch(r"(\d+):(\d\d):(\d\d)", fold(text)) or spelt
    if not found or not any(found.groups()):
        return None
    return Quantity(sum(int(part or 0) / 60**place for place, part in enumerate(found.groups())), "h")


def parse_angle(text: str) -> Quantity:
    """Degrees, decimal or with minutes and seconds.

    >>> parse_angle("117°24′36″E").value, parse_angle("117.40'00").hedge
    (117.41, 'marked_angle')
    """
    plain = re.sub("东经|北纬|[en ]", "", fold(text))
    if found := re.fullmatch(r"(\d+)[°度](?:(\d+\.?\d*)['′分](?:(\d+\.?\d*)[\"′'秒]*)?)?", plain):
        return Quantity(round(sum(float(part or 0) / 60**place for place, part in enumerate(found.groups())), 8))
    if found := re.fullmatch(r"(\d+\.\d+)['′](\d*)[\"′']*", plain):
        return Quantity(float(found[1] + found[2]), hedge="marked_angle")
    return parse_quantity(plain)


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
