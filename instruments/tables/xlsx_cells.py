"""The cells of an xlsx sheet as they stand in its XML, for what calamine does not tell."""

import re
from collections.abc import Iterator

from openpyxl.utils import column_index_from_string

from instruments.tables.marks import Place

CELL = re.compile(rb"<((?:\w+:)?)c\s([^>]*?)(?:/>|>(.*?)</\1c>)", re.DOTALL)
VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)(?:\s[^>]*)?>([^<]+)")
_ROW_OR_CELL = re.compile(rb"<((?:\w+:)?)(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</\1c>))", re.DOTALL)
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_REFERENCE = re.compile(r"\$?([A-Z]{1,3})\$?(\d+)")

About = dict[bytes, bytes]


def about(tag: bytes) -> About:
    """The attributes in a tag."""
    return dict(_ATTRIBUTE.findall(tag))


def place_of(reference: str) -> Place:
    """
    >>> place_of("$AB12")
    (12, 28)
    """
    found = _REFERENCE.fullmatch(reference)
    if not found:
        raise ValueError(reference)
    return int(found[2]), column_index_from_string(found[1])


def cells_mention(xml: bytes, word: bytes, rare_letter: bytes) -> bool:
    """Whether the rows hold `word`. One letter of it is found far faster, and plain rows use few letters."""
    start, end = xml.find(b"sheetData") + len(b"sheetData"), xml.rfind(b"sheetData")
    first = xml.find(rare_letter, start, end)
    return first >= 0 and xml.find(word, max(first - len(word), 0), end) >= 0


def cells(xml: bytes) -> Iterator[tuple[Place, About, bytes]]:
    """Each cell that is more than a format: its place, its attributes and what is inside it."""
    row = column = 0
    for found in _ROW_OR_CELL.finditer(xml):
        if found[2] is not None:
            row, column = int(about(found[2]).get(b"r", row + 1)), 0
            continue
        attributes = about(found[3])
        row, column = place_of(attributes[b"r"].decode()) if b"r" in attributes else (row, column + 1)
        if found[4]:
            yield (row, column), attributes, found[4]
