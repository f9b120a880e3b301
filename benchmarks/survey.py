"""A whole run of `pumpaudit survey`, beside plain pandas only reading the file and writing a table as large.

`python -m benchmarks.survey [county] [xlsx] [csv] [budget] [country]`, on Linux or macOS. Each run is a process.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rustpy_xlsxwriter import FastExcel

from audit.api.inputs import read_survey
from audit.api.stages import assess
from audit.settings import Settings
from benchmarks import made_up

# The baseline is handed our results ready-made, and only its reading and writing are timed.
_BASELINE = """
import sys, time, pandas as pd
source, results, target = sys.argv[1:]
table, began = pd.read_csv(results, low_memory=False), time.monotonic()
if source.endswith("xlsx"):
    pd.read_excel(source, engine="openpyxl"), table.to_excel(target + ".xlsx", engine="openpyxl", index=False)
else:
    pd.read_csv(source), table.to_csv(target, index=False)
print(time.monotonic() - began)
"""
_MAKE = "import sys; from benchmarks.survey import write_county; write_county(*sys.argv[1:])"


def write_county(path: str, count: str) -> None:
    table = made_up.county(int(count))
    if path.endswith("xlsx"):
        FastExcel(path).sheet("wells", table).save()
    else:
        table.to_csv(path, index=False)


def _made(folder: Path, count: int, suffix: str) -> Path:
    subprocess.run([sys.executable, "-c", _MAKE, path := folder / f"{count}.{suffix}", str(count)], check=True)
    return path


def _ours(source: Path, *flags: str) -> float:
    command = [sys.executable, "-m", "audit", "survey", str(source), "--out", str(source.parent / "out"), *flags]
    began, process = time.monotonic(), subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    elapsed_s = time.monotonic() - began
    print(f"{source.name} {' '.join(flags)}: {elapsed_s:.1f} s, {usage.ru_maxrss / 2**20:.2f} GiB", flush=True)
    return elapsed_s


def _beside_pandas(source: Path, ours_s: float) -> None:
    command = [
        sys.executable,
        "-c",
        _BASELINE,
        str(source),
        str(source.parent / "out" / "results.csv"),
        str(source.parent / "plain"),
    ]
    plain_s = float(subprocess.run(command, capture_output=True, check=True).stdout)
    print(f"  plain pandas: {plain_s:.1f} s, {plain_s / ours_s:.1f} times as long", flush=True)


def _budget(source: Path) -> None:
    survey, began = read_survey(source), time.monotonic()
    audit = assess(survey, Settings())
    print(
        f"assessing, with diagnosis and measures: {len(survey.tests) / (time.monotonic() - began):,.0f} wells a second"
    )
    shares = Settings.model_validate({"retrofit": {"every_township": {"floor": 100_000, "cap": 400_000}}})
    for name, own in (("no shares", audit), ("a floor and cap on each township", assess(survey, shares))):
        began, plan = time.monotonic(), own.with_budget(8e7).programme
        assert plan
        print(f"choosing, {name}: {time.monotonic() - began:.1f} s, gap {1 - plan.value / plan.bound:.4%}", flush=True)


def main(parts: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if "xlsx" in parts:
            source = _made(folder, 100_000, "xlsx")
            _beside_pandas(source, _ours(source, "--reports", "none"))
        if "csv" in parts:
            tenth_s, source = _ours(_made(folder, 100_000, "csv"), "--csv-only"), _made(folder, 1_000_000, "csv")
            _beside_pandas(source, whole_s := _ours(source, "--csv-only"))
            _beside_pandas(source, _ours(source, "--csv-only", "--verdicts-only"))
            print(f"  ten times the wells take {whole_s / tenth_s:.1f} times as long")
        if "country" in parts:
            _ours(_made(folder, 5_000_000, "csv"), "--csv-only")
        if "county" in parts:
            source = _made(folder, 10_000, "csv")
            _beside_pandas(source, _ours(source, "--csv-only", "--budget", "1e7"))
            audit, began = assess(read_survey(source), Settings(), 1e7), time.monotonic()
            audit.with_budget(5e6)
            print(f"  a new budget: {time.monotonic() - began:.2f} s")
        if "budget" in parts:
            _budget(_made(folder, 100_000, "csv"))


if __name__ == "__main__":
    main(sys.argv[1:] or ["county", "xlsx", "csv", "budget"])
