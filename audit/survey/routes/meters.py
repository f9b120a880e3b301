"""Meter readings and other steps on the way, turned into the columns of the table."""

import datetime
import math

import numpy as np

from audit.core.table import Flag
from audit.core.wording import Message


def derive(columns: dict[str, np.ndarray], count: int, diesel_kg_l: float) -> tuple[list[Flag], list[Message]]:
    """Change `columns` in place."""
    flags, notes = [], []
    given = set(columns)
    blank = np.full(count, np.nan)

    def take(name: str) -> np.ndarray:
        return columns.pop(name, blank)

    def offer(name: str, worked_out: np.ndarray) -> None:
        if np.isnan(worked_out).all():
            return
        stated = columns.get(name, blank)
        differs = np.flatnonzero(np.abs(stated - worked_out) > 0.02 * np.abs(worked_out))
        figures = {"stated": stated[differs], "worked_out": worked_out[differs]}
        flags.append(Flag("problems.readings_disagree", "doubtful", differs, name, figures))
        columns[name] = np.where(np.isnan(worked_out), stated, worked_out)

    ratio = np.nan_to_num(take("ct_ratio"), nan=1) * np.nan_to_num(take("pt_ratio"), nan=1)
    for meter, name, multiplier in (("water_meter", "volume_m3", 1), ("energy_meter", "energy_kwh", ratio)):
        start, end = take(f"{meter}_start"), take(f"{meter}_end")
        flags.append(Flag("problems.meter_backwards", "invalid", np.flatnonzero(end < start), f"{meter}_end"))
        offer(name, np.where(end < start, np.nan, np.round(end - start, 9) * multiplier))
    turns_time_h = take("meter_turns_time") if "meter_turns_time" in given else columns.get("duration_h", blank)
    with np.errstate(divide="ignore", invalid="ignore"):
        offer("input_power_kw", take("meter_turns") * ratio / take("meter_constant") / turns_time_h)
    offer("voltage_v", take("phase_voltage_v") * math.sqrt(3))
    offer("annual_fuel_kg", take("annual_fuel_l") * diesel_kg_l)
    offer("built_year", datetime.date.today().year - take("well_age_years"))
    is_metered = bool(given & {"energy_meter_end", "meter_turns"})
    if is_metered != ("ct_ratio" in given):
        notes.append(Message("reading.no_ratio" if is_metered else "reading.ratio_unused"))
    return flags, notes
