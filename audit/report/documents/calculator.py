"""A calculator's result as tables, for the terminal, the PDF and the page alike."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import pandas as pd
from markupsafe import Markup

from audit.core.tomlfile import Strict
from audit.core.wording import Message, say
from audit.design.parts import Result
from audit.design.run import as_data
from audit.report.sheets.csvfile import write_csv
from audit.report.words import cases, fits, formats
from audit.report.words.formats import key_label, label

# Said in the remarks already, or shown in a table of their own.
_NOT_SHOWN = ("within_motor", "points", "nozzle_heads_m", "nozzle_flows_m3h", "notes", "run")
_SCHEDULE_ROWS, _MOST_ROWS = 12, 60


class Table(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]
    is_wall_chart: bool = False


def _cell(value: Any, lang: str) -> str:
    if isinstance(value, bool):
        return say("choices.yes" if value else "choices.no", lang)
    if isinstance(value, list):
        is_sentences = value and isinstance(value[0], str) and value[0][-1] in ".。"
        return (" " if is_sentences else " / ").join(_cell(each, lang) for each in value)
    return value if isinstance(value, str) else formats.significant(value)


def _listed(title: str, rows: list[dict[str, Any]], lang: str) -> Table:
    names = [name for name in rows[0] if name not in _NOT_SHOWN and any(row[name] != [] for row in rows)]
    names = [name for name in names if name != "extrapolated" or "remarks" not in rows[0]]
    if len(rows) > _MOST_ROWS:
        title += " " + say("calc.first_rows", lang, shown=_MOST_ROWS, count=len(rows))
    return Table(
        title,
        [label(name, lang) for name in names],
        [[_cell(row[name], lang) for name in names] for row in rows[:_MOST_ROWS]],
    )


def tables(data: dict[str, Any], lang: str) -> Iterator[Table]:
    shown = {name: value for name, value in data.items() if name not in _NOT_SHOWN and value != []}
    lists = {name: value for name, value in shown.items() if isinstance(value, list) and isinstance(value[0], dict)}
    schemes = [{"name": label(name, lang)} | value for name, value in shown.items() if isinstance(value, dict)]
    if single := [
        [label(name, lang), _cell(value, lang)]
        for name, value in shown.items()
        if name not in lists and not isinstance(value, dict)
    ]:
        yield Table(say("calc.results", lang), [], single)
    if schemes:
        yield _listed(say("calc.results", lang), schemes, lang)
    if "nozzle_heads_m" in data:
        nozzles = enumerate(zip(data["nozzle_heads_m"], data["nozzle_flows_m3h"], strict=True), 1)
        yield _listed(
            label("nozzles", lang),
            [{"nozzle": number, "head_m": head, "flow_m3h": flow} for number, (head, flow) in nozzles],
            lang,
        )
    for name, rows in lists.items():
        if name == "operating_chart":
            yield _wall_chart(rows, lang)
        else:
            yield _listed(
                label(name, lang), rows[:: max(len(rows) // _SCHEDULE_ROWS, 1)] if name == "schedule" else rows, lang
            )
        for row in (row for row in rows if "points" in row):
            yield _listed(row["name"], row["points"], lang)


def _wall_chart(rows: list[dict[str, Any]], lang: str) -> Table:
    def cell(row: dict[str, Any]) -> str:
        lines = [
            f"{each['count']}×{each['unit']} {each['angle_deg']:+g}°"
            + (f" {each['speed_pct']:g}%" if each["speed_pct"] != 100 else "")
            + "*" * each["extrapolated"]
            for each in row["run"]
        ]
        return "\n".join([*lines, f"{row['input_power_kw']:,.0f} kW"]) if lines else say("calc.cannot_deliver", lang)

    heads, demands = (list(dict.fromkeys(row[name] for row in rows)) for name in ("device_head_m", "demand_m3s"))
    cells = {(row["device_head_m"], row["demand_m3s"]): cell(row) for row in rows}
    body = [[f"{demand:g} m³/s", *(cells[head, demand] for head in heads)] for demand in demands]
    return Table(
        label("operating_chart", lang),
        [say("calc.demand_by_head", lang), *(f"{head:g} m" for head in heads)],
        body,
        True,
    )


def body_html(name: str, result: Result, lang: str) -> Markup:
    from audit.report.charts import calculator_charts  # with matplotlib, which the tables do not need
    from audit.report.documents.html import render

    data = as_data(result, lang)
    chart = calculator_charts.draw(name, result, lang)
    return render(
        "report/calculation.html",
        lang,
        tables=list(tables(data, lang)),
        notes=data["notes"],
        chart=chart,
        warnings=fits.warnings(result.fits, lang),
        fits=Table(say("calc.fits", lang), fits.headings(lang), [fits.row(each, lang) for each in result.fits]),
        fits_chart=calculator_charts.draw_fits(result.fits, lang),
    )


def report_html(name: str, case: Strict, result: Result, lang: str) -> str:
    from audit.report.documents.html import render

    given = case.model_dump(mode="json", exclude_none=True)
    inputs = [
        (key_label(key, lang), cases.described(key, value, lang), key not in case.model_fields_set)
        for key, value in given.items()
        if cases.described(key, value, lang)
    ]
    return render(
        "report/calculator.html",
        lang,
        name=name,
        title=given["name"],
        inputs=inputs,
        alerts=[each.text(lang) for each in result.alerts],
        body=body_html(name, result, lang),
    )


def write_schedule(target: Path | BinaryIO, result: Result) -> None:
    write_csv(target, pd.DataFrame(result.figures["schedule"]))


def write_calculation(name: str, case: Strict, result: Result, out: Path, lang: str) -> list[Message]:
    from audit.core.folder import OutputFolder
    from audit.report.printing import pdf

    with OutputFolder(out, name) as folder:
        folder.write(f"{name}{pdf.document_suffix()}", next(pdf.convert_all([report_html(name, case, result, lang)])))
        if "schedule" in result.figures:
            with folder.file("schedule.csv") as path:
                write_schedule(path, result)
    return [*folder.notices, *filter(None, [pdf.printing_notice()])]
