"""The five calculators as commands."""

import json
from pathlib import Path

import click

from audit.cli import options, streams
from audit.core.resources import SAMPLE_DATA
from audit.core.wording import say
from audit.design import NAMES


def _command(name: str) -> click.Command:
    titles = [say(f"calc.title_{name}", lang) for lang in ("zh", "en")]

    @click.command(name, help="\n\n".join(titles), short_help=" / ".join(titles))
    @click.argument("case_file", metavar="CASE.toml", type=Path, required=False)
    @click.option("--json", "as_json", is_flag=True, help="输出 JSON / Print JSON")
    @click.option("--example", is_flag=True, help="输出带注释的算例 / Print a commented case file")
    @options.out_option(required=False)
    @options.lang_option
    def command(case_file: Path | None, as_json: bool, example: bool, out: Path | None, lang: str) -> None:
        if example or as_json:
            streams.prepare_for_data()
        if example:
            click.echo((SAMPLE_DATA / "cases" / f"{name}.toml").read_text(encoding="utf-8"), nl=False)
            return
        if not case_file:
            raise click.UsageError(say("calc.needs_case", lang))
        from audit.api.calculators import calculate
        from audit.design.run import as_data
        from audit.report.documents import calculator

        case, result = calculate(name, case_file)
        data = as_data(result, lang)
        if out:
            for notice in calculator.write_calculation(name, case, result, out, lang):
                click.echo(notice.text(lang), err=True)
            click.echo(say("survey.written", lang, folder=out), err=True)
        if as_json:
            click.echo(json.dumps(data, ensure_ascii=False, indent=1))
            return
        for table in calculator.tables(data, lang):
            options.print_table(table.headings, table.rows, table.title)
        for note in data["notes"]:
            click.echo(options.printable(note))

    return command


COMMANDS = [_command(name) for name in NAMES]
