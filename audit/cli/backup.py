"""The commands that back up the workspace, and restore it."""

from pathlib import Path

import click

from audit.cli import options
from audit.core import faults
from audit.core.wording import Message

_file_argument = click.argument("file", type=Path)


@click.command(short_help="把工作文件夹备份为一个文件 / Back up the whole workspace to one file")
@_file_argument
@options.workspace_option
@options.lang_option
def backup(file: Path, workspace: Path | None, lang: str) -> None:
    """把全部调查、测试和设置存为一个 zip 文件。正在记录的测试不必停止。

    Save all surveys, tests and settings as one zip file. A test that is being logged need not be stopped.
    """
    from audit.backup.packing import back_up

    with options.progress_bar(lang) as progress:
        told = back_up(workspace or faults.default_workspace(), file, progress)
    _tell(told, lang)


@click.command(short_help="从备份恢复，不覆盖现有内容 / Restore a backup, overwriting nothing")
@_file_argument
@options.workspace_option
@options.lang_option
def restore(file: Path, workspace: Path | None, lang: str) -> None:
    """把备份恢复到工作文件夹。同名而内容不同的，两份都保留。

    Restore a backup into the workspace. Where a name is taken by something different, both are kept.
    """
    from audit.backup import restoring

    with file.open("rb") as stream, options.progress_bar(lang) as progress:
        told = restoring.restore(stream, str(file), workspace or faults.default_workspace(), progress)
    _tell(told, lang)


def _tell(told: list[Message], lang: str) -> None:
    for message in told:
        click.echo(options.printable(message.text(lang)), err=message is not told[-1])


COMMANDS = [backup, restore]
