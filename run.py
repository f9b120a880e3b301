"""Set up a private environment beside this file, then run pumpaudit or its tests in it.

    python run.py demo --out demo-out      any pumpaudit command
    python run.py tests                    the tests; further arguments go to pytest
    python run.py lint                     ruff and mypy

Only the standard library is used, and nothing is installed into the system's Python.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(extra: str = "") -> None:
    """Install the project, unless this very list of dependencies is already in place here."""
    fingerprint = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'product'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == fingerprint:
        return
    print("正在安装，首次约需几分钟…… Setting up; the first time takes a few minutes.", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "-e", f".[{extra}]" if extra else "."], cwd=ROOT):
        sys.exit("安装失败，请检查网络。Setting up failed; check the network. 无网络 / offline: docs/install.md")
    stamp.write_text(fingerprint)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is what an older Python meets first
        sys.exit("需要 Python 3.11 或更高版本。Python 3.11 or later is needed.")
    if arguments[:1] == ["tests"]:
        set_up("test")
        return subprocess.call([PYTHON, "-m", "pytest", *arguments[1:]], cwd=ROOT)
    if arguments == ["lint"]:
        set_up("lint")
        return max(subprocess.call([PYTHON, "-m", *tool], cwd=ROOT) for tool in (["ruff", "check", "."], ["mypy"]))
    set_up()
    return subprocess.call([PYTHON, "-m", "audit", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
