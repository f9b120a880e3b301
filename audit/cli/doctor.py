"""The command that checks this machine."""

from pathlib import Path

import click

from audit.cli import options
from audit.core import faults
from audit.core.wording import InputError, say


@click.command(short_help="检查本机能否正常使用 / Check this computer, and save a report to send us")
@options.workspace_option
@options.lang_option
def doctor(workspace: Path | None, lang: str) -> None:
    """检查 PDF 生成、字体、工作文件夹、磁盘空间和串口，并保存一份不含调查数据的自检报告。

    Check the PDF engine, font, workspace, free space and serial ports, and save a report with no survey data in it.
    """
    from audit.api.doctor import run_doctor

    folder = workspace or faults.default_workspace()
    faults.log_in(folder)
    checkup = run_doctor(folder)
    for state, subject, found in checkup.rows(lang):
        click.echo(options.printable(f"[{state}] {subject}: {found}"))
    saved = checkup.save(lang)
    click.echo(options.printable(say("doctor.saved", lang, file=saved) if saved else say("doctor.not_saved", lang)))
    if not checkup.is_fit:
        raise InputError(checkup.conclusion.key)
    click.echo(checkup.conclusion.text(lang))


COMMANDS = [doctor]
