"""Seconds for each report of a batch, beside plain WeasyPrint on the same HTML with the whole font.

`python -m benchmarks.reports [COUNT]`. The baseline runs with libharfbuzz-subset, where that is installed, and with it
hidden. Processor time takes in the printing processes, except on Windows, which does not tell.
"""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

BATCH, PLAIN_BATCH = 100, 4


def seconds_each(work: Callable[[], Iterable[object]]) -> tuple[float, float]:
    """By the clock, and of processor time."""
    began, used = time.monotonic(), sum(os.times()[:4])
    count = sum(1 for _ in work())
    return (time.monotonic() - began) / count, (sum(os.times()[:4]) - used) / count


def measure(count: int) -> None:
    # Imported here, because the printing processes import this module too.
    import numpy as np
    import pylopdf_fonts_zh_cn
    import weasyprint.pdf.fonts
    from weasyprint.text.fonts import FontConfiguration

    from audit.api.inputs import read_survey
    from audit.api.stages import assess
    from audit.core.resources import SAMPLE_DATA
    from audit.report.documents.well import Reports
    from audit.report.outputs import printed_reports
    from audit.report.printing.engines import choose_engine
    from audit.report.printing.fonts import font_face
    from audit.settings import Settings

    audit = assess(read_survey(SAMPLE_DATA / "sample-survey.csv"), Settings())
    problems, rows = audit.problems("zh"), np.resize(audit.order, count)
    ours = seconds_each(lambda: printed_reports(audit, problems, rows, rows[:0], "zh", {}, parallel=True))
    print(f"{choose_engine(for_batch=True).name}, {count} reports: {ours[0]:.3f} s each, {ours[1]:.3f} s of processor")

    pages, whole_font = Reports(audit, rows, problems, "zh"), font_face(Path(pylopdf_fonts_zh_cn.sans_path()).as_uri())
    documents = [pages.well(row) for row in rows[:: max(count // PLAIN_BATCH, 1)]]

    def print_plainly() -> Iterator[bytes]:
        for html in documents:
            fonts = FontConfiguration()
            style = weasyprint.CSS(string=whole_font, font_config=fonts)
            yield weasyprint.HTML(string=html).write_pdf(stylesheets=[style], font_config=fonts)

    for library in dict.fromkeys((weasyprint.pdf.fonts.harfbuzz_subset, None)):
        weasyprint.pdf.fonts.harfbuzz_subset = library
        plain = seconds_each(print_plainly)
        print(
            f"plain WeasyPrint {'with' if library else 'without'} libharfbuzz-subset: "
            f"{plain[0]:.2f} s, {plain[0] / ours[0]:.0f} times; "
            f"{plain[1]:.2f} s of processor, {plain[1] / ours[1]:.0f} times"
        )


if __name__ == "__main__":
    measure(int(sys.argv[1]) if sys.argv[1:] else BATCH)
