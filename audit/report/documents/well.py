"""The report on one well, and on one station."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from audit.core.choices import PumpType
from audit.core.table import CHOICE_COLUMNS, COLUMNS, PLACE_COLUMNS, texts
from audit.core.wording import say
from audit.diagnosis import losses
from audit.programme.outcome import Audit
from audit.report.documents.paper import render_paper
from audit.report.documents.working import working
from audit.report.words import basis, formats
from audit.report.words.advice import Advice
from audit.retrofit.irrigation import irrigation_effects
from audit.verdict import savings

MOST_OPTIONS, MOST_PROBLEMS, MOST_UNITS, UNITS_ABREAST = 4, 6, 24, 8
_IN_THE_TITLE = ("well_id", *PLACE_COLUMNS, "test_date", "tester", "efficiency_uncertainty_pct", "test_order")
_BENCHMARKS = {PumpType.LINE_SHAFT: "line_shaft", PumpType.AXIAL: "gulich", PumpType.MIXED_FLOW: "gulich"}


class Reports:
    """Lays out the pages for some rows of an audit. What they share is worked out once."""

    def __init__(self, audit: Audit, rows: np.ndarray, problems: pd.DataFrame, lang: str) -> None:
        self.audit, self.lang, self.settings = audit, lang, audit.settings
        self.money = basis.currency(audit.settings, lang)
        self.problems = problems[problems["row"].isin(rows)]
        valid = np.unique(rows[(audit.results["unit_energy"].notna() & ~audit.results["estimated"]).to_numpy()[rows]])
        # Taken out at once: pandas needs as long for one row as for a hundred.
        self._results, self._tests = _records(audit.results, rows), _records(audit.tests, rows)
        self._problem_rows = set(self.problems["row"])
        self._position: dict[int, int] = {}
        if audit.adviser:
            self._position = {row: position for position, row in enumerate(valid.tolist())}
            self._plants = audit.adviser.diagnosis.plants(valid)
            self._options: dict[int, list[dict[str, Any]]] = defaultdict(list)
            for option in audit.adviser.all_options(valid).to_dict("records"):
                self._options[option["row"]].append(option)

    @classmethod
    def of_one(cls, audit: Audit, kind: str, row: int, problems: pd.DataFrame, lang: str) -> str:
        return cls(audit, rows_of(audit, kind, row), problems, lang).page(kind, row)

    def page(self, kind: str, row: int) -> str:
        """`kind` is "wells" or "stations"."""
        return self.well(row) if kind == "wells" else self.station(row)

    def well(self, row: int) -> str:
        result, typed = self._results[row], self._tests[row]
        sheet = self.audit.sheets[result["sheet_index"]]
        context: dict[str, Any] = self._shared(result, [row]) | {
            "r": result,
            "source": say(
                "report.source",
                self.lang,
                place=" ".join(filter(None, (Path(sheet.file).name, sheet.sheet))),
                row=result["source_row"],
            ),
            "measurements": [
                (name, self._shown(name, typed[name]))
                for name in COLUMNS
                if name in typed and name not in _IN_THE_TITLE and not formats.is_blank(typed[name])
            ],
            "to_do": Advice(self.audit, result, self.lang).paragraphs(),
            "field": self._field_sections([row]),
            "is_simulated": bool(sheet.field_test and sheet.field_test.rig.is_simulated),
            "working": [],
            "diagnosis": None,
        }
        if not (formats.is_blank(result["unit_energy"]) or result["estimated"]):
            context["working"] = list(working(typed, result, self.settings, self.lang))
        if row in self._position:
            context["diagnosis"] = self._diagnosis(row, result)
        context["assumptions"] += [
            basis.assumption(code, self.audit, self.lang) for code in result["assumptions"].split(";") if code
        ]
        if context["diagnosis"] and context["diagnosis"]["options"]:
            context["assumptions"] += basis.retrofit_lines(self.audit, self.lang)
        return render_paper("report/well.html", self.lang, self.settings.organisation, **context)

    def station(self, position: int) -> str:
        station, results = self.audit.stations.iloc[position].to_dict(), self.audit.results
        rows = station_rows(self.audit, position)
        units = [self._results[row] for row in rows[:MOST_UNITS]]
        packages = results["measures"].iloc[rows].dropna() if self.audit.adviser else ()
        context: dict[str, Any] = self._shared(station, rows.tolist()) | {
            "r": station | {"place": units[0] if units else {}},
            "units": [unit | {"to_do": " ".join(Advice(self.audit, unit, self.lang).paragraphs())} for unit in units],
            "unit_count": len(rows),
            "abreast": UNITS_ABREAST,
            "field": self._field_sections(rows.tolist(), whole_station=True),
            "cost_warning": basis.cost_warning(self.audit, self.lang, packages),
            "use_assumed": results["use_assumed"].iloc[rows].any(),
        }
        codes = basis.code_counts(results["assumptions"].iloc[rows])
        context["assumptions"] += [basis.assumption(code, self.audit, self.lang) for code in codes]
        return render_paper("report/station.html", self.lang, self.settings.organisation, **context)

    def _sheet_indexes(self, rows: list[int]) -> list[int]:
        return [self._results[row]["sheet_index"] for row in rows]

    def _shared(self, result: dict[str, Any], rows: list[int]) -> dict[str, Any]:
        is_diesel = result["energy_source"] == "diesel"
        sheets = [self.audit.sheets[index] for index in dict.fromkeys(self._sheet_indexes(rows))]
        has_problems = not self._problem_rows.isdisjoint(rows)
        problems = self.problems[self.problems["row"].isin(rows)].to_dict("records") if has_problems else []
        return {
            "money": self.money,
            "fuel": "kg" if is_diesel else "kWh",
            "target": savings.targets(self.settings)[is_diesel],
            "problems": problems[:MOST_PROBLEMS],
            "more_problems": max(len(problems) - MOST_PROBLEMS, 0),
            "assumptions": [
                *basis.settings_lines(self.settings, self.lang, is_diesel),
                *basis.reading_lines(sheets, self.lang)[:8],
            ],
        }

    def _field_sections(self, rows: list[int], whole_station: bool = False) -> str:
        from audit.report.documents.field import field_section

        analyses = [self.audit.sheets[index].field_test for index in self._sheet_indexes(rows)]
        return field_section([each for each in analyses if each], self.lang, whole_station) if any(analyses) else ""

    def _shown(self, name: str, value: Any) -> str:
        if name in CHOICE_COLUMNS:
            return say(f"choices.{value}", self.lang)
        if isinstance(value, str):
            return value[:60]
        return f"{value:.8g}" if name in ("longitude", "latitude", "built_year") else formats.significant(value)

    def _diagnosis(self, row: int, result: dict[str, Any]) -> dict[str, Any]:
        figures = losses.evidence(self._plants[np.array([self._position[row]])])
        pump_type = PumpType(int(figures["pump_type"]))
        own = self._options[row]
        own = [
            each
            for each in own
            if each["measures"] == result["measures"] or not any(_beats(other, each) for other in own)
        ]
        options = sorted(own, key=lambda each: each["measures"] != result["measures"])[:MOST_OPTIONS]
        assumed = set(result["assumptions"].split(";"))
        motor_mark = "assumed" if assumed & {"motor_size", "engine_burn"} else "estimated"
        marks = {
            "loss_motor_kw": motor_mark,
            "loss_transmission_kw": "assumed",
            "loss_pipe_kw": "measured" if "pipe_loss_gauged" in assumed else "estimated",
            **dict.fromkeys(("loss_throttle_kw", "water_power_kw"), "measured"),
        }
        parts = [
            {
                "name": "loss_engine_kw" if name == "loss_motor_kw" and "engine_burn" in assumed else name,
                "kw": value,
                "mark": marks.get(name, "estimated"),
            }
            for name, value in result.items()
            if (name.startswith("loss_") or name == "water_power_kw") and value > 1e-9
        ]
        irrigation = irrigation_effects(self.audit.results.iloc[row : row + 1], self.settings)
        return {
            "parts": parts,
            "motor_mark": motor_mark,
            "drawdown_kw": figures["drawdown_share"] * result["water_power_kw"],
            "findings": [
                (code, say(f"evidence.{code}", self.lang, **figures)) for code in result["findings"].split(";") if code
            ],
            "suspected": [code for code in result["suspected"].split(";") if code],
            "benchmark": _BENCHMARKS.get(pump_type, "eu547"),
            "pump_type": pump_type.name.lower(),
            "options": options,
            "cost_warning": basis.cost_warning(self.audit, self.lang, (each["measures"] for each in options)),
            "irrigation": [each for each in irrigation.to_dict("records") if each["wells_counted"]],
        }


def _records(table: pd.DataFrame, rows: np.ndarray) -> dict[int, dict[str, Any]]:
    return dict(zip(rows.tolist(), table.iloc[rows].to_dict("records"), strict=True))


def _beats(one: dict[str, Any], other: dict[str, Any]) -> bool:
    return one["cost"] < other["cost"] and one["package_saving_money"] >= 0.999 * other["package_saving_money"]


def rows_of(audit: Audit, kind: str, row: int) -> np.ndarray:
    return np.array([row]) if kind == "wells" else station_rows(audit, row)


def station_rows(audit: Audit, position: int) -> np.ndarray:
    """The units of a row of `audit.stations`: their counted tests, and the rows that gave no result."""
    station, results = audit.stations.iloc[position], audit.results
    is_unit = (texts(results, "station_id") == station["station_id"]) & (
        results["counted"] | results["unit_energy"].isna()
    )
    return np.flatnonzero(is_unit & ((results["energy_source"] == "diesel") == (station["energy_source"] == "diesel")))
