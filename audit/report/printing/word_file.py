"""A report's page as a Word file that can be edited. It knows the elements and classes that our templates use."""

import base64
import io
import re
import unicodedata
from collections.abc import Iterator
from typing import TypeAlias

from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Mm, Pt, RGBColor
from docx.table import _Cell, _Row
from docx.text.paragraph import Paragraph
from lxml import etree

from audit.report.printing.word_styles import COLOURS, TEXT_WIDTH_MM, blank_document, element

Node: TypeAlias = etree._Element
Piece = tuple[str, frozenset[str]]  # text, and the classes that apply to it

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SPACES = re.compile("[ \t\r\n]+")
_HEADINGS = {"h1": "Title", "h2": "Heading 1", "h3": "Heading 2"}
_WITHOUT_LINES = {"letterhead", "tiles"}
_SIZES_PT = {"figure": 16, "organisation": 14}
_HEAD_FILL, _NOTICE_FILL = "EDF2F7", "FDF4E3"
_LETTER_MM, _CELL_MARGINS_MM, _MOST_LETTERS = 1.7, 4.5, 100


def as_docx(html: str, lang: str) -> bytes:
    """Characters that a Word file cannot hold become spaces. Pictures must be `data:` addresses."""
    page = etree.fromstring(_NOT_IN_XML.sub(" ", html), etree.HTMLParser(huge_tree=True))
    document = blank_document(page.findtext(".//title"), page.xpath("string(//*[@class='number'])"), lang)
    _add_blocks(document, page.find("body"))
    document.save(content := io.BytesIO())
    return content.getvalue()


def _add_blocks(document: Document, parent: Node) -> None:
    for node in parent:
        if node.tag == "div":
            _add_blocks(document, node)
        elif node.tag in _HEADINGS:
            _write(document.add_paragraph(style=_HEADINGS[node.tag]), node)
        elif node.tag == "p":
            _add_paragraph(document, node)
        elif node.tag == "ul":
            for entry in node:
                paragraph = document.add_paragraph(style="List Bullet")
                _write(paragraph, entry)
            # What follows the last list is the signatures, which are never alone on a page.
            paragraph.paragraph_format.keep_with_next, paragraph.paragraph_format.space_after = True, Pt(10)
        elif node.tag == "table":
            _add_table(document, node)
        elif node.tag == "img":
            _add_picture(document, node)
        else:
            raise NotImplementedError(f"<{node.tag}> would be missing from the Word file")


def _add_paragraph(document: Document, node: Node) -> None:
    paragraph = document.add_paragraph(style="Note" if _classes(node) & {"small", "notice"} else None)
    if "notice" in _classes(node):
        paragraph.paragraph_format.element.get_or_add_pPr().append(element("shd", val="clear", fill=_NOTICE_FILL))
    _write(paragraph, node)


def _add_picture(document: Document, node: Node) -> None:
    content = io.BytesIO(base64.b64decode(node.get("src").partition(",")[2]))
    picture = document.add_picture(content, Mm(TEXT_WIDTH_MM))._inline
    picture.docPr.set("descr", node.get("alt"))
    picture.attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice pushes it into the margin


def _add_table(document: Document, node: Node) -> None:
    rows, kinds = [list(row) for row in node.iter("tr")], _classes(node)
    widths_mm = _widths_mm(rows, are_equal=bool(kinds & {"tiles", "signatures"}))
    table = document.add_table(len(rows), len(widths_mm), None if kinds & _WITHOUT_LINES else "Table Grid")
    table.autofit = False
    for column, width_mm in zip(table.columns, widths_mm, strict=True):
        column.width = Mm(width_mm)
    # By its id, for python-docx would search the styles again at every cell.
    style_id = document.styles["Table Text"].style_id
    for row, sources in zip(table.rows, rows, strict=True):
        is_head = sources[0].tag == "th"
        _set_row(row, is_head, "signatures" in kinds)
        for cell, source, width_mm in zip(row.cells, sources, widths_mm, strict=True):
            cell.width = Mm(width_mm)
            _fill(cell, source, style_id, is_shaded=is_head or "tiles" in kinds)
            if is_head or "signatures" in kinds:
                cell.paragraphs[0].paragraph_format.keep_with_next = True
    if "signatures" in kinds:
        table.cell(0, len(widths_mm) - 1).merge(table.cell(len(rows) - 1, len(widths_mm) - 1))  # for the seal


def _set_row(row: _Row, is_head: bool, is_signed: bool) -> None:
    properties = row._tr.get_or_add_trPr()
    properties.append(element("cantSplit"))
    if is_head:
        properties.append(element("tblHeader"))  # repeated on each page
    if is_signed:
        row.height = Mm(14)


def _fill(cell: _Cell, source: Node, style_id: str, is_shaded: bool) -> None:
    paragraph = cell.paragraphs[0]
    paragraph._p.style = style_id
    if "num" in _classes(source):
        paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    if is_shaded:
        cell._tc.get_or_add_tcPr().append(element("shd", val="clear", fill=_HEAD_FILL))
    _write(paragraph, source)


def _widths_mm(rows: list[list[Node]], are_equal: bool) -> list[float]:
    """Each column by its longest text. Where that is too much, the widest give way, so that no figure is broken."""
    columns = list(zip(*rows, strict=True))
    wanted = [1.0 if are_equal else _CELL_MARGINS_MM + _LETTER_MM * max(map(_letters, each)) for each in columns]
    most = max(wanted)
    while sum(min(each, most) for each in wanted) > TEXT_WIDTH_MM:
        most -= 1
    widths = [min(each, most) for each in wanted]
    return [each * TEXT_WIDTH_MM / sum(widths) for each in widths]


def _letters(cell: Node) -> int:
    """How many narrow letters wide it should be. A heading may break at its spaces."""
    text = "".join(text for text, _ in _pieces(cell)).strip()
    lines = text.split() if cell.tag == "th" else [text]
    widths = (sum(1 + (unicodedata.east_asian_width(each) in "WF") for each in line) for line in lines)
    return min(max(widths, default=0), _MOST_LETTERS)


def _write(paragraph: Paragraph, node: Node) -> None:
    starts_line = True
    for text, classes in _pieces(node):
        if text := text.lstrip(" ") if starts_line else text:
            run, starts_line = paragraph.add_run(text), text.endswith(("\n", " "))
            for name in sorted(classes & COLOURS.keys()):
                run.font.color.rgb = RGBColor.from_string(COLOURS[name])
            for name in classes & _SIZES_PT.keys():
                run.font.size = Pt(_SIZES_PT[name])


def _pieces(node: Node, inherited: frozenset[str] = frozenset()) -> Iterator[Piece]:
    classes = inherited | _classes(node)
    yield _SPACES.sub(" ", node.text or ""), classes
    for child in node:
        has_own_line = "figure" in _classes(child)
        if child.tag == "br" or has_own_line:
            yield "\n", classes
        yield from _pieces(child, classes)
        if has_own_line:
            yield "\n", classes
        yield _SPACES.sub(" ", child.tail or ""), classes


def _classes(node: Node) -> frozenset[str]:
    return frozenset(node.get("class", "").split())
