"""From the uses of a table's columns to its tests: join phases, follow the routes, and average the trials."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from audit.core.arrays import either, known
from audit.core.measured import Measured, measure
from audit.core.notes import Notes
from audit.core.table import COLUMNS, Flag
from audit.core.wording import Message
from audit.settings import Settings
from audit.survey import places
from audit.survey.columns.uses import Use, Uses
from audit.survey.meaning.steps import PERIOD_STEPS, decides_verdict
from audit.survey.parsing import CellParser
from audit.survey.routes import combine, repeats
from audit.survey.routes.derive import Derived, derive
from audit.survey.routes.route import Route

_KEPT_STEPS = ("stated_pump_efficiency_pct", "other_fuel_used")  # for the checks that follow


@dataclass
class Tabulated:
    tests: pd.DataFrame
    flags: list[Flag]
    rows: list[np.ndarray]  # for each test of a row, which of `tests` each row of the sheet went into; -1 if none
    taken: list[Route] = field(default_factory=list)
    sources: dict[str, tuple[str, ...]] = field(default_factory=dict)
    place_notes: list[Message] = field(default_factory=list)
    has_trials_in_rows: bool = False
    has_series: bool = False


class Tabulator:
    """Can do so again with other uses, to see what another reading would give."""

    def __init__(self, uses: Uses, settings: Settings) -> None:
        self.uses, self.settings = uses, settings
        self.parser = CellParser(uses, settings)
        self.count = len(uses.table.body.wells)

    def measure(self, tests: pd.DataFrame) -> Measured:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return measure(tests, self.settings.factors.diesel_density_kg_l, Notes())

    def tabulate(self, uses: Sequence[Use]) -> Tabulated:
        active = [use for use in uses if use.column]
        orders = sorted({use.order for use in active if use.order})
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            if not orders:
                return self._one_occasion(active)
            own = [[use for use in active if use.order == order] for order in orders]
            shared = [use for use in active if use.order is None]
            return _side_by_side(
                [self._one_occasion([*each, *shared]) for each in own], [self._is_filled(each) for each in own]
            )

    def _is_filled(self, uses: list[Use]) -> np.ndarray:
        parsed = (self.parser.parse(use) for use in uses if decides_verdict(use.column or ""))
        return np.any(
            [np.zeros(self.count, bool), *(known(values) for each in parsed for values in each.columns.values())],
            axis=0,
        )

    def _one_occasion(self, uses: list[Use]) -> Tabulated:
        trials = sorted({use.trial for use in uses if use.trial}) or [0]
        notes, frames, runs, derived = Notes(), [], None, Derived()
        for number, trial in enumerate(trials):
            own = Notes()
            columns = self._columns(
                [use for use in uses if use.trial == trial] + [use for use in uses if trial and not use.trial], own
            )
            place_notes = places.fill_places(columns, self.uses.table)
            names = next((use for use in uses if use.column == "well_id"), None)
            is_merged = self.parser.is_merged_with_above(names.index) if names else np.zeros(self.count, bool)
            if runs := repeats.find_runs(columns, self.count, is_merged, self._is_like_above):
                repeats.fill_runs(columns, runs, own)
            derived = derive(columns, self.count, self.settings.factors.diesel_density_kg_l)
            frames.append(self._frame(columns))
            if not number:
                self._flag_unfinished(derived, frames[0], columns, own)
            notes.flags += [
                replace(flag, rows=flag.rows + number * self.count) for flag in (*own.flags, *derived.notes.flags)
            ]
        if len(frames) == 1 and not runs:
            return Tabulated(
                frames[0], notes.flags, [np.arange(self.count)], derived.taken, derived.sources, place_notes
            )
        return replace(
            self._averaged(frames, runs, notes), taken=derived.taken, sources=derived.sources, place_notes=place_notes
        )

    def _columns(self, uses: list[Use], notes: Notes) -> dict[str, Any]:
        """Of several uses of one column, the earlier ones come first, and later ones fill their blanks."""
        found = defaultdict(list)
        for use in uses:
            parsed = self.parser.parse(use)
            notes.flags += parsed.flags
            for name, values in parsed.columns.items():
                found[name].append((use, values))
        filled = [
            np.sum([known(values) for _, values in found[name]], axis=0)
            for name in PERIOD_STEPS.values()
            if name in found
        ]
        if len(filled) > 1:
            counts = np.where(filled, filled, np.nan)
            notes.flag("problems.periods_differ", "doubtful", np.fmax.reduce(counts) > np.fmin.reduce(counts), "")
        constants = {name: np.full(self.count, value, float) for name, value in self.uses.constants.items()}
        return constants | {name: _joined(name, own, notes) for name, own in found.items()}

    def _is_like_above(self) -> np.ndarray:
        """In the columns that are not read, apart from running numbers and measurements such as a temperature."""
        table, is_alike = self.uses.table, np.ones(self.count, bool)
        for use in self.uses.all:
            is_a_number = use.holds_figures and not use.says("yearly", "calendar_year", "pump", "unit")
            if not use.column and not is_a_number:
                cells = table.grid.columns[use.index].text.take(table.body.wells).to_numpy(zero_copy_only=False)
                is_alike[1:] &= (cells[1:] == cells[:-1]) | (cells[1:] == "")
        return is_alike

    def _frame(self, columns: dict[str, Any]) -> pd.DataFrame:
        kept = {name: values for name, values in columns.items() if name in (*COLUMNS, *_KEPT_STEPS)}
        table = self.uses.table
        return pd.DataFrame(kept | {"source_row": table.grid.row_numbers[table.body.wells]}, copy=False)

    def _flag_unfinished(self, derived: Derived, tests: pd.DataFrame, columns: dict[str, Any], notes: Notes) -> None:
        """A step that was read and led nowhere is never passed over in silence."""
        begun = [(route, lacking, rows) for route, lacking, rows in derived.unfinished if rows.any()]
        if not begun:
            return
        measured = self.measure(tests)
        has_outlet = known(
            either(*(columns.get(name, np.nan) for name in ("outlet_height_m", "net_lift_m", "station_head_m")))
        )
        is_open = {
            **dict.fromkeys(("flow_m3h", "tank_volume_m3"), np.isnan(measured.flow_m3h)),
            **dict.fromkeys(("input_power_kw", "current_a"), np.isnan(measured.energy_per_h)),
            **dict.fromkeys(("dynamic_level_m", "station_head_m"), np.isnan(measured.lift_m)),
            "outlet_height_m": known(measured.lift_m) & ~has_outlet,
        }
        for route, lacking, rows in reversed(begun):
            step = next(iter(route.inputs))
            if route.gives in is_open and step not in (
                "delivery_head_m",
                "supply_phases",
                "meter_turns_time",
                "flow_time_h",
            ):
                notes.flag(
                    "problems.route_lacks", "doubtful", rows & is_open[route.gives], step, lacking=_label(lacking)
                )
                is_open[route.gives] = is_open[route.gives] & ~rows

    def _averaged(self, frames: list[pd.DataFrame], runs: repeats.Runs | None, notes: Notes) -> Tabulated:
        test, counts, is_unsettled = np.arange(self.count), np.ones(self.count, bool), np.zeros(self.count, bool)
        if runs:
            first = self.measure(frames[0])
            test = repeats.join_close_runs(runs, first)
            counts, is_unsettled = repeats.settled_end(runs, first)
            notes.flag("problems.level_not_settled", "doubtful", is_unsettled, "dynamic_level_m")
        test_of_row = np.tile(np.where(counts, test, -1), len(frames))
        trials = pd.concat(frames, ignore_index=True)[test_of_row >= 0].reset_index(drop=True)
        own = Notes()
        tests = combine.average(
            trials,
            self.measure(trials),
            test_of_row[test_of_row >= 0],
            self.settings.defaults.test_uncertainty_pct,
            own,
        )
        # A figure merged over the trials of one well is that well's own.
        is_alone = np.tile(np.bincount(test)[test] == 1, len(frames))
        flags = [
            flag.among(is_alone[flag.rows]) if flag.key == "problems.merged_figure" else flag for flag in notes.flags
        ]
        is_series = runs.is_series if runs else np.zeros(self.count, bool)
        return Tabulated(
            tests,
            [*(combine.moved(flag, test_of_row) for flag in flags), *own.flags],
            [test_of_row[: self.count]],
            has_trials_in_rows=bool(((np.bincount(test)[test] > 1) & ~is_series).any()),
            has_series=bool(is_series.any()),
        )


def _label(column: str) -> Message:
    return Message(f"columns.{column}")


def _joined(name: str, own: list[tuple[Use, Any]], notes: Notes) -> Any:
    (first, values), *others = own
    if not others or values.dtype.kind != "f":
        return values
    together = [each for use, each in own if (use.joined_by, use.trial) == (first.joined_by, first.trial)]
    if first.joined_by == "sum":
        values = np.sum(together, axis=0)
    elif first.joined_by == "parts":
        values = np.where(np.isnan(together).all(axis=0), np.nan, np.nansum(together, axis=0))
    elif first.joined_by == "mean":
        phases = pd.DataFrame(np.column_stack(together))
        low, high, values = (getattr(phases, each)(axis=1).to_numpy() for each in ("min", "max", "mean"))
        notes.flag("problems.trials_differ", "doubtful", high > repeats.TRIALS_AGREE * low, name, low=low, high=high)
    return either(values, *(each for use, each in others if use.joined_by == "first"))


def _side_by_side(occasions: list[Tabulated], are_filled: list[np.ndarray]) -> Tabulated:
    """The tests that share rows, in the order of the rows. One whose cells are all blank was never made."""
    has_none = ~np.any(are_filled, axis=0)
    frames, places_in_all, start = [], [], 0
    for order, (own, is_filled) in enumerate(zip(occasions, are_filled, strict=True), 1):
        is_kept = np.zeros(len(own.tests), bool)
        is_kept[own.rows[0][(is_filled | (has_none & (order == 1))) & (own.rows[0] >= 0)]] = True
        frames.append(own.tests[is_kept].assign(test_order=float(order)))
        places_in_all.append(np.where(is_kept, is_kept.cumsum() - 1 + start, -1))
        start += int(is_kept.sum())
    tests = pd.concat(frames, ignore_index=True).sort_values("source_row", kind="stable")
    sorted_place = np.append(np.argsort(tests.index.to_numpy()), -1)
    places_in_all = [sorted_place[each] for each in places_in_all]
    pairs = list(zip(occasions, places_in_all, strict=True))
    return replace(
        occasions[-1],
        tests=tests.reset_index(drop=True),
        flags=[combine.moved(flag, place) for own, place in pairs for flag in own.flags],
        rows=[np.append(place, -1)[own.rows[0]] for own, place in pairs],
        taken=[route for own in occasions for route in own.taken],
    )
