"""A calculator by its name, and its result as plain data."""

import importlib
from typing import Any

import numpy as np

from audit.core.tomlfile import Strict
from audit.core.wording import Message
from audit.design.parts import Result


def case_model(name: str) -> type[Strict]:
    return importlib.import_module(f"audit.design.{name}").Case


def solve(name: str, case: Strict, **from_files: Any) -> Result:
    with np.errstate(divide="ignore", invalid="ignore"):
        return importlib.import_module(f"audit.design.{name}").solve(case, **from_files)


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
