"""The tables of an audit's CSV files."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from audit.core.problems import PROBLEM_COLUMNS
from audit.programme.outcome import Audit
from audit.report.words import basis
from audit.retrofit.options import PACKAGE_NAMES
from audit.verdict.results import with_columns


def public_results(audit: Audit) -> pd.DataFrame:
    """`results`, with the file and sheet of each row in place of the sheet's number."""
    index = audit.results["sheet_index"].to_numpy()
    origin = {
        name: pd.Categorical([getattr(sheet, name) for sheet in audit.sheets])[index] for name in ("file", "sheet")
    }
    return with_columns(audit.results.drop(columns="sheet_index"), origin)


def option_table(audit: Audit, options: pd.DataFrame) -> pd.DataFrame:
    wells = audit.results[[name for name in ("well_id", "township", "source_row") if name in audit.results]].iloc[
        options["row"]
    ]
    table = options.assign(
        measures=pd.Categorical.from_codes(options["package"], PACKAGE_NAMES),
        **{name: wells[name].array for name in wells},
    )
    return table[
        [
            "well_id",
            "measures",
            "cost",
            "npv",
            "selected",
            "package_saving_money",
            "package_saving_coal_kg",
            *wells.columns[1:],
        ]
    ]


def csv_tables(
    audit: Audit, problems: pd.DataFrame, lang: str
) -> Iterator[tuple[str, pd.DataFrame, np.ndarray | None]]:
    yield "results.csv", public_results(audit), audit.order
    yield "problems.csv", problems[list(PROBLEM_COLUMNS)], None
    yield "reading.csv", basis.reading_table(audit.sheets, lang), None
    yield "totals.csv", audit.totals, None
    if len(audit.coefficients):
        yield "coefficients.csv", audit.coefficients, None
    if audit.bills is not None:
        yield "bills-used.csv", audit.bills, None
    if len(audit.stations):
        yield "stations.csv", audit.stations, None
    if audit.options is not None:
        yield "options.csv", option_table(audit, audit.options), None
