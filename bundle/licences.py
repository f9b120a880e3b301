"""The licences of what the bundle carries, in one folder."""

import shutil
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from bundle import HOME

_HEADING = """\
本程序附带下列软件，各自的许可证在同名文件夹中。除删去用不到的文件外，未作改动。
This program carries the software below, unchanged except that unused files are left out.
Each licence is in the folder of its name.

"""


class Component(NamedTuple):
    name: str
    version: str
    licence: str
    source: str
    files: dict[str, Path]


def write_licences(components: Iterable[Component], folder: Path) -> None:
    lines = []
    for component in sorted(components, key=lambda each: each.name):
        files = dict(component.files)
        # For the packages that come without their licence, or without that of what they link in.
        if (kept := HOME / "licences" / f"{component.name}.txt").exists():
            files[kept.name] = kept
        if not files:
            sys.exit(f"{component.name} comes with no licence. Save it as {kept}.")
        for name, path in files.items():
            (copy := folder / component.name / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, copy)
        lines.append(f"{component.name} {component.version} ({component.source}): {component.licence}\n")
    (folder / "README.txt").write_text(_HEADING + "".join(lines), encoding="utf-8-sig", newline="\r\n")
