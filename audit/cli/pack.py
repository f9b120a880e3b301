"""The command that packs field tests for the office."""

from pathlib import Path

import click

from audit.cli import options
from audit.core.wording import say


@click.command(short_help="把现场测试打包为一个文件 / Pack field tests into one file for the office")
@click.argument("tests", metavar="TEST...", nargs=-1, required=True, type=Path)
@click.option("--out", type=Path, required=True, metavar="FILE.zip", help="测试数据包 / The day's file")
@options.lang_option
def pack(tests: tuple[Path, ...], out: Path, lang: str) -> None:
    """把测试连同照片和记录仪文件存为一个文件，供加入台账。重复加入不会多算。

    Save tests with their photographs and loggers' files as one file, for a register. Adding it twice adds nothing.
    """
    from audit.fieldtest.parcel.dayfile import pack_tests

    for note in pack_tests(tests, out):
        click.echo(options.printable(note.text(lang)), err=True)
    click.echo(options.printable(say("parcel.packed", lang, count=len({each.resolve() for each in tests}), file=out)))


COMMANDS = [pack]
