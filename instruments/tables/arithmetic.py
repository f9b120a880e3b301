"""Work out a simple spreadsheet formula: arithmetic, SUM, AVERAGE and ROUND on cells of the same sheet."""

import math
import re
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal

_CELL = r"\$?[A-Z]{1,3}\$?\d+"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?"
_TOKEN = re.compile(rf"[A-Z]+\(|{_CELL}(?::{_CELL})?|{_NUMBER}|\S")
_IS_CELL, _IS_AREA, _IS_NUMBER = (re.compile(each).fullmatch for each in (_CELL, f"{_CELL}(?::{_CELL})?", _NUMBER))

Lookup = Callable[[str], list[float | str]]  # what the cells of A1 or A1:B9 hold, without the blanks


class NotSimple(Exception):
    """The formula needs more than is known here."""


def work_out(formula: str, lookup: Lookup) -> float:
    """NaN where a spreadsheet would show an error.

    >>> work_out("-2^2 + ROUND(A1 / 4, 0) * 50%", lambda cell: [10.0])
    5.5
    """
    try:
        return _Parser(formula, lookup).whole()
    except ZeroDivisionError:
        return math.nan
    except (ArithmeticError, ValueError, RecursionError):
        raise NotSimple from None


class _Parser:
    """A method for each level of precedence, from the loosest."""

    def __init__(self, formula: str, lookup: Lookup) -> None:
        self._tokens = ["", "", *reversed(_TOKEN.findall(formula.upper().removeprefix("=")))]
        self._lookup = lookup

    def whole(self) -> float:
        value = self._sum()
        self._expect("")
        return value

    def _take(self, *choices: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in choices else None

    def _expect(self, token: str) -> None:
        if self._take(token) is None:
            raise NotSimple

    def _sum(self) -> float:
        value = self._product()
        while sign := self._take("+", "-"):
            value += self._product() if sign == "+" else -self._product()
        return value

    def _product(self) -> float:
        value = self._power()
        while sign := self._take("*", "/"):
            value = value * self._power() if sign == "*" else value / self._power()
        return value

    def _power(self) -> float:
        value = self._signed()
        while self._take("^"):
            value = math.pow(value, self._signed())
        return value

    def _signed(self) -> float:
        if sign := self._take("+", "-"):
            return self._signed() if sign == "+" else -self._signed()
        value = self._operand()
        while self._take("%"):
            value /= 100
        return value

    def _operand(self) -> float:
        token = self._tokens.pop()
        if token == "(":
            value = self._sum()
            self._expect(")")
            return value
        if token in ("SUM(", "AVERAGE("):
            numbers = self._arguments()
            return sum(numbers) / (1 if token == "SUM(" else len(numbers))
        if token == "ROUND(":
            value, digits = self._arguments()
            return float(Decimal(f"{value:.15g}").quantize(Decimal(1).scaleb(-int(digits)), ROUND_HALF_UP))
        if _IS_CELL(token):
            return float(next(iter(self._lookup(token)), 0))
        if _IS_NUMBER(token):
            return float(token)
        raise NotSimple

    def _arguments(self) -> list[float]:
        numbers: list[float] = []
        while True:
            if _IS_AREA(self._tokens[-1]) and self._tokens[-2] in (",", ")"):
                numbers += [each for each in self._lookup(self._tokens.pop()) if not isinstance(each, str)]
            else:
                numbers.append(self._sum())
            if not self._take(","):
                self._expect(")")
                return numbers
