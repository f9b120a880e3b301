"""A power meter's clamps and voltage leads, from what it reads on each phase. A motor loads all three alike."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from audit.core.arrays import positive
from audit.fieldtest.remarks import Remark, remark
from audit.physics.energy import three_phase_power_kw
from instruments.profile import PHASE_AMPS, PHASE_KW, PHASE_VOLTS

# All of these are our own. Shares are of the highest phase.
_DEAD, _OPEN_CLAMP, _LOST_VOLTAGE = 0.05, 0.3, 0.8
_PHASE_VOLTS_OF_THE_MAINS = (180, 260)
# The power factors of a motor's phases; the least of one under any load, and of one that is at all likely.
_FACTORS_AGREE, _LEAST_FACTOR, _LEAST_LIKELY_FACTOR = 0.25, 0.3, 0.42
_LEAST_FACTOR_UNSEEN = 0.48  # without the phases' powers; a reversed clamp of two leaves sin φ / √3
_TWO_WATTMETERS_AGREE, _SUM_AGREES, _ALIKE = 0.25, 0.05, 0.12
_MOST_SECONDARY_A, _SURELY_PRIMARY_A = 6, 12  # of a 5 A transformer


class Phases(NamedTuple):
    """A, B and C while the pump runs. NaN where the meter does not tell."""

    volts: np.ndarray
    amps: np.ndarray
    kw: np.ndarray
    line_v: float

    @classmethod
    def of(cls, medians: Mapping[str, float]) -> "Phases":
        own = [np.array([medians.get(name, np.nan) for name in names]) for names in (PHASE_VOLTS, PHASE_AMPS, PHASE_KW)]
        # On three wires some meters give zeros for what they cannot measure.
        volts, amps, kw = (each if np.nan_to_num(each).any() else each * np.nan for each in own)
        return cls(volts, amps, kw, medians.get("voltage_v", np.nan))

    @property
    def is_three_wire(self) -> bool:
        """Its two elements then read line voltages, and nothing on B."""
        if np.isnan(self.volts[0]):
            return not np.abs(self.amps[1]) > _DEAD * np.nanmax(np.abs(self.amps)) or not np.nan_to_num(self.kw[1])
        highest = np.nanmax(self.volts)
        is_phase_voltage = _PHASE_VOLTS_OF_THE_MAINS[0] < highest < _PHASE_VOLTS_OF_THE_MAINS[1]
        # Three elements read alike. Two do so only at a power factor of 1, which no motor has.
        is_alike = abs(self.amps[1]) > _DEAD * abs(self.amps[0]) and math.isclose(*self.kw[[0, 2]], rel_tol=_ALIKE)
        return bool(self.volts[1] < _DEAD * highest and not is_phase_voltage and not is_alike)

    @property
    def factors(self) -> np.ndarray:
        """Each element's power over its volts and amps."""
        return 1000 * self.kw / positive(self.volts * np.abs(self.amps))

    @property
    def wired(self) -> np.ndarray:
        return np.array([True, not self.is_three_wire, True])


def check_phases(phases: Phases, total_kw: float) -> Iterator[Remark]:
    """At most one fault: the first explains the rest."""
    if np.isnan(phases.amps).any():
        return
    wired, volts, amps = phases.wired, phases.volts, np.abs(phases.amps)
    if (is_lost := wired & (volts < _LOST_VOLTAGE * np.fmax.reduce(volts))).any():
        yield remark("invalid", "lost_voltage", phases=_letters(is_lost))
    elif (is_open := wired & (amps < _OPEN_CLAMP * amps.max())).any():
        yield remark("invalid", "open_clamp", phases=_letters(is_open))
    elif fault := _two_elements(phases) if phases.is_three_wire else _three_elements(phases):
        yield fault
    elif abs(np.sum(phases.kw) - total_kw) > _SUM_AGREES * abs(total_kw):
        yield remark("doubtful", "phases_differ_from_total", phases_kw=np.sum(phases.kw), total_kw=total_kw)
    elif (factor := total_kw / _apparent_kva(phases)) < (
        _LEAST_FACTOR_UNSEEN if np.isnan(phases.kw[0]) else _LEAST_LIKELY_FACTOR
    ):
        yield remark("invalid" if factor < _LEAST_FACTOR else "doubtful", "too_little_active_power", factor=factor)


