"""plutoprint: it comes whole in its wheel, and is ten times as fast as WeasyPrint."""

import io
import os
import sys
from functools import cache
from typing import Any, ClassVar

from audit.core.resources import TEMPLATES
from audit.report.printing.fitting import fitted
from audit.report.printing.fonts import embedded_font_face


def load_plutoprint() -> Any:
    if sys.platform == "win32":
        os.environ.setdefault("FONTCONFIG_FILE", str(TEMPLATES / "report" / "windows-fonts.conf"))
    import plutoprint

    return plutoprint


@cache
def _library() -> Any:
    try:
        return load_plutoprint()
    except (ImportError, OSError):
        return None


class PlutoPrintEngine:
    name: ClassVar[str] = "plutoprint"
    documents_per_worker: ClassVar[int | None] = 20

    def __init__(self, font: bytes) -> None:
        fetcher: Any = _library().ResourceFetcher

        class Refuser(fetcher):
            """Asked for every address but `data:`, which the library decodes by itself."""

            def fetch_url(self, url: str) -> None:
                return None

        self._fetcher, self._style = Refuser(), embedded_font_face(font)

    @staticmethod
    def is_available() -> bool:
        return _library() is not None

    def convert(self, html: str) -> bytes:
        pdf = io.BytesIO()
        # It refuses a null, and the stray bytes of a file name in another encoding.
        html = html.encode(errors="replace").decode().replace("\0", "")
        fitted(html, self._lay_out, lambda book: book.get_page_count()).write_to_pdf_stream(pdf)
        return pdf.getvalue()

    def _lay_out(self, html: str) -> Any:
        book = _library().Book()
        book.custom_resource_fetcher = self._fetcher
        book.load_html(html, user_style=self._style)
        return book
