"""The product and its libraries, from their makers' wheels for Windows."""

import json
import re
import subprocess
import sys
import tomllib
import zipfile
from collections.abc import Iterable
from importlib.metadata import PathDistribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from bundle import HOME, PYTHON_VERSION, ROOT
from bundle.licences import Component

PINS = HOME / "pins" / "wheels.txt"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
_LEFT_OUT = {"weasyprint"}  # it needs Pango, which Windows lacks
_PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
_FOR_WINDOWS = ["--no-deps", "--platform", "win_amd64", "--python-version", PYTHON_VERSION, "--only-binary", ":all:"]
# pip judges markers by the machine that it runs on, so we follow the dependencies ourselves.
_WINDOWS = {
    "os_name": "nt",
    "sys_platform": "win32",
    "platform_system": "Windows",
    "platform_machine": "AMD64",
    "python_version": PYTHON_VERSION,
    "python_full_version": f"{PYTHON_VERSION}.0",
    "extra": "",
}
_LICENCE_NAME = re.compile("licen[cs]e|copying|notice", re.IGNORECASE)


def needed_on_windows(requirements: Iterable[str]) -> list[Requirement]:
    parsed = (Requirement(text) for text in requirements)
    return [
        each for each in parsed if each.name not in _LEFT_OUT and (not each.marker or each.marker.evaluate(_WINDOWS))
    ]


def unpinned(requirements: Iterable[str]) -> list[str]:
    """Those that the pinned wheels do not meet."""
    versions = dict(line.split()[0].split("==") for line in PINS.read_text().splitlines())
    return [
        str(each)
        for each in needed_on_windows(requirements)
        if (name := canonicalize_name(each.name)) not in versions or versions[name] not in each.specifier
    ]


def pin() -> None:
    wanted: set[str] = set()
    found = list(PROJECT["dependencies"])
    while new := {f"{each.name}{each.specifier}" for each in needed_on_windows(found)} - wanted:
        wanted |= new
        dry_run = ["install", "--dry-run", "--ignore-installed", "--report", "-", "--target", "unused"]
        wheels = json.loads(subprocess.check_output([*_PIP, *dry_run, *_FOR_WINDOWS, *sorted(wanted)]))["install"]
        found = [text for wheel in wheels for text in wheel["metadata"].get("requires_dist", [])]
    lines = (
        f"{canonicalize_name(wheel['metadata']['name'])}=={wheel['metadata']['version']} "
        f"--hash=sha256:{wheel['download_info']['archive_info']['hashes']['sha256']}\n"
        for wheel in wheels
    )
    PINS.write_text("".join(sorted(lines)))


def install(target: Path, scratch: Path) -> list[Component]:
    if missing := unpinned(PROJECT["dependencies"]):
        sys.exit(f"{PINS} does not meet {', '.join(missing)}. Run `python run.py bundle --pin`.")
    download = ["download", "--dest", str(scratch), "--require-hashes", "--requirement", str(PINS)]
    subprocess.run([*_PIP, *download, *_FOR_WINDOWS], check=True)
    _unpack(scratch, target)
    components = [_component(folder) for folder in target.glob("*.dist-info")]
    subprocess.run([*_PIP, "wheel", "--no-deps", "--wheel-dir", scratch / "product", ROOT], check=True)
    _unpack(scratch / "product", target)
    return components


def _unpack(wheels: Path, target: Path) -> None:
    """Not by pip, which would write this machine's paths into what it installs."""
    for path in sorted(wheels.glob("*.whl")):
        with zipfile.ZipFile(path) as wheel:
            wheel.extractall(target)


def _component(folder: Path) -> Component:
    metadata = PathDistribution(folder).metadata
    classifiers = [each.split(" :: ")[-1] for each in metadata.get_all("Classifier", []) if each.startswith("License")]
    names = metadata.get_all("License-Expression") or classifiers or metadata.get_all("License", [""])
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return Component(
        canonicalize_name(metadata["Name"]),
        metadata["Version"],
        ", ".join(names).partition("\n")[0],
        "PyPI",
        {name.removeprefix("licenses/"): path for name, path in files.items() if _LICENCE_NAME.search(name)},
    )
