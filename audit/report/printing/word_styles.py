"""An empty Word document in the look of the reports: A4, Chinese fonts, and a style for each kind of text."""

from datetime import UTC, datetime

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Mm, Pt, RGBColor

TEXT_WIDTH_MM = 170
COLOURS = {"muted": "56626F", "pass": "1B7043", "fail": "B3261E", "invalid": "8A5200", "untested": "8A5200"}
_INK, _BLUE = "000000", "1F5F99"
# Every Chinese Windows has these, and WPS too.
_TEXT_FONTS, _HEADING_FONTS = ("Times New Roman", "宋体"), ("Arial", "黑体")
# Fonts, colour, and in points: size, space before, space after.
_STYLES = {
    "Normal": (_TEXT_FONTS, _INK, 10.5, 4, 2),
    "Title": (_HEADING_FONTS, _INK, 20, 10, 6),
    "Heading 1": (_HEADING_FONTS, _BLUE, 14, 12, 4),
    "Heading 2": (_HEADING_FONTS, _BLUE, 12, 8, 3),
    "List Bullet": (_TEXT_FONTS, _INK, 9, 0, 1),
    "Footer": (_TEXT_FONTS, COLOURS["muted"], 8, 0, 0),
    "Note": (_TEXT_FONTS, _INK, 9, 4, 4),
    "Table Text": (_TEXT_FONTS, _INK, 9, 1, 1),
}


def element(tag: str, **attributes: str) -> BaseOxmlElement:
    """For what python-docx has no call."""
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def blank_document(title: str, number: str, lang: str) -> Document:
    document = docx.Document()
    about = document.core_properties
    about.title, about.identifier, about.author, about.comments = title, number, "pumpaudit", ""
    about.created = about.modified = datetime.now(UTC)
    section = document.sections[0]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(20)
    _set_styles(document, lang)
    _set_footer(document, number)
    # Or Word opens it in the mode of its version of 2010.
    for setting in document.settings.element.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")
    return document


def _set_styles(document: Document, lang: str) -> None:
    for language in document.styles.element.xpath(".//w:lang"):
        language.set(qn("w:eastAsia"), "zh-CN")
    for name, ((latin, chinese), colour, size_pt, before_pt, after_pt) in _STYLES.items():
        if name not in document.styles:
            document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = document.styles["Normal"]
        style = document.styles[name]
        style.font.size, style.font.bold, style.font.color.rgb = Pt(size_pt), False, RGBColor.from_string(colour)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before_pt), Pt(after_pt), 1.1
        fonts = style.element.get_or_add_rPr().get_or_add_rFonts()
        fonts.attrib.clear()  # the theme's fonts would win over ours
        for script, font in (("ascii", latin), ("hAnsi", latin), ("eastAsia", chinese)):
            fonts.set(qn(f"w:{script}"), font)
        if lang == "zh":
            fonts.set(qn("w:hint"), "eastAsia")  # quotation marks and dashes come from the Chinese font


def _set_footer(document: Document, number: str) -> None:
    stops = document.styles["Footer"].paragraph_format.tab_stops
    stops.clear_all()
    stops.add_tab_stop(Mm(TEXT_WIDTH_MM), WD_TAB_ALIGNMENT.RIGHT)
    footer = document.sections[0].footer.paragraphs[0]
    for text, field in ((f"{number}\t", "PAGE"), (" / ", "NUMPAGES")):
        footer.add_run(text).element.addnext(counter := element("fldSimple", instr=field))
        counter.append(footer.add_run("1").element)
