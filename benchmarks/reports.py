"""Seconds for each report of a batch, beside plain WeasyPrint on the same HTML with the whole font.

`python -m benchmarks.reports`. It measures with libharfbuzz-subset, where that is installed, and with it hidden.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

import pylopdf_fonts_zh_cn

from audit.report.printing.fonts import font_face

BATCH, PLAIN_BATCH = 100, 4
_HIDE = "BENCHMARK_WITHOUT_HARFBUZZ_SUBSET"

# At import, because the printing processes import this module too.
if os.environ.get(_HIDE):
    import weasyprint.pdf.fonts

    weasyprint.pdf.fonts.harfbuzz_subset = None


def measure() -> None:
    import weasyprint.pdf.fonts
    from weasyprint.text.fonts import FontConfiguration

    from audit.api.inputs import read_survey
    from audit.api.stages import assess
    from audit.core.resources import SAMPLE_DATA
    from audit.report.documents.well import Reports
    from audit.report.outputs import printed_reports
    from audit.settings import Settings

    audit = assess(read_survey(SAMPLE_DATA / "sample-survey.csv"), Settings())
    problems, rows = audit.problems("zh"), audit.order[:BATCH]
    began = time.monotonic()
    count = len(list(printed_reports(audit, problems, rows, rows[:0], "zh", {}, parallel=True)))
    ours_s = (time.monotonic() - began) / count
    pages, whole_font = Reports(audit, rows, problems, "zh"), font_face(Path(pylopdf_fonts_zh_cn.sans_path()).as_uri())
    documents, began = [pages.well(row) for row in rows[:: BATCH // PLAIN_BATCH]], time.monotonic()
    for html in documents:
        fonts = FontConfiguration()
        weasyprint.HTML(string=html).write_pdf(
            stylesheets=[weasyprint.CSS(string=whole_font, font_config=fonts)], font_config=fonts
        )
    plain_s, has = (
        (time.monotonic() - began) / len(documents),
        "with" if weasyprint.pdf.fonts.harfbuzz_subset else "without",
    )
    print(f"{has} libharfbuzz-subset: {ours_s:.2f} s a report; plain {plain_s:.2f} s, {plain_s / ours_s:.1f} times")


if __name__ == "__main__":
    measure()
    if not os.environ.get(_HIDE):
        subprocess.run([sys.executable, "-m", "benchmarks.reports"], env=os.environ | {_HIDE: "1"}, check=True)
