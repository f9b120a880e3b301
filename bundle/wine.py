"""A stand-in for a Chinese Windows laptop with no Python. It needs Debian's wine, wine64, locales and binutils."""

import contextlib
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from bundle import interpreter

TIMEOUT_S = 900


class Wine:
    def __init__(self, home: Path) -> None:
        self.drive = home / "prefix" / "drive_c"
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(home),
            "WINEPREFIX": str(home / "prefix"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml=",  # or it offers to download them
            "LOCPATH": str(home),
            "LC_ALL": "zh_CN.UTF-8",  # which gives code page 936
        }

    def call(self, *command: str | Path, folder: Path | None = None) -> None:
        """With no pipes, which Wine's services would inherit and never close."""
        nothing = subprocess.DEVNULL
        subprocess.run(
            command,
            cwd=folder,
            env=self.environment,
            stdin=nothing,
            stdout=nothing,
            stderr=nothing,
            timeout=TIMEOUT_S,
            check=True,
        )

    def start(self, *command: str, folder: Path, **variables: str) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            ["wine", *command],
            cwd=folder,
            env=self.environment | variables,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )

    def run(self, *command: str, folder: Path, **variables: str) -> subprocess.CompletedProcess[bytes]:
        process = self.start(*command, folder=folder, **variables)
        out, err = process.communicate(timeout=TIMEOUT_S)
        return subprocess.CompletedProcess(command, process.returncode, out, err)


@contextlib.contextmanager
def booted(home: Path) -> Iterator[Wine]:
    """A new Windows in the empty folder `home`. All that runs in it ends with the block."""
    wine = Wine(home)
    subprocess.run(["localedef", "-i", "zh_CN", "-f", "UTF-8", home / "zh_CN.UTF-8"], check=True)
    wine.drive.parent.mkdir()
    wine.call("wineserver", "--persistent")
    try:
        wine.call("wine", "wineboot", "--init")
        wine.call("wine", "winecfg", "-v", "win10")
        _add_c_library(wine, home)
        _add_random_numbers(wine, home)
        yield wine
    finally:
        wine.call("wineserver", "--kill")


def _add_c_library(wine: Wine, scratch: Path) -> None:
    """numpy calls functions that Wine 8's own lacks."""
    interpreter.fetch(scratch / "c-library", [interpreter.C_LIBRARY])
    shutil.copy(scratch / "c-library" / "ucrtbase.dll", wine.drive / "windows" / "system32")
    key = r"HKCU\Software\Wine\AppDefaults\python.exe\DllOverrides"
    wine.call("wine", "reg", "add", key, "/v", "ucrtbase", "/d", "native,builtin", "/f")


def _add_random_numbers(wine: Wine, scratch: Path) -> None:
    """Every Rust extension takes them from a library that Windows 10 has, and Wine 8 has not."""
    library = wine.drive / "windows" / "system32" / "bcryptprimitives.dll"
    if library.exists():
        return
    (scratch / "a.s").write_text(".text\n.globl start\nstart: mov $1,%eax; ret\n")
    (scratch / "a.def").write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
    wine.call("as", "a.s", "-o", "a.elf", folder=scratch)
    wine.call("objcopy", "-O", "pe-x86-64", "a.elf", "a.o", folder=scratch)
    wine.call("ld", "-m", "i386pep", "--shared", "-e", "start", "a.o", "a.def", "-o", library, folder=scratch)


def let_pyserial_load(unpacked: Path) -> None:
    """It looks up a function that Wine 8 lacks, and that only a USB adapter makes it call. Never for users' copies."""
    (source,) = unpacked.rglob("list_ports_windows.py")
    lookup = re.compile(rb"(?m)^CM_MapCrToWin32Err = .*")
    source.write_bytes(lookup.sub(b"CM_MapCrToWin32Err = cfgmgr32._FuncPtr(0)", source.read_bytes()))
    for compiled in source.parent.glob("__pycache__/list_ports_windows.*"):
        compiled.unlink()
