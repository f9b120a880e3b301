import pandas as pd
import pytest

from audit.api.surveys import run_audit
from audit.settings import load_settings


@pytest.fixture(scope="session")
def audit_of():
    """The audit of wells that differ from a plain one (50 m³/h, 40 m, 14 kW: 7 kWh per kt·m)."""

    def audit(*changes, budget=None, **settings):
        plain = {"flow_m3h": 50, "net_lift_m": 40, "input_power_kw": 14}
        rows = [{"well_id": f"w{number}"} | plain | change for number, change in enumerate(changes, 1)]
        return run_audit(pd.DataFrame(rows), load_settings(**settings), budget=budget)

    return audit
