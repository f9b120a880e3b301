"""The diagnosis of a whole table, a chunk of rows at a time."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from audit.core.arrays import Arrays, join_codes
from audit.core.table import numbers
from audit.diagnosis import findings, learning, losses
from audit.diagnosis.model import model_plants
from audit.diagnosis.plant import Plant
from audit.diagnosis.plausible import Plants, plausible_plants
from audit.diagnosis.record import Record, read_record
from audit.settings import Settings
from audit.settings.stock import Stock
from audit.verdict.judge import Verdicts
from audit.verdict.validity import LEAST_SPRINKLER_M

_WELLS_AT_ONCE = 768  # bounds the memory of their draws
_PRESSURE_IS_LIKELY = 0.25  # a share of the plants


@dataclass
class Cases(Arrays):
    """Wells that fail or show a sign of a fault."""

    rows: np.ndarray  # in the results
    plant: Plant
    record: Record
    plants: Plants


class Diagnosis:
    """Collects the columns of the rows that it examines, and can model any valid rows again."""

    def __init__(
        self, verdicts: Verdicts, assumed: dict[str, np.ndarray], rows: np.ndarray, settings: Settings, stock: Stock
    ) -> None:
        """`assumed` has the verdict's assumptions, and `rows` are all that will be examined."""
        self.verdicts, self.settings, self.stock = verdicts, settings, stock
        self._of_verdicts = {name: assumed[name] for name in ("open_outlet", "lift_is_total_head")}
        self.assumed: dict[str, np.ndarray] = {}
        self._figures: dict[str, np.ndarray] = {}
        self._found: dict[str, np.ndarray] = {}
        self._suspected: dict[str, np.ndarray] = {}
        self.pressure_may_decide = np.zeros(len(verdicts.results), bool)
        plant, record, _ = self._model(self._teachers(rows))
        self.beliefs = learning.learn(plant, record, settings.priors)

    def plants(self, rows: np.ndarray) -> Plant:
        return self._model(rows)[0]

    def cases(self, rows: np.ndarray) -> Cases:
        plant, record, _ = self._model(rows)
        return self._cases(rows, plant, record)

    def examine(self, rows: np.ndarray) -> Cases:
        """Several threads may do so at once, after one call has made the columns."""
        plant, record, assumed = self._model(rows)
        cases = self._cases(rows, plant, record)
        faults = findings.faults(cases.plant, cases.record, cases.plants)
        self._keep(self._figures, rows, losses.loss_columns(plant), blank=np.nan)
        self._keep(self._found, cases.rows, faults.found, blank=False)
        self._keep(self._suspected, cases.rows, faults.suspected, blank=False)
        self._keep(self.assumed, rows, assumed, blank=False)
        self.pressure_may_decide[cases.rows] = self._pressure_may_decide(cases)
        return cases

    def columns(self) -> dict[str, Any]:
        count = len(self.verdicts.results)
        return self._figures | {
            "findings": join_codes(self._found, count),
            "suspected": join_codes(self._suspected, count),
            "pressure_may_decide": self.pressure_may_decide,
        }

    def _pressure_may_decide(self, cases: Cases) -> np.ndarray:
        """It fails; a pressure that was not recorded is likely, and one of the usual size would make it pass."""
        results, unseen_m = self.verdicts.results, cases.plants.unseen_pressure_m
        over_limit = numbers(results, "unit_energy")[cases.rows] / numbers(results, "limit")[cases.rows]
        needed_m = cases.plant.lift_m * (over_limit - 1)
        may_be_high = (unseen_m >= LEAST_SPRINKLER_M).mean(axis=1) >= _PRESSURE_IS_LIKELY
        most_m = np.where(may_be_high, self.beliefs.spans.sprinkler_or_drip_m.high, np.median(unseen_m, axis=1))
        return (results["verdict"].array[cases.rows] == "fail") & (needed_m <= most_m)

    def _teachers(self, rows: np.ndarray) -> np.ndarray:
        """Sound rows, spread evenly over the efficiencies so that their order in the files does not matter."""
        results = self.verdicts.results
        rows = rows[(results["counted"] & ~results["doubtful"]).to_numpy()[rows]]
        ordered = rows[np.argsort(numbers(results, "device_efficiency_pct")[rows], kind="stable")]
        count = min(len(rows), learning.MOST_WELLS)
        return ordered[((np.arange(count) + 0.5) * len(rows) / max(count, 1)).astype(int)]

    def _cases(self, rows: np.ndarray, plant: Plant, record: Record) -> Cases:
        results = self.verdicts.results
        has_room = (numbers(results, "annual_saving")[rows] > 0) | (results["verdict"].array[rows] == "fail")
        wanted = has_room | np.any(list(findings.signs(plant).values()), axis=0)
        plant, record = plant[wanted], record[wanted]
        parts = [
            plausible_plants(
                plant[start : start + _WELLS_AT_ONCE], record[start : start + _WELLS_AT_ONCE], self.beliefs
            )
            for start in range(0, max(wanted.sum(), 1), _WELLS_AT_ONCE)
        ]
        plants = Plants(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(Plants)))
        return Cases(rows[wanted], plant, record, plants)

    def _model(self, rows: np.ndarray) -> tuple[Plant, Record, dict[str, np.ndarray]]:
        verdicts = self.verdicts
        results = verdicts.results.iloc[rows]
        with np.errstate(invalid="ignore", divide="ignore"):
            plant, assumed = model_plants(results, verdicts.measured[rows], verdicts.equipment[rows])
            every = assumed | {name: mask[rows] for name, mask in self._of_verdicts.items()}
            return plant, read_record(results, plant, every, self.settings, self.stock), assumed

    def _keep(self, store: dict[str, np.ndarray], rows: np.ndarray, parts: dict[str, np.ndarray], blank: float) -> None:
        for name, values in parts.items():
            if name not in store:
                store[name] = np.full(len(self.verdicts.results), blank)
            store[name][rows] = values
