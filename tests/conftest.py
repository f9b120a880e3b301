import csv
import io
import os
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from pypdf import PdfReader

from audit import audit_survey, load_settings
from audit.cli import main
from benchmarks import made_up

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Tests read what our own processes print as UTF-8, whatever the code page of this system.
os.environ["PYTHONIOENCODING"] = "utf-8"

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """Finds a file that is kept outside the project, and skips the test where it is absent."""

    def find(name):
        if not (SHARED / name).exists():
            pytest.skip(f"{name} is kept outside the project")
        return SHARED / name

    return find


@pytest.fixture
def pumpaudit(capsys):
    """Runs the command in this process, and gives its status, out and err."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return SimpleNamespace(status=stopped.value.code, out=printed.out, err=printed.err)

    return run


@pytest.fixture(scope="session")
def pdf_text():
    """The text of a PDF, with single spaces."""
    return lambda path: " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


@pytest.fixture(scope="session")
def rows_of():
    return lambda path: list(csv.DictReader(io.StringIO(Path(path).read_text(encoding="utf-8-sig"))))


@pytest.fixture
def sheet(tmp_path):
    """Saves lines of text as a file, or rows of cells as a workbook."""

    def save(content, name=None, encoding="utf-8"):
        if isinstance(content, str):
            (path := tmp_path / (name or "survey.csv")).write_bytes(content.encode(encoding))
            return path
        book = openpyxl.Workbook()
        for row in content:
            book.active.append(row)
        book.save(path := tmp_path / (name or "survey.xlsx"))
        return path

    return save


@pytest.fixture(scope="session")
def audited():
    """Audits wells that differ from a plain one (50 m³/h, 40 m, 14 kW: 7 kWh per kt·m). None leaves a figure out."""

    def audit(*changes, budget=None, **settings):
        plain = {"flow_m3h": 50, "net_lift_m": 40, "input_power_kw": 14}
        rows = [{"well_id": f"w{number}"} | plain | change for number, change in enumerate(changes, 1)]
        return audit_survey(pd.DataFrame(rows), settings=load_settings(**settings), budget=budget)

    return audit


@pytest.fixture(scope="session")
def county_results():
    return audit_survey(made_up.county(1500)).results.dropna(subset="unit_energy")
