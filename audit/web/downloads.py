"""Documents, sent to the browser."""

import io

from flask import Response, send_file

from audit.core.files import safe_stem
from audit.report.printing import pdf
from audit.report.printing.fonts import font_face


def send_document(html: str, name: str) -> Response:
    content = next(pdf.convert_all([html]))
    return send_file(io.BytesIO(content), as_attachment=True, download_name=safe_stem(name) + pdf.document_suffix())


def for_the_screen(html: str) -> str:
    """A report as it is printed, to be shown in a frame."""
    return str(html).replace(
        "</head>", f"<style>{font_face('/font.otf')} html {{ zoom: 1.3; background: #fff; }}</style></head>", 1
    )
