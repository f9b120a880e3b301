"""Write an audit's files, and tell the user what came of it."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from audit.cli import options
from audit.cli.options import printable
from audit.core.wording import say

if TYPE_CHECKING:
    from audit.programme.outcome import Audit

# These change a verdict or a saving, so they are told at once. The reports list the rest.
WEIGHTY_ASSUMPTIONS = (
    "estimate_from_totals",
    "lift_is_total_head",
    "lift_is_station_head",
    "lift_includes_pressure",
    "outlet_at_ground",
    "default_hours",
)


def write_and_tell(audit: "Audit", out: Path, lang: str, reports: str | int, csv_only: bool = False) -> None:
    from audit.report.outputs import write_outputs
    from audit.report.words import basis

    with options.progress_bar(lang) as progress:
        notices = write_outputs(audit, out, lang, reports, csv_only, progress, parallel=True)
    for line in (*warnings(audit, lang), *(notice.text(lang) for notice in notices)):
        click.echo(printable(line), err=True)
    for line in (
        *basis.headlines(audit, lang),
        *basis.programme_lines(audit, lang),
        say("survey.written", lang, folder=out),
    ):
        click.echo(printable(line))


def warnings(audit: "Audit", lang: str) -> list[str]:
    from audit.report.words import basis

    passed_over = [
        f"{sheet.file} {sheet.sheet}: {sheet.notes[-1].text(lang)}"
        for sheet in audit.sheets
        if sheet.notes and not sheet.was_read and not sheet.is_lost and sheet.notes[-1].key != "reading.only_words"
    ]
    lines = [
        *passed_over[:20],
        *basis.reading_lines(audit.sheets, lang)[:20],
        *basis.assumption_lines(audit, lang, WEIGHTY_ASSUMPTIONS),
    ]
    unknown = (
        each.heading
        for sheet in audit.sheets
        if sheet.was_read
        for each in sheet.headings
        if each.is_unknown and each.heading
    )
    if ignored := list(dict.fromkeys(unknown)):
        lines.append(say("survey.ignored", lang, headings=" | ".join(each[:30] for each in ignored[:40])))
    if count := sum(flag.key == "problems.open_question" for flag in audit.flags):
        lines.append(say("survey.open_questions", lang, count=count))
    if count := sum(sheet.is_lost for sheet in audit.sheets) + sum(len(flag.rows) for flag in audit.flags):
        lines.append(say("survey.problems", lang, count=count))
    if audit.programme:
        lines.append(basis.cost_warning(audit, lang))
    return list(filter(None, lines))
