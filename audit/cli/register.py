"""The commands on a register: `pumpaudit register DIR ...`."""

import functools
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from audit.cli import options, output
from audit.core.wording import InputError, Message, say

if TYPE_CHECKING:
    from audit.api.register.standing import Standing
    from audit.api.register.store import Register
    from audit.register.table import Table

_MOST_PRINTED = 20


class Opened:
    """What a subcommand works with."""

    def __init__(self, folder: Path, settings_file: Path | None, lang: str, who: str | None) -> None:
        from audit.api.register.standing import Workings
        from audit.api.register.store import this_user

        self.folder, self.lang, self.who, self._workings = folder, lang, who or this_user(), Workings()
        in_workspace = folder.resolve().parent.with_name("settings.toml") if _is_in_workspace(folder) else None
        self.settings = options.chosen_settings(settings_file or in_workspace)

    @functools.cached_property
    def register(self) -> "Register":
        from audit.api.register.store import Register

        return Register(self.folder, self.settings)

    def table(self) -> "Table":
        return self._workings.table(self.register, self.register.contents())

    def standing(self, **variant: Any) -> "Standing":
        """With these choices in place of the first variant's. The second is only for the page to compare."""
        from dataclasses import replace

        contents = self.register.contents()
        contents = replace(contents, variants={"a": contents.variants["a"].model_copy(update=variant)})
        with options.progress_bar(self.lang) as progress:
            return self._workings.standing(self.register, contents, progress)

    def tell(self, lines: Iterable[Message | str], is_warning: bool = False) -> None:
        for line in lines:
            click.echo(options.printable(line if isinstance(line, str) else line.text(self.lang)), err=is_warning)


def _is_in_workspace(folder: Path) -> bool:
    surveys = folder.resolve().parent
    return surveys.name == "surveys" and surveys.with_name("settings.toml").is_file()


@click.group(short_help="机井台账：更正、批准计划、跟踪 / A lasting register: corrections, plans and follow-up")
@click.argument("folder", type=Path, metavar="DIR")
def register(folder: Path) -> None:
    """DIR 是台账的文件夹。用工作文件夹中的 surveys/名称，网页和命令看到的就是同一本台账、同一套设置。

    DIR is the register's folder. As surveys/NAME in the workspace, it and its settings are those of the page.
    """


def subcommand(summary: str, **settings: Any) -> Callable:
    def decorate(work: Callable) -> click.Command:
        @options.lang_option
        @options.settings_option
        @click.option("--who", metavar="NAME", help="经办人，默认为登录名 / Who does it; by default the login name")
        @functools.wraps(work)
        def run(lang: str, settings_file: Path | None, who: str | None, **own: Any) -> None:
            group = click.get_current_context().parent
            assert group
            work(Opened(group.params["folder"], settings_file, lang, who), **own)

        return register.command(help=summary, short_help=summary, context_settings=settings)(run)

    return decorate


why_option = click.option("--why", required=True, metavar="TEXT", help="原因 / The reason, which is kept")


@subcommand("导入表格、电量表或现场测试 / Add spreadsheets, bills or field tests")
@click.argument("files", nargs=-1, required=True, type=Path, metavar="FILE...")
@click.option("--replace", is_flag=True, help="替换同名文件 / Replace a changed file of the same name")
@options.reading_options
def add(opened: Opened, files: tuple[Path, ...], replace: bool, mappings: tuple[str, ...], **reading: Any) -> None:
    from audit.api.register import arrivals
    from audit.api.register.store import Register
    from audit.report.words.register import correction_lines
    from audit.survey.meaning.headings import parse_mappings

    named = arrivals.named_files(files, opened.folder)
    parse_mappings(mappings)
    reading["map"] = {heading.strip(): column for heading, _, column in (each.rpartition("=") for each in mappings)}
    given = {name: value for name, value in reading.items() if value}
    report = arrivals.add_files(Register.made(opened.folder, opened.settings), named, replace, given, opened.who)
    opened.tell(report.told)
    opened.tell(report.refused if report.told else report.refused[:-1], is_warning=True)
    if not report.told:
        raise InputError(report.refused[-1].key, **report.refused[-1].values)
    try:
        opened.tell(correction_lines(opened.table().corrections, opened.lang), is_warning=True)
    except InputError as no_wells:  # bills may come first
        opened.tell([no_wells.message], is_warning=True)


