"""How much room text takes in a sheet."""

import unicodedata


def width(text: str) -> int:
    """In digits, as column widths are given.

    >>> width("井 12")
    5
    """
    return sum(2 if unicodedata.east_asian_width(character) in "WFA" else 1 for character in text)
