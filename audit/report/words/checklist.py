"""The one list to read before leaving the well: what is wrong, what is still missing, and what is sound."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from audit.core.wording import say
from audit.fieldtest.analysis import Analysis
from audit.programme.outcome import Audit
from audit.report.words import formats

# While it is logged, these only mean that it is too early.
_PASS_WITH_TIME = ("short_run", "unsteady_run", "level_not_settled", "not_running")
_NOT_MEASURED = ("no_flow", "no_lift", "no_power", "no_fuel", "no_pressure", "no_input_measured")
_GOOD_STATES = ("steady", "chosen", "by_hand", "running")
# Each is there if one of its columns is.
_FOR_A_DIAGNOSIS = {
    "outlet_pressure": ("outlet_pressure_kpa", "net_lift_m", "station_head_m"),
    "outlet_height": ("outlet_height_m", "net_lift_m", "station_head_m"),
    "static_level": ("static_level_m", "station_id"),
    "pipe": ("pipe_diameter_mm", "total_head_m"),
    "pump_plate": ("pump_model", "rated_head_m"),
    "motor_plate": ("motor_rated_kw",),
    "yearly_use": ("annual_hours", "annual_energy_kwh", "annual_fuel_kg", "annual_volume_m3"),
}


class Checklist(NamedTuple):
    verdict: str
    is_trusted: bool  # the run is steady, and nothing is wrong
    wrong: list[str]
    waiting: list[str]
    missing: list[str]
    noted: list[str]
    sound: list[str]


def checklists(analyses: list[Analysis], audit: Audit, lang: str, is_logging: bool = False) -> list[Checklist]:
    """One for each analysis, which are the audit's rows."""
    problems = audit.problems(lang)
    return [
        _checklist(analysis, audit.results.iloc[row].to_dict(), problems[problems["row"] == row], lang, is_logging)
        for row, analysis in enumerate(analyses)
    ]


def _checklist(
    analysis: Analysis, result: dict[str, Any], problems: pd.DataFrame, lang: str, is_logging: bool
) -> Checklist:
    is_early = problems["code"].isin(_PASS_WITH_TIME) & is_logging
    is_lacking, is_note = problems["code"].isin(_NOT_MEASURED), problems["severity"] == "note"
    # Where the cause is known, the figures that are then lacking say nothing more.
    is_lacking_told = is_lacking & (not analysis.is_void)
    wrong = problems.loc[~is_early & ~is_lacking & ~is_note, "message"].tolist()
    noted = [*problems.loc[is_note & ~is_lacking, "message"], *(each.text(lang) for each in analysis.log.notes)]
    if "phase_unbalance" in result["findings"]:
        noted.insert(0, say("checklist.unbalance", lang))
    return Checklist(
        verdict=result["verdict"],
        is_trusted=analysis.state in _GOOD_STATES and result["verdict"] in ("pass", "fail") and not result["doubtful"],
        wrong=wrong,
        waiting=[say("checklist.keep_logging", lang)] * bool(is_early.any()),
        missing=[*_essentials(problems.loc[is_lacking_told, "code"], lang), *_for_a_diagnosis(analysis.row, lang)],
        noted=noted,
        sound=[say(f"checklist.sound_{check}", lang) for check in dict.fromkeys(analysis.found_sound)],
    )


def _essentials(codes: pd.Series, lang: str) -> list[str]:
    return [say(f"checklist.{code}", lang) for code in codes if code != "no_pressure"]


def _for_a_diagnosis(row: dict[str, Any], lang: str) -> Iterator[str]:
    for name, columns in _FOR_A_DIAGNOSIS.items():
        is_free = name == "outlet_pressure" and row.get("irrigation_method") == "flood"
        if not is_free and all(formats.is_blank(row.get(column)) for column in columns):
            yield say(f"checklist.lacks_{name}", lang)


def checklist_lines(checklist: Checklist, lang: str) -> Iterator[str]:
    """For a terminal."""
    yield from (f"× {line}" for line in checklist.wrong)
    yield from (f"· {line}" for line in (*checklist.waiting, *checklist.noted))
    for part in ("missing", "sound"):
        if lines := getattr(checklist, part):
            yield f"{say(f'checklist.{part}', lang)}: {('；' if lang == 'zh' else '; ').join(lines)}"
