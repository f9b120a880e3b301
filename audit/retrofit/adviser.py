"""Each well's options, and the figures of the one that is advised."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from audit.core.arrays import chunks
from audit.core.table import numbers
from audit.diagnosis import findings
from audit.diagnosis.examine import Diagnosis
from audit.diagnosis.plant import Plant, with_unseen_pipe
from audit.retrofit import measures, options
from audit.retrofit.options import PACKAGE_NAMES, RANKING_COLUMNS, Candidates
from audit.settings import Settings
from audit.settings.catalogue import CataloguePump
from audit.verdict import savings

NO_PACKAGE = -1
_ADVICE_FIGURES = (
    *("cost", "npv", "payback_years", "package_saving_money", "package_saving_low", "package_saving_high"),
    *("package_saving_coal_kg", "unit_energy_after", "flow_after_m3h"),
    *("order_head_m", "order_motor_kw", "order_pipe_mm", "order_pipe_m"),
)


class Adviser:
    """Is shown the plants a chunk at a time, and can work out any of their rows again in full."""

    def __init__(self, diagnosis: Diagnosis, settings: Settings, catalogue: Sequence[CataloguePump]) -> None:
        self.diagnosis, self.settings, self.catalogue = diagnosis, settings, catalogue
        self.results = diagnosis.verdicts.results
        self.objective = "npv" if settings.retrofit.objective == "npv" else "package_saving_coal_kg"
        self._test_error = savings.relative_error(self.results, settings)
        self._worthwhile: list[pd.DataFrame] = []

    def consider(self, rows: np.ndarray, plant: Plant) -> None:
        for frame in options.weigh(self._candidates(rows, plant), self.settings, self.catalogue):
            self._worthwhile.append(frame.loc[frame[self.objective] > 0, list(RANKING_COLUMNS)])

    @cached_property
    def options(self) -> pd.DataFrame:
        """Those that are worth their cost, in the order of their wells. Read it once all rows are considered."""
        frames, self._worthwhile = self._worthwhile, []
        if not frames:
            return pd.DataFrame({name: np.array([], int) for name in RANKING_COLUMNS})
        return pd.concat(frames).sort_values("row", kind="stable", ignore_index=True)

    def all_options(self, rows: np.ndarray) -> pd.DataFrame:
        """Every package that saves something on these valid rows, whether or not it pays; the best first."""
        frames = list(options.weigh(self._candidates(rows, self.diagnosis.plants(rows)), self.settings, self.catalogue))
        if not frames:
            return self.options.iloc[:0]
        table = pd.concat(frames)
        table = table.assign(
            measures=PACKAGE_NAMES[table["package"]].array, order_model=self._model_names(table["order_model"])
        )
        return table.sort_values(self.objective, ascending=False, ignore_index=True)

    def advice(self, package: np.ndarray) -> dict[str, Any]:
        """The columns of the results, for each row's package or `NO_PACKAGE`."""
        count = len(self.results)
        columns: dict[str, Any] = {name: np.full(count, np.nan) for name in _ADVICE_FIGURES}
        reaches, model = np.zeros(count, bool), np.full(count, -1)
        for rows in chunks(np.flatnonzero(package != NO_PACKAGE)):
            candidates = self._candidates(rows, self.diagnosis.plants(rows))
            for frame in options.weigh(candidates, self.settings, self.catalogue, package[candidates.rows]):
                for name, column in (*columns.items(), ("reaches_limit", reaches), ("order_model", model)):
                    column[frame["row"]] = frame[name]
        return {
            "measures": pd.Categorical.from_codes(package, PACKAGE_NAMES),
            **columns,
            "order_model": self._model_names(model),
            "reaches_limit": pd.arrays.BooleanArray(reaches, package == NO_PACKAGE),
        }

    def _candidates(self, rows: np.ndarray, plant: Plant) -> Candidates:
        """Those of `rows` that count, and fail or have a finding."""
        found = findings.find(plant)
        has_room = (numbers(self.results, "annual_saving")[rows] > 0) | (self.results["verdict"].array[rows] == "fail")
        wanted = self.results["counted"].to_numpy()[rows] & (has_room | np.any(list(found.values()), axis=0))
        rows, plant = rows[wanted], with_unseen_pipe(plant[wanted])
        applicable = measures.applicable(plant, {name: mask[wanted] for name, mask in found.items()})
        volume_m3 = numbers(self.results, "volume_used_m3")[rows]
        return Candidates(rows, plant, applicable, volume_m3, self._test_error[rows])

    def _model_names(self, positions: Any) -> pd.Categorical:
        return pd.Categorical.from_codes(positions, pd.Index([each.model for each in self.catalogue], dtype="str"))
