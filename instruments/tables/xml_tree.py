"""XML from a file that cannot be trusted, with no regard for namespaces."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from instruments.errors import InstrumentError

# XML forbids these, but exports copy them from their databases.
_FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#0*(?:[1-8]|1[124-9]|2\d|3[01]);|&#x0*1?[0-9a-fA-F];")


def parse(text: str, file: str) -> Element:
    if "<!ENTITY" in text:  # no spreadsheet has any, and they can expand without bound
        raise InstrumentError("not_a_table", file=file)
    text = re.sub(r"^\ufeff?\s*<\?xml.*?\?>", "", text, count=1)
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError:
        text = _FORBIDDEN.sub(" ", text)
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError:
        raise InstrumentError("damaged", file=file) from None


def name_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def attributes(element: Element | None) -> dict[str, str]:
    return {} if element is None else {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def is_on(switch: Element | None) -> bool:
    """Office's switches, such as <strike/>, are on unless their value says otherwise."""
    return switch is not None and attributes(switch).get("val") not in ("0", "false", "off")


def inherited(own: dict[str, bool], parents: dict[str, str]) -> dict[str, bool]:
    """By style, a switch that it sets itself or takes from the nearest parent that does."""
    settled = dict(own)
    for style in parents:
        line, ancestor = set(), style
        while ancestor not in settled and ancestor in parents and ancestor not in line:
            line.add(ancestor)
            ancestor = parents[ancestor]
        if ancestor in settled:
            settled.update(dict.fromkeys(line, settled[ancestor]))
    return settled
