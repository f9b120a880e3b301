"""Which wells serve taps and not fields."""

import numpy as np
import pandas as pd

from audit.core.table import texts

_WATER_SUPPLY = "饮|生活|供水|消防|自来水|drink|domestic|supply|fire"


def supplies_mains(tests: pd.DataFrame) -> np.ndarray:
    return texts(tests, "well_use").str.contains(_WATER_SUPPLY, case=False).to_numpy()
