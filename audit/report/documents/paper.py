"""A report that can be filed: it names its organisation, and has a number that follows from what it says."""

import hashlib
import html
import re
from typing import Any

from markupsafe import Markup

from audit.report.documents.html import render
from audit.settings.organisation import Organisation

# Users' text is escaped, so it cannot pass for these marks of templates/report/paper.html.
_IN_THE_HEAD, _IN_THE_FOOT = "<!--number-->", "<!--footer-->"
_TAG = re.compile(r"<[^>]*>")


def render_paper(template: str, lang: str, organisation: Organisation, /, **context: Any) -> Markup:
    """`template` extends report/paper.html."""
    page = str(render(template, lang, organisation=organisation, **context))
    number = report_number(_words_of(page), organisation.report_prefix)
    return Markup(page.replace(_IN_THE_HEAD, html.escape(number)).replace(_IN_THE_FOOT, _in_css(number)))


def report_number(words: str, prefix: str = "") -> str:
    """The prefix, and the first twelve digits of the SHA-256 of the words, without their spaces.

    FIPS 180-2, appendix B.1, gives ba7816bf 8f01cfea for "abc":

    >>> report_number("a bc"), report_number("abc", "SL"), report_number("abc", "水审〔2026〕")
    ('BA78-16BF-8F01', 'SL-BA78-16BF-8F01', '水审〔2026〕BA78-16BF-8F01')
    """
    digits = hashlib.sha256("".join(words.split()).encode(errors="replace")).hexdigest().upper()
    prefix = prefix.strip()
    joint = "-" if prefix[-1:].isalnum() else ""
    return f"{prefix}{joint}{digits[:4]}-{digits[4:8]}-{digits[8:12]}"


def _words_of(page: str) -> str:
    """Charts and photographs hold no text, so the number is the same however they are drawn."""
    return html.unescape(_TAG.sub("", page.partition("</head>")[2]))


def _in_css(text: str) -> str:
    return "".join(f"\\{ord(character):06x}" for character in text)
