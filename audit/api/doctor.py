"""The check of this machine."""

from pathlib import Path

from audit.core.faults import recent_faults
from audit.doctor.checks import run_checks
from audit.doctor.checkup import Checkup


def run_doctor(workspace: Path) -> Checkup:
    workspace = workspace.absolute()
    checks = run_checks(workspace, _write_trial_audit)
    return Checkup(workspace, checks, recent_faults(workspace))


def _write_trial_audit(folder: Path) -> None:
    """A made-up well, from its row to its report, so that a missing template or table shows."""
    import pandas as pd  # here, because the doctor must start where a library is missing

    from audit.api.scripts import audit_survey

    well = {"well_id": ["1"], "flow_m3h": [50], "dynamic_level_m": [40], "input_power_kw": [14]}
    audit_survey(pd.DataFrame(well)).write(folder)