@subcommand("移出一个文件，仍予保留 / Take a file out; it is kept")
@click.argument("name")
def remove(opened: Opened, name: str) -> None:
    from audit.api.register import arrivals

    arrivals.remove(opened.register, Path(name).name, opened.who)
    opened.tell([Message("register.removed", name=name)])


# So that a value such as -0.5 is no option.
@subcommand("更正一眼井计入结果的那次测试 / Correct a cell of the well's counted test", ignore_unknown_options=True)
@click.argument("well")
@click.argument("column")
@click.argument("value")
@why_option
@click.option("--file", metavar="NAME", help="改为更正这个文件中的那次测试 / The well's test in this file instead")
def correct(opened: Opened, well: str, column: str, value: str, why: str, file: str | None) -> None:
    from audit.api.register import edits
    from audit.register.cells import column_named

    column, table = column_named(column), opened.table()
    rows = edits.rows_named(table, well)
    row = edits.counted_row(table, edits.rows_in_file(table, rows, Path(file).name) if file else rows, opened.settings)
    opened.tell(edits.correct(opened.register, table, row, column, value, why, opened.who))


@subcommand("撤销一条更正 / Undo a correction, by its number in corrections.csv")
@click.argument("number", type=click.IntRange(0, 2**31))
def undo(opened: Opened, number: int) -> None:
    opened.register.database.undo("corrections", number, opened.who)
    opened.tell([Message("register.undone")])


@subcommand("把两种写法并为一眼井 / Join two spellings of one well; the first name stays")
@click.argument("well")
@click.argument("other")
@click.option("--apart", is_flag=True, help="是两眼井：撤销合并，不再提示 / They are two: undo any join")
def join(opened: Opened, well: str, other: str, apart: bool) -> None:
    from audit.api.register import edits

    if apart:
        edits.part_again(opened.register, well, other, opened.who)
    table = opened.table()
    one, two = (int(edits.rows_named(table, name)[0]) for name in (well, other))
    edits.join(opened.register, table, [(one, two)], not apart, opened.who)
    opened.tell([Message("register.kept_apart" if apart else "register.joined", count=1)])


@subcommand("批准计划，名单随即冻结 / Approve a plan, which freezes it")
@click.option("--budget", type=float, required=True, metavar="MONEY", help="改造预算 / The whole plan's budget")
@click.option("--top-up", "basis", flag_value="top_up", help="名单不变，结余资金递补 / Keep the list, and add to it")
@click.option("--next-plan", "basis", flag_value="next_plan", help="另立一批计划 / A new plan, beside the last")
@click.option("--note", default="", metavar="TEXT", help="文号或说明 / A document number or a remark")
def approve(opened: Opened, budget: float, basis: str | None, note: str) -> None:
    from audit.register import approvals
    from audit.report.words import basis as words
    from audit.report.words.register import approval_line, once_dropped_lines

    if not 0 <= budget < float("inf"):
        raise InputError("retrofit.bad_budget")
    standing = opened.standing(budget=budget, basis=basis or "revise")
    if isinstance(proposal := standing.proposals["a"], Message):
        raise InputError(proposal.key, **proposal.values)
    plan_id = approvals.approve(opened.register.database, proposal, opened.who, note)
    with opened.register.database.reading() as connection:
        plan = approvals.load_plan(connection, plan_id, standing.contents.title)
    warning = words.cost_warning(proposal.audit, opened.lang, plan.funded["measures"])
    opened.tell(filter(None, [warning, *words.choice_lines(proposal.audit, opened.lang)]), is_warning=True)
    opened.tell(once_dropped_lines(proposal, standing.plans, opened.lang), is_warning=True)
    _tell_open_questions(opened, standing)
    opened.tell([approval_line(plan, opened.lang)])


