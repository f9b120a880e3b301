"""Options and progress bars that several commands share."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from audit.core.progress import Progress
from audit.core.wording import LANGUAGES, Message

if TYPE_CHECKING:
    from audit.settings import Settings


def _remember_language(context: click.Context, _option: click.Parameter, lang: str | None) -> str:
    # Errors are printed in both languages unless one was asked for.
    if lang:
        context.ensure_object(dict)["lang"] = lang
    return lang or "zh"


lang_option = click.option(
    "--lang", type=click.Choice(LANGUAGES), callback=_remember_language, help="语言，默认中文 / Language, zh by default"
)
settings_option = click.option(
    "--settings", "settings_file", type=Path, metavar="FILE.toml", help="设置文件 / Prices, costs, limits and defaults"
)
workspace_option = click.option(
    "--workspace", type=Path, metavar="DIR", help="工作文件夹，默认在用户目录下 / By default ~/pumpaudit-workspace"
)
map_option = click.option(
    "--map", "mappings", multiple=True, metavar='"HEADING=column"', help="指定表头的含义，可重复 / What a heading means"
)
_READING_OPTIONS = (
    map_option,
    click.option("--encoding", metavar="NAME", help="文本文件的编码 / Encoding of text files, where it is misjudged"),
    click.option("--decimal-mark", type=click.Choice([".", ","]), help="小数点 / For figures such as 1,234"),
    click.option("--date-order", type=click.Choice(["dmy", "mdy"]), help="日月顺序 / For dates such as 01/02/2026"),
)
_AUDIT_OPTIONS = (
    settings_option,
    click.option("--standard", metavar="NAME", help="判定指标 / The limit: cn1980 (default), nebraska or your own"),
    click.option(
        "--target-efficiency", type=float, metavar="PCT", help="目标装置效率，默认为限值 / Default: the limit"
    ),
)


def reading_options(command: Callable) -> Callable:
    for option in reversed(_READING_OPTIONS):
        command = option(command)
    return command


def audit_options(command: Callable) -> Callable:
    for option in reversed(_AUDIT_OPTIONS):
        command = option(command)
    return command


def chosen_settings(
    settings_file: Path | None = None,
    standard: str | None = None,
    target_efficiency: float | None = None,
    **reading: str | None,
) -> "Settings":
    """The settings file, overridden by the flags of `audit_options` and `reading_options`."""
    from audit.settings import load_settings

    given = {name: value for name, value in reading.items() if value}
    return load_settings(settings_file, standard=standard, target_efficiency_pct=target_efficiency, reading=given)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """On standard output. Nothing in a cell is taken for markup, and nothing is cut off in a pipe."""
    import rich.box
    import rich.console
    import rich.table
    import rich.text

    table = rich.table.Table(box=rich.box.SIMPLE_HEAD, pad_edge=False, show_header=bool(headings))
    for heading in headings:
        table.add_column(rich.text.Text(heading), overflow="fold")
    for row in rows:
        table.add_row(*(rich.text.Text(printable(str(cell))) for cell in row))
    if title:
        click.echo(printable(title))
    rich.console.Console(width=None if sys.stdout.isatty() else 240).print(table)


def printable(text: str) -> str:
    """Without the control characters by which users' text could drive the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def out_option(required: bool = True) -> Callable:
    return click.option("--out", type=Path, required=required, metavar="DIR", help="输出文件夹 / Folder to write to")


@contextmanager
def progress_bar(lang: str) -> Iterator[Progress]:
    """Progress on standard error: a bar on a terminal, and a line per stage elsewhere."""
    import rich.console
    import rich.progress

    console = rich.console.Console(stderr=True)
    columns = (rich.progress.TextColumn("{task.description}", markup=False), rich.progress.BarColumn())
    with rich.progress.Progress(
        *columns, rich.progress.TaskProgressColumn(), console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=None)
        seen: set[str] = set()

        def show(stage: Message, done: int, total: int) -> None:
            text = stage.text(lang)
            bar.update(task, description=text, completed=done, total=total or None)
            if not console.is_terminal and text not in seen:
                seen.add(text)
                click.echo(text, err=True)

        yield show
