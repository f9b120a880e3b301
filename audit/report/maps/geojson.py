"""wells.geojson (RFC 7946), with the names and codes of results.csv."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from audit.core.progress import Progress, silent
from audit.report.maps import text
from audit.report.maps.points import FIGURES, Points

_quoted = json.JSONEncoder(ensure_ascii=False).encode


def write_geojson(path: Path, points: Points, progress: Progress = silent) -> None:
    with path.open("wb") as stream:
        stream.write(b'{"type":"FeatureCollection","features":[')
        for number, table in enumerate(points.tables(progress)):
            follows_another = pd.Series(np.arange(len(table)) + number > 0)
            text.write_rows(
                stream,
                text.where(follows_another, ","),
                '\n{"type":"Feature","geometry":{"type":"Point","coordinates":[',
                text.figures(table.pop("longitude"), text.DEGREE_DECIMALS),
                ",",
                text.figures(table.pop("latitude"), text.DEGREE_DECIMALS),
                ']},"properties":{"well_id":',
                text.words(table.pop("well_id"), _quoted).fill_null('""'),
                *(text.joined(f',"{name}":', values) for name, values in _properties(table)),
                "}}",
            )
        stream.write(b"\n]}\n")


def _properties(table: pd.DataFrame) -> Iterator[tuple[str, pa.Array]]:
    for name in table:
        if name in FIGURES:
            yield name, text.figures(table[name], FIGURES[name])
        elif name == "test_date":
            yield name, text.joined('"', text.dates(table[name]), '"')
        elif name in ("selected", "doubtful"):
            yield name, text.where(table[name], "true").fill_null("false")
        else:
            yield name, text.words(table[name], _quoted)
