"""Set up a private environment beside this file, then run pumpaudit or its tests in it.

    python run.py demo                     any pumpaudit command
    python run.py tests                    the tests, on every core; further arguments go to pytest
    python run.py quick                    the tests that are not marked slow, for use between commits
    python run.py lint                     ruff, mypy, the direction of imports, and the page's scripts
    python run.py wheels                   fetch all that a machine with no network needs into wheelhouse/
    python run.py bundle                   on Linux, build the zip for Windows in dist/; --pin renews its versions

Only the standard library is used, and nothing is installed into the system's Python. The tests also need a browser:
if there is none, they fetch Playwright's, or as root on Debian install Chromium.
"""

import hashlib
import importlib.util
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
WHEELHOUSE = ROOT / "wheelhouse"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
NEWEST_PYTHON = (3, 14)  # for which every library has a wheel
SCRIPTS = ROOT / "templates" / "web" / "static"
# TypeScript's codes for a name, an export or a module that does not exist.
UNDEFINED_NAME = re.compile(r"TS(1192|2304|2305|2307|2459|2552|2580|2591|2614|2724|18004)\b")


def pip(*arguments: str) -> int:
    return subprocess.call([PYTHON, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments], cwd=ROOT)


def create_environment() -> None:
    builder = venv.EnvBuilder(
        clear=True, with_pip=bool(importlib.util.find_spec("ensurepip")), symlinks=os.name != "nt"
    )
    builder.create(ENVIRONMENT)
    # Debian's Python comes without ensurepip; its own pip can still fill another environment.
    if not builder.with_pip and subprocess.call([sys.executable, "-m", "pip", "--python", PYTHON, "install", "pip"]):
        sys.exit("此 Python 缺少 pip，请先安装 python3-venv。This Python has no pip: install python3-venv first.")


def make_path_file_relative() -> None:
    """pip writes this folder's name in UTF-8. Python 3.11 reads it in the code page, and dies of a Chinese one."""
    for pattern in ("Lib/site-packages", "lib/python*/site-packages"):
        for path_file in ENVIRONMENT.glob(f"{pattern}/*pumpaudit.pth"):
            path_file.write_text(os.path.relpath(ROOT, path_file.parent.resolve()) + "\n", encoding="utf-8")


def why_set_up_failed(version: "tuple[int, ...]", platform: str, is_offline: bool) -> str:
    newest = ".".join(map(str, NEWEST_PYTHON))
    if platform in ("win32", "win-arm64"):
        cause = "所需的库没有 32 位或 ARM 版本", "some libraries are not made for a 32-bit or ARM Python"
    elif version > NEWEST_PYTHON:
        cause = "此 Python 太新，所需的库可能尚未支持", "this Python is probably too new for some libraries"
    elif is_offline:
        return (
            "安装失败：wheelhouse 不全，或是用其他版本的 Python 准备的。请重新准备，见 docs/zh/install.md。\n"
            "Setting up failed: wheelhouse is incomplete, or was filled by another Python. See docs/install.md."
        )
    else:
        return (
            "安装失败，原因见上方，多为网络不通。无网络时的装法见 docs/zh/install.md。\n"
            "Setting up failed for the reason above, most often the network. With none, see docs/install.md."
        )
    return (
        f"安装失败：{cause[0]}。请删除 .venv，改用 64 位（x64）Python 3.11 至 {newest}；Windows 上也可用免安装版。\n"
        f"Setting up failed: {cause[1]}. Remove .venv and use a 64-bit (x64) Python 3.11 to {newest}, "
        "or on Windows the bundle."
    )


def set_up(extra: str = "") -> None:
    """Install the project, unless this very list of dependencies is already in place here."""
    fingerprint = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'product'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == fingerprint:
        return
    print("正在安装，首次约需几分钟…… Setting up; the first time takes a few minutes.", file=sys.stderr)
    if not PYTHON.exists() or subprocess.call([PYTHON, "-m", "pip", "--version"], stdout=subprocess.DEVNULL):
        create_environment()
    offline = ["--no-index", "--find-links", str(WHEELHOUSE)] if WHEELHOUSE.is_dir() and not extra else []
    if pip("install", *offline, "-e", f".[{extra}]" if extra else "."):
        sys.exit(why_set_up_failed(sys.version_info[:2], sysconfig.get_platform(), bool(offline)))
    make_path_file_relative()
    stamp.write_text(fingerprint)


def install_browser() -> None:
    """For the tests of the page. Where this fails they are skipped, except in CI."""
    if not subprocess.call(
        [PYTHON, "-c", "from audit.report.printing.engines import find_browser as f; exit(not f())"]
    ):
        return
    if shutil.which("apt-get") and sys.platform == "linux" and os.geteuid() == 0:
        subprocess.call(["apt-get", "update", "-qq"])
        quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        if not subprocess.call(["apt-get", "install", "-y", "-qq", "chromium"], env=quiet, stdout=subprocess.DEVNULL):
            return
    subprocess.call([PYTHON, "-m", "playwright", "install", "chromium"])


def pytest(*arguments: str) -> int:
    return subprocess.call([PYTHON, "-m", "pytest", "-n", "logical", "--dist", "worksteal", *arguments], cwd=ROOT)


def lint_scripts(deno: Path, folder: Path = SCRIPTS) -> int:
    """Deno's linter knows no browser's names, so its type checker is asked for the undefined ones, and no more."""
    quiet = os.environ | {"DENO_NO_UPDATE_CHECK": "1", "NO_COLOR": "1"}
    scripts: list[str | Path] = ["--config", ROOT / "deno.json", *sorted(folder.rglob("*.js"))]
    status = subprocess.call([deno, "lint", *scripts], env=quiet)
    checked = subprocess.run(
        [deno, "check", "--quiet", "--no-remote", "--no-npm", "--no-lock", *scripts],
        env=quiet,
        capture_output=True,
        encoding="utf-8",
    )
    faults = [report for report in checked.stderr.split("\n\n") if UNDEFINED_NAME.match(report)]
    if checked.returncode and "Type checking failed" not in checked.stderr:  # it did not get that far
        faults = [checked.stderr]
    for fault in faults:
        print(fault, file=sys.stderr)
    return status or int(bool(faults))


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is what an older Python meets first
        sys.exit("需要 Python 3.11 或更高版本。Python 3.11 or later is needed.")
    if arguments[:1] == ["tests"]:
        set_up("test")
        install_browser()
        return pytest(*arguments[1:])
    if arguments[:1] == ["quick"]:
        set_up("test")
        return pytest("-m", "not slow", *arguments[1:])
    if arguments == ["lint"]:
        set_up("lint")
        tools: list[list[str | Path]] = [
            [PYTHON, "-m", "ruff", "check", "."],
            [PYTHON, "-m", "mypy"],
            [PYTHON.with_name("lint-imports")],
        ]
        return max(*(subprocess.call(tool, cwd=ROOT) for tool in tools), lint_scripts(PYTHON.with_name("deno")))
    set_up()
    if arguments == ["wheels"]:
        return pip("wheel", "--wheel-dir", str(WHEELHOUSE), ".", "hatchling", "editables")
    if arguments[:1] == ["bundle"]:
        return subprocess.call([PYTHON, "-m", "bundle", *arguments[1:]], cwd=ROOT)
    # Ctrl+C reaches the command too, which must be left to finish what it is writing.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call([PYTHON, "-m", "audit", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
