"""What is installed, from the row's own columns and else from the pump's model name."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from audit.core.arrays import Arrays, either, known, positive
from audit.core.choices import NOT_GIVEN, PumpType, choice_numbers
from audit.core.table import numbers, texts
from audit.physics.pump_names import decode_model


@dataclass
class Equipment(Arrays):
    pump_type: np.ndarray  # a PumpType, or NOT_GIVEN
    rated_flow_m3h: np.ndarray
    rated_head_m: np.ndarray
    stages: np.ndarray
    motor_kw: np.ndarray
    from_model_name: np.ndarray


def read_equipment(tests: pd.DataFrame) -> Equipment:
    model_of_row, models = pd.factorize(texts(tests, "pump_model"))
    plates = [decode_model(name) for name in models]
    from_model_name = np.zeros(len(tests), bool)

    def stated_or_decoded(column: str, on_the_plate: str) -> np.ndarray:
        stated = positive(numbers(tests, column))
        decoded = np.array([getattr(plate, on_the_plate) for plate in plates], float)[model_of_row]
        from_model_name[np.isnan(stated) & known(decoded)] = True
        return either(stated, decoded)

    stated_type = choice_numbers(tests, "pump_type", PumpType)
    decoded_types = [PumpType[plate.pump_type.upper()] if plate.pump_type else NOT_GIVEN for plate in plates]
    return Equipment(
        pump_type=np.where(stated_type == NOT_GIVEN, np.array(decoded_types, np.int8)[model_of_row], stated_type),
        rated_flow_m3h=stated_or_decoded("rated_flow_m3h", "flow_m3h"),
        rated_head_m=stated_or_decoded("rated_head_m", "head_m"),
        stages=stated_or_decoded("pump_stages", "stages"),
        motor_kw=stated_or_decoded("motor_rated_kw", "motor_kw"),
        from_model_name=from_model_name,
    )
