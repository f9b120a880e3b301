"""Numbers, labels and dates as users read them."""

import math
from typing import Any

from audit.core.wording import say, topic

BLANK = "—"


def shortened(name: str, longest: int) -> str:
    """Cut in the middle, since long names of places differ at their ends.

    >>> shortened("abcdefgh", 8), shortened("abcdefghi", 8)
    ('abcdefgh', 'abc…fghi')
    """
    return name if len(name) <= longest else f"{name[: (longest - 1) // 2]}…{name[-(longest // 2) :]}"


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


def unit(column: str, lang: str, money: str = "") -> str:
    """`money` is the settings' currency."""
    return say(f"units.{column}", lang, money=currency(money, lang)) if column in topic("units") else ""


def heading(column: str, lang: str, money: str = "") -> str:
    """A column's name with its unit.

    >>> heading("net_lift_m", "en")
    'Net lift (m)'
    """
    return with_unit(say(f"columns.{column}", lang), unit(column, lang, money), lang)


def with_unit(name: str, unit_name: str, lang: str) -> str:
    if not unit_name:
        return name
    return f"{name}（{unit_name}）" if lang == "zh" else f"{name} ({unit_name})"


def currency(name: str, lang: str) -> str:
    """The settings' currency, which is blank for yuan."""
    return name or ("元" if lang == "zh" else "yuan")


def named_codes(codes: Any, wording: str, lang: str) -> str:
    """Codes joined by ";", in words.

    >>> named_codes("pass;fail", "choices", "en")
    'Pass; Fail'
    """
    names = [] if is_blank(codes) else [say(f"{wording}.{code}", lang) for code in codes.split(";")]
    return ("；" if lang == "zh" else "; ").join(names)


def beside_limit(unit_energy: float, limit: float) -> str:
    """With as many decimals as it takes for a failure not to look like the limit itself.

    >>> beside_limit(7.6018, 5), beside_limit(5.0004, 5)
    ('7.60', '5.0004')
    """
    is_over = unit_energy > limit * (1 + 1e-12)
    enough = (places for places in range(2, 9) if is_over == (round(unit_energy, places) > limit))
    return fixed(unit_energy, next(enough, 2))


def chance(percent: float) -> str:
    """A few dozen plants cannot show a certainty, nor a finer figure.

    >>> chance(100), chance(82.8), chance(1.6)
    ('>95', '80', '<5')
    """
    return ">95" if percent > 95 else "<5" if percent < 5 else f"{5 * (percent // 5):.0f}"


def label(name: str, lang: str) -> str:
    return say(f"figures.{name}", lang) if name in topic("figures") else heading(name, lang)


def key_label(name: str, lang: str) -> str:
    """Of a key in a case file."""
    return next((say(f"{each}.{name}", lang) for each in ("keys", "measures") if name in topic(each)), None) or label(
        name, lang
    )
