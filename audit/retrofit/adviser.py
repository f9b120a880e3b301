"""Each well's options, and what to measure first."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from audit.core.arrays import known
from audit.diagnosis.examine import Cases, Diagnosis
from audit.retrofit import options, readings
from audit.retrofit.measures.replacement import new_set_misses
from audit.retrofit.options import LIKELY_TO_REACH_PCT, PACKAGE_NAMES, Terms, Weighed
from audit.retrofit.readings import READINGS, Contenders
from audit.retrofit.use import YearlyUse

OBJECTIVES = {"npv": "npv", "energy": "package_saving_coal_kg", "limit": "wells_brought_within"}
NO_OPTION = -1
_FIGURES = (
    *("cost", "npv", "package_saving_money", "package_saving_low", "package_saving_high", "package_saving_coal_kg"),
    *("unit_energy_after", "flow_after_m3h", "order_head_m", "order_motor_kw", "order_pipe_mm", "order_pipe_m"),
    *("chance_it_pays_pct", "chance_of_limit_pct", "order_head_low_m", "order_head_high_m"),
)
_SOME_CHANCE_PCT = 10
_TIE_BREAK = 1e-8  # wells for each unit of money
_SHOWN_DECIMALS = 4  # so that a 9.2 kW motor is 9.2 in double precision too


class Adviser:
    """Is shown the cases a chunk at a time, by several threads, and can work out any of their rows again in full."""

    def __init__(self, diagnosis: Diagnosis, use: YearlyUse, terms: Terms, is_forced: np.ndarray) -> None:
        self.diagnosis, self.use, self.terms, self.is_forced = diagnosis, use, terms, is_forced
        self.settings, self.results = terms.settings, diagnosis.verdicts.results
        self.objective = OBJECTIVES[self.settings.retrofit.objective]
        self._is_counted = self.results["counted"].to_numpy()
        self._fails = np.asarray(self.results["verdict"] == "fail")
        self._worthwhile: dict[int, dict[str, np.ndarray]] = {}
        count = len(self.results)
        self._is_out_of_reach = np.zeros(count, bool)
        self._asked = readings.nothing_asked(count)

    def consider(self, cases: Cases) -> None:
        cases = cases if self._is_counted[cases.rows].all() else cases[self._is_counted[cases.rows]]
        contenders, kept = Contenders(len(cases.rows)), []
        is_out_of_reach = self._fails[cases.rows] & new_set_misses(cases, self.settings)
        for weighed in self._weigh(cases, must_pay=~self.is_forced[cases.rows] & (self.objective == "npv")):
            contenders.add(weighed)
            is_out_of_reach[weighed.among] &= ~(weighed.figures["chance_of_limit_pct"] >= _SOME_CHANCE_PCT)
            is_kept = weighed.is_sound & self._is_worthwhile(weighed.figures)
            kept.append({name: values[is_kept] for name, values in weighed.figures.items()})
        if kept:
            order = np.argsort(np.concatenate([each["row"] for each in kept]), kind="stable")
            joined = {name: np.concatenate([each[name] for each in kept])[order] for name in kept[0]}
            self._worthwhile[cases.rows[0]] = joined
        self._is_out_of_reach[cases.rows] = is_out_of_reach
        has_bill, cost = self.use.has_bill[cases.rows], self.settings.retrofit.reading_cost
        for whole, own in zip(self._asked, readings.measure_first(cases, has_bill, contenders, cost), strict=True):
            whole[cases.rows] = own

    @cached_property
    def options(self) -> pd.DataFrame:
        """Those that serve the objective, in the order of their wells. Read it once all rows are considered."""
        parts = [self._worthwhile.pop(start) for start in sorted(self._worthwhile)]
        if not parts:
            numbers = dict.fromkeys(("row", "package", "order_model"), np.array([], int))
            return pd.DataFrame(numbers | dict.fromkeys((*_FIGURES, self.objective), np.array([])))
        columns = {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}
        return pd.DataFrame(columns, copy=False)

    def all_options(self, rows: np.ndarray) -> pd.DataFrame:
        """Every sound package on these valid rows, whether or not it pays; the best first."""
        cases = self.diagnosis.cases(rows[self._is_counted[rows]])
        weighed = self._weigh(cases, must_pay=np.zeros(len(cases.rows), bool))
        frames = [pd.DataFrame(each.figures)[each.is_sound] for each in weighed]
        table = pd.concat(frames) if frames else self.options.iloc[:0]
        table = table.sort_values(self.objective, ascending=False, ignore_index=True)
        return pd.DataFrame({"row": table["row"], **self._described(table, np.arange(len(table)))})

    def advice(self, option: np.ndarray) -> dict[str, Any]:
        """The columns of the results, for each row's position in `options` or `NO_OPTION`."""
        described = self._described(self.options, option)
        asked = readings.with_pressure(self._asked, known(described["order_head_low_m"]))
        names = [f"{one};{other}".strip(";") for one in ("", *READINGS) for other in ("", *READINGS)]
        if self.settings.retrofit.track_record:
            described["track_record_pct"] = np.full(len(option), 100 * self.terms.track_record)
        return described | {
            "measure_first": pd.Categorical(names)[(asked.first + 1) * (len(READINGS) + 1) + asked.second + 1],
            "measure_first_worth": asked.worth,
            "expected_hours": np.where(option == NO_OPTION, np.nan, self.use.expected_hours),
            "limit_out_of_reach": self._is_out_of_reach,
        }

    def _described(self, table: pd.DataFrame, positions: np.ndarray) -> dict[str, Any]:
        def taken(name: str, blank: float = np.nan) -> np.ndarray:
            return np.append(table[name].to_numpy(), blank)[positions]

        figures = {name: taken(name) for name in _FIGURES}
        figures["order_motor_kw"] = figures["order_motor_kw"].round(_SHOWN_DECIMALS)
        volume_m3 = np.append(self.results["volume_used_m3"].to_numpy(), np.nan)[taken("row", -1)]
        models = pd.Categorical([*self.terms.offer.names, None])
        return {
            "measures": pd.Categorical.from_codes(taken("package", -1), PACKAGE_NAMES),
            **{name: figures.pop(name) for name in ("cost", "npv")},
            "payback_years": taken("cost") / figures["package_saving_money"],
            **figures,
            "order_model": models[taken("order_model", -1)],
            "reaches_limit": pd.arrays.BooleanArray(
                figures["chance_of_limit_pct"] >= LIKELY_TO_REACH_PCT, positions == NO_OPTION
            ),
            "hours_after": volume_m3 / figures["flow_after_m3h"],
        }

    def _weigh(self, cases: Cases, must_pay: np.ndarray) -> Iterator[Weighed]:
        hours, spread = self.use.hours[cases.rows], self.use.spread[cases.rows]
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            for weighed in options.weigh(cases, hours, spread, must_pay, self.terms):
                if self.objective == OBJECTIVES["limit"]:
                    own = weighed.figures
                    counts = self._fails[own["row"]] & (own["chance_of_limit_pct"] >= LIKELY_TO_REACH_PCT)
                    own[self.objective] = counts * (own["chance_of_limit_pct"] / 100 + _TIE_BREAK * own["npv"])
                yield weighed

    def _is_worthwhile(self, figures: dict[str, np.ndarray]) -> np.ndarray:
        is_likely = figures["chance_it_pays_pct"] >= self.settings.retrofit.least_chance_it_pays_pct
        return self.is_forced[figures["row"]] | (
            (figures[self.objective] > 0) & (is_likely | (self.objective != "npv"))
        )
