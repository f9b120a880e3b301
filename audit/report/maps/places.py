"""Counties, townships and villages, found from where their wells stand. With no base map, they give the bearings."""

from typing import Any

import pandas as pd

from audit.core.table import PLACE_COLUMNS
from audit.report.maps.window import Window, northing_deg

_MOST_NAMES = 30
_BOUNDS = {
    "west": ("longitude", "min"),
    "south": ("latitude", "min"),
    "east": ("longitude", "max"),
    "north": ("latitude", "max"),
}


def place_table(wells: pd.DataFrame) -> pd.DataFrame:
    """A row for each named place, the wider kinds first. A well that is far off counts, but has no say in where."""
    wells = wells[[*PLACE_COLUMNS]].join(wells[["longitude", "latitude"]].where(wells["position"] != "far_off"))
    tables = []
    for depth, level in enumerate(PLACE_COLUMNS):
        table = wells.groupby(list(PLACE_COLUMNS[: depth + 1]), sort=False, as_index=False).agg(
            wells=("longitude", "size"), longitude=("longitude", "median"), latitude=("latitude", "median"), **_BOUNDS
        )
        tables.append(table.assign(name=table[level], depth=depth))
    places = pd.concat(tables, ignore_index=True).fillna(dict.fromkeys(PLACE_COLUMNS, ""))
    places = places[(places["name"] != "") & places["longitude"].notna()]
    return places.assign(northing=northing_deg(places["latitude"].to_numpy()))


def place_names(places: pd.DataFrame, window: Window) -> list[dict[str, Any]]:
    """Of each kind of place that has few enough in the window. A county is named only where townships are not."""
    seen = places[window.holds(places["longitude"].to_numpy(), places["northing"].to_numpy())]
    seen = seen[seen.groupby("depth")["depth"].transform("size") <= _MOST_NAMES]
    if (seen["depth"] == 1).any():
        seen = seen[seen["depth"] > 0]
    return [
        {"name": each.name, "at": [each.longitude, each.latitude], "is_village": each.depth == 2}
        for each in seen.itertuples()
    ]


def place_bounds(place: pd.Series) -> list[float]:
    return [float(place[side]) for side in _BOUNDS]
