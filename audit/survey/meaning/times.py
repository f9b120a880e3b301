"""Durations and times of day in any spelling, in hours."""

import datetime
import re

from instruments.notation.dates import parse_date
from instruments.notation.figures import Quantity
from instruments.notation.units import canonical, fold

MINUTES_AND_SECONDS = "min:s"
_N = r"(\d+(?:\.\d+)?)"
_SPELT = re.compile(
    rf"(?:{_N}(?:天|d))?(?:{_N}个?(?:小时|时|h(?:ours?|rs?)?))?(?:{_N}(?:分钟|分|m(?:in(?:ute)?s?)?|['′’](?!['′’])))?"
    rf"(?:{_N}(?:秒钟?|s(?:ec(?:ond)?s?)?|[\"”]|['′’]{{2}}))?{_N}?"
)
_HOURS_IN_PART = (24, 1, 1 / 60, 1 / 3600)
_NUMERALS = dict(zip("一二三四五六七八九", "123456789", strict=True)) | {"两": "2"}
_OF_DAY = re.compile(r"(\d\d?)(?:[:点时](?:(\d\d?)[:分]?(?:(\d\d?)秒?)?|(半))?|(?=\s*[ap]m))\s*([ap]m)?\W*$")
_NOON_H = 12
_EPOCH = datetime.datetime(1900, 1, 1)
_LEAP_YEAR = 2000  # for days that are written with no year


def parse_duration(text: str, unit: str = "") -> Quantity | None:
    """`unit` is the heading's, and says how to read 12:30. None for what is no duration.

    >>> [round(60 * parse_duration(text).value, 2) for text in ("1:30", "12′30″", "一个半小时", "23:30-0:15")]
    [90.0, 12.5, 90.0, 45.0]
    >>> parse_duration("12:30:00", "分:秒").value * 60  # what Excel makes of a typed 12:30
    12.5
    """
    text = _in_digits(fold(text).replace(" ", ""))
    if found := re.fullmatch(r"(\d+):(\d\d?(?:\.\d+)?)(?::(\d\d(?:\.\d+)?))?", text):
        first, second, third = (float(part or 0) for part in found.groups())
        is_in_minutes = canonical(unit) in (MINUTES_AND_SECONDS, *(() if found[3] else ("min", "s")))
        hours = first + second / 60 + third / 3600
        return Quantity(hours / 60 if is_in_minutes and (not found[3] or (first and not third)) else hours, "h")
    ends = re.split(r"[-~—–至到]+", text)
    if len(ends) == 2 and all(_OF_DAY.search(end) for end in ends):
        return _between(*ends)
    if not (found := _SPELT.fullmatch(text)) or not any(parts := found.groups()[:-1]):
        return None
    hours = sum(float(part or 0) * size for part, size in zip(parts, _HOURS_IN_PART, strict=True))
    if found[5]:  # the 30 of 45分30 is in the next smaller unit
        last = max(place for place, part in enumerate(parts) if part)
        hours += float(found[5]) * (*_HOURS_IN_PART, 0)[last + 1]
    return Quantity(hours, "h")


def _between(first: str, last: str) -> Quantity | None:
    """None also for 11:30-1:30, which may end after noon or after midnight."""
    try:
        start, end = parse_moment(first).value, parse_moment(last).value
    except ValueError:
        return None
    return None if 1 <= end < start < _NOON_H + 1 else Quantity((end - start) % 24, "h")


def _in_digits(text: str) -> str:
    text = re.sub(
        r"([二三四五])?十([一二三四五六七八九])?",
        lambda found: _NUMERALS.get(found[1], "1") + _NUMERALS.get(found[2], "0"),
        text,
    )
    text = text.translate(str.maketrans(_NUMERALS))
    text = re.sub(r"(\d*)个?半个?(小时|钟头|分钟)", lambda found: f"{found[1] or 0}.5{found[2]}", text).replace(
        "钟头", "小时"
    )
    return re.sub(r"(\d+)(小时|分钟?)半$", r"\1.5\2", text).replace("零", "")


def parse_moment(text: str) -> Quantity:
    """Hours since midnight, or since 1900 where a date is given.

    >>> [parse_moment(each).value for each in ("8:30", "下午2点半", "次日1:00", "0830")]
    [8.5, 14.5, 25.0, 8.5]
    """
    text = _in_digits(fold(text).strip())
    if plain := re.fullmatch(r"([01]?\d|2[0-4])\.?([0-5]\d)?", text):
        return Quantity(int(plain[1]) + int(plain[2] or 0) / 60, "h")
    if re.fullmatch(r"0\.\d{3,}", text):  # a share of the day, as Excel stores it
        return Quantity(24 * float(text), "h")
    found = _OF_DAY.search(text)
    day = text[: found.start()] if found else text
    hours = 0.0
    if found:
        hours = int(found[1]) + int(found[2] or 0) / 60 + int(found[3] or 0) / 3600 + 0.5 * bool(found[4])
        if found[5] or re.search("下午|晚|夜", day):
            is_after_noon = found[5] == "pm" or "下午" in day or (not found[5] and 5 <= hours % 12 < 12)
            hours = hours % 12 + 12 * is_after_noon
        hours += _NOON_H * ("中午" in day and hours < 3)
        hours += 24 * bool(re.search("次日|翌日|第2天|next", day))
    day = re.sub(r"第2天|次日|翌日|[上中下]午|凌晨|早[上晨]?|晚上?|夜[里间]?|[a-z]+ ?day|t$", "", day).strip()
    if not re.search(r"\d", day):
        if not found:
            raise ValueError(text)
        return Quantity(hours, "h")
    is_yearless = re.fullmatch(r"\d\d?[月/.-]\d\d?[日号]?", day)
    date = parse_date(f"{_LEAP_YEAR}年{day}" if is_yearless else day, None)
    return Quantity((date - _EPOCH).total_seconds() / 3600 + hours, "h")
