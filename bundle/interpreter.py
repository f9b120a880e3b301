"""Python for Windows, from conda-forge."""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bundle import HOME, PYTHON_VERSION
from bundle.licences import Component

PINS = HOME / "pins" / "python.txt"
# Windows 10 has its own C library. This one is pinned for Wine alone.
C_LIBRARY = "ucrt"
_CARRIED = ("python", "bzip2", "libexpat", "libffi", "liblzma", "libsqlite", "libzlib", "openssl", "vc14_runtime")


def create(prefix: Path, *arguments: str) -> dict[str, dict[str, Any]]:
    """Makes a conda environment, and gives the records of its packages by name."""
    if not shutil.which("micromamba"):
        sys.exit("micromamba is needed, to fetch Python from conda-forge. Install it, and put it on PATH.")
    source = ["--override-channels", "--channel", "conda-forge"]
    command = ["micromamba", "create", "-qy", "--always-copy", "-p", str(prefix), *source, *arguments]
    if subprocess.run(command, check=False).returncode:  # a download may fail once
        shutil.rmtree(prefix, ignore_errors=True)
        subprocess.run(command, check=True)
    records = (json.loads(path.read_bytes()) for path in prefix.glob("conda-meta/*.json"))
    return {record["name"]: record for record in records}


def pin() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        records = create(Path(scratch, "python"), "--platform", "win-64", f"python={PYTHON_VERSION}")
    pinned = (records[name] for name in sorted([*_CARRIED, C_LIBRARY]))
    PINS.write_text("".join("{name}={version}={build} {sha256}\n".format(**record) for record in pinned))


def fetch(prefix: Path, names: Sequence[str]) -> dict[str, dict[str, Any]]:
    """These packages for Windows, as they are pinned, without their dependencies."""
    pins = {line.partition("=")[0]: line.split() for line in PINS.read_text().splitlines()}
    created = create(prefix, "--platform", "win-64", "--no-deps", "--no-pyc", *(pins[name][0] for name in names))
    records = {name: created[name] for name in names}  # pip comes unasked
    if changed := [name for name, record in records.items() if record["sha256"] != pins[name][1]]:
        sys.exit(f"These are not the files that {PINS} names: {', '.join(changed)}")
    return records


def install(target: Path, scratch: Path) -> list[Component]:
    records = fetch(scratch, _CARRIED)
    for folder in ("Lib", "DLLs"):
        shutil.copytree(scratch / folder, target / folder, ignore=shutil.ignore_patterns("site-packages"))
    for path in (scratch / "python.exe", *scratch.glob("*.dll")):
        shutil.copy(path, target)
    # Beside the modules that load them, they are found whatever else is on the user's PATH.
    for path in scratch.glob("Library/bin/*.dll"):
        if not (target / path.name).exists():
            shutil.copy(path, target / "DLLs")
    # With this file Python ignores the registry, PYTHONPATH and any other Python on the computer.
    search_path = target / f"python{PYTHON_VERSION.replace('.', '')}._pth"
    search_path.write_text("Lib\nDLLs\nLib\\site-packages\nimport site\n", newline="\r\n")
    return [
        Component(name, record["version"], record["license"], "conda-forge", _licence_files(record))
        for name, record in records.items()
    ]


def _licence_files(record: dict[str, Any]) -> dict[str, Path]:
    folder = Path(record["extracted_package_dir"], "info", "licenses")
    return {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}


def compile_sources(folder: Path, scratch: Path) -> None:
    """Ahead of time, since the bundle may not write into itself. Unchecked, since unzipping changes the dates."""
    python = Path(sys.executable)
    if "{}.{}".format(*sys.version_info) != PYTHON_VERSION:
        create(scratch, f"python={PYTHON_VERSION}")
        python = scratch / "bin" / "python"
    # One process and one seed give the same bytes each time.
    command = ["-W", "ignore", "-m", "compileall", "-q", "--invalidation-mode", "unchecked-hash", "Lib"]
    subprocess.run([python, *command], cwd=folder, env={"PYTHONHASHSEED": "0"}, check=True)
