"""The well pumps and well motors that are in stock: templates/stock-pumps.toml, or a bureau's copy."""

from pathlib import Path

import numpy as np
from pydantic import Field, PositiveFloat

from audit.core.resources import TEMPLATES
from audit.core.tomlfile import Strict, load


class Family(Strict):
    bore_mm: int = Field(gt=0)  # the least that the well must have
    flow_m3h: float = Field(gt=0)
    stage_head_m: float = Field(gt=0)
    efficiency_pct: float = Field(gt=20, lt=95)


class Stock(Strict):
    verified: bool = False
    families: list[Family] = Field(min_length=1)
    motors_kw: list[PositiveFloat] = Field(min_length=1)
    motor_margin: float = Field(ge=1, le=2)
    largest_motor_kw: dict[int, float] = Field(default_factory=dict)

    def usual_efficiency(self, flow_m3h: np.ndarray) -> np.ndarray:
        """Of the best family of each rated flow."""
        ordered = sorted(self.families, key=lambda each: (each.flow_m3h, each.efficiency_pct))
        best = {each.flow_m3h: each.efficiency_pct / 100 for each in ordered}
        return np.interp(flow_m3h, list(best), list(best.values()))


def load_stock(path: Path | None) -> Stock:
    return load(Stock, path or TEMPLATES / "stock-pumps.toml")
