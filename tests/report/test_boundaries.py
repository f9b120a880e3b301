import json

import pytest

from audit.core.wording import InputError
from audit.report.maps.boundaries import MOST_MIB, read_boundaries

RING = [[115, 37], [116, 37], [116, 38], [115, 37]]


def geometry(kind, coordinates):
    return {"type": kind, "coordinates": coordinates}


def feature(shape, **properties):
    return {"type": "Feature", "geometry": shape, "properties": properties or None}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gbk"])
def test_areas_and_lines_are_read_with_their_names(encoding):
    features = [
        feature(geometry("MultiPolygon", [[RING, RING], [RING]]), XZQMC="东关镇", XZQDM="130"),
        feature({"type": "GeometryCollection", "geometries": [geometry("Polygon", [RING])]}),
        feature(geometry("LineString", [[115, 37, 20.5], [116, 38]]), 渠道名称="一干渠"),
        feature(geometry("Point", [115, 37]), name="县政府"),
        feature(geometry("Polygon", [])),
        feature(None),
    ]
    content = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode(encoding)
    shapes = read_boundaries(content, "a")
    assert [(each["name"], each["is_area"], len(each["lines"])) for each in shapes] == [
        ("东关镇", True, 3),
        ("", True, 1),
        ("一干渠", False, 1),
    ]
    assert shapes[2]["lines"] == [[115, 37, 116, 38]]


REFUSED = {
    "empty": (b"", "not_geojson"),
    "shapefile": (b"\x00\x00\x27\x0a\xff\xff\x81", "not_geojson"),
    "cut short": (b'{"type": "Polygon", "coordinates": [[[115,', "not_geojson"),
    "endlessly nested": (b"[" * 100_000, "not_geojson"),
    "other JSON": ([1, 2], "not_geojson"),
    "TopoJSON": ({"type": "Topology"}, "not_geojson"),
    "a bracket short": (geometry("Polygon", RING), "not_geojson"),
    "a bracket over": (geometry("LineString", [RING]), "not_geojson"),
    "a blank": (geometry("LineString", [[115, None], [116, 38]]), "not_geojson"),
    "points": (geometry("MultiPoint", RING), "no_shapes"),
    "Gauss-Krüger": (geometry("LineString", [[38512345, 4141234], [38512999, 4141999]]), "projected"),
    "latitude first": (geometry("Polygon", [[each[::-1] for each in RING]]), "latitude_first"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_file_is_refused_with_its_cause(case):
    content, cause = REFUSED[case]
    with pytest.raises(InputError) as refusal:
        read_boundaries(content if isinstance(content, bytes) else json.dumps(content).encode(), "界.json")
    assert (refusal.value.message.key, "界.json" in refusal.value.message.text("zh")) == (f"map.{cause}", True)


def test_the_limit_of_size_is_stated():
    with pytest.raises(InputError, match=f"over {MOST_MIB} MB"):
        read_boundaries(b" " * (MOST_MIB * 2**20 + 1), "a")
