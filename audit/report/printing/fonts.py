"""The report font, cut down to the characters in use.

WeasyPrint cuts the font again for each document. On 8 MB of Chinese that takes seconds; on a few hundred
characters, next to nothing.
"""

import base64
import io
import string
from collections.abc import Iterable

import pylopdf_fonts_zh_cn

# What style sheets put on a page without its being in the HTML: page numbers, list markers, hyphens.
_ALWAYS = string.printable + "•◦\u2010\u00a0"


def subset_font(characters: Iterable[str]) -> bytes:
    # Imported here, because the printing processes do without it.
    from fontTools import subset
    from fontTools.ttLib import TTFont

    # pwid has the narrow quotation marks, for English.
    options = subset.Options(layout_features=["pwid"], hinting=False, notdef_outline=True)
    options.drop_tables += ["GPOS", "BASE", "vhea", "vmtx", "VORG"]
    font = TTFont(pylopdf_fonts_zh_cn.sans_path(), lazy=True, recalcBBoxes=False)
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes={ord(character) for character in (*characters, *_ALWAYS)})
    cutter.subset(font)
    buffer = io.BytesIO()
    font.save(buffer)
    return buffer.getvalue()


def characters_of(font: bytes) -> set[str]:
    from fontTools.ttLib import TTFont

    return {*map(chr, TTFont(io.BytesIO(font), lazy=True).getBestCmap()), *string.whitespace}


def font_face(url: str) -> str:
    return f'@font-face {{ font-family: "Report Sans"; src: url("{url}"); }}'


def embedded_font_face(font: bytes) -> str:
    return font_face("data:font/otf;base64," + base64.b64encode(font).decode())
