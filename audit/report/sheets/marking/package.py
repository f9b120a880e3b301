"""An xlsx file as its parts, to be edited in place.

A library that loads and saves a workbook drops the stored values of formulas, and whatever it does not know. minidom
is used because it keeps namespace prefixes, on which Excel insists.
"""

import posixpath
import re
import zipfile
from collections.abc import Collection
from itertools import count
from typing import IO
from xml.dom import minidom
from xml.dom.minidom import Element
from xml.sax.saxutils import escape

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
WORKBOOK = "xl/workbook.xml"
_TYPES = "[Content_Types].xml"
_NO_LINKS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
_ROWS_BEGIN = re.compile(rb"<(?:\w+:)?sheetData\s*>")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_LONGEST_TEXT = 32_767
# What a sheet's elements are called, in the order that Excel requires.
_SHEET_ORDER = (
    *("sheetData", "sheetCalcPr", "sheetProtection", "protectedRanges", "scenarios", "autoFilter", "sortState"),
    *("dataConsolidate", "customSheetViews", "mergeCells", "phoneticPr", "conditionalFormatting", "dataValidations"),
    *("hyperlinks", "printOptions", "pageMargins", "pageSetup", "headerFooter", "rowBreaks", "colBreaks"),
    *("customProperties", "cellWatches", "ignoredErrors", "smartTags", "drawing", "legacyDrawing"),
)


class Unusual(ValueError):
    """A workbook that can be read, but is not laid out as Excel, WPS and LibreOffice do it."""


class Package:
    def __init__(self, source: IO[bytes]) -> None:
        with zipfile.ZipFile(source) as archive:
            self.parts = {name: archive.read(name) for name in archive.namelist() if not name.endswith("/")}
        self._trees: dict[str, Element] = {}
        self._rows: dict[str, bytes] = {}  # cut out of each sheet that is parsed, and put back byte for byte
        if self.root(WORKBOOK).namespaceURI != MAIN:
            raise Unusual(WORKBOOK)

    def root(self, part: str) -> Element:
        """Changes to it are saved."""
        if part not in self._trees:
            xml = self.parts.get(part, b"")
            if begin := _ROWS_BEGIN.search(xml):
                end = xml.rindex(begin[0].replace(b"<", b"</").rstrip(b"> "))
                self._rows[part], xml = xml[begin.end() : end], xml[: begin.end()] + b"<!--rows-->" + xml[end:]
            if not xml or b"<!DOCTYPE" in xml:
                raise Unusual(part)
            self._trees[part] = _parsed(xml)
        return self._trees[part]

    def save(self, target: IO[bytes]) -> None:
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
            for part, content in self.parts.items():
                if part in self._trees:
                    content = b'<?xml version="1.0" encoding="UTF-8"?>\n' + self._trees[part].toxml().encode()
                    content = content.replace(b"<!--rows-->", self._rows.get(part, b""), 1)
                archive.writestr(part, content)

    def sheets(self) -> dict[str, str]:
        """The part of each, by the name on its tab."""
        parts = {link.getAttribute("Id"): self._target(WORKBOOK, link) for link in self._links(WORKBOOK)}
        tabs = self.root(WORKBOOK).getElementsByTagNameNS(MAIN, "sheet")
        return {tab.getAttribute("name"): parts[tab.getAttributeNS(LINKS, "id")] for tab in tabs}

    def linked(self, owner: str, kind: str = "", link_id: str = "") -> str:
        """The part that `owner` links to, by the link's kind or its id. Empty if there is none."""
        for link in self._links(owner):
            if link.getAttribute("Type") == f"{LINKS}/{kind}" or (link_id and link.getAttribute("Id") == link_id):
                return self._target(owner, link)
        return ""

    def add(self, owner: str, kind: str, name: str, content_type: str, content: str) -> tuple[str, str]:
        """A new part and the id of the link to it. `name` has a place for a number."""
        part = unused(name, self.parts)
        self.parts[part] = content.encode()
        self.parts.setdefault(_links_part(owner), _NO_LINKS)
        link_id = unused("rId{}", [link.getAttribute("Id") for link in self._links(owner)])
        target = posixpath.relpath(f"/{part}", f"/{posixpath.dirname(owner)}")
        append(self.root(_links_part(owner)), f'<Relationship Id="{link_id}" Type="{LINKS}/{kind}" Target="{target}"/>')
        append(self.root(_TYPES), f'<Override PartName="/{part}" ContentType="{content_type}"/>')
        return part, link_id

    def remove(self, owner: str, part: str) -> None:
        self.parts.pop(part, None)
        links = [link for link in self._links(owner) if self._target(owner, link) == part]
        types = [each for each in children(self.root(_TYPES)) if each.getAttribute("PartName") == f"/{part}"]
        for element in (*links, *types):
            detach(element)

    def overwrite(self, part: str, content: str) -> None:
        self._trees.pop(part, None)
        self.parts[part] = content.encode()
        self.parts.pop(_links_part(part), None)

    def _links(self, owner: str) -> list[Element]:
        return children(self.root(_links_part(owner))) if _links_part(owner) in self.parts else []

    def _target(self, owner: str, link: Element) -> str:
        return posixpath.normpath(posixpath.join("/", posixpath.dirname(owner), link.getAttribute("Target")))[1:]


def _links_part(owner: str) -> str:
    return f"{posixpath.dirname(owner)}/_rels/{posixpath.basename(owner)}.rels"


def _parsed(xml: str | bytes) -> Element:
    root = minidom.parseString(xml).documentElement
    assert root
    return root


def unused(name: str, taken: Collection[str]) -> str:
    """
    >>> unused("rId{}", ["rid1", "rId3"])
    'rId2'
    """
    folded = {each.casefold() for each in taken}
    return next(each for each in map(name.format, count(1)) if each.casefold() not in folded)


def children(parent: Element, name: str = "") -> list[Element]:
    return [each for each in parent.childNodes if isinstance(each, Element) and name in ("", each.localName)]


def detach(element: Element) -> None:
    if isinstance(element.parentNode, Element):
        element.parentNode.removeChild(element)


def text_of(element: Element) -> str:
    return "".join(text_of(each) if isinstance(each, Element) else each.nodeValue or "" for each in element.childNodes)


def element_for(parent: Element, xml: str) -> Element:
    """In the namespace of `parent`, whatever prefix that goes by."""
    element = _parsed(xml)
    if parent.prefix:
        element.setAttribute("xmlns", parent.namespaceURI or "")
    return element


def append(parent: Element, xml: str) -> Element:
    return parent.appendChild(element_for(parent, xml))


def insert(parent: Element, xml: str, order: tuple[str, ...] = _SHEET_ORDER) -> Element:
    """After every child that `order` puts before it or with it."""
    element = element_for(parent, xml)
    earlier = order[: order.index(element.tagName) + 1]
    before = [each for each in children(parent) if each.localName in earlier]
    following = before[-1].nextSibling if before else parent.firstChild
    parent.insertBefore(element, following)  # type: ignore[arg-type]
    return element


def storable(text: str) -> str:
    """With control characters spelt as Excel spells them, and no longer than a cell can be."""
    return _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)[:_LONGEST_TEXT]


def text_element(text: str) -> str:
    return f'<t xml:space="preserve">{escape(storable(text))}</t>'