@subcommand("登记完工 / Record that a funded well's work is done")
@click.argument("well")
@click.option("--date", required=True, metavar="YYYY-MM-DD", help="完工日期 / When it was finished")
@click.option("--cost", type=float, required=True, metavar="MONEY", help="实际投资 / What it really cost")
def done(opened: Opened, well: str, date: str, cost: float) -> None:
    from audit.register.approvals import parse_day

    _step(opened, well, "done", done_on=parse_day(date), real_cost=cost)


@subcommand("取消一眼井的改造 / Drop a funded well, which frees its money")
@click.argument("well")
@why_option
def drop(opened: Opened, well: str, why: str) -> None:
    _step(opened, well, "dropped", why=why)


@subcommand("撤回完工或取消的登记 / Take back `done` or `drop`")
@click.argument("well")
def reopen(opened: Opened, well: str) -> None:
    _step(opened, well, "planned")


def _step(opened: Opened, well: str, status: str, **details: Any) -> None:
    from audit.api.register import edits
    from audit.register.approvals import record_step

    promise = edits.promise_for(opened.standing(budget=None), well)
    record_step(opened.register.database, promise, status, opened.who, **details)
    opened.tell([Message("register.step_kept", name=well, status=Message(f"register.status_{status}"))])


@subcommand("导出结果、更正记录、计划和跟踪 / Write the results, corrections, plan and follow-up")
@options.out_option()
@click.option("--reports", default="20", metavar="none|all|failing|N", help="单井报告 / Well reports; the top 20")
@click.option("--csv-only", is_flag=True, help="只写 CSV / No workbook and no PDF")
def export(opened: Opened, out: Path, reports: str, csv_only: bool) -> None:
    from audit.api.register.export import export as write
    from audit.report.outputs import parse_reports
    from audit.report.words import basis

    chosen, standing, lang = parse_reports(reports), opened.standing(), opened.lang
    with options.progress_bar(lang) as progress:
        notices = write(standing, out, lang, chosen, csv_only, progress, parallel=True)
    opened.tell([*output.warnings(standing.audit, lang), *notices], is_warning=True)
    _tell_open_questions(opened, standing)
    opened.tell([*basis.headlines(standing.audit, lang), *_plan_lines(standing, lang)])
    opened.tell([say("survey.written", lang, folder=out)])


def _plan_lines(standing: "Standing", lang: str) -> Iterable[str]:
    from audit.register.proposal import differences
    from audit.report.words import basis, register

    for follow_up in standing.follow_ups:
        yield register.approval_line(follow_up.plan, lang)
        yield from register.progress_lines(follow_up, lang)
    if isinstance(today := standing.proposals.get("a"), Message):
        yield today.text(lang)
    elif today and standing.plan and today.variant.basis != "next_plan":
        yield register.difference_line(differences(standing.plan.funded, today.funded), lang)
        if today.settings.model_dump(exclude={"reading", "organisation"}) != standing.plan.settings.model_dump(
            exclude={"reading", "organisation"}
        ):
            yield say("register.other_settings", lang)
    elif today and not standing.plan:
        yield from (*basis.programme_lines(standing.audit, lang), say("register.not_yet_approved", lang))


def _tell_open_questions(opened: Opened, standing: "Standing") -> None:
    from audit.api.register.edits import short_names
    from audit.report.words.register import correction_lines, plan_doubts

    pairs = standing.lookalikes.head(_MOST_PRINTED)
    names = (short_names(standing.table, pairs[side].tolist()) for side in ("row", "other_row"))
    lines = [Message("register.lookalike", well=one, other=other) for one, other in zip(*names, strict=True)]
    if more := len(standing.lookalikes) - len(pairs):
        lines.append(Message("office.more", count=more))
    lines += [Message("register.waits", name=path.name) for path in opened.register.files.offered()]
    lines += [doubt for plan in standing.plans for doubt in plan_doubts(plan)]
    opened.tell([*lines, *correction_lines(standing.table.corrections, opened.lang)], is_warning=True)


COMMANDS = [register]
