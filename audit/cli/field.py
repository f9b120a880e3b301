"""The commands at the wellhead: devices, probe, log, export, logger and test."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from audit.cli import options, streams
from audit.cli.options import printable
from audit.cli.output import write_and_tell
from audit.core.wording import InputError, Message, say

if TYPE_CHECKING:
    import pandas as pd


@click.command(short_help="列出支持的仪表 / List the meters that can be read")
@options.lang_option
def devices(lang: str) -> None:
    """列出支持的仪表、接线提示、验证程度，以及本机的串口。

    List the meters, with hints and how far each is verified.
    """
    from instruments.line import available_ports
    from instruments.profile import built_in

    for name, profile in built_in().items():
        click.echo(f"{name}  {profile.title[lang]}  [{profile.baudrate} {profile.bytesize}{profile.parity}1]")
        click.echo(f"    {profile.hints[lang]}\n    {say(f'field.verified_{profile.verified}', lang)}")
    click.echo(
        f"\n{say('field.no_hardware', lang)}\n{say('field.ports', lang, ports=', '.join(available_ports()) or '—')}"
    )


@click.command(short_help="查找仪表的波特率、校验和地址 / Find a meter's speed, parity and address")
@click.argument("port")
@click.option("--last-address", type=click.IntRange(1, 247), default=16, help="试到几号地址，默认 16 / Default 16")
@click.option("--baudrate", type=click.IntRange(50), multiple=True, help="只试这些波特率 / Try only these speeds")
@options.lang_option
def probe(port: str, last_address: int, baudrate: tuple[int, ...], lang: str) -> None:
    """在一个串口上查找仪表；只读，不改动仪表。

    Look for meters on a port. It only reads.
    """
    from contextlib import closing

    from instruments.line import Line
    from instruments.probe import BAUDRATES
    from instruments.probe import probe as search

    with closing(Line(port)) as line, options.progress_bar(lang) as progress:
        stage = Message("field.stage_probe")
        found, heard = search(
            line, range(1, last_address + 1), baudrate or BAUDRATES, lambda done, total: progress(stage, done, total)
        )
    if not found:
        raise InputError("field.only_noise" if heard else "field.nothing_answers", port=port)
    for each in found:
        address = f'"{each.address}"' if len(each.address) > 3 else each.address or "—"
        click.echo(
            f'{each.protocol}: baudrate = {each.form.baudrate}, parity = "{each.form.parity}", address = {address}'
        )


@click.command(short_help="记录仪表读数 / Record the instruments of a rig")
@click.argument("rig_file", metavar="RIG.toml", type=Path)
@click.option(
    "--out", type=Path, required=True, metavar="TEST.sqlite", help="已存在则接着记录 / Appended to if it exists"
)
@click.option(
    "--duration", type=click.FloatRange(0), metavar="SECONDS", help="默认记录到按 Ctrl+C / Default: until Ctrl+C"
)
@click.option("--report", type=Path, metavar="DIR", help="结束后直接出报告 / Write the report there when done")
@options.lang_option
@options.settings_option
def log(
    rig_file: Path, out: Path, duration: float | None, report: Path | None, lang: str, settings_file: Path | None
) -> None:
    """记录读数并显示是否稳定；每一轮读数都立即存盘。

    Record, and show whether the run is steady. Each cycle is saved at once.
    """
    from audit.api.fieldtests import run_test
    from audit.cli.live import watch
    from audit.fieldtest.recorder import Recorder
    from audit.fieldtest.rig import load_rig

    settings, recorder = options.chosen_settings(settings_file), Recorder(load_rig(rig_file), out)
    watch(recorder, duration, settings, lang)
    click.echo(say("field.recorded", lang, count=recorder.cycle_count, file=out))
    if not recorder.has_opened_a_port:
        for port, reason in recorder.port_errors.items():
            raise InputError("instruments.cannot_open", port=port, reason=reason)
    if report:
        write_and_tell(run_test(out, settings).audit, report, lang, "all")


_file_option = click.option(
    "--out", type=Path, metavar="FILE.csv", help="写成 Excel 能直接打开的文件 / Write a file that Excel opens"
)


def _print_readings(frame: "pd.DataFrame", out: Path | None, *sources: Path | None) -> None:
    from audit.core.files import replacing
    from audit.report.sheets.csvfile import print_readings

    if out is None:
        streams.prepare_for_data()
        print_readings(frame, sys.stdout)
        return
    if out.exists() and any(source and out.samefile(source) for source in sources):
        raise InputError("files.is_the_source", file=str(out))
    if out.suffix.lower() != ".csv" or out.is_dir():
        raise InputError("files.name_a_csv", file=str(out))
    # Excel needs the byte-order mark to know UTF-8, and a space in a time to know it for one.
    with replacing(out) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as stream:
        print_readings(frame, stream, before_the_clock=" ")


@click.command(short_help="把测试文件导出为 CSV / Print a test's readings as CSV")
@click.argument("file", metavar="TEST.sqlite", type=Path)
@_file_option
@options.lang_option
def export(file: Path, out: Path | None, lang: str) -> None:
    """输出全部读数及其状态；记录过程中也可以运行。

    Print every reading with its status, also while it is being logged.
    """
    from instruments.store import TestFile

    with TestFile(file) as store:
        _print_readings(store.readings(), out, file)


@click.command(short_help="读取水位记录仪的文件 / Print a logger's file as CSV")
@click.argument("file", type=Path)
@click.option("--baro", type=Path, metavar="FILE", help="气压记录仪的文件 / The barometer's file")
@click.option("--channel", metavar="NAME", help="压力通道 / The pressure channel, where there are several")
@click.option("--date-order", type=click.Choice(["ymd", "dmy", "mdy"]), help="年月日顺序 / For dates such as 01/02/03")
@click.option(
    "--map", "mappings", multiple=True, metavar='"HEADING=quantity"', help="普通表格的各列 / Columns of a plain table"
)
@_file_option
@options.lang_option
def logger(
    file: Path,
    baro: Path | None,
    channel: str | None,
    date_order: str | None,
    mappings: tuple[str, ...],
    out: Path | None,
    lang: str,
) -> None:
    """读取 Solinst、Diver、HOBO、TOA5 或普通表格，可作气压补偿。

    Read a Solinst, Diver, HOBO or TOA5 file, or a plain table.
    """
    from audit.core.failures import worded
    from audit.core.tomlfile import validate
    from audit.fieldtest.rig import Logger
    from instruments.loggers.reader import read_log

    columns = dict(each.rpartition("=")[::2] for each in mappings)
    tables = {"file": file, "baro": baro, "channel": channel, "date_order": date_order, "columns": columns}
    frame, notes = read_log(validate(Logger, tables, "pumpaudit logger"))
    for note in notes:
        click.echo(printable(worded(note).text(lang)), err=True)
    _print_readings(frame, out, file, baro)


@click.command("test", short_help="由现场测试生成报告 / Report on a field test")
@click.argument("file", metavar="TEST.sqlite|RIG.toml", type=Path)
@options.out_option()
@click.option(
    "--rig",
    "rig_file",
    type=Path,
    metavar="RIG.toml",
    help="改用此文件，补充或更正测试信息 / In place of the stored rig",
)
@click.option("--start", metavar="SECONDS|TIME", help="取值时段的起点 / Start of the window, such as 600 or 10:15:00")
@click.option("--end", metavar="SECONDS|TIME", help="取值时段的终点 / End of the window")
@click.option("--csv-only", is_flag=True, help="只写 CSV / No workbook and no PDF")
@options.lang_option
@options.audit_options
def report_test(
    file: Path,
    out: Path,
    rig_file: Path | None,
    start: str | None,
    end: str | None,
    csv_only: bool,
    lang: str,
    **flags: Any,
) -> None:
    """找出稳定时段并出报告；没有仪表时直接给出测试配置文件。

    Find the steady run, and report. With no instruments, give the rig file.
    """
    from audit.api.fieldtests import run_test
    from audit.fieldtest.rig import load_rig
    from audit.report.words.checklist import checklist_lines, checklists
    from audit.report.words.readings import outcome_line

    settings, rig = options.chosen_settings(**flags), load_rig(rig_file) if rig_file else None
    with options.progress_bar(lang) as progress:
        tested = run_test(file, settings, rig, (start, end), progress)
    write_and_tell(tested.audit, out, lang, "all", csv_only)
    for analysis, checklist in zip(tested.analyses, checklists(tested.analyses, tested.audit, lang), strict=True):
        click.echo(printable("\n  ".join([outcome_line(analysis, lang), *checklist_lines(checklist, lang)])))


COMMANDS = [devices, probe, log, export, logger, report_test]
