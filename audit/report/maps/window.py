"""The part of the earth that a screen shows, in the Mercator projection of web maps."""

from dataclasses import dataclass

import numpy as np

MOST_ZOOM = 20
_WORLD_PX = 256  # at zoom 0; each step doubles it
_MARGIN_PX = 120  # so that a short drag uncovers no blank


def northing_deg(latitude: np.ndarray | float) -> np.ndarray:
    """Mercator's y, in degrees of longitude.

    >>> northing_deg(np.array([0, 45])).round(2).tolist()
    [0.0, 50.5]
    """
    return np.degrees(np.arcsinh(np.tan(np.radians(latitude))))


def px_per_deg(zoom: float) -> float:
    return _WORLD_PX * 2**zoom / 360


@dataclass(frozen=True)
class Window:
    """By its middle."""

    longitude: float
    latitude: float
    zoom: float
    width_px: float
    height_px: float

    def holds(self, longitude: np.ndarray, northing: np.ndarray) -> np.ndarray:
        across_deg, up_deg = ((px / 2 + _MARGIN_PX) / px_per_deg(self.zoom) for px in (self.width_px, self.height_px))
        is_across = np.abs(longitude - self.longitude) <= across_deg
        return is_across & (np.abs(northing - northing_deg(self.latitude)) <= up_deg)
