"""The summary as a Word file. It is made from the PDF's own page, so the two cannot disagree."""

import pandas as pd

from audit.programme.outcome import Audit
from audit.report.charts import style
from audit.report.documents.summary import summary_html
from audit.report.printing.word_file import as_docx


def summary_docx(audit: Audit, problems: pd.DataFrame, lang: str) -> bytes:
    return as_docx(summary_html(audit, problems, lang, style.png), lang)
