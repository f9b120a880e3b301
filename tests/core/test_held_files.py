"""Files that another program holds open. Only Windows refuses them, so here its refusal is imitated."""

import errno
import os
from pathlib import Path

import pytest

from audit.core import failures
from audit.core.folder import OutputFolder
from audit.core.wording import InputError


@pytest.fixture
def hold(monkeypatch):
    held, really_open = [], Path.open

    def open_unless_held(path, *arguments, **options):
        if path in held:
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
        return really_open(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", open_unless_held)
    monkeypatch.setattr(failures, "_DENIED_MEANS_HELD", True)
    return held.append


def test_an_open_report_is_noticed_before_anything_is_rewritten(tmp_path, hold):
    def write(content):
        with OutputFolder(tmp_path) as folder:
            folder.write("results.csv", content)
            folder.write("wells/1.pdf", content)

    write(b"old")
    hold(tmp_path / "wells" / "1.pdf")
    with pytest.raises(InputError, match=r"1\.pdf.*Close it"):
        write(b"new")
    assert (tmp_path / "results.csv").read_bytes() == b"old"


@pytest.mark.parametrize("command", ["check", "logger", "well"])
def test_a_held_input_is_to_be_closed(sheet, pumpaudit, hold, command):
    hold(path := sheet("a,b\n1,2\n"))
    run = pumpaudit(command, path, "--lang", "en")
    assert (run.status, "Close it" in run.err, "Permission denied" in run.err) == (2, True, False)


def test_a_forbidden_folder_is_not_said_to_be_open(tmp_path, hold):
    denied = PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(tmp_path / "new.csv"))
    assert failures.input_error(denied).message.key == "files.cannot_use"
