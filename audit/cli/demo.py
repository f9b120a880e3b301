"""The demonstration: a made-up county, or a simulated well."""

from pathlib import Path

import click

from audit.cli import options
from audit.cli.output import write_and_tell
from audit.core.folder import OutputFolder
from audit.core.resources import SAMPLE_DATA
from audit.core.wording import Message, say

_BUDGET, _LOGGED_S, _REPORTS = 300_000, 420, 20


@click.command(short_help="用虚构的数据演示 / Try it on a made-up county, or a simulated well")
@click.option("--out", type=Path, default="pumpaudit-demo", metavar="DIR", help="输出文件夹 / Folder to write to")
@options.lang_option
@click.option("--field", is_flag=True, help="模拟一次现场测试 / Log and report a simulated well")
def demo(out: Path, lang: str, field: bool) -> None:
    """审计一个虚构的县，或模拟一次现场测试。

    Audit a made-up county, or test a simulated well.
    """
    from audit.api.surveys import run_audit
    from audit.settings import Settings

    click.echo(say("survey.made_up", lang), err=True)
    with OutputFolder(out, "demo") as folder:
        source = _log_simulated_well(folder, lang) if field else _copy_sample_survey(folder)
    with options.progress_bar(lang) as progress:
        audit = run_audit(source, Settings(), budget=None if field else _BUDGET, progress=progress)
    write_and_tell(audit, out, lang, _REPORTS)


def _copy_sample_survey(folder: OutputFolder) -> Path:
    folder.write("sample-survey.csv", (SAMPLE_DATA / "sample-survey.csv").read_bytes())
    return folder.path / "sample-survey.csv"


def _log_simulated_well(folder: OutputFolder, lang: str) -> Path:
    from audit.fieldtest.recorder import Recorder
    from audit.fieldtest.rig import load_rig
    from instruments.simulator import FastClock

    source = SAMPLE_DATA / "simulated-rig.toml"
    folder.write(source.name, source.read_bytes())
    with folder.file("simulated-test.sqlite") as scratch, options.progress_bar(lang) as progress:
        recorder = Recorder(load_rig(source), scratch, FastClock)
        for _ in recorder.cycles(_LOGGED_S):
            progress(Message("field.stage_log"), recorder.cycle_count, int(_LOGGED_S / recorder.rig.interval_s))
    return folder.path / "simulated-test.sqlite"


COMMANDS = [demo]
