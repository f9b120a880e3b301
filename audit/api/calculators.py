"""The calculators. Each `solve_…` takes a case file or a dict of the same keys, and returns what --json prints.

They raise `InputError` for a case that is wrong or impossible.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from audit.core.tomlfile import Strict, read_toml, validate
from audit.design.parts import Result
from audit.design.run import as_data, case_model, solve
from audit.survey.catalogue import read_catalogue
from audit.survey.heads import read_heads

Case = str | Path | Mapping[str, Any]


def calculate(name: str, case: Case, folder: Path | None = None) -> tuple[Strict, Result]:
    """The case as it was checked, and its result. Files that a dict names are looked for in `folder`."""
    if isinstance(case, Mapping):
        checked = validate(case_model(name), case, name, folder)
    else:
        checked = validate(case_model(name), read_toml(case), str(case), Path(case).parent)
    return checked, solve(name, checked, **_named_files(checked))


def _named_files(case: Strict) -> dict[str, Any]:
    if catalogue := getattr(case, "catalogue", None):
        return {"catalogue": read_catalogue(catalogue)}
    if (series := getattr(case, "head_series", None)) and not series.device_head_m:
        return {"logged_heads_m": read_heads(series.file, series.column)}
    return {}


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
