"""The parts put together, and zipped so that the same sources give the same bytes."""

import shutil
import tempfile
import zipfile
from pathlib import Path

from bundle import HOME, ROOT, interpreter, libraries
from bundle.licences import write_licences
from bundle.trim import trim

_NAME = f"pumpaudit-{libraries.PROJECT['version']}"
ARCHIVE = ROOT / "dist" / f"{_NAME}-windows.zip"
_DATE = (2026, 1, 1, 0, 0, 0)


def build() -> Path:
    with tempfile.TemporaryDirectory(prefix="pumpaudit-bundle-") as temporary:
        scratch = Path(temporary)
        folder = scratch / _NAME
        python = folder / "python"
        components = [
            *interpreter.install(python, scratch / "conda"),
            *libraries.install(python / "Lib" / "site-packages", scratch / "wheels"),
        ]
        write_licences(components, folder / "licences")
        write_own_files(folder)
        trim(python)
        interpreter.compile_sources(python, scratch / "compiler")
        write_zip(folder, scratch / ARCHIVE.name)
        ARCHIVE.parent.mkdir(exist_ok=True)
        shutil.move(scratch / ARCHIVE.name, ARCHIVE)
    return ARCHIVE


def write_own_files(folder: Path) -> None:
    for source, target, encoding in (
        # cmd reads a batch file in the code page of a Chinese Windows.
        ("start.bat", "start.bat", "gb2312"),
        ("pumpaudit.bat", "pumpaudit.bat", "gb2312"),
        ("guide.txt", "使用说明.txt", "utf-8-sig"),
        ("sitecustomize.py", "python/Lib/sitecustomize.py", "utf-8"),
    ):
        text = (HOME / "files" / source).read_text(encoding="utf-8")
        (folder / target).write_text(text, encoding=encoding, newline="\r\n")


def write_zip(folder: Path, archive: Path) -> None:
    with zipfile.ZipFile(archive, "w") as zipped:
        for path in sorted(path for path in folder.rglob("*") if path.is_file()):
            entry = zipfile.ZipInfo(path.relative_to(folder.parent).as_posix(), _DATE)
            entry.external_attr = 0o100755 << 16
            zipped.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
