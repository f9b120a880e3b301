import contextlib
import errno
import os
import shutil
import sqlite3
import subprocess
import sys
import threading
import zipfile
from pathlib import Path

import pytest

from audit.backup import layout
from audit.backup.packing import back_up
from instruments.poller import Cycle
from instruments.store import TestFile

STORED = Path(__file__).parents[1] / "released" / "version-1" / "workspace"
# Runs a command, and dies with no clearing up just before its nth change to the disk.
KILLED = """
import os, sys
from audit.cli import main
left = int(sys.argv[1])
def count(event, arguments):
    global left
    if event in ("os.rename", "os.link", "os.mkdir") or event == "open" and "x" in str(arguments[1]):
        if "pycache" not in str(arguments[0]) and (left := left - 1) < 0:
            os._exit(9)
sys.addaudithook(count)
main(sys.argv[2:])
"""


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def work(tmp_path):
    shutil.copytree(STORED, folder := tmp_path / "work")
    (folder / "surveys" / "~$东关镇-journal" / "files").mkdir(parents=True)
    return folder


@pytest.fixture
def saved(work, tmp_path):
    back_up(work, path := tmp_path / "usb" / "备份.zip")
    return path


@pytest.fixture
def restore(pumpaudit):
    return lambda file, folder: pumpaudit("restore", file, "--workspace", folder, "--lang", "en")


def test_all_comes_back_byte_for_byte_and_only_once(pumpaudit, restore, work, tmp_path):
    os.utime(work / "rigs" / "van.toml", (1.7e9, 1.7e9))
    expected = contents(work)
    (work / ".serving").write_text("8642")
    for name in ("first.zip", "first.zip", "second.zip"):
        assert pumpaudit("backup", work / name, "--workspace", work).status == 0
    assert restore(work / "second.zip", tmp_path / "new").status == 0
    assert (tmp_path / "new" / "rigs" / "van.toml").stat().st_mtime == 1.7e9
    assert "here already" in restore(work / "second.zip", tmp_path / "new").out
    assert contents(tmp_path / "new") == expected


def test_restoring_overwrites_nothing_and_mixes_no_surveys(restore, work, saved):
    (work / "settings.toml").write_text("# newer")
    (work / "surveys/county/files/county.csv").rename(work / "surveys/county/files/corrected.csv")
    (work / "rigs" / "van.toml").unlink()
    before, run = contents(work), restore(saved, work)
    after = contents(work)
    assert before.items() <= after.items()
    assert {name for name in after.keys() - before.keys() if after[name]} == {
        *("settings (2).toml", "rigs/van.toml"),
        *("surveys/county (2)/survey.toml", "surveys/county (2)/files/county.csv"),
    }
    assert "stay in force" in run.err
    assert (restore(saved, work).status, contents(work)) == (0, after)


def test_a_backup_replaces_no_other_file_and_needs_a_workspace(pumpaudit, work, tmp_path):
    before = contents(tmp_path)
    assert pumpaudit("backup", work / "settings.toml", "--workspace", work).status == 2
    assert pumpaudit("backup", tmp_path / "b.zip", "--workspace", tmp_path / "misspelt").status == 2
    assert contents(tmp_path) == before


def test_an_earlier_backup_is_kept_and_a_folder_gets_a_dated_one(pumpaudit, work, tmp_path):
    (stick := tmp_path / "stick").mkdir()
    pumpaudit("backup", stick, "--workspace", work)
    (first,) = stick.glob("pumpaudit-backup-2*.zip")
    earlier = first.read_bytes()
    (work / "settings.toml").unlink()
    assert "(2)" in pumpaudit("backup", first, "--workspace", work).out
    assert first.read_bytes() == earlier != first.with_stem(f"{first.stem} (2)").read_bytes()


def test_a_test_that_is_being_logged_is_copied_whole(work, tmp_path):
    stop, started = threading.Event(), threading.Event()

    def log():
        with TestFile(work / "tests" / "live.sqlite", create=True) as store:
            while not stop.wait(0.002):
                store.add_cycle(Cycle(1, [(1, "meter", "power_kw", 9.0, "ok")] * 700, [("meter", b"?", b"!")]))
                started.set()

    (logger := threading.Thread(target=log)).start()
    try:
        assert started.wait(30)
        for _ in range(8):
            back_up(work, tmp_path / "b.zip")
            with zipfile.ZipFile(tmp_path / "b.zip") as archive:
                copy = archive.extract("workspace/tests/live.sqlite", tmp_path / "copy")
            with contextlib.closing(sqlite3.connect(copy)) as database:
                assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
                query = "SELECT (SELECT count(*) FROM samples) * 1.0 / (SELECT count(*) FROM exchanges)"
                assert database.execute(query).fetchone() == (700,)
        assert logger.is_alive()
    finally:
        stop.set()
        logger.join()


