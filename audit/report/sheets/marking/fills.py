"""Colours on cells, as conditional formats.

They lie over the sheet's own fills and change no cell, so they can be taken off again even after Excel or WPS has
saved the file and renumbered its styles.
"""

from collections import defaultdict
from collections.abc import Iterator
from xml.dom.minidom import Element

from audit.report.sheets.marking.marks import cell_name
from audit.report.sheets.marking.package import children, detach, insert, text_of
from audit.report.sheets.marking.styles import Styles
from instruments.tables.marks import Place

_OURS = 'ISTEXT("pumpaudit")'  # always true, and what tells our rules from the sheet's own
_AREAS_IN_A_RULE = 400


def refill(sheet: Element, colours: dict[Place, str], styles: Styles) -> None:
    """In place of those of an earlier marking."""
    own_rules = _without_ours(sheet)
    by_colour = defaultdict(list)
    for place, colour in sorted(colours.items()):
        by_colour[colour].append(place)
    priority = 0
    for colour, places in by_colour.items():
        areas, style = list(_areas(places)), styles.overlay(colour)
        for start in range(0, len(areas), _AREAS_IN_A_RULE):
            priority += 1
            rule = (
                f'<cfRule type="expression" dxfId="{style}" priority="{priority}"><formula>{_OURS}</formula></cfRule>'
            )
            where = " ".join(areas[start : start + _AREAS_IN_A_RULE])
            insert(sheet, f'<conditionalFormatting sqref="{where}">{rule}</conditionalFormatting>')
    own_rules.sort(key=lambda each: int(each.getAttribute("priority") or 0))
    for number, own in enumerate(own_rules, priority + 1):
        own.setAttribute("priority", str(number))


def _without_ours(sheet: Element) -> list[Element]:
    """Takes our rules out, and gives those that are left."""
    left = []
    for group in children(sheet, "conditionalFormatting"):
        for rule in children(group, "cfRule"):
            if _OURS in text_of(rule):
                detach(rule)
            else:
                left.append(rule)
        if not children(group, "cfRule"):
            detach(group)
    return left


def _areas(places: list[Place]) -> Iterator[str]:
    """Neighbours in a row are joined.

    >>> list(_areas([(2, 1), (2, 2), (2, 4), (3, 5)]))
    ['A2:B2', 'D2', 'E3']
    """
    start = 0
    for at, (row, column) in enumerate(places):
        if places[at + 1 : at + 2] != [(row, column + 1)]:
            yield cell_name(places[at]) if at == start else f"{cell_name(places[start])}:{cell_name(places[at])}"
            start = at + 1
