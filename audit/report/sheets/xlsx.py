"""Tables to a workbook, with translated headings, units, number formats, frozen headings and filters."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from rustpy_xlsxwriter import FastExcel, Format

from audit.core.table import CHOICE_COLUMNS
from audit.core.wording import is_on_page, say, shown_file
from audit.report.words import formats

ROWS_PER_SHEET = 1_000_000  # Excel holds 1,048,576
_LONGEST_CELL = 32_767
_WORDED = {
    **dict.fromkeys((*CHOICE_COLUMNS, "verdict", "severity", "level", "outcome"), "choices"),
    "use_from": "use",
    **dict.fromkeys(("aquifer", "bill_status"), "bills"),
    **{"findings": "findings", "measures": "measures", "measure": "measures"},
    **{"suspected": "findings", "next_measures": "measures", "measure_first": "columns", "why": "reasons"},
}
_WIDTHS = {
    "message": 110,
    "findings": 34,
    **dict.fromkeys(("measures", "next_measures", "suspected", "measure_first", "why", "bill_status"), 34),
    "screening_why": 60,
    "well_id": 20,
    "use_from": 22,
    "file": 28,
    "samples": 30,
}
_NUMBER_FORMATS = (
    (("longitude", "latitude"), "0.000000"),
    (("cost_per_m3",), "0.000"),
    (("hours_after", "pays_pct", "limit_pct"), "#,##0"),
    (("unit_energy", "limit", "_kw", "kg_h", "per_kwh", "_before", "_after", "factor"), "0.00"),
    (("_pct", "_m", "_m3h", "_years", "_points", "_kpa"), "0.0"),
    (("_row", "_year", "rank", "position"), "0"),
    (("",), "#,##0"),
)


@dataclass
class Sheet:
    name: str
    table: pd.DataFrame


def write_workbook(path: Path, sheets: Iterable[Sheet], lang: str, money: str = "") -> None:
    """A list too long for a sheet goes on in further ones."""
    book = FastExcel(str(path)).format(datetime_format="yyyy-mm-dd").freeze(row=1)
    header = Format().set_bold().set_text_wrap().set_background_color("#DCE6F1").set_align("vcenter")
    for sheet in sheets:
        table = pd.DataFrame(
            {formats.heading(name, lang, money): worded(sheet.table[name], lang) for name in sheet.table}
        )
        styles = [_style(name, sheet.table[name]) for name in sheet.table]
        widths = [float(_WIDTHS.get(name, 14)) for name in sheet.table]
        texts = [name for name in table if table[name].dtype == "str"]
        for name, part in _parts(sheet.name, table):
            book.sheet(
                name,
                part if len(part) else [dict.fromkeys(part.columns)],
                column_widths=widths,
                column_formats=styles,
                header_format=header,
                row_heights={0: 46},
                autofilter=True,
                ignore_errors=texts,
                page_setup={"landscape": True, "paper_size": 9, "repeat_rows": 0, "fit_to_pages": (1, 0)},
            )
    book.save()


def worded(column: pd.Series, lang: str) -> Any:
    """Codes and truth values in words; other columns as the workbook takes them."""
    if column.dtype.kind == "b":
        return column.map({True: say("choices.yes", lang), False: say("choices.no", lang)}).astype("str").array
    if column.name in _WORDED:
        codes, distinct = pd.factorize(column)
        names = [formats.named_codes(each, _WORDED[str(column.name)], lang) or None for each in distinct]
        return pd.array([*names, None], dtype="str").take(codes)
    if column.name == "file" and is_on_page():
        column = column.map({file: shown_file(file) for file in column.dropna().unique()}).astype("str")
    if column.dtype.kind in "iuf":
        figures = column.to_numpy(float, na_value=np.nan)
        return np.where(np.isfinite(figures), figures, np.nan)
    return column.array if column.dtype.kind == "M" else column.astype("str").str.slice(0, _LONGEST_CELL).array


def _parts(name: str, table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for number, start in enumerate(range(0, max(len(table), 1), ROWS_PER_SHEET), 1):
        yield (
            f"{name} {number}" if number > 1 else name,
            table.iloc[start : start + ROWS_PER_SHEET].reset_index(drop=True),
        )


def _style(name: str, column: pd.Series) -> Any:
    if column.dtype.kind == "M":
        return Format().set_num_format("yyyy-mm-dd")
    if column.dtype.kind not in "iuf":
        return Format().set_num_format("@").set_text_wrap() if name == "message" else Format().set_num_format("@")
    return Format().set_num_format(next(style for endings, style in _NUMBER_FORMATS if name.endswith(endings)))
