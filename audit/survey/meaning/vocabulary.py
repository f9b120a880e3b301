"""The words of templates/vocabulary.toml."""

import tomllib
from functools import cache
from typing import Any

from audit.core.resources import TEMPLATES


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads((TEMPLATES / "vocabulary.toml").read_text(encoding="utf-8"))
