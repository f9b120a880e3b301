"""From verdicts to a programme: diagnosis, each well's options, and the choice among them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from audit.assess import findings, losses, measures, options, programme, savings
from audit.assess.codes import join_codes
from audit.assess.equipment import Equipment
from audit.assess.options import PACKAGE_NAMES, RANKING_COLUMNS, Candidates
from audit.assess.routes import Measured, Notes
from audit.catalogue import CataloguePump, read_catalogue
from audit.progress import Progress
from audit.settings import Settings
from audit.table import numbers, texts
from audit.wording import InputError, Message

_CHUNK_ROWS = 50_000  # keeps the working arrays small and in the cache


@dataclass
class Programme:
    budget: float
    cost: float
    value: float  # NPV, or kg of standard coal a year
    bound: float
    lowered_floors: dict[str, float]


class Diagnosis:
    """Works on the table in chunks, and can work out any of its rows again in full."""

    def __init__(self, results: pd.DataFrame, measured: Measured, equipment: Equipment, settings: Settings) -> None:
        self.results, self.measured, self.equipment, self.settings = results, measured, equipment, settings
        self._test_error = savings.relative_error(results, settings)
        path = settings.retrofit.catalogue
        self.catalogue: Sequence[CataloguePump] = read_catalogue(path) if path else ()
        self.options = pd.DataFrame({name: np.array([], int) for name in RANKING_COLUMNS})

    def model(self, rows: np.ndarray) -> tuple[losses.Plant, dict[str, np.ndarray]]:
        with np.errstate(invalid="ignore", divide="ignore"):
            return losses.model_plants(self.results.iloc[rows], self.measured[rows], self.equipment[rows])

    def candidates(self, rows: np.ndarray, plant: losses.Plant) -> Candidates:
        """Those of `rows` that count, and fail or have a finding."""
        found = findings.find(plant)
        has_room = (numbers(self.results, "annual_saving")[rows] > 0) | (self.results["verdict"].array[rows] == "fail")
        wanted = self.results["counted"].to_numpy()[rows] & (has_room | np.any(list(found.values()), axis=0))
        rows, plant = rows[wanted], losses.with_unseen_pipe(plant[wanted])
        applicable = measures.applicable(plant, {name: mask[wanted] for name, mask in found.items()})
        error = self._test_error[rows]
        return Candidates(rows, plant, applicable, numbers(self.results, "volume_used_m3")[rows], error)

    def run(self, is_valid: np.ndarray, notes: Notes, progress: Progress) -> dict[str, Any]:
        """The columns of the diagnosis. Keeps the options that could be funded."""
        columns: dict[str, np.ndarray] = {}
        found: dict[str, np.ndarray] = {}
        count, kept = len(is_valid), []
        valid = np.flatnonzero(is_valid)
        for rows in _chunks(valid):
            progress(Message("retrofit.stage"), int(np.searchsorted(valid, rows[:1]).sum()), len(valid))
            plant, assumed = self.model(rows)
            for store, parts, blank in (
                (columns, losses.loss_columns(plant), np.nan),
                (found, findings.find(plant), False),
                (notes.assumed, assumed, False),
            ):
                for name, values in parts.items():
                    if name not in store:
                        store[name] = np.full(count, blank)
                    store[name][rows] = values
            for frame in options.weigh(self.candidates(rows, plant), self.settings, self.catalogue):
                kept.append(frame.loc[frame[self.objective] > 0, list(RANKING_COLUMNS)])
        if kept:
            self.options = pd.concat(kept).sort_values("row", kind="stable", ignore_index=True)
        return columns | {"findings": join_codes(found, count)}

    @property
    def objective(self) -> str:
        return "npv" if self.settings.retrofit.objective == "npv" else "package_saving_coal_kg"

    def all_options(self, rows: np.ndarray) -> pd.DataFrame:
        """Every package that saves something on these valid rows, whether or not it pays; the best first."""
        frames = list(options.weigh(self.candidates(rows, self.model(rows)[0]), self.settings, self.catalogue))
        if not frames:
            return self.options.iloc[:0]
        return self._named(pd.concat(frames)).sort_values(self.objective, ascending=False, ignore_index=True)

    def fundable(self, budget: float = np.inf) -> pd.DataFrame:
        """Wells with doubtful data are retested first."""
        is_doubtful = self.results["doubtful"].to_numpy()[self.options["row"]]
        return self.options[~is_doubtful & (self.options["cost"] <= budget)]

    def best_of(self, offered: pd.DataFrame) -> pd.DataFrame:
        """Each well's best option."""
        return offered.iloc[self.market(offered).buy(0)[0]] if len(offered) else offered

    def market(self, offered: pd.DataFrame, townships: np.ndarray | None = None) -> programme.Market:
        rows = offered["row"].to_numpy()
        places = np.zeros(len(rows), int) if townships is None else townships[rows]
        return programme.Market(rows, places, offered["cost"].to_numpy(float), offered[self.objective].to_numpy(float))

    def fund(self, budget: float) -> tuple[pd.DataFrame, Programme]:
        """The options that could be funded, with `selected`."""
        retrofit, offered = self.settings.retrofit, self.fundable(budget)
        townships, names = pd.factorize(texts(self.results, "township"))
        if unknown := set(retrofit.townships) - set(names):
            raise InputError("retrofit.unknown_township", name=min(unknown))
        shares = [retrofit.townships.get(name, retrofit.every_township) for name in names]
        floors = np.array([share.floor if name else 0 for name, share in zip(names, shares, strict=True)], float)
        caps = np.array([np.inf if share.cap is None else share.cap for share in shares], float)
        if not floors.any() and np.isinf(caps).all():
            townships, floors, caps = np.zeros_like(townships), floors[:1], caps[:1]
        choice = programme.choose(self.market(offered, townships), budget, floors, caps)
        offered = offered.assign(selected=np.isin(np.arange(len(offered)), choice.chosen))
        lowered = {names[each]: float(choice.floors[each]) for each in np.flatnonzero(choice.floors < floors)}
        spent = float(offered["cost"].to_numpy()[choice.chosen].sum())
        return offered, Programme(budget, spent, choice.value, choice.bound, lowered)

    def advice(self, funded: pd.DataFrame | None) -> dict[str, Any]:
        """The columns on each well's package: the funded one, or else its best."""
        count = len(self.results)
        package, selected = np.full(count, -1), np.zeros(count, bool)
        best = self.best_of(self.options)
        package[best["row"]] = best["package"]
        if funded is not None:
            chosen = funded[funded["selected"]]
            package[chosen["row"]], selected[chosen["row"]] = chosen["package"], True
        columns: dict[str, Any] = {name: np.full(count, np.nan) for name in _ADVICE_FIGURES}
        reaches, model = np.zeros(count, bool), np.full(count, -1)
        for rows in _chunks(np.flatnonzero(package >= 0)):
            candidates = self.candidates(rows, self.model(rows)[0])
            for frame in options.weigh(candidates, self.settings, self.catalogue, package[candidates.rows]):
                for name, column in (*columns.items(), ("reaches_limit", reaches), ("order_model", model)):
                    column[frame["row"]] = frame[name]
        return {
            "measures": pd.Categorical.from_codes(package, PACKAGE_NAMES),
            **columns,
            "order_model": self._model_names(model),
            "reaches_limit": pd.arrays.BooleanArray(reaches, package < 0),
            "selected": selected,
        }

    def _model_names(self, positions: Any) -> pd.Categorical:
        return pd.Categorical.from_codes(positions, pd.Index([each.model for each in self.catalogue], dtype="str"))

    def _named(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(
            measures=PACKAGE_NAMES[frame["package"]].array, order_model=self._model_names(frame["order_model"])
        )


_ADVICE_FIGURES = (
    *("cost", "npv", "payback_years", "package_saving_money", "package_saving_low", "package_saving_high"),
    *("package_saving_coal_kg", "unit_energy_after", "flow_after_m3h"),
    *("order_head_m", "order_motor_kw", "order_pipe_mm", "order_pipe_m"),
)


def _chunks(rows: np.ndarray) -> Iterator[np.ndarray]:
    """At least one, so that the columns exist even where no test is valid."""
    for start in range(0, max(len(rows), 1), _CHUNK_ROWS):
        yield rows[start : start + _CHUNK_ROWS]


def purchases(results: pd.DataFrame) -> pd.DataFrame:
    """What the funded packages need, by measure and size."""
    funded = results[results["selected"]]
    items = funded.assign(measure=funded["measures"].astype("str").str.split(";")).explode("measure")
    has_size = items["measure"].isin(["replace_pump", "right_size_motor", "fit_frequency_drive", "electrify"])
    is_pipe = items["measure"] == "widen_pipe"
    sizes = {
        "measure": items["measure"],
        "order_model": items["order_model"].astype("str").where(items["measure"] == "replace_pump"),
        "order_motor_kw": items["order_motor_kw"].where(has_size),
        "order_pipe_mm": items["order_pipe_mm"].where(is_pipe),
    }
    table = pd.DataFrame(
        {name: each.array for name, each in sizes.items()}
        | {"quantity": 1, "order_pipe_m": items["order_pipe_m"].where(is_pipe).array}
    )
    return table.groupby(list(sizes), dropna=False, as_index=False).sum(min_count=1)
