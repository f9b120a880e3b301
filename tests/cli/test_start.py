import subprocess
import sys


def test_help_imports_nothing_heavy():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "audit", "--help"], capture_output=True, encoding="utf-8", check=True
    )
    assert "survey" in run.stdout
    assert [name for name in ("pandas", "numpy", "weasyprint") if name in run.stderr] == []
