"""A kill, a full disk, a backup and the first release's workspace lose no correction and no approval."""

import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

from audit.register import database

pytestmark = pytest.mark.slow

WELLS = {"01": 22, "02": 21, "03": 20}
RELEASED = Path(__file__).parents[1] / "released" / "version-1" / "workspace"

# Runs commands, each time on a new copy of the register, and dies at the first, second, ... step that writes.
DYING = """
import itertools, os, shutil, sqlite3, sys
from audit.cli import main

source, copies, *arguments = sys.argv[1:]
shutil.copytree(source, f"{copies}/warm")
try:
    main(["register", f"{copies}/warm", "export", "--out", f"{copies}/out", "--csv-only"])
except SystemExit:
    pass
for last in itertools.count(1):
    shutil.copytree(source, f"{copies}/{last}")
    if not os.fork():
        steps, connect = itertools.count(1), sqlite3.connect

        def step():
            if next(steps) == last:
                os._exit(9)

        def watched(*given, **keys):
            connection = connect(*given, **keys)
            connection.set_trace_callback(lambda sql: sql.startswith(("INSERT", "UPDATE")) and step())
            return connection

        sqlite3.connect = watched
        sys.addaudithook(lambda event, _: event in ("os.rename", "os.remove") and step())
        try:
            main(["register", f"{copies}/{last}", *arguments])
        except SystemExit as stop:
            os._exit(stop.code)
    if (status := os.waitstatus_to_exitcode(os.wait()[1])) != 9:
        sys.exit(status)
"""


@pytest.fixture
def used(office):
    office.add(WELLS)
    office.do("correct", "03", "input_power_kw", "19", "--why", "misread")
    office.do("approve", "--budget", 15_000)
    return office


def state(office):
    plan = [(row["well_id"], row["cost"], row["plan_version"]) for row in office.table("plan")]
    return office.unit_energies(), office.statuses("corrections"), plan


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.parametrize("what", ["correct", "approve", "replace"])
def test_a_kill_at_any_step_leaves_all_of_a_change_or_none(used, tmp_path, what):
    arguments = {
        "correct": ["correct", "01", "input_power_kw", "12", "--why", "misread"],
        "approve": ["approve", "--budget", "60000"],
        "replace": ["add", str(used.file(WELLS | {"01": 12})), "--replace"],
    }[what]
    before = state(used)
    command = [sys.executable, "-c", DYING, str(used.folder), str(tmp_path / "copies"), *arguments]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    used.do(*arguments)
    after, copies = state(used), sorted((tmp_path / "copies").glob("[0-9]*"))
    assert before != after and len(copies) > 1
    for used.folder in copies:
        assert state(used) in (before, after)
        used.do(*arguments)
        assert state(used)[:2] == after[:2]


@pytest.mark.parametrize(
    "arguments", [("correct", "01", "flow_m3h", "60", "--why"), ("approve", "--budget", 60_000, "--note")]
)
def test_a_full_disk_is_told_and_loses_nothing(used, monkeypatch, arguments):
    before, connect = state(used), sqlite3.connect

    def on_a_full_disk(*given, **keys):
        connection = connect(*given, **keys)
        connection.execute("PRAGMA max_page_count = 1")  # no more pages than it has: SQLite then reports a full disk
        return connection

    with monkeypatch.context() as patch:
        patch.setattr(database.sqlite3, "connect", on_a_full_disk)
        refused = used.run(*arguments, "long " * 5000)
    assert (refused.status, "disk is full" in refused.err, state(used)) == (2, True, before)


def test_a_backup_brings_the_register_to_another_folder(used, pumpaudit, tmp_path):
    before = state(used)
    assert pumpaudit("backup", tmp_path / "all.zip", "--workspace", tmp_path / "work").status == 0
    shutil.rmtree(tmp_path / "work")
    assert pumpaudit("restore", tmp_path / "all.zip", "--workspace", tmp_path / "other").status == 0
    used.folder = tmp_path / "other" / "surveys" / "county"
    assert state(used) == before


def test_a_survey_of_the_first_release_becomes_a_register_with_its_files_and_budget(office, tmp_path):
    shutil.copytree(RELEASED, tmp_path / "work")
    said = office.do("export", "--out", office.out, "--csv-only")
    assert ("23,456" in said, sorted(office.unit_energies().values())) == (True, pytest.approx([5, 8]))
    for path in (path for path in RELEASED.rglob("*") if path.is_file()):
        assert (tmp_path / "work" / path.relative_to(RELEASED)).read_bytes() == path.read_bytes()


def test_a_later_or_damaged_register_is_refused_and_left_alone(used):
    path = used.folder / "register.sqlite"
    connection = sqlite3.connect(path)
    connection.execute("PRAGMA user_version = 2")
    connection.close()
    for content, said in ((path.read_bytes(), "later release"), (b"not a database " * 100, "damaged")):
        path.write_bytes(content)
        refused = used.run("correct", "01", "flow_m3h", "60", "--why", "asked")
        assert (refused.status, said in refused.err, path.read_bytes()) == (2, True, content)


def test_a_register_of_format_1_opens_whole(office):
    """Its made-up wells were added, corrected, joined, approved, done, dropped and retested by the commands."""
    shutil.copytree(Path(__file__).with_name("format-1"), office.folder)
    (correction,) = office.table("corrections")
    assert [correction[name] for name in ("was", "value", "why", "who", "status")] == [
        "2.1",
        "21",
        "小数点",
        "甲",
        "applied",
    ]
    assert office.unit_energies() == {"01": 5, "02": 10.5, "03": 10}
    steps = [(row["well_id"], row["status"], row["real_cost"], row["why_dropped"]) for row in office.table("plan")]
    assert steps == [("01", "retested", "9000", ""), ("02", "planned", "", ""), ("03", "dropped", "", "报废")]
    assert float(office.table("compare")[0]["achieved_saving_money"]) == pytest.approx(12 * 1500 * 0.55)
