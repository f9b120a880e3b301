"""Options and progress bars that several commands share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from audit.progress import Progress
from audit.wording import LANGUAGES, Message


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
map_option = click.option(
    "--map", "mappings", multiple=True, metavar='"HEADING=column"', help="指定表头的含义，可重复 / What a heading means"
)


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