def _apparent_kva(phases: Phases) -> float:
    if np.isnan(phases.volts[0]):
        return float(three_phase_power_kw(phases.line_v, np.abs(phases.amps)[phases.wired].mean(), 1))
    each = (phases.volts * np.abs(phases.amps))[phases.wired] / 1000
    return float(math.sqrt(3) * each.mean() if phases.is_three_wire else each.sum())


def _three_elements(phases: Phases) -> Remark | None:
    factors = phases.factors
    if np.isnan(factors).any():  # DL/T 645 gives a current the sign of its power
        is_reversed = (phases.amps < 0) | (phases.kw < 0)
        return remark("invalid", "reversed_clamp", phases=_letters(is_reversed)) if is_reversed.any() else None
    factors = np.where(phases.amps < 0, -np.abs(factors), factors)
    sizes = np.abs(factors)
    # A clamp on another phase is 120° out, so its power factor is quite another; a reversed one's only changes sign.
    if np.ptp(sizes) > _FACTORS_AGREE or sizes.max() < _LEAST_FACTOR:
        return remark("invalid", "clamps_on_wrong_phases", factors=" / ".join(f"{each:.2f}" for each in factors))
    if (factors < 0).all():
        return remark("invalid", "all_clamps_reversed")
    return remark("invalid", "reversed_clamp", phases=_letters(factors < 0)) if (factors < 0).any() else None


def _two_elements(phases: Phases) -> Remark | None:
    """They read cos(30° + φ) and cos(30° − φ) of U·I, and so a² + c² − a·c is 3/4 whatever φ is."""
    a, c = phases.factors[[0, 2]]
    if np.isnan(a + c):
        # At a low power factor one element rightly reads a little under zero.
        signed = phases.amps if np.isnan(phases.kw[0]) else phases.kw
        is_reversed = phases.wired & (signed < -_ALIKE * np.abs(signed).max())
        return remark("doubtful", "reversed_clamp", phases=_letters(is_reversed)) if is_reversed.any() else None
    if abs((a * a + c * c - a * c) / 0.75 - 1) < _TWO_WATTMETERS_AGREE and (a + c) / math.sqrt(3) > _LEAST_FACTOR:
        return None
    if min(a, c) < 0 and abs((a * a + c * c - abs(a * c)) / 0.75 - 1) < _TWO_WATTMETERS_AGREE:
        return remark("invalid", "reversed_clamp", phases=_letters(np.array([a < 0, False, c < 0])))
    return remark("invalid", "clamps_on_wrong_phases", factors=f"{a:.2f} / — / {c:.2f}")


def unbalance_pct(phases: Phases) -> dict[str, float]:
    """The largest departure from the mean of the phases, as NEMA MG 1 defines it."""
    figures = {"current_unbalance_pct": np.abs(phases.amps), "voltage_unbalance_pct": phases.volts}
    wired = {name: each[phases.wired] for name, each in figures.items()}
    return {name: float(100 * np.abs(each / each.mean() - 1).max()) for name, each in wired.items() if each.min() > 0}


def check_ratio(in_meter: float, in_rig: float | None, current_a: float) -> Iterator[Remark]:
    """Some editions of a meter apply their own ratio. The current that they send tells which."""
    if in_rig is None:
        return
    sent_a = current_a / in_rig
    applies_its_own = in_rig == 1 and sent_a > _MOST_SECONDARY_A
    if in_meter > 1 and not math.isclose(in_meter, in_rig, rel_tol=0.01) and not applies_its_own:
        yield remark("doubtful", "ct_ratio_differs", in_meter=in_meter, in_rig=in_rig)
    elif in_rig > 1 and sent_a > _SURELY_PRIMARY_A:
        yield remark("doubtful", "ct_ratio_twice", sent_a=sent_a, in_rig=in_rig)


def _letters(mask: np.ndarray) -> str:
    return ", ".join(letter for letter, holds in zip("ABC", mask, strict=True) if holds)
