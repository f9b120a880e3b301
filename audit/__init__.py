"""Energy audits of motor-pumped wells and pump stations.

The names in `__all__` are the public interface. They load on first use, so that the command starts quickly.
"""

import importlib
from typing import Any

_HOMES = {
    **dict.fromkeys(("audit_survey", "compare_surveys", "SurveyResult"), "audit.api.scripts"),
    **{f"solve_{name}": "audit.api.calculators" for name in ("well", "station", "booster", "sprinkler", "spray")},
    "load_settings": "audit.settings",
    "InputError": "audit.core.wording",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'audit' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)