@pytest.mark.parametrize("mode", ["delete", "wal"])
def test_a_database_left_by_a_crash_has_just_what_was_committed(restore, work, tmp_path, mode):
    script = f"""PRAGMA journal_mode = {mode}; PRAGMA cache_size = 1; CREATE TABLE t (kept, filler);
        WITH n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n LIMIT 300) INSERT INTO t SELECT 1, zeroblob(3000) FROM n;
        BEGIN; UPDATE t SET kept = 0;"""
    crash = "import os, sqlite3, sys; db = sqlite3.connect(sys.argv[1]); db.executescript(sys.argv[2]); os._exit(0)"
    subprocess.run([sys.executable, "-c", crash, work / "a.sqlite", script], check=True)
    back_up(work, tmp_path / "b.zip")
    restore(tmp_path / "b.zip", tmp_path / "new")
    with contextlib.closing(sqlite3.connect(tmp_path / "new" / "a.sqlite")) as database:
        assert database.execute("SELECT sum(kept) FROM t").fetchone() == (300,)


@pytest.mark.parametrize(
    "name",
    ["workspace/../out", "workspace//out", "out", "workspace/C:out", "workspace/NUL", "workspace/settings.toml/out",
     "workspace/tests/0311.sqlite-journal"],
)  # fmt: skip
def test_a_foreign_entry_stops_it_before_any_change(restore, work, saved, tmp_path, name):
    with zipfile.ZipFile(saved, "a") as archive:
        archive.writestr(name, "x")
    before, run = contents(tmp_path), restore(saved, work)
    assert (run.status, "no backup should" in run.err, contents(tmp_path)) == (2, True, before)


def test_damaged_and_later_backups_are_refused(restore, saved, tmp_path):
    whole, new = saved.read_bytes(), tmp_path / "new"
    inside = whole.index(b"0311.sqlite") + 100
    for content in (b"", whole[:-200], whole[:inside] + b"damage" + whole[inside + 6 :]):
        saved.write_bytes(content)
        assert "damaged" in restore(saved, new).err
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr(layout.MANIFEST, '{"format_version": 2}')
    assert ("Upgrade" in restore(saved, new).err, contents(new)) == (True, {})


@pytest.mark.parametrize(("limit", "value"), [("MOST_ENTRIES", 5), ("MOST_GIB", 1e-6)])
def test_the_limits_hold_both_ways(pumpaudit, restore, work, saved, tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(layout, limit, value)
    before = contents(tmp_path)
    assert "over the limit" in restore(saved, tmp_path / "new").err
    assert "over the limit" in pumpaudit("backup", saved, "--workspace", work).err
    assert contents(tmp_path) == before


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
def test_links_are_followed_neither_way(restore, work, saved, tmp_path):
    shutil.rmtree(work / "rigs")
    (tmp_path / "elsewhere").mkdir()
    (work / "rigs").symlink_to(tmp_path / "elsewhere")
    assert (restore(saved, work).status, contents(tmp_path / "elsewhere")) == (2, {})
    assert [each.key for each in back_up(work, saved)] == ["backup.link", "backup.made"]


def test_a_full_disk_changes_nothing(pumpaudit, restore, work, saved, tmp_path, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    (work / "rigs" / "van.toml").unlink()
    before = contents(tmp_path)
    monkeypatch.setattr(os, "fsync", full)
    assert "disk filled up" in pumpaudit("backup", saved, "--workspace", work).err
    assert "disk filled up" in restore(saved, work).err
    assert contents(tmp_path) == before


@pytest.mark.slow
def test_a_kill_at_any_step_is_mended_by_a_second_run(pumpaudit, restore, work, tmp_path):
    def was_killed(step, *arguments):
        return subprocess.run([sys.executable, "-c", KILLED, str(step), *arguments], capture_output=True).returncode

    for name in ("cases", "earlier", "rigs", "tests"):
        shutil.rmtree(work / name)
    back_up(work, saved := tmp_path / "usb" / "b.zip")
    earlier, expected, step = saved.read_bytes(), contents(work), 0
    while was_killed(step := step + 1, "backup", saved, "--workspace", work):
        assert (saved.read_bytes(), contents(work)) == (earlier, expected)
    assert (step > 2, set(saved.parent.iterdir())) == (True, {saved, saved.with_stem("b (2)")})
    step, survey = 0, work / "surveys" / "county"
    while was_killed(step := step + 1, "restore", saved, "--workspace", new := tmp_path / str(step)):
        assert contents(new / "surveys" / "county") in ({}, contents(survey))
        assert (restore(saved, new).status, contents(new)) == (0, expected)
    assert (step > 8, contents(new)) == (True, expected)
