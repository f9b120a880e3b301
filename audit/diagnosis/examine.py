"""The diagnosis of a whole table, a chunk of rows at a time."""

from typing import Any

import numpy as np

from audit.core.arrays import join_codes
from audit.diagnosis import findings, losses
from audit.diagnosis.model import model_plants
from audit.diagnosis.plant import Plant
from audit.verdict.judge import Verdicts


class Diagnosis:
    """Collects the columns of the rows that it examines, and can model any valid rows again."""

    def __init__(self, verdicts: Verdicts) -> None:
        self.verdicts = verdicts
        self.assumed: dict[str, np.ndarray] = {}
        self._losses: dict[str, np.ndarray] = {}
        self._found: dict[str, np.ndarray] = {}

    def plants(self, rows: np.ndarray) -> Plant:
        return self._model(rows)[0]

    def examine(self, rows: np.ndarray) -> Plant:
        plant, assumed = self._model(rows)
        self._keep(self._losses, rows, losses.loss_columns(plant), blank=np.nan)
        self._keep(self._found, rows, findings.find(plant), blank=False)
        self._keep(self.assumed, rows, assumed, blank=False)
        return plant

    def columns(self) -> dict[str, Any]:
        return self._losses | {"findings": join_codes(self._found, len(self.verdicts.results))}

    def _model(self, rows: np.ndarray) -> tuple[Plant, dict[str, np.ndarray]]:
        verdicts = self.verdicts
        with np.errstate(invalid="ignore", divide="ignore"):
            return model_plants(verdicts.results.iloc[rows], verdicts.measured[rows], verdicts.equipment[rows])

    def _keep(self, store: dict[str, np.ndarray], rows: np.ndarray, parts: dict[str, np.ndarray], blank: float) -> None:
        for name, values in parts.items():
            if name not in store:
                store[name] = np.full(len(self.verdicts.results), blank)
            store[name][rows] = values
