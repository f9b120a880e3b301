"""Nothing recorded is lost: real processes are killed, and run out of space."""

import os
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from instruments.errors import InstrumentError
from instruments.store import TestFile

RIG = 'interval_s = 0.01\n[well]\nwell_id = "a"\n[[instruments]]\ndevice = "sdm630"\nport = "simulator"\naddress = 2\n'
READINGS_IN_A_CYCLE = 5 + 9  # with volts, amps and power of each phase


def count(path):
    try:
        with TestFile(path) as store:
            return len(store.readings())
    except InstrumentError:
        return 0


def start(sheet, path, **options):
    command = [sys.executable, "-m", "audit", "log", sheet(RIG, "rig.toml"), "--out", path]
    return subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, encoding="utf-8", **options)


def wait_for(path, readings):
    for _ in range(3000):
        if (seen := count(path)) >= readings:
            return seen
        time.sleep(0.02)
    raise AssertionError("nothing was logged")


@pytest.mark.slow
def test_a_killed_logger_leaves_whole_cycles_and_resumes(sheet, tmp_path):
    path, kept = tmp_path / "test.sqlite", 0
    for attempt in range(4):
        process = start(sheet, path)
        seen = wait_for(path, kept + 50)  # read while it is being written
        time.sleep(0.003 * attempt)
        process.kill()
        process.communicate()
        kept = count(path)
        assert kept >= seen
        assert kept % READINGS_IN_A_CYCLE == 0
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert (
            db.execute("SELECT count(*) FROM exchanges WHERE length(received) > 5").fetchone()[0]
            == 3 * kept // READINGS_IN_A_CYCLE
        )
    with TestFile(path) as store:
        assert (store.readings()["time"].is_monotonic_increasing, len(store.rigs())) == (True, 4)


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on file size")
@pytest.mark.slow
def test_a_full_disk_is_said_and_logging_resumes(sheet, tmp_path, pumpaudit):
    import resource

    path = tmp_path / "test.sqlite"
    process = start(sheet, path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000)))
    error = process.communicate(timeout=120)[1]
    assert (process.returncode, "free space" in error, "Traceback" in error) == (2, True, False)
    kept = count(path)
    assert kept > 50
    assert pumpaudit("log", tmp_path / "rig.toml", "--out", path, "--duration", 0.1).status == 0
    assert count(path) > kept


def test_other_files_and_other_wells_are_not_logged_into(sheet, tmp_path, pumpaudit):
    rig, foreign = (
        sheet(RIG, "rig.toml"),
        sheet("someone's letter, long enough to be no database " * 20, "letter.sqlite"),
    )
    before = foreign.read_bytes()
    assert (pumpaudit("log", rig, "--out", foreign, "--duration", 0).status, foreign.read_bytes()) == (2, before)
    assert pumpaudit("log", rig, "--out", tmp_path / "a.sqlite", "--duration", 0).status == 0
    assert (
        pumpaudit(
            "log", sheet(RIG.replace('"a"', '"b"'), "b.toml"), "--out", tmp_path / "a.sqlite", "--duration", 0
        ).status
        == 2
    )


def test_a_file_of_format_1_opens_and_a_newer_one_is_refused(tmp_path, pumpaudit, rows_of):
    path = shutil.copy(Path(__file__).with_name("format-1.sqlite"), tmp_path)
    assert pumpaudit("test", path, "--out", tmp_path / "out", "--csv-only").status == 0
    assert float(rows_of(tmp_path / "out" / "results.csv")[0]["unit_energy"]) == pytest.approx(
        12.4e3 / 41 / 42.3, rel=0.01
    )
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 2")
    assert "Upgrade" in pumpaudit("export", path).err


def test_a_port_that_never_opens_is_an_error(sheet, tmp_path, pumpaudit):
    rig = sheet(RIG.replace("simulator", (tmp_path / "absent").as_posix()), "rig.toml")
    run = pumpaudit("log", rig, "--out", tmp_path / "a.sqlite", "--duration", 0.1)
    assert (run.status, "plugged in" in run.err) == (2, True)
