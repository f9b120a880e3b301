from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from audit.cli import main

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """Finds a file that is kept outside the project, and skips the test where it is absent."""

    def find(name):
        if not (SHARED / name).exists():
            pytest.skip(f"{name} is kept outside the project")
        return SHARED / name

    return find


@pytest.fixture
def pumpaudit(capsys):
    """Runs the command in this process, and gives its status, out and err."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return SimpleNamespace(status=stopped.value.code, out=printed.out, err=printed.err)

    return run
