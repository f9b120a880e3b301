"""Open questions: settled by the sheet's own figures or by what is possible, or else put to the user row by row."""

from dataclasses import replace

import numpy as np

from audit.core.arrays import known
from audit.core.table import Flag
from audit.core.wording import Message
from audit.survey.checks.factors import question_factors
from audit.survey.checks.outcome import Outcome, outcome_of
from audit.survey.columns.uses import Use, Uses, Way
from audit.survey.meaning.meaning import STANDARD_UNIT
from audit.survey.tabulate import Tabulated, Tabulator
from instruments.notation.units import printed
from instruments.tables.grid import column_letters

_MOST_POSSIBLE, _FEW_POSSIBLE = 0.6, 0.25  # shares of the rows that a reading changes
_VERDICTS = [Message(f"questions.{name}") for name in ("no_verdict", "impossible", "passes", "fails")]
_WIDEST_EFFICIENCY = (0.01, 1.0)


class Examination:
    def __init__(self, uses: Uses, tabulator: Tabulator) -> None:
        self.uses, self.tabulator = uses, tabulator
        self._read()

    def run(self) -> Tabulated:
        """The tests by the best reading, with a flag for each question that stays open."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            for _ in range(2):  # an answer to one question may settle another
                self._settle_questions()
            if not self._is_all_in_question() and question_factors(self.uses, self.outcome):
                self._settle_questions()
            flags = [flag for use in self.uses.all if use.question and (flag := self._flag(use))]
        return replace(self.tabulated, flags=[*flags, *self.tabulated.flags])

    def _is_all_in_question(self) -> bool:
        """Then the answer may be all that an implausible sheet needs."""
        open_ways = (ways for use in self.uses.all if use.question for ways in use.question.alternatives)
        return any(self._try(ways).differs_from(self.outcome).all() for ways in open_ways)

    def _read(self) -> None:
        self.tabulated = self.tabulator.tabulate(self.uses.all)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            self.outcome = outcome_of(self.tabulated.tests, self.tabulator)
        self._tried: dict[tuple[Way, ...], Outcome] = {}

    def _with(self, ways: tuple[Way, ...]) -> list[Use]:
        """The uses, with these columns read otherwise. Whatever else gave their figures makes room."""
        changed = {way.position: way for way in ways}
        uses = []
        for use in self.uses.all:
            if way := changed.get(use.index):
                is_summed = way.column == "wattmeter_power_kw"
                use = replace(use, column=way.column, unit=way.unit, scale=way.scale)
                use = replace(use, trial=0, joined_by="sum") if is_summed else use
            elif any(self._is_displaced(use, way) for way in ways):
                use = replace(use, column=None)
            uses.append(use)
        return uses

    def _is_displaced(self, use: Use, way: Way) -> bool:
        other = self.uses.all[way.position]
        return use.column == way.column and (use.order, use.trial, use.joined_by) == (other.order, other.trial, "first")

    def _try(self, ways: tuple[Way, ...]) -> Outcome:
        if ways not in self._tried:
            tests = self.tabulator.tabulate(self._with(ways)).tests
            self._tried[ways] = outcome_of(tests, self.tabulator, like=self.tabulated.tests)
        return self._tried[ways]

    def _settle_questions(self) -> None:
        for index in range(len(self.uses.all)):
            use = self.uses.all[index]
            if use.question and not use.question.is_only_asked:
                self._settle(use)

    def _settle(self, use: Use) -> None:
        assert use.question
        others = [ways for ways in use.question.alternatives if self._try(ways).differs_from(self.outcome).any()]
        agreeing = [ways for ways in others if self._try(ways).agrees_with_the_sheet]
        if not others:
            use.question = None
        elif self.outcome.agrees_with_the_sheet and not agreeing:
            self._answer(use, None, "confirmed_by_sheet")
        elif (
            len(agreeing) == 1
            and not self.outcome.agrees_with_the_sheet
            and self._possible_share(agreeing[0]) >= _MOST_POSSIBLE
        ):
            self._answer(use, agreeing[0], "confirmed_by_sheet")
        elif use.question.is_exhaustive or not use.column:
            self._settle_by_what_is_possible(use, others)

    def _possible_share(self, ways: tuple[Way, ...], of_ours: bool = False) -> float:
        other = self._try(ways)
        return float((self.outcome if of_ours else other).is_possible_set[other.differs_from(self.outcome)].mean())

    def _settle_by_what_is_possible(self, use: Use, others: list[tuple[Way, ...]]) -> None:
        assert use.question
        possible = [ways for ways in others if self._possible_share(ways) > _FEW_POSSIBLE]
        ours = max(self._possible_share(ways, of_ours=True) for ways in others)
        if ours >= _MOST_POSSIBLE and not possible:
            self._answer(use, None, "only_possible_reading")
        elif ours <= _FEW_POSSIBLE and possible and use.question.is_exhaustive:
            question = replace(use.question, alternatives=possible[1:])
            self._answer(use, possible[0], "only_possible_reading")
            if possible[1:] or self.outcome.is_possible_set[known(self.outcome.unit_energy)].mean() < _MOST_POSSIBLE:
                self.uses.all[use.index].question = replace(
                    question, alternatives=possible[1:] or [(use.way(use.column),)]
                )
        elif possible:
            use.question.alternatives = possible

    def _answer(self, use: Use, ways: tuple[Way, ...] | None, why: str) -> None:
        use.question = None
        if ways:
            self.uses.all = self._with(ways)
            self._read()
        for settled in (self.uses.all[way.position] for way in ways or [use.way(use.column)]):
            settled.note = Message(f"reading.{why}") if settled.column else settled.note

    def _flag(self, use: Use) -> Flag | None:
        assert use.question
        changes = {ways: self._try(ways).differs_from(self.outcome) for ways in use.question.alternatives}
        if not changes or not len(rows := np.flatnonzero(np.any(list(changes.values()), axis=0))):
            return None
        ways = max(changes, key=lambda each: changes[each].sum())
        way = next((way for way in ways if way.position == use.index), ways[0])
        values = {
            "why": use.question.why,
            "heading": use.heading,
            "ours": _way_in_words(use.way(use.column), use.scale),
            "other": _way_in_words(way, use.scale)
            if way.position == use.index
            else Message("questions.with_other", other=self._name_in_words(self.uses.all[way.position])),
            **_verdicts("now", self.outcome[rows]),
            **_verdicts("then", self._try(ways)[rows]),
            "name": self._name_for_map(self.uses.all[way.position]),
            "target": _target(way),
            "own_name": self._name_for_map(use),
            "own_target": _target(use.way(use.column)),
        }
        use.note = use.question.why
        position = int(self.uses.table.grid.column_numbers[use.index])
        return Flag("problems.open_question", "doubtful", rows, use.column or "", values, position)

    def _name_in_words(self, use: Use) -> str:
        """With its column's letters, where the heading alone does not tell which is meant."""
        name = self._name_for_map(use)
        return name if name == use.heading else f"{use.heading} [{name.removeprefix('@')}]".strip()

    def _name_for_map(self, use: Use) -> str:
        table = self.uses.table
        is_plain = [each.heading for each in self.uses.all].count(use.heading) == 1 and not set(use.heading) & set('"=')
        if (is_plain and use.heading) or table.grid.across or use.index in table.cells:
            return use.heading
        return f"@{column_letters(table.grid.column_numbers[use.index])}"


