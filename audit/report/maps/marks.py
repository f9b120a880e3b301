"""What is drawn in a window: a mark for each spot, or, where they are too many, one for each cell of a grid."""

from typing import Any

import numpy as np
import pandas as pd

from audit.report.maps.window import Window, px_per_deg

MOST_SPOTS = 1500
_CELL_PX = 64


def marks(wells: pd.DataFrame, kinds: np.ndarray, kind_count: int, window: Window) -> list[dict[str, Any]]:
    """Each of `wells` is in one mark, which counts them by kind and is named after the first."""
    if wells.empty:
        return []
    groups, spots = pd.factorize(wells["spot"].to_numpy())
    if len(spots) > MOST_SPOTS:
        groups = _cells(wells, window.zoom)
    size = groups.max() + 1
    counts = np.bincount(groups * kind_count + kinds, minlength=size * kind_count).reshape(size, kind_count)
    east, north = (wells[name].groupby(groups) for name in ("longitude", "latitude"))
    firsts = wells.iloc[np.unique(groups, return_index=True)[1]]
    columns = {
        "row": firsts.index,
        "name": firsts["well_id"],
        "at": np.column_stack([east.mean(), north.mean()]).round(7),
        "bounds": np.column_stack([east.min(), north.min(), east.max(), north.max()]),
        "counts": counts,
        "is_flagged": np.bincount(groups, wells["is_flagged"].to_numpy()) > 0,
    }
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _cells(wells: pd.DataFrame, zoom: float) -> np.ndarray:
    """The grid is fixed to the earth, and changes by half steps, so that clusters stand still under a drag."""
    cell_deg = _CELL_PX / px_per_deg(np.floor(2 * zoom) / 2)
    across, up = (np.floor(wells[name].to_numpy() / cell_deg).astype(np.int64) for name in ("longitude", "northing"))
    return pd.factorize((across << 32) + up)[0]
