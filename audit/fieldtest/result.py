"""A field test, from its files to rows of the survey's table."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from audit.core.failures import as_input_errors, worded
from audit.core.measured import measure
from audit.core.notes import Notes
from audit.core.table import Flag, SheetReading, Survey
from audit.core.wording import InputError, Message
from audit.fieldtest import uncertainty
from audit.fieldtest.analyse import analyse
from audit.fieldtest.analysis import Analysis
from audit.fieldtest.channels import build_log
from audit.fieldtest.checks.setup import check_nameplate
from audit.fieldtest.remarks import remark
from audit.fieldtest.rig import Rig, load_rig, ratio_of, stored_rig, with_window
from audit.physics import energy
from audit.settings import Settings
from instruments.loggers.reader import read_log
from instruments.store import TestFile, is_test_file


def latest_rig(store: TestFile) -> Rig:
    if not (rigs := store.rigs()):
        raise InputError("instruments.not_a_test", file=str(store.path))
    return stored_rig(rigs[-1][2], store.path)


def load_test(path: Path, rig: Rig | None = None) -> tuple[Rig, pd.DataFrame | None, list[Message]]:
    """The rig, the readings and notes on them. A `rig` that is given stands in for the stored one."""
    if path.suffix.lower() == ".toml" and not is_test_file(path):
        rig = rig or load_rig(path)
        if rig.instruments and not (rig.hand or rig.loggers or "flow_m3h" in rig.given()):
            raise InputError("field.log_first", file=str(path))
        return rig, None, []
    with TestFile(path) as store:
        rig, readings = rig or latest_rig(store), store.readings()
        readings.attrs["utc_offset_s"] = store.utc_offset_s
        notes = [Message("field.clock_jumped", jump=jump) for jump in store.clock_jumps()[:3]]
        runs = [
            (pd.Timestamp(since + store.utc_offset_s, unit="s").floor("ms"), stored_rig(text, path))
            for since, is_logging, text in store.rigs()
            if is_logging
        ]
    return rig, readings, notes + correct_ratios(readings, runs, rig)


def correct_ratios(readings: pd.DataFrame, runs: list[tuple[pd.Timestamp, Rig]], rig: Rig) -> list[Message]:
    """A CT ratio that was forgotten while logging can be given afterwards."""
    notes = []
    for (since, logged_with), (until, _) in zip(runs, [*runs[1:], (pd.Timestamp.max, rig)], strict=True):
        for old, new in (
            (old, new) for old in logged_with.instruments for new in rig.instruments if old.name == new.name
        ):
            if (old.ct_ratio, old.pt_ratio) != (new.ct_ratio, new.pt_ratio):
                own = (readings["instrument"] == old.name) & (readings["time"] >= since) & (readings["time"] < until)
                for quantity in old.kind.quantities:
                    readings.loc[own & (readings["quantity"] == quantity), "value"] *= ratio_of(
                        new, quantity
                    ) / ratio_of(old, quantity)
                if new.ct_ratio is not None:
                    readings["status"] = (
                        readings["status"].astype("str").mask(own & (readings["status"] == "ratio_not_stated"), "ok")
                    )
                notes.append(Message("field.ratio_corrected", name=old.name))
    return notes


def analyse_test(
    rig: Rig, readings: pd.DataFrame | None, settings: Settings, name: str, notes: list[Message] | None = None
) -> list[Analysis]:
    """One analysis for the well, or one for each unit of a station. `name` serves where the rig names neither."""
    files = [read_log(logger) for logger in rig.loggers]
    log = build_log(rig, readings, [frame for frame, _ in files])
    log.notes += [*(notes or ()), *(worded(note) for _, own in files for note in own if note.code != "from_a_datum")]
    for logger, (_, own) in zip(rig.loggers, files, strict=True):
        is_tied = logger.tape_depth_m is not None or logger.probe_depth_m is None
        if not is_tied and any(note.code == "from_a_datum" for note in own):
            log.remarks.append((logger.pump, remark("doubtful", "level_from_a_datum", file=logger.file.name)))
    pumps: list[str | None] = [*rig.pump_names]
    if len(pumps) > 1 and (
        shared := [quantity for pump, quantity, _ in log.series if pump is None and quantity in _OF_ONE_PUMP]
    ):
        raise InputError("field.which_pump", quantity=shared[0])
    analyses = [analyse(rig, log, pump) for pump in pumps or [None]]
    for analysis in analyses:
        row = analysis.row
        if analysis.pump:
            row.setdefault("station_id", rig.given().get("well_id", name))
            row["well_id"] = getattr(rig.pumps.get(analysis.pump), "well_id", None) or analysis.pump
        row.setdefault("well_id", name)
        _add_uncertainty(analysis, settings)
    return analyses


_OF_ONE_PUMP = ("flow_m3h", "volume_m3", "input_power_kw", "energy_kwh", "fuel_mass_kg")


def _add_uncertainty(analysis: Analysis, settings: Settings) -> None:
    with np.errstate(invalid="ignore", divide="ignore"):
        measured = measure(pd.DataFrame([analysis.row]), settings.factors.diesel_density_kg_l, Notes())
        unit_energy = energy.unit_energy(measured.energy_per_h, measured.flow_m3h, measured.lift_m)
    if not analysis.is_void and {"pump_model", "rated_flow_m3h", "rated_head_m", "motor_rated_kw"} & set(analysis.row):
        figures = measured.flow_m3h[0], measured.lift_m[0], measured.power_kw[0]
        remarks = list(check_nameplate(analysis.row, *figures))
        if remarks or np.isfinite(unit_energy[0]):
            analysis.checked("nameplate", remarks)
    if (
        analysis.is_void
        or measured.is_estimate[0]
        or not (min(measured.flow_m3h[0], measured.lift_m[0]) > 0 and 0 < unit_energy[0] < np.inf)
    ):
        return
    is_diesel = bool(measured.is_diesel[0])
    efficiency = 100 * energy.device_efficiency(unit_energy, measured.is_diesel)[0]
    limit = settings.limits.diesel_kg_per_kt_m if is_diesel else settings.limits.electric_kwh_per_kt_m
    analysis.errors = uncertainty.error_parts(analysis, measured.lift_m[0], is_diesel)
    error = uncertainty.combined(analysis.errors)
    analysis.outcome = {
        "unit_energy": unit_energy[0],
        "device_efficiency_pct": efficiency,
        "error": error,
        "is_diesel": is_diesel,
    }
    analysis.row.setdefault("efficiency_uncertainty_pct", efficiency * error)
    if abs(unit_energy[0] - limit) <= error * unit_energy[0]:
        largest = next(iter(analysis.errors))
        analysis.remark(
            "doubtful", "too_close_to_call", error=error * unit_energy[0], advice=Message(f"field.improve_{largest}")
        )


def as_surveys(analyses: list[Analysis], file: str) -> list[Survey]:
    surveys = []
    for number, analysis in enumerate(analyses, 1):
        row: dict[str, Any] = analysis.row | {"source_row": number}
        if "test_date" in row:
            row["test_date"] = np.datetime64(pd.Timestamp(row["test_date"]), "s")
        flags = [Flag(each.key, severity, np.array([0]), "", each.values) for severity, each in analysis.remarks]
        sheet = SheetReading(file, analysis.pump or "", notes=tuple(analysis.log.notes), field_test=analysis)
        surveys.append(Survey(pd.DataFrame([row]), flags, [sheet]))
    return surveys


def analyse_file(
    path: Path, settings: Settings, rig: Rig | None = None, window: tuple[str | None, str | None] = (None, None)
) -> list[Analysis]:
    """`rig` stands in for the one in the file, and `window` is its start and end as the user typed them."""
    with as_input_errors():
        rig, readings, notes = load_test(path, rig)
        return analyse_test(with_window(rig, *window), readings, settings, path.stem, notes)
