"""A figure with its unit."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from instruments.notation.units import fold

BLANKS = {"", *"无 空 未测 缺测 缺 不详 未知 暂无 未填 待测 n/a na nan none null nil".split()}  # noqa: SIM905
# A figure that can only have a decimal point, and one that can only have a decimal comma.
POINT_EVIDENCE = r"^\D*(0\.\d+|\d+\.\d\d?|\d+\.\d{4,}|\d{4,}\.\d+|\d+(,\d{3})+\.\d+|\d+(,\d{3}){2,})([^\d.,].*)?$"
COMMA_EVIDENCE = r"^\D*(0,\d+|\d+,\d\d?|\d+,\d{4,}|\d{4,},\d+|\d+(\.\d{3})+,\d+|\d+(\.\d{3}){2,})([^\d.,].*)?$"
_FIGURE = r"(?:\d[\d.,']*(?: \d{3}(?:[.,]\d+)?)*|[.,]\d+)(?:e[-+]?\d+)?"
_ROUGHLY = re.compile(r"^(?:大约|约为|约|近|~|≈|approx\.?|about|ca\.?)\s*|\s*(?:左右|上下)$")
_QUANTITY = re.compile(rf"([-+]?{_FIGURE})(?:\s*(\D*?)\s*(?:-|~|—|–|至|到|to)\s*({_FIGURE}))?\s*(.*)")


class Ambiguous(ValueError):
    """The text can be read in two ways."""


@dataclass(frozen=True)
class Quantity:
    value: float
    unit: str = ""
    hedge: str = ""  # "approximate" or "range"


def unwrap(text: str) -> str:
    """Without the ="…" or the apostrophe that keeps a cell as text in Excel."""
    return text[2:-1] if re.fullmatch(r'="[^"]*"', text) else text[1:] if re.match(r"'[\d=+@-]", text) else text


def parse_figure(text: str, mark: str | None) -> float:
    """`mark` is the decimal mark, for figures such as 1,234 that do not show it themselves.

    >>> parse_figure("1,234.5", None), parse_figure("42,5", "."), parse_figure("1.234", ",")
    (1234.5, 42.5, 1234.0)
    """
    digits, exponent = re.sub("[' ]", "", text).partition("e")[::2]
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", digits) and not exponent:
        if mark is None:
            raise Ambiguous(text)
    else:
        marks = re.findall("[.,]", digits)
        mark = marks[-1] if marks and marks.count(marks[-1]) == 1 else "," if "." in marks else "."
    whole, _, decimals = digits.partition(mark)
    if not re.fullmatch(r"[-+]?(\d*|\d{1,3}([.,]\d{3})+)", whole):
        raise ValueError(text)
    value = float(f"{re.sub('[.,]', '', whole)}.{decimals}e{exponent or 0}")
    if not math.isfinite(value):
        raise ValueError(text)
    return value


def parse_quantity(text: str, mark: str | None = ".") -> Quantity:
    """A figure with its unit, if it has one. A range gives its middle.

    >>> parse_quantity("约３５方/时"), parse_quantity("30-80")
    (Quantity(value=35.0, unit='方/时', hedge='approximate'), Quantity(value=55.0, unit='', hedge='range'))
    """
    exact = fold(unwrap(text)).strip().replace("。", ".").replace("’", "'")
    plain = _ROUGHLY.sub("", re.sub(r"^(?:dn|φ|ф|ø)\s*", "", exact))
    found = _QUANTITY.fullmatch(plain)
    if not found:
        raise ValueError(text)
    low, first_unit, high, unit = found.groups()
    value, scale = parse_figure(low, mark), 1.0
    if unit == "万":
        unit, scale = "", 1e4
    if high is None:
        return Quantity(value * scale, unit, "approximate" if _ROUGHLY.search(exact) else "")
    upper = parse_figure(high, mark)
    if upper <= value or first_unit not in ("", unit):
        raise ValueError(text)
    return Quantity((value + upper) / 2 * scale, unit, "range")


def decimal_mark(own: set[str], others: Iterable[set[str]], separator: str) -> str | None:
    """From the marks that a column shows, else those of its sheet. None if a figure such as 1,234 stays in doubt."""
    shown = own or set().union(*others)
    if len(shown) == 1:
        return next(iter(shown))
    # Semicolons are what a system with decimal commas writes between cells.
    return None if shown or separator == ";" else "."


def is_blank(text: str) -> bool:
    return fold(text).strip().strip("-—–/\\_.…一") in BLANKS and text != "一"
