import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).resolve().parents[1]


@pytest.mark.slow
def test_the_wheel_has_two_packages_and_runs_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    assert sorted(path.name for path in (tmp_path / "site").iterdir() if path.suffix != ".dist-info") == [
        "audit",
        "instruments",
    ]
    script = "import audit.cli; print(audit.core.resources.TEMPLATES); audit.cli.main(['demo', '--field'])"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, check=True)
    assert os.fsencode(tmp_path / "site") in run.stdout
    assert len(list(tmp_path.glob("pumpaudit-demo/wells/*"))) == 1
