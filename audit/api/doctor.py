"""The check of this machine."""

from pathlib import Path

from audit.core.faults import recent_faults
from audit.doctor.checks import run_checks
from audit.doctor.checkup import Checkup


def run_doctor(workspace: Path) -> Checkup:
    workspace = workspace.absolute()
    checks = run_checks(workspace)
    return Checkup(workspace, checks, recent_faults(workspace))
