"""All the files of an audit, in one folder."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from audit.core.files import distinct_stems
from audit.core.folder import OutputFolder
from audit.core.progress import Progress, silent
from audit.core.wording import InputError, Message
from audit.programme.outcome import Audit
from audit.report.maps import geojson, kml, points
from audit.report.sheets.csvfile import write_csv
from audit.report.sheets.tables import csv_tables

DEFAULT_REPORTS = 20
_REPORTS_PER_BATCH = 400  # each batch cuts the font once, and is held in memory
_TOP_FILES = (
    "results.csv",
    "problems.csv",
    "reading.csv",
    "totals.csv",
    "stations.csv",
    "options.csv",
    *("coefficients.csv", "bills-used.csv"),
    "priority.xlsx",
    "screening.xlsx",
    "measure-first.xlsx",
    "summary.pdf",
    "summary.docx",
    "wells.geojson",
    "wells.kml",
)


def parse_reports(reports: str | int) -> str | int:
    if reports in ("none", "all", "failing"):
        return reports
    if not str(reports).isdecimal():
        raise InputError("survey.bad_reports", value=reports)
    return int(reports)


def write_outputs(
    audit: Audit,
    out: Path,
    lang: str = "zh",
    reports: str | int = DEFAULT_REPORTS,
    csv_only: bool = False,
    progress: Progress = silent,
    parallel: bool = False,
    write_more: Callable[[OutputFolder], None] | None = None,
) -> list[Message]:
    """Returns what the user should be told."""
    reports = parse_reports(reports)
    with OutputFolder(out) as folder:
        folder.require_closed(_TOP_FILES)
        progress(Message("survey.stage_tables"), 0, 0)
        problems = audit.problems(lang)
        for name, table, order in csv_tables(audit, problems, lang):
            with folder.file(name) as path:
                write_csv(path, table, order)
        if not csv_only and audit.adviser and points.has_points(audit):  # the runs meant to be quick go without
            _write_maps(audit, folder, lang, progress)
        if not csv_only:
            _write_documents(audit, problems, folder, lang, reports, progress, parallel)
        if write_more:
            write_more(folder)
    return folder.notices


def _write_maps(audit: Audit, folder: OutputFolder, lang: str, progress: Progress) -> None:
    wells = points.well_points(audit)
    with folder.file("wells.geojson") as path:
        geojson.write_geojson(path, wells, progress)
    with folder.file("wells.kml") as path:
        kml.write_kml(path, wells, lang, progress)


def _write_documents(
    audit: Audit,
    problems: pd.DataFrame,
    folder: OutputFolder,
    lang: str,
    reports: str | int,
    progress: Progress,
    parallel: bool,
) -> None:
    from audit.report.documents import summary, word
    from audit.report.printing import pdf
    from audit.report.sheets import forms, workbook, xlsx

    with folder.file("priority.xlsx") as path:
        xlsx.write_workbook(path, workbook.priority_sheets(audit, problems, lang), lang, audit.settings.prices.currency)
    if audit.totals["wells_untested"].iloc[0]:
        with folder.file("screening.xlsx") as path:
            forms.write_screening(path, audit, lang)
    if audit.adviser and (audit.results["measure_first"] != "").any():
        with folder.file("measure-first.xlsx") as path:
            forms.write_measure_first(path, audit, lang)
    progress(Message("survey.stage_reports"), 0, 0)
    folder.write(
        f"summary{pdf.document_suffix()}", next(pdf.convert_all([summary.summary_html(audit, problems, lang)]))
    )
    folder.write("summary.docx", word.summary_docx(audit, problems, lang))
    wells, stations = _chosen(audit, reports)
    taken = {kind: folder.foreign_stems(kind) for kind in ("wells", "stations")}
    for name, content in printed_reports(audit, problems, wells, stations, lang, taken, progress, parallel):
        folder.write(name, content)
    if notice := pdf.printing_notice():
        folder.notices.append(notice)


def _chosen(audit: Audit, reports: str | int) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the results, and of the stations, that get a report."""
    results, stations = audit.results, audit.stations
    verdicts = ["fail"] if reports == "failing" else ["pass", "fail"]
    # A field test gets its report whatever came of it: the traces show what went wrong.
    is_field_test = np.array([sheet.field_test is not None for sheet in audit.sheets])[results["sheet_index"]]
    wanted = (results["counted"] & results["verdict"].isin(verdicts)).to_numpy() | (
        is_field_test & (reports != "failing")
    )
    positions = np.flatnonzero(stations["verdict"].isin(verdicts)) if len(stations) else np.array([], int)
    most = reports if isinstance(reports, int) else 0 if reports == "none" else None
    return audit.order[wanted[audit.order]][:most], positions[:most]


def printed_reports(
    audit: Audit,
    problems: pd.DataFrame,
    wells: np.ndarray,
    stations: np.ndarray,
    lang: str,
    taken: dict[str, list[str]],
    progress: Progress = silent,
    parallel: bool = False,
) -> Iterator[tuple[str, bytes]]:
    """The name and content of each report. `taken` has the stems to avoid in "wells" and in "stations"."""
    from audit.report.documents import well
    from audit.report.printing import pdf

    jobs = []
    for kind, rows, names in (
        ("wells", wells, audit.results["well_id"]),
        ("stations", stations, audit.stations.get("station_id")),
    ):
        stems = distinct_stems(names.iloc[rows], taken.get(kind, ())) if len(rows) else []
        jobs += [
            (kind, int(row), f"{kind}/{stem}{pdf.document_suffix()}") for row, stem in zip(rows, stems, strict=True)
        ]
    for start in range(0, len(jobs), _REPORTS_PER_BATCH):
        batch = jobs[start : start + _REPORTS_PER_BATCH]
        involved = [well.rows_of(audit, kind, row) for kind, row, _ in batch]
        pages = well.Reports(audit, np.concatenate(involved), problems, lang)
        documents = []
        for kind, row, _ in batch:
            progress(Message("survey.stage_reports"), start, len(jobs))  # so that this too can be cancelled
            documents.append(pages.page(kind, row))
        contents = pdf.convert_all(documents, parallel, for_batch=len(jobs) > 1)
        for done, (job, content) in enumerate(zip(batch, contents, strict=True), start + 1):
            progress(Message("survey.stage_reports"), done, len(jobs))
            yield job[2], content
