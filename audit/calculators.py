"""The calculators for scripts. Each takes a case file or a dict of the same keys, and returns what --json prints.

They raise `InputError` for a case that is wrong or impossible.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from audit.design.run import as_data, calculate

Case = str | Path | Mapping[str, Any]


def solve_well(case: Case, *, lang: str = "en") -> dict[str, Any]:
    """The operating point of a well, and what changes would do to it."""
    return as_data(calculate("well", case)[1], lang)


def solve_station(case: Case, *, lang: str = "en") -> dict[str, Any]:
    """The best blade angles of a station, and which units to run."""
    return as_data(calculate("station", case)[1], lang)


def solve_booster(case: Case, *, lang: str = "en") -> dict[str, Any]:
    """A central station, relays and inline boosters on a main, compared."""
    return as_data(calculate("booster", case)[1], lang)


def solve_sprinkler(case: Case, *, lang: str = "en") -> dict[str, Any]:
    """The operating point and unit energy of a sprinkler set."""
    return as_data(calculate("sprinkler", case)[1], lang)


def solve_spray(case: Case, *, lang: str = "en") -> dict[str, Any]:
    """The schedule by which a variable-speed pump sprays an outline."""
    return as_data(calculate("spray", case)[1], lang)
