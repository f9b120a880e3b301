"""Cells as people type them to numbers, dates and choices."""

import datetime
import math
import re
from dataclasses import dataclass
from functools import cache

from audit.core.table import CHOICE_COLUMNS
from audit.core.wording import topic
from audit.survey.meaning.headings import key
from audit.survey.meaning.units import fold, vocabulary

BLANKS = {
    "",
    "无",
    "空",
    "未测",
    "缺测",
    "缺",
    "不详",
    "未知",
    "暂无",
    "未填",
    "待测",
    "n/a",
    "na",
    "nan",
    "none",
    "null",
    "nil",
}
DITTO = r'(?i)^(同上|同前|〃|″|"|”|ditto)$'
# A figure that can only have a decimal point, and one that can only have a decimal comma.
POINT_EVIDENCE = r"^\D*(0\.\d+|\d+\.\d\d?|\d+\.\d{4,}|\d{4,}\.\d+|\d+(,\d{3})+\.\d+|\d+(,\d{3}){2,})([^\d.,].*)?$"
COMMA_EVIDENCE = r"^\D*(0,\d+|\d+,\d\d?|\d+,\d{4,}|\d{4,},\d+|\d+(\.\d{3})+,\d+|\d+(\.\d{3}){2,})([^\d.,].*)?$"
_FIGURE = r"(?:\d[\d.,']*(?: \d{3}(?:[.,]\d+)?)*|[.,]\d+)(?:e[-+]?\d+)?"
_ROUGHLY = re.compile(r"^(?:大约|约为|约|近|~|≈|approx\.?|about|ca\.?)\s*|\s*(?:左右|上下)$")
_QUANTITY = re.compile(rf"([-+]?{_FIGURE})(?:\s*(\D*?)\s*(?:-|~|—|–|至|到|to)\s*({_FIGURE}))?\s*(.*)")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EXCEL_EPOCH = datetime.datetime(1899, 12, 30)


class Ambiguous(ValueError):
    """The text can be read in two ways."""


@dataclass(frozen=True)
class Quantity:
    value: float
    unit: str = ""
    hedge: str = ""  # "approximate" or "range"


def is_blank(text: str) -> bool:
    return fold(text).strip().strip("-—–/\\_.…一") in BLANKS and text != "一"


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


def parse_date(text: str, order: str | None) -> datetime.datetime:
    """`order` is "dmy" or "mdy", for dates such as 01/02/2024 that do not show it themselves.

    >>> [str(parse_date(each, None).date()) for each in ("2026年4月8日", "46120", "8 Apr 2026", "4/18/26")]
    ['2026-04-08', '2026-04-08', '2026-04-08', '2026-04-18']
    """
    text = fold(unwrap(text)).strip()
    if re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):
        return _EXCEL_EPOCH + datetime.timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    clock = datetime.timedelta()
    if time := re.search(r"[t\s]*(上午|下午)?\s*(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?\s*([ap]m)?.*$", text):
        half, hours = time[1] or time[5], int(time[2])
        hours = hours % 12 + 12 * (half in ("下午", "pm")) if half else hours
        clock = datetime.timedelta(hours=hours, minutes=int(time[3]), seconds=float(time[4] or 0))
        text = text[: time.start()]
    return datetime.datetime(*_year_month_day(text, order)) + clock


def _year_month_day(text: str, order: str | None) -> tuple[int, int, int]:
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text):
        text = " ".join(compact.groups())
    digits = re.findall(r"\d+", text)
    parts = [int(each[:5]) for each in digits]
    month = next((number for number, name in enumerate(_MONTHS, 1) if name in text), None)
    if month and len(parts) == 2:
        day, year = parts[::-1] if len(digits[0]) == 4 else parts
    elif digits and (len(digits[0]) == 4 or "年" in text) and len(parts) <= 3:
        year, month, day = (*parts, 1, 1)[:3]
    elif len(parts) == 3:
        day, month, year = parts
        if day != month and max(day, month) <= 12 and order is None:
            raise Ambiguous(text)
        if month > 12 or (day <= 12 and order == "mdy"):
            day, month = month, day
    else:
        raise ValueError(text)
    year += 0 if year > 99 else 2000 if year < 60 else 1900
    if not 1900 <= year <= 2100:
        raise ValueError(text)
    return year, month, day


def date_order_shown(texts: list[str]) -> str | None:
    """The order of day and month, where some date among `texts` can be read in one way only."""
    pairs = [map(int, found.groups()) for text in texts if (found := re.match(r"(\d\d?)\D(\d\d?)\D\d", fold(text)))]
    orders = {"dmy" if first > 12 else "mdy" for first, second in pairs if max(first, second) > 12}
    return orders.pop() if len(orders) == 1 else None


@cache
def choice_words(column: str) -> dict[str, str]:
    return {
        key(word): choice
        for choice in CHOICE_COLUMNS[column]
        for word in (choice, *topic("choices")[choice].values(), *vocabulary()["choices"][choice].split())
    }