def _way_in_words(way: Way, usual_scale: float) -> Message:
    if not way.column:
        return Message("questions.left_out")
    unit = "" if way.unit == STANDARD_UNIT else printed(way.unit)
    detail = " ".join(filter(None, (unit, "" if way.scale == usual_scale else f"×{way.scale / usual_scale:.4g}")))
    return Message(
        "questions.read_in" if detail else "questions.read_as", column=Message(f"columns.{way.column}"), unit=detail
    )


def _target(way: Way) -> str:
    """As --map takes it."""
    if not way.column:
        return "ignore"
    unit = "" if way.unit == STANDARD_UNIT else printed(way.unit).replace("³", "3")
    unit += "" if way.scale == 1 else f"×{way.scale:.6g}"
    return f"{way.column}:{unit}" if unit else way.column


def _verdicts(name: str, outcome: Outcome) -> dict[str, np.ndarray]:
    is_possible = (outcome.efficiency > _WIDEST_EFFICIENCY[0]) & (outcome.efficiency < _WIDEST_EFFICIENCY[1])
    codes = np.select([np.isnan(outcome.unit_energy), ~is_possible, outcome.passes], [0, 1, 2], 3)
    figures = np.where(is_possible, np.char.mod(" (%.3g)", outcome.unit_energy), "")
    return {name: np.array(_VERDICTS, object)[codes], f"{name}_figure": figures}
