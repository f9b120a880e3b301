"""Keep a report on the two sides of one sheet, by setting it closer where that is enough."""

from collections.abc import Callable
from typing import TypeVar

Layout = TypeVar("Layout")

_ASKS_FOR_ONE_SHEET = '<body class="one-sheet'
_CLOSER = (" close", " close closest")  # classes in report.css
_SIDES = 2


def fitted(html: str, lay_out: Callable[[str], Layout], page_count: Callable[[Layout], int]) -> Layout:
    usual = lay_out(html)
    if _ASKS_FOR_ONE_SHEET in html and page_count(usual) > _SIDES:
        for classes in _CLOSER:
            closer = lay_out(html.replace(_ASKS_FOR_ONE_SHEET, _ASKS_FOR_ONE_SHEET + classes, 1))
            if page_count(closer) <= _SIDES:
                return closer
    return usual
