"""The commands on surveys: survey, check, template, settings and compare."""

from pathlib import Path
from typing import Any

import click

from audit.cli import options, streams
from audit.cli.output import WEIGHTY_ASSUMPTIONS, write_and_tell
from audit.core.wording import InputError, say

files_argument = click.argument("files", nargs=-1, required=True, type=Path, metavar="FILE...")
_MOST_PRINTED = 200


@click.command(short_help="审计调查表 / Audit surveys: verdicts, ranks and reports")
@files_argument
@options.out_option()
@options.lang_option
@click.option(
    "--reports", default="20", metavar="none|all|failing|N", help="单井报告，默认前 20 眼 / Well reports; the top 20"
)
@click.option("--budget", type=float, metavar="MONEY", help="改造预算 / Choose the best retrofits for this budget")
@click.option("--csv-only", is_flag=True, help="只写 CSV / No workbook and no PDF")
@click.option("--verdicts-only", is_flag=True, help="只判定和排序，不诊断、不比选措施 / No diagnosis and no measures")
@options.audit_options
@options.reading_options
def survey(
    files: tuple[Path, ...],
    out: Path,
    lang: str,
    reports: str,
    budget: float | None,
    csv_only: bool,
    verdicts_only: bool,
    mappings: tuple[str, ...],
    **flags: Any,
) -> None:
    """审计调查表、现场测试文件或整个文件夹。

    Audit spreadsheets, field tests, or folders of them.
    """
    from audit.api.surveys import run_audit
    from audit.report.outputs import parse_reports
    from audit.survey.containers.files import REGISTER

    settings, chosen = options.chosen_settings(**flags), parse_reports(reports)
    with options.progress_bar(lang) as progress:
        audit = run_audit(files, settings, mappings, budget, progress, verdicts_only)
    write_and_tell(audit, out, lang, chosen, csv_only)
    for folder in (each for each in files if (each / REGISTER).is_file()):
        click.echo(options.printable(say("register.read_as_files", lang, file=folder)), err=True)


@click.command(short_help="查看表格的识别结果和问题 / Show how files are read, and their problems")
@files_argument
@options.lang_option
@options.settings_option
@options.reading_options
def check(files: tuple[Path, ...], lang: str, mappings: tuple[str, ...], **flags: Any) -> None:
    """显示每个表头读作哪一列，以及数据问题；不写任何文件。

    Show what each heading became, and the problems. Writes nothing.
    """
    from audit.api.surveys import run_check
    from audit.report.words import basis

    checked = run_check(files, options.chosen_settings(**flags), mappings)
    for sheet in checked.sheets:
        table = basis.reading_table([sheet], lang).drop(columns=["file", "sheet"])
        options.print_table(
            [say(f"columns.{name}", lang) for name in table], table.to_numpy().tolist(), f"{sheet.file} {sheet.sheet}"
        )
    if isinstance(audit := checked.outcome, InputError):
        raise audit
    problems = audit.problems(lang)
    shown = problems.head(_MOST_PRINTED)[["severity", "file", "sheet", "source_row", "cell", "well_id", "message"]]
    if len(shown):
        shown["severity"] = [say(f"choices.{each}", lang) for each in shown["severity"]]
        options.print_table(
            [say(f"columns.{name}", lang) for name in shown], shown.astype(object).fillna("").to_numpy().tolist()
        )
    if len(problems) > len(shown):
        click.echo(say("survey.more_to_check", lang, count=len(problems) - len(shown)))
    for line in (*basis.assumption_lines(audit, lang, WEIGHTY_ASSUMPTIONS), next(basis.headlines(audit, lang))):
        click.echo(line)
    if not len(problems):
        click.echo(say("survey.no_problems", lang))


def _new_file(named: Path | None, out: Path | None, default: str) -> Path:
    path = named or out or Path(default)
    path = path / default if path.is_dir() or not path.suffix else path
    if path.exists():
        raise InputError("survey.exists", file=str(path))
    return path


@click.command(short_help="生成空白调查表 / Write a blank survey workbook")
@click.argument("file", required=False, type=Path)
@click.option("--out", type=Path, metavar="FILE.xlsx", help="默认 / By default survey-template.xlsx")
@options.lang_option
def template(file: Path | None, out: Path | None, lang: str) -> None:
    """生成带单位、下拉列表和取值检查的空白调查表。

    Write a blank survey with units, drop-downs and range checks.
    """
    from audit.core.files import replacing
    from audit.report.sheets.forms import write_template

    path = _new_file(file, out, "survey-template.xlsx")
    with replacing(path) as scratch:
        write_template(scratch, lang)
    click.echo(say("survey.wrote", lang, file=path))


@click.command("settings", short_help="生成带注释的设置文件 / Write the settings file, commented")
@click.argument("file", required=False, type=Path)
@click.option("--out", type=Path, metavar="FILE.toml", help="不指定则打印出来 / Without it the file is printed")
@options.lang_option
def write_settings(file: Path | None, out: Path | None, lang: str) -> None:
    """生成设置文件：价格、投资、限值和默认值。

    Write the settings file: prices, costs, limits and defaults.
    """
    from audit.core.files import write_file
    from audit.settings import Settings
    from audit.settings.writer import settings_text

    text = settings_text(Settings(), lang)
    if not (file or out):
        streams.prepare_for_data()
        click.echo(text, nl=False)
        return
    path = _new_file(file, out, "settings.toml")
    write_file(path, text.encode())
    click.echo(say("survey.wrote", lang, file=path))


@click.command(short_help="改造前后对比 / Saving achieved against saving promised")
@click.argument("before", type=Path)
@click.argument("after", type=Path)
@options.out_option(required=False)
@options.lang_option
@options.audit_options
@options.reading_options
def compare(before: Path, after: Path, out: Path | None, lang: str, mappings: tuple[str, ...], **flags: Any) -> None:
    """按井号对比两次调查或现场测试；也可以给出以前的输出文件夹。

    Join two surveys or field tests by well. Either may be the output folder of an earlier run.
    """
    from audit.api.comparison import run_comparison
    from audit.report.sheets import comparison
    from audit.report.words import formats

    settings = options.chosen_settings(**flags)
    compared = run_comparison(before, after, settings, mappings)
    table, notes = compared.table, list(comparison.summary_lines(compared.table, settings, lang))
    if compared.is_promise_recomputed:
        notes.append(say("survey.promise_recomputed", lang))
    shown = comparison.shown(table.head(_MOST_PRINTED), lang)
    options.print_table(
        [formats.heading(name, lang, settings.prices.currency) for name in shown], shown.to_numpy().tolist()
    )
    click.echo("\n".join(notes))
    if out:
        for notice in comparison.write_comparison(table, notes, out, settings, lang):
            click.echo(notice.text(lang), err=True)
        click.echo(say("survey.written", lang, folder=out))


COMMANDS = [survey, check, template, write_settings, compare]
