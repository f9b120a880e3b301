"""A pump that a bureau can order."""

import math
from dataclasses import dataclass

from audit.physics.pump_curves import Pump
from audit.physics.pump_names import least_bore_mm


@dataclass(frozen=True)
class CataloguePump:
    model: str
    pump: Pump
    pump_type: str = ""
    motor_kw: float = math.nan
    price: float = math.nan
    is_typical_curve: bool = False  # only the rated point was given

    @property
    def bore_mm(self) -> float:
        return least_bore_mm(self.model)
