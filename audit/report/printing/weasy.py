"""WeasyPrint, which needs the system's Pango."""

import contextlib
import io
from functools import cache
from typing import Any, ClassVar

from audit.report.printing.fitting import fitted
from audit.report.printing.fonts import characters_of, embedded_font_face


class WeasyPrintEngine:
    name: ClassVar[str] = "weasyprint"
    documents_per_worker: ClassVar[int | None] = 6

    def __init__(self, font: bytes) -> None:
        import weasyprint
        from weasyprint.text.fonts import FontConfiguration

        self._fonts, self._characters = FontConfiguration(), characters_of(font)
        self._fetcher = weasyprint.URLFetcher(allowed_protocols=["data"])
        self._style = weasyprint.CSS(string=embedded_font_face(font), font_config=self._fonts)

    @staticmethod
    @cache
    def is_available() -> bool:
        try:
            # It prints its own advice when Pango is missing, which is not the user's concern: other engines follow.
            with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
                import weasyprint  # noqa: F401
        except (ImportError, OSError):
            return False
        return True

    def convert(self, html: str) -> bytes:
        import weasyprint.pdf.fonts

        # Cutting the font again without HarfBuzz takes as long as the layout. But a system font that stands in for a
        # missing character would be embedded whole.
        is_cut_enough = not weasyprint.pdf.fonts.harfbuzz_subset and self._characters >= set(html)
        return fitted(str(html), self._lay_out, lambda laid: len(laid.pages)).write_pdf(full_fonts=is_cut_enough)

    def _lay_out(self, html: str) -> Any:
        import weasyprint

        page = weasyprint.HTML(string=html, url_fetcher=self._fetcher)
        return page.render(stylesheets=[self._style], font_config=self._fonts)
