"""The trials of each test to one row, whose scatter is its uncertainty."""

from dataclasses import replace

import numpy as np
import pandas as pd

from audit.core.measured import Measured
from audit.core.notes import Notes
from audit.core.table import Flag
from audit.physics import energy
from audit.survey.routes.repeats import TRIALS_AGREE

# Student's t at 95 %, by the number of trials.
_TRIALS, _STUDENTS_T = (2, 3, 4, 5, 6, 10, 30), (12.71, 4.30, 3.18, 2.78, 2.57, 2.26, 2.05)
_NOT_AVERAGED = ("source_row", "test_order", "longitude", "latitude")


def average(
    trials: pd.DataFrame, measured: Measured, test: np.ndarray, usual_error_pct: float, notes: Notes
) -> pd.DataFrame:
    """`test` numbers the test of each row of `trials`, from 0 and with no gaps."""
    groups = trials.groupby(test)
    means = [name for name in trials if trials[name].dtype.kind == "f" and name not in _NOT_AVERAGED]
    tests = groups.first().assign(**dict(groups[means].mean().items())).reset_index(drop=True)

    figures = {
        "flow_m3h": measured.flow_m3h,
        "net_lift_m": measured.lift_m,
        "input_power_kw": measured.power_kw,
        "fuel_kg_h": measured.fuel_kg_h,
    }
    for column, values in figures.items():
        low, high = (getattr(pd.Series(values).groupby(test), end)().to_numpy() for end in ("min", "max"))
        notes.flag("problems.trials_differ", "doubtful", high > TRIALS_AGREE * low, column, low=low, high=high)

    unit_energy = energy.unit_energy(measured.energy_per_h, measured.flow_m3h, measured.lift_m)
    efficiency_pct = pd.Series(100 * energy.device_efficiency(unit_energy, measured.is_diesel)).groupby(test)
    scatter_pct = efficiency_pct.sem().to_numpy() * np.interp(efficiency_pct.count(), _TRIALS, _STUDENTS_T)
    # Trials share their instruments, whose error no scatter shows.
    own_pct = np.hypot(scatter_pct, efficiency_pct.mean().to_numpy() * usual_error_pct / 100)
    stated = tests.get("efficiency_uncertainty_pct", pd.Series(np.nan, tests.index))
    return tests.assign(efficiency_uncertainty_pct=stated.fillna(pd.Series(own_pct)))


def moved(flag: Flag, test_of_row: np.ndarray) -> Flag:
    """The flag on the tests that its rows became, once for each. A row that counts for none has -1."""
    tests = test_of_row[flag.rows]
    wanted = np.zeros(len(tests), bool)
    wanted[np.unique(tests, return_index=True)[1]] = True
    own = flag.among(wanted & (tests >= 0))
    return replace(own, rows=test_of_row[own.rows])
