"""Numbers, labels and dates as users read them."""

import math
from typing import Any

from audit.wording import say, topic

BLANK = "—"


def is_blank(value: Any) -> bool:
    if isinstance(value, str):
        return not value
    return value is None or str(value) in ("nan", "NaT", "<NA>")


def fixed(value: Any, decimals: int = 0) -> str:
    """With thousands separators, and a dash for a blank.

    >>> fixed(12345.678, 1), fixed(float("nan")), fixed(-0.01)
    ('12,345.7', '—', '0')
    """
    return BLANK if is_blank(value) else f"{value:z,.{decimals}f}"


def significant(value: Any, digits: int = 4) -> str:
    """To so many significant digits, with no exponent and no trailing zeros.

    >>> significant(0.0123456), significant(123456.7), significant(40.0)
    ('0.01235', '123,457', '40')
    """
    if is_blank(value) or not math.isfinite(value):
        return BLANK
    text = fixed(value, max(0, digits - 1 - math.floor(math.log10(abs(value) or 1))))
    return text.rstrip("0").rstrip(".") if "." in text else text


def unit(column: str, lang: str) -> str:
    return say(f"units.{column}", lang) if column in topic("units") else ""


def heading(column: str, lang: str) -> str:
    """A column's name with its unit.

    >>> heading("net_lift_m", "en")
    'Net lift (m)'
    """
    return with_unit(say(f"columns.{column}", lang), unit(column, lang), lang)


def with_unit(name: str, unit_name: str, lang: str) -> str:
    if not unit_name:
        return name
    return f"{name}（{unit_name}）" if lang == "zh" else f"{name} ({unit_name})"


def currency(name: str, lang: str) -> str:
    """The settings' currency, which is blank for yuan."""
    return name or ("元" if lang == "zh" else "yuan")
