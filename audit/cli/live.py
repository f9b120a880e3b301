"""The view of a test in the terminal while it is logged."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from audit.cli.options import printable
from audit.core.faults import log_fault
from audit.core.wording import say

if TYPE_CHECKING:
    from audit.fieldtest.recorder import Recorder
    from audit.settings import Settings

_REFRESH_S, _LINE_EVERY_S = 1, 10


def watch(recorder: "Recorder", duration_s: float | None, settings: "Settings", lang: str) -> None:
    """Log until the time is up or Ctrl+C. The view has a thread of its own, and cannot hold up the meters."""
    import rich.console
    import rich.live
    import rich.text

    console, done = rich.console.Console(stderr=True), threading.Event()
    with (
        rich.live.Live(console=console, auto_refresh=False, transient=True) as live,
        _stopping_on_signals(recorder.stop),
    ):

        def show() -> None:
            while not done.wait(_REFRESH_S if console.is_terminal else _LINE_EVERY_S):
                try:
                    text = _view(recorder, settings, lang)
                except Exception as error:
                    click.echo(printable(log_fault(error).text(lang)), err=True)
                    click.echo(say("field.logging", lang), err=True)
                    return
                live.update(rich.text.Text(text), refresh=True) if console.is_terminal else click.echo(text, err=True)

        view = threading.Thread(target=show, daemon=True)
        click.echo(say("field.logging", lang), err=True)
        view.start()
        try:
            for _ in recorder.cycles(duration_s):
                pass
        finally:
            done.set()
            view.join()
    click.echo(_view(recorder, settings, lang, is_logging=False), err=True)


@contextlib.contextmanager
def _stopping_on_signals(stop: threading.Event) -> Iterator[None]:
    """So that the cycle under way is finished and stored."""
    earlier = {number: signal.signal(number, lambda *_: stop.set()) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _view(recorder: "Recorder", settings: "Settings", lang: str, is_logging: bool = True) -> str:
    from rich.cells import set_cell_size

    from audit.api.fieldtests import judge_analyses
    from audit.report.words.checklist import checklist_lines, checklists
    from audit.report.words.readings import outcome_line, reading_row
    from instruments.profile import DETAILS

    rows = (reading_row(reading, lang) for reading in recorder.latest.values() if reading.quantity not in DETAILS)
    lines = [
        "".join(set_cell_size(cell, width) for cell, width in zip(row[:3], (20, 30, 14), strict=True)) + row[3]
        for row in rows
    ]
    if any(reading.status == "port_error" for reading in recorder.latest.values()):
        lines += [
            say("instruments.cannot_open", lang, port=port, reason=reason)
            for port, reason in recorder.port_errors.items()
        ]
    if analyses := recorder.so_far(settings):
        listed = checklists(analyses, judge_analyses(analyses, settings).audit, lang, is_logging=is_logging)
        for analysis, checklist in zip(analyses, listed, strict=True):
            lines += [outcome_line(analysis, lang), *checklist_lines(checklist, lang)]
    return printable("\n".join(lines))
