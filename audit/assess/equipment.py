"""What is installed, from the row's own columns and else from the pump's model name."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from audit.assess.codes import Arrays, either, known, positive
from audit.physics.pump_names import decode_model
from audit.table import CHOICE_COLUMNS, numbers, texts

PUMP_TYPES = CHOICE_COLUMNS["pump_type"]


@dataclass
class Equipment(Arrays):
    pump_type: np.ndarray  # position in PUMP_TYPES, or -1
    rated_flow_m3h: np.ndarray
    rated_head_m: np.ndarray
    stages: np.ndarray
    motor_kw: np.ndarray
    from_model_name: np.ndarray


def choice_numbers(tests: pd.DataFrame, column: str) -> np.ndarray:
    """Each row's position among the column's choices, or -1."""
    if column not in tests:
        return np.full(len(tests), -1, np.int8)
    return pd.Index(CHOICE_COLUMNS[column]).get_indexer(texts(tests, column)).astype(np.int8)


def read_equipment(tests: pd.DataFrame) -> Equipment:
    codes, names = pd.factorize(texts(tests, "pump_model"))
    plates = [decode_model(name) for name in names]
    decoded_type = np.array([PUMP_TYPES.index(each.pump_type) if each.pump_type else -1 for each in plates], np.int8)
    pump_type = choice_numbers(tests, "pump_type")
    from_name, figures = np.zeros(len(tests), bool), []
    for place, column in enumerate(("rated_flow_m3h", "rated_head_m", "pump_stages", "motor_rated_kw"), 1):
        stated, decoded = positive(numbers(tests, column)), np.array([each[place] for each in plates], float)[codes]
        from_name |= np.isnan(stated) & known(decoded)
        figures.append(either(stated, decoded))
    flow, head, stages, motor = figures
    return Equipment(np.where(pump_type < 0, decoded_type[codes], pump_type), flow, head, stages, motor, from_name)
