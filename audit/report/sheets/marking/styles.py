"""Styles added to a workbook's own, each only once however often the workbook is marked."""

from audit.report.sheets.marking.package import WORKBOOK, Package, Unusual, children, element_for, insert

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs")
_AS_TEXT = 49  # the number of the format "@"


class Styles:
    def __init__(self, package: Package) -> None:
        self._root = package.root(package.linked(WORKBOOK, "styles"))
        # The first of each is every plain cell's, and Excel keeps the first two fills for itself.
        for group, least in {"fonts": 1, "fills": 2, "borders": 1, "cellXfs": 1}.items():
            if sum(len(children(each)) for each in children(self._root, group)) < least:
                raise Unusual(group)

    def overlay(self, colour: str) -> int:
        """A fill for a conditional format."""
        colours = f'<fgColor rgb="FF{colour}"/><bgColor rgb="FF{colour}"/>'
        return self._number("dxfs", f'<dxf><fill><patternFill patternType="solid">{colours}</patternFill></fill></dxf>')

    def text(self, colour: str = "", is_bold: bool = False, is_link: bool = False) -> int:
        look = "<b/>" * is_bold + "<u/>" * is_link + '<sz val="11"/>' + '<color rgb="FF0B57D0"/>' * is_link
        font = self._number("fonts", f'<font>{look}<name val="宋体"/></font>')
        solid = f'<fill><patternFill patternType="solid"><fgColor rgb="FF{colour}"/></patternFill></fill>'
        fill = self._number("fills", solid) if colour else 0
        return self._number(
            "cellXfs",
            f'<xf numFmtId="{_AS_TEXT}" fontId="{font}" fillId="{fill}" borderId="0" applyNumberFormat="1"'
            ' applyFont="1" applyFill="1" applyAlignment="1"><alignment vertical="center" wrapText="1"/></xf>',
        )

    def _number(self, name: str, xml: str) -> int:
        group = next(iter(children(self._root, name)), None) or insert(self._root, f"<{name}/>", _ORDER)
        element, present = element_for(group, xml), [each.toxml() for each in children(group)]
        if element.toxml() in present:
            return present.index(element.toxml())
        group.appendChild(element)
        group.setAttribute("count", str(len(present) + 1))
        return len(present)
