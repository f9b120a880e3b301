"""A date, with or without its time."""

import datetime
import re

from instruments.notation.figures import Ambiguous, unwrap
from instruments.notation.units import fold

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_EXCEL_EPOCH = datetime.datetime(1899, 12, 30)


def parse_date(text: str, order: str | None) -> datetime.datetime:
    """`order` is "dmy", "mdy" or "ymd", for dates such as 01/02/2024 that do not show it themselves.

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
    if compact := re.fullmatch(r"((?:19|20)\d\d|\d\d(?=[01]\d[0-3]\d$))(\d\d)(\d\d)", text):
        text = " ".join(compact.groups())
    digits = re.findall(r"\d+", text)
    parts = [int(each[:5]) for each in digits]
    month = next((number for number, name in enumerate(_MONTHS, 1) if name in text), None)
    if month and len(parts) == 2:
        day, year = parts[::-1] if len(digits[0]) == 4 else parts
    elif digits and (len(digits[0]) == 4 or "年" in text or (order == "ymd" and len(parts) == 3)) and len(parts) <= 3:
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


def may_begin_with_year(texts: list[str]) -> bool:
    """Whether there are dates such as 26.10.3, and all of them are days gone by if the year comes first."""
    short = [text for text in texts if re.match(r"\d\d?\D\d\d?\D\d+|\d{6}$", fold(text))]
    if not all(re.match(r"\d\d\D\d\d?\D\d\d?(?!\d)|\d{6}$", fold(text)) for text in short):
        return False
    try:
        return bool(short) and all(parse_date(text, "ymd").year <= datetime.date.today().year for text in short)
    except ValueError:
        return False
