"""Comments on cells. Each line of ours begins with a sign, so that it can be taken out from among the sheet's own."""

import math
import re
from collections.abc import Collection
from xml.dom.minidom import Element

from audit.core.wording import say
from audit.report.sheets.marking.marks import Mark, cell_name
from audit.report.sheets.marking.package import (
    LINKS,
    MAIN,
    Package,
    Unusual,
    append,
    children,
    detach,
    insert,
    text_element,
    text_of,
)
from audit.report.sheets.marking.widths import width
from instruments.tables.marks import Place
from instruments.tables.xlsx_cells import place_of

MOST_COMMENTS = 5000  # on a sheet; with many more, Excel takes minutes to open it
_SIGN = "▶【"
_AUTHOR = "pumpaudit"
_BOX_CHARACTERS, _BOX_WIDTH_PT, _LINE_PT = 52, 300, 14
_COMMENTS_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.comments+xml"
_BOXES_TYPE = "application/vnd.openxmlformats-officedocument.vmlDrawing"
_NO_COMMENTS = f'<comments xmlns="{MAIN}"><authors/><commentList/></comments>'
_VML = (
    'xmlns:v="urn:schemas-microsoft-com:vml" xmlns:o="urn:schemas-microsoft-com:office:office"'
    ' xmlns:x="urn:schemas-microsoft-com:office:excel"'
)
_BOX_KIND = (
    f'<v:shapetype {_VML} id="_x0000_t202" coordsize="21600,21600" o:spt="202" path="m,l,21600r21600,l21600,xe">'
    '<v:stroke joinstyle="miter"/><v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>'
)
_SHAPE = re.compile(r"<(\w+):shape\s(?:[^>]*/>|.*?</\1:shape>)", re.DOTALL)
_IDS_IN_A_BLOCK = 1024


def recomment(package: Package, sheet: str, marks: dict[Place, list[Mark]], lang: str) -> None:
    """In place of those of an earlier marking. What others wrote stays, even inside a comment of ours."""
    part = package.linked(sheet, "comments")
    if not (part or marks):
        return
    part = part or package.add(sheet, "comments", "xl/comments{}.xml", _COMMENTS_TYPE, _NO_COMMENTS)[0]
    (authors,), (listed,) = (children(package.root(part), name) for name in ("authors", "commentList"))
    own = _without_ours(listed)
    texts = {place: _text(each, lang) for place, each in list(marks.items())[:MOST_COMMENTS]}
    for place, text in texts.items():
        if place in own:
            append(own[place], _run(f"\n{text}"))
        else:
            about = f'ref="{cell_name(place)}" authorId="{_author(authors)}"'
            append(listed, f"<comment {about}><text>{_run(text)}</text></comment>")
    boxes = _boxes_part(package, sheet)
    # Latin-1 gives back every byte, whatever the encoding: old VML is not always well-formed XML.
    drawn = _redrawn(package.parts[boxes].decode("latin-1"), own, texts)
    package.parts[boxes] = drawn.encode("latin-1")
    if not (own or texts):
        package.remove(sheet, part)
        if not _SHAPE.search(drawn):
            package.remove(sheet, boxes)
            detach(children(package.root(sheet), "legacyDrawing")[0])


def _text(marks: list[Mark], lang: str) -> str:
    lines = (f"{_SIGN}{say(f'marked.{mark.level}', lang)}】{' '.join(mark.message.split())}" for mark in marks)
    return "\n".join(dict.fromkeys(lines))


def _run(text: str) -> str:
    return f'<r><rPr><sz val="10"/><rFont val="宋体"/></rPr>{text_element(text)}</r>'


def _author(authors: Element) -> int:
    names = [text_of(each) for each in children(authors)]
    if _AUTHOR not in names:
        append(authors, f"<author>{_AUTHOR}</author>")
    return [*names, _AUTHOR].index(_AUTHOR)


