"""Read a bureau's own boundaries from GeoJSON (RFC 7946): areas and lines, with their names."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from audit.core.wording import InputError

MOST_MIB = 20
# As survey offices, GIS programs and web maps call it; the smallest kind of place first.
_NAME_KEYS = ("name", "名称", "mc", "村名", "村", "cun", "zldwmc", "xzqmc", "乡镇名称", "乡镇", "xzmc", "县", "label")
_LONGEST_NAME = 40
_DECIMALS = 6  # a tenth of a metre
_MOST_LATITUDE = 85  # where the projection ends
# How many lists lie around each line of the geometry.
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}


def read_boundaries(content: bytes, file: str) -> list[dict[str, Any]]:
    """Each shape has a `name`, `is_area`, and `lines` of longitude and latitude in turn. Points are passed over."""
    if len(content) > MOST_MIB * 2**20:
        raise InputError("map.too_large", file=file, limit=MOST_MIB)
    try:
        shapes = [each for each in _shapes(_parsed(content), "") if each[2]]
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        raise InputError("map.not_geojson", file=file) from None
    if not shapes:
        raise InputError("map.no_shapes", file=file)
    _require_degrees(np.concatenate([line for *_, lines in shapes for line in lines]), file)
    return [
        {"name": name, "is_area": is_area, "lines": [line.round(_DECIMALS).ravel().tolist() for line in lines]}
        for name, is_area, lines in shapes
    ]


def _parsed(content: bytes) -> Any:
    try:
        return json.loads(content)
    except UnicodeDecodeError:  # Chinese Windows saves it so
        return json.loads(content.decode("gb18030"))


def _shapes(part: dict[str, Any], name: str) -> Iterator[tuple[str, bool, list[np.ndarray]]]:
    kind = part["type"]
    if kind in ("FeatureCollection", "GeometryCollection"):
        for each in part["features" if kind == "FeatureCollection" else "geometries"]:
            yield from _shapes(each, name)
    elif kind == "Feature":
        if part.get("geometry"):
            yield from _shapes(part["geometry"], _name(part.get("properties") or {}))
    elif kind not in ("Point", "MultiPoint"):
        lines = [part["coordinates"]]
        for _ in range(_DEPTHS[kind]):
            lines = [inner for outer in lines for inner in outer]
        yield name, kind.endswith("Polygon"), [_line(each) for each in lines if len(each)]


def _line(positions: list[list[float]]) -> np.ndarray:
    line = np.array([position[:2] for position in positions], float)  # without heights
    if line.shape != (len(positions), 2) or not np.isfinite(line).all():
        raise ValueError("not a line")
    return line


def _name(properties: dict[str, Any]) -> str:
    names = {key.lower(): value.strip() for key, value in properties.items() if isinstance(value, str)}
    keys = (*_NAME_KEYS, *(key for key in names if "name" in key or key.endswith(("名称", "名", "mc"))))
    return next((names[key] for key in keys if names.get(key)), "")[:_LONGEST_NAME]


def _require_degrees(positions: np.ndarray, file: str) -> None:
    """By the figures, and not by the file's `crs`, which is as often wrong or missing."""
    is_outside = (np.abs(positions) > (180, _MOST_LATITUDE)).any(axis=1)
    if is_outside.any():
        east, north = positions[is_outside][0].tolist()
        is_swapped = (np.abs(positions) <= (_MOST_LATITUDE, 180)).all()
        raise InputError("map.latitude_first" if is_swapped else "map.projected", file=file, east=east, north=north)
