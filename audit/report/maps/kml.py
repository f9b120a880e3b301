"""wells.kml (OGC KML 2.2), coloured by verdict and worded for field staff. It names nothing on the network."""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa

from audit.core.progress import Progress, silent
from audit.core.wording import say
from audit.report.maps import text
from audit.report.maps.points import FIGURES, NAMES, Points
from audit.report.words import formats

# As KML has them: opacity, blue, green, red. Brighter than in print, to show on satellite pictures.
COLOURS = {"pass": "ff32c800", "fail": "ff1e1eff", "invalid": "ff00b4ff", "untested": "ffaaaaaa"}
_NOT_PLAIN = re.compile("[&<>\x00-\x1f\ufffe\uffff]")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_BREAK = "&lt;br/&gt;"


def write_kml(path: Path, points: Points, lang: str, progress: Progress = silent) -> None:
    # Left to itself, a balloon shows the name and the data too, and takes them for HTML.
    styles = "".join(
        f'<Style id="{verdict}"><IconStyle><color>{colour}</color></IconStyle><LabelStyle><color>{colour}</color>'
        "</LabelStyle><BalloonStyle><text>$[description]</text></BalloonStyle></Style>\n"
        for verdict, colour in COLOURS.items()
    )
    with path.open("wb") as stream:
        stream.write(
            '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
            f"<name>{say('coordinates.title', lang)}</name>\n{styles}".encode()
        )
        for table in points.tables(progress):
            name, verdict = text.words(table["well_id"], _as_xml), text.words(table["verdict"], str)
            text.write_rows(
                stream,
                *("<Placemark><name>", name, "</name><description>"),
                *_description(table, lang, points.audit.settings.prices.currency),
                *("</description><styleUrl>#", verdict, "</styleUrl>"),
                *('<ExtendedData><Data name="well_id"><value>', name, "</value></Data>"),
                *('<Data name="verdict"><value>', verdict, "</value></Data></ExtendedData><Point><coordinates>"),
                text.figures(table["longitude"], text.DEGREE_DECIMALS),
                ",",
                text.figures(table["latitude"], text.DEGREE_DECIMALS),
                "</coordinates></Point></Placemark>\n",
            )
        stream.write(b"</Document></kml>\n")


def _as_xml(plain: str) -> str:
    """Control characters, which XML cannot hold, become spaces."""
    return _NOT_PLAIN.sub(lambda found: _ENTITIES.get(found[0], " "), plain)


def _as_html(plain: str) -> str:
    """Twice escaped, since what the XML holds is then read as HTML, in which KML also expands $[...]."""
    return _as_xml(plain).replace("$", "&#36;").replace("&", "&amp;")


def _description(table: pd.DataFrame, lang: str, money: str) -> Iterator[pa.Array]:
    def line(label: str, *values: pa.Array | str) -> pa.Array:
        return text.joined(_as_html(say("coordinates.line", lang, label=label)), *values, _BREAK)

    def label(column: str) -> str:
        return say(f"columns.{column}", lang)

    def named(column: str, wording: str) -> pa.Array:
        return text.words(table[column], lambda codes: _as_html(formats.named_codes(codes, wording, lang)))

    yield from (line(label(name), text.words(table[name], _as_html)) for name in NAMES if name in table)
    yield line(say("coordinates.position", lang), named("position", "coordinates"))
    yield line(label("verdict"), named("verdict", "choices"))
    if "test_date" in table:
        yield line(label("test_date"), text.dates(table["test_date"]))
    for name, decimals in FIGURES.items():
        unit = _as_html(f" {formats.unit(name, lang, money)}".rstrip())
        if name == "unit_energy":
            unit = text.where(table["energy_source"] == "diesel", " kg/(kt·m)").fill_null(" kWh/(kt·m)")
        yield line(label(name), text.figures(table[name], decimals), unit)
    if "measures" in table:
        yield line(label("measures"), named("measures", "measures"))
    for name in (name for name in ("selected", "doubtful") if name in table):
        yield line(label(name), text.where(table[name], say("coordinates.yes", lang)))
