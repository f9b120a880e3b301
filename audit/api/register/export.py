"""A register's files for others: what a survey writes, with its corrections, plans and follow-up."""

from collections.abc import Iterator
from pathlib import Path

from audit.api.register.standing import Standing
from audit.core.folder import OutputFolder
from audit.core.progress import Progress, silent
from audit.core.wording import Message
from audit.report.outputs import write_outputs
from audit.report.sheets.csvfile import write_csv
from audit.report.sheets.register import register_tables
from audit.settings import Settings
from audit.settings.organisation import Organisation


def export(
    standing: Standing,
    out: Path,
    lang: str,
    reports: str | int,
    csv_only: bool,
    progress: Progress = silent,
    parallel: bool = False,
) -> list[Message]:
    """Returns what the user should be told."""

    def write_the_registers_own(folder: OutputFolder) -> None:
        for name, table in register_tables(standing.table.corrections, standing.contents.joins, standing.follow_ups):
            with folder.file(name) as path:
                write_csv(path, table)
        if standing.plan and not csv_only:
            for name, content in _plan_papers(standing, lang):
                folder.write(name, content)

    return write_outputs(standing.audit, out, lang, reports, csv_only, progress, parallel, write_the_registers_own)


def _plan_papers(standing: Standing, lang: str) -> Iterator[tuple[str, bytes]]:
    """Of the latest plan."""
    from audit.report.documents import plan as papers
    from audit.report.printing import pdf

    latest, ours = standing.follow_ups[-1], letterhead(standing.audit.settings)
    documents = {
        "plan": papers.plan_html(latest.plan.as_approved, lang, ours),
        "village-lists": papers.village_lists_html(latest.plan.as_approved, lang, ours),
        "follow-up": papers.follow_up_html(latest, lang, ours),
    }
    for stem, content in zip(documents, pdf.convert_all(list(documents.values())), strict=True):
        yield stem + pdf.document_suffix(), content


def letterhead(settings: Settings) -> Organisation | None:
    """Today's, since it is often filled in only after the approval. None leaves a plan its own."""
    return settings.organisation if settings.organisation != Organisation() else None