def _without_ours(listed: Element) -> dict[Place, Element]:
    """Takes our lines out, and gives the text of each comment that is left."""
    left = {}
    for comment in children(listed, "comment"):
        (text,) = children(comment, "text")
        if _SIGN in text_of(text):
            rest = "\n".join(line.partition(_SIGN)[0] for line in text_of(text).splitlines()).strip()
            if not rest:
                detach(comment)
                continue
            for run in children(text):
                detach(run)
            append(text, _run(re.sub(r"\n+", "\n", rest)))
        elif plain := children(text, "t"):  # a run cannot follow plain text
            words = text_of(plain[0])
            detach(plain[0])
            append(text, _run(words))
        left[place_of(comment.getAttribute("ref").partition(":")[0])] = text
    return left


def _boxes_part(package: Package, sheet: str) -> str:
    """The drawing that holds the comments' boxes, and any buttons."""
    root = package.root(sheet)
    if drawing := children(root, "legacyDrawing"):
        return package.linked(sheet, link_id=drawing[0].getAttributeNS(LINKS, "id"))
    # Each drawing numbers its shapes in blocks of its own.
    drawings = b"".join(content for name, content in package.parts.items() if name.endswith(".vml"))
    block = max(map(int, re.findall(rb"_x0000_s(\d+)", drawings)), default=0) // _IDS_IN_A_BLOCK + 1
    empty = f'<xml {_VML}><o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data="{block}"/></o:shapelayout></xml>'
    part, link_id = package.add(sheet, "vmlDrawing", "xl/drawings/vmlDrawing{}.vml", _BOXES_TYPE, empty)
    insert(root, f'<legacyDrawing xmlns:r="{LINKS}" r:id="{link_id}"/>')
    return part


def _redrawn(vml: str, own: Collection[Place], texts: dict[Place, str]) -> str:
    def kept(shape: re.Match[str]) -> str:
        row, column = (re.search(rf":{name}>\s*(\d+)", shape[0]) for name in ("Row", "Column"))
        if not (row and column and re.search(r"ObjectType=.Note", shape[0])):
            return shape[0]
        place = int(row[1]) + 1, int(column[1]) + 1
        return shape[0] if place in own and place not in texts else ""

    head, end, _ = _SHAPE.sub(kept, vml).rpartition("</xml>")
    if not end:
        raise Unusual("vmlDrawing")
    blocks = [int(block) * _IDS_IN_A_BLOCK for block in re.findall(r'idmap[^>]* data="(\d+)', head)]
    last_id = max([*map(int, re.findall(r"_x0000_s(\d+)", head)), *blocks], default=_IDS_IN_A_BLOCK)
    boxes = (_box(number, *each) for number, each in enumerate(texts.items(), last_id + 1))
    return head + _BOX_KIND * ('id="_x0000_t202"' not in head) + "".join(boxes) + end


def _box(number: int, place: Place, text: str) -> str:
    lines = 2 + sum(math.ceil(width(line) / _BOX_CHARACTERS) for line in text.splitlines())
    size = f"width:{_BOX_WIDTH_PT}pt;height:{lines * _LINE_PT}pt"
    return (
        f'<v:shape {_VML} id="_x0000_s{number}" type="#_x0000_t202" fillcolor="#ffffe1" o:insetmode="auto"'
        f' style="position:absolute;margin-left:60pt;margin-top:2pt;{size};z-index:1;visibility:hidden">'
        '<v:fill color2="#ffffe1"/><v:shadow color="black" obscured="t"/><v:path o:connecttype="none"/>'
        '<v:textbox style="mso-direction-alt:auto"><div style="text-align:left"/></v:textbox>'
        '<x:ClientData ObjectType="Note"><x:MoveWithCells/><x:SizeWithCells/><x:AutoFill>False</x:AutoFill>'
        f"<x:Row>{place[0] - 1}</x:Row><x:Column>{place[1] - 1}</x:Column></x:ClientData></v:shape>"
    )
