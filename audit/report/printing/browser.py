"""The last resorts: an installed Edge or Chrome prints the page, or the user is given the page."""

import atexit
import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import ClassVar

from audit.core.wording import InputError
from audit.report.printing.fonts import embedded_font_face

BROWSER_VARIABLE = "PUMPAUDIT_BROWSER"
BROWSER_TIMEOUT_S, RELAUNCH_TIMEOUT_S = 120, 30
_FROM_1601_TO_1970_S, _YEAR_S = 11_644_473_600, 365 * 86400
_SWITCHES = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--no-pdf-header-footer"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
    # Without these it may start itself again, and the first process ends at once.
    *("--do-not-de-elevate", "--edge-skip-compat-layer-relaunch"),
)


class HtmlEngine:
    """No PDF: a page that carries its font, for any browser to print."""

    name: ClassVar[str] = "html"
    documents_per_worker: ClassVar[int | None] = None

    def __init__(self, font: bytes) -> None:
        self._style = f"<style>{embedded_font_face(font)}</style></head>"

    @staticmethod
    def is_available() -> bool:
        return True

    def convert(self, html: str) -> bytes:
        return str(html).replace("</head>", self._style, 1).encode()


class BrowserEngine(HtmlEngine):
    """One document at a time, because a profile serves one browser at a time."""

    name: ClassVar[str] = "browser"

    @staticmethod
    def is_available() -> bool:
        return find_browser() is not None

    def convert(self, html: str) -> bytes:
        browser = find_browser() or BROWSER_VARIABLE
        with tempfile.TemporaryDirectory(prefix="pumpaudit-", ignore_cleanup_errors=True) as scratch:
            page, pdf = Path(scratch, "report.html"), Path(scratch, "report.pdf")
            page.write_bytes(super().convert(html))
            _forestall_logon(_profile())
            command = [browser, *_SWITCHES, f"--user-data-dir={_profile()}", f"--print-to-pdf={pdf}", page.as_uri()]
            if hasattr(os, "geteuid") and os.geteuid() == 0:
                command.insert(1, "--no-sandbox")  # Chromium will not start as root otherwise
            try:
                quiet = subprocess.DEVNULL
                run = subprocess.run(command, stdout=quiet, stderr=quiet, timeout=BROWSER_TIMEOUT_S, check=False)
                return _whole_pdf(pdf, 0 if run.returncode else RELAUNCH_TIMEOUT_S)
            except (OSError, subprocess.TimeoutExpired):
                raise InputError("printing.browser_failed", browser=browser) from None


@cache
def _profile() -> Path:
    folder = tempfile.mkdtemp(prefix="pumpaudit-browser-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _forestall_logon(profile: Path) -> None:
    """Unless its profile has the answer, Chromium tries a blank password, and ten failures lock a Windows account."""
    if not (state := profile / "Local State").exists():
        # The answer counts only if it is dated after the last change of password.
        answered_us = int(time.time() + _FROM_1601_TO_1970_S + _YEAR_S) * 1_000_000
        answer = {"os_password_blank": False, "os_password_last_changed": str(answered_us)}
        profile.mkdir(mode=0o700, exist_ok=True)  # a cleaner may have emptied the temporary folder
        state.write_text(json.dumps({"password_manager": answer}), encoding="ascii")


def _whole_pdf(path: Path, patience_s: float) -> bytes:
    """A browser that has started itself again is still printing when its first process ends."""
    deadline = time.monotonic() + patience_s
    while True:
        with contextlib.suppress(OSError):
            if (content := path.read_bytes()).rstrip().endswith(b"%%EOF"):
                return content
        if time.monotonic() >= deadline:
            raise TimeoutError
        time.sleep(0.1)


def find_browser() -> str | None:
    """Edge, Chrome or Chromium, wherever this system keeps it."""
    if named := os.environ.get(BROWSER_VARIABLE):
        return shutil.which(named)
    candidates = ["msedge", "microsoft-edge", "chrome", "google-chrome", "chromium", "chromium-browser"]
    for variable in ("PROGRAMFILES(X86)", "PROGRAMFILES", "LOCALAPPDATA"):
        if folder := os.environ.get(variable):
            candidates.append(str(Path(folder, "Microsoft", "Edge", "Application", "msedge.exe")))
            candidates.append(str(Path(folder, "Google", "Chrome", "Application", "chrome.exe")))
    if sys.platform == "darwin":
        candidates += [
            f"/Applications/{name}.app/Contents/MacOS/{name}" for name in ("Google Chrome", "Microsoft Edge")
        ]
    return next(filter(None, map(shutil.which, candidates)), None)
