"""A calculator by its name: from a file or a dict to its result, and the result as plain data."""

import importlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from audit.design.parts import Result
from audit.tomlfile import Strict, read_toml, validate
from audit.wording import Message


def case_model(name: str) -> type[Strict]:
    return importlib.import_module(f"audit.design.{name}").Case


def calculate(name: str, case: str | Path | Mapping[str, Any], folder: Path | None = None) -> tuple[Strict, Result]:
    if isinstance(case, Mapping):
        checked = validate(case_model(name), case, name, folder)
    else:
        checked = validate(case_model(name), read_toml(case), str(case), Path(case).parent)
    with np.errstate(divide="ignore", invalid="ignore"):
        return checked, importlib.import_module(f"audit.design.{name}").solve(checked)


def as_data(result: Result, lang: str) -> dict[str, Any]:
    """Only dicts, lists, numbers, text and None."""

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: plain(each) for name, each in value.items()}
        if isinstance(value, list):
            return [plain(each) for each in value]
        value = value.item() if isinstance(value, np.generic | np.ndarray) else value
        return (
            value.text(lang)
            if isinstance(value, Message)
            else None
            if isinstance(value, float) and not np.isfinite(value)
            else value
        )

    return plain(result.figures | {"notes": result.notes})
