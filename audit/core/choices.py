"""The table's choices as small numbers, for work on whole columns. Their order means nothing."""

from enum import IntEnum

import numpy as np
import pandas as pd

from audit.core.table import CHOICE_COLUMNS, texts

NOT_GIVEN = -1


class PumpType(IntEnum):
    SUBMERSIBLE = 0
    LINE_SHAFT = 1
    CENTRIFUGAL = 2
    AXIAL = 3
    MIXED_FLOW = 4


class Transmission(IntEnum):
    DIRECT = 0
    V_BELT = 1
    FLAT_BELT = 2
    GEAR = 3


class PipeMaterial(IntEnum):
    STEEL = 0
    PLASTIC = 1
    ALUMINIUM = 2
    CONCRETE = 3


def choice_numbers(tests: pd.DataFrame, column: str, choices: type[IntEnum]) -> np.ndarray:
    """Each row's member of `choices`, or `NOT_GIVEN`."""
    if column not in tests:
        return np.full(len(tests), NOT_GIVEN, np.int8)
    members = np.array([*(choices[name.upper()] for name in CHOICE_COLUMNS[column]), NOT_GIVEN], np.int8)
    return members[pd.Index(CHOICE_COLUMNS[column]).get_indexer(texts(tests, column))]


def is_borehole_pump(pump_type: np.ndarray) -> np.ndarray:
    """Built of stages, to hang in a well. The others are taken to have one impeller."""
    return (pump_type == PumpType.SUBMERSIBLE) | (pump_type == PumpType.LINE_SHAFT)


def is_belt(transmission: np.ndarray) -> np.ndarray:
    return (transmission == Transmission.V_BELT) | (transmission == Transmission.FLAT_BELT)
