"""Two ways to turn HTML into PDF: WeasyPrint, or an installed Edge or Chrome where its libraries are missing."""

import base64
import contextlib
import io
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any, Protocol

from audit.core.resources import TEMPLATES
from audit.core.wording import InputError
from audit.report.printing.fonts import characters_of, font_face

ENGINE_VARIABLE = "PUMPAUDIT_PDF_ENGINE"  # weasyprint, browser or html
BROWSER_VARIABLE = "PUMPAUDIT_BROWSER"
BROWSER_TIMEOUT_S = 120


class Engine(Protocol):
    def __init__(self, font: bytes) -> None: ...

    def convert(self, html: str) -> bytes: ...


def _embedded_font(font: bytes) -> str:
    return font_face("data:font/otf;base64," + base64.b64encode(font).decode())


class HtmlEngine:
    """No PDF: a page that carries its font, for any browser to print."""

    def __init__(self, font: bytes) -> None:
        self._style = f"<style>{_embedded_font(font)}</style></head>"

    def convert(self, html: str) -> bytes:
        return str(html).replace("</head>", self._style, 1).encode()


class WeasyPrintEngine:
    def __init__(self, font: bytes) -> None:
        import weasyprint
        from weasyprint.text.fonts import FontConfiguration

        self._fonts, self._characters = FontConfiguration(), characters_of(font)
        self._fetcher = weasyprint.URLFetcher(allowed_protocols=["data"])
        self._style = weasyprint.CSS(string=_embedded_font(font), font_config=self._fonts)

    def convert(self, html: str) -> bytes:
        import weasyprint.pdf.fonts

        page = weasyprint.HTML(string=html, url_fetcher=self._fetcher)
        # Cutting the font again without HarfBuzz takes as long as the layout. But a system font that stands in for a
        # missing character would be embedded whole.
        is_cut_enough = not weasyprint.pdf.fonts.harfbuzz_subset and self._characters >= set(html)
        return page.write_pdf(stylesheets=[self._style], font_config=self._fonts, full_fonts=is_cut_enough)


class PlutoPrintEngine:
    def __init__(self, font: bytes) -> None:
        plutoprint = _import_plutoprint()

        class NoFetcher(plutoprint.ResourceFetcher):
            def fetch_url(self, url: str) -> None:
                return None

        self._fetcher, self._style = NoFetcher(), _embedded_font(font)

    def convert(self, html: str) -> bytes:
        book, pdf = _import_plutoprint().Book(), io.BytesIO()
        book.custom_resource_fetcher = self._fetcher
        book.load_html(str(html), user_style=self._style)
        book.write_to_pdf_stream(pdf)
        return pdf.getvalue()


def _import_plutoprint() -> Any:
    if sys.platform == "win32":
        os.environ.setdefault("FONTCONFIG_FILE", str(TEMPLATES / "report" / "windows-fonts.conf"))
    import plutoprint

    return plutoprint


def _plutoprint_loads() -> bool:
    try:
        _import_plutoprint()
    except (ImportError, OSError):
        return False
    return True


class BrowserEngine(HtmlEngine):
    def convert(self, html: str) -> bytes:
        browser = find_browser() or BROWSER_VARIABLE
        with tempfile.TemporaryDirectory(prefix="pumpaudit-", ignore_cleanup_errors=True) as scratch:
            page, pdf = Path(scratch, "report.html"), Path(scratch, "report.pdf")
            page.write_bytes(super().convert(html))
            command = [
                browser,
                *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--no-pdf-header-footer"),
                *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
                "--host-resolver-rules=MAP * ~NOTFOUND",
                f"--user-data-dir={Path(scratch, 'profile')}",
                f"--print-to-pdf={pdf}",
                page.as_uri(),
            ]
            if hasattr(os, "geteuid") and os.geteuid() == 0:
                command.insert(1, "--no-sandbox")  # Chromium will not start as root otherwise
            try:
                subprocess.run(command, capture_output=True, timeout=BROWSER_TIMEOUT_S, check=False)
                return pdf.read_bytes()
            except (OSError, subprocess.TimeoutExpired):
                raise InputError("printing.browser_failed", browser=browser) from None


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


@cache
def _weasyprint_loads() -> bool:
    try:
        # It prints its own advice when Pango is missing, which is not the user's concern if a browser is there.
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            import weasyprint  # noqa: F401
    except (ImportError, OSError):
        return False
    return True


def choose_engine() -> type[Engine]:
    wanted = os.environ.get(ENGINE_VARIABLE)
    if wanted not in ("plutoprint", "browser", "html") and _weasyprint_loads():
        return WeasyPrintEngine
    if wanted not in ("browser", "html") and _plutoprint_loads():
        return PlutoPrintEngine
    return BrowserEngine if wanted != "html" and find_browser() else HtmlEngine
