"""Before and after: the saving achieved against the saving promised."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from audit.api.surveys import run_audit
from audit.core.table import TEXT_COLUMNS
from audit.core.wording import InputError
from audit.programme.compare import compare, funded_promises
from audit.programme.outcome import Audit
from audit.settings import Settings
from audit.survey.reader import Mappings
from audit.verdict.results import LEADING_COLUMNS


@dataclass
class Comparison:
    table: pd.DataFrame
    is_promise_recomputed: bool  # the earlier survey was audited anew, at today's settings


def run_comparison(
    before: Audit | Path, after: Audit | Path, settings: Settings, mappings: Mappings = ()
) -> Comparison:
    """Each side is an audit, the output folder of one, or files to audit."""

    def promises(side: Audit | Path) -> pd.DataFrame:
        if isinstance(side, Path) and (stored := _our_results_file(side)):
            return _stored_results(stored)
        audit = run_audit(side, settings, mappings) if isinstance(side, Path) else side
        return funded_promises(audit.results) if audit.programme else audit.results

    is_recomputed = isinstance(before, Path) and not _our_results_file(before)
    return Comparison(compare(promises(before), promises(after), settings), is_recomputed)


def _our_results_file(path: Path) -> Path | None:
    stored = path / "results.csv" if path.is_dir() else path
    if not stored.is_file():
        return None
    with stored.open("rb") as stream:
        first_line = stream.readline(2000).decode("utf-8-sig", "replace")
    return stored if first_line.startswith(",".join(LEADING_COLUMNS)) else None


def _stored_results(path: Path) -> pd.DataFrame:
    try:
        texts = dict.fromkeys(TEXT_COLUMNS, "str")
        results = pd.read_csv(
            path, dtype=texts, encoding="utf-8-sig", keep_default_na=False, na_values=[""], low_memory=False
        )
        if "selected" not in results:  # only the verdicts were asked for
            results = results.assign(selected=False, package_saving_money=None, measures=None)
        results = results.astype(
            {"counted": bool, "selected": bool, "unit_energy": float, "package_saving_money": float}
        )
    except (ValueError, KeyError):
        raise InputError("reading.damaged", file=str(path)) from None
    results["well_id"] = results["well_id"].str.replace(r"^'(?=[=+@-])", "", regex=True)
    return funded_promises(results) if results["selected"].any() else results
